/* Twin of mutants.aa: each program is written as text, and then read and run. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *name[] = {"a", "b", "c", "d"}, *assign[] = {" = ", " += ", " -= ", " *= "};
static const char *operator[] = {" + ", " - ", " * ", " % "};
static int32_t variable[] = {1, 2, 3, 4};

static char *append_number(char *end, int32_t number) {
    if (number > 9) end = append_number(end, number / 10);
    *end++ = '0' + number % 10;
    return end;
}

static int32_t apply(int32_t left, char sign, int32_t right) {
    switch (sign) {
    case '+': return (int32_t)((uint32_t)left + right);
    case '-': return (int32_t)((uint32_t)left - right);
    case '*': return (int32_t)((uint32_t)left * right);
    case '/': return left / right;
    case '%': return left % right;
    default: return right;
    }
}

/* Reads one operand and the blank after it. */
static int32_t operand(char **text) {
    int32_t value;
    if (**text == '(') {
        *text += 2;
        for (value = operand(text); **text != ')';) {
            char sign = **text;
            *text += 2;
            value = apply(value, sign, operand(text));
        }
        ++*text;
    } else {
        value = **text >= 'a' ? variable[*(*text)++ - 'a'] : strtol(*text, text, 10);
    }
    ++*text;
    return value;
}

static void run(char *text) {
    for (; *text; text += 2) {
        int32_t *target = &variable[*text - 'a'];
        char sign = text[2];
        text += sign == '=' ? 4 : 5;
        int32_t value = operand(&text);
        *target = apply(*target, sign, value);
    }
}

int main(void) {
    static char program[4096];
    int32_t programs, lines, seed;
    uint32_t checksum = 0;
    if (scanf("%d %d %d", &programs, &lines, &seed) != 3 || lines > 100) return 1;
    for (int32_t i = 0; i < programs; i++) {
        char *end = program;
        for (int32_t line = 0; line < lines; line++) {
            seed = (int32_t)((uint32_t)seed * 1664525 + 1013904223);
            int32_t dice = seed / 256 + 8388608;
            end = stpcpy(stpcpy(end, name[dice / 4194304]), assign[dice / 1048576 % 4]);
            end = stpcpy(stpcpy(stpcpy(end, "( "), name[dice / 262144 % 4]), operator[dice / 65536 % 4]);
            end = append_number(end, dice / 256 % 97 + 1);
            end = stpcpy(stpcpy(stpcpy(end, " + ( "), name[dice / 64 % 4]), " / 3 ) ) | ");
        }
        run(program);
        checksum = checksum * 31 + variable[0] + variable[1] + variable[2] + variable[3];
    }
    printf("%s\n%d\n", program, (int32_t)checksum);
    return 0;
}
