#include "formats/layouts/building.h"
#include "support/machine.h"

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
    free(matrix->band_rows);
    free(matrix->long_rows);
    *matrix = (swr_matrix){0};
}

void swr_copy_row(const swr_layout_job *job, int64_t slot, int64_t at, int stride) {
    const swr_matrix *matrix = job->matrix;
    int32_t node = swr_node_of(matrix, (int32_t)slot);
    int64_t begin = job->in->offsets[node], length = swr_csr_length(job->in, node);
    const int32_t *columns = job->in->columns + begin, *slots = matrix->slot_of_node;
    int32_t *indices = matrix->indices + at;
    for (int64_t i = 0; i < length; i++) indices[i * stride] = slots ? slots[columns[i]] : columns[i];
    for (int64_t i = 0; job->has_values && i < length; i++)
        matrix->values[at + i * stride] = swr_entry_value(job, begin + i);
}

// They follow each other from `at`, or, if that is negative, stay where CSR has them.
static swr_status list_long_rows(const swr_layout_job *job, int64_t at, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    SCOPED LIST(swr_long_row) rows = {0};
    for (int32_t slot = 0; slot < matrix->rows; slot++) {
        int64_t length = swr_row_length(job, slot);
        if (length <= matrix->long_limit) continue;
        int64_t begin = at < 0 ? job->in->offsets[slot] : rows.count ? rows.items[rows.count - 1].end : at;
        PUSH(rows, (swr_long_row){begin, begin + length, slot});
    }
    matrix->long_count = rows.count;
    matrix->long_rows = TAKE(rows.items);
    return SWR_OK;
}

swr_status swr_allocate_entries(const swr_layout_job *job, int64_t body, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    TRY(list_long_rows(job, body, error));
    matrix->entries = matrix->long_count ? matrix->long_rows[matrix->long_count - 1].end : body;
    TRY(swr_require_memory((double)matrix->entries * (job->has_values ? 12 : 4), "the layout", error));
    NEW(matrix->indices, matrix->entries);
    if (job->has_values) NEW(matrix->values, matrix->entries);
#pragma omp parallel for schedule(guided) num_threads(job->threads)
    for (int64_t i = 0; i < matrix->long_count; i++)
        swr_copy_row(job, matrix->long_rows[i].row, matrix->long_rows[i].begin, 1);
    return SWR_OK;
}

static swr_status borrow_csr(const swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    matrix->borrowed = job->in;
    matrix->height = 1;
    matrix->groups = matrix->rows;
    matrix->offsets = job->in->offsets;
    matrix->indices = job->in->columns;
    matrix->entries = swr_csr_entries(job->in);
    if (job->has_values) {
        NEW(matrix->values, matrix->entries);
#pragma omp parallel for num_threads(job->threads)
        for (int64_t at = 0; at < matrix->entries; at++) matrix->values[at] = swr_entry_value(job, at);
    }
    return list_long_rows(job, -1, error);
}

static swr_status make_scale(const swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    NEW(matrix->scale, matrix->slots);
#pragma omp parallel for num_threads(job->threads)
    for (int32_t node = 0; node < matrix->columns; node++) {
        double weight = job->out_weight[node];
        matrix->scale[swr_slot_of(matrix, node)] = weight == 0       ? SWR_DANGLING_SCALE
                                                   : job->has_values ? 1
                                                                     : 1 / weight;
    }
    for (int64_t slot = matrix->columns; slot < matrix->slots; slot++) matrix->scale[slot] = 0;
    return SWR_OK;
}

static swr_status lay_out(swr_layout_job *job, swr_error *error) {
    swr_matrix_request *request = &job->request;
    swr_matrix *matrix = job->matrix;
    if (!request->cache_bytes) request->cache_bytes = swr_core_cache_bytes();
    if (!request->window) request->window = WINDOW;
    if (!request->band_rows) request->band_rows = 1 << SWR_TILE_BITS;
    // Enough bands to keep every thread busy.
    if (!request->band_arcs)
        request->band_arcs = MIN(BAND_ARCS, swr_csr_entries(job->in) / job->threads / 8 + BAND_ARCS / 32);
    matrix->kind = job->in->file                      ? SWR_LAYOUT_CSR
                   : request->kind == SWR_LAYOUT_AUTO ? swr_choose_layout(job)
                                                      : request->kind;
    if (request->kind != SWR_LAYOUT_AUTO && request->kind != matrix->kind)
        return FAIL(SWR_ERROR_MEMORY,
                    "the arcs do not fit in memory, and can be streamed only in the csr layout");
    matrix->height = request->height;
    matrix->long_limit = request->long_limit                ? request->long_limit
                         : matrix->kind == SWR_LAYOUT_TILES ? LONG_IN_TILES
                                                            : LONG_IN_SLICES;
    // Sorted as a whole, the slices pad about one slice of the longest rows, which a small graph would feel.
    if (matrix->kind == SWR_LAYOUT_SELL && !request->tiles)
        matrix->long_limit = MIN(matrix->long_limit, swr_csr_entries(job->in) / matrix->height / 16 + 4);
    if (request->vendor || matrix->kind == SWR_LAYOUT_ELL) matrix->long_limit = INT64_MAX;
    if (matrix->kind == SWR_LAYOUT_CSR)
        TRY(borrow_csr(job, error));
    else
        TRY(matrix->kind == SWR_LAYOUT_TILES ? swr_build_tiles(job, error) : swr_build_slices(job, error));
    return make_scale(job, error);
}

swr_status swr_matrix_build(const swr_csr *in, int32_t columns, const double *out_weight,
                            swr_matrix_request request, swr_matrix *matrix, swr_error *error) {
    *matrix = (swr_matrix){
        .rows = in->rows, .columns = columns, .slots = swr_round_up((int64_t)columns + 1, SWR_SLOT_STEP)};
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
