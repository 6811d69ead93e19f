// Cache tiles. The sums of a band of rows stay in a core's cache while its arcs are taken in order of
// column, so the scores stream past once for each band. An arc is two 16-bit ids.
#include "formats/layouts/building.h"

// Arcs are sorted only to a bucket of columns: finer gains nothing, and one counting pass does it.
enum { FEWEST_BUCKET_BITS = 8, BUCKET_COUNT_BITS = 13, LOOK_AHEAD = 32 };

typedef struct {
    LIST(int32_t) columns; // of the band's arcs, as slots
    LIST(uint32_t) cursors;
} scratch;

typedef struct {
    swr_layout_job *job;
    scratch *scratches; // for each thread
} filling;

static swr_status cut_bands(swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    SCOPED LIST(int32_t) rows = {0};
    SCOPED LIST(int64_t) starts = {0};
    int64_t total = 0;
    for (int64_t row = 0; row < matrix->rows;) {
        int64_t first = row, start = total;
        PUSH(rows, (int32_t)row);
        PUSH(starts, total);
        while (row < matrix->rows && row - first < job->request.band_rows &&
               total - start < job->request.band_arcs)
            for (int i = 0; i < matrix->height; i++) total += swr_body_length(job, row++);
    }
    matrix->groups = rows.count;
    PUSH(rows, matrix->rows);
    PUSH(starts, total);
    matrix->band_rows = TAKE(rows.items);
    matrix->tiles_across = swr_divide_up(matrix->columns, 1 << SWR_TILE_BITS);
    NEW(matrix->offsets, matrix->groups * matrix->tiles_across + 1);
    for (int64_t band = 0; band <= matrix->groups; band++)
        matrix->offsets[band * matrix->tiles_across] = starts.items[band];
    return swr_allocate_entries(job, total, error);
}

// Copies the band's columns together first, so that the look-ups of their slots can be fetched ahead.
static void collect_columns(const swr_layout_job *job, int64_t band, int32_t *columns, int64_t count) {
    const swr_matrix *matrix = job->matrix;
    int32_t *at = columns;
    for (int32_t row = matrix->band_rows[band], end = matrix->band_rows[band + 1]; row < end; row++) {
        if (row < end - 8) __builtin_prefetch(job->in->offsets + swr_node_of(matrix, row + 8));
        if (row < end - 4)
            __builtin_prefetch(job->in->columns + job->in->offsets[swr_node_of(matrix, row + 4)]);
        at = mempcpy(at, job->in->columns + job->in->offsets[swr_node_of(matrix, row)],
                     (size_t)swr_body_length(job, row) * sizeof *at);
    }
    const int32_t *slots = matrix->slot_of_node;
    memset(at, 0, LOOK_AHEAD * sizeof *at);
    for (int64_t i = 0; slots && i < count; i++) {
        __builtin_prefetch(slots + columns[i + LOOK_AHEAD]);
        columns[i] = slots[columns[i]];
    }
}

static swr_status fill_band(void *context, int64_t band, int worker, swr_error *error) {
    swr_layout_job *job = ((filling *)context)->job;
    scratch *own = &((filling *)context)->scratches[worker];
    const swr_matrix *matrix = job->matrix;
    int bits = MIN(MAX(swr_bit_length((uint64_t)matrix->columns - 1) - BUCKET_COUNT_BITS, FEWEST_BUCKET_BITS),
                   SWR_TILE_BITS);
    int64_t *offsets = matrix->offsets + band * matrix->tiles_across, start = offsets[0],
            count = offsets[matrix->tiles_across] - start;
    int64_t buckets = matrix->tiles_across << (SWR_TILE_BITS - bits);
    RESERVE(own->columns.items, own->columns.capacity, count + LOOK_AHEAD);
    RESERVE(own->cursors.items, own->cursors.capacity, buckets + 1);
    const int32_t *columns = own->columns.items;
    uint32_t *cursors = memset(own->cursors.items, 0, (size_t)(buckets + 1) * sizeof *cursors);
    collect_columns(job, band, own->columns.items, count);
    for (int64_t i = 0; i < count; i++) cursors[(columns[i] >> bits) + 1]++;
    for (int64_t bucket = 0; bucket < buckets; bucket++) cursors[bucket + 1] += cursors[bucket];
    for (int64_t tile = 1; tile < matrix->tiles_across; tile++)
        offsets[tile] = start + cursors[tile << (SWR_TILE_BITS - bits)];
    uint32_t *indices = (uint32_t *)matrix->indices + start;
    double *values = matrix->values;
    for (int32_t first = matrix->band_rows[band], row = first; row < matrix->band_rows[band + 1]; row++) {
        uint32_t above = (uint32_t)(row - first) << SWR_TILE_BITS;
        int64_t entry = job->in->offsets[swr_node_of(matrix, row)];
        bool loops = false;
        for (const int32_t *end = columns + swr_body_length(job, row); columns < end; columns++, entry++) {
            uint32_t at = cursors[*columns >> bits]++;
            indices[at] = above | (uint16_t)*columns;
            loops |= *columns == row;
            if (values) values[start + at] = swr_entry_value(job, entry);
        }
        if (loops) swr_note_loops(job, row);
    }
    swr_copy_long_rows(job, matrix->band_rows[band], matrix->band_rows[band + 1]);
    return SWR_OK;
}

swr_status swr_build_tiles(swr_layout_job *job, swr_error *error) {
    SCOPED scratch *scratches = NULL;
    TRY(swr_assign_slots(job, false, error));
    TRY(cut_bands(job, error));
    TRY(swr_cut_blocks(job, error));
    NEW_ZEROED(scratches, job->threads);
    swr_status status =
        swr_run_tasks(job->threads, job->matrix->groups, fill_band, &(filling){job, scratches}, error);
    for (int i = 0; i < job->threads; i++) {
        free(scratches[i].columns.items);
        free(scratches[i].cursors.items);
    }
    return status;
}
