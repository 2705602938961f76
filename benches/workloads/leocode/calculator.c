/* Twin of calculator.leo, for the instructions that its inputs use. Build: gcc -O2 calculator.c -lm */
#include <math.h>
#include <stdio.h>

static double pieces[1024], program[48], stack[64], *top = stack;

static void execute(double character) {
    double a;
    switch ((long)character) {
    case '0' ... '9': *++top = (long)character - '0'; break;
    case 'A' ... 'F': *++top = (long)character - 'A' + 10; break;
    case '+': top--, top[0] += top[1]; break;
    case '-': top--, top[0] -= top[1]; break;
    case '*': top--, top[0] *= top[1]; break;
    case '/': top--, top[0] /= top[1]; break;
    case '>': top--, top[0] = top[0] > top[1]; break;
    case 'S': top--, top[0] = (long)top[0] & (long)top[1]; break;
    case 'T': top--, top[0] = (long)top[0] | (long)top[1]; break;
    case 'V': top--, top[0] = (long)top[0] ^ (long)top[1]; break;
    case '}': top--, top[0] = (long)top[0] >> (long)top[1]; break;
    case '(': top[0]--; break;
    case ')': top[0]++; break;
    case 'm': top[0] = -top[0]; break;
    case ']': top[0] = ceil(top[0]); break;
    case ':': top++, top[0] = top[-1]; break;
    case '$': a = top[0], top[0] = top[-1], top[-1] = a; break;
    }
}

int main(void) {
    double programs, runs, length = 0, seed = 0, checksum = 0;
    if (scanf("%lf %lf", &programs, &runs) != 2) return 1;
    getchar();
    for (int character; (character = getchar()) != '\n';) pieces[(long)length++] = character;
    for (; programs != 0; programs--) {
        for (int place = 0; place < 48; place += 4) {
            seed = fmod(seed * 75 + 74, 65537);
            for (int i = 0; i < 4; i++) program[place + i] = pieces[(long)fmod(seed, length / 4) * 4 + i];
        }
        for (double left = runs; left != 0; left--) {
            *++top = left;
            for (double place = 0; place < 48; place++) execute(program[(long)place]);
            checksum = (long)(((long)*top-- & 1023) + checksum * 3) & 16777215;
        }
    }
    printf("%.0f\n", checksum);
    return 0;
}
