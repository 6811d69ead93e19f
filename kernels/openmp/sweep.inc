// The pull sweep. A layout sums a slice of rows; one fused step then adds the teleport, stores the score
// and its pre-divided copy, and takes the change and the dangling mass.
//
// Gauss-Seidel reads the new copy of any row that this thread has done, and the old copy of all others, so
// the result does not depend on the threads' timing. The copies are `shift` apart, so choosing is an addition.
#define context OWN(context)
#define tally OWN(tally)

typedef struct {
    const REAL *in, *scale, *scaled, *values, *terms[2], *residual, *relax;
    REAL *out, *next;
    const int32_t *indices;
    int64_t rows, fresh_from, shift;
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
        vec x = OWN(load)(c->in, at, part), y = c->residual ? OWN(load)(c->residual, at, part) : (vec){0}, factor = OWN(splat)(c->damping);
        for (int i = 0; i < 2; i++)
            if (i < c->term_count) y += c->terms[i] ? c->factors[i].parts[part] * OWN(load)(c->terms[i], at, part) : c->factors[i].parts[part];
        if (c->keep_dangling) y += OWN(keep)(factor * x, (batch ? OWN(splat)(c->scale[row]) : OWN(load)(c->scale, row, part)) < 0);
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
        if (seidel) columns += (columns >= (int32_t)c->fresh_from) & (columns < (int32_t)c->fresh_from + fresh) & (int32_t)c->shift;
        vec scores = OWN(gather)(c->scaled, columns);
        sum->parts[part] += c->values ? scores * OWN(load)(c->values, entry, part) : scores;
    }
}

// Adds one entry to every lane of a batch.
ALWAYS_INLINE void OWN(add_entry)(const context *c, int64_t entry, int32_t fresh, pack *sum) {
    int64_t at = OWN(source)(c, entry, fresh) * WIDTH;
    EACH_PART sum->parts[part] += c->values ? OWN(load)(c->scaled, at, part) * c->values[entry] : OWN(load)(c->scaled, at, part);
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
    for (; at < end; at += SWR_CPU_PIECE) swr_sum_add(&sum, OWN(sum_short)(c, at, MIN(at + SWR_CPU_PIECE, end), fresh, seidel));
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

ALWAYS_INLINE void OWN(sweep_csr)(const context *c, const int64_t *offsets, int64_t row, int64_t end, bool batch, bool seidel, tally *t) {
    for (; batch && row < end; row++)
        OWN(finish)(c, row, true, OWN(sum_batch_row)(c, offsets[row], offsets[row + 1], seidel ? (int32_t)(row - c->fresh_from) : 0), t);
    for (; row < end; row += WIDTH) {
        union {
            pack all;
            REAL each[WIDTH];
        } slope, result;
        OWN(prepare)(c, row, false, &slope.all, &result.all);
        for (int64_t i = 0, own = row; i < MIN(WIDTH, end - row); i++, own++) {
            result.each[i] += slope.each[i] * OWN(sum_row)(c, offsets[own], offsets[own + 1], seidel ? (int32_t)(own - c->fresh_from) : 0, seidel);
            if (seidel) c->next[own] = result.each[i] * c->scale[own];
        }
        OWN(commit)(c, row, false, result.all, t);
    }
}

// Fills in the sums of the long rows in [first, end). The cursor runs through all long rows in order.
ALWAYS_INLINE void OWN(sum_long_rows)(const context *c, const swr_matrix *matrix, int64_t *cursor, int64_t first, int64_t end,
                                      int32_t fresh, bool batch, bool seidel, REAL *sums) {
    for (; *cursor < matrix->long_count && matrix->long_rows[*cursor].row < end; ++*cursor) {
        swr_long_row row = matrix->long_rows[*cursor];
        if (batch) ((pack *)sums)[row.row - first] = OWN(sum_batch_row)(c, row.begin, row.end, fresh);
        else sums[row.row - first] = OWN(sum_row)(c, row.begin, row.end, fresh, seidel);
    }
}

ALWAYS_INLINE void OWN(sweep_slices)(const context *c, const swr_matrix *matrix, int64_t *cursor, int64_t row,
                                     int64_t end, bool batch, bool seidel, tally *t) {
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
                OWN(sum_long_rows)(c, matrix, cursor, row, row + WIDTH, fresh, false, seidel, (REAL *)sums);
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
                OWN(sum_long_rows)(c, matrix, cursor, row + i, row + i + 1, fresh, true, seidel, (REAL *)sums);
                sum = sums[0];
            }
            OWN(finish)(c, row + i, true, sum, t);
        }
    }
}

ALWAYS_INLINE void OWN(add_tile_entry)(const context *c, const REAL *scores, int64_t at, bool batch, bool valued, REAL *sums) {
    uint32_t entry = (uint32_t)c->indices[at];
    int64_t row = entry >> SWR_TILE_BITS, column = (uint16_t)entry;
    REAL value = valued ? c->values[at] : 1;
    if (batch) EACH_PART((pack *)sums)[row].parts[part] += OWN(load)(scores, column * WIDTH, part) * value;
    else sums[row] += scores[column] * value;
}

ALWAYS_INLINE void OWN(sum_tile)(const context *c, const REAL *scores, int64_t at, int64_t end, bool batch, bool valued, REAL *sums) {
    // The columns rise too unevenly for the hardware prefetcher, so one that runs ahead is named.
    const int64_t ahead = 2048 / sizeof(REAL), lanes = batch ? WIDTH : 1;
    int64_t stride = end > at ? (lanes << (SWR_TILE_BITS + 8 + 2)) / (end - at) : 0, position = (ahead * lanes) << 8;
    if (stride > (256 / (int64_t)sizeof(REAL)) << 8) stride = 0;
    for (; at + 4 <= end; at += 4, position += stride) {
        __builtin_prefetch(scores + (position >> 8));
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) OWN(add_tile_entry)(c, scores, at + i, batch, valued, sums);
    }
    for (; at < end; at++) OWN(add_tile_entry)(c, scores, at, batch, valued, sums);
}

ALWAYS_INLINE void OWN(sum_band)(const context *c, const swr_matrix *matrix, int64_t band, int64_t *cursor, bool batch, bool seidel, REAL *sums) {
    int64_t first = matrix->band_rows[band], end = matrix->band_rows[band + 1], lanes = batch ? WIDTH : 1;
    const int64_t *offsets = matrix->offsets + band * matrix->tiles_across;
    memset(sums, 0, (size_t)(swr_round_up(end - first, WIDTH) * lanes) * sizeof(REAL));
    for (int64_t tile = 0; tile < matrix->tiles_across; tile++) {
        int64_t column = tile << SWR_TILE_BITS;
        bool fresh = seidel && column >= c->fresh_from && column + (1 << SWR_TILE_BITS) <= first;
        const REAL *scores = (fresh ? c->next : c->scaled) + column * lanes;
        if (c->values) OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, true, sums);
        else OWN(sum_tile)(c, scores, offsets[tile], offsets[tile + 1], batch, false, sums);
    }
    OWN(sum_long_rows)(c, matrix, cursor, first, end, seidel ? (int32_t)(first - c->fresh_from) : 0, batch, seidel, sums);
}

ALWAYS_INLINE void OWN(sweep_chunk)(const context *shared, const swr_matrix *matrix, const swr_chunk *chunk, swr_layout kind, bool batch,
                                    bool seidel, swr_partial *partial) {
    const context own = *shared, *c = &own;
    int64_t first = swr_group_row(matrix, chunk->first_group), end = swr_group_row(matrix, chunk->end_group);
    int64_t cursor = kind == SWR_LAYOUT_CSR ? 0 : swr_first_long_row(matrix, first);
    tally t = {0};
    if (kind == SWR_LAYOUT_TILES) OWN(sum_band)(c, matrix, chunk->first_group, &cursor, batch, seidel, chunk->sums);
    for (int64_t row = first; row < end; OWN(flush)(&t, batch, partial)) {
        int64_t stop = MIN(row + SWR_STRIP_ROWS, end);
        if (kind == SWR_LAYOUT_CSR) OWN(sweep_csr)(c, matrix->offsets, row, stop, batch, seidel, &t);
        if (kind == SWR_LAYOUT_SELL) OWN(sweep_slices)(c, matrix, &cursor, row, stop, batch, seidel, &t);
        for (; kind == SWR_LAYOUT_TILES && row < stop; row += batch ? 1 : WIDTH)
            OWN(finish)(c, row, batch, ((const pack *)chunk->sums)[batch ? row - first : (row - first) / WIDTH], &t);
        row = stop;
    }
}

// Each case is compiled on its own, with its choices as constants.
#define SWEEP_CASE(name, kind, batch, seidel) \
    static __attribute__((noinline)) void OWN(name)(const context *c, const swr_matrix *matrix, const swr_chunk *chunk, swr_partial *partial) { \
        OWN(sweep_chunk)(c, matrix, chunk, kind, batch, seidel, partial); \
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
    context c = {.in = pass->in, .scale = pass->scale, .scaled = pass->scaled, .values = chunk->values,
                 .residual = step->residual ? step->residual->data : NULL, .relax = step->relax ? step->relax->data : NULL,
                 .out = step->out->data, .next = (REAL *)pass->scaled + pass->shift * step->in->lanes, .indices = chunk->indices,
                 .rows = matrix->rows, .fresh_from = MAX(chunk->fresh_from, 0), .shift = pass->shift, .term_count = step->term_count,
                 .keep_dangling = step->keep_dangling, .damping = (REAL)step->damping};
    for (int i = 0; i < step->term_count; i++) {
        c.terms[i] = step->terms[i].vector ? step->terms[i].vector->data : NULL;
        c.factors[i] = OWN(spread)(&pass->factors[i], batch);
    }
    if (matrix->kind == SWR_LAYOUT_TILES) (batch ? OWN(tiles_batch) : OWN(tiles_single))(&c, matrix, chunk, partial);
    else if (matrix->kind == SWR_LAYOUT_CSR) (batch ? OWN(csr_batch) : seidel ? OWN(csr_seidel) : OWN(csr_plain))(&c, matrix, chunk, partial);
    else (batch ? OWN(slices_batch) : seidel ? OWN(slices_seidel) : OWN(slices_plain))(&c, matrix, chunk, partial);
}

static void OWN(prime)(const swr_pass *pass, int64_t first, int64_t end, swr_partial *partial) {
    bool batch = pass->step->in->lanes > 1;
    const context c = {.in = pass->in, .scale = pass->scale, .next = (REAL *)pass->scaled, .rows = pass->matrix->rows};
    tally t = {0};
    for (int64_t row = first; row < end; OWN(flush)(&t, batch, partial))
        for (int64_t stop = MIN(row + SWR_STRIP_ROWS, end); row < stop; row += batch ? 1 : WIDTH) EACH_PART {
                int64_t at = batch ? row * WIDTH : row;
                vec x = OWN(load)(c.in, at, part), scale = batch ? OWN(splat)(c.scale[row]) : OWN(load)(c.scale, row, part);
                OWN(store)(c.next, at, part, x * scale);
                if (!batch && row + WIDTH > c.rows) x = OWN(keep)(x, OWN(live)(&c, row, part));
                t.mass.parts[part] += OWN(keep)(x, scale < 0);
                t.total.parts[part] += x;
            }
}
