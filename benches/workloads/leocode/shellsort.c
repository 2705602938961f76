/* Twin of shellsort.leo. Build: gcc -O2 shellsort.c -lm */
#include <math.h>
#include <stdio.h>

static double tape[1 << 20];

int main(void) {
    double count, seed = 0;
    while (scanf("%lf", &count) == 1 && count != 0) {
        for (double i = 0; i < count; i++)
            tape[(long)i] = seed = fmod(seed * 1103 + 12345, 65537);
        double gap = count, sum = 0;
        do {
            gap = trunc(gap / 3);
            if (gap == 0)
                gap = 1;
            for (double i = gap; i < count; i++) {
                double item = tape[(long)i], j = i;
                for (; j >= gap && tape[(long)(j - gap)] > item; j -= gap)
                    tape[(long)j] = tape[(long)(j - gap)];
                tape[(long)j] = item;
            }
        } while (gap > 1);
        for (double i = 0; i < count; i++)
            sum = fmod(sum * 31 + tape[(long)i], 1000003);
        printf("%.0f\n", sum);
    }
    return 0;
}
