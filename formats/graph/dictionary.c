#include "formats/graph/dictionary.h"

#include "support/machine.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

swr_status swr_strings_add(swr_strings *strings, swr_span text, swr_error *error) {
    if (strings->offsets.count == 0) PUSH(strings->offsets, 0);
    int64_t end = strings->text.count + (int64_t)text.size + 1;
    RESERVE(strings->text.items, strings->text.capacity, end);
    PUSH(strings->offsets, end);
    if (text.size) memcpy(strings->text.items + strings->text.count, text.data, text.size);
    strings->text.items[end - 1] = 0;
    strings->text.count = end;
    return SWR_OK;
}

void swr_strings_free(swr_strings *strings) {
    free(strings->text.items);
    free(strings->offsets.items);
    *strings = (swr_strings){0};
}

uint64_t swr_hash_text(swr_span text, uint64_t seed) {
    return XXH3_64bits_withSeed(text.data, text.size, seed);
}

// The slot that holds the text, or the empty one where it belongs.
static uint64_t *probe(const swr_dictionary *dictionary, swr_span text, uint32_t hash) {
    for (uint64_t at = hash;; at++) {
        uint64_t *slot = &dictionary->slots[at & (uint64_t)(dictionary->slot_count - 1)];
        if (!*slot || (*slot >> 32 == hash &&
                       swr_span_equal(swr_strings_at(&dictionary->strings, (uint32_t)*slot - 1), text)))
            return slot;
    }
}

static swr_status enlarge(swr_dictionary *dictionary, swr_error *error) {
    int64_t count = MAX(2 * dictionary->slot_count, 16);
    uint64_t *slots, mask = (uint64_t)count - 1;
    NEW_ZEROED(slots, count);
    for (int64_t i = 0; i < dictionary->slot_count; i++) {
        uint64_t slot = dictionary->slots[i], at = slot >> 32;
        if (!slot) continue;
        while (slots[at & mask]) at++;
        slots[at & mask] = slot;
    }
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = count;
    return SWR_OK;
}

swr_status swr_dictionary_add(swr_dictionary *dictionary, swr_span text, int32_t *number, swr_error *error) {
    if (!dictionary->slots) dictionary->seed = swr_hash_seed();
    uint64_t hash = swr_hash_text(text, dictionary->seed);
    int64_t count = swr_strings_count(&dictionary->strings);
    if (2 * count >= dictionary->slot_count) TRY(enlarge(dictionary, error));
    uint64_t *slot = probe(dictionary, text, (uint32_t)hash);
    if (!*slot) {
        if (count == INT32_MAX) return REFUSE("there are more than %d distinct names", INT32_MAX);
        TRY(swr_strings_add(&dictionary->strings, text, error));
        *slot = hash << 32 | (uint64_t)(count + 1);
    }
    *number = (int32_t)((uint32_t)*slot - 1);
    return SWR_OK;
}

int32_t swr_dictionary_find(const swr_dictionary *dictionary, swr_span text) {
    if (!dictionary->slots) return -1;
    return (int32_t)(uint32_t)*probe(dictionary, text, (uint32_t)swr_hash_text(text, dictionary->seed)) - 1;
}

void swr_dictionary_free(swr_dictionary *dictionary) {
    swr_strings_free(&dictionary->strings);
    free(dictionary->slots);
    *dictionary = (swr_dictionary){0};
}
