// What one instruction set offers. Each is the same source, compiled with other vectors.
#pragma once
#include "kernels/backend.h"

// Sums are moved into double every so many rows, which limits their rounding.
enum { SWR_STRIP_ROWS = 256, SWR_CPU_PIECE = 512 };

// Some of the columns from `first` on, a bit for each.
typedef struct {
    int32_t first, mask;
} swr_column_block;

// One sweep, with every array in the sweep's precision. Arcs carry scaled scores: each times its node's
// scale.
typedef struct {
    const swr_matrix *matrix;
    const swr_step *step;
    const void *in, *scale;
    void *out; // NULL: only the scaled scores are kept
    // Where scaled scores are read and written. Gauss-Seidel works in place, and has the scores that another
    // thread may be changing as they were before the colour, the blocks' `stale` slots further on.
    void *scaled, *next;
    bool in_place;
    swr_anderson_passes *anderson; // for the first pass and the last; otherwise NULL
    swr_lanes factors[2];
    void *sums; // of the rows, while tiles add to them
} swr_pass;

// A block of the matrix, and its entries.
typedef struct {
    int64_t number;
    const int32_t *indices;
    const void *values;
    const swr_column_block *runs; // of the long rows; may be NULL
} swr_block_view;

typedef struct {
    swr_sum mass[SWR_MOST_LANES];
    swr_lanes change, total, products[SWR_MOST_TERMS];
} swr_partial;

typedef struct {
    // With tiles, it only finishes the rows that `sum_tiles` has summed.
    void (*sweep)(const swr_pass *pass, const swr_block_view *block, swr_partial *partial);
    void (*sum_tiles)(const swr_pass *pass, const swr_block_view *block, int64_t first_tile,
                      int64_t end_tile);
    // Fills `scaled` for slots [first, end), from `in` or Anderson's start, and takes their mass and total.
    void (*prime)(const swr_pass *pass, int64_t first, int64_t end, swr_partial *partial);
    // These two take elements [first, end), and need all their vectors in this precision.
    void (*combine)(const swr_combination *combination, int64_t first, int64_t end);
    void (*dots)(const swr_vector *vector, int count, const swr_vector *const *others, int64_t first,
                 int64_t end, swr_lanes *dots);
} swr_real_kernels;

typedef struct swr_cpu_kernels {
    const char *name;
    int width;                // the rows in a slice, and the lanes in a batch
    swr_real_kernels real[2]; // double, then single
} swr_cpu_kernels;

extern const swr_cpu_kernels swr_portable_kernels, swr_avx2_kernels, swr_avx512_kernels;

// The sets that this processor runs, best first; NULL past the last.
const swr_cpu_kernels *swr_cpu_kernels_at(int index);
