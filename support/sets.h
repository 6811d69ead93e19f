// Disjoint sets. An element holds its parent, or, at a root, minus the size of its set.
#pragma once
#include "support/base.h"

static inline swr_status swr_sets_create(int32_t count, int32_t **sets, swr_error *error) {
    NEW(*sets, count);
    for (int32_t i = 0; i < count; i++) (*sets)[i] = -1;
    return SWR_OK;
}

static inline int32_t swr_sets_root(int32_t *sets, int32_t element) {
    for (; sets[element] >= 0; element = sets[element])
        if (sets[sets[element]] >= 0) sets[element] = sets[sets[element]];
    return element;
}

static inline void swr_sets_join(int32_t *sets, int32_t a, int32_t b) {
    a = swr_sets_root(sets, a);
    b = swr_sets_root(sets, b);
    if (a == b) return;
    int32_t larger = sets[a] <= sets[b] ? a : b, smaller = larger == a ? b : a;
    sets[larger] += sets[smaller];
    sets[smaller] = larger;
}
