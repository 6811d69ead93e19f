// Fails each allocation in turn. The call must say so, and under the sanitizers it must leak nothing.
#include "tests/helpers.h"

#include <glob.h>

static long countdown = -1;
static bool fails(void) { return __atomic_fetch_sub(&countdown, 1, __ATOMIC_RELAXED) == 0; }

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
int __real_posix_memalign(void **memory, size_t alignment, size_t size),
    __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
void *__real_realloc(void *memory, size_t size), *__wrap_realloc(void *memory, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    return fails() ? 12 : __real_posix_memalign(memory, alignment, size);
}
void *__wrap_realloc(void *memory, size_t size) { return fails() ? NULL : __real_realloc(memory, size); }
// NOLINTEND(bugprone-reserved-identifier)

static void fail_each(swr_status (*work)(const void *context, swr_error *error), const void *context) {
    for (long allowed = 0;; allowed++) {
        countdown = allowed;
        swr_status status = work(context, &problem);
        bool failed = countdown < 0;
        countdown = -1;
        if (status == SWR_OK && !failed) {
            assert_true(allowed > 3);
            return;
        }
        if (status != SWR_OK && (!failed || !strstr(problem.message, "memory")))
            fail_msg("allocation %ld: status %d, %s", allowed, status, problem.message);
    }
}

static swr_status read_and_write(const void *path, swr_error *error) {
    static const char *const formats[] = {"edges", "mtx", "graphml", "swr"};
    SCOPED_GRAPH *graph = NULL;
    TRY(swr_graph_read(
        path, &(swr_graph_options){sizeof(swr_graph_options), .drop_isolated = true, .duplicates_once = true},
        &graph, error));
    TRY(swr_graph_measure(graph, &(swr_graph_statistics)SWR_GRAPH_STATISTICS_INIT, error));
    return swr_graph_write(graph, "/dev/null", formats[strlen(path) % COUNT_OF(formats)], error);
}

TEST(reading_and_writing) {
    glob_t samples;
    assert_int_equal(glob("samples/graph*", 0, NULL, &samples), 0);
    for (size_t i = 0; i < samples.gl_pathc; i++) fail_each(read_and_write, samples.gl_pathv[i]);
    globfree(&samples);
}

static bool accept(int64_t index, const swr_ranking *ranking, void *context) {
    return index >= 0 && ranking && !context;
}

static swr_status solve(const void *context, swr_error *error) {
    int number = *(const int *)context;
    SCOPED_GRAPH *graph = NULL;
    SCOPED_SOLVER *solver = NULL;
    SCOPED_RANKING *ranking = NULL, *swarm = NULL, *hubs = NULL, *authorities = NULL;
    swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
    o.method = (swr_method)number;
    o.damping = 0.5;
    o.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, 1, (const int32_t[]){3}};
    o.dangling.kind = SWR_DISTRIBUTION_IN_DEGREE;
    TRY(swr_graph_generate(
        &(swr_generate_options){sizeof(swr_generate_options), SWR_KRONECKER, 64, 0, 8, 2.5}, &graph, error));
    TRY(swr_solver_create(graph,
                          &(swr_solver_options){sizeof(swr_solver_options),
                                                number ? SWR_BACKEND_OPENMP : SWR_BACKEND_REFERENCE,
                                                (swr_layout)(number % 5), SWR_PRECISION_SINGLE, SWR_YES},
                          &solver, error));
    TRY(swr_pagerank(solver, &o, &ranking, error));
    TRY(swr_pagerank_batch(solver, &o, 3, (const swr_distribution[]){o.teleport, {0}, o.dangling}, accept,
                           NULL, error));
    TRY(swr_swarm(solver,
                  &(swr_swarm_options){sizeof(swr_swarm_options), number % 2 ? 1 : 99, 0, 1, 0, 0.5, 0, 0.1,
                                       .teleport = o.teleport, .dangling = o.dangling},
                  &swarm, error));
    TRY(swr_ranking_compare(ranking, swarm, 3, &(swr_similarity)SWR_SIMILARITY_INIT, error));
    return number % 2 ? swr_hits(solver, NULL, &hubs, &authorities, error)
                      : swr_salsa(solver, &hubs, &authorities, error);
}

static swr_status query_locally(const void *method, swr_error *error) {
    SCOPED_GRAPH *graph = NULL;
    SCOPED_SOLVER *solver = NULL;
    swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
    o.method = *(const swr_method *)method;
    o.dangling.kind = SWR_DISTRIBUTION_OUT_DEGREE;
    o.particles = 5;
    o.top = 1;
    TRY(swr_graph_read("samples/graph.tsv", NULL, &graph, error));
    TRY(swr_solver_create(graph, &(swr_solver_options){sizeof(swr_solver_options), .threads = 1}, &solver,
                          error));
    return swr_pagerank_batch(solver, &o, 2, NULL, accept, NULL, error);
}

TEST(solving) {
    for (int number = 0; number <= SWR_METHOD_ANDERSON; number++) fail_each(solve, &number);
    fail_each(query_locally, &(swr_method){SWR_METHOD_PUSH});
    fail_each(query_locally, &(swr_method){SWR_METHOD_HYBRID});
}

static void release_updater(swr_updater **updater) { swr_updater_destroy(*updater); }

static swr_status update(const void *method, swr_error *error) {
    SCOPED_GRAPH *graph = NULL;
    SCOPED_RANKING *ranking = NULL;
    SCOPED swr_particle_group *groups = NULL;
    CLEANUP(release_updater) swr_updater *updater = NULL;
    swr_distribution *vector;
    swr_batch *batch;
    swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
    o.method = *(const swr_method *)method;
    TRY(swr_graph_read("samples/graph.tsv", NULL, &graph, error));
    TRY(swr_distribution_read(graph, "samples/vector.tsv", &vector, NULL, error));
    swr_distribution_destroy(vector);
    TRY(swr_batch_read(graph, "samples/batch.txt", &batch, error));
    swr_batch_destroy(batch);
    TRY(swr_particle_groups_read(graph, "samples/particles.csv", NULL, &groups, &(int64_t){0}, error));
    TRY(swr_updater_create(graph, NULL, &updater, error));
    TRY(swr_updater_read_changes(updater, "samples/changes.txt", error));
    return swr_update(updater, &o, &ranking, error);
}

TEST(updating) {
    for (const swr_method *m =
             (const swr_method[]){SWR_METHOD_PUSH, SWR_METHOD_AGGREGATION, SWR_METHOD_POWER, SWR_METHOD_AUTO};
         *m; m++)
        fail_each(update, m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_and_writing),
        cmocka_unit_test(solving),
        cmocka_unit_test(updating),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
