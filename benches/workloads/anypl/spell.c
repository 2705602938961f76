/* Writes a line of 200 words, backward, for each byte of input. Twin of spell.anypl. */
#include <stdint.h>
#include <stdio.h>

static const char words[16][9] = {
    "zero...4", "one....3", "two....3", "three..5", "four...4", "five...4", "six....3", "seven..5",
    "eight..5", "nine...4", "ten....3", "eleven.6", "twelve.6", "dozen..5", "score..5", "gross..5",
};

int main(void) {
    char stack[16];
    uint8_t count = 0;
    for (int ch; (ch = getchar_unlocked()) != EOF;) {
        uint8_t state = ch;
        for (int k = 0; k < 200; k++) {
            char *top = stack;
            *top++ = 0;
            *top++ = ' ';
            state += count++;
            state = state << 1 | state >> 7;
            const char *word = words[state & 15];
            for (int i = count & 1, n = word[7] & 15; i < n; i++) *top++ = word[i];
            while (*--top) putchar_unlocked(*top);
        }
        putchar_unlocked('\n');
    }
    return 0;
}
