/* Twin of roman.aa. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static const int32_t value[] = {1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1};
static const char *sign[] = {"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"};
static char ones[10][16], tens[10][16], hundreds[10][16], thousands[10][16];

static char *append(char *end, const char *text) {
    while ((*end = *text++)) end++;
    return end;
}

static void spell(char *text, int32_t rest) {
    *text = 0;
    for (int32_t at = 0; rest > 0; at++)
        for (; rest >= value[at]; rest -= value[at]) text = append(text, sign[at]);
}

int main(void) {
    int32_t rounds, largest, agree = 0;
    char text[32], other[32], last[32] = "unset";
    for (int32_t digit = 0; digit < 10; digit++) {
        spell(ones[digit], digit);
        spell(tens[digit], digit * 10);
        spell(hundreds[digit], digit * 100);
        spell(thousands[digit], digit * 1000);
    }
    strcpy(tens[9], "LXL");
    if (scanf("%d %d", &rounds, &largest) != 2 || largest > 9999) return 1;
    for (int32_t round = 0; round < rounds; round++) {
        for (int32_t number = 1; number <= largest; number++) {
            spell(text, number);
            char *end = append(append(other, thousands[number / 1000]), hundreds[number / 100 % 10]);
            append(append(end, tens[number / 10 % 10]), ones[number % 10]);
            if (strcmp(text, other) == 0) agree++;
            else strcpy(last, other);
        }
    }
    printf("%d %s\n", agree, last);
    return 0;
}
