// The steps of laying a matrix out.
#pragma once
#include "formats/layouts/matrix.h"

#include <stdatomic.h>

typedef struct {
    const swr_csr *in;
    const double *out_weight;
    swr_matrix_request request;
    swr_matrix *matrix;
    bool has_values;
    int threads;
    atomic_bool has_loops, has_stale;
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

// Gives each node its slot: in the order that is asked for, and with `sorts` by length within each window.
swr_status swr_assign_slots(swr_layout_job *job, bool sorts, swr_error *error);
// Lists the long rows, and makes room for them after a body of `body` entries.
swr_status swr_allocate_entries(swr_layout_job *job, int64_t body, swr_error *error);
// Needs the groups' offsets and the list of long rows.
swr_status swr_cut_blocks(const swr_layout_job *job, swr_error *error);
// Copies the long rows in [first, end) to their entries.
void swr_copy_long_rows(swr_layout_job *job, int64_t first, int64_t end);
// For a row that is known to have a loop.
void swr_note_loops(swr_layout_job *job, int64_t slot);

// Copies the row in `slot` to every `stride`-th entry from `at`.
ALWAYS_INLINE void swr_copy_row(swr_layout_job *job, int64_t slot, int64_t at, int stride) {
    const swr_matrix *matrix = job->matrix;
    int32_t node = swr_node_of(matrix, (int32_t)slot);
    int64_t begin = job->in->offsets[node], length = swr_csr_length(job->in, node);
    const int32_t *columns = job->in->columns + begin, *slots = matrix->slot_of_node;
    int32_t *indices = matrix->indices + at;
    bool loops = false;
    for (int64_t i = 0; i < length; i++) {
        loops |= columns[i] == node;
        indices[i * stride] = slots ? slots[columns[i]] : columns[i];
    }
    for (int64_t i = 0; job->has_values && i < length; i++)
        matrix->values[at + i * stride] = swr_entry_value(job, begin + i);
    if (loops) swr_note_loops(job, slot);
}

swr_status swr_build_slices(swr_layout_job *job, swr_error *error);
swr_status swr_build_tiles(swr_layout_job *job, swr_error *error);
