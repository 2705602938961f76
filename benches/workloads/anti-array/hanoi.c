/* Twin of hanoi.aa. */
#include <stdint.h>
#include <stdio.h>

static int32_t moves;
static uint32_t checksum;

static void move(int32_t n, int32_t from, int32_t to, int32_t via) {
    if (n > 0) {
        move(n - 1, from, via, to);
        moves++;
        checksum = checksum * 31 + (from * 3 + to);
        move(n - 1, via, to, from);
    }
}

int main(void) {
    int32_t least, most;
    if (scanf("%d %d", &least, &most) != 2) return 1;
    for (int32_t n = least; n <= most; n++) {
        moves = 0;
        checksum = 0;
        move(n, 0, 1, 2);
        printf("%d %d %d\n", n, moves, (int32_t)checksum);
    }
    return 0;
}
