// The graph's own rows, in true Gauss-Seidel order. Their indices have no marks, so the sweep works out which
// scores are stale.
typedef struct {
    const int64_t *offsets;
    swr_block_rows rows;
    int64_t stale;
    int64_t end;   // of its entries
    uint32_t zero; // a slot that holds that
} OWN(csr_block);

ALWAYS_INLINE int64_t OWN(csr_slot)(const context *c, const OWN(csr_block) * b, int64_t entry,
                                    bool in_place) {
    int32_t slot = c->indices[entry];
    return in_place ? slot + (-(int64_t)swr_is_stale(b->rows, slot) & b->stale) : slot;
}

// A row's end is a branch that is mostly mispredicted. So entries are taken a few at once, and those past the
// end read the slot that holds zero: most rows then take one step. Reads that miss the cache are started
// early.
ALWAYS_INLINE REAL OWN(sum_piece)(const context *c, const OWN(csr_block) * b, int64_t at, int64_t end,
                                  bool in_place, bool valued) {
    enum { STEP = 4, AHEAD = 48 };
    typedef uint32_t slots __attribute__((vector_size(4 * STEP)));
    typedef int32_t counts __attribute__((vector_size(4 * STEP)));
    REAL even = 0, odd = 0;
    if (__builtin_expect(end + STEP + AHEAD > b->end, 0)) {
        for (; at < end; at++)
            even += c->scaled[OWN(csr_slot)(c, b, at, in_place)] * (valued ? c->values[at] : 1);
        return even;
    }
    counts left = (int32_t)(end - at) - (counts){0, 1, 2, 3};
    do {
        slots own;
        memcpy(&own, c->indices + at, sizeof own);
        if (in_place)
            own += (slots)((own - b->rows.colour_first < b->rows.colour_count) &
                           (own - b->rows.near_first >= b->rows.near_count)) &
                   (uint32_t)b->stale;
        own = ((own ^ b->zero) & (slots)(left > 0)) ^ b->zero;
#pragma GCC unroll 4
        for (int i = 0; i < STEP; i++) {
            __builtin_prefetch(c->scaled + c->indices[at + AHEAD + i]);
            *(i % 2 ? &odd : &even) += c->scaled[own[i]] * (valued ? c->values[at + i] : 1);
        }
        left -= STEP;
    } while ((at += STEP) < end);
    return even + odd;
}

ALWAYS_INLINE REAL OWN(sum_csr_row)(const context *c, const OWN(csr_block) * b, int64_t row, bool in_place,
                                    bool valued) {
    enum { SHORT = 128 };
    int64_t at = b->offsets[row], end = b->offsets[row + 1];
    if (__builtin_expect(end - at <= SHORT, 1)) return OWN(sum_piece)(c, b, at, end, in_place, valued);
    swr_sum sum = {0};
    for (; at < end; at += SHORT)
        swr_sum_add(&sum, OWN(sum_piece)(c, b, at, MIN(at + SHORT, end), in_place, valued));
    return (REAL)swr_sum_value(sum);
}

// Short rows cost their branches, not their arithmetic, so they are summed in a loop that does nothing else.
ALWAYS_INLINE void OWN(sweep_csr)(const context *c, const OWN(csr_block) * b, int64_t first, int64_t end,
                                  bool in_place, bool valued, tally *t) {
    union {
        pack all[SWR_STRIP_ROWS / WIDTH];
        REAL each[SWR_STRIP_ROWS];
    } old, slopes, results;
    for (int64_t i = 0; first + i * WIDTH < end; i++) {
        OWN(line) line = OWN(prepare)(c, first + i * WIDTH, false, in_place);
        old.all[i] = line.old;
        slopes.all[i] = line.slope;
        results.all[i] = line.rest;
    }
    for (int64_t i = 0; first + i < end; i++) {
        results.each[i] += slopes.each[i] * OWN(sum_csr_row)(c, b, first + i, in_place, valued);
        if (in_place) c->next[first + i] = results.each[i] * c->scale[first + i];
    }
    for (int64_t i = 0; first + i * WIDTH < end; i++)
        OWN(commit)(c, first + i * WIDTH, false, old.all[i], results.all[i], t);
}

ALWAYS_INLINE void OWN(sweep_batch_csr)(const context *c, const OWN(csr_block) * b, int64_t row, int64_t end,
                                        bool in_place, tally *t) {
    for (; row < end; row++) {
        pack sum = {0}, piece = {0};
        for (int64_t at = b->offsets[row], row_end = b->offsets[row + 1]; at < row_end;) {
            for (int64_t stop = MIN(at + SWR_CPU_PIECE, row_end); at < stop; at++)
                OWN(add_to_batch)(c, at, OWN(csr_slot)(c, b, at, in_place), &piece);
            piece = OWN(add_piece)(&sum, piece);
        }
        OWN(finish)(c, row, true, in_place, sum, t);
    }
}
