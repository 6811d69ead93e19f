#include "formats/graph/csr.h"

enum { MOST_COUNTER_COPIES = 8, PREFETCH_AHEAD = 48 };

void swr_csr_free(swr_csr *csr) {
    free(csr->offsets);
    free(csr->columns);
    free(csr->weights);
    *csr = (swr_csr){0};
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

// Compensated, since the error bound allows each sum only a rounding or two.
static swr_status sum_weights(const swr_csr *csr, int32_t columns, int threads, double *sums,
                              swr_error *error) {
    SCOPED swr_sum *totals = NULL;
    NEW_ZEROED(totals, columns);
    int64_t entries = swr_csr_entries(csr);
    // Each thread owns a range of columns, so the order of addition never changes.
#pragma omp parallel for num_threads(threads)
    for (int share = 0; share < threads; share++) {
        int64_t first = swr_share_start(columns, share, threads),
                end = swr_share_start(columns, share + 1, threads);
        for (int64_t at = 0; at < entries; at++) {
            if (at + PREFETCH_AHEAD < entries) __builtin_prefetch(totals + csr->columns[at + PREFETCH_AHEAD]);
            if (csr->columns[at] >= first && csr->columns[at] < end)
                swr_sum_add(&totals[csr->columns[at]], csr->weights[at]);
        }
        for (int64_t column = first; column < end; column++) sums[column] = swr_sum_value(totals[column]);
    }
    return SWR_OK;
}

// Counters of one byte stay in cache far longer; one that wraps passes its 256 on to the sum.
static void count_range(const int32_t *columns, int64_t count, uint8_t *counters, double *sums) {
    for (int64_t at = 0; at < count; at++) {
        if (at + PREFETCH_AHEAD < count) __builtin_prefetch(counters + columns[at + PREFETCH_AHEAD], 1);
        if (++counters[columns[at]] == 0) {
#pragma omp atomic
            sums[columns[at]] += 256;
        }
    }
}

swr_status swr_csr_column_sums(const swr_csr *csr, int32_t columns, int threads, double *sums,
                               swr_error *error) {
    int64_t entries = swr_csr_entries(csr);
    int copies = MIN(swr_threads_for(entries, threads), MOST_COUNTER_COPIES);
    if (csr->weights) return sum_weights(csr, columns, copies, sums, error);
    SCOPED uint8_t *counters = NULL;
    NEW_ZEROED(counters, (int64_t)copies * columns);
#pragma omp parallel num_threads(copies)
    {
#pragma omp for
        for (int32_t column = 0; column < columns; column++) sums[column] = 0;
#pragma omp for
        for (int copy = 0; copy < copies; copy++) {
            int64_t first = swr_share_start(entries, copy, copies);
            count_range(csr->columns + first, swr_share_start(entries, copy + 1, copies) - first,
                        counters + (int64_t)copy * columns, sums);
        }
#pragma omp for
        for (int32_t column = 0; column < columns; column++)
            for (int copy = 0; copy < copies; copy++)
                sums[column] += counters[(int64_t)copy * columns + column];
    }
    return SWR_OK;
}
