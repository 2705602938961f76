/* Twin of numerals.aa. A string is a buffer and a length. */
#include <stdio.h>
#include <string.h>

struct text {
    int length;
    char bytes[32];
};

static void append_number(struct text *text, int number) {
    char digits[12], *first = digits + sizeof digits;
    do *--first = '0' + number % 10;
    while (number /= 10);
    while (first < digits + sizeof digits) text->bytes[text->length++] = *first++;
}

int main(void) {
    int lines, batch, number = 0, count = 0;
    struct text last = {0};
    if (scanf("%d %d", &lines, &batch) != 2) return 1;
    for (int line = 0; line < lines; line++) {
        for (int i = 0; i < batch; i++) {
            struct text forward = {0}, backward = {0};
            for (int rest = ++number; rest > 0; rest /= 7) {
                struct text joined = {0};
                append_number(&joined, rest % 7);
                memcpy(joined.bytes + joined.length, forward.bytes, forward.length);
                joined.length += forward.length;
                forward = joined;
                append_number(&backward, rest % 7);
            }
            if (forward.length == backward.length && !memcmp(forward.bytes, backward.bytes, forward.length))
                count++, last = forward;
        }
        printf("%.*s %d\n", last.length, last.bytes, count);
    }
    return 0;
}
