// What one instruction set offers. Each is the same source, compiled with other vectors.
#pragma once
#include "kernels/backend.h"

// Sums are moved into double every so many rows, which limits their rounding.
enum { SWR_STRIP_ROWS = 256, SWR_CPU_PIECE = 512 };

// Some of the columns from `first` on, a bit for each.
typedef struct {
    int32_t first, mask;
} swr_column_block;

// One sweep, with every array in the sweep's precision.
typedef struct {
    const swr_matrix *matrix;
    const swr_step *step;
    const void *in, *scale;
    const void *scaled; // the scores of `in`, each times its scale
    int64_t shift;      // in slots, from there to where the new ones go
    swr_lanes factors[2];
} swr_pass;

// Consecutive groups of the matrix.
typedef struct {
    int64_t first_group, end_group;
    int64_t fresh_from; // Gauss-Seidel: the thread has done the rows from here on. -1: use none
    const int32_t *indices;
    const void *values;
    const swr_column_block *runs; // of the long rows; may be NULL
    int64_t first_tile, end_tile; // the band is finished with its last tile
    void *sums;                   // of the band
} swr_chunk;

typedef struct {
    swr_sum mass[SWR_MOST_LANES];
    swr_lanes change, total;
} swr_partial;

typedef struct {
    void (*sweep)(const swr_pass *pass, const swr_chunk *chunk, swr_partial *partial);
    // Fills `scaled` for slots [first, end), and takes their mass and total.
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
