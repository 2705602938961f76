/* Twin of distance.aa. */
#include <stdint.h>
#include <stdio.h>

static int32_t a[512], b[512], d[512][512];

int main(void) {
    int32_t length, pairs, seed = 1, best = 0;
    if (scanf("%d %d", &length, &pairs) != 2) return 1;
    for (int32_t pair = 0; pair < pairs; pair++) {
        for (int32_t i = 0; i < length + 1; i++) {
            seed = (int32_t)((uint32_t)seed * 1664525 + 1013904223);
            a[i] = seed / 65536 % 3, b[i] = seed / 1048576 % 3;
            d[i][0] = d[0][i] = i;
        }
        for (int32_t i = 1; i < length + 1; i++)
            for (int32_t j = 1; j < length + 1; j++) {
                best = d[i - 1][j - 1] + (a[i] != b[j]);
                if (d[i - 1][j] + 1 < best) best = d[i - 1][j] + 1;
                if (d[i][j - 1] + 1 < best) best = d[i][j - 1] + 1;
                d[i][j] = best;
            }
        printf("%d\n", best);
    }
    return 0;
}
