// Small graphs as plain arrays, and an oracle that shares no code with the library.
#pragma once
#include "host/pagerank/ranking.h"
#include "host/solver/solver.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

extern swr_error problem;
#define OK(call)                                                                                             \
    do {                                                                                                     \
        if ((call) != SWR_OK) fail_msg("%s", problem.message);                                               \
    } while (0)
#define REFUSED(call, expected, words)                                                                       \
    do {                                                                                                     \
        assert_int_equal(call, expected);                                                                    \
        if (!strstr(problem.message, words)) fail_msg("the message is: %s", problem.message);                \
    } while (0)
#define AT_MOST(value, limit)                                                                                \
    do {                                                                                                     \
        double measured = (double)(value), allowed = (double)(limit);                                        \
        if (!(measured <= allowed)) fail_msg("%s is %g, above %g", #value, measured, allowed);               \
    } while (0)
#define TEST(name) static void name(__attribute__((unused)) void **state)

typedef struct {
    int32_t nodes;
    int64_t count;
    int32_t *from, *to;
    double *weights; // always there
    bool weighted;
} arcs;

uint32_t below(uint32_t limit);
void reseed(uint64_t seed);
void add_arc(arcs *a, int32_t from, int32_t to, double weight);
// Pairs of digits: "01 12".
arcs arcs_of(const char *pairs);
// With loops, repeats, dangling nodes, runs of neighbours, and rows of every length up to `longest`.
arcs random_arcs(int32_t nodes, int longest, bool weighted);
swr_graph *graph_of(const arcs *a);
void arcs_free(arcs *a);
#define SCOPED_ARCS CLEANUP(arcs_free) arcs
swr_solver *solver_on(const swr_graph *graph, swr_backend backend);
// For a suite that runs on the back end that its argument names. Unless 0, the status to end with.
int backend_named(int argc, char **argv, swr_backend *backend, swr_device_info *info);

// PageRank in long double, for the options' model; `steps` of -1 goes to the limit. The caller frees it.
long double *oracle(const arcs *a, const swr_pagerank_options *options, int steps);
double distance(const swr_ranking *ranking, const long double *expected);
// The ranking is within its own bound of the oracle.
void assert_proven(const arcs *a, const swr_pagerank_options *options, const swr_ranking *ranking);
