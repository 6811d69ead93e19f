// The swarm's statistics. The common suite shows that every back end has the same bits, so one will do here.
#include "host/swarm/plan.h"
#include "kernels/reference/tally.h"
#include "tests/helpers.h"

static const swr_swarm_options usual = SWR_SWARM_OPTIONS_INIT;

TEST(the_error_falls_as_the_square_root_and_is_estimated) {
    static const int32_t sources[] = {1, 40, 41};
    const swr_distribution some = {SWR_DISTRIBUTION_VALUES, 3, sources, (const double[]){1, 2, 5}};
    const swr_distribution rules[] = {{SWR_DISTRIBUTION_DEFAULT},
                                      {SWR_DISTRIBUTION_UNIFORM},
                                      {SWR_DISTRIBUTION_SELF},
                                      {SWR_DISTRIBUTION_VALUES, 2, sources}};
    for (int i = 0; i < 16; i++) {
        SCOPED_ARCS a = random_arcs(300, 60, i & 4);
        for (int32_t node = 0; node < 600; node++)
            add_arc(&a, node % 300 / 7 * 7 + node % 6 % 5, (int32_t)below(300), 1);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
        swr_swarm_options o = usual;
        swr_pagerank_options model = SWR_PAGERANK_OPTIONS_INIT;
        o.dangling = model.dangling = rules[i % 4];
        if (i & 8) o.teleport = model.teleport = some;
        o.estimator = i % 5 ? SWR_ESTIMATOR_SURVIVAL : SWR_ESTIMATOR_DECAY;
        SCOPED long double *expected = oracle(&a, &model, -1);
        double errors[2] = {0}, estimate = 0;
        for (o.seed = 0; o.seed < 8; o.seed++) {
            SCOPED_RANKING *ranking = NULL;
            o.particles = o.seed % 2 ? 60000 : 2400;
            OK(swr_swarm(solver, &o, &ranking, &problem));
            errors[o.seed % 2] += distance(ranking, expected);
            estimate += o.seed % 2 ? ranking->summary.error_estimate : 0;
        }
        AT_MOST(fabs(log(errors[0] / errors[1] / 5)), log(1.5));
        AT_MOST(fabs(log(estimate / errors[1])), log(1.5));
    }
}

TEST(the_papers_correlations_hold_over_many_graphs) {
    enum { GRAPHS = 200 };
    const struct {
        int64_t each, cap;
        double fraction, pearson, slack;
    } settings[] = {{10, 0, 1, 0.999, 0.001},
                    {1, 0, 1, 0.993, 0.003},
                    {1, 4, 1, 0.951, 0.012},
                    {1, 0, 0.335, 0.968, 0.012},
                    {1, 8, 0.45, 0.965, 0.012}};
    double means[COUNT_OF(settings)] = {0};
    for (uint64_t seed = 0; seed < GRAPHS; seed++) {
        SCOPED_GRAPH *graph = NULL;
        OK(swr_graph_generate(&(swr_generate_options){sizeof(swr_generate_options), SWR_SCALE_FREE, 1000,
                                                      .gamma = 2.5, .seed = seed},
                              &graph, &problem));
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_REFERENCE);
        SCOPED_RANKING *exact = NULL;
        OK(swr_pagerank(solver, NULL, &exact, &problem));
        for (int i = 0; i < COUNT_OF(settings); i++) {
            SCOPED_RANKING *ranking = NULL;
            swr_similarity like = SWR_SIMILARITY_INIT;
            OK(swr_swarm(solver,
                         &(swr_swarm_options){sizeof usual, 0, settings[i].each, settings[i].fraction,
                                              settings[i].cap, 0.15, 0, 1e-8, SWR_ESTIMATOR_DECAY,
                                              .seed = seed},
                         &ranking, &problem));
            OK(swr_ranking_compare(ranking, exact, 1, &like, &problem));
            means[i] += like.pearson / GRAPHS;
        }
    }
    for (int i = 0; i < COUNT_OF(settings); i++)
        AT_MOST(fabs(means[i] - settings[i].pearson), settings[i].slack);
}

static void check_scores(const char *pairs, swr_swarm_options options, const long double *expected,
                         double slack) {
    SCOPED_ARCS a = arcs_of(pairs);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    SCOPED_RANKING *ranking = NULL;
    OK(swr_swarm(solver, &options, &ranking, &problem));
    AT_MOST(distance(ranking, expected), slack);
}

TEST(each_setting_does_what_the_model_says) {
    static const int32_t zero = 0;
    swr_swarm_options o = usual;
    o.in_degree = true;
    check_scores("01 02 12 32", o, (const long double[]){0, .25, .75, 0}, 0.01);
    // Three deposits, of 1, 1/2 and 1/4; and then a particle that always goes home.
    o = (swr_swarm_options){sizeof o,
                            4,
                            0,
                            1,
                            3,
                            0.5,
                            0,
                            1e-8,
                            SWR_ESTIMATOR_DECAY,
                            .teleport = {SWR_DISTRIBUTION_VALUES, 1, &zero}};
    check_scores("01 12 23", o, (const long double[]){4 / 7., 2 / 7., 1 / 7., 0}, 1e-12);
    o.death_energy = 0.3;
    check_scores("01 12 23", o, (const long double[]){2 / 3., 1 / 3., 0, 0}, 1e-12);
    o.return_probability = 1;
    check_scores("01 12 23", o, (const long double[]){1, 0, 0, 0}, 1e-12);
    // Net energies of 2, -1 and 1/2.
    o = usual;
    o.estimator = SWR_ESTIMATOR_DECAY;
    o.groups = (const swr_particle_group[]){{0, 2, 1, 0.5, 0}, {1, 1, -1, 1, 0}};
    o.group_count = 2;
    o.max_steps = 2;
    check_scores("02 12", o, (const long double[]){.5, -.25, .25}, 1e-12);
}

TEST(the_largest_swarm_cannot_overflow) {
    SCOPED_ARCS a = arcs_of("00");
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_REFERENCE);
    swr_walk_graph loop;
    OK(swr_prepare_walks(solver, &loop, &problem));
    for (swr_estimator estimator = SWR_ESTIMATOR_DECAY; estimator <= SWR_ESTIMATOR_SURVIVAL; estimator++) {
        CLEANUP(swr_swarm_plan_free) swr_swarm_plan plan = {0};
        CLEANUP(swr_tally_free) swr_tally tally = {0};
        swr_deposits left;
        swr_swarm_options o = usual;
        o.particles = SWR_MOST_PARTICLES;
        o.estimator = estimator;
        OK(swr_swarm_plan_make(graph, &o, &plan, &problem));
        // The very last particle, which never dies early, leaves all its energy on the one node.
        plan.walk.first = plan.walk.end - 1;
        plan.walk.kind.die_below = plan.walk.kind.home_below = 0;
        OK(swr_walk_serially(&tally, &loop, &plan.walk, &left, &problem));
        double total = (double)(left.halves[0] + left.halves[1]) * (double)o.particles;
        assert_true(total > 0x1p60 && total < 0x1p63);
        assert_int_equal(left.steps, 114);
        free(left.halves);
    }
}

TEST(a_query_from_a_source_holds_only_the_nodes_that_it_visits) {
    SCOPED_ARCS a = random_arcs(100000, 10, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    SCOPED_RANKING *ranking = NULL;
    swr_swarm_options o = usual;
    int32_t best[2000];
    o.particles = 100;
    o.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, a.from};
    OK(swr_swarm(solver, &o, &ranking, &problem));
    AT_MOST(ranking->count, ranking->summary.steps);
    OK(swr_ranking_top(ranking, COUNT_OF(best), best, NULL, &problem));
    for (int i = 1; i < COUNT_OF(best); i++) {
        double above = swr_ranking_score(ranking, best[i - 1]), own = swr_ranking_score(ranking, best[i]);
        assert_true(above > own || (above == own && best[i - 1] < best[i]));
    }
}

TEST(impossible_settings_are_refused_with_the_cause) {
    SCOPED_ARCS a = arcs_of("01");
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_OPENMP);
    static const char *const causes[] = {"never die", "decay", "return probability", "seed fraction", "2^40",
                                         "give one",  "limit"};
    for (int i = 0; i < COUNT_OF(causes); i++) {
        swr_ranking *ranking;
        swr_swarm_options o = {sizeof o,
                               i == 4 ? SWR_MOST_PARTICLES + 1 : 9,
                               i == 5,
                               i != 3,
                               0,
                               i == 0   ? 0
                               : i == 1 ? NAN
                               : i == 6 ? 1e-12
                                        : 0.1,
                               i == 2 ? 2 : 0,
                               1e-8};
        REFUSED(swr_swarm(solver, &o, &ranking, &problem), SWR_ERROR_INPUT, causes[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_falls_as_the_square_root_and_is_estimated),
        cmocka_unit_test(the_papers_correlations_hold_over_many_graphs),
        cmocka_unit_test(each_setting_does_what_the_model_says),
        cmocka_unit_test(the_largest_swarm_cannot_overflow),
        cmocka_unit_test(a_query_from_a_source_holds_only_the_nodes_that_it_visits),
        cmocka_unit_test(impossible_settings_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
