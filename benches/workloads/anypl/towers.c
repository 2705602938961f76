/* Hashes the moves of the Towers of Hanoi, by recursion. Twin of towers.anypl. */
#include <stdint.h>
#include <stdio.h>

static uint8_t hash, sum;

static void stir(uint8_t peg) {
    hash += peg;
    hash = hash << 1 | hash >> 7;
}

static void note(uint8_t from, uint8_t to) {
    stir(from);
    stir(to);
    sum += hash;
}

static void move(uint8_t discs, uint8_t from, uint8_t to) {
    if (!discs) return;
    move(discs - 1, from, from ^ to);
    note(from, to);
    move(discs - 1, from ^ to, to);
}

int main(void) {
    for (int ch; (ch = getchar()) != EOF;) {
        hash = ch;
        move(14 + (ch & 3), 1, 3);
        putchar('a' + (hash & 15));
        putchar('a' + (sum & 15));
    }
    return 0;
}
