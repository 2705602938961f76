/* Twin of turtle.aa. Commands and marks are numbered as they are read. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORWARD, BACKWARD, CLOCKWISE, ANTICLOCKWISE, REMEMBER, RECOLLECT, SKIP_UNLESS_MULTIPLE };
static char words[64][32] = {"forward",  "backward",  "clockwise",         "anticlockwise",
                             "remember", "recollect", "skipUnlessMultiple"};
static char names[64][32];
static const char *headings[] = {"north", "east", "south", "west"};
static const int32_t dx[] = {0, 1, 0, -1}, dy[] = {1, 0, -1, 0};
static int32_t command[1024], amounts[1024], mark[64];

static int32_t number_of(char list[][32], const char *text) {
    int32_t i = 0;
    while (list[i][0] && strcmp(list[i], text)) i++;
    strcpy(list[i], text);
    return i;
}

int main(void) {
    int32_t count, rounds, x = 0, y = 0, heading = 0;
    uint32_t checksum = 0;
    if (scanf("%d", &count) != 1) return 1;
    for (int32_t i = 0; i < count; i++) {
        char first[32], second[32];
        if (scanf("%31s %31s", first, second) != 2) return 1;
        command[i] = number_of(words, first);
        amounts[i] = command[i] == REMEMBER || command[i] == RECOLLECT ? number_of(names, second) : atoi(second);
    }
    if (scanf("%d", &rounds) != 1) return 1;
    for (int32_t round = 0; round < rounds; round++) {
        for (int32_t at = 0; at < count; at++) {
            int32_t amount = amounts[at];
            switch (command[at]) {
            case FORWARD: x += dx[heading] * amount, y += dy[heading] * amount; break;
            case BACKWARD: x -= dx[heading] * amount, y -= dy[heading] * amount; break;
            case CLOCKWISE: heading = (heading + 1) % 4; break;
            case ANTICLOCKWISE: heading = (heading + 3) % 4; break;
            case REMEMBER: mark[amount] = x + y; break;
            case RECOLLECT: checksum = checksum * 31 + mark[amount]; break;
            case SKIP_UNLESS_MULTIPLE: at += (x + y) % amount != 0; break;
            }
        }
    }
    printf("%d %d %s %d\n", x, y, headings[heading], (int32_t)checksum);
    return 0;
}
