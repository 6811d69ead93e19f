// Plans the card's memory before any is allocated. What fits of the matrix stays resident; the rest is cut
// into segments, which are streamed from pinned memory in every sweep.
#include "kernels/cuda/own.h"

enum { TRANSIT_BYTES = 64 << 20 };

typedef struct {
    LIST(swr_piece) pieces;
    LIST(swr_split_row) splits;
    LIST(swr_segment) units; // the least that a segment can be: 32 rows, or a long row that stands apart
} plan;

static void plan_free(plan *p) {
    free(p->pieces.items);
    free(p->splits.items);
    free(p->units.items);
}

static swr_status cut_row(plan *p, swr_long_row row, int64_t size, swr_error *error) {
    int64_t count = swr_divide_up(row.end - row.begin, size);
    if (count > 1) PUSH(p->splits, (swr_split_row){p->pieces.count, (int32_t)count, row.row});
    for (int64_t at = row.begin; at < row.end; at += size)
        PUSH(p->pieces, (swr_piece){at, (int32_t)MIN(size, row.end - at), count > 1 ? -1 : row.row});
    return SWR_OK;
}

static swr_status make_units(const swr_device *device, plan *p, swr_error *error) {
    const swr_matrix *matrix = device->matrix;
    int64_t next_long = 0;
    for (int64_t first = 0; first < matrix->rows; first += SWR_WARP) {
        int64_t end = MIN(first + SWR_WARP, matrix->rows), pieces = p->pieces.count;
        for (; matrix->kind == SWR_LAYOUT_CSR && next_long < matrix->long_count &&
               matrix->long_rows[next_long].row < end;
             next_long++)
            TRY(cut_row(p, matrix->long_rows[next_long], device->piece, error));
        PUSH(p->units,
             (swr_segment){first, end, pieces, p->pieces.count, matrix->offsets[first / matrix->height],
                           matrix->offsets[swr_divide_up(end, matrix->height)]});
    }
    for (; next_long < matrix->long_count; next_long++) {
        swr_long_row row = matrix->long_rows[next_long];
        int64_t pieces = p->pieces.count;
        TRY(cut_row(p, row, device->piece, error));
        PUSH(p->units,
             (swr_segment){matrix->rows, matrix->rows, pieces, p->pieces.count, row.begin, row.end});
    }
    return SWR_OK;
}

static swr_status cut_segments(swr_own *own, const plan *p, int64_t resident, int64_t transit,
                               swr_error *error) {
    PUSH(own->segments, (swr_segment){0});
    for (const swr_segment *unit = p->units.items; unit < p->units.items + p->units.count; unit++) {
        swr_segment *last = &own->segments.items[own->segments.count - 1];
        if (unit->end_entry - last->first_entry > (own->segments.count == 1 ? resident : transit)) {
            PUSH(own->segments, *unit);
            continue;
        }
        last->end_row = unit->end_row;
        last->end_piece = unit->end_piece;
        last->end_entry = unit->end_entry;
    }
    return SWR_OK;
}

static swr_status prepare_streaming(swr_own *own, int64_t transit, swr_error *error) {
    const swr_matrix *matrix = own->card.device.matrix;
    int64_t first = own->segments.items[0].end_entry;
    size_t count = (size_t)(matrix->entries - first);
    own->card.device.streamed_bytes = (int64_t)count * (matrix->values ? 12 : 4);
    own->card.device.mass_depth += own->segments.count;
    TRY(swr_require_memory((double)own->card.device.streamed_bytes, "pinning the streamed arcs", error));
    CUDA(cudaStreamCreateWithFlags(&own->copies, cudaStreamNonBlocking));
    CUDA(cudaMallocHost((void **)&own->pinned_indices, 4 * count));
    memcpy(own->pinned_indices, matrix->indices + first, 4 * count);
    if (matrix->values) {
        CUDA(cudaMallocHost((void **)&own->pinned_values, 8 * count));
        memcpy(own->pinned_values, matrix->values + first, 8 * count);
    }
    for (swr_transit *t = own->transits; t < own->transits + 2; t++) {
        TRY(swr_card_memory(&own->card, 4 * transit, NULL, &t->indices, error));
        if (matrix->values) TRY(swr_card_memory(&own->card, 8 * transit, NULL, &t->values, error));
        CUDA(cudaEventCreateWithFlags(&t->filled, cudaEventDisableTiming));
        CUDA(cudaEventCreateWithFlags(&t->used, cudaEventDisableTiming));
        CUDA(cudaEventRecord(t->used, own->card.grid.stream));
    }
    return SWR_OK;
}

swr_status swr_own_upload(swr_own *own, const swr_tuning *tuning, swr_error *error) {
    PHASE("upload");
    swr_card *card = &own->card;
    swr_gpu_sweep *s = &own->sweep;
    const swr_matrix *matrix = card->device.matrix;
    CLEANUP(plan_free) plan p = {0};
    TRY(make_units(&card->device, &p, error));
    int64_t piece_sum_bytes = p.splits.count ? p.pieces.count * (int64_t)sizeof(swr_lanes) : 0,
            entry_bytes = matrix->values ? 16 : 4;
    int64_t fixed = 8 * (matrix->groups + 1) + (12 + SWR_VECTOR_BYTES_A_SLOT) * matrix->slots +
                    16 * (p.pieces.count + p.splits.count) + piece_sum_bytes;
    int64_t room = (card->device.spare_bytes - fixed) / entry_bytes, transit = 0;
    if (tuning->resident_entries) room = MIN(room, tuning->resident_entries);
    if (card->device.spare_bytes < fixed || room < matrix->entries) {
        transit = MIN(TRANSIT_BYTES / entry_bytes, room / 4);
        for (int64_t i = 0; i < p.units.count; i++)
            transit = MAX(transit, p.units.items[i].end_entry - p.units.items[i].first_entry);
        TRY(swr_card_require(card, fixed + 2 * transit * entry_bytes,
                             "arcs can be streamed, but the vectors must fit, so use --backend openmp",
                             error));
    }
    TRY(cut_segments(own, &p, room - 2 * transit, transit, error));
    int64_t resident = own->segments.items[0].end_entry;
    *s = (swr_gpu_sweep){.sliced = matrix->kind != SWR_LAYOUT_CSR,
                         .long_limit = matrix->long_limit,
                         .long_count = matrix->long_count,
                         .split_count = p.splits.count,
                         .counts = true};
    TRY(swr_card_memory(card, 8 * matrix->slots, matrix->scale, &card->scale[0], error));
    TRY(swr_card_memory(card, 8 * (matrix->groups + 1), matrix->offsets, &s->offsets, error));
    TRY(swr_card_memory(card, 4 * resident, matrix->indices, &s->indices, error));
    if (matrix->values) TRY(swr_card_memory(card, 8 * resident, matrix->values, &s->values, error));
    TRY(swr_card_memory(card, 16 * p.pieces.count, p.pieces.items, &s->pieces, error));
    TRY(swr_card_memory(card, 16 * p.splits.count, p.splits.items, &s->splits, error));
    TRY(swr_card_memory(card, piece_sum_bytes, NULL, &s->piece_sums, error));
    if (own->segments.count > 1) TRY(prepare_streaming(own, transit, error));
    CUDA(cudaStreamSynchronize(card->grid.stream));
    return SWR_OK;
}
