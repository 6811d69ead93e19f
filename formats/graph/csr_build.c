// A stable counting sort in two passes. Scattering arcs straight to their rows would miss the cache on
// each one, so they go first to buckets of neighbouring rows, and each bucket is then sorted in cache.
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
    int64_t *bucket_starts;
    uint16_t *local_rows;
    scratch *copies; // for each thread
} sorter;

static void sorter_free(sorter *s) {
    free(s->share_starts);
    free(s->cursors);
    free(s->bucket_starts);
    free(s->local_rows);
    for (int i = 0; s->copies && i < s->threads; i++) {
        free(s->copies[i].columns.items);
        free(s->copies[i].weights.items);
    }
    free(s->copies);
}

ALWAYS_INLINE void visit(const sorter *s, int64_t *cursors, bool place, uint32_t row, uint32_t column,
                         double weight) {
    int64_t at = cursors[row >> s->bits]++;
    if (!place) return;
    int32_t *columns = s->csr->columns;
    // There are more streams here than the hardware prefetcher can follow.
    __builtin_prefetch(columns + at + 24, 1);
    __builtin_prefetch(s->local_rows + at + 40, 1);
    columns[at] = (int32_t)column;
    s->local_rows[at] = (uint16_t)(row & ((1u << s->bits) - 1));
    if (s->csr->weights) s->csr->weights[at] = weight;
}

ALWAYS_INLINE void visit_share(const sorter *shared, int64_t share, bool place) {
    swr_csr csr = *shared->csr;
    sorter s = *shared;
    s.csr = &csr;
    int64_t *cursors = s.cursors + share * s.buckets;
    for (int64_t i = s.share_starts[share]; i < s.share_starts[share + 1]; i++) {
        if (s.flipped) {
            for (int64_t at = s.flipped->offsets[i], end = s.flipped->offsets[i + 1]; at < end; at++)
                visit(&s, cursors, place, (uint32_t)s.flipped->columns[at], (uint32_t)i,
                      swr_csr_weight(s.flipped, at));
            continue;
        }
        swr_arc_run run = s.source->runs[i];
        bool reverse = s.source->reverse, drop_loops = s.source->drop_loops;
        for (int64_t at = 0; at < run.count; at++) {
            swr_arc arc = run.arcs[at];
            double weight = run.weights ? run.weights[at] : 1;
            if (weight == 0 || (drop_loops && arc.from == arc.to)) continue;
            visit(&s, cursors, place, reverse ? arc.from : arc.to, reverse ? arc.to : arc.from, weight);
        }
    }
}

static swr_status count_share(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    visit_share(context, share, false);
    return SWR_OK;
}

static swr_status place_share(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    visit_share(context, share, true);
    return SWR_OK;
}

static swr_status distribute(sorter *s, bool weighted, swr_error *error) {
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
    s->bucket_starts[s->buckets] = total;
    TRY(swr_require_memory((double)total * (weighted ? 14 : 6), "building the graph", error));
    NEW(s->csr->columns, total);
    NEW(s->local_rows, total);
    if (weighted) NEW(s->csr->weights, total);
    return swr_run_tasks(s->threads, s->shares, place_share, s, error);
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

static swr_status sort_buckets(sorter *s, swr_error *error) {
    NEW(s->csr->offsets, (int64_t)s->csr->rows + 1);
    s->csr->offsets[0] = 0;
    NEW_ZEROED(s->copies, s->threads);
    return swr_run_tasks(s->threads, s->buckets, sort_bucket, s, error);
}

static swr_status sorter_start(sorter *s, int32_t rows, int64_t entries, int threads, swr_error *error) {
    *s->csr = (swr_csr){.rows = rows};
    s->shares = s->threads = swr_threads_for(entries, threads);
    s->bits =
        MIN(MAX(swr_bit_length((uint64_t)rows) - BUCKET_COUNT_BITS, FEWEST_BUCKET_BITS), MOST_BUCKET_BITS);
    // Rounded up so that two threads' cursors share no cache line.
    s->buckets = swr_round_up(((int64_t)rows >> s->bits) + 1, 8);
    NEW(s->share_starts, s->shares + 1);
    return SWR_OK;
}

swr_status swr_csr_build(const swr_csr_source *source, swr_csr *csr, swr_error *error) {
    int64_t total = 0;
    bool weighted = false;
    for (int64_t i = 0; i < source->run_count; i++) {
        total += source->runs[i].count;
        weighted |= source->runs[i].weights != NULL;
    }
    CLEANUP(sorter_free) sorter s = {.source = source, .csr = csr};
    TRY(sorter_start(&s, source->rows, total, source->threads, error));
    swr_share_runs(source->runs, source->run_count, s.shares, s.share_starts);
    TRY(distribute(&s, weighted, error));
    if (source->release) source->release(source->owner);
    return sort_buckets(&s, error);
}

// Where the graph is small or local, arcs can go straight to their rows.
typedef struct {
    const swr_csr *flipped;
    swr_csr *csr;
    int shares;
    uint32_t *cursors; // for each share and row
} scattering;

static swr_status count_directly(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const scattering *s = context;
    const int32_t *columns = s->flipped->columns;
    uint32_t *counts = s->cursors + share * s->csr->rows;
    int64_t total = swr_csr_entries(s->flipped), end = swr_share_start(total, share + 1, s->shares);
    for (int64_t at = swr_share_start(total, share, s->shares); at < end; at++) counts[columns[at]]++;
    return SWR_OK;
}

static swr_status place_directly(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const scattering *s = context;
    const swr_csr from = *s->flipped, to = *s->csr;
    uint32_t *cursors = s->cursors + share * to.rows;
    int64_t at = swr_share_start(swr_csr_entries(&from), share, s->shares),
            end = swr_share_start(swr_csr_entries(&from), share + 1, s->shares);
    for (int64_t row = swr_lower_bound(from.offsets, from.rows, at + 1) - 1; at < end; row++)
        for (int64_t stop = MIN(from.offsets[row + 1], end); at < stop; at++) {
            uint32_t place = cursors[from.columns[at]]++;
            to.columns[place] = (int32_t)row;
            if (to.weights) to.weights[place] = from.weights[at];
        }
    return SWR_OK;
}

static swr_status transpose_directly(const swr_csr *flipped, int32_t rows, int shares, swr_csr *csr,
                                     swr_error *error) {
    SCOPED uint32_t *cursors = NULL;
    *csr = (swr_csr){.rows = rows};
    NEW_ZEROED(cursors, (int64_t)shares * rows);
    NEW(csr->offsets, (int64_t)rows + 1);
    NEW(csr->columns, swr_csr_entries(flipped));
    if (flipped->weights) NEW(csr->weights, swr_csr_entries(flipped));
    scattering s = {flipped, csr, shares, cursors};
    TRY(swr_run_tasks(shares, shares, count_directly, &s, error));
    uint32_t used = 0;
    for (int64_t row = 0; row <= rows; row++) {
        csr->offsets[row] = used;
        for (int64_t share = 0; row < rows && share < shares; share++) {
            uint32_t count = cursors[share * rows + row];
            cursors[share * rows + row] = used;
            used += count;
        }
    }
    return swr_run_tasks(shares, shares, place_directly, &s, error);
}

swr_status swr_csr_transpose(const swr_csr *csr, int32_t columns, int threads, swr_csr *transposed,
                             swr_error *error) {
    int64_t total = swr_csr_entries(csr);
    int shares = swr_threads_for(total, threads);
    if (total <= UINT32_MAX && shares <= 2 * MOST_DIRECT_SHARES &&
        (columns <= CACHED_ROWS || total == 0 || swr_miss_rate(csr, NULL) < 0.4))
        return transpose_directly(csr, columns, MIN(shares, MOST_DIRECT_SHARES), transposed, error);
    CLEANUP(sorter_free) sorter s = {.flipped = csr, .csr = transposed};
    TRY(sorter_start(&s, columns, total, threads, error));
    for (int share = 0; share <= s.shares; share++)
        s.share_starts[share] =
            swr_lower_bound(csr->offsets, csr->rows, swr_share_start(total, share, s.shares));
    TRY(distribute(&s, csr->weights != NULL, error));
    return sort_buckets(&s, error);
}
