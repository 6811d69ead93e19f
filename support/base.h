// What nearly every file needs.
#pragma once
#include "support/memory.h"
#include "support/status.h"
#include "support/threads.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define UNUSED __attribute__((unused))
#define ALWAYS_INLINE static inline __attribute__((always_inline))

// Below this many items, waking threads costs more than it saves.
enum { SWR_PARALLEL_ITEMS = 1 << 15 };

static inline int swr_threads_for(int64_t items, int threads) {
    return items < SWR_PARALLEL_ITEMS ? 1 : threads;
}
static inline int64_t swr_divide_up(int64_t value, int64_t step) { return (value + step - 1) / step; }
static inline int64_t swr_round_up(int64_t value, int64_t step) { return swr_divide_up(value, step) * step; }
// Where share `part` of `parts` begins.
static inline int64_t swr_share_start(int64_t total, int64_t part, int64_t parts) {
    return total / parts * part + MIN(part, total % parts);
}
static inline int swr_bit_length(uint64_t value) { return value ? 64 - __builtin_clzll(value) : 0; }

// The first index in [0, count) whose value is at least `wanted`, or `count`.
static inline int64_t swr_lower_bound(const int64_t *sorted, int64_t count, int64_t wanted) {
    int64_t low = 0;
    while (low < count) {
        int64_t middle = low + (count - low) / 2;
        if (sorted[middle] < wanted)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

// A compensated sum: its error does not grow with the number of terms.
typedef struct {
    double sum, lost;
} swr_sum;

static inline void swr_sum_add(swr_sum *total, double term) {
    double sum = total->sum + term, part = sum - total->sum;
    total->lost += (total->sum - (sum - part)) + (term - part);
    total->sum = sum;
}
static inline double swr_sum_value(swr_sum total) { return total.sum + total.lost; }

static inline bool swr_has_result(swr_status status) {
    return status == SWR_OK || status == SWR_NOT_CONVERGED;
}
static inline bool swr_is_gpu(swr_backend backend) {
    return backend == SWR_BACKEND_CUDA || backend == SWR_BACKEND_CUSPARSE;
}
