#include "tests/helpers.h"

swr_error problem;
static uint64_t chance = 1;

void reseed(uint64_t seed) { chance = seed; }

uint32_t below(uint32_t limit) {
    chance = chance * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(chance >> 33) % limit;
}

static void *resized(void *array, int64_t bytes) {
    void *larger = reallocarray(array, (size_t)bytes, 1);
    if (!larger) abort();
    return larger;
}

void add_arc(arcs *a, int32_t from, int32_t to, double weight) {
    if ((a->count & (a->count - 1)) == 0) {
        a->from = resized(a->from, 8 * a->count + 8);
        a->to = resized(a->to, 8 * a->count + 8);
        a->weights = resized(a->weights, 16 * a->count + 16);
    }
    a->from[a->count] = from;
    a->to[a->count] = to;
    a->weights[a->count++] = weight;
    a->weighted |= weight != 1;
    a->nodes = MAX(a->nodes, MAX(from, to) + 1);
}

arcs arcs_of(const char *pairs) {
    arcs a = {0};
    for (size_t at = 0; at < strlen(pairs); at += 3) add_arc(&a, pairs[at] - '0', pairs[at + 1] - '0', 1);
    return a;
}

arcs random_arcs(int32_t nodes, int longest, bool weighted) {
    arcs a = {nodes};
    for (int32_t to = 0; to < nodes; to++) {
        uint32_t length = to < 3      ? (uint32_t)(longest - to)
                          : below(12) ? below(5)
                                      : below((uint32_t)MIN(longest, 110)),
                 run = below(2), from = below((uint32_t)nodes);
        for (uint32_t i = 0; i < length;
             i++, from = run ? (from + 1) % (uint32_t)nodes : below((uint32_t)nodes))
            add_arc(&a, (int32_t)(from - (from % 7 == 6)), to, weighted ? below(9) / 4.0 : 1);
    }
    return a;
}

swr_graph *graph_of(const arcs *a) {
    swr_graph *graph;
    OK(swr_graph_from_arcs(a->nodes, a->count, a->from, a->to, a->weighted ? a->weights : NULL, NULL, &graph,
                           &problem));
    return graph;
}

void arcs_free(arcs *a) {
    free(a->from);
    free(a->to);
    free(a->weights);
}

swr_solver *solver_on(const swr_graph *graph, swr_backend backend) {
    swr_solver *solver;
    OK(swr_solver_create(graph, &(swr_solver_options){sizeof(swr_solver_options), backend}, &solver,
                         &problem));
    return solver;
}

double distance(const swr_ranking *ranking, const long double *expected) {
    long double sum = 0;
    for (int32_t node = 0; node < swr_ranking_describe(ranking)->nodes; node++)
        sum += fabsl(swr_ranking_score(ranking, node) - expected[node]);
    return (double)sum;
}

void assert_proven(const arcs *a, const swr_pagerank_options *options, const swr_ranking *ranking) {
    SCOPED long double *expected = oracle(a, options, -1);
    AT_MOST(distance(ranking, expected), swr_ranking_describe(ranking)->error_bound + 1e-16);
}

int backend_named(int argc, char **argv, swr_backend *backend, swr_device_info *info) {
    while (argc > 1 && swr_backend_name(*backend) && strcmp(swr_backend_name(*backend), argv[1]) != 0)
        ++*backend;
    if (swr_device_query(*backend, 0, info, &problem) == SWR_OK) return 0;
    puts(problem.message);
    return swr_named_plugin() ? 1 : 77;
}
