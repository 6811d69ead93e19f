// ELL and sliced ELL. A slice holds its rows column-major, so a vector unit or a warp loads their next
// indices together. ELL gives every slice one width; SELL sorts rows by length and fits each slice.
#include "formats/layouts/building.h"
#include "support/number.h"

enum { MOST_PADDING = 8, HARMLESS_ENTRIES = 1 << 24 };

static swr_status measure(const swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    int64_t *offsets = matrix->offsets, widest = 0, arcs = swr_csr_entries(job->in);
#pragma omp parallel for num_threads(job->threads) reduction(max : widest)
    for (int64_t slice = 0; slice < matrix->groups; slice++) {
        int64_t width = 0;
        for (int i = 0; i < matrix->height; i++) {
            int64_t length = swr_body_length(job, slice * matrix->height + i);
            width = MAX(width, length);
        }
        offsets[slice + 1] = width;
        widest = MAX(widest, width);
    }
    double stored = 0;
    for (int64_t slice = 1; slice <= matrix->groups; slice++) {
        if (matrix->kind == SWR_LAYOUT_ELL) offsets[slice] = widest;
        stored += (double)offsets[slice] * matrix->height;
    }
    if (stored > HARMLESS_ENTRIES && stored > MOST_PADDING * (double)arcs)
        return REFUSE("%s does not suit this graph: its longest row has %s arcs, so padding would make %.3g "
                      "entries of %s arcs, "
                      "%.0f times as many; use --layout auto",
                      matrix->kind == SWR_LAYOUT_ELL ? "ELL" : "sliced ELL", swr_format_count(widest).text,
                      stored, swr_format_count(arcs).text, stored / (double)arcs);
    offsets[0] = 0;
    for (int64_t slice = 0; slice < matrix->groups; slice++)
        offsets[slice + 1] = offsets[slice] + offsets[slice + 1] * matrix->height;
    return SWR_OK;
}

static void fill(const swr_layout_job *job, int64_t slice) {
    const swr_matrix *matrix = job->matrix;
    int64_t begin = matrix->offsets[slice], end = matrix->offsets[slice + 1];
    int32_t padding = job->request.vendor ? -1 : matrix->columns, *indices = matrix->indices;
    for (int64_t at = begin; at < end; at++) indices[at] = padding;
    if (matrix->values) memset(matrix->values + begin, 0, (size_t)(end - begin) * sizeof(double));
    for (int i = 0; i < matrix->height; i++)
        if (swr_body_length(job, slice * matrix->height + i))
            swr_copy_row(job, slice * matrix->height + i, begin + i, matrix->height);
}

swr_status swr_build_slices(const swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    if (matrix->kind == SWR_LAYOUT_SELL) TRY(swr_order_by_length(job, error));
    matrix->groups = swr_divide_up(matrix->rows, matrix->height);
    NEW(matrix->offsets, matrix->groups + 1);
    TRY(measure(job, error));
    TRY(swr_allocate_entries(job, matrix->offsets[matrix->groups], error));
#pragma omp parallel for schedule(dynamic, 512) num_threads(job->threads)
    for (int64_t slice = 0; slice < matrix->groups; slice++) fill(job, slice);
    return SWR_OK;
}
