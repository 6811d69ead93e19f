// The API apart from any one back end.
#include "host/pagerank/verify.h"
#include "support/number.h"
#include "tests/helpers.h"

static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

TEST(csr_and_arcs_make_the_same_graph) {
    SCOPED_GRAPH *graph = NULL;
    SCOPED_RANKING *ranking = NULL;
    OK(swr_graph_from_csr(3, (const int64_t[]){0, 2, 2, 2}, (const int32_t[]){1, 2}, (const double[]){2, 1},
                          NULL, &graph, &problem));
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_AUTO);
    OK(swr_pagerank(solver, NULL, &ranking, &problem));
    AT_MOST(distance(ranking, (const long double[]){.259740260, .406926407, .333333333}), 2e-8);
}

static bool cancel(const swr_progress *progress, void *context) {
    (void)context;
    return progress->sweeps < 3;
}

TEST(bad_arguments_are_refused_and_the_solver_survives) {
    SCOPED_ARCS a = arcs_of("01 12 20 02");
    SCOPED_GRAPH *graph = graph_of(&a), *none = NULL;
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_AUTO);
    SCOPED_RANKING *ranking = NULL;
    swr_pagerank_options o[] = {usual, usual, usual, usual, usual, usual, usual};
    static const char *const causes[] = {"damping", "damping", "entry 1",  "all zero",
                                         "node 7",  "_INIT",   "cancelled"};
    o[0].damping = 1;
    o[1].damping = NAN;
    o[2].teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 3, NULL, (const double[]){1, -1, 1}};
    o[3].teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 3, NULL, (const double[]){0, 0, 0}};
    o[4].dangling = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, (const int32_t[]){7}};
    o[5].size = 0;
    o[6].progress = cancel;
    for (int i = 0; i < COUNT_OF(o); i++)
        REFUSED(swr_pagerank(solver, &o[i], &ranking, &problem), i == 6 ? SWR_CANCELLED : SWR_ERROR_INPUT,
                causes[i]);
    REFUSED(swr_graph_from_arcs(2, a.count, a.from, a.to, NULL, NULL, &none, &problem), SWR_ERROR_INPUT,
            "arc 1");
    // A program that was built when the struct was shorter.
    o[6].size = offsetof(swr_pagerank_options, progress);
    OK(swr_pagerank(solver, &o[6], &ranking, &problem));
    assert_proven(&a, &usual, ranking);
}

TEST(verification_rejects_a_false_claim) {
    SCOPED_ARCS a = random_arcs(50, 9, true);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    SCOPED_RANKING *ranking = NULL;
    swr_probabilities uniform = {a.nodes};
    OK(swr_pagerank(solver, NULL, &ranking, &problem));
    OK(swr_verify(solver, &(swr_model){0.85, &uniform, &uniform}, ranking->scores,
                  ranking->summary.error_bound, &problem));
    ranking->scores[7] += 1e-8;
    REFUSED(swr_verify(solver, &(swr_model){0.85, &uniform, &uniform}, ranking->scores, 1e-8, &problem),
            SWR_ERROR_VERIFICATION, "verification failed");
}

TEST(auto_takes_hardly_more_sweeps_than_power_on_cycles_and_chains) {
    for (int shape = 0; shape < 4; shape++) {
        SCOPED_ARCS a = {0};
        for (int32_t node = 0, n = 50000; node < n - shape / 2; node++)
            add_arc(&a, shape % 2 ? node : (node + 1) % n, shape % 2 ? (node + 1) % n : node, 1);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
        SCOPED_RANKING *automatic = NULL, *power = NULL;
        swr_pagerank_options o = usual;
        o.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, (const int32_t[]){25000}};
        OK(swr_pagerank(solver, &o, &automatic, &problem));
        assert_proven(&a, &o, automatic);
        o.method = SWR_METHOD_POWER;
        OK(swr_pagerank(solver, &o, &power, &problem));
        AT_MOST(automatic->summary.sweeps, 1.1 * (double)power->summary.sweeps);
    }
}

TEST(the_automatic_layout_follows_locality) {
    for (swr_generator kind = SWR_KRONECKER; kind <= SWR_GRID; kind++) {
        SCOPED_GRAPH *graph = NULL;
        SCOPED_SOLVER *solver = NULL;
        OK(swr_graph_generate(&(swr_generate_options){sizeof(swr_generate_options), kind, 1 << 19, 0, 2, 2.5},
                              &graph, &problem));
        OK(swr_solver_create_tuned(graph,
                                   &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP},
                                   &(swr_tuning){.cache_bytes = 1 << 18}, &solver, &problem));
        assert_int_equal(solver->summary.layout, kind == SWR_GRID ? SWR_LAYOUT_SELL : SWR_LAYOUT_TILES);
        assert_int_equal(solver->matrix.slot_of_node != NULL, kind == SWR_GRID);
    }
}

TEST(order_and_correlations_agree_with_counting_pairs) {
    enum { NODES = 3000 };
    static double x[NODES], y[NODES];
    static int32_t best[NODES];
    for (int i = 0; i < NODES; i++) y[i] = (x[i] = below(50)) + below(40) - 20.0;
    swr_ranking a = {{NODES, .error_bound = 0.5}, NODES, NULL, x}, b = {{NODES}, NODES, NULL, y};
    swr_similarity like = SWR_SIMILARITY_INIT;
    double agreement = 0, apart_in_x = 0, apart_in_y = 0, xy = 0, xx = 0, yy = 0;
    for (int i = 0; i < NODES; i++)
        for (int j = 0; j < i; j++) {
            double dx = x[i] - x[j], dy = y[i] - y[j];
            agreement += (dx * dy > 0) - (dx * dy < 0);
            apart_in_x += dx != 0;
            apart_in_y += dy != 0;
            xy += dx * dy, xx += dx * dx, yy += dy * dy;
        }
    OK(swr_ranking_compare(&a, &b, 10, &like, &problem));
    AT_MOST(fabs(like.kendall - agreement / sqrt(apart_in_x * apart_in_y)), 1e-12);
    AT_MOST(fabs(like.pearson - xy / sqrt(xx * yy)), 1e-12);
    for (int32_t count = 100; count <= NODES; count *= 30) {
        OK(swr_ranking_top(&b, count, best, NULL, &problem));
        for (int i = 1; i < count; i++)
            assert_true(y[best[i - 1]] > y[best[i]] ||
                        (y[best[i - 1]] == y[best[i]] && best[i - 1] < best[i]));
    }
}

TEST(numbers_read_back_exactly) {
    for (int i = 0; i < 20000; i++) {
        double value = ldexp(below(1 << 30) * 0x1p23 + below(1 << 23),
                             (int)below(i % 2 ? 1900 : 90) - (i % 2 ? 1000 : 100)),
               read;
        swr_number_text text = swr_format_real(value);
        assert_true(strtod(text.text, NULL) == value);
        assert_true(swr_parse_real(swr_span_of(text.text), false, &read) && read == value);
    }
}

TEST(a_failed_change_applies_nothing) {
    SCOPED_ARCS a = arcs_of("01 12");
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_RANKING *ranking = NULL;
    swr_updater *updater;
    OK(swr_updater_create(graph, NULL, &updater, &problem));
    REFUSED(swr_updater_change(updater,
                               (const swr_change[]){{false, "2", "new", 1}, {true, "1"}, {true, "0", "2"}}, 3,
                               &problem),
            SWR_ERROR_INPUT, "change 2");
    OK(swr_update(updater, NULL, &ranking, &problem));
    assert_int_equal(ranking->summary.nodes, 3);
    assert_proven(&a, &usual, ranking);
    swr_updater_destroy(updater);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csr_and_arcs_make_the_same_graph),
        cmocka_unit_test(bad_arguments_are_refused_and_the_solver_survives),
        cmocka_unit_test(verification_rejects_a_false_claim),
        cmocka_unit_test(auto_takes_hardly_more_sweeps_than_power_on_cycles_and_chains),
        cmocka_unit_test(the_automatic_layout_follows_locality),
        cmocka_unit_test(order_and_correlations_agree_with_counting_pairs),
        cmocka_unit_test(numbers_read_back_exactly),
        cmocka_unit_test(a_failed_change_applies_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
