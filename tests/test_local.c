// Pushes and hybrids, on the back end that is named.
#include "host/pagerank/local.h"
#include "tests/helpers.h"

static swr_backend backend;
static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

static swr_pagerank_options from_source(const int32_t *node, swr_method method) {
    swr_pagerank_options options = usual;
    options.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, node};
    options.method = method;
    return options;
}

// The first half is a two-way path, and the second is joined at random.
enum { HALF = 12000 };
static arcs road_and_crowd(void) {
    arcs a = {0};
    for (int32_t node = 1; node < HALF; node++) {
        add_arc(&a, node - 1, node, 1);
        add_arc(&a, node, node - 1, 1);
        add_arc(&a, node, MIN(node + 2, HALF - 1), 1);
    }
    for (int i = 0; i < 4 * HALF; i++)
        add_arc(&a, HALF + (int32_t)below(HALF), HALF + (int32_t)below(HALF), 1);
    return a;
}

typedef struct {
    const arcs *a;
    const int32_t *sources;
    int64_t next;
} expectation;

static bool check_delivery(int64_t index, const swr_ranking *ranking, void *context) {
    expectation *e = context;
    swr_pagerank_options options = from_source(&e->sources[index], SWR_METHOD_AUTO);
    assert_int_equal(index, e->next++);
    if (e->sources[index] < HALF) {
        assert_int_equal(ranking->summary.method, SWR_METHOD_PUSH);
        AT_MOST(swr_ranking_entries(ranking, NULL, NULL), 300);
    } else {
        assert_true(ranking->summary.sweeps > 2);
    }
    AT_MOST(ranking->summary.error_bound, 1e-8);
    if (index % 16 < 2) assert_proven(e->a, &options, ranking);
    return true;
}

TEST(a_batch_pushes_its_local_queries_and_sweeps_the_others) {
    enum { QUERIES = 50 };
    SCOPED_ARCS a = road_and_crowd();
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, backend);
    int32_t sources[QUERIES];
    swr_distribution teleports[QUERIES];
    for (int i = 0; i < QUERIES; i++) {
        sources[i] = i % 16 == 1 ? a.from[a.count - i] : (int32_t)below(HALF);
        teleports[i] = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, &sources[i]};
    }
    expectation e = {&a, sources};
    OK(swr_pagerank_batch(solver, NULL, QUERIES, teleports, check_delivery, &e, &problem));
    assert_int_equal(e.next, QUERIES);
}

TEST(a_push_does_the_same_work_on_a_longer_road_and_needs_no_layout) {
    double work[2];
    for (int longer = 0; longer < 2; longer++) {
        SCOPED_ARCS a = {0};
        for (int32_t node = 1; node < 40000 << 2 * longer; node++) {
            add_arc(&a, node - 1, node, 1);
            add_arc(&a, node, node - 1, 1);
        }
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = NULL;
        SCOPED_RANKING *ranking = NULL;
        swr_pagerank_options options = from_source(&(int32_t){500}, SWR_METHOD_AUTO);
        OK(swr_solver_create(
            graph, &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP, .lazy = true},
            &solver, &problem));
        OK(swr_pagerank(solver, &options, &ranking, &problem));
        assert_null(solver->device);
        work[longer] = solver->spaces->push.work;
        // On an endless path, the source keeps (1 - d) / sqrt(1 - d^2).
        AT_MOST(fabs(swr_ranking_score(ranking, 500) - 0.15 / sqrt(1 - 0.85 * 0.85)),
                ranking->summary.error_bound);
    }
    assert_true(work[0] == work[1]);
}

TEST(a_push_reaches_the_bound_of_sweeps_on_a_hub) {
    enum { LEAVES = 40000 };
    SCOPED_ARCS a = {0};
    for (int32_t leaf = 1; leaf <= LEAVES; leaf++) {
        add_arc(&a, 0, leaf, 1);
        add_arc(&a, leaf, 0, 1);
    }
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    SCOPED_RANKING *ranking = NULL;
    swr_pagerank_options options = from_source(&(int32_t){0}, SWR_METHOD_PUSH);
    options.damping = 0.95;
    options.tolerance = 2e-13;
    OK(swr_pagerank(solver, &options, &ranking, &problem));
    // The hub has 1 / (1 + damping), and the leaves share the rest.
    long double hub = 1 / (1 + 0.95L), error = fabsl(swr_ranking_score(ranking, 0) - hub);
    for (int32_t leaf = 1; leaf <= LEAVES; leaf++)
        error += fabsl(swr_ranking_score(ranking, leaf) - (1 - hub) / LEAVES);
    AT_MOST(error, ranking->summary.error_bound);
}

static swr_distribution dangling_rule(int number, const int32_t *nodes) {
    return (const swr_distribution[]){{0},
                                      {SWR_DISTRIBUTION_SELF},
                                      {SWR_DISTRIBUTION_UNIFORM},
                                      {SWR_DISTRIBUTION_VALUES, 3, nodes}}[number % 4];
}

TEST(a_hybrid_has_no_bias_and_knows_its_error) {
    enum { NODES = 400, SEEDS = 200 };
    for (int trial = 0; trial < 8; trial++) {
        SCOPED_ARCS a = random_arcs(NODES, 30, trial >= 4);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_on(graph, backend);
        swr_pagerank_options options = from_source(a.from + a.count / 2, SWR_METHOD_HYBRID);
        options.dangling = dangling_rule(trial, a.to);
        options.particles = 500;
        SCOPED long double *expected = oracle(&a, &options, -1);
        double mean[NODES] = {0}, error = 0, estimate = 0, bias = 0;
        for (options.seed = 0; options.seed < SEEDS; options.seed++) {
            SCOPED_RANKING *ranking = NULL;
            OK(swr_pagerank(solver, &options, &ranking, &problem));
            AT_MOST(distance(ranking, expected), ranking->summary.error_bound);
            error += distance(ranking, expected) / SEEDS;
            estimate += ranking->summary.error_estimate / SEEDS;
            for (int32_t node = 0; node < NODES; node++)
                mean[node] += swr_ranking_score(ranking, node) / SEEDS;
        }
        for (int32_t node = 0; node < NODES; node++) bias += fabs(mean[node] - (double)expected[node]);
        assert_true(error > 1e-4);
        AT_MOST(bias, 1.6 * error / sqrt(SEEDS));
        AT_MOST(fabs(log2(estimate / error)), 1);
    }
}

static bool keep_third(int64_t index, const swr_ranking *ranking, void *scores) {
    if (index == 2) swr_ranking_scores(ranking, scores);
    return true;
}

TEST(a_hybrid_has_the_same_bits_alone_in_a_batch_and_on_the_reference) {
    enum { NODES = 3000 };
    for (int trial = 0; trial < 9; trial++) {
        SCOPED_ARCS a = random_arcs(NODES, 50, trial >= 4);
        for (int32_t node = 0; node < 40; node++) add_arc(&a, 2, node * 70, 1);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = NULL, *reference = solver_on(graph, SWR_BACKEND_REFERENCE);
        SCOPED_RANKING *expected = NULL;
        swr_pagerank_options options = from_source(&(int32_t){2}, SWR_METHOD_HYBRID);
        double own[NODES], scores[NODES];
        options.dangling = dangling_rule(trial, a.to);
        // The last takes several flights.
        options.damping = trial < 8 ? 0.85 : 0.9995;
        options.particles = trial < 8 ? 1 + below(3000) : 2500;
        OK(swr_solver_create(graph,
                             &(swr_solver_options){sizeof(swr_solver_options), backend, .threads = 1 + trial},
                             &solver, &problem));
        OK(swr_pagerank_batch(solver, &options, 4, NULL, keep_third, own, &problem));
        OK(swr_pagerank(reference, &options, &expected, &problem));
        assert_true(expected->summary.steps > 0);
        swr_ranking_scores(expected, scores);
        assert_memory_equal(own, scores, sizeof own);
    }
}

int main(int argc, char **argv) {
    int status = backend_named(argc, argv, &backend, &(swr_device_info)SWR_DEVICE_INFO_INIT);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_pushes_its_local_queries_and_sweeps_the_others),
        cmocka_unit_test(a_push_does_the_same_work_on_a_longer_road_and_needs_no_layout),
        cmocka_unit_test(a_push_reaches_the_bound_of_sweeps_on_a_hub),
        cmocka_unit_test(a_hybrid_has_no_bias_and_knows_its_error),
        cmocka_unit_test(a_hybrid_has_the_same_bits_alone_in_a_batch_and_on_the_reference),
    };
    return status ? status : cmocka_run_group_tests(tests, NULL, NULL);
}
