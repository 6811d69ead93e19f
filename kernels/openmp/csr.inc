// The graph's own rows. Their indices have no marks, so Gauss-Seidel works out which scores are stale.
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

ALWAYS_INLINE REAL OWN(sum_piece)(const context *c, const OWN(csr_block) * b, int64_t at, int64_t end,
                                  bool in_place, bool valued) {
    REAL sum = 0;
#pragma GCC unroll 1
    for (; at < end; at++) sum += c->scaled[OWN(csr_slot)(c, b, at, in_place)] * (valued ? c->values[at] : 1);
    return sum;
}

ALWAYS_INLINE REAL OWN(sum_csr_row)(const context *c, const OWN(csr_block) * b, int64_t row, bool in_place,
                                    bool valued) {
    enum { SHORT = 32 };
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
