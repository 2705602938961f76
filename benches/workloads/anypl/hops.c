/* A hash that hops about a field of commands, and then runs a line of it several times. Twin of hops.anypl. */
#include <stdint.h>
#include <stdio.h>

static inline uint8_t rol(uint8_t v) { return v << 1 | v >> 7; }
static inline uint8_t ror(uint8_t v) { return v >> 1 | v << 7; }
static const char field[][25] = {
    ".<.K.G.K.A.I.1.K.A.C.a.H",
    ".7.C.g.S.a.S.1.B.1.I.<.C",
    ".g.C.a.C.7.C.=.B.A.C.1.C",
    ".=.H.G.C.1.C.1.I.<.B.G.I",
    ".=.C.<.B.G.H.A.S.G.B.<.H",
    ".<.I.G.C.7.I.=.B.<.B.G.I",
    ".A.S.g.H.g.S.A.I.A.K.=.S",
};
static const int down[8] = {0, 1, 0, -1, 1, 1, -1, -1}, right[8] = {1, 0, -1, 0, 1, -1, -1, 1};
static uint8_t h, x, cell;

static inline void command(int row, int column, uint8_t n) {
    uint8_t t;
    switch (field[row][column]) {
    case 'A': h += cell; break;
    case 'a': h -= cell; break;
    case '=': t = cell; cell = h; h = t; break;
    case '1': h++; break;
    case '<': h--; break;
    case 'G': x += cell; break;
    case 'g': x -= cell; break;
    case '7': x++; break;
    case 'B': h = rol(h); break;
    case 'C': h = ror(h); break;
    case 'H': h = ~h; break;
    case 'I': h ^= n; break;
    case 'S': h -= n; break;
    case 'K': h = ~(h ^ n); break;
    }
}

static inline void fold(void) {
    cell = h = rol(h + cell);
    x += cell + 1;
}

int main(void) {
    for (int ch; (ch = getchar()) != EOF;) {
        for (int lap = 0; lap < 250; lap++) {
            h += ch;
            uint8_t ways[3] = {x & 2, 2 * (x & 1) + 1, h & 2}, steps[3] = {h, 1, x};
            int row = 3, column = 5;
            for (int i = 0; i < 3; i++) {
                row += down[ways[i]] * steps[i];
                column = (column + 24 * 11 + right[ways[i]] * steps[i]) % 24;
                command(row, column, 3);
            }
            fold();
            uint8_t way = h & 7, n = (x & 3) + 1, times = (h & 1) + 2;
            for (int k = 0; k < times; k++)
                for (int i = 0; i < n; i++) command(3 + i * down[way], 14 + i * right[way], n);
            fold();
        }
        putchar('a' + (h & 15));
    }
    return 0;
}
