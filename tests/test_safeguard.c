// The default method against power iteration, on families of graphs that mislead accelerators.
// SWARMRANK_ROUNDS makes it longer.
#include "tests/helpers.h"

static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

static int32_t any_of(int32_t count) { return (int32_t)below((uint32_t)count); }

static void add_edge(arcs *a, int32_t one, int32_t other) {
    add_arc(a, one, other, 1);
    add_arc(a, other, one, 1);
}

static void add_ring(arcs *a, int32_t first, int32_t length, bool backwards) {
    for (int32_t i = 0; i < length; i++)
        add_arc(a, first + i, first + (i + (backwards ? length - 1 : 1)) % length, 1);
}

// Each family makes about `size` nodes and arcs.
static void nearly_symmetric(arcs *a, int32_t size) {
    int32_t nodes = size / 7, width = (int32_t)sqrt(nodes);
    bool grid = below(2);
    for (int32_t node = 0; node < nodes; node++) {
        add_edge(a, node, (node + 1) % nodes);
        for (int i = 0; i < 2; i++) add_edge(a, node, grid ? (node + width + i) % nodes : any_of(nodes));
    }
    for (uint32_t rings = below(3); rings; rings--) {
        int32_t first = a->nodes;
        add_ring(a, first, 3 + any_of(below(2) ? 3 : 100), below(2));
        add_arc(a, any_of(nodes), first, 1);
        if (below(2)) add_arc(a, first, any_of(nodes), 1);
    }
}

// Layers in a cycle. If they are alike in size, power iteration never stirs the cycle's slow modes.
static void periodic(arcs *a, int32_t size) {
    int32_t period = 2 + any_of(below(2) ? 4 : 60), degree = 2 + any_of(12),
            width = size / (degree + 1) / period + 1;
    bool interleaved = below(2), backwards = below(2);
    for (int32_t node = 0; node < period * width; node++) {
        int32_t layer =
            ((interleaved ? node % period : node / width) + (backwards ? period - 1 : 1)) % period;
        for (int i = 0; i < degree; i++)
            add_arc(a, node, interleaved ? any_of(width) * period + layer : layer * width + any_of(width), 1);
    }
}

static void rings(arcs *a, int32_t size) {
    int32_t length = 3 + any_of(below(2) ? 100 : size / 3), chords = any_of(length / 3 + 1);
    bool backwards = below(2), weighted = below(2);
    for (int32_t first = 0; first + a->count < size; first += length) {
        add_ring(a, first, length, backwards);
        for (int32_t i = 0; i < chords; i++)
            add_arc(a, first + any_of(length), first + any_of(length), weighted ? 0.01 : 1);
    }
}

static void stars(arcs *a, int32_t size) {
    int32_t hubs = 1 + any_of(5);
    uint32_t one_way = below(3);
    for (int32_t leaf = hubs; leaf < size / 3; leaf++) {
        int32_t hub = any_of(hubs);
        add_arc(a, hub, leaf, 1);
        if (below(2) >= one_way || below(8)) add_arc(a, leaf, hub, 1);
    }
}

// Towards the root, away from it, or both; shallow or deep. A ring on top rules the direct solve out.
static void trees(arcs *a, int32_t size) {
    uint32_t direction = below(3);
    int32_t reach = below(2) ? size : 20 + any_of(400), top = below(2) ? 1 : SWR_SMALL_COMPONENT + 1;
    add_ring(a, 0, top, false);
    for (int32_t node = top; node + a->count < size; node++) {
        int32_t parent = node - 1 - any_of(MIN(node, reach));
        if (direction != 0) add_arc(a, node, parent, 1);
        if (direction != 1) add_arc(a, parent, node, 1);
    }
}

static void many_components(arcs *a, int32_t size) {
    int32_t largest = 3 + any_of(300), degree = 1 + any_of(12);
    bool directed = below(2);
    for (int32_t first = 0; first + a->count < size; first = a->nodes) {
        int32_t nodes = 2 + any_of(largest);
        for (int32_t i = 0; i < nodes * degree; i++) {
            int32_t from = first + i % nodes, to = first + any_of(nodes);
            directed ? add_arc(a, from, to, 1) : add_edge(a, from, to);
        }
    }
}

static swr_ranking_summary solve(swr_solver *solver, const swr_pagerank_options *options) {
    SCOPED_RANKING *ranking = NULL;
    if (!swr_has_result(swr_pagerank(solver, options, &ranking, &problem))) fail_msg("%s", problem.message);
    return ranking->summary;
}

static swr_solver *solver_for(const swr_graph *graph, swr_precision precision, int threads) {
    swr_solver *solver;
    swr_solver_options machine = {sizeof machine, SWR_BACKEND_OPENMP, .precision = precision,
                                  .threads = threads};
    OK(swr_solver_create(graph, &machine, &solver, &problem));
    return solver;
}

TEST(wherever_power_converges_the_default_takes_at_most_twice_its_sweeps_and_twenty) {
    static void (*const families[])(arcs *, int32_t) = {nearly_symmetric, periodic, rings, stars, trees,
                                                        many_components};
    // On both sides of the sizes from which the default accelerates, and reorders.
    static const int32_t sizes[] = {3500, 4700, 60000, 72000, 150000};
    static const double dampings[] = {0.5, 0.85, 0.99, 0.999, 0.9999};
    const char *asked = getenv("SWARMRANK_ROUNDS");
    int rounds = asked ? (int)strtol(asked, NULL, 10) : 2 * COUNT_OF(families) * COUNT_OF(sizes),
        compared = 0, slow = 0;
    for (int round = 0; round < rounds; round++) {
        reseed((uint64_t)round * 7919 + 1);
        SCOPED_ARCS a = {0};
        families[round % COUNT_OF(families)](&a, sizes[round % COUNT_OF(sizes)]);
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *plain = solver_for(graph, SWR_PRECISION_DOUBLE, 1),
                      *solver = solver_for(graph, SWR_PRECISION_AUTO, 1 + (int)below(3));
        for (int i = 0; i < COUNT_OF(dampings); i++) {
            swr_pagerank_options options = usual;
            options.damping = dampings[i];
            options.method = SWR_METHOD_POWER;
            options.max_sweeps = 2500;
            swr_ranking_summary power = solve(plain, &options);
            if (!power.converged) break;
            options.method = SWR_METHOD_AUTO;
            options.max_sweeps = 4 * power.sweeps + 100;
            swr_ranking_summary own = solve(solver, &options);
            compared++;
            if (own.converged && own.sweeps <= 2 * power.sweeps + 20) continue;
            slow++;
            print_error("round %d at damping %g: %d sweeps of %s, and %d of power iteration\n", round,
                        dampings[i], (int)own.sweeps, own.plan, (int)power.sweeps);
        }
    }
    assert_int_equal(slow, 0);
    assert_true(compared > 3 * rounds);
}

typedef struct {
    int32_t nodes;
    int64_t calls, stop_after;
    double *scores;
} checkpoints;

static bool keep(const double *scores, UNUSED int64_t sweeps, void *context) {
    checkpoints *c = context;
    memcpy(c->scores, scores, (size_t)c->nodes * sizeof *scores);
    return ++c->calls != c->stop_after;
}

TEST(a_checkpoint_is_only_a_pause) {
    for (int round = 0; round < 12; round++) {
        reseed((uint64_t)round + 100);
        SCOPED_ARCS a = {0};
        (round % 3 ? nearly_symmetric : periodic)(&a, 80000);
        add_edge(&a, 0, a.nodes / 2); // so that the even start is not the answer
        SCOPED_GRAPH *graph = graph_of(&a);
        SCOPED_SOLVER *solver = solver_for(graph, SWR_PRECISION_AUTO, 2);
        SCOPED double *scores = calloc((size_t)a.nodes, sizeof *scores);
        swr_pagerank_options options = usual;
        options.damping = round % 2 ? 0.99 : 0.85;
        int64_t sweeps = solve(solver, &options).sweeps;
        checkpoints c = {a.nodes, .scores = scores};
        options.checkpoint = keep;
        options.checkpoint_data = &c;
        options.checkpoint_sweeps = 3;
        swr_ranking_summary paused = solve(solver, &options);
        assert_true(paused.converged && c.calls >= sweeps / 8);
        AT_MOST(paused.sweeps, 1.1 * (double)sweeps + 2);

        SCOPED_RANKING *ranking = NULL;
        c = (checkpoints){a.nodes, 0, c.calls / 2 + 1, scores};
        assert_int_equal(swr_pagerank(solver, &options, &ranking, &problem), SWR_CANCELLED);
        options.checkpoint = NULL;
        options.resume = (swr_distribution){SWR_DISTRIBUTION_VALUES, a.nodes, NULL, scores};
        OK(swr_pagerank(solver, &options, &ranking, &problem));
        AT_MOST(ranking->summary.sweeps, sweeps + 2);
        if (round % 2 == 0) assert_proven(&a, &options, ranking);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wherever_power_converges_the_default_takes_at_most_twice_its_sweeps_and_twenty),
        cmocka_unit_test(a_checkpoint_is_only_a_pause)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
