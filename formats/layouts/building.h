// The steps of laying a matrix out.
#pragma once
#include "formats/layouts/matrix.h"

typedef struct {
    const swr_csr *in;
    const double *out_weight;
    swr_matrix_request request;
    swr_matrix *matrix;
    bool has_values;
    int threads;
} swr_layout_job;

static inline int64_t swr_row_length(const swr_layout_job *job, int64_t slot) {
    return slot < job->matrix->rows ? swr_csr_length(job->in, swr_node_of(job->matrix, (int32_t)slot)) : 0;
}
static inline int64_t swr_body_length(const swr_layout_job *job, int64_t slot) {
    int64_t length = swr_row_length(job, slot);
    return length > job->matrix->long_limit ? 0 : length;
}
// Dividing here, not in `scale`, keeps every value within the range of a float.
static inline double swr_entry_value(const swr_layout_job *job, int64_t entry) {
    return swr_csr_weight(job->in, entry) / job->out_weight[job->in->columns[entry]];
}

// Looks at the graph and the cache.
swr_layout swr_choose_layout(const swr_layout_job *job);
// Whether a few nodes send so many of the arcs that it pays to put them side by side.
bool swr_is_skewed(const swr_layout_job *job);

swr_status swr_order_by_length(const swr_layout_job *job, swr_error *error);
swr_status swr_order_by_out_degree(const swr_layout_job *job, swr_error *error);

// Lists the long rows, makes room for them after a body of `body` entries, and copies them there.
swr_status swr_allocate_entries(const swr_layout_job *job, int64_t body, swr_error *error);
// Copies the row in `slot` to every `stride`-th entry from `at`.
void swr_copy_row(const swr_layout_job *job, int64_t slot, int64_t at, int stride);

swr_status swr_build_slices(const swr_layout_job *job, swr_error *error);
swr_status swr_build_tiles(const swr_layout_job *job, swr_error *error);
