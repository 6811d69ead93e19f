// ELL and sliced ELL. A slice holds its rows column-major, so a vector unit or a warp loads their next
// indices together. ELL gives every slice one width; SELL sorts rows by length and fits each slice.
#include "formats/layouts/building.h"
#include "support/number.h"

enum { MOST_PADDING = 8, HARMLESS_ENTRIES = 1 << 24 };

swr_status swr_check_padding(swr_layout kind, int64_t longest_row, double entries, int64_t arcs,
                             swr_error *error) {
    if (entries <= HARMLESS_ENTRIES || entries <= MOST_PADDING * (double)arcs) return SWR_OK;
    return REFUSE("%s does not suit this graph: its longest row has %s arcs, so padding would make %.3g "
                  "entries of %s arcs, %.0f times as many; use `layout=auto`",
                  kind == SWR_LAYOUT_ELL ? "ELL" : "sliced ELL", swr_format_count(longest_row).text, entries,
                  swr_format_count(arcs).text, entries / (double)arcs);
}

static void measure_widths(void *context, int64_t first, int64_t end) {
    const swr_layout_job *job = context;
    const swr_matrix *matrix = job->matrix;
    for (int64_t slice = first; slice < end; slice++) {
        int64_t width = 0;
        for (int i = 0; i < matrix->height; i++) {
            int64_t length = swr_body_length(job, slice * matrix->height + i);
            width = MAX(width, length);
        }
        matrix->offsets[slice + 1] = width;
    }
}

static swr_status measure(swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    int64_t *offsets = matrix->offsets, widest = 0, arcs = swr_csr_entries(job->in);
    swr_run_ranges(job->threads, matrix->groups, measure_widths, job);
    for (int64_t slice = 1; slice <= matrix->groups; slice++) widest = MAX(widest, offsets[slice]);
    double stored = 0;
    for (int64_t slice = 1; slice <= matrix->groups; slice++) {
        if (matrix->kind == SWR_LAYOUT_ELL) offsets[slice] = widest;
        stored += (double)offsets[slice] * matrix->height;
    }
    TRY(swr_check_padding(matrix->kind, widest, stored, arcs, error));
    offsets[0] = 0;
    for (int64_t slice = 0; slice < matrix->groups; slice++)
        offsets[slice + 1] = offsets[slice] + offsets[slice + 1] * matrix->height;
    return SWR_OK;
}

static void fill_slices(void *context, int64_t first, int64_t end) {
    swr_layout_job *job = context;
    const swr_matrix *matrix = job->matrix;
    int32_t padding = job->request.vendor ? -1 : matrix->columns, *indices = matrix->indices;
    int height = matrix->height;
    for (int64_t at = matrix->offsets[first], stop = matrix->offsets[end]; at < stop; at++)
        indices[at] = padding;
    if (matrix->values)
        memset(matrix->values + matrix->offsets[first], 0,
               (size_t)(matrix->offsets[end] - matrix->offsets[first]) * sizeof(double));
    for (int64_t slice = first; slice < end; slice++)
        for (int i = 0; i < height; i++)
            if (swr_body_length(job, slice * height + i))
                swr_copy_row(job, slice * height + i, matrix->offsets[slice] + i, height);
    swr_copy_long_rows(job, swr_group_row(matrix, first), swr_group_row(matrix, end));
}

static void mark_stale(swr_layout_job *job, swr_block_rows rows, int64_t at, int64_t end) {
    int32_t *indices = job->matrix->indices, stale = (int32_t)job->matrix->blocks.stale, all = 0;
    for (; at < end; at++) all |= indices[at] |= swr_is_stale(rows, indices[at]) ? stale : 0;
    if (all & stale) job->has_stale = true;
}

static swr_status fill_block(void *context, int64_t block, UNUSED int worker, UNUSED swr_error *error) {
    const swr_matrix *matrix = ((swr_layout_job *)context)->matrix;
    const int64_t *groups = matrix->blocks.groups + block;
    swr_block_rows rows = swr_rows_of_block(matrix, block);
    fill_slices(context, groups[0], groups[1]);
    if (matrix->blocks.width == 1 || matrix->blocks.stale > SWR_MOST_STALE) return SWR_OK;
    mark_stale(context, rows, matrix->offsets[groups[0]], matrix->offsets[groups[1]]);
    int64_t first = swr_first_long_row(matrix, rows.first),
            end = swr_first_long_row(matrix, rows.first + rows.count);
    if (first < end)
        mark_stale(context, rows, matrix->long_rows[first].begin, matrix->long_rows[end - 1].end);
    return SWR_OK;
}

swr_status swr_build_slices(swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    if (matrix->kind == SWR_LAYOUT_SELL) TRY(swr_assign_slots(job, true, error));
    matrix->groups = swr_divide_up(matrix->rows, matrix->height);
    NEW(matrix->offsets, matrix->groups + 1);
    TRY(measure(job, error));
    TRY(swr_allocate_entries(job, matrix->offsets[matrix->groups], error));
    TRY(swr_cut_blocks(job, error));
    if (job->request.blocks)
        return swr_run_tasks(job->threads, swr_block_count(matrix), fill_block, job, error);
    swr_run_ranges(job->threads, matrix->groups, fill_slices, job);
    return SWR_OK;
}
