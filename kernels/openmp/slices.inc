// ELL and sliced ELL. For one problem, a pack is a slice; for a batch, it is a row.
ALWAYS_INLINE void OWN(sweep_slices)(const context *c, const context *shared, const int64_t *offsets,
                                     OWN(long_rows) * long_rows, int64_t row, int64_t end, bool in_place,
                                     bool valued, tally *t) {
    for (offsets += row / WIDTH; row < end; row += WIDTH, offsets++) {
        pack sum = {0};
        for (int64_t at = offsets[0], stop = offsets[1]; at < stop; at += WIDTH)
            OWN(add_entries)(c, at, valued, in_place ? UINT32_MAX : c->keep, &sum);
        if (__builtin_expect(OWN(has_long_row)(long_rows, row + WIDTH), 0)) {
            pack all = sum;
            OWN(sum_long_rows)(shared, long_rows, row, row + WIDTH, false, (REAL *)&all);
            sum = all;
        }
        OWN(finish)(c, row, false, in_place, sum, t);
    }
}

ALWAYS_INLINE void OWN(sweep_batch_slices)(const context *c, const context *shared, const int64_t *offsets,
                                           OWN(long_rows) * long_rows, int64_t row, int64_t end,
                                           bool in_place, tally *t) {
    for (; row < end; row++) {
        pack sum = {0};
        for (int64_t at = offsets[(uint64_t)row / WIDTH] + (int64_t)((uint64_t)row % WIDTH),
                     stop = offsets[(uint64_t)row / WIDTH + 1];
             at < stop; at += WIDTH)
            OWN(add_to_batch)(c, at, (uint32_t)c->indices[at] & c->keep, &sum);
        if (__builtin_expect(OWN(has_long_row)(long_rows, row + 1), 0)) {
            pack all;
            OWN(sum_long_rows)(shared, long_rows, row, row + 1, true, (REAL *)&all);
            sum = all;
        }
        OWN(finish)(c, row, true, in_place, sum, t);
    }
}
