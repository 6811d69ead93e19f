// Scores, and what is known about them.
#pragma once
#include "support/base.h"

struct swr_ranking {
    swr_ranking_summary summary;
    int64_t count;
    int32_t *nodes; // ascending, and all others score 0. NULL: every node has a score
    double *scores;
    double omitted; // the sum of the scores that were left out, as not among the best
    int threads;    // that may sort them
};

static inline void swr_ranking_cleanup(swr_ranking **ranking) { swr_ranking_destroy(*ranking); }
#define SCOPED_RANKING CLEANUP(swr_ranking_cleanup) swr_ranking

// With room for a score for every node. On failure, the caller destroys what is there.
swr_status swr_ranking_create(int32_t nodes, int threads, swr_ranking **ranking, swr_error *error);
// Puts a list of nodes, with its scores, into ascending order.
swr_status swr_ranking_tidy(swr_ranking *ranking, swr_error *error);
// Leaves out all but the best `count`; its nodes may be in any order before.
swr_status swr_ranking_keep_best(swr_ranking *ranking, int64_t count, swr_error *error);
// The last guard of every result: the scores are finite, not negative unless they `may_be_negative`, and
// their sizes add up to 1 within the bound.
swr_status swr_ranking_check(const swr_ranking *ranking, bool may_be_negative, swr_error *error);
// The least difference between neighbours among the best `count` and the next; infinite with one node.
swr_status swr_ranking_least_gap(const swr_ranking *ranking, int32_t count, double *gap, swr_error *error);
// The L1 distance between two rankings of the same nodes.
double swr_ranking_distance(const swr_ranking *a, const swr_ranking *b);
