// Every automatic choice: what is left out of the loop, the order and layout of the rows, the method and the
// precision. They follow from the graph and the size of the caches, never from a clock, so results repeat.
#pragma once
#include "host/solver/core.h"
#include "kernels/backend.h"

// Finds the components and the core's span, if enough lies outside the core to repay that.
swr_status swr_plan_core(const swr_graph *graph, swr_core *core, swr_error *error);
// Whether a problem is solved by those components.
bool swr_plan_one_pass(const swr_solver *solver, const swr_pagerank_options *options);

// Whether what lies near a node is a small part of the graph, as in a crawl or on a map.
bool swr_has_neighbourhoods(const swr_graph *graph);
// The work that the automatic method may give to pushing each of `count` queries from a few sources; 0: none.
double swr_plan_push(const swr_solver *solver, const swr_pagerank_options *options, int64_t count);

typedef struct {
    const char *order; // in words
    bool coloured;     // the graph is undirected, and no two neighbours are swept at once
} swr_layout_plan;

// Completes a back end's request. The caller frees `order`, to which the request may point.
swr_status swr_plan_layout(const swr_graph *graph, const swr_tuning *tuning, swr_matrix_request *request,
                           int32_t **order, swr_layout_plan *plan, swr_error *error);

// How corrections are found.
typedef struct {
    bool corrects; // otherwise all sweeps are power steps in double
    bool cold;     // the first round finds the scores themselves, with no sweep in double before it
    bool single, gauss_seidel, extrapolates;
    bool relaxes;     // a node's loop is solved for, and the sum of the scores is divided out afterwards
    bool linear;      // dangling score is dropped, which changes only that sum
    double overshoot; // of over-relaxation
    swr_choice mixes;
    int depth, stride; // how many results are mixed, and how many sweeps lie between them
} swr_strategy;

swr_status swr_plan_method(const swr_solver *solver, const swr_pagerank_options *options, int lanes,
                           swr_strategy *strategy, swr_error *error);

// Each fills a ranking summary's `plan`.
void swr_describe_sweeps(const swr_solver *solver, const swr_strategy *strategy, bool corrected, bool mixed,
                         char *plan);
void swr_describe_one_pass(const swr_solver *solver, const char *core_plan, char *plan);
