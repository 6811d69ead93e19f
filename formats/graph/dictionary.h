// Numbers distinct strings from 0, in the order they are added.
#pragma once
#include "support/base.h"
#include "support/span.h"

// About as many searches as a core can have waiting for memory.
enum { SWR_NAMES_AT_ONCE = 32 };

// Terminated strings, end to end. String i runs from offsets[i] to offsets[i + 1].
typedef struct {
    LIST(char) text;
    LIST(int64_t) offsets;
} swr_strings;

swr_status swr_strings_add(swr_strings *strings, swr_span text, swr_error *error);
void swr_strings_free(swr_strings *strings);
static inline int64_t swr_strings_count(const swr_strings *strings) {
    return MAX(strings->offsets.count - 1, 0);
}
static inline swr_span swr_strings_at(const swr_strings *strings, int64_t index) {
    const int64_t *offsets = strings->offsets.items + index;
    return (swr_span){strings->text.items + offsets[0], (size_t)(offsets[1] - offsets[0] - 1)};
}

typedef struct {
    swr_strings strings;
    uint64_t *slots; // the hash's low half above, the string's number plus 1 below; 0 when empty
    int64_t slot_count;
    uint64_t seed;
} swr_dictionary;

uint64_t swr_hash_text(swr_span text, uint64_t seed);
static inline uint64_t swr_hash_number(uint64_t number, uint64_t seed) {
    uint64_t hash = (number ^ seed) * 0xbf58476d1ce4e5b9u;
    hash = (hash ^ hash >> 32) * 0x94d049bb133111ebu;
    return hash ^ hash >> 29;
}

// A zeroed dictionary is empty.
swr_status swr_dictionary_add(swr_dictionary *dictionary, swr_span text, int32_t *number, swr_error *error);
// -1 if it is absent.
int32_t swr_dictionary_find(const swr_dictionary *dictionary, swr_span text);
void swr_dictionary_free(swr_dictionary *dictionary);
