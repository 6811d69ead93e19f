// The common suite: it runs on the back end that is named, in each of its layouts and precisions.
#include "kernels/openmp/kernels.h"
#include "tests/helpers.h"

extern const swr_cpu_kernels wide_kernels;
static swr_backend backend;
static bool emulated;
static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

// Two precisions of each layout. NULL where the back end lacks the layout, or it does not suit the graph.
enum { CASES = 8 };
static swr_solver *solver_for(const swr_graph *graph, int number, swr_tuning tuning) {
    swr_solver *solver;
    swr_solver_options options = {sizeof options, backend, (swr_layout)(1 + number / 2),
                                  (swr_precision)(1 + number % 2), .threads = 1 + (int)below(4)};
    if (emulated && !tuning.block_threads)
        tuning =
            (swr_tuning){.cache_bytes = tuning.cache_bytes, .block_threads = 64, .blocks_a_processor = 2};
    swr_status status = swr_solver_create_tuned(graph, &options, &tuning, &solver, &problem);
    bool lacks = backend == SWR_BACKEND_CUSPARSE &&
                 (options.layout == SWR_LAYOUT_TILES || options.layout == SWR_LAYOUT_ELL);
    assert_int_equal(status, lacks || (status != SWR_OK && strstr(problem.message, "does not suit"))
                                 ? SWR_ERROR_INPUT
                                 : SWR_OK);
    return solver;
}

static swr_method method_number(uint32_t number) {
    swr_method method = (swr_method)(number % (SWR_METHOD_ANDERSON + 1));
    return method == SWR_METHOD_GAUSS_SEIDEL && backend == SWR_BACKEND_CUSPARSE ? SWR_METHOD_ANDERSON
                                                                                : method;
}

static swr_distribution source(const int32_t *node) {
    return (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, node};
}

TEST(published_values_come_from_every_method) {
    static const int32_t zero = 0, one = 1;
    const struct {
        const char *arcs;
        long double scores[5];
        swr_distribution teleport;
    } known[] = {{"02 03 10 13 14 20 40", {.363013699, .071917808, .226198630, .246575342, .092294521}},
                 {"01 02 03 10 13 22 31 32", {.082493126, .105866178, .705774519, .105866178}},
                 {"01 02 03 10 13 22 31 32",
                  {.05877635, .09417965, .75286434, .09417965},
                  {SWR_DISTRIBUTION_IN_DEGREE}},
                 {"01 02 03 10 13 22 31 32",
                  {.10620990, .11755270, .65868469, .11755270},
                  {SWR_DISTRIBUTION_OUT_DEGREE}},
                 {"01", {.350877193, .649122807}},
                 {"01", {0, 1}, source(&one)},
                 {"01 10 12 21", {.345270270, .459459459, .195270270}, source(&zero)},
                 {"01 12 20 11", {.265920224, .480055983, .254023793}},
                 {"01 01 02", {.259740260, .406926407, .333333333}}};
    for (int i = 0; i < COUNT_OF(known) * CASES; i++) {
        SCOPED_ARCS a = arcs_of(known[i / CASES].arcs);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_for(graph, i % CASES, (swr_tuning){0});
        for (uint32_t method = 0; solver && method <= SWR_METHOD_ANDERSON;
             method += emulated ? 1 + below(5) : 1) {
            SCOPED_RANKING *ranking = NULL;
            swr_pagerank_options options = usual;
            options.teleport = known[i / CASES].teleport;
            options.method = method_number(method);
            OK(swr_pagerank(solver, &options, &ranking, &problem));
            AT_MOST(distance(ranking, known[i / CASES].scores), 3e-8);
        }
    }
}

static swr_distribution random_vector(int32_t nodes, int32_t *chosen, double *values) {
    swr_distribution d = {(swr_distribution_kind)below(SWR_DISTRIBUTION_VALUES + 1)};
    if (d.kind != SWR_DISTRIBUTION_VALUES) return d;
    d = (swr_distribution){d.kind, 1 + below(8), chosen, values};
    for (int i = 0; i < d.count; i++) {
        chosen[i] = (int32_t)below((uint32_t)nodes);
        values[i] = i ? below(3) : 0.5;
    }
    return d;
}

static swr_tuning random_tuning(void) {
    const swr_cpu_kernels *kernels = swr_cpu_kernels_at((int)below(4));
    return (swr_tuning){.long_limit = below(2) ? 0 : 1 + below(40),
                        .window = 32 << below(6),
                        .band_rows = 16 << below(6),
                        .band_arcs = 50 << below(8),
                        .block_cost = 1 << below(8),
                        .cache_bytes = backend == SWR_BACKEND_CUDA ? 256 << below(4) : 0,
                        .block_threads = 32 << below(3),
                        .blocks_a_processor = 1 + below(3),
                        .piece = 32 << below(4),
                        .wide_from = below(2),
                        .resident_entries = below(3) ? 0 : 1 + below(2000),
                        .cpu_kernels = kernels ? kernels : &wide_kernels};
}

static void check_random_model(const arcs *a, swr_solver *solver) {
    int32_t chosen[3][8];
    double values[3][8];
    SCOPED_RANKING *ranking = NULL;
    swr_pagerank_options options = usual;
    options.method = method_number(below(100));
    options.damping = (const double[]){0, 0.3, 0.85, 0.85, 0.95}[below(emulated ? 4 : 5)];
    options.tolerance = pow(10, -2.0 - below(10));
    options.teleport = random_vector(a->nodes, chosen[0], values[0]);
    options.dangling =
        below(4) ? random_vector(a->nodes, chosen[1], values[1]) : (swr_distribution){SWR_DISTRIBUTION_SELF};
    options.start = random_vector(a->nodes, chosen[2], values[2]);
    OK(swr_pagerank(solver, &options, &ranking, &problem));
    AT_MOST(ranking->summary.error_bound, options.tolerance);
    assert_proven(a, &options, ranking);
}

TEST(the_true_error_is_within_the_bound_on_both_sides_of_each_threshold) {
    static const int32_t sizes[] = {2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 255, 256, 257, 1023, 1025};
    static const int longest[] = {9, 34, 98, 514};
    for (int i = 0; i < COUNT_OF(sizes) * (emulated ? 1 : 4); i++) {
        reseed((uint64_t)i);
        SCOPED_ARCS a = random_arcs(sizes[i % COUNT_OF(sizes)], longest[below(COUNT_OF(longest))], below(2));
        SCOPED_GRAPH *graph = graph_of(&a);
        for (int number = 0; number < CASES; number++) {
            SCOPED_SOLVER *solver = solver_for(graph, number, random_tuning());
            for (int repeat = 0; solver && repeat < 2 - emulated; repeat++) check_random_model(&a, solver);
        }
    }
}

static void check_all_cases(const arcs *a, swr_tuning tuning, int stride) {
    SCOPED_GRAPH *graph = graph_of(a);
    swr_pagerank_options options = usual;
    options.damping = a->nodes > 1000 ? 0.2 : 0.85;
    SCOPED long double *expected = oracle(a, &options, -1);
    for (int number = 0; number < CASES; number += stride) {
        SCOPED_SOLVER *solver = solver_for(graph, number, tuning);
        SCOPED_RANKING *ranking = NULL;
        if (!solver) continue;
        OK(swr_pagerank(solver, &options, &ranking, &problem));
        AT_MOST(distance(ranking, expected), ranking->summary.error_bound + 1e-13);
    }
}

TEST(degenerate_graphs_rank) {
    arcs graphs[] = {{1}, {40}, arcs_of("00"), {0}};
    add_arc(&graphs[3], 0, 1, 0);
    add_arc(&graphs[3], 1, 0, 1e-310);
    add_arc(&graphs[3], 2, 0, 1e300);
    for (int i = 0; i < COUNT_OF(graphs); i++) {
        check_all_cases(&graphs[i], (swr_tuning){0}, 1);
        arcs_free(&graphs[i]);
    }
}

TEST(a_star_of_a_million_leaves_ranks_both_ways) {
    SCOPED_ARCS star = {0};
    for (int32_t leaf = 1; leaf <= 1000000; leaf++) {
        add_arc(&star, leaf, 0, 1);
        add_arc(&star, 0, leaf, 1);
    }
    check_all_cases(&star, (swr_tuning){0}, backend == SWR_BACKEND_OPENMP ? 1 : 5);
}

TEST(a_graph_of_several_tiles_and_threads_ranks) {
    for (int skewed = 0; skewed < 2; skewed++) {
        SCOPED_ARCS a = random_arcs(backend == SWR_BACKEND_OPENMP ? 140000 : 70000, 40, skewed);
        for (int32_t i = 0; skewed && i < 4 * a.nodes; i++)
            add_arc(&a, (int32_t)below(1000) * 61, (int32_t)below((uint32_t)a.nodes), 1);
        check_all_cases(&a, (swr_tuning){.cache_bytes = 1 << 15},
                        backend == SWR_BACKEND_OPENMP ? 1 : 7 - 2 * (backend < SWR_BACKEND_OPENMP));
    }
}

TEST(iterations_are_exactly_so_many_plain_steps) {
    SCOPED_ARCS a = random_arcs(100, 40, true);
    SCOPED_GRAPH *graph = graph_of(&a);
    for (int i = 0; i < 3 * CASES; i++) {
        SCOPED_SOLVER *solver = solver_for(graph, i % CASES, (swr_tuning){0});
        SCOPED_RANKING *ranking = NULL;
        swr_pagerank_options options = usual;
        options.iterations = (const int[]){0, 1, 6}[i / CASES];
        if (!solver) continue;
        OK(swr_pagerank(solver, &options, &ranking, &problem));
        SCOPED long double *expected = oracle(&a, &options, (int)options.iterations);
        AT_MOST(distance(ranking, expected), i % 2 ? 1e-6 : 1e-14);
        assert_proven(&a, &options, ranking);
    }
}

TEST(caps_and_rounding_end_a_solve_with_its_true_bound) {
    SCOPED_ARCS a = random_arcs(200, 40, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    for (uint32_t i = 0; i < 12; i++) {
        SCOPED_SOLVER *solver = solver_for(graph, (int)i % 2, (swr_tuning){0});
        SCOPED_RANKING *free_run = NULL, *capped = NULL, *short_run = NULL, *tight = NULL;
        swr_pagerank_options options = usual;
        options.method = method_number(i / 2);
        OK(swr_pagerank(solver, &options, &free_run, &problem));
        options.max_sweeps = free_run->summary.sweeps;
        OK(swr_pagerank(solver, &options, &capped, &problem));
        options.max_sweeps = 2 + i % 5;
        REFUSED(swr_pagerank(solver, &options, &short_run, &problem), SWR_NOT_CONVERGED, "`max_sweeps`");
        AT_MOST(short_run->summary.sweeps, options.max_sweeps);
        assert_proven(&a, &options, short_run);
        options.max_sweeps = usual.max_sweeps;
        options.tolerance = 1e-30;
        REFUSED(swr_pagerank(solver, &options, &tight, &problem), SWR_NOT_CONVERGED, "rounding");
        AT_MOST(tight->summary.sweeps, 600);
        AT_MOST(tight->summary.error_bound, 1e-12);
        assert_proven(&a, &options, tight);
    }
}

TEST(a_solve_repeats_to_the_last_bit) {
    SCOPED_ARCS a = random_arcs(emulated ? 500 : 40000, 600, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    // cuSPARSE's fastest product does not promise it.
    for (int number = 0; number < CASES && backend != SWR_BACKEND_CUSPARSE;
         number += 5 - 4 * (backend == SWR_BACKEND_OPENMP)) {
        SCOPED_SOLVER *solver = solver_for(graph, number, (swr_tuning){0});
        SCOPED_RANKING *first = NULL, *second = NULL;
        if (!solver) continue;
        OK(swr_pagerank(solver, NULL, &first, &problem));
        OK(swr_pagerank(solver, NULL, &second, &problem));
        assert_memory_equal(first->scores, second->scores, 8 * (size_t)a.nodes);
    }
}

typedef struct {
    const arcs *a;
    swr_pagerank_options options;
    const swr_distribution *teleports;
    int64_t next;
} expectation;

static bool check_delivery(int64_t index, const swr_ranking *ranking, void *context) {
    expectation *e = context;
    assert_int_equal(index, e->next++);
    e->options.teleport = e->teleports[index];
    AT_MOST(ranking->summary.error_bound, e->options.tolerance);
    assert_proven(e->a, &e->options, ranking);
    return true;
}

TEST(a_batch_delivers_each_proven_ranking_in_order) {
    enum { QUERIES = 70 };
    int32_t chosen[QUERIES][8];
    double values[QUERIES][8];
    swr_distribution teleports[QUERIES];
    for (int i = 0; i < (emulated ? CASES : 3 * CASES); i++) {
        SCOPED_ARCS a = random_arcs(45, 100, i % 3 == 1);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_for(graph, i % CASES, random_tuning());
        expectation e = {&a, usual, teleports};
        for (int query = 0; query < QUERIES; query++)
            teleports[query] =
                query % 2 ? source(a.from + query) : random_vector(a.nodes, chosen[query], values[query]);
        e.options.method = method_number(below(100));
        e.options.damping = 0.6;
        e.options.dangling.kind = (const swr_distribution_kind[]){
            SWR_DISTRIBUTION_DEFAULT, SWR_DISTRIBUTION_OUT_DEGREE, SWR_DISTRIBUTION_SELF}[i % 3];
        if (!solver) continue;
        OK(swr_pagerank_batch(solver, &e.options, emulated ? 20 : QUERIES, teleports, check_delivery, &e,
                              &problem));
        assert_int_equal(e.next, emulated ? 20 : QUERIES);
    }
}

TEST(a_certified_order_is_the_true_one_and_comes_early) {
    SCOPED_ARCS a = random_arcs(300, 90, true);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_for(graph, 0, (swr_tuning){0});
    SCOPED_RANKING *ranking = NULL;
    SCOPED long double *expected = oracle(&a, &usual, -1);
    swr_pagerank_options options = usual;
    int32_t best[10], certified;
    options.certify_top = COUNT_OF(best);
    options.tolerance = 1e-12;
    OK(swr_pagerank(solver, &options, &ranking, &problem));
    OK(swr_ranking_top(ranking, COUNT_OF(best), best, &certified, &problem));
    assert_int_equal(certified, COUNT_OF(best));
    assert_true(ranking->summary.error_bound > 1e-10);
    for (int place = 0; place < certified; place++) {
        int above = 0;
        for (int32_t node = 0; node < a.nodes; node++) above += expected[node] > expected[best[place]];
        assert_int_equal(above, place);
    }
}

TEST(the_best_alone_are_those_of_the_whole_ranking) {
    SCOPED_ARCS a = random_arcs(300, 90, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = NULL;
    SCOPED_RANKING *whole = NULL, *few = NULL;
    swr_pagerank_options options = usual;
    int32_t best[2][40], certified[2];
    OK(swr_solver_create(graph, &(swr_solver_options){sizeof(swr_solver_options), backend, .verify = SWR_NO},
                         &solver, &problem));
    OK(swr_pagerank(solver, &options, &whole, &problem));
    options.top = COUNT_OF(best[0]);
    OK(swr_pagerank(solver, &options, &few, &problem));
    OK(swr_ranking_top(whole, options.top, best[0], &certified[0], &problem));
    OK(swr_ranking_top(few, options.top, best[1], &certified[1], &problem));
    assert_memory_equal(best[0], best[1], sizeof *best);
    assert_int_equal(certified[0], certified[1]);
    for (int i = 0; i < options.top; i++)
        AT_MOST(fabs(swr_ranking_score(few, best[0][i]) - swr_ranking_score(whole, best[0][i])), 1e-15);
}

TEST(a_swarm_has_the_same_bits_as_the_reference) {
    static const swr_particle_group groups[] = {
        {3, 700, 1, 0.2, 0.1}, {5, 0, 1, 1, 0}, {9, 301, -0.5, 0.5, 0}};
    for (int i = 0; i < 12; i++) {
        int32_t chosen[2][8];
        double values[2][8];
        SCOPED_ARCS a = random_arcs(2000, 50, i % 2);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = NULL, *reference = solver_on(graph, SWR_BACKEND_REFERENCE);
        SCOPED_RANKING *own = NULL, *expected = NULL;
        swr_swarm_options o = {sizeof o,
                               i % 3 ? 1 + below(30000) : 1 + below(20),
                               0,
                               below(2) ? 1 : 0.4,
                               below(9),
                               0.3,
                               below(2) * 0.2,
                               1e-3,
                               (swr_estimator)below(3),
                               false,
                               below(99),
                               random_vector(a.nodes, chosen[0], values[0]),
                               i % 4 ? random_vector(a.nodes, chosen[1], values[1])
                                     : (swr_distribution){SWR_DISTRIBUTION_SELF}};
        if (i == 11)
            o = (swr_swarm_options){sizeof o, .seed_fraction = 1, .death_energy = 1e-4, .groups = groups,
                                    .group_count = COUNT_OF(groups)};
        OK(swr_solver_create(graph,
                             &(swr_solver_options){sizeof(swr_solver_options), backend, .threads = 1 + i},
                             &solver, &problem));
        OK(swr_swarm(solver, &o, &own, &problem));
        swr_ranking_destroy(own);
        OK(swr_swarm(solver, &o, &own, &problem));
        OK(swr_swarm(reference, &o, &expected, &problem));
        AT_MOST(swr_ranking_distance(own, expected), 0);
        assert_int_equal(own->summary.steps, expected->summary.steps);
    }
}

TEST(hubs_and_authorities_have_their_known_values) {
    const struct {
        const char *arcs;
        bool salsa;
        double first_weight;
        long double hubs[6], authorities[6];
    } known[] = {
        {"02 03 10 13 14 20 40",
         false,
         1,
         {.188580485, .434258546, .188580485, 0, .188580485},
         {.394448725, 0, .091673087, .302775638, .211102551}},
        {"01 02", false, 1, {1, 0, 0}, {0, .5, .5}},
        {"01 02", false, 3, {1, 0, 0}, {0, .75, .25}},
        {"01 23", false, 1, {.5, 0, .5, 0}, {0, .5, 0, .5}},
        {"01 02 32 45", true, 3, {8 / 15., 0, 0, 2 / 15., 1 / 3., 0}, {0, .4, 4 / 15., 0, 0, 1 / 3.}}};
    for (int i = 0; i < COUNT_OF(known) * CASES; i += 2) {
        SCOPED_ARCS a = arcs_of(known[i / CASES].arcs);
        a.weighted = (a.weights[0] = known[i / CASES].first_weight) != 1;
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_for(graph, i % CASES, (swr_tuning){0});
        SCOPED_RANKING *hubs = NULL, *authorities = NULL;
        if (!solver) continue;
        OK(known[i / CASES].salsa ? swr_salsa(solver, &hubs, &authorities, &problem)
                                  : swr_hits(solver, NULL, &hubs, &authorities, &problem));
        AT_MOST(distance(hubs, known[i / CASES].hubs) + distance(authorities, known[i / CASES].authorities),
                5e-8);
    }
}

TEST(a_batch_on_a_larger_graph_takes_the_accelerated_path) {
    if (emulated) skip();
    SCOPED_ARCS a = random_arcs(12000, 600, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *solver = solver_on(graph, backend);
    const swr_distribution teleports[] = {source(a.from), {SWR_DISTRIBUTION_UNIFORM}, source(a.to + 5000)};
    expectation e = {&a, usual, teleports};
    OK(swr_pagerank_batch(solver, &e.options, COUNT_OF(teleports), teleports, check_delivery, &e, &problem));
    assert_int_equal(e.next, COUNT_OF(teleports));
}

enum { MOST_IDS = 80, MOST_CHANGES = 300 };

// Draws one random change, and makes it to plain arrays.
static swr_change change_at_random(char names[2][SWR_NAME_BUFFER], arcs *a, bool *alive) {
    uint32_t kind = below(10), arc = below((uint32_t)a->count + 1);
    bool unlinks = kind < 2 && arc < a->count;
    int32_t from = unlinks ? a->from[arc] : (int32_t)below(MOST_IDS),
            to = unlinks ? a->to[arc] : (int32_t)below(MOST_IDS);
    bool leaves = kind == 2 && alive[from] && from > 0;
    snprintf(names[0], sizeof *names, "%d", from);
    snprintf(names[1], sizeof *names, "%d", to);
    swr_change change = {unlinks || leaves, names[0], leaves || kind == 3 ? NULL : names[1], 1 + below(3)};
    alive[from] = !leaves;
    if (!change.removes && change.to) add_arc(a, from, to, change.weight);
    if (change.to) alive[to] = true;
    for (int64_t i = a->count - 1; change.removes && i >= 0; i--) {
        if (leaves ? a->from[i] != from && a->to[i] != from : a->from[i] != from || a->to[i] != to) continue;
        a->from[i] = a->from[--a->count];
        a->to[i] = a->to[a->count];
        a->weights[i] = a->weights[a->count];
    }
    return change;
}

TEST(updates_keep_the_bound_of_a_fresh_solve_and_do_not_drift) {
    static const swr_method methods[] = {SWR_METHOD_AUTO,       SWR_METHOD_PUSH, SWR_METHOD_AGGREGATION,
                                         SWR_METHOD_PUSH,       SWR_METHOD_AUTO, SWR_METHOD_POWER,
                                         SWR_METHOD_AGGREGATION};
    SCOPED_ARCS a = random_arcs(60, 9, false);
    SCOPED_GRAPH *graph = graph_of(&a);
    swr_updater *updater;
    bool alive[MOST_IDS] = {false};
    memset(alive, true, 60);
    OK(swr_updater_create(graph, &(swr_solver_options){sizeof(swr_solver_options), backend}, &updater,
                          &problem));
    for (int round = 0; round < (emulated ? 30 : 1000); round++) {
        int32_t chosen[2][8], node_of[MOST_IDS];
        double values[2][8];
        SCOPED_RANKING *ranking = NULL;
        SCOPED_ARCS now = {0};
        for (uint32_t calls = below(3); calls; calls--) {
            char names[MOST_CHANGES][2][SWR_NAME_BUFFER];
            swr_change changes[MOST_CHANGES];
            uint32_t count = below(round % 9 == 8 ? MOST_CHANGES : 4);
            for (uint32_t i = 0; i < count; i++) changes[i] = change_at_random(names[i], &a, alive);
            OK(swr_updater_change(updater, changes, count, &problem));
        }
        for (int32_t id = 0; id < MOST_IDS; id++) {
            char name[SWR_NAME_BUFFER];
            snprintf(name, sizeof name, "%d", id);
            assert_int_equal(swr_graph_find_node(swr_updater_view(updater), name, &node_of[id], NULL) ==
                                 SWR_OK,
                             alive[id]);
            now.nodes += alive[id];
        }
        for (int64_t i = 0; i < a.count; i++)
            add_arc(&now, node_of[a.from[i]], node_of[a.to[i]], a.weights[i]);
        SCOPED_GRAPH *built = graph_of(&now);
        assert_int_equal(swr_updater_view(updater)->summary.arcs, now.count);
        assert_int_equal(swr_updater_view(updater)->summary.dangling, built->summary.dangling);
        swr_pagerank_options options = usual;
        options.method = methods[round % COUNT_OF(methods)];
        options.set_size = (int32_t)below(40);
        options.extrapolate = below(2);
        if (round % 5 == 0) options.teleport = random_vector(now.nodes, chosen[0], values[0]);
        if (round % 4 == 0)
            options.dangling = below(2) ? random_vector(now.nodes, chosen[1], values[1])
                                        : (swr_distribution){SWR_DISTRIBUTION_SELF};
        OK(swr_update(updater, &options, &ranking, &problem));
        assert_int_equal(ranking->summary.nodes, now.nodes);
        assert_proven(&now, &options, ranking);
    }
    swr_updater_destroy(updater);
}

int main(int argc, char **argv) {
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    int status = backend_named(argc, argv, &backend, &info);
    if (status) return status;
    emulated = info.emulated;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(published_values_come_from_every_method),
        cmocka_unit_test(the_true_error_is_within_the_bound_on_both_sides_of_each_threshold),
        cmocka_unit_test(degenerate_graphs_rank),
        cmocka_unit_test(a_star_of_a_million_leaves_ranks_both_ways),
        cmocka_unit_test(a_graph_of_several_tiles_and_threads_ranks),
        cmocka_unit_test(iterations_are_exactly_so_many_plain_steps),
        cmocka_unit_test(caps_and_rounding_end_a_solve_with_its_true_bound),
        cmocka_unit_test(a_solve_repeats_to_the_last_bit),
        cmocka_unit_test(a_batch_delivers_each_proven_ranking_in_order),
        cmocka_unit_test(a_batch_on_a_larger_graph_takes_the_accelerated_path),
        cmocka_unit_test(a_certified_order_is_the_true_one_and_comes_early),
        cmocka_unit_test(the_best_alone_are_those_of_the_whole_ranking),
        cmocka_unit_test(a_swarm_has_the_same_bits_as_the_reference),
        cmocka_unit_test(hubs_and_authorities_have_their_known_values),
        cmocka_unit_test(updates_keep_the_bound_of_a_fresh_solve_and_do_not_drift),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
