// An update: rounds of a cheap improvement on the host, each proven by one full sweep.
// All vectors here have a value for each of the overlay's ids.
#pragma once
#include "formats/graph/overlay.h"
#include "host/pagerank/bound.h"
#include "host/pagerank/query.h"

struct swr_updater {
    swr_solver_options options;
    swr_graph *own_base; // once the caller's has been replaced
    swr_overlay overlay;
    swr_solver *solver; // of the base; made by the first update
    swr_solver_summary summary;
    double prepare_seconds; // since the last update
    double *scores;
    int64_t score_count;
};

typedef struct {
    const swr_overlay *overlay;
    swr_solver *solver;
    swr_pagerank_options options;
    int32_t ids;
    int threads;
    bool keeps_dangling;
    double *teleport, *dangling; // the second may be the first
    double *x, *product, *y;     // after a sweep: product = P x, and y = G(x)
    struct swr_block_sums *sums;
    swr_evidence proof;
    double mass, bound;
    int64_t sweeps, rounds;
} swr_rounds;

// Improves x by pushing its residual, within a budget of work. `done` says whether that sufficed.
swr_status swr_push_residual(swr_rounds *r, double budget, bool foresees, bool *done, swr_error *error);

typedef struct {
    int32_t from, to;
    double share;
} swr_set_arc;

typedef struct {
    int32_t size;
    int32_t *members, *place;        // the second is -1 for an id in the lump
    LIST(swr_set_arc) inner, inward; // within the set, and from the lump
    double *small[3];
} swr_aggregation;

// Chooses the set, from the changes and from x.
swr_status swr_aggregation_make(const swr_rounds *r, swr_aggregation *a, swr_error *error);
// Improves x by solving the chain of the set and one lumped state.
void swr_aggregate(swr_rounds *r, const swr_aggregation *a);
void swr_aggregation_free(swr_aggregation *a);

// Improves the updater's scores by pushing or by aggregation. With `gives_up`, it may stop early and set
// that, when a fresh solve would be quicker.
swr_status swr_run_rounds(swr_updater *updater, const swr_pagerank_options *options, bool *gives_up,
                          swr_ranking_summary *summary, swr_error *error);
