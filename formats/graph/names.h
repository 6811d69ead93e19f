// The names of a graph's nodes, kept in the cheapest form that holds them.
#pragma once
#include "formats/graph/dictionary.h"

enum { SWR_LONGEST_NAME = 1 << 16 };

typedef struct swr_name_index swr_name_index;

typedef struct swr_names {
    int32_t count;
    int32_t first;     // with neither of the next two, node i is named first + i
    uint32_t *numbers; // every name is a plain integer
    swr_strings text;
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

static inline bool swr_names_are_text(const swr_names *names) { return names->text.offsets.count > 0; }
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
