// A block of PageRank problems that are solved together, one in each lane.
//
// With G one power step, |G(x) - pi| <= (damping * |G(x) - x| + rounding) / (1 - damping) for any x. So a
// method may get its x in any way, in any precision; one plain sweep in double then proves the bound.
#pragma once
#include "host/pagerank/mixer.h"
#include "host/pagerank/ranking.h"
#include "host/pagerank/spread.h"

typedef struct {
    int64_t query;       // -1: the lane is idle
    int64_t first_sweep; // the run's count when the lane was filled
    double start_seconds;
    double tolerance; // for now; it starts looser when only an order is wanted
    double first_change, change, bound;
    double target; // the change that would meet the tolerance
    double expected,
        trust; // the change that a correction promised, and what the next promise is multiplied by
    double least_change;
    int64_t least_sweep;
    bool plain; // corrections have stopped helping
    bool ended; // by its tolerance, its cap, or rounding
} swr_lane;

typedef struct {
    swr_solver *solver;
    swr_pagerank_options options;
    swr_model model; // its teleport stands for each lane's own
    int lane_count;
    swr_lane lanes[SWR_MOST_LANES];
    swr_strategy strategy;
    const swr_vector *teleport, *dangling; // NULL: uniform
    const swr_vector *previous, *scores;   // after a lone sweep, scores = G(previous)
    bool has_previous, resumable;
    swr_mixer mixer;
    const swr_vector *correction; // the last, which was made when the sweeps were `corrected_at`
    int64_t corrected_at;
    swr_lanes unit; // the score that 1 stands for in a correction
    swr_step_result last;
    int64_t sweeps;
    double rate; // by which the change last fell in a sweep
    bool used_mixing;
    double fraction_done, fraction_each; // of a batch, for progress
} swr_run;

#define EACH_BUSY_LANE(run, own)                                                                             \
    for (swr_lane *own = (run)->lanes; own < (run)->lanes + (run)->lane_count; own++)                        \
        if (own->query >= 0)

// One power step, on these copies of the teleport and dangling vectors.
swr_step swr_power_step(const swr_run *run, const swr_vector *teleport, const swr_vector *dangling);
// How many sweeps to queue at once.
int64_t swr_sweeps_at_once(const swr_run *run, double sweeps_wanted);
// What the lanes may still spend.
int64_t swr_sweeps_left(const swr_run *run);
swr_status swr_run_progress(const swr_run *run, const swr_lanes *change, swr_error *error);
// Takes power steps in double, and sets each lane's bound and whether it has ended.
swr_status swr_run_prove(swr_run *run, int64_t sweeps, swr_error *error);
// Sets the lane's target from its tolerance.
void swr_lane_aim(const swr_run *run, swr_lane *lane, double rounding);
// The first sweeps after lanes have been filled.
swr_status swr_run_begin(swr_run *run, swr_error *error);
// Improves the scores by the run's strategy, and proves them.
swr_status swr_run_advance(swr_run *run, swr_error *error);
swr_status swr_run_correct(swr_run *run, bool cold, swr_error *error);

// Beyond a row's sum: reading the damping, reading and normalising the weights and the teleport vector,
// scaling, and adding the terms.
enum { SWR_ROUNDINGS_A_ROW = 16 };

// The most roundings in the score of a row of this length.
static inline double swr_row_depth(const swr_solver *solver, int64_t length) {
    int64_t piece = solver->device->piece;
    return (double)(length <= solver->matrix.long_limit ? length : MIN(length, piece + length / piece + 4)) +
           SWR_ROUNDINGS_A_ROW;
}

// With one more than is asked for, against which the last place is proven.
static inline int64_t swr_places_wanted(const swr_pagerank_options *options) {
    return options->top ? (int64_t)MAX(options->top, options->certify_top) + 1 : INT64_MAX;
}

// Returns SWR_NOT_CONVERGED, with the cause.
swr_status swr_explain_miss(const swr_ranking_summary *result, const swr_pagerank_options *options,
                            swr_error *error);
swr_status swr_check_pagerank_options(const swr_pagerank_options *given, swr_pagerank_options *options,
                                      swr_error *error);
