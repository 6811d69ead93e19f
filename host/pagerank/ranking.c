#include "host/pagerank/ranking.h"

#include "host/pagerank/sort.h"

enum { HEAP_SHARE = 32, HEAP_PLACES = 1024 };

typedef swr_place place;

swr_status swr_ranking_create(int32_t nodes, int threads, swr_ranking **ranking, swr_error *error) {
    NEW_ZEROED(*ranking, 1);
    (*ranking)->threads = threads;
    (*ranking)->count = (*ranking)->summary.nodes = nodes;
    (*ranking)->summary.error_bound = (*ranking)->summary.error_estimate = NAN;
    NEW((*ranking)->scores, nodes);
    return SWR_OK;
}

swr_status swr_ranking_check(const swr_ranking *ranking, bool may_be_negative, swr_error *error) {
    enum { BLOCK = 64 };
    const double *scores = ranking->scores;
    swr_sum total = {ranking->omitted};
    double least = 0, bound = isnan(ranking->summary.error_bound) ? 1e-9 : ranking->summary.error_bound;
    for (int64_t first = 0; first < ranking->count; first += BLOCK) {
        double sum = 0;
#pragma omp simd reduction(+ : sum) reduction(min : least)
        for (int64_t i = first; i < MIN(first + BLOCK, ranking->count); i++) {
            sum += fabs(scores[i]);
            least = scores[i] < least ? scores[i] : least;
        }
        swr_sum_add(&total, sum);
    }
    if (fabs(swr_sum_value(total) - 1) <= bound + BLOCK * 0x1p-52 && (least == 0 || may_be_negative))
        return SWR_OK;
    return FAIL(SWR_ERROR_VERIFICATION,
                "verification failed: the scores add up to %.17g%s, so they are withheld; the graph's file "
                "or the machine may be faulty",
                swr_sum_value(total), least < 0 ? ", and some are negative" : "");
}

void swr_ranking_destroy(swr_ranking *ranking) {
    if (!ranking) return;
    free(ranking->nodes);
    free(ranking->scores);
    free(ranking);
}

const swr_ranking_summary *swr_ranking_describe(const swr_ranking *ranking) {
    return ranking ? &ranking->summary : NULL;
}

static int by_node(const void *a, const void *b) {
    return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

// By a radix sort, with as many digits as the graph needs.
swr_status swr_ranking_tidy(swr_ranking *ranking, swr_error *error) {
    enum { DIGIT = 8 };
    int64_t count = ranking->count;
    SCOPED place *both = NULL;
    NEW(both, 2 * count);
    place *from = both, *to = both + count;
    for (int64_t i = 0; i < count; i++) from[i] = (place){ranking->scores[i], ranking->nodes[i]};
    for (int shift = 0; shift < swr_bit_length((uint64_t)ranking->summary.nodes); shift += DIGIT) {
        int32_t cursors[(1 << DIGIT) + 1] = {0};
        for (int64_t i = 0; i < count; i++) cursors[(uint8_t)(from[i].node >> shift) + 1]++;
        for (int digit = 0; digit < 1 << DIGIT; digit++) cursors[digit + 1] += cursors[digit];
        for (int64_t i = 0; i < count; i++) to[cursors[(uint8_t)(from[i].node >> shift)]++] = from[i];
        place *sorted = to;
        to = from;
        from = sorted;
    }
    for (int64_t i = 0; i < count; i++) {
        ranking->nodes[i] = from[i].node;
        ranking->scores[i] = from[i].score;
    }
    return SWR_OK;
}

int64_t swr_ranking_entries(const swr_ranking *ranking, const int32_t **nodes, const double **scores) {
    if (nodes) *nodes = ranking ? ranking->nodes : NULL;
    if (scores) *scores = ranking ? ranking->scores : NULL;
    return ranking ? ranking->count : 0;
}

double swr_ranking_score(const swr_ranking *ranking, int32_t node) {
    if (!ranking || node < 0 || node >= ranking->summary.nodes) return NAN;
    if (!ranking->nodes) return ranking->scores[node];
    const int32_t *found = bsearch(&node, ranking->nodes, (size_t)ranking->count, sizeof node, by_node);
    return found ? ranking->scores[found - ranking->nodes] : 0;
}

void swr_ranking_scores(const swr_ranking *ranking, double *scores) {
    if (!ranking || !scores) return;
    if (ranking->nodes) memset(scores, 0, (size_t)ranking->summary.nodes * sizeof *scores);
    for (int64_t i = 0; i < ranking->count; i++)
        scores[ranking->nodes ? ranking->nodes[i] : i] = ranking->scores[i];
}

static bool is_worse(place a, place b) {
    return a.score < b.score || (a.score == b.score && a.node > b.node);
}

// Replaces the root of a heap that has its worst place there.
static void sift(place *heap, int64_t size, place moving) {
    int64_t at = 0;
    for (int64_t child; (child = 2 * at + 1) < size; at = child) {
        child += child + 1 < size && is_worse(heap[child + 1], heap[child]);
        if (!is_worse(heap[child], moving)) break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

static void heap_of_best(const swr_ranking *ranking, int64_t count, place *best) {
    for (int64_t i = 0; i < count; i++) best[i] = (place){-INFINITY, INT32_MAX};
    const double *scores = ranking->scores;
    double least = -INFINITY;
    for (int64_t i = 0, end = ranking->count; i < end; i++) {
        if (!(scores[i] >= least)) continue;
        place next = {scores[i], ranking->nodes ? ranking->nodes[i] : (int32_t)i};
        if (is_worse(best[0], next)) sift(best, count, next);
        least = best[0].score;
    }
}

swr_status swr_ranking_keep_best(swr_ranking *ranking, int64_t count, swr_error *error) {
    if (count >= ranking->count / 2) return ranking->nodes ? swr_ranking_tidy(ranking, error) : SWR_OK;
    SCOPED place *best = NULL;
    SCOPED int32_t *nodes = NULL;
    SCOPED double *scores = NULL;
    NEW(best, count);
    NEW(nodes, count);
    NEW(scores, count);
    heap_of_best(ranking, count, best);
    swr_sum rest = {1};
    for (int64_t i = 0; i < count; i++) {
        nodes[i] = best[i].node;
        swr_sum_add(&rest, -(scores[i] = best[i].score));
    }
    free(ranking->nodes);
    free(ranking->scores);
    *ranking = (swr_ranking){ranking->summary,    count,           TAKE(nodes), TAKE(scores),
                             swr_sum_value(rest), ranking->threads};
    return swr_ranking_tidy(ranking, error);
}

static void select_by_heap(const swr_ranking *ranking, int64_t count, place *best) {
    heap_of_best(ranking, count, best);
    // Of the nodes that are not listed, only the first few can be among the best.
    for (int64_t node = 0, listed = 0;
         ranking->nodes && node < ranking->summary.nodes && node - listed < count; node++) {
        if (listed < ranking->count && ranking->nodes[listed] == node)
            listed++;
        else if (is_worse(best[0], (place){0, (int32_t)node}))
            sift(best, count, (place){0, (int32_t)node});
    }
    for (int64_t size = count - 1; size > 0; size--) {
        place worst = best[0];
        sift(best, size, best[size]);
        best[size] = worst;
    }
}

// The best `count` places, and the next if there is one: the last of them is proven only against it.
static swr_status select_places(const swr_ranking *ranking, int32_t count, place **best, int64_t *found,
                                swr_error *error) {
    *found = MIN((int64_t)count + 1, ranking->summary.nodes);
    bool few = ranking->nodes || *found <= ranking->count / HEAP_SHARE + HEAP_PLACES;
    NEW(*best, few ? *found : ranking->count);
    if (!few)
        return swr_sort_scores(ranking->scores, (int32_t)ranking->count, MAX(ranking->threads, 1), *best,
                               error);
    select_by_heap(ranking, *found, *best);
    return SWR_OK;
}

swr_status swr_ranking_top(const swr_ranking *ranking, int32_t count, int32_t *nodes, int32_t *certified,
                           swr_error *error) {
    if (!ranking || count < 0 || (count && !nodes))
        return REFUSE("swr_ranking_top needs a ranking, a count of 0 or more, and a place for the nodes");
    SCOPED place *best = NULL;
    int64_t found;
    TRY(select_places(ranking, count, &best, &found, error));
    count = (int32_t)MIN(count, found);
    for (int32_t i = 0; i < count; i++) nodes[i] = best[i].node;
    double bound = ranking->summary.error_bound;
    int32_t proven = 0;
    while (proven < count &&
           (proven + 1 == found ? !isnan(bound) : best[proven].score - best[proven + 1].score > bound))
        proven++;
    if (certified) *certified = proven;
    return SWR_OK;
}

swr_status swr_ranking_least_gap(const swr_ranking *ranking, int32_t count, double *gap, swr_error *error) {
    SCOPED place *best = NULL;
    int64_t found;
    TRY(select_places(ranking, count, &best, &found, error));
    *gap = INFINITY;
    for (int64_t i = 1; i < found; i++) *gap = fmin(*gap, best[i - 1].score - best[i].score);
    return SWR_OK;
}

double swr_ranking_distance(const swr_ranking *a, const swr_ranking *b) {
    double distance = 0;
    for (int32_t node = 0; node < a->summary.nodes; node++)
        distance += fabs(swr_ranking_score(a, node) - swr_ranking_score(b, node));
    return distance;
}
