/* Twin of orbits.leo: the players' loops, one after another. Build: gcc -O2 orbits.c -lm */
#include <stdio.h>

int main(void) {
    double largest;
    if (scanf("%lf", &largest) != 1) return 1;
    for (int player = 0; player < 6; player++) {
        double steps = 0;
        for (double n = largest - player; n > 0; n -= 6) {
            double x = n;
            do {
                steps++;
                x = (long)x & 1 ? x * 3 + 1 : x / 2;
            } while (x > 1);
        }
        printf("%.0f\n", steps);
    }
    return 0;
}
