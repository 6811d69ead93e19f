// How unequal a ranking is, and how like another.
#include "host/pagerank/ranking.h"

static swr_status all_scores(const swr_ranking *ranking, double **scores, swr_error *error) {
    NEW(*scores, ranking->summary.nodes);
    swr_ranking_scores(ranking, *scores);
    return SWR_OK;
}

swr_status swr_ranking_gini(const swr_ranking *ranking, double *gini, swr_error *error) {
    if (!ranking || !gini) return REFUSE("swr_ranking_gini needs a ranking and a place for the index");
    SCOPED int32_t *best = NULL;
    int32_t nodes = ranking->summary.nodes;
    swr_sum weighted = {0}, total = {0};
    NEW(best, nodes);
    TRY(swr_ranking_top(ranking, nodes, best, NULL, error));
    for (int32_t place = 0; place < nodes; place++) {
        double score = swr_ranking_score(ranking, best[place]);
        swr_sum_add(&weighted, (nodes - 1 - 2.0 * place) * score);
        swr_sum_add(&total, score);
    }
    *gini = swr_sum_value(weighted) / (nodes * swr_sum_value(total));
    return SWR_OK;
}

// In the order of the scores, as floats, so that rounding does not break a true tie.
static uint64_t coarse_key(double score) {
    float coarse = (float)score + 0.0f;
    uint32_t bits;
    memcpy(&bits, &coarse, sizeof bits);
    return bits >> 31 ? ~bits : bits | 1u << 31;
}

// A merge sort, which returns the number of pairs that were out of order.
static double sort_counting_swaps(uint64_t *keys, uint64_t *spare, int64_t count) {
    int64_t swaps = 0;
    uint64_t *from = keys, *to = spare;
    for (int64_t width = 1; width < count; width *= 2) {
        for (int64_t at = 0; at < count;) {
            int64_t left = at, middle = MIN(at + width, count), right = middle,
                    end = MIN(middle + width, count);
            for (; left < middle && right < end; at++) {
                int64_t crosses = from[right] < from[left];
                to[at] = crosses ? from[right] : from[left];
                swaps += crosses * (middle - left);
                right += crosses;
                left += 1 - crosses;
            }
            memcpy(to + at, from + (left < middle ? left : right), (size_t)(end - at) * sizeof *to);
            at = end;
        }
        to = from;
        from = from == keys ? spare : keys;
    }
    if (from != keys) memcpy(keys, from, (size_t)count * sizeof *keys);
    return (double)swaps;
}

static double tied_pairs(const uint64_t *sorted, int64_t count, int shift) {
    int64_t pairs = 0;
    for (int64_t i = 1, run = 0; i < count; i++)
        pairs += run = sorted[i] >> shift == sorted[i - 1] >> shift ? run + 1 : 0;
    return (double)pairs;
}

// Knight's method.
static swr_status kendall(const double *a, const double *b, int64_t count, double *tau, swr_error *error) {
    SCOPED uint64_t *keys = NULL;
    NEW(keys, 2 * count);
    for (int64_t i = 0; i < count; i++) keys[i] = coarse_key(a[i]) << 32 | coarse_key(b[i]);
    sort_counting_swaps(keys, keys + count, count);
    double pairs = (double)count * (double)(count - 1) / 2, in_a = tied_pairs(keys, count, 32),
           in_both = tied_pairs(keys, count, 0);
    for (int64_t i = 0; i < count; i++) keys[i] &= UINT32_MAX;
    double swaps = sort_counting_swaps(keys, keys + count, count), in_b = tied_pairs(keys, count, 0);
    *tau = (pairs - in_a - in_b + in_both - 2 * swaps) / sqrt((pairs - in_a) * (pairs - in_b));
    return SWR_OK;
}

static double pearson(const double *a, const double *b, int64_t count) {
    double mean_a = 0, mean_b = 0, both = 0, of_a = 0, of_b = 0;
    // Taken from the first score, equal scores differ by exactly nothing.
    for (int64_t i = 0; i < count; i++) {
        mean_a += (a[i] - a[0]) / (double)count;
        mean_b += (b[i] - b[0]) / (double)count;
    }
    for (int64_t i = 0; i < count; i++) {
        double x = a[i] - a[0] - mean_a, y = b[i] - b[0] - mean_b;
        both += x * y;
        of_a += x * x;
        of_b += y * y;
    }
    return both / sqrt(of_a * of_b);
}

swr_status swr_ranking_compare(const swr_ranking *ranking, const swr_ranking *other, int32_t top,
                               swr_similarity *similarity, swr_error *error) {
    if (!ranking || !other || ranking->summary.nodes != other->summary.nodes || top < 0)
        return REFUSE("comparing needs two rankings of the same nodes, and a top of 0 or more");
    SCOPED double *a = NULL, *b = NULL;
    SCOPED int32_t *best = NULL;
    swr_similarity result = SWR_SIMILARITY_INIT;
    int32_t nodes = ranking->summary.nodes, shared = 0;
    top = MIN(top, nodes);
    TRY(all_scores(ranking, &a, error));
    TRY(all_scores(other, &b, error));
    NEW(best, 2 * (int64_t)top);
    TRY(swr_ranking_top(ranking, top, best, NULL, error));
    TRY(swr_ranking_top(other, top, best + top, NULL, error));
    for (int32_t i = 0; i < top; i++)
        shared += coarse_key(b[best[i]]) >= coarse_key(b[best[2 * (int64_t)top - 1]]);
    result.l1_distance = swr_ranking_distance(ranking, other);
    result.top_overlap = top ? (double)shared / top : NAN;
    result.pearson = pearson(a, b, nodes);
    TRY(kendall(a, b, nodes, &result.kendall, error));
    return swr_struct_deliver(&result, similarity, error);
}
