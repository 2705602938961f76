/* Twin of tags.leo: texts are doubles on a stack, above a 0. Build: gcc -O2 tags.c -lm */
#include <stdio.h>

static double stack[128], *top = stack;

static void push_number(double number) {
    long rest = (long)number;
    *top++ = 0;
    do *top++ = '0' + rest % 10;
    while (rest /= 10);
}

static void push_backward(const char *text) {
    for (*top++ = 0; *text;) *top++ = *text++;
}

static int pop_text(double *text) {
    int length = 0;
    while ((text[length] = *--top) != 0) length++;
    return length;
}

static void push_characters(const double *text, int length) {
    while (length) *top++ = text[--length];
}

static void join(void) {
    double first[64];
    push_characters(first, pop_text(first));
}

static int starts_with(const double *text, const double *start, int length) {
    for (int i = 0; i < length; i++)
        if (text[i] != start[i]) return 0;
    return 1;
}

static void replace(void) {
    double text[64], old[64], new[64], result[64];
    int length = pop_text(text), old_length = pop_text(old), new_length = pop_text(new), end = 0;
    for (int i = 0; i < length;) {
        if (starts_with(text + i, old, old_length)) {
            for (int j = 0; j < new_length; j++) result[end++] = new[j];
            i += old_length;
        } else {
            result[end++] = text[i++];
        }
    }
    *top++ = 0, push_characters(result, end);
}

static double search(void) {
    double text[64], wanted[64];
    int length = pop_text(text), wanted_length = pop_text(wanted);
    for (int i = 0; i < length; i++)
        if (starts_with(text + i, wanted, wanted_length)) return i;
    return -1;
}

static double pop_number(void) {
    long number = 0;
    while (*--top != 0) number = 10 * number + ((long)*top - '0');
    return number;
}

int main(void) {
    double tags, total = 0, text[64];
    if (scanf("%lf", &tags) != 1) return 1;
    for (double tag = 1; tag <= tags; tag++) {
        push_backward("::"), push_backward("-"), push_backward("x-");
        push_number((long)(tag * 7919) & 65535), join(), push_backward("-meti"), join(), replace();
        for (double *character = top - 1; *character != 0; character--) total++;
        while (*--top != 0) putchar((int)*top);
        putchar(' ');
        push_number(tag * tag + 1000), pop_text(text), *top++ = 0, push_characters(text + 1, 3);
        double part = pop_number();
        printf("%ld\n", (long)part), total += part;
        push_backward("7"), push_number(tag), total += search();
    }
    printf("%.0f\n", total);
    return 0;
}
