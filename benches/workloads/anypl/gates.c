/* Twin of gates.anypl: a clear bit of `mask` lets a step run, and one of `locks` lets it write.
   Input: a byte N for each line. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
    uint8_t seed = 0, a = 0, b = 0, c = 0;
    uint16_t step = 0;
    for (int rounds; (rounds = getchar()) != EOF; putchar('\n'))
        for (; rounds; rounds--) {
            do {
                seed = 5 * seed + 1;
                uint8_t locks = b & 56, mask = seed & 62;
                if (!(mask & 4) && !(locks & 8)) a += seed;
                if (!(mask & 8) && !(locks & 16)) b -= seed;
                if (!(mask & 16) && !(locks & 32)) c += seed;
                if (!(mask & 32) && !(locks & 8)) a++;
                b = (b + 1) ^ c;
            } while (++step);
            putchar('A' + (a & 15)), c++;
        }
    return 0;
}
