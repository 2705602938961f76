/* Twin of machine.anypl: a stack machine. Input: its code as letters, then a blank. */
#include <stdint.h>
#include <stdio.h>

static uint8_t code[256], stack[256];

int main(void) {
    uint8_t *pc = code, *top = stack, a, b, first = 0, second = 0, inner = 0, middle = 0, outer = 0;
    while ((*pc = getchar() & 31)) pc++;
    for (pc = code;;) {
        switch (*pc++) {
        case 1: *top++ = *pc++; continue;
        case 2: b = *--top, top[-1] += b; continue;
        case 3: b = *--top, top[-1] ^= b; continue;
        case 4: a = top[-1], *top++ = a; continue;
        case 5: a = top[-1], top[-1] = top[-2], top[-2] = a; continue;
        case 6: a = top[-1], top[-1] = a << 1 | a >> 7; continue;
        case 7: *top++ = first; continue;
        case 8: first = *--top; continue;
        case 9: *top++ = second; continue;
        case 10: second = *--top; continue;
        case 11: b = *--top, top[-1] *= b; continue;
        case 12: a = --inner; break;
        case 13: a = --middle; break;
        case 14: a = --outer; break;
        case 15: outer = *--top; continue;
        case 16: b = *--top, a = *--top, pc += a & b ? 2 : 0; continue;
        case 17: putchar(*--top); continue;
        case 18: b = *--top, top[-1] &= b; continue;
        default: return 0;
        }
        b = *pc++;
        if (a) pc -= 2 * b;
    }
}
