/* Twin of bubbles.ebl: bubble sort, with as many passes as numbers. */
#include <inttypes.h>
#include <stdio.h>

static struct entry {
    int64_t mark, number;
} list[100000]; /* a mark of 0 is at either end */

int main(void) {
    int64_t lines, batch, last = 0;
    if (scanf("%" SCNd64 "%" SCNd64, &lines, &batch) != 2) return 1;
    for (; lines; lines--) {
        struct entry *e;
        for (int64_t left = batch; left; left--) {
            last = (5 * last + 1) % 4096;
            for (e = list + 1; e->mark; e++) continue;
            *e = (struct entry){1, last};
            while (e->mark) e--;
        }
        e = list;
        for (int64_t left = batch; left; left--) {
            for (e += 2; e->mark; e++)
                if (e[-1].number > e->number) {
                    int64_t larger = e[-1].number;
                    e[-1].number = e->number, e->number = larger;
                }
            for (e--; e->mark; e--) continue;
        }
        for (int i = 1; i <= 5; i++) printf("%" PRId64 "%c", list[i].number, i < 5 ? ' ' : '\n');
        for (e = list + 1; e->mark; e++) e->mark = 0;
    }
    return 0;
}
