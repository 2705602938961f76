/* Twin of fibonacci.ebl: Fibonacci number n, less n, with GMP. Link with -lgmp. */
#include <stdio.h>
#include <gmp.h>

int main(void) {
    long n;
    if (scanf("%ld", &n) != 1) return 1;
    mpz_t older, newer;
    mpz_inits(older, newer, NULL);
    mpz_set_ui(newer, 1);
    for (long left = n; left; left--) {
        mpz_add(older, older, newer);
        mpz_swap(older, newer);
    }
    mpz_sub_ui(older, older, n);
    gmp_printf("%Zd\n", older);
    return 0;
}
