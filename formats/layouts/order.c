// Node orders. Each is a stable counting sort, so nodes of one class keep the graph's own locality.
#include "formats/layouts/building.h"

enum { CLASSES = 1024, MIDDLE_CLASS = CLASSES / 2, DEAL = 4 };

typedef int (*classifier)(const swr_layout_job *job, int32_t node);

// Exact for short rows, and within 7% for longer ones.
static int length_class(const swr_layout_job *job, int32_t node) {
    int64_t length = swr_csr_length(job->in, node);
    if (length > job->matrix->long_limit) return CLASSES - 1;
    int shift = MAX(swr_bit_length((uint64_t)length) - 5, 0);
    return (int)MIN(length < 256 ? length : 256 + 16 * shift + (length >> shift), CLASSES - 1);
}

static int degree_class(const swr_layout_job *job, int32_t node) {
    if (job->out_weight[node] == 0) return node < job->in->rows && swr_csr_length(job->in, node) > 0;
    return MIN(MAX(MIDDLE_CLASS + ilogb(job->out_weight[node]), 2), CLASSES - 1);
}

// Highest class first. Neighbours in that order are then dealt out to `deal` slices, because rows of one
// slice cannot use each other's new scores under Gauss-Seidel.
ALWAYS_INLINE void sort_range(const swr_layout_job *job, int64_t first, int64_t end, classifier classify,
                              int deal) {
    const swr_matrix *matrix = job->matrix;
    int32_t cursors[CLASSES] = {0}, at = (int32_t)first, hand = deal * matrix->height;
    for (int64_t node = first; node < end; node++)
        cursors[matrix->slot_of_node[node] = classify(job, (int32_t)node)]++;
    for (int rank = CLASSES - 1; rank >= 0; rank--) {
        int32_t count = cursors[rank];
        cursors[rank] = at;
        at += count;
    }
    for (int64_t node = first; node < end; node++) {
        int32_t slot = cursors[matrix->slot_of_node[node]]++;
        if ((slot | (hand - 1)) < end)
            slot += (slot & (deal - 1)) * matrix->height + (slot & (hand - 1)) / deal - (slot & (hand - 1));
        matrix->slot_of_node[node] = slot;
        matrix->node_of_slot[slot] = (int32_t)node;
    }
}

static swr_status start(swr_matrix *matrix, swr_error *error) {
    NEW(matrix->slot_of_node, matrix->columns);
    NEW(matrix->node_of_slot, matrix->columns);
    for (int32_t node = matrix->rows; node < matrix->columns; node++)
        matrix->slot_of_node[node] = matrix->node_of_slot[node] = node;
    return SWR_OK;
}

swr_status swr_order_by_length(const swr_layout_job *job, swr_error *error) {
    int64_t rows = job->matrix->rows, window = job->request.window;
    TRY(start(job->matrix, error));
#pragma omp parallel for num_threads(job->threads)
    for (int64_t first = 0; first < rows; first += window)
        sort_range(job, first, MIN(first + window, rows), length_class,
                   window % ((int64_t)DEAL * job->matrix->height) || window >= rows ? 1 : DEAL);
    return SWR_OK;
}

swr_status swr_order_by_out_degree(const swr_layout_job *job, swr_error *error) {
    TRY(start(job->matrix, error));
    sort_range(job, 0, job->matrix->rows, degree_class, 1);
    sort_range(job, job->matrix->rows, job->matrix->columns, degree_class, 1);
    return SWR_OK;
}
