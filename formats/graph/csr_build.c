// A stable counting sort. Where the graph is small or local, arcs go straight to their rows. Otherwise each
// would miss the cache, so they go first to buckets of neighbouring rows, and each bucket is then sorted in
// cache.
#include "formats/graph/shape.h"

enum { FEWEST_BUCKET_BITS = 10, MOST_BUCKET_BITS = 16, BUCKET_COUNT_BITS = 9 };
enum { MOST_DIRECT_SHARES = 4, CACHED_ROWS = 1 << 14 };

typedef struct {
    LIST(int32_t) columns;
    LIST(double) weights;
} scratch;

typedef struct {
    const swr_csr_source *source; // the arcs come from here,
    const swr_csr *flipped;       // or from here
    swr_csr *csr;
    int threads, shares, bits;
    int64_t buckets;
    int64_t *share_starts; // in runs, or in rows of `flipped`
    int64_t *cursors;      // for each share and bucket
    uint32_t *row_cursors; // or, with no buckets, for each share and row
    int64_t *bucket_starts;
    uint16_t *local_rows;
    scratch *copies; // for each thread
} sorter;

static void sorter_free(sorter *s) {
    free(s->share_starts);
    free(s->cursors);
    free(s->row_cursors);
    free(s->bucket_starts);
    free(s->local_rows);
    for (int i = 0; s->copies && i < s->threads; i++) {
        free(s->copies[i].columns.items);
        free(s->copies[i].weights.items);
    }
    free(s->copies);
}

ALWAYS_INLINE void visit(const sorter *s, bool direct, bool place, uint32_t row, uint32_t column,
                         double weight) {
    int64_t at = direct ? s->row_cursors[row]++ : s->cursors[row >> s->bits]++;
    if (!place) return;
    int32_t *columns = s->csr->columns;
    columns[at] = (int32_t)column;
    if (s->csr->weights) s->csr->weights[at] = weight;
    if (direct) return;
    // There are more streams here than the hardware prefetcher can follow.
    __builtin_prefetch(columns + at + 24, 1);
    __builtin_prefetch(s->local_rows + at + 40, 1);
    s->local_rows[at] = (uint16_t)(row & ((1u << s->bits) - 1));
}

ALWAYS_INLINE void visit_run(const sorter *s, bool direct, bool place, swr_arc_run run, bool plain) {
    bool reverse = !plain && s->source->reverse, drop_loops = !plain && s->source->drop_loops;
    for (int64_t at = 0; at < run.count; at++) {
        swr_arc arc = run.arcs[at];
        double weight = !plain && run.weights ? run.weights[at] : 1;
        if (weight == 0 || (drop_loops && arc.from == arc.to)) continue;
        visit(s, direct, place, reverse ? arc.from : arc.to, reverse ? arc.to : arc.from, weight);
    }
}

ALWAYS_INLINE void visit_share(const sorter *shared, int64_t share, bool direct, bool place) {
    swr_csr csr = *shared->csr;
    sorter s = *shared;
    int64_t first = s.share_starts[share], end = s.share_starts[share + 1];
    s.csr = &csr;
    if (direct)
        s.row_cursors += share * csr.rows;
    else
        s.cursors += share * s.buckets;
    if (!s.flipped) {
        for (int64_t i = first; i < end; i++) {
            swr_arc_run run = s.source->runs[i];
            if (run.weights || s.source->reverse || s.source->drop_loops)
                visit_run(&s, direct, place, run, false);
            else
                visit_run(&s, direct, place, run, true);
        }
        return;
    }
    const swr_csr from = *s.flipped;
    for (int64_t at = from.offsets[first]; !place && at < from.offsets[end]; at++)
        visit(&s, direct, false, (uint32_t)from.columns[at], 0, 1);
    for (int64_t row = first; place && row < end; row++)
        for (int64_t at = from.offsets[row], stop = from.offsets[row + 1]; at < stop; at++)
            visit(&s, direct, true, (uint32_t)from.columns[at], (uint32_t)row, swr_csr_weight(&from, at));
}

static swr_status count_share(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const sorter *s = context;
    if (!s->row_cursors) {
        visit_share(s, share, false, false);
        return SWR_OK;
    }
    memset(s->row_cursors + share * s->csr->rows, 0, (size_t)s->csr->rows * sizeof *s->row_cursors);
    visit_share(s, share, true, false);
    return SWR_OK;
}

static swr_status place_share(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    if (((const sorter *)context)->row_cursors)
        visit_share(context, share, true, true);
    else
        visit_share(context, share, false, true);
    return SWR_OK;
}

static swr_status place_all(sorter *s, int64_t total, bool weighted, swr_error *error) {
    TRY(swr_require_memory((double)total * (weighted ? 14 : 6), "building the graph", error));
    NEW(s->csr->columns, total);
    if (!s->row_cursors) NEW(s->local_rows, total);
    if (weighted) NEW(s->csr->weights, total);
    TRY(swr_run_tasks(s->threads, s->shares, place_share, s, error));
    if (s->source && s->source->release) s->source->release(s->source->owner);
    return SWR_OK;
}

static swr_status sort_directly(sorter *s, bool weighted, swr_error *error) {
    int64_t rows = s->csr->rows, shares = s->shares;
    uint32_t used = 0;
    NEW(s->row_cursors, shares * rows);
    NEW(s->csr->offsets, rows + 1);
    TRY(swr_run_tasks(s->threads, shares, count_share, s, error));
    uint32_t *cursors = s->row_cursors;
    int64_t *offsets = s->csr->offsets;
    for (int64_t row = 0; row < rows; row++) {
        offsets[row] = used;
        for (int64_t share = 0; share < shares; share++) {
            uint32_t count = cursors[share * rows + row];
            cursors[share * rows + row] = used;
            used += count;
        }
    }
    return place_all(s, offsets[rows] = used, weighted, error);
}

static swr_status distribute(sorter *s, bool weighted, swr_error *error) {
    s->bits = MIN(MAX(swr_bit_length((uint64_t)s->csr->rows) - BUCKET_COUNT_BITS, FEWEST_BUCKET_BITS),
                  MOST_BUCKET_BITS);
    // Rounded up so that two threads' cursors share no cache line.
    s->buckets = swr_round_up(((int64_t)s->csr->rows >> s->bits) + 1, 8);
    NEW_ZEROED(s->cursors, s->shares * s->buckets);
    NEW(s->bucket_starts, s->buckets + 1);
    TRY(swr_run_tasks(s->threads, s->shares, count_share, s, error));
    int64_t total = 0;
    for (int64_t bucket = 0; bucket < s->buckets; bucket++) {
        s->bucket_starts[bucket] = total;
        for (int share = 0; share < s->shares; share++) {
            int64_t *cursor = &s->cursors[share * s->buckets + bucket], count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    return place_all(s, s->bucket_starts[s->buckets] = total, weighted, error);
}

static swr_status sort_bucket(void *context, int64_t bucket, int worker, swr_error *error) {
    const sorter *s = context;
    scratch *copy = &s->copies[worker];
    swr_csr csr = *s->csr;
    int64_t begin = s->bucket_starts[bucket], count = s->bucket_starts[bucket + 1] - begin;
    int64_t first_row = bucket << s->bits, rows = MIN((int64_t)1 << s->bits, csr.rows - first_row);
    const uint16_t *local_rows = s->local_rows + begin;
    // Each cursor starts at its row's beginning, and so ends as the next row's offset.
    int64_t *cursors = csr.offsets + first_row + 1;
    if (rows <= 0) return SWR_OK;
    memset(cursors, 0, (size_t)rows * sizeof *cursors);
    for (int64_t i = 0; i < count; i++) cursors[local_rows[i]]++;
    for (int64_t row = 0, at = begin; row < rows; row++) {
        int64_t length = cursors[row];
        cursors[row] = at;
        at += length;
    }
    if (count == 0) return SWR_OK;
    RESERVE(copy->columns.items, copy->columns.capacity, count);
    const int32_t *columns =
        memcpy(copy->columns.items, csr.columns + begin, (size_t)count * sizeof(int32_t));
    if (csr.weights) {
        RESERVE(copy->weights.items, copy->weights.capacity, count);
        memcpy(copy->weights.items, csr.weights + begin, (size_t)count * sizeof(double));
    }
    for (int64_t i = 0; i < count; i++) {
        int64_t at = cursors[local_rows[i]]++;
        csr.columns[at] = columns[i];
        if (csr.weights) csr.weights[at] = copy->weights.items[i];
    }
    return SWR_OK;
}

static swr_status sort_by_buckets(sorter *s, bool weighted, swr_error *error) {
    TRY(distribute(s, weighted, error));
    NEW(s->csr->offsets, (int64_t)s->csr->rows + 1);
    s->csr->offsets[0] = 0;
    NEW_ZEROED(s->copies, s->threads);
    return swr_run_tasks(s->threads, s->buckets, sort_bucket, s, error);
}

static swr_status sort(sorter *s, int64_t entries, bool weighted, int threads, swr_error *error) {
    const swr_csr *flipped = s->flipped;
    s->threads = swr_threads_for(entries, threads);
    bool direct = entries <= UINT32_MAX && s->threads <= 2 * MOST_DIRECT_SHARES &&
                  (s->csr->rows <= CACHED_ROWS || entries == 0 ||
                   (flipped ? swr_miss_rate(flipped, NULL) : swr_source_miss_rate(s->source)) < 0.4);
    s->shares = direct ? MIN(s->threads, MOST_DIRECT_SHARES) : s->threads;
    NEW(s->share_starts, s->shares + 1);
    if (!flipped) swr_share_runs(s->source->runs, s->source->run_count, s->shares, s->share_starts);
    for (int share = 0; flipped && share <= s->shares; share++)
        s->share_starts[share] =
            swr_lower_bound(flipped->offsets, flipped->rows, swr_share_start(entries, share, s->shares));
    return direct ? sort_directly(s, weighted, error) : sort_by_buckets(s, weighted, error);
}

swr_status swr_csr_build(const swr_csr_source *source, swr_csr *csr, swr_error *error) {
    int64_t total = 0;
    bool weighted = false;
    for (int64_t i = 0; i < source->run_count; i++) {
        total += source->runs[i].count;
        weighted |= source->runs[i].weights != NULL;
    }
    *csr = (swr_csr){.rows = source->rows};
    CLEANUP(sorter_free) sorter s = {.source = source, .csr = csr};
    return sort(&s, total, weighted, source->threads, error);
}

swr_status swr_csr_transpose(const swr_csr *csr, int32_t columns, int threads, swr_csr *transposed,
                             swr_error *error) {
    *transposed = (swr_csr){.rows = columns};
    CLEANUP(sorter_free) sorter s = {.flipped = csr, .csr = transposed};
    return sort(&s, swr_csr_entries(csr), csr->weights != NULL, threads, error);
}
