#include "formats/graph/csr.h"

#include <stdatomic.h>

enum { MOST_COUNTER_COPIES = 8, PREFETCH_AHEAD = 48 };

int64_t swr_csr_longest_row(const swr_csr *csr) {
    int64_t longest = 0;
    for (int32_t row = 0; row < csr->rows; row++) longest = MAX(longest, swr_csr_length(csr, row));
    return longest;
}

void swr_csr_drop_unit_weights(swr_csr *csr) {
    int64_t ones = 0, entries = swr_csr_entries(csr);
    while (csr->weights && ones < entries && csr->weights[ones] == 1) ones++;
    if (ones == entries) free(TAKE(csr->weights));
}

void swr_csr_free(swr_csr *csr) {
    free(csr->offsets);
    free(csr->columns);
    free(csr->weights);
    *csr = (swr_csr){0};
}

void swr_share_runs(const swr_arc_run *runs, int64_t count, int shares, int64_t *starts) {
    int64_t total = 0, run = 0, seen = 0;
    for (int64_t i = 0; i < count; i++) total += runs[i].count;
    for (int share = 0; share <= shares; share++) {
        while (run < count && seen < swr_share_start(total, share, shares)) seen += runs[run++].count;
        starts[share] = run;
    }
}

swr_status swr_csr_drop_repeats(swr_csr *csr, int32_t columns, swr_error *error) {
    SCOPED int32_t *seen_in = NULL; // the last row that had the column, plus 1
    NEW_ZEROED(seen_in, columns);
    int64_t kept = 0, at = 0;
    for (int32_t row = 0; row < csr->rows; row++) {
        for (; at < csr->offsets[row + 1]; at++) {
            int32_t column = csr->columns[at];
            if (seen_in[column] == row + 1) continue;
            seen_in[column] = row + 1;
            if (csr->weights) csr->weights[kept] = csr->weights[at];
            csr->columns[kept++] = column;
        }
        csr->offsets[row + 1] = kept;
    }
    return SWR_OK;
}

swr_status swr_csr_merge_repeats(const swr_csr *csr, int32_t columns, swr_csr *merged, swr_error *error) {
    SCOPED int64_t *place = NULL; // of the column's latest entry, plus 1
    *merged = (swr_csr){.rows = csr->rows};
    NEW_ZEROED(place, columns);
    NEW_ZEROED(merged->offsets, (int64_t)csr->rows + 1);
    NEW(merged->columns, swr_csr_entries(csr));
    NEW_ZEROED(merged->weights, swr_csr_entries(csr));
    int64_t kept = 0;
    for (int32_t row = 0; row < csr->rows; row++) {
        for (int64_t at = csr->offsets[row]; at < csr->offsets[row + 1]; at++) {
            int32_t column = csr->columns[at];
            if (place[column] <= merged->offsets[row]) place[column] = ++kept;
            merged->columns[place[column] - 1] = column;
            merged->weights[place[column] - 1] += swr_csr_weight(csr, at);
        }
        merged->offsets[row + 1] = kept;
    }
    return SWR_OK;
}

typedef struct {
    const swr_csr *csr;
    int32_t columns;
    int shares;
    double *sums;
    swr_sum *totals;
    uint8_t *counters;
    atomic_uint *wraps;
} summing;

// Each share is a range of columns, so the order of addition never changes. It is compensated, since the
// error bound allows each sum only a rounding or two.
static swr_status sum_weights(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const summing s = *(const summing *)context;
    const swr_csr csr = *s.csr;
    int64_t first = swr_share_start(s.columns, share, s.shares), entries = swr_csr_entries(&csr),
            end = swr_share_start(s.columns, share + 1, s.shares);
    for (int64_t at = 0; at < entries; at++) {
        if (at + PREFETCH_AHEAD < entries) __builtin_prefetch(s.totals + csr.columns[at + PREFETCH_AHEAD]);
        if (csr.columns[at] >= first && csr.columns[at] < end)
            swr_sum_add(&s.totals[csr.columns[at]], csr.weights[at]);
    }
    for (int64_t column = first; column < end; column++) s.sums[column] = swr_sum_value(s.totals[column]);
    return SWR_OK;
}

// Each share is a range of entries, with counters of its own. At one byte they stay in cache far longer.
static swr_status count_entries(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const summing s = *(const summing *)context;
    const int32_t *columns = s.csr->columns;
    uint8_t *counters = s.counters + share * s.columns;
    int64_t entries = swr_csr_entries(s.csr), end = swr_share_start(entries, share + 1, s.shares);
    for (int64_t at = swr_share_start(entries, share, s.shares); at < end; at++) {
        if (at + PREFETCH_AHEAD < end) __builtin_prefetch(counters + columns[at + PREFETCH_AHEAD], 1);
        if (++counters[columns[at]] == 0)
            atomic_fetch_add_explicit(&s.wraps[columns[at]], 1, memory_order_relaxed);
    }
    return SWR_OK;
}

static void add_counters(void *context, int64_t first, int64_t end) {
    const summing s = *(const summing *)context;
    for (int64_t column = first; column < end; column++) {
        int64_t count = (int64_t)atomic_load_explicit(&s.wraps[column], memory_order_relaxed) << 8;
        for (int64_t share = 0; share < s.shares; share++) count += s.counters[share * s.columns + column];
        s.sums[column] = (double)count;
    }
}

static void summing_free(summing *s) {
    swr_free_pages(s->totals);
    swr_free_pages(s->counters);
    swr_free_pages(s->wraps);
}

swr_status swr_csr_column_sums(const swr_csr *csr, int32_t columns, int threads, double *sums,
                               swr_error *error) {
    int shares = MIN(swr_threads_for(swr_csr_entries(csr), threads), MOST_COUNTER_COPIES);
    CLEANUP(summing_free) summing s = {csr, columns, shares, sums};
    if (csr->weights) {
        NEW_PAGES(s.totals, columns);
        return swr_run_tasks(shares, shares, sum_weights, &s, error);
    }
    NEW_PAGES(s.counters, (int64_t)shares * columns);
    NEW_PAGES(s.wraps, columns);
    TRY(swr_run_tasks(shares, shares, count_entries, &s, error));
    swr_run_ranges(shares, columns, add_counters, &s);
    return SWR_OK;
}
