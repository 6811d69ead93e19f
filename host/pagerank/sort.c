// A stable radix sort from the leading digit. Each level spreads just the range of keys that is left, so few
// are needed, and after the first the buckets are sorted in cache, side by side.
#include "host/pagerank/sort.h"

#include "support/machine.h"

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, FEW = 24 };

// Ascending keys are descending scores.
static uint64_t key_of(double score) {
    uint64_t bits;
    score += 0.0;
    memcpy(&bits, &score, sizeof bits);
    return bits >> 63 ? bits : ~bits ^ (uint64_t)1 << 63;
}

typedef struct {
    uint64_t least, most;
} key_range;

static void widen(key_range *range, uint64_t key) {
    range->least = MIN(range->least, key);
    range->most = MAX(range->most, key);
}

static int shift_for(key_range range, int bits) {
    return MAX(swr_bit_length(range.most - range.least) - bits, 0);
}

static void insert_each(swr_place *places, int32_t count) {
    for (int32_t i = 1, at; i < count; i++) {
        swr_place moving = places[i];
        for (at = i; at > 0 && places[at - 1].score < moving.score; at--) places[at] = places[at - 1];
        places[at] = moving;
    }
}

// NOLINTNEXTLINE(misc-no-recursion): each level uses up at least five of a key's bits
static void sort_bucket(swr_place *places, int32_t count, swr_place *spare) {
    key_range range = {UINT64_MAX, 0};
    for (int32_t i = 0; i < count; i++) widen(&range, key_of(places[i].score));
    if (range.least >= range.most) return;
    int bits = MIN(swr_bit_length((uint64_t)count), DIGIT_BITS), shift = shift_for(range, bits);
    int32_t cursors[DIGITS + 1];
    memset(cursors, 0, (((size_t)1 << bits) + 1) * sizeof *cursors);
    memcpy(spare, places, (size_t)count * sizeof *places);
    for (int32_t i = 0; i < count; i++) cursors[((key_of(spare[i].score) - range.least) >> shift) + 1]++;
    for (int digit = 0; digit < 1 << bits; digit++) cursors[digit + 1] += cursors[digit];
    for (int32_t i = 0; i < count; i++)
        places[cursors[(key_of(spare[i].score) - range.least) >> shift]++] = spare[i];
    for (int32_t digit = 0, first = 0; digit < 1 << bits; first = cursors[digit++])
        if (cursors[digit] - first > FEW) sort_bucket(places + first, cursors[digit] - first, spare);
    insert_each(places, count);
}

typedef struct {
    key_range range;
    int32_t cursors[DIGITS];
    LIST(swr_place) spare;
} share;

typedef struct {
    const double *scores;
    swr_place *places;
    int32_t count;
    int threads;
    share *shares;
    enum { MEASURE, COUNT, PLACE } step;
    key_range range;
} sorter;

static swr_status visit_share(void *context, int64_t index, UNUSED int worker, UNUSED swr_error *error) {
    const sorter s = *(const sorter *)context;
    int32_t *cursors = s.shares[index].cursors, first = (int32_t)swr_share_start(s.count, index, s.threads),
            end = (int32_t)swr_share_start(s.count, index + 1, s.threads);
    int shift = shift_for(s.range, DIGIT_BITS);
    key_range range = {UINT64_MAX, 0};
    for (int32_t node = first; s.step == MEASURE && node < end; node++) widen(&range, key_of(s.scores[node]));
    for (int32_t node = first; s.step != MEASURE && node < end; node++) {
        int32_t at = cursors[(key_of(s.scores[node]) - s.range.least) >> shift]++;
        if (s.step == PLACE) s.places[at] = (swr_place){s.scores[node], node};
    }
    s.shares[index].range = range;
    return SWR_OK;
}

static swr_status sort_digit(void *context, int64_t digit, int worker, swr_error *error) {
    const sorter *s = context;
    const int32_t *ends = s->shares[s->threads - 1].cursors;
    int32_t first = digit ? ends[digit - 1] : 0, count = ends[digit] - first;
    share *own = &s->shares[worker];
    RESERVE(own->spare.items, own->spare.capacity, count);
    sort_bucket(s->places + first, count, own->spare.items);
    return SWR_OK;
}

swr_status swr_sort_scores(const double *scores, int32_t count, int threads, swr_place *places,
                           swr_error *error) {
    SCOPED share *shares = NULL;
    threads = swr_threads_for(8 * (int64_t)count, threads);
    NEW_ZEROED(shares, threads);
    sorter s = {scores, places, count, threads, shares, MEASURE, {UINT64_MAX, 0}};
    TRY(swr_run_tasks(threads, threads, visit_share, &s, error));
    for (int i = 0; i < threads; i++)
        s.range =
            (key_range){MIN(s.range.least, shares[i].range.least), MAX(s.range.most, shares[i].range.most)};
    s.step = COUNT;
    TRY(swr_run_tasks(threads, threads, visit_share, &s, error));
    for (int32_t digit = 0, total = 0; digit < DIGITS; digit++)
        for (int i = 0; i < threads; i++) {
            total += shares[i].cursors[digit];
            shares[i].cursors[digit] = total - shares[i].cursors[digit];
        }
    s.step = PLACE;
    TRY(swr_run_tasks(threads, threads, visit_share, &s, error));
    swr_status status = swr_run_tasks(threads, DIGITS, sort_digit, &s, error);
    for (int i = 0; i < threads; i++) free(shares[i].spare.items);
    return status;
}
