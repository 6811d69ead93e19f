// The CPU's automatic choices, on graphs of each shape that they tell apart.
#include "tests/helpers.h"

static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

static swr_ranking *rank_on(const swr_graph *graph, int threads, const swr_pagerank_options *options) {
    SCOPED_SOLVER *solver = NULL;
    swr_ranking *ranking;
    OK(swr_solver_create(
        graph, &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP, .threads = threads},
        &solver, &problem));
    OK(swr_pagerank(solver, options, &ranking, &problem));
    return ranking;
}

static void assert_planned(const swr_ranking *ranking, const char *words) {
    if (!strstr(ranking->summary.plan, words)) fail_msg("the plan is: %s", ranking->summary.plan);
}

// Arcs lead to lower numbers, apart from a ring through each `ring` nodes of [first, end).
static arcs layered(int32_t nodes, int32_t first, int32_t end, int32_t ring, bool weighted) {
    arcs a = {nodes};
    for (int32_t from = 0; from < nodes; from++) {
        for (uint32_t i = from ? below(8) : 0; i > 0; i--)
            add_arc(&a, from, (int32_t)below((uint32_t)from + (i == 1)), weighted ? 1 + below(9) : 1);
        if (from >= first && from < end)
            add_arc(&a, from, from - (from - first) % ring + (from - first + 1) % ring, 1);
    }
    return a;
}

// Under each dangling rule that the direct solve serves, with and without a source.
static void check_models(const arcs *a, const char *plan, int64_t most_sweeps) {
    SCOPED_GRAPH *graph = graph_of(a);
    int32_t source = a->nodes * 19 / 40;
    for (int i = 0; i < 4; i++) {
        swr_pagerank_options options = usual;
        options.damping = i == 3 ? 0.5 : 0.85;
        options.dangling.kind = i % 2 ? SWR_DISTRIBUTION_SELF : SWR_DISTRIBUTION_DEFAULT;
        if (i / 2) options.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, &source};
        SCOPED_RANKING *ranking = rank_on(graph, 1 + i, &options);
        assert_planned(ranking, plan);
        AT_MOST(ranking->summary.sweeps, most_sweeps);
        AT_MOST(ranking->summary.error_bound, options.tolerance);
        assert_proven(a, &options, ranking);
    }
}

TEST(an_acyclic_graph_takes_one_sweep_and_its_proof) {
    for (int i = 0; i < 4; i++) {
        SCOPED_ARCS a = layered(i < 2 ? 30 : 20000, 0, 0, 1, i % 2);
        check_models(&a, "solved directly", 2);
    }
}

TEST(small_components_are_eliminated) {
    static const int32_t rings[] = {2, 7, SWR_SMALL_COMPONENT};
    for (int i = 0; i < COUNT_OF(rings); i++) {
        SCOPED_ARCS a = layered(20000, 0, 300 * rings[i], rings[i], i % 2);
        check_models(&a, "solved directly", 2);
    }
}

TEST(a_larger_component_is_swept) {
    for (int weighted = 0; weighted < 2; weighted++) {
        SCOPED_ARCS a =
            layered(20000, 9000, 9000 + 3 * (SWR_SMALL_COMPONENT + 1), SWR_SMALL_COMPONENT + 1, weighted);
        check_models(&a, "", 130);
    }
}

// Each node beyond the core has arcs from it, and one arc back or none. A few have one to each other.
static arcs core_and_fringe(int32_t core, int32_t nodes, int arcs_in) {
    arcs a = {nodes};
    for (int32_t i = 0; i < 3 * core; i++) add_arc(&a, i % core, (int32_t)below((uint32_t)core), 1);
    for (int32_t node = core; node < nodes; node++) {
        for (int i = 0; i < arcs_in; i++) add_arc(&a, (int32_t)below((uint32_t)core), node, 1);
        if (below(4)) add_arc(&a, node, (int32_t)below((uint32_t)(below(50) ? core : nodes)), 1);
    }
    return a;
}

TEST(nodes_with_one_arc_out_are_eliminated) {
    static const double dampings[] = {0.85, 0.3, 0.99, 0.85};
    for (int i = 0; i < 8; i++) {
        SCOPED_ARCS a = core_and_fringe(i % 3 ? 100 : 1, 30000, 2);
        SCOPED_GRAPH *graph = graph_of(&a);
        swr_pagerank_options options = usual;
        options.damping = dampings[i % 4];
        if (i >= 4) options.teleport.kind = i % 2 ? SWR_DISTRIBUTION_IN_DEGREE : SWR_DISTRIBUTION_OUT_DEGREE;
        SCOPED_RANKING *ranking = rank_on(graph, 1 + i % 3, &options);
        assert_planned(ranking, "elimination");
        AT_MOST(ranking->summary.sweeps, SWR_HEAD_START);
        AT_MOST(ranking->summary.error_bound, options.tolerance);
        assert_proven(&a, &options, ranking);
    }
}

TEST(elimination_is_given_up_where_it_merges_too_few_arcs) {
    SCOPED_ARCS a = core_and_fringe(3000, 30000, 12);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_RANKING *ranking = rank_on(graph, 2, &usual);
    assert_null(strstr(ranking->summary.plan, "elimination"));
    assert_proven(&a, &usual, ranking);
}

TEST(what_the_direct_solve_cannot_do_lays_the_graph_out_after_all) {
    SCOPED_ARCS a = layered(20000, 0, 700, 7, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    SCOPED_RANKING *capped = NULL, *whole = NULL;
    swr_pagerank_options options = usual;
    assert_null(solver->device);
    options.max_sweeps = 1;
    REFUSED(swr_pagerank(solver, &options, &capped, &problem), SWR_NOT_CONVERGED, "`max_sweeps`");
    assert_int_equal(capped->summary.sweeps, 1);
    assert_proven(&a, &options, capped);
    options = usual;
    options.dangling.kind = SWR_DISTRIBUTION_IN_DEGREE;
    OK(swr_pagerank(solver, &options, &whole, &problem));
    assert_planned(whole, "Gauss-Seidel");
    assert_proven(&a, &options, whole);
}

// The verifier reads the graph, and the back end its own copy of the out-degrees. Spoiling that must show.
TEST(a_direct_solve_is_proven_and_verified_by_two_routes) {
    SCOPED_ARCS a = layered(20000, 0, 0, 1, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = NULL;
    SCOPED_RANKING *ranking = NULL, *spoilt = NULL;
    swr_solver_options machine = {sizeof machine, SWR_BACKEND_OPENMP, .precision = SWR_PRECISION_DOUBLE,
                                  .verify = SWR_YES};
    OK(swr_solver_create(graph, &machine, &solver, &problem));
    OK(swr_pagerank(solver, NULL, &ranking, &problem));
    assert_planned(ranking, "solved directly");
    assert_true(ranking->summary.verified && ranking->summary.sweeps == 3);
    assert_proven(&a, &usual, ranking);
    solver->matrix.scale[swr_slot_of(&solver->matrix, a.from[a.count - 1])] /= 2;
    REFUSED(swr_pagerank(solver, NULL, &spoilt, &problem), SWR_ERROR_VERIFICATION, "verification failed");
}

// A grid with gaps and diagonals. One edge in `one_way` lacks its way back.
static arcs mesh(int32_t side, uint32_t one_way) {
    arcs a = {0};
    for (int32_t node = 0; node < side * side; node++)
        for (int i = 0; i < 3; i++) {
            int32_t other = node + (i == 0 ? 1 : side + i - 1);
            if (below(10) < (i == 2 ? 8u : 3u)) continue;
            add_arc(&a, node, other, 1);
            if (!one_way || below(one_way)) add_arc(&a, other, node, 1);
        }
    return a;
}

static arcs clustered(int32_t nodes) {
    arcs a = {nodes};
    for (int32_t from = 0; from < nodes; from++)
        for (uint32_t i = below(12); i > 0; i--)
            add_arc(&a, from,
                    (int32_t)(below(20) ? ((uint32_t)from / 50 * 50 + below(50)) % (uint32_t)nodes
                                        : below((uint32_t)nodes)),
                    1);
    return a;
}

static void check_threads(const arcs *a, const char *plan, int64_t most_sweeps) {
    SCOPED_GRAPH *graph = graph_of(a);
    SCOPED long double *expected = oracle(a, &usual, -1);
    for (int threads = 2; threads <= 32; threads *= 4) {
        SCOPED_RANKING *ranking = rank_on(graph, threads, &usual), *again = rank_on(graph, threads, &usual);
        assert_planned(ranking, plan);
        AT_MOST(ranking->summary.sweeps, most_sweeps);
        AT_MOST(distance(ranking, expected), ranking->summary.error_bound);
        assert_memory_equal(ranking->scores, again->scores, (size_t)a->nodes * sizeof(double));
    }
}

// Power iteration takes about 100 sweeps on each of these.
TEST(few_sweeps_suffice_on_any_number_of_threads_and_results_repeat) {
    SCOPED_ARCS road = mesh(300, 0), nearly = mesh(200, 300), web = clustered(60000);
    check_threads(&road, "over-relaxation", 27);
    check_threads(&nearly, "Gauss-Seidel", 45);
    check_threads(&web, "Anderson", 36);
}

TEST(a_regular_graph_keeps_its_exact_ties) {
    SCOPED_ARCS a = {0};
    for (int32_t node = 0; node < 30000; node++)
        for (int step = 1; step <= 3; step++) add_arc(&a, node, (node + step * step) % 30000, 1);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_RANKING *ranking = rank_on(graph, 2, &usual);
    for (int32_t node = 1; node < a.nodes; node++) assert_true(ranking->scores[node] == ranking->scores[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_acyclic_graph_takes_one_sweep_and_its_proof),
        cmocka_unit_test(small_components_are_eliminated),
        cmocka_unit_test(a_larger_component_is_swept),
        cmocka_unit_test(nodes_with_one_arc_out_are_eliminated),
        cmocka_unit_test(elimination_is_given_up_where_it_merges_too_few_arcs),
        cmocka_unit_test(what_the_direct_solve_cannot_do_lays_the_graph_out_after_all),
        cmocka_unit_test(a_direct_solve_is_proven_and_verified_by_two_routes),
        cmocka_unit_test(few_sweeps_suffice_on_any_number_of_threads_and_results_repeat),
        cmocka_unit_test(a_regular_graph_keeps_its_exact_ties),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
