// The bound against long double, with weights and teleport values from the whole range of doubles.
// SWARMRANK_ROUNDS makes it longer.
#include "tests/helpers.h"

#include <unistd.h>

static swr_backend backend;
static int rounds;

// One node's weights are near each other or far apart, anywhere from the least double to near the largest.
static double random_size(int centre, int spread) {
    int exponent = centre + (int)below(2 * (uint32_t)spread + 1) - spread;
    return ldexp(1 + below(1000) / 1000.0, MAX(MIN(exponent, 1012), -1074));
}

static int random_centre(void) {
    return (const int[]){0, -1070, -1022, 1010, (int)below(2000) - 1000}[below(5)];
}

static arcs wild_arcs(int32_t nodes) {
    arcs a = {nodes};
    bool acyclic = !below(5);
    for (int32_t from = 0; from < nodes; from++) {
        int centre = random_centre(), spread = below(4) ? 3 : 1000;
        for (uint32_t i = below(6) + (from == 1); i > 0; i--)
            add_arc(&a, from, (int32_t)below((uint32_t)(acyclic ? from + 1 : nodes)),
                    random_size(centre, spread));
    }
    return a;
}

typedef struct {
    int32_t nodes[6];
    double values[6];
} storage;

static swr_distribution wild_vector(int32_t nodes, storage *s) {
    swr_distribution d = {below(2) ? SWR_DISTRIBUTION_VALUES
                                   : (swr_distribution_kind)below(SWR_DISTRIBUTION_VALUES)};
    if (d.kind != SWR_DISTRIBUTION_VALUES) return d;
    for (int i = 0, centre = random_centre(), spread = below(3) ? 3 : 1000; i < COUNT_OF(s->nodes); i++) {
        s->nodes[i] = (int32_t)below((uint32_t)nodes);
        s->values[i] = random_size(centre, spread);
    }
    return (swr_distribution){d.kind, 1 + below(6), s->nodes, s->values};
}

typedef struct {
    const arcs *arcs;
    swr_pagerank_options options;
    swr_distribution teleports[5];
    storage stored[6];
} trial;

static bool check_query(int64_t index, const swr_ranking *ranking, void *context) {
    trial *t = context;
    t->options.teleport = t->teleports[index];
    assert_proven(t->arcs, &t->options, ranking);
    return true;
}

// A tolerance near rounding may be missed, but the bound that comes back must hold all the same.
static void require_result(swr_status status, const swr_pagerank_options *options) {
    if (status != SWR_OK && (status != SWR_NOT_CONVERGED || options->tolerance >= 1e-11))
        fail_msg("%s", problem.message);
}

static swr_graph *streamed(const swr_graph *graph) {
    char path[] = "/tmp/swarmrank-test-XXXXXX";
    swr_graph *mapped;
    close(mkstemp(path));
    OK(swr_graph_write(graph, path, "swr", &problem));
    swr_graph_options options = {sizeof options, .memory_limit = 400 + 100 * (int64_t)graph->summary.nodes};
    OK(swr_graph_read(path, &options, &mapped, &problem));
    unlink(path);
    assert_non_null(mapped->in.file);
    return mapped;
}

static void check_update(arcs *a, const swr_graph *graph, const swr_solver_options *machine,
                         swr_pagerank_options options) {
    swr_updater *updater;
    OK(swr_updater_create(graph, machine, &updater, &problem));
    for (int round = 0; round < 3; round++) {
        SCOPED_RANKING *ranking = NULL;
        char names[2][SWR_NAME_BUFFER];
        add_arc(a, (int32_t)below((uint32_t)a->nodes), (int32_t)below((uint32_t)a->nodes),
                random_size(random_centre(), 3));
        swr_change change = {false, swr_graph_node_name(graph, a->from[a->count - 1], names[0]),
                             swr_graph_node_name(graph, a->to[a->count - 1], names[1]),
                             a->weights[a->count - 1]};
        options.method =
            (const swr_method[]){SWR_METHOD_AUTO, SWR_METHOD_PUSH, SWR_METHOD_AGGREGATION}[below(3)];
        OK(swr_updater_change(updater, &change, 1, &problem));
        require_result(swr_update(updater, &options, &ranking, &problem), &options);
        assert_proven(a, &options, ranking);
    }
    swr_updater_destroy(updater);
}

// With `nodes`, the graph has so many, and most rounds take the default method.
static void check_round(int round, int32_t nodes) {
    reseed((uint64_t)round * 7919);
    SCOPED_ARCS a = wild_arcs(nodes ? nodes : 2 + (int32_t)below(below(8) ? 40 : 400));
    bool cpu = backend >= SWR_BACKEND_OPENMP, streams = cpu && !below(4);
    SCOPED_GRAPH *graph = graph_of(&a), *mapped = streams ? streamed(graph) : NULL;
    SCOPED_SOLVER *solver = NULL;
    SCOPED_RANKING *ranking = NULL;
    static const swr_layout layouts[] = {SWR_LAYOUT_AUTO, SWR_LAYOUT_CSR, SWR_LAYOUT_SELL, SWR_LAYOUT_ELL,
                                         SWR_LAYOUT_TILES};
    swr_solver_options machine = {sizeof machine,
                                  backend,
                                  layouts[below(streams                           ? 2
                                                : backend == SWR_BACKEND_CUSPARSE ? 3
                                                                                  : 5)],
                                  (swr_precision)below(3),
                                  (swr_choice)below(3),
                                  1 + (int)below(3),
                                  .lazy = below(2)};
    trial t = {&a, SWR_PAGERANK_OPTIONS_INIT};
    t.options.method = (swr_method)(below(3) && !nodes ? below(SWR_METHOD_ANDERSON + 1) : 0);
    if (backend == SWR_BACKEND_CUSPARSE && t.options.method == SWR_METHOD_GAUSS_SEIDEL)
        t.options.method = SWR_METHOD_AUTO;
    t.options.damping = (const double[]){0, 1e-300, 1e-9, 0.5, 0.85, 0.85, 0.97}[below(7 - (!cpu || nodes))];
    t.options.tolerance = pow(10, -3.0 - below(13));
    t.options.dangling =
        below(4) ? wild_vector(a.nodes, &t.stored[5]) : (swr_distribution){SWR_DISTRIBUTION_SELF};
    for (int i = 0; i < COUNT_OF(t.teleports); i++)
        t.options.teleport = t.teleports[i] = wild_vector(a.nodes, &t.stored[i]);
    swr_pagerank_options options = t.options;
    if (!streams && !below(3) && !nodes)
        options.method = t.options.method = below(3) ? SWR_METHOD_PUSH : SWR_METHOD_HYBRID;
    t.options.particles = options.particles = 1 + below(300);
    if (!below(8) && !nodes) {
        options.method = SWR_METHOD_AUTO;
        options.iterations = below(9);
    }
    OK(swr_solver_create(streams ? mapped : graph, &machine, &solver, &problem));
    require_result(swr_pagerank(solver, &options, &ranking, &problem), &options);
    assert_proven(&a, &options, ranking);
    options = t.options;
    if (!below(4))
        require_result(swr_pagerank_batch(solver, &options, COUNT_OF(t.teleports), t.teleports, check_query,
                                          &t, &problem),
                       &options);
    if (!streams && !below(4)) check_update(&a, graph, &machine, options);
}

TEST(the_bound_holds_over_the_whole_range_of_doubles) {
    for (int round = 0; round < rounds; round++) check_round(round, 0);
}

// From 4,096 nodes and arcs the default is accelerated, and from 65,536 it takes Gauss-Seidel and floats.
TEST(it_holds_for_the_default_method_on_larger_graphs) {
    for (int round = 0; round < rounds / 15; round++) check_round(round, round % 2 ? 1500 : 20000);
}

TEST(the_last_guard_withholds_scores_that_cannot_be_right) {
    double cases[][2] = {{0.5, 0.4}, {1.5, -0.5}, {NAN, 1}, {INFINITY, 0}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        swr_ranking ranking = {{2, .error_bound = i == 1 ? 9 : 1e-8}, 2, NULL, cases[i]};
        REFUSED(swr_ranking_check(&ranking, false, &problem), SWR_ERROR_VERIFICATION, "withheld");
    }
}

int main(int argc, char **argv) {
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    int status = backend_named(argc, argv, &backend, &info);
    if (status) return status;
    rounds = getenv("SWARMRANK_ROUNDS") ? (int)strtol(getenv("SWARMRANK_ROUNDS"), NULL, 10)
             : info.emulated            ? 40
                                        : 600;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_holds_over_the_whole_range_of_doubles),
        cmocka_unit_test(it_holds_for_the_default_method_on_larger_graphs),
        cmocka_unit_test(the_last_guard_withholds_scores_that_cannot_be_right)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
