/* Twin of chains.aa. A name is a pointer. */
#include <stdint.h>
#include <stdio.h>

static struct entry { int32_t key; struct entry *next; } pool[1 << 20], *bucket[1 << 16];

int main(void) {
    int32_t lookups, range, buckets, seed = 1, entries = 0, followed = 0;
    uint32_t checksum = 0;
    if (scanf("%d %d %d", &lookups, &range, &buckets) != 3 || range > 1 << 20 || buckets > 1 << 16) return 1;
    for (int32_t i = 0; i < lookups; i++) {
        seed = (int32_t)((uint32_t)seed * 1664525 + 1013904223);
        int32_t key = (seed / 256 + 8388608) % range;
        struct entry **head = &bucket[key % buckets], **link = head, *entry;
        for (; (entry = *link); link = &entry->next) {
            followed++;
            if (entry->key == key) {
                *link = entry->next;
                break;
            }
        }
        if (!entry) (entry = &pool[entries++])->key = key;
        entry->next = *head;
        *head = entry;
        checksum = checksum * 31 + followed;
    }
    printf("%d %d %d\n", entries, followed, (int32_t)checksum);
    return 0;
}
