// Cache tiles. All the rows of a colour are summed before any is finished, so Gauss-Seidel needs no stale
// copy.
ALWAYS_INLINE void OWN(add_tile_entry)(const context *c, const REAL *scores, int64_t at, bool batch,
                                       bool valued, REAL *sums) {
    uint32_t entry = (uint32_t)c->indices[at];
    int64_t row = entry >> SWR_TILE_BITS, column = (uint16_t)entry;
    REAL value = valued ? c->values[at] : 1;
    if (batch)
        EACH_PART((pack *)sums)[row].parts[part] += OWN(load)(scores, column * WIDTH, part) * value;
    else
        sums[row] += scores[column] * value;
}

ALWAYS_INLINE void OWN(sum_tile)(const context *c, const REAL *scores, int64_t at, int64_t end, bool batch,
                                 bool valued, REAL *sums) {
    // The columns rise too unevenly for the hardware prefetcher. In a dense tile ours keeps pace with them;
    // in a sparse one it follows the entries.
    const int64_t lanes = batch ? WIDTH : 1, line = 64 / sizeof(REAL), ahead = 64;
    int64_t stride = end > at ? (lanes << (SWR_TILE_BITS + 8 + 2)) / (end - at) : 0;
    if (stride <= line << 8) {
        for (int64_t position = (ahead * line) << 8; at + 4 <= end; at += 4, position += stride) {
            __builtin_prefetch(scores + (position >> 8));
#pragma GCC unroll 4
            for (int i = 0; i < 4; i++) OWN(add_tile_entry)(c, scores, at + i, batch, valued, sums);
        }
    }
#pragma GCC unroll 2
    for (; at + ahead < end; at++) {
        __builtin_prefetch(scores + (uint16_t)c->indices[at + ahead] * lanes);
        OWN(add_tile_entry)(c, scores, at, batch, valued, sums);
    }
    for (; at < end; at++) OWN(add_tile_entry)(c, scores, at, batch, valued, sums);
}

ALWAYS_INLINE void OWN(sum_band)(const context *c, const swr_matrix *matrix, int64_t band, int64_t first_tile,
                                 int64_t end_tile, bool batch, REAL *sums) {
    const int64_t *offsets = matrix->offsets + band * matrix->tiles_across, lanes = batch ? WIDTH : 1;
    int64_t count = swr_round_up(matrix->band_rows[band + 1] - matrix->band_rows[band], WIDTH) * lanes;
    if (first_tile == 0) memset(sums, 0, (size_t)count * sizeof(REAL));
    // In order, they come back into the cache far faster than the arcs would bring them.
    for (int64_t at = 0; first_tile && at < count; at += 64 / sizeof(REAL)) (void)((volatile REAL *)sums)[at];
    for (int64_t tile = first_tile; tile < end_tile; tile++) {
        const REAL *scores = c->scaled + (tile << SWR_TILE_BITS) * lanes;
        if (c->values)
            OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, true, sums);
        else
            OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, false, sums);
    }
}

static void OWN(sum_tiles)(const swr_pass *pass, const swr_block_view *block, int64_t first_tile,
                           int64_t end_tile) {
    const swr_matrix *matrix = pass->matrix;
    const context c = {.scaled = pass->scaled,
                       .values = block->values,
                       .indices = block->indices,
                       .keep = UINT32_MAX},
                  shared = c;
    int lanes = pass->step->in->lanes;
    OWN(long_rows) long_rows = OWN(find_long_rows)(matrix, block);
    for (int64_t band = matrix->blocks.groups[block->number]; band < matrix->blocks.groups[block->number + 1];
         band++) {
        REAL *sums = (REAL *)pass->sums + (int64_t)matrix->band_rows[band] * lanes;
        if (lanes > 1)
            OWN(sum_band)(&c, matrix, band, first_tile, end_tile, true, sums);
        else
            OWN(sum_band)(&c, matrix, band, first_tile, end_tile, false, sums);
        if (end_tile == matrix->tiles_across) OWN(sum_long_rows)
        (&shared, &long_rows, matrix->band_rows[band], matrix->band_rows[band + 1], lanes > 1, sums);
    }
}

ALWAYS_INLINE void OWN(finish_tiles)(const context *c, const pack *sums, int64_t row, int64_t end, bool batch,
                                     bool in_place, tally *t) {
    for (; row < end; row += batch ? 1 : WIDTH)
        OWN(finish)(c, row, batch, in_place, sums[batch ? row : row / WIDTH], t);
}
