// Graphs from memory: arrays of every kind, and Arrow streams.
#include "formats/source/arrow.h"
#include "tests/helpers.h"

static const swr_pagerank_options usual = SWR_PAGERANK_OPTIONS_INIT;

static void assert_ranks_as(const swr_graph *graph, const arcs *a) {
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_AUTO);
    SCOPED_RANKING *ranking = NULL;
    OK(swr_pagerank(solver, NULL, &ranking, &problem));
    assert_proven(a, &usual, ranking);
}

static int32_t node_named(const swr_graph *graph, const char *name) {
    int32_t node = -1;
    OK(swr_graph_find_node(graph, name, &node, &problem));
    return node;
}

static void put(void *array, bool wide, int64_t place, int64_t value) {
    if (wide)
        ((int64_t *)array)[place] = value;
    else
        ((int32_t *)array)[place] = (int32_t)value;
}

TEST(every_kind_and_width_makes_the_same_graph) {
    reseed(5);
    for (int form = 0; form < 24; form++) {
        SCOPED_ARCS a = random_arcs(60, 12, form & 1);
        swr_arrays given = SWR_ARRAYS_INIT;
        given.kind = (swr_arrays_kind)(form / 8);
        given.wide_first = form & 2;
        given.wide_second = form & 4;
        void *first = test_calloc(a.count + a.nodes + 1, 8), *second = test_calloc(a.count, 8);
        double *weights = test_calloc(a.count, sizeof(double));
        const int32_t *major = given.kind == SWR_ARRAYS_CSC ? a.to : a.from;
        const int32_t *minor = given.kind == SWR_ARRAYS_CSC ? a.from : a.to;
        for (int32_t node = 0; node < a.nodes; node++) {
            for (int64_t i = 0; i < a.count; i++) {
                if (major[i] != node) continue;
                if (given.kind == SWR_ARRAYS_ARCS) put(first, given.wide_first, given.arcs, node);
                put(second, given.wide_second, given.arcs, minor[i]);
                weights[given.arcs++] = a.weights[i];
            }
            if (given.kind != SWR_ARRAYS_ARCS) put(first, given.wide_first, node + 1, given.arcs);
        }
        given.nodes = a.nodes;
        given.first = first;
        given.second = second;
        given.weights = a.weighted ? weights : NULL;
        SCOPED_GRAPH *graph = NULL;
        OK(swr_graph_from_arrays(&given, NULL, &graph, &problem));
        test_free(first);
        test_free(second);
        test_free(weights);
        assert_ranks_as(graph, &a);
    }
}

TEST(ids_and_names_from_memory) {
    SCOPED_ARCS a = arcs_of("01 12 21");
    SCOPED_GRAPH *by_id = NULL, *by_name = NULL, *none = NULL;
    swr_arrays ids = {sizeof ids,
                      .arcs = 3,
                      .first = (const int64_t[]){INT64_MAX, -4, INT64_MIN},
                      .second = (const int64_t[]){-4, INT64_MIN, -4},
                      true,
                      true};
    OK(swr_graph_from_arrays(&ids, NULL, &by_id, &problem));
    assert_int_equal(node_named(by_id, "-9223372036854775808"), 2);
    assert_ranks_as(by_id, &a);
    swr_arrays names = {sizeof names, SWR_ARRAYS_ARCS, 3, 3, a.from, a.to};
    names.names = (const char *const[]){"x", "7", "y z"};
    OK(swr_graph_from_arrays(&names, NULL, &by_name, &problem));
    assert_int_equal(node_named(by_name, "7"), 1);
    assert_ranks_as(by_name, &a);
    names.names = (const char *const[]){"twin", "7", "twin"};
    REFUSED(swr_graph_from_arrays(&names, NULL, &none, &problem), SWR_ERROR_INPUT, "twin");
}

static bool refuse(const swr_progress *progress, void *context) {
    (void)progress, (void)context;
    return false;
}

TEST(a_build_can_be_cancelled) {
    enum { COUNT = 1 << 21 };
    int32_t *zeros = test_calloc(COUNT, sizeof(int32_t));
    swr_graph_options options = SWR_GRAPH_OPTIONS_INIT;
    options.progress = refuse;
    SCOPED_GRAPH *graph = NULL;
    for (int32_t nodes = 0; nodes < 2; nodes++) {
        swr_arrays given = {sizeof given, SWR_ARRAYS_ARCS, nodes, COUNT, zeros, zeros};
        REFUSED(swr_graph_from_arrays(&given, &options, &graph, &problem), SWR_CANCELLED, "cancelled");
    }
    test_free(zeros);
}

// A table of two batches, written from Arrow's specification: "target" before "source", and an offset.
typedef struct {
    int batches, held;
    bool fails;
} producer;

static void release_schema(struct ArrowSchema *schema) {
    ((producer *)schema->private_data)->held--;
    schema->release = NULL;
}

static void release_array(struct ArrowArray *array) {
    ((producer *)array->private_data)->held--;
    array->release = NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    ((producer *)stream->private_data)->held--;
    stream->release = NULL;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    static struct ArrowSchema target = {"u", "target"}, source = {"u", "source"};
    static struct ArrowSchema *columns[] = {&target, &source};
    ((producer *)stream->private_data)->held++;
    *out = (struct ArrowSchema){"+s", "", NULL, 0, 2, columns, NULL, release_schema, stream->private_data};
    return 0;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    static const int32_t offsets[] = {0, 1, 2, 3, 4};
    static const void *targets[] = {NULL, offsets, "bcba"}, *sources[] = {NULL, offsets, "abcb"}, *valid[1];
    static struct ArrowArray target = {4, 0, 0, 3, 0, targets}, source = {4, 0, 0, 3, 0, sources};
    static struct ArrowArray *columns[] = {&target, &source};
    producer *p = stream->private_data;
    *out = (struct ArrowArray){0};
    if (p->batches == 1 && p->fails) return 5;
    if (p->batches == 2) return 0;
    p->held++;
    *out = (struct ArrowArray){2, 0, 2 * (int64_t)p->batches++, 1, 2, valid, columns, NULL, release_array, p};
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
    (void)stream;
    return "the disk went away";
}

TEST(an_arrow_stream_is_read_and_released_whatever_happens) {
    SCOPED_ARCS a = arcs_of("01 12 21 10");
    for (int fails = 0; fails < 2; fails++) {
        SCOPED_GRAPH *graph = NULL;
        producer p = {.held = 1, .fails = fails};
        struct ArrowArrayStream stream = {get_schema, get_next, get_last_error, release_stream, &p};
        swr_status status = swr_graph_from_arrow(&stream, NULL, &graph, &problem);
        assert_int_equal(p.held, 0);
        if (fails)
            REFUSED(status, SWR_ERROR_IO, "the disk went away");
        else
            assert_ranks_as(graph, &a);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_and_width_makes_the_same_graph),
        cmocka_unit_test(ids_and_names_from_memory),
        cmocka_unit_test(a_build_can_be_cancelled),
        cmocka_unit_test(an_arrow_stream_is_read_and_released_whatever_happens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
