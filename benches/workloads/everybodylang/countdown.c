/* Twin of countdown.ebl: counts down from each number of its input, a line for each step. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static char text[24];

static void decimal(int64_t n) {
    char digits[24], *p = digits + sizeof digits;
    *--p = 0;
    do *--p = '0' + n % 10; while (n /= 10);
    memcpy(text, p, digits + sizeof digits - p);
}

static void print(void) {
    for (const char *p = text; *p; p++) putchar_unlocked(*p);
}

int main(void) {
    int64_t rest = 7;
    for (int64_t n; scanf("%" SCNd64, &n) == 1 && n;) {
        for (; n; n--) {
            strcpy(text, "T minus "), print();
            decimal(n);
            if (!--rest) rest = 7, strcpy(text, "a rest");
            print(), putchar_unlocked('\n');
        }
        strcpy(text, "Lift-off!"), print(), putchar_unlocked('\n');
    }
    return 0;
}
