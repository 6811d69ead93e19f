// Compressed sparse rows.
#pragma once
#include "support/base.h"

typedef struct {
    int32_t rows;
    int64_t *offsets;
    int32_t *columns;
    double *weights; // NULL: 1 each
    // Where set, the arcs are too many for memory: the two arrays above are NULL, and rows are fetched.
    const struct swr_csr_file *file;
} swr_csr;

typedef struct swr_csr_file {
    int descriptor;
    int64_t columns_at, weights_at; // in bytes; the second is 0 without weights
} swr_csr_file;

// A view of some entries of a CSR, in memory or not. The pointers take the entries' own numbers.
typedef struct {
    const int32_t *columns;
    const double *weights;
    const double *divisors; // if set, fetched weights are divided by their columns'
    int64_t begin, end;
    LIST(int32_t) column_buffer;
    LIST(double) weight_buffer;
} swr_csr_window;

swr_status swr_read_at(int file, void *out, int64_t size, int64_t position, swr_error *error);
// Moves the window, if it must, to hold entries [begin, end).
swr_status swr_csr_view(const swr_csr *csr, int64_t begin, int64_t end, swr_csr_window *window,
                        swr_error *error);
void swr_csr_window_free(swr_csr_window *window);

typedef struct {
    uint32_t from, to;
} swr_arc;

// A stretch of arcs in the order they were given.
typedef struct {
    swr_arc *arcs;
    double *weights; // NULL: 1 each
    int64_t count;
    int64_t sequence; // its place in the input
} swr_arc_run;

// Deals whole runs out to shares of about as many arcs each. `starts` gets one number more than there are
// shares.
void swr_share_runs(const swr_arc_run *runs, int64_t count, int shares, int64_t *starts);

typedef struct {
    const swr_arc_run *runs;
    int64_t run_count;
    int32_t rows;
    bool reverse, drop_loops;
    int threads;
    // Called once the runs have been read for the last time, to keep the peak of memory down.
    void (*release)(void *owner);
    void *owner;
} swr_csr_source;

static inline int64_t swr_csr_length(const swr_csr *csr, int64_t row) {
    return csr->offsets[row + 1] - csr->offsets[row];
}
static inline int64_t swr_csr_entries(const swr_csr *csr) { return csr->offsets[csr->rows]; }
static inline bool swr_csr_weighted(const swr_csr *csr) {
    return csr->weights || (csr->file && csr->file->weights_at);
}
static inline double swr_csr_weight(const swr_csr *csr, int64_t entry) {
    return csr->weights ? csr->weights[entry] : 1;
}

// Row i lists the sources of the arcs into i, in input order. Arcs of weight 0 are left out.
swr_status swr_csr_build(const swr_csr_source *source, swr_csr *csr, swr_error *error);
// The rows of the result are in ascending order of column.
swr_status swr_csr_transpose(const swr_csr *csr, int32_t columns, int threads, swr_csr *transposed,
                             swr_error *error);
// Keeps the first entry of each column in each row.
swr_status swr_csr_drop_repeats(swr_csr *csr, int32_t columns, swr_error *error);
// A copy with one entry for each column in each row, which holds the sum of their weights.
swr_status swr_csr_merge_repeats(const swr_csr *csr, int32_t columns, swr_csr *merged, swr_error *error);
// The total weight in each column.
swr_status swr_csr_column_sums(const swr_csr *csr, int32_t columns, int threads, double *sums,
                               swr_error *error);
int64_t swr_csr_longest_row(const swr_csr *csr);
// Frees the weights if all are 1.
void swr_csr_drop_unit_weights(swr_csr *csr);
void swr_csr_free(swr_csr *csr);
