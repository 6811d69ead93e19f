// The names of a graph's nodes, kept in the cheapest form that holds them.
#pragma once
#include "formats/graph/dictionary.h"

enum { SWR_LONGEST_NAME = 1 << 16 };

typedef struct swr_name_index swr_name_index;

// Names stay where reading first put them: in blocks of 64-bit words, which a place of 32 bits addresses.
enum { SWR_ARENA_BLOCK_WORDS = 1 << 19, SWR_ARENA_BLOCKS = 1 << 13 };

typedef struct {
    uint32_t number, size; // the first counts only while reading
    char text[];           // terminated
} swr_name_record;

typedef struct {
    uint64_t **blocks;
    uint32_t count;
} swr_name_arena;

// Adds a block, and gives the place of its first word.
swr_status swr_name_arena_extend(swr_name_arena *arena, uint32_t words, uint32_t *place, swr_error *error);
void swr_name_arena_free(swr_name_arena *arena);
static inline swr_name_record *swr_name_record_at(const swr_name_arena *arena, uint32_t place) {
    return (swr_name_record *)(arena->blocks[place / SWR_ARENA_BLOCK_WORDS] + place % SWR_ARENA_BLOCK_WORDS);
}

typedef struct swr_names {
    int32_t count;
    int32_t first;     // with none of the next three, node i is named first + i
    uint32_t *numbers; // every name is a plain integer
    swr_strings text;  // they lie end to end,
    uint32_t *places;  // or in the arena
    swr_name_arena arena;
    swr_strings labels;              // none, or one for each node; an empty one is no label
    _Atomic(swr_name_index *) index; // made by the first search
    const struct swr_names *owner;   // unless NULL, these are only a copy of its fields
} swr_names;

// Whether the text is an integer below 2^31 - 1 that prints back the same: not 007, +7 or -7.
static inline bool swr_plain_integer(swr_span text, uint32_t *number) {
    if (text.size == 0 || text.size > 10 || (text.data[0] == '0' && text.size > 1)) return false;
    uint64_t value = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!swr_is_digit(text.data[i])) return false;
        value = value * 10 + (uint64_t)(text.data[i] - '0');
    }
    *number = (uint32_t)value;
    return value < INT32_MAX;
}

static inline bool swr_names_are_text(const swr_names *names) {
    return names->places || names->text.offsets.count > 0;
}
static inline swr_span swr_names_text(const swr_names *names, int32_t node) {
    if (!names->places) return swr_strings_at(&names->text, node);
    const swr_name_record *record = swr_name_record_at(&names->arena, names->places[node]);
    return (swr_span){record->text, record->size};
}
// The two steps in fetching a name that is text: where it is, and then the name. GCC drops a call that only
// prefetches, unless it is inlined.
ALWAYS_INLINE void swr_names_prefetch_place(const swr_names *names, int32_t node) {
    __builtin_prefetch(names->places ? (void *)(names->places + node) : names->text.offsets.items + node);
}
ALWAYS_INLINE void swr_names_prefetch_text(const swr_names *names, int32_t node) {
    const char *start = names->places ? (char *)swr_name_record_at(&names->arena, names->places[node])
                                      : swr_strings_at(&names->text, node).data;
    __builtin_prefetch(start);
    __builtin_prefetch(start + 48);
}
static inline uint32_t swr_names_number(const swr_names *names, int32_t node) {
    return names->numbers ? names->numbers[node] : (uint32_t)names->first + (uint32_t)node;
}

// The span is terminated.
swr_span swr_names_at(const swr_names *names, int32_t node, char buffer[SWR_NAME_BUFFER]);
const char *swr_names_label(const swr_names *names, int32_t node);
// Finds up to SWR_NAMES_AT_ONCE names, with their cache misses side by side. A node is -1 if there is none of
// that name.
swr_status swr_names_find_some(const swr_names *names, int count, const swr_span *wanted, int32_t *nodes,
                               swr_error *error);
static inline swr_status swr_names_find(const swr_names *names, swr_span name, int32_t *node,
                                        swr_error *error) {
    return swr_names_find_some(names, 1, &name, node, error);
}
// The names and labels of the listed nodes, in that order; for NULL, of the first ones.
swr_status swr_names_select(const swr_names *names, const int32_t *nodes, int32_t count, swr_names *selected,
                            swr_error *error);
void swr_names_free(swr_names *names);
