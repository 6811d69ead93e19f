// Sums of entries that follow each other. Pieces are added with compensation, so that the rounding does not
// grow with the length of a row.

// Adds WIDTH entries, each to its own lane.
ALWAYS_INLINE void OWN(add_entries)(const context *c, int64_t entry, bool valued, uint32_t keep, pack *sum) {
    EACH_PART {
        vec scores = OWN(gather)(c->scaled, c->indices + entry + part * VECTOR_LANES, keep);
        sum->parts[part] += valued ? scores * OWN(load)(c->values, entry, part) : scores;
    }
}

// Adds one entry to every lane of a batch.
ALWAYS_INLINE void OWN(add_to_batch)(const context *c, int64_t entry, int64_t slot, pack *sum) {
    EACH_PART sum->parts[part] += c->values ? OWN(load)(c->scaled, slot * WIDTH, part) * c->values[entry]
                                            : OWN(load)(c->scaled, slot * WIDTH, part);
}

// Adds `piece` to `sum`, and returns what that lost.
ALWAYS_INLINE pack OWN(add_piece)(pack *sum, pack piece) {
    EACH_PART {
        vec larger = sum->parts[part] + piece.parts[part];
        piece.parts[part] -= larger - sum->parts[part];
        sum->parts[part] = larger;
    }
    return piece;
}

// A long row, which is padded to whole packs.
ALWAYS_INLINE REAL OWN(sum_long_row)(const context *c, int64_t at, int64_t end, bool valued, uint32_t keep) {
    pack sum = {0}, piece = {0};
    while (at < end) {
        for (int64_t stop = MIN(at + SWR_CPU_PIECE, end); at < stop; at += WIDTH)
            OWN(add_entries)(c, at, valued, keep, &piece);
        piece = OWN(add_piece)(&sum, piece);
    }
    return OWN(sum_across)(sum);
}

static __attribute__((noinline)) pack OWN(sum_long_batch_row)(const context *c, int64_t at, int64_t end) {
    pack sum = {0}, even = {0};
    while (at < end) {
        pack odd = {0};
        for (int64_t stop = MIN(at + SWR_CPU_PIECE, end); at < stop; at += 2) {
            OWN(add_to_batch)(c, at, (uint32_t)c->indices[at] & c->keep, &even);
            OWN(add_to_batch)(c, at + 1, (uint32_t)c->indices[at + 1] & c->keep, &odd);
        }
        EACH_PART even.parts[part] += odd.parts[part];
        even = OWN(add_piece)(&sum, even);
    }
    return sum;
}

// A long row as runs of columns: see runs.c.
ALWAYS_INLINE REAL OWN(sum_runs)(const context *c, const swr_column_block *block, int64_t count,
                                 uint32_t keep) {
    OWN(bits) lane_bits = {0};
    for (int i = 0; i < VECTOR_LANES; i++) lane_bits[i] = 1 << i;
    pack sum = {0}, piece = {0};
    for (const swr_column_block *end = block + count; block < end;) {
        for (const swr_column_block *stop = block + MIN(end - block, SWR_CPU_PIECE / 2); block < stop;
             block++)
            EACH_PART {
                OWN(bits) bits = lane_bits << part * VECTOR_LANES;
                piece.parts[part] += OWN(keep)(OWN(load)(c->scaled, (uint32_t)block->first & keep, part),
                                               (bits & block->mask) == bits);
            }
        piece = OWN(add_piece)(&sum, piece);
    }
    return OWN(sum_across)(sum);
}

// Runs through a block's long rows, in order.
typedef struct {
    const swr_long_row *next, *end;
    const swr_column_block *runs;
} OWN(long_rows);

ALWAYS_INLINE OWN(long_rows) OWN(find_long_rows)(const swr_matrix *matrix, const swr_block_view *block) {
    if (!matrix->long_count) return (OWN(long_rows)){0};
    return (OWN(long_rows)){matrix->long_rows +
                                swr_first_long_row(matrix, swr_block_row(matrix, block->number)),
                            matrix->long_rows + matrix->long_count, block->runs};
}

ALWAYS_INLINE bool OWN(has_long_row)(const OWN(long_rows) * rows, int64_t before) {
    return rows->next != rows->end && rows->next->row < before;
}

// Fills in the sums of the long rows in [first, end).
static __attribute__((noinline)) void OWN(sum_long_rows)(const context *c, OWN(long_rows) * rows,
                                                         int64_t first, int64_t end, bool batch, REAL *sums) {
    for (; OWN(has_long_row)(rows, end); rows->next++) {
        swr_long_row row = *rows->next;
        if (batch) {
            ((pack *)sums)[row.row - first] = OWN(sum_long_batch_row)(c, row.begin, row.end);
            continue;
        }
        int64_t runs = rows->runs ? rows->runs++->first : 0;
        sums[row.row - first] = runs        ? OWN(sum_runs)(c, rows->runs, runs, c->keep)
                                : c->values ? OWN(sum_long_row)(c, row.begin, row.end, true, c->keep)
                                : ~c->keep  ? OWN(sum_long_row)(c, row.begin, row.end, false, c->keep)
                                            : OWN(sum_long_row)(c, row.begin, row.end, false, UINT32_MAX);
        if (runs) rows->runs += runs;
    }
}
