// The pull sweep. A layout sums a slice of rows; one fused step then adds the teleport, stores the score
// and its pre-divided copy, and takes the change and the dangling mass.
//
// Gauss-Seidel reads the new copy of any row that this thread has done, and the old copy of all others, so
// the result does not depend on the threads' timing. The copies are `shift` apart, so choosing is an
// addition.
#define context OWN(context)
#define tally OWN(tally)

typedef struct {
    const REAL *in, *scale, *scaled, *values, *terms[2], *residual, *relax;
    REAL *out, *next;
    const int32_t *indices;
    int64_t rows, fresh_from, shift, long_limit;
    int term_count;
    bool keep_dangling;
    REAL damping;
    pack factors[2];
} context;

typedef struct {
    pack change, mass, total;
} tally;

// The pack at `row` is slope * sum + rest.
ALWAYS_INLINE void OWN(prepare)(const context *c, int64_t row, bool batch, pack *slope, pack *rest) {
    int64_t at = batch ? row * WIDTH : row;
    EACH_PART {
        vec x = OWN(load)(c->in, at, part), y = c->residual ? OWN(load)(c->residual, at, part) : (vec){0},
            factor = OWN(splat)(c->damping);
        for (int i = 0; i < 2; i++)
            if (i < c->term_count)
                y += c->terms[i] ? c->factors[i].parts[part] * OWN(load)(c->terms[i], at, part)
                                 : c->factors[i].parts[part];
        if (c->keep_dangling)
            y += OWN(keep)(factor * x,
                           (batch ? OWN(splat)(c->scale[row]) : OWN(load)(c->scale, row, part)) < 0);
        if (c->relax) {
            vec relax = batch ? OWN(splat)(c->relax[row]) : OWN(load)(c->relax, row, part);
            factor *= relax;
            y = relax * y + (1 - relax) * x;
        }
        slope->parts[part] = factor;
        rest->parts[part] = y;
    }
}

// Slots past the rows keep what they have.
ALWAYS_INLINE OWN(bits) OWN(live)(const context *c, int64_t row, int part) {
    vec lane = {0};
    // NOLINTNEXTLINE(bugprone-integer-division): the lanes divide exactly
    for (int i = 0; i < VECTOR_LANES; i++) lane[i] = (REAL)(part * VECTOR_LANES + i);
    return lane < (REAL)MAX(c->rows - row, 0);
}

ALWAYS_INLINE void OWN(commit)(const context *c, int64_t row, bool batch, pack result, tally *t) {
    int64_t at = batch ? row * WIDTH : row;
    EACH_PART {
        vec x = OWN(load)(c->in, at, part), y = result.parts[part], counted = y;
        vec scale = batch ? OWN(splat)(c->scale[row]) : OWN(load)(c->scale, row, part);
        if (!batch && __builtin_expect(row + WIDTH > c->rows, 0)) {
            counted = OWN(keep)(y, OWN(live)(c, row, part));
            y = counted + OWN(keep)(x, ~OWN(live)(c, row, part));
        }
        OWN(store)(c->out, at, part, y);
        OWN(store)(c->next, at, part, y * scale);
        t->change.parts[part] += OWN(magnitude)(y - x);
        t->mass.parts[part] += OWN(keep)(counted, scale < 0);
        t->total.parts[part] += counted;
    }
}

ALWAYS_INLINE void OWN(finish)(const context *c, int64_t row, bool batch, pack sum, tally *t) {
    pack slope, rest;
    OWN(prepare)(c, row, batch, &slope, &rest);
    EACH_PART rest.parts[part] += slope.parts[part] * sum.parts[part];
    OWN(commit)(c, row, batch, rest, t);
}

ALWAYS_INLINE void OWN(flush)(tally *t, bool batch, swr_partial *partial) {
    swr_lanes mass = {{0}};
    OWN(collect)(t->change, batch, &partial->change);
    OWN(collect)(t->total, batch, &partial->total);
    OWN(collect)(t->mass, batch, &mass);
    for (int lane = 0; lane < (batch ? WIDTH : 1); lane++) swr_sum_add(&partial->mass[lane], mass.lane[lane]);
    *t = (tally){0};
}

// `fresh` is how many rows from `fresh_from` on have their new copy; a constant 0 without Gauss-Seidel.
ALWAYS_INLINE int64_t OWN(source)(const context *c, int64_t entry, int32_t fresh) {
    int32_t column = c->indices[entry];
    return column + (-(int64_t)((uint32_t)(column - c->fresh_from) < (uint32_t)fresh) & c->shift);
}

// Adds WIDTH consecutive entries, each to its own lane.
ALWAYS_INLINE void OWN(add_entries)(const context *c, int64_t entry, int32_t fresh, bool seidel, pack *sum) {
    EACH_PART {
        OWN(slots) columns = ((const OWN(slots) *)(c->indices + entry))[part];
        if (seidel)
            columns += (columns >= (int32_t)c->fresh_from) & (columns < (int32_t)c->fresh_from + fresh) &
                       (int32_t)c->shift;
        vec scores = OWN(gather)(c->scaled, columns);
        sum->parts[part] += c->values ? scores * OWN(load)(c->values, entry, part) : scores;
    }
}

// Adds one entry to every lane of a batch.
ALWAYS_INLINE void OWN(add_entry)(const context *c, int64_t entry, int32_t fresh, pack *sum) {
    int64_t at = OWN(source)(c, entry, fresh) * WIDTH;
    EACH_PART sum->parts[part] +=
        c->values ? OWN(load)(c->scaled, at, part) * c->values[entry] : OWN(load)(c->scaled, at, part);
}

ALWAYS_INLINE REAL OWN(sum_short)(const context *c, int64_t at, int64_t end, int32_t fresh, bool seidel) {
    REAL sum = 0;
    if (end - at >= WIDTH) {
        pack wide = {0};
        for (; at + WIDTH <= end; at += WIDTH) OWN(add_entries)(c, at, fresh, seidel, &wide);
        sum = OWN(sum_across)(wide);
    }
    for (; at < end; at++) sum += c->scaled[OWN(source)(c, at, fresh)] * (c->values ? c->values[at] : 1);
    return sum;
}

// A row of any length. Its pieces are added with compensation, so the rounding does not grow with it.
ALWAYS_INLINE REAL OWN(sum_row)(const context *c, int64_t at, int64_t end, int32_t fresh, bool seidel) {
    if (end - at <= SWR_CPU_PIECE) return OWN(sum_short)(c, at, end, fresh, seidel);
    swr_sum sum = {0};
    for (; at < end; at += SWR_CPU_PIECE)
        swr_sum_add(&sum, OWN(sum_short)(c, at, MIN(at + SWR_CPU_PIECE, end), fresh, seidel));
    return (REAL)swr_sum_value(sum);
}

ALWAYS_INLINE pack OWN(sum_batch_row)(const context *c, int64_t at, int64_t end, int32_t fresh) {
    pack sum = {0}, lost = {0};
    while (at < end) {
        pack even = lost, odd = {0};
        int64_t stop = MIN(at + SWR_CPU_PIECE, end);
        for (; at + 2 <= stop; at += 2) {
            OWN(add_entry)(c, at, fresh, &even);
            OWN(add_entry)(c, at + 1, fresh, &odd);
        }
        if (at < stop) OWN(add_entry)(c, at++, fresh, &even);
        EACH_PART {
            vec piece = even.parts[part] + odd.parts[part], larger = sum.parts[part] + piece;
            lost.parts[part] = piece - (larger - sum.parts[part]);
            sum.parts[part] = larger;
        }
    }
    return sum;
}

ALWAYS_INLINE REAL OWN(sum_blocks)(const context *c, const swr_column_block *block, int64_t count,
                                   int32_t fresh) {
    OWN(bits) lane_bits = {0};
    for (int i = 0; i < VECTOR_LANES; i++) lane_bits[i] = 1 << i;
    swr_sum total = {0};
    for (const swr_column_block *end = block + count; block < end;) {
        pack sum = {0};
        for (const swr_column_block *stop = block + MIN(end - block, SWR_CPU_PIECE / 2); block < stop;
             block++) {
            int64_t at = block->first +
                         (-(int64_t)((uint32_t)(block->first - c->fresh_from) < (uint32_t)(fresh & -WIDTH)) &
                          c->shift);
            EACH_PART {
                OWN(bits) bits = lane_bits << part * VECTOR_LANES;
                sum.parts[part] += OWN(keep)(OWN(load)(c->scaled, at, part), (bits & block->mask) == bits);
            }
        }
        if (count <= SWR_CPU_PIECE / 2) return OWN(sum_across)(sum);
        swr_sum_add(&total, OWN(sum_across)(sum));
    }
    return (REAL)swr_sum_value(total);
}

static __attribute__((noinline)) REAL OWN(sum_long_row)(const context *c, const swr_column_block **runs,
                                                        int64_t at, int64_t end, int32_t fresh) {
    int64_t blocks = *runs ? (*runs)++->first : 0;
    if (!blocks) return fresh ? OWN(sum_row)(c, at, end, fresh, true) : OWN(sum_row)(c, at, end, 0, false);
    *runs += blocks;
    return OWN(sum_blocks)(c, *runs - blocks, blocks, fresh);
}

// Short rows cost their branches, not their arithmetic, so they are summed in a loop that does nothing else.
ALWAYS_INLINE void OWN(sum_csr_rows)(const context *c, const context *shared, const int64_t *offsets,
                                     const swr_column_block **runs, int64_t first, int64_t count, bool seidel,
                                     bool valued, const REAL *slopes, REAL *results) {
    for (int64_t i = 0, at = offsets[first]; i < count; i++) {
        int64_t row = first + i, end = offsets[row + 1];
        int32_t fresh = seidel ? (int32_t)(row - c->fresh_from) : 0;
        REAL sum = 0;
        if (__builtin_expect(end - at > c->long_limit, 0)) {
            sum = OWN(sum_long_row)(shared, runs, at, end, fresh);
            at = end;
        }
#pragma GCC unroll 1
        for (; at < end; at++) sum += c->scaled[OWN(source)(c, at, fresh)] * (valued ? c->values[at] : 1);
        results[i] += slopes[i] * sum;
        if (seidel) c->next[row] = results[i] * c->scale[row];
    }
}

ALWAYS_INLINE void OWN(sweep_csr)(const context *c, const context *shared, const int64_t *offsets,
                                  const swr_column_block **runs, int64_t row, int64_t end, bool batch,
                                  bool seidel, tally *t) {
    for (; batch && row < end; row++) OWN(finish)
    (c, row, true,
     OWN(sum_batch_row)(c, offsets[row], offsets[row + 1], seidel ? (int32_t)(row - c->fresh_from) : 0), t);
    if (row >= end) return;
    union {
        pack all[SWR_STRIP_ROWS / WIDTH];
        REAL each[SWR_STRIP_ROWS];
    } slopes, results;
    for (int64_t i = 0; row + i * WIDTH < end; i++)
        OWN(prepare)(c, row + i * WIDTH, false, &slopes.all[i], &results.all[i]);
    if (c->values)
        OWN(sum_csr_rows)(c, shared, offsets, runs, row, end - row, seidel, true, slopes.each, results.each);
    else
        OWN(sum_csr_rows)(c, shared, offsets, runs, row, end - row, seidel, false, slopes.each, results.each);
    for (int64_t i = 0; row + i * WIDTH < end; i++) OWN(commit)(c, row + i * WIDTH, false, results.all[i], t);
}

// Fills in the sums of the long rows in [first, end). The cursor runs through all long rows in order.
ALWAYS_INLINE void OWN(sum_long_rows)(const context *c, const swr_matrix *matrix, int64_t *cursor,
                                      const swr_column_block **runs, int64_t first, int64_t end,
                                      int32_t fresh, bool batch, REAL *sums) {
    for (; *cursor < matrix->long_count && matrix->long_rows[*cursor].row < end; ++*cursor) {
        swr_long_row row = matrix->long_rows[*cursor];
        if (batch)
            ((pack *)sums)[row.row - first] = OWN(sum_batch_row)(c, row.begin, row.end, fresh);
        else
            sums[row.row - first] = OWN(sum_long_row)(c, runs, row.begin, row.end, fresh);
    }
}

ALWAYS_INLINE void OWN(sweep_slices)(const context *c, const context *shared, const swr_matrix *matrix,
                                     int64_t *cursor, const swr_column_block **runs, int64_t row, int64_t end,
                                     bool batch, bool seidel, tally *t) {
    for (const int64_t *offsets = matrix->offsets + row / WIDTH; row < end; row += WIDTH, offsets++) {
        int32_t fresh = seidel ? (int32_t)(row - c->fresh_from) : 0;
        int64_t at = offsets[0], stop = offsets[1];
        bool long_rows = *cursor < matrix->long_count && matrix->long_rows[*cursor].row < row + WIDTH;
        pack sums[1];
        if (!batch) {
            pack sum = {0};
            for (; at < stop; at += WIDTH) OWN(add_entries)(c, at, fresh, seidel, &sum);
            if (long_rows) {
                sums[0] = sum;
                OWN(sum_long_rows)
                (shared, matrix, cursor, runs, row, row + WIDTH, fresh, false, (REAL *)sums);
                sum = sums[0];
            }
            OWN(finish)(c, row, false, sum, t);
            continue;
        }
        for (int i = 0; i < MIN(WIDTH, end - row); i++, fresh += seidel) {
            pack sum = {0};
            for (int64_t entry = at + i; entry < stop; entry += WIDTH) OWN(add_entry)(c, entry, fresh, &sum);
            if (long_rows) {
                sums[0] = sum;
                OWN(sum_long_rows)(c, matrix, cursor, runs, row + i, row + i + 1, fresh, true, (REAL *)sums);
                sum = sums[0];
            }
            OWN(finish)(c, row + i, true, sum, t);
        }
    }
}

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

ALWAYS_INLINE void OWN(sum_band)(const context *c, const swr_matrix *matrix, const swr_chunk *chunk,
                                 bool batch, bool seidel) {
    int64_t first = matrix->band_rows[chunk->first_group], end = matrix->band_rows[chunk->end_group],
            lanes = batch ? WIDTH : 1;
    const int64_t *offsets = matrix->offsets + chunk->first_group * matrix->tiles_across;
    REAL *sums = chunk->sums;
    int64_t count = swr_round_up(end - first, WIDTH) * lanes;
    if (chunk->first_tile == 0) memset(sums, 0, (size_t)count * sizeof(REAL));
    // In order, they come back into the cache far faster than the arcs would bring them.
    for (int64_t at = 0; chunk->first_tile && at < count; at += 64 / sizeof(REAL))
        (void)((volatile REAL *)sums)[at];
    for (int64_t tile = chunk->first_tile; tile < chunk->end_tile; tile++) {
        int64_t column = tile << SWR_TILE_BITS;
        bool fresh = seidel && column >= c->fresh_from && column + (1 << SWR_TILE_BITS) <= first;
        const REAL *scores = (fresh ? c->next : c->scaled) + column * lanes;
        if (c->values)
            OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, true, sums);
        else
            OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, false, sums);
    }
}

ALWAYS_INLINE void OWN(sweep_chunk)(const context *shared, const swr_matrix *matrix, const swr_chunk *chunk,
                                    swr_layout kind, bool batch, bool seidel, swr_partial *partial) {
    const context own = *shared, *c = &own;
    int64_t first = swr_group_row(matrix, chunk->first_group), end = swr_group_row(matrix, chunk->end_group);
    int64_t cursor = kind == SWR_LAYOUT_CSR ? 0 : swr_first_long_row(matrix, first);
    tally t = {0};
    const swr_column_block *runs = chunk->runs;
    if (kind == SWR_LAYOUT_TILES) {
        OWN(sum_band)(c, matrix, chunk, batch, seidel);
        if (chunk->end_tile < matrix->tiles_across) return;
        OWN(sum_long_rows)
        (shared, matrix, &cursor, &runs, first, end, seidel ? (int32_t)(first - c->fresh_from) : 0, batch,
         chunk->sums);
    }
    for (int64_t row = first; row < end; OWN(flush)(&t, batch, partial)) {
        int64_t stop = MIN(row + SWR_STRIP_ROWS, end);
        if (kind == SWR_LAYOUT_CSR)
            OWN(sweep_csr)(c, shared, matrix->offsets, &runs, row, stop, batch, seidel, &t);
        if (kind == SWR_LAYOUT_SELL)
            OWN(sweep_slices)(c, shared, matrix, &cursor, &runs, row, stop, batch, seidel, &t);
        for (; kind == SWR_LAYOUT_TILES && row < stop; row += batch ? 1 : WIDTH) OWN(finish)
        (c, row, batch, ((const pack *)chunk->sums)[batch ? row - first : (row - first) / WIDTH], &t);
        row = stop;
    }
}

// Each case is compiled on its own, with its choices as constants.
#define SWEEP_CASE(name, kind, batch, seidel)                                                                \
    static __attribute__((noinline)) void OWN(name)(const context *c, const swr_matrix *matrix,              \
                                                    const swr_chunk *chunk, swr_partial *partial) {          \
        OWN(sweep_chunk)(c, matrix, chunk, kind, batch, seidel, partial);                                    \
    }
SWEEP_CASE(csr_plain, SWR_LAYOUT_CSR, false, false)
SWEEP_CASE(csr_seidel, SWR_LAYOUT_CSR, false, true)
SWEEP_CASE(csr_batch, SWR_LAYOUT_CSR, true, chunk->fresh_from >= 0)
SWEEP_CASE(slices_plain, SWR_LAYOUT_SELL, false, false)
SWEEP_CASE(slices_seidel, SWR_LAYOUT_SELL, false, true)
SWEEP_CASE(slices_batch, SWR_LAYOUT_SELL, true, chunk->fresh_from >= 0)
SWEEP_CASE(tiles_single, SWR_LAYOUT_TILES, false, chunk->fresh_from >= 0)
SWEEP_CASE(tiles_batch, SWR_LAYOUT_TILES, true, chunk->fresh_from >= 0)

static void OWN(sweep)(const swr_pass *pass, const swr_chunk *chunk, swr_partial *partial) {
    const swr_step *step = pass->step;
    const swr_matrix *matrix = pass->matrix;
    bool batch = step->in->lanes > 1, seidel = chunk->fresh_from >= 0;
    context c = {.in = pass->in,
                 .scale = pass->scale,
                 .scaled = pass->scaled,
                 .values = chunk->values,
                 .residual = step->residual ? step->residual->data : NULL,
                 .relax = step->relax ? step->relax->data : NULL,
                 .out = step->out->data,
                 .next = (REAL *)pass->scaled + pass->shift * step->in->lanes,
                 .indices = chunk->indices,
                 .rows = matrix->rows,
                 .fresh_from = MAX(chunk->fresh_from, 0),
                 .shift = pass->shift,
                 .long_limit = matrix->long_limit,
                 .term_count = step->term_count,
                 .keep_dangling = step->keep_dangling,
                 .damping = (REAL)step->damping};
    for (int i = 0; i < step->term_count; i++) {
        c.terms[i] = step->terms[i].vector ? step->terms[i].vector->data : NULL;
        c.factors[i] = OWN(spread)(&pass->factors[i], batch);
    }
    if (matrix->kind == SWR_LAYOUT_TILES)
        (batch ? OWN(tiles_batch) : OWN(tiles_single))(&c, matrix, chunk, partial);
    else if (matrix->kind == SWR_LAYOUT_CSR)
        (batch ? OWN(csr_batch) : seidel ? OWN(csr_seidel) : OWN(csr_plain))(&c, matrix, chunk, partial);
    else
        (batch    ? OWN(slices_batch)
         : seidel ? OWN(slices_seidel)
                  : OWN(slices_plain))(&c, matrix, chunk, partial);
}

static void OWN(prime)(const swr_pass *pass, int64_t first, int64_t end, swr_partial *partial) {
    bool batch = pass->step->in->lanes > 1;
    const context c = {
        .in = pass->in, .scale = pass->scale, .next = (REAL *)pass->scaled, .rows = pass->matrix->rows};
    tally t = {0};
    for (int64_t row = first; row < end; OWN(flush)(&t, batch, partial))
        for (int64_t stop = MIN(row + SWR_STRIP_ROWS, end); row < stop; row += batch ? 1 : WIDTH) EACH_PART {
                int64_t at = batch ? row * WIDTH : row;
                vec x = OWN(load)(c.in, at, part),
                    scale = batch ? OWN(splat)(c.scale[row]) : OWN(load)(c.scale, row, part);
                OWN(store)(c.next, at, part, x * scale);
                if (!batch && row + WIDTH > c.rows) x = OWN(keep)(x, OWN(live)(&c, row, part));
                t.mass.parts[part] += OWN(keep)(x, scale < 0);
                t.total.parts[part] += x;
            }
}
