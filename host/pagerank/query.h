// One ranking that is wanted, and the routes to it: a push, a direct solve, sweeps over a reduced graph, and
// sweeps.
#pragma once
#include "host/pagerank/distribution.h"
#include "host/pagerank/ranking.h"

// What the queries of one call have in common.
typedef struct {
    swr_solver *solver;
    const swr_pagerank_options *options;
    swr_probabilities dangling, start;
    swr_model model;        // without a teleport; so `dangling` is NULL too if it follows that
    double push_budget;     // of the automatic method; 0: it does not push
    bool alone;             // there is one query, and the caller gets its ranking to keep
    double preview_seconds; // by which the preview outlasted the verification
} swr_request;

typedef struct {
    swr_probabilities teleport;
    swr_model model;
    swr_ranking *ranking;      // once a route has reached it
    swr_probabilities guess;   // how far a route got that did not; may be empty
    int64_t sweeps;            // that this took
    swr_ranking_summary route; // the method, precision and plan of one that left a whole guess
} swr_query;

// The options with their defaults filled in.
swr_status swr_check_pagerank_options(const swr_pagerank_options *given, swr_pagerank_options *options,
                                      swr_error *error);
// `local_queries` is how many may come from a few sources.
swr_status swr_request_open(swr_solver *solver, const swr_pagerank_options *options, int64_t local_queries,
                            swr_request *request, swr_error *error);
void swr_request_close(swr_request *request);
// The query must then stay where it is.
swr_status swr_query_open(const swr_request *request, const swr_distribution *teleport, swr_query *query,
                          swr_error *error);
void swr_query_close(swr_query *query);
// Returns SWR_NOT_CONVERGED, with the cause.
swr_status swr_explain_miss(const swr_ranking_summary *result, const swr_pagerank_options *options,
                            swr_error *error);

// Pushes the queries side by side, if the options call for that. Those that spread too far get a guess.
swr_status swr_solve_locally(const swr_request *request, swr_query *queries, int count, swr_error *error);
// Only where the policy says so. These two end in the third.
swr_status swr_solve_directly(const swr_request *request, swr_query *query, swr_error *error);
swr_status swr_solve_reduced(const swr_request *request, swr_query *query, swr_error *error);
// Leaves the guess for the back end to go on from, if it falls short or the result is to be verified.
swr_status swr_prove_guess(const swr_request *request, swr_query *query, swr_error *error);
void swr_credit_route(const swr_query *query, swr_ranking_summary *summary);
// Solves as many queries as swr_choose_lanes allows, or fewer.
swr_status swr_solve_by_sweeps(swr_request *request, swr_query *const *queries, int count, swr_error *error);

static inline bool swr_is_local_method(swr_method method) {
    return method == SWR_METHOD_PUSH || method == SWR_METHOD_HYBRID;
}

// With one more than is asked for, against which the last place is proven.
static inline int64_t swr_places_wanted(const swr_pagerank_options *options) {
    return options->top ? (int64_t)MAX(options->top, options->certify_top) + 1 : INT64_MAX;
}
