/* Twin of digits.leo: texts are doubles on a stack, above a 0. Build: gcc -O2 digits.c -lm */
#include <math.h>
#include <stdio.h>

static double queue[16] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 1}, stack[64], *top = stack;

static void push_number(double number) {
    long rest = (long)number;
    *top++ = 0;
    do *top++ = '0' + rest % 10;
    while (rest /= 10);
}

static int pop_text(double *text) {
    int length = 0;
    while ((text[length] = *--top) != 0) length++;
    return length;
}

static void push_characters(const double *text, int length) {
    while (length) *top++ = text[--length];
}

int main(void) {
    double count, newest = 0, one[32], other[32];
    for (int oldest = 0; scanf("%lf", &count) == 1 && count != 0;) {
        double total = 0;
        for (; count; count--, oldest = (oldest + 1) % 16) {
            newest = queue[oldest] = fmod(queue[oldest] + newest, 100003);
            *top++ = 0, push_characters((double[]){'x', '7', '1'}, 3), push_number(newest);
            int first = pop_text(one), second = pop_text(other), place = 0;
            *top++ = 0, push_characters(other, second), push_characters(one, first);
            total += pop_text(one);
            *top++ = 0, *top++ = '7', push_number(newest);
            first = pop_text(one), pop_text(other);
            while (place < first && one[place] != other[0]) place++;
            total += place < first ? place : -1;
            push_number(newest), pop_text(one);
            total += one[0];
        }
        printf("%.0f\n", total);
    }
    return 0;
}
