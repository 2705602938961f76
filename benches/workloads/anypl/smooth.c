/* Mixes 41 cells into one another. Twin of smooth.anypl. Input: the cells, then text. */
#include <stdint.h>
#include <stdio.h>

static inline uint8_t ror(uint8_t v) { return v >> 1 | v << 7; }
static uint8_t cells[41];

int main(void) {
    uint8_t sum = 0, counter = 0;
    for (int i = 0; i < 41; i++) cells[i] = getchar();
    for (int ch; (ch = getchar()) != EOF;) {
        cells[0] += ch;
        for (int pass = 0; pass < 50; pass++) {
            for (int i = 0; i < 40; i++) cells[i + 1] = ror(cells[i] + cells[i + 1]) + 1;
            for (int i = 40; i; i--) sum += cells[i];
            for (int i = 0; i < 300; i++) counter += 3;
            cells[0] += sum ^ counter;
        }
        putchar('a' + (sum & 15));
    }
    return 0;
}
