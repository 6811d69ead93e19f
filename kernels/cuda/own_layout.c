// The card orders and slices the rows from their lengths alone. The arcs then pass through in stretches, and
// each goes straight to its entry, so the host only copies them, and the card never holds them twice.
#include "kernels/cuda/own.h"

// A smaller share would spend more on finding its place than on its arcs.
enum { LEAST_SHARE_COST = 4 };
// Among fewer rows, each colour's slices would mix lengths: a Kronecker graph of scale 10 would store 1.6
// entries an arc.
enum { FEWEST_ROWS_TO_DEAL = 1 << 13, LONG_AMONG_FEW = 64 };

typedef struct {
    swr_own *own;
    swr_card *card;
    swr_matrix *matrix;
    swr_gpu_building b;
    swr_gpu_arcs stretch; // room for one
    int64_t stretch_arcs;
} builder;

static swr_status send_arcs(builder *j, swr_error *error) {
    const swr_csr *in = j->matrix->borrowed;
    swr_gpu_arcs arcs = j->stretch;
    for (; arcs.first < swr_csr_entries(in); arcs.first = arcs.end) {
        arcs.end = MIN(arcs.first + j->stretch_arcs, swr_csr_entries(in));
        arcs.first_node = (int32_t)swr_lower_bound(in->offsets, in->rows, arcs.first + 1) - 1;
        arcs.end_node = (int32_t)swr_lower_bound(in->offsets, in->rows, arcs.end);
        int64_t count = arcs.end - arcs.first;
        TRY(swr_card_send(j->card, (void *)arcs.columns, in->columns + arcs.first, 4 * count, error));
        if (in->weights && j->b.indices)
            TRY(swr_card_send(j->card, (void *)arcs.weights, in->weights + arcs.first, 8 * count, error));
        CUDA(swr_launch_placing(
            swr_card_grid(j->card, j->b.lengths ? count : swr_divide_up(count, SWR_ARCS_A_SEARCH)), &j->b,
            arcs));
    }
    return SWR_OK;
}

static swr_status sort_rows(builder *j, int tile, swr_error *error) {
    swr_gpu_sorting *sorting = &j->card->sorting;
    swr_grid grid = swr_card_grid(j->card, j->b.columns);
    CUDA(swr_launch_row_keys(grid, &j->b, tile, sorting));
    CUDA(swr_launch_sort(grid.stream, sorting, j->b.rows,
                         j->b.length_bits + swr_bit_length(SWR_GPU_COLOURS - 1)));
    CUDA(swr_launch_settle_rows(grid, &j->b, tile, sorting));
    return SWR_OK;
}

static swr_status assign_slots(builder *j, const int32_t *order, swr_error *error) {
    swr_card *card = j->card;
    swr_gpu_building *b = &j->b;
    swr_matrix *matrix = j->matrix;
    int64_t rows = b->rows, map_bytes = 4 * (int64_t)b->columns;
    for (int i = 0; i <= SWR_GPU_COLOURS; i++)
        b->slices.colours[i].first_row = (int32_t)swr_share_start(rows, i, SWR_GPU_COLOURS);
    TRY(swr_card_memory(card, 8 * (rows + 1), matrix->borrowed->offsets, &b->in_offsets, error));
    TRY(swr_card_memory(card, 2 * map_bytes, matrix->out_weight, &b->out_weight, error));
    TRY(swr_card_memory(card, 8 * matrix->slots, NULL, &b->scale, error));
    TRY(swr_card_memory(card, SWR_GPU_COLOURS * sizeof *b->long_counts, NULL, &b->long_counts, error));
    if (matrix->height == 1) TRY(swr_card_memory(card, 4 * rows, NULL, &b->slices.long_rows, error));
    if (b->sorts) TRY(swr_card_memory(card, map_bytes, NULL, &b->node_of_slot, error));
    if (b->sorts) TRY(swr_card_memory(card, map_bytes, NULL, &b->slot_of_node, error));
    TRY(swr_card_sorting(card, b->rows, &card->sorting, error));
    if (order)
        TRY(swr_card_send(card, card->sorting.items[0], order, 4 * rows, error));
    else
        CUDA(swr_launch_numbering(swr_card_grid(card, rows), card->sorting.items[0], b->rows));
    TRY(sort_rows(j, -1, error));
    card->scale[0] = b->scale;
    card->slot_of_node = b->slot_of_node;
    if (!b->sorts) return SWR_OK;
    NEW(matrix->slot_of_node, b->columns);
    NEW(matrix->node_of_slot, b->columns);
    TRY(swr_card_read(card, matrix->slot_of_node, b->slot_of_node, map_bytes, error));
    return swr_card_read(card, matrix->node_of_slot, b->node_of_slot, map_bytes, error);
}

static swr_status order_tiles(builder *j, swr_error *error) {
    swr_gpu_building *b = &j->b;
    int64_t bytes = 4 * (int64_t)b->rows * b->slices.tiles;
    TRY(swr_card_memory(j->card, bytes, NULL, &b->lengths, error));
    TRY(swr_card_memory(j->card, bytes, NULL, &b->slices.places, error));
    TRY(send_arcs(j, error));
    for (int tile = 0; tile < b->slices.tiles; tile++) TRY(sort_rows(j, tile, error));
    return SWR_OK;
}

static swr_status measure_slices(builder *j, swr_error *error) {
    swr_card *card = j->card;
    swr_slices *s = &j->b.slices;
    int32_t long_counts[SWR_GPU_COLOURS];
    TRY(swr_card_read(card, long_counts, j->b.long_counts, sizeof long_counts, error));
    for (swr_colour *colour = s->colours; colour < s->colours + SWR_GPU_COLOURS; colour++) {
        j->matrix->long_count += colour->long_rows = long_counts[colour - s->colours];
        colour->slices =
            colour->long_rows +
            (int32_t)swr_divide_up(colour[1].first_row - colour->first_row - colour->long_rows, s->height);
        j->matrix->groups += (int64_t)colour->slices * s->tiles;
        if (j->matrix->groups >= INT32_MAX)
            return FAIL(SWR_ERROR_DEVICE, "the graph has too many rows for this layout on a card");
        colour[1].first_slice = (int32_t)j->matrix->groups;
    }
    if (s->height == 1) {
        s->offsets = (int64_t *)j->b.in_offsets;
        return SWR_OK;
    }
    int count = (int)j->matrix->groups + 1;
    size_t room_bytes = 0;
    TRY(swr_card_memory(card, 8 * (int64_t)count, NULL, &s->offsets, error));
    CUDA(swr_launch_widths(swr_card_grid(card, j->b.rows), &j->b));
    CUDA(swr_launch_scan(card->grid.stream, NULL, &room_bytes, s->offsets, count));
    TRY(swr_card_reserve(card, &card->scratch, (int64_t)room_bytes, error));
    CUDA(swr_launch_scan(card->grid.stream, card->scratch.data, &room_bytes, s->offsets, count));
    return SWR_OK;
}

// So many that every team of the grid gets the same number.
static int64_t shares_for(int64_t cost, int64_t teams, int64_t most_cost) {
    int64_t even = swr_round_up(swr_divide_up(cost, most_cost), teams);
    return MIN(even, swr_divide_up(cost, MIN(LEAST_SHARE_COST, most_cost)));
}

static swr_status cut_shares(builder *j, swr_error *error) {
    swr_card *card = j->card;
    swr_slices *s = &j->b.slices;
    swr_grid grid = card->grid;
    int held = grid.blocks, parts = SWR_GPU_COLOURS * s->tiles;
    if (grid.processors) CUDA(swr_product_blocks_a_processor(grid.threads, &held));
    int64_t teams =
        (int64_t)MIN(grid.blocks, MAX(held, 1) * MAX(grid.processors, 1)) * grid.threads / s->height;
    // Each tile of each colour, and where the last ends.
    SCOPED swr_share *starts = NULL;
    SCOPED int32_t *firsts = NULL;
    NEW(starts, parts + 1);
    NEW_ZEROED(firsts, parts + 1);
    for (int i = 0; i <= parts; i++) {
        const swr_colour *colour = &s->colours[i / s->tiles];
        starts[i].slice = colour->first_slice + i % s->tiles * colour->slices;
        TRY(swr_card_read(card, &starts[i].step, s->offsets + starts[i].slice, sizeof starts[i].step, error));
        int64_t cost = i ? starts[i].step + starts[i].slice - starts[i - 1].step - starts[i - 1].slice : 0;
        int64_t first = i ? firsts[i - 1] + shares_for(cost, teams, card->device.piece / SWR_WARP) : 0;
        if (first >= INT32_MAX)
            return FAIL(SWR_ERROR_DEVICE, "the graph has too many arcs for this layout on a card");
        firsts[i] = (int32_t)first;
        if (i % s->tiles == 0) j->own->colour_shares[i / s->tiles] = firsts[i];
    }
    j->matrix->entries = starts[parts].step * s->height;
    TRY(swr_card_memory(card, (firsts[parts] + 1) * (int64_t)sizeof *s->shares, NULL, &s->shares, error));
    TRY(swr_card_memory(card, 4 * (j->matrix->groups + 1), NULL, &s->first_shares, error));
    for (int i = 0; i < parts; i++) {
        int32_t count = firsts[i + 1] - firsts[i];
        if (count)
            CUDA(swr_launch_cut(swr_card_grid(card, count + 1), s, starts[i].slice, starts[i + 1].slice,
                                firsts[i], count));
    }
    CUDA(swr_launch_first_shares(swr_card_grid(card, j->matrix->groups + 1), s, firsts[parts]));
    return SWR_OK;
}

static swr_status read_loops(builder *j, swr_error *error) {
    swr_matrix *matrix = j->matrix;
    unsigned share;
    TRY(swr_card_read(j->card, &share, j->b.loops + matrix->rows, sizeof share, error));
    if (!share) return SWR_OK;
    NEW_PAGES(matrix->loops, matrix->rows);
    TRY(swr_card_read(j->card, matrix->loops, j->b.loops, 4 * (int64_t)matrix->rows, error));
    for (float *loop = matrix->loops; loop < matrix->loops + matrix->rows; loop++) {
        memcpy(&share, loop, sizeof share);
        *loop = MIN((float)share * 0x1p-31f, 1);
    }
    return SWR_OK;
}

static swr_status fill_window(builder *j, int64_t first, int64_t end, swr_error *error) {
    swr_gpu_building *b = &j->b;
    b->first_entry = first;
    b->end_entry = end;
    TRY(swr_card_memory(j->card, 4 * (end - first), NULL, &b->indices, error));
    if (b->weighted) TRY(swr_card_memory(j->card, 8 * (end - first), NULL, &b->values, error));
    if (b->lengths)
        CUDA(cudaMemsetAsync(b->lengths, 0, 4 * (size_t)b->rows * (size_t)b->slices.tiles,
                             j->card->grid.stream));
    if (b->slices.height > 1) CUDA(swr_launch_padding(swr_card_grid(j->card, end - first), b));
    return send_arcs(j, error);
}

// Entries that will be streamed are made first, as many at a time as the card holds, and taken to the host.
static swr_status fill_entries(builder *j, const swr_tuning *tuning, swr_error *error) {
    swr_own *own = j->own;
    swr_card *card = j->card;
    swr_gpu_building *b = &j->b;
    int64_t entries = j->matrix->entries, entry_bytes = b->weighted ? 12 : 4;
    int64_t passing =
        (b->slices.height == 1 ? 12 : 20 + 4 * b->sorts) * (int64_t)b->rows + entry_bytes * j->stretch_arcs;
    TRY(swr_card_memory(card, 4 * ((int64_t)b->rows + 1), NULL, &b->loops, error));
    TRY(swr_own_house_entries(own, entries, b->weighted, passing, tuning, error));
    for (int64_t first = own->resident_entries, count; first < entries; first += count) {
        int64_t at = first - own->resident_entries;
        count = MIN(entries - first, MAX(card->device.spare_bytes / entry_bytes, card->device.piece));
        TRY(fill_window(j, first, first + count, error));
        TRY(swr_card_read(card, own->indices[1] + at, b->indices, 4 * count, error));
        if (b->weighted) TRY(swr_card_read(card, own->values[1] + at, b->values, 8 * count, error));
        swr_card_free(card, b->indices);
        swr_card_free(card, b->values);
    }
    TRY(fill_window(j, 0, own->resident_entries, error));
    own->indices[0] = b->indices;
    own->values[0] = b->values;
    return read_loops(j, error);
}

swr_status swr_own_lay_out(swr_own *own, swr_matrix *matrix, const swr_device_settings *settings,
                           swr_error *error) {
    PHASE("layout");
    swr_card *card = &own->card;
    const swr_csr *in = matrix->borrowed;
    int tiles = (int)MAX(matrix->tiles_across, 1);
    bool sorts = matrix->kind == SWR_LAYOUT_SELL || matrix->kind == SWR_LAYOUT_TILES;
    if (sorts && matrix->rows < FEWEST_ROWS_TO_DEAL)
        matrix->long_limit = MIN(matrix->long_limit, LONG_AMONG_FEW);
    builder j = {own,
                 card,
                 matrix,
                 {{matrix->height, tiles, matrix->long_limit},
                  sorts,
                  in->weights != NULL,
                  matrix->rows >= FEWEST_ROWS_TO_DEAL,
                  matrix->rows,
                  matrix->columns,
                  (int32_t)swr_divide_up(matrix->columns, tiles),
                  sorts ? swr_bit_length((uint64_t)matrix->long_limit + 1) : 1},
                 .stretch_arcs = card->stage_bytes / (in->weights ? 12 : 4)};
    TRY(swr_card_memory(card, 4 * j.stretch_arcs, NULL, &j.stretch.columns, error));
    if (in->weights) TRY(swr_card_memory(card, 8 * j.stretch_arcs, NULL, &j.stretch.weights, error));
    TRY(assign_slots(&j, settings->order, error));
    if (tiles > 1) TRY(order_tiles(&j, error));
    swr_card_free_sorting(card, &card->sorting);
    TRY(measure_slices(&j, error));
    TRY(cut_shares(&j, error));
    own->slices = j.b.slices;
    TRY(fill_entries(&j, &settings->tuning, error));
    const void *spent[] = {
        j.stretch.columns, j.stretch.weights, j.b.out_weight,  j.b.node_of_slot,
        j.b.lengths,       j.b.loops,         j.b.long_counts, matrix->height > 1 ? j.b.in_offsets : NULL};
    for (int i = 0; i < COUNT_OF(spent); i++) swr_card_free(card, (void *)spent[i]);
    matrix->borrowed = NULL;
    return SWR_OK;
}
