/* Twin of conveyor.leo: in each round, each player looks at what it waits for once or takes one step.
   Build: gcc -O2 conveyor.c -lm */
#include <math.h>
#include <stdio.h>

enum { DRAW, OFFER, CLOSE, TAKE, ADD, POST, GONE };
static double tape[16];

static int put(double number) {
    if (tape[0] - tape[1] == 8) return 0;
    tape[((long)tape[0] & 7) + 8] = number, tape[0]++;
    return 1;
}

int main(void) {
    double left, seed = 7, sum = 0, rest = 0, square = 0, checksum = 0;
    if (scanf("%lf", &left) != 1) return 1;
    for (int drawer = DRAW, adder = TAKE, squarer = TAKE;;) {
        if (drawer == DRAW) {
            seed = (long)(seed * 75 + 74) & 65535, drawer = OFFER;
        } else if (drawer == OFFER) {
            if (put(seed)) drawer = --left != 0 ? DRAW : CLOSE;
        } else if (drawer == CLOSE) {
            if (put(-1)) drawer = GONE;
        }
        if (adder == TAKE) {
            if (tape[0] != tape[1]) {
                rest = tape[((long)tape[1] & 7) + 8], tape[1]++;
                if (rest < 0) sum = rest, adder = POST;
                else sum = 0, adder = ADD;
            }
        } else if (adder == ADD) {
            sum += (long)rest % 10, rest = floor(rest / 10);
            if (rest == 0) adder = POST;
        } else if (adder == POST) {
            if (tape[2] == 0) tape[3] = sum, tape[2] = 1, adder = sum < 0 ? GONE : TAKE;
        }
        if (squarer == TAKE) {
            if (tape[2] == 1) square = tape[3] < 0 ? tape[3] : tape[3] * tape[3], tape[2] = 0, squarer = POST;
        } else if (squarer == POST) {
            if (tape[4] == 0) tape[5] = square, tape[4] = 1, squarer = square < 0 ? GONE : TAKE;
        }
        if (tape[4] != 0) {
            tape[4] = 0;
            if (tape[5] < 0) break;
            checksum = (long)(tape[5] + checksum * 33) & 1048575;
        }
    }
    printf("%.0f\n", checksum);
    return 0;
}
