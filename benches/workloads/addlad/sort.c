/* Twin of sort.addlad: insertion sort, over and over. */
#include <stdint.h>
#include <stdio.h>

static uint8_t list[32], sorted[32]; /* the numbers start at index 1 */

int main(void) {
    uint8_t sum = 0;
    for (int i = 1; i < 32; i++) list[i] = getchar() - 64;
    int lines = getchar() - 64, rounds = getchar() - 64;
    for (; lines; lines--) {
        for (int left = rounds * rounds * rounds; left; left--) {
            for (int i = 1; i < 32; i++) {
                uint8_t key = list[i], *p = sorted + i - 1;
                for (; *p > key; p--) p[1] = *p;
                p[1] = key;
            }
            uint8_t first = list[1];
            list[1] = list[31], list[31] = list[16], list[16] = first;
            sum += sorted[16] + list[1];
        }
        putchar(sum);
    }
    return 0;
}
