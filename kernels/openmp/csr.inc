// The graph's own rows, in true Gauss-Seidel order. Their indices have no marks, so the sweep works out which
// scores are stale.
typedef struct {
    const int64_t *offsets;
    swr_block_rows rows;
    int64_t stale;
} OWN(csr_block);

ALWAYS_INLINE int64_t OWN(csr_slot)(const context *c, const OWN(csr_block) * b, int64_t entry,
                                    bool in_place) {
    int32_t slot = c->indices[entry];
    return in_place ? slot + (-(int64_t)swr_is_stale(b->rows, slot) & b->stale) : slot;
}

// A row's end is a branch that is mostly mispredicted, and reads that miss the cache would wait for it. So
// the slots of the next entries are worked out together, and their scores fetched, in loops that know no
// rows.
typedef struct {
    int64_t first, end, limit; // in entries; the last is the strip's end
    uint32_t slots[SWR_CPU_PIECE];
} OWN(look_ahead);

static __attribute__((noinline)) void OWN(look_further)(const context *c, const OWN(csr_block) * block,
                                                        OWN(look_ahead) *restrict ahead, int64_t at,
                                                        bool in_place) {
    const OWN(csr_block) b = *block;
    const int32_t *indices = c->indices + at;
    const REAL *scaled = c->scaled;
    uint32_t stale = in_place ? (uint32_t)b.stale : 0;
    int64_t count = MIN(SWR_CPU_PIECE, ahead->limit - at);
    ahead->first = at;
    ahead->end = at + count;
    for (int64_t i = 0; i < count; i++)
        ahead->slots[i] = (uint32_t)indices[i] + (swr_is_stale(b.rows, indices[i]) ? stale : 0);
#pragma GCC unroll 8
    for (int64_t i = 0; i < count; i++) __builtin_prefetch(scaled + ahead->slots[i]);
}

ALWAYS_INLINE REAL OWN(sum_piece)(const context *c, const OWN(csr_block) * b, OWN(look_ahead) * ahead,
                                  int64_t at, int64_t end, bool in_place, bool valued) {
    if (end > ahead->end) OWN(look_further)(c, b, ahead, at, in_place);
    const uint32_t *slots = ahead->slots + (at - ahead->first);
    REAL even = 0, odd = 0;
    for (; at + 2 <= end; at += 2, slots += 2) {
        even += c->scaled[slots[0]] * (valued ? c->values[at] : 1);
        odd += c->scaled[slots[1]] * (valued ? c->values[at + 1] : 1);
    }
    if (at < end) even += c->scaled[slots[0]] * (valued ? c->values[at] : 1);
    return even + odd;
}

ALWAYS_INLINE REAL OWN(sum_csr_row)(const context *c, const OWN(csr_block) * b, OWN(look_ahead) * ahead,
                                    int64_t row, bool in_place, bool valued) {
    enum { SHORT = 32 };
    int64_t at = b->offsets[row], end = b->offsets[row + 1];
    if (__builtin_expect(end - at <= SHORT, 1)) return OWN(sum_piece)(c, b, ahead, at, end, in_place, valued);
    swr_sum sum = {0};
    for (; at < end; at += SHORT)
        swr_sum_add(&sum, OWN(sum_piece)(c, b, ahead, at, MIN(at + SHORT, end), in_place, valued));
    return (REAL)swr_sum_value(sum);
}

// Short rows cost their branches, not their arithmetic, so they are summed in a loop that does nothing else.
ALWAYS_INLINE void OWN(sweep_csr)(const context *c, const OWN(csr_block) * b, int64_t first, int64_t end,
                                  bool in_place, bool valued, tally *t) {
    union {
        pack all[SWR_STRIP_ROWS / WIDTH];
        REAL each[SWR_STRIP_ROWS];
    } old, slopes, results;
    OWN(look_ahead) ahead;
    ahead.first = ahead.end = b->offsets[first];
    ahead.limit = b->offsets[end];
    for (int64_t i = 0; first + i * WIDTH < end; i++) {
        OWN(line) line = OWN(prepare)(c, first + i * WIDTH, false, in_place);
        old.all[i] = line.old;
        slopes.all[i] = line.slope;
        results.all[i] = line.rest;
    }
    for (int64_t i = 0; first + i < end; i++) {
        results.each[i] += slopes.each[i] * OWN(sum_csr_row)(c, b, &ahead, first + i, in_place, valued);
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
