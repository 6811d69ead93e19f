// Nodes by falling score, and where scores tie by rising number.
#pragma once
#include "support/base.h"

typedef struct __attribute__((packed, aligned(4))) {
    double score;
    int32_t node;
} swr_place;

swr_status swr_sort_scores(const double *scores, int32_t count, int threads, swr_place *places,
                           swr_error *error);
