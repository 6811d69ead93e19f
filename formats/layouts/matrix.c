#include "formats/layouts/building.h"

// Tiles sum a row in one accumulator, so their limit is set by rounding; the others' by padding.
enum { LONG_IN_TILES = 1 << 16, LONG_IN_SLICES = 32, WINDOW = 1024, BAND_ARCS = 1 << 21 };

void swr_matrix_free(swr_matrix *matrix) {
    if (!matrix->borrowed) {
        free(matrix->offsets);
        free(matrix->indices);
    }
    free(matrix->values);
    free(matrix->node_of_slot);
    free(matrix->slot_of_node);
    free(matrix->scale);
    swr_free_pages(matrix->loops);
    free(matrix->band_rows);
    free(matrix->long_rows);
    free(matrix->blocks.groups);
    *matrix = (swr_matrix){0};
}

void swr_note_loops(swr_layout_job *job, int64_t slot) {
    int32_t node = swr_node_of(job->matrix, (int32_t)slot);
    double weight = 0;
    for (int64_t at = job->in->offsets[node]; at < job->in->offsets[node + 1]; at++)
        weight += job->in->columns[at] == node ? swr_csr_weight(job->in, at) : 0;
    job->matrix->loops[slot] = (float)MIN(weight / job->out_weight[node], 1);
    if (!atomic_load_explicit(&job->has_loops, memory_order_relaxed)) job->has_loops = true;
}

// They follow each other from `at`, or, if that is negative, stay where CSR has them. For threads, each is
// padded to whole vectors.
static swr_status list_long_rows(const swr_layout_job *job, int64_t at, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    SCOPED LIST(swr_long_row) rows = {0};
    for (int32_t slot = 0; slot < matrix->rows; slot++) {
        int64_t length = swr_row_length(job, slot);
        if (length <= matrix->long_limit) continue;
        if (at >= 0 && job->request.blocks) length = swr_round_up(length, matrix->height);
        int64_t begin = at < 0 ? job->in->offsets[slot] : rows.count ? rows.items[rows.count - 1].end : at;
        PUSH(rows, (swr_long_row){begin, begin + length, slot});
    }
    matrix->long_count = rows.count;
    matrix->long_rows = TAKE(rows.items);
    return SWR_OK;
}

swr_status swr_allocate_entries(swr_layout_job *job, int64_t body, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    TRY(list_long_rows(job, body, error));
    matrix->entries = matrix->long_count ? matrix->long_rows[matrix->long_count - 1].end : body;
    TRY(swr_require_memory((double)matrix->entries * (job->has_values ? 12 : 4), "the layout", error));
    NEW(matrix->indices, matrix->entries);
    if (job->has_values) NEW(matrix->values, matrix->entries);
    return SWR_OK;
}

void swr_copy_long_rows(swr_layout_job *job, int64_t first, int64_t end) {
    const swr_matrix *matrix = job->matrix;
    for (int64_t i = swr_first_long_row(matrix, first);
         i < matrix->long_count && matrix->long_rows[i].row < end; i++) {
        swr_long_row row = matrix->long_rows[i];
        swr_copy_row(job, row.row, row.begin, 1);
        for (int64_t at = row.begin + swr_row_length(job, row.row); at < row.end; at++) {
            matrix->indices[at] = matrix->columns;
            if (matrix->values) matrix->values[at] = 0;
        }
    }
}

static void look_at_rows(void *context, int64_t first, int64_t end) {
    swr_layout_job *job = context;
    const swr_csr *in = job->in;
    for (int64_t row = first; row < end; row++) {
        int loops = 0;
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++)
            loops |= in->columns[at] == (int32_t)row;
        if (loops) swr_note_loops(job, row);
    }
    for (int64_t at = in->offsets[first]; job->has_values && at < in->offsets[end]; at++)
        job->matrix->values[at] = swr_entry_value(job, at);
}

static swr_status borrow_csr(swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    matrix->borrowed = job->in;
    matrix->out_weight = job->out_weight;
    matrix->height = 1;
    matrix->groups = matrix->rows;
    matrix->offsets = job->in->offsets;
    matrix->indices = job->in->columns;
    matrix->entries = swr_csr_entries(job->in);
    if (job->has_values) NEW(matrix->values, matrix->entries);
    // Not knowing the loops only slows convergence, so a streamed graph is not searched for them.
    if (!job->in->file) swr_run_ranges(job->threads, matrix->rows, look_at_rows, job);
    TRY(list_long_rows(job, -1, error));
    return swr_cut_blocks(job, error);
}

static void scale_slots(void *context, int64_t first, int64_t end) {
    const swr_layout_job *job = context;
    const swr_matrix *matrix = job->matrix;
    for (int64_t slot = first; slot < MIN(end, matrix->columns); slot++) {
        double weight = job->out_weight[swr_node_of(matrix, (int32_t)slot)];
        matrix->scale[slot] = weight == 0                                    ? SWR_DANGLING_SCALE
                              : job->has_values || swr_csr_weighted(job->in) ? 1
                                                                             : 1 / weight;
    }
    for (int64_t slot = MAX(first, matrix->columns); slot < end; slot++) matrix->scale[slot] = 0;
}

static swr_status lay_out(swr_layout_job *job, swr_error *error) {
    swr_matrix_request *request = &job->request;
    swr_matrix *matrix = job->matrix;
    if (!request->window) request->window = request->blocks ? SWR_BLOCK_WINDOW : WINDOW;
    if (!request->band_rows) request->band_rows = 1 << SWR_TILE_BITS;
    // Enough bands to keep every thread busy.
    if (!request->band_arcs)
        request->band_arcs = MIN(BAND_ARCS, swr_csr_entries(job->in) / job->threads / 8 + BAND_ARCS / 32);
    matrix->kind = request->kind;
    matrix->height = request->height;
    matrix->long_limit = request->long_limit                ? request->long_limit
                         : matrix->kind == SWR_LAYOUT_TILES ? LONG_IN_TILES
                                                            : LONG_IN_SLICES;
    if (request->vendor || matrix->kind == SWR_LAYOUT_ELL) matrix->long_limit = INT64_MAX;
    NEW_PAGES(matrix->loops, matrix->rows);
    if (matrix->kind == SWR_LAYOUT_CSR)
        TRY(borrow_csr(job, error));
    else
        TRY(matrix->kind == SWR_LAYOUT_TILES ? swr_build_tiles(job, error) : swr_build_slices(job, error));
    matrix->blocks.any_stale = matrix->kind == SWR_LAYOUT_CSR || job->has_stale;
    if (!job->has_loops) swr_free_pages(TAKE(matrix->loops));
    NEW(matrix->scale, matrix->slots);
    swr_run_ranges(job->threads, matrix->slots, scale_slots, job);
    return SWR_OK;
}

static swr_status outline(const swr_csr *in, const double *out_weight, const swr_matrix_request *request,
                          swr_matrix *matrix, swr_error *error) {
    matrix->kind = request->kind;
    matrix->height = request->kind == SWR_LAYOUT_CSR ? 1 : request->height;
    matrix->tiles_across = request->column_tiles;
    matrix->long_limit = request->long_limit;
    matrix->borrowed = in;
    matrix->out_weight = out_weight;
    if (matrix->kind != SWR_LAYOUT_ELL) return SWR_OK;
    matrix->long_limit = swr_csr_longest_row(in);
    return swr_check_padding(matrix->kind, matrix->long_limit, (double)matrix->long_limit * in->rows,
                             swr_csr_entries(in), error);
}

swr_status swr_matrix_build(const swr_csr *in, int32_t columns, const double *out_weight,
                            swr_matrix_request request, swr_matrix *matrix, swr_error *error) {
    *matrix = (swr_matrix){
        .rows = in->rows, .columns = columns, .slots = swr_round_up((int64_t)columns + 1, SWR_SLOT_STEP)};
    if (request.outline) return outline(in, out_weight, &request, matrix, error);
    swr_layout_job job = {in,
                          out_weight,
                          request,
                          matrix,
                          in->weights || request.vendor,
                          swr_threads_for(swr_csr_entries(in) + in->rows, request.threads)};
    if (!request.vendor) return lay_out(&job, error);
    CLEANUP(swr_csr_free) swr_csr merged = {0};
    TRY(swr_csr_merge_repeats(in, columns, &merged, error));
    job.in = &merged;
    swr_status status = lay_out(&job, error);
    if (matrix->borrowed) {
        matrix->borrowed = NULL;
        merged.offsets = NULL;
        merged.columns = NULL;
    }
    return status;
}
