/* Twin of words.aa, with a hash table that is searched once for each word. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { ROOM = 1 << 14 };
static const char *syllable[] = {"ka", "lo", "mis", "tra", "e", "nu", "pen", "shi"};
static struct entry { char word[16]; int32_t count; } table[ROOM];

static struct entry *find(const char *word) {
    uint32_t hash = 2166136261u;
    for (const char *letter = word; *letter; letter++) hash = (hash ^ *letter) * 16777619u;
    while (table[hash % ROOM].count && strcmp(table[hash % ROOM].word, word)) hash++;
    return &table[hash % ROOM];
}

int main(void) {
    int32_t words, seed, different = 0, most = 0;
    uint32_t checksum = 0;
    const char *commonest = "unset";
    if (scanf("%d %d", &words, &seed) != 2) return 1;
    for (int32_t i = 0; i < words; i++) {
        seed = (int32_t)((uint32_t)seed * 1664525 + 1013904223);
        int32_t dice = seed / 65536 + 32768;
        char word[16], *end = word;
        for (int32_t left = dice / 16384 + 1; left > 0; left--, dice /= 8) end = stpcpy(end, syllable[dice % 8]);
        struct entry *entry = find(word);
        if (!entry->count) strcpy(entry->word, word), different++;
        if (++entry->count > most) most = entry->count, commonest = entry->word;
        checksum = checksum * 31 + entry->count;
    }
    printf("%d %s %d %d\n", different, commonest, most, (int32_t)checksum);
    return 0;
}
