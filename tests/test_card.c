// What the host asks of a card, counted on the emulated device.
#include "tests/emulator/emulator.h"
#include "tests/helpers.h"

#include <dlfcn.h>
#include <libgen.h>
#include <unistd.h>

static swr_emulator_state *device;

static swr_graph *kronecker(int scale) {
    swr_graph *graph;
    OK(swr_graph_generate(
        &(swr_generate_options){sizeof(swr_generate_options), SWR_KRONECKER, 1 << scale, 0, 16, 2.5}, &graph,
        &problem));
    return graph;
}

TEST(sweeps_need_no_copies_two_launches_and_few_waits) {
    SCOPED_GRAPH *graph = kronecker(10);
    for (swr_backend backend = SWR_BACKEND_CUDA; backend <= SWR_BACKEND_CUSPARSE; backend++) {
        SCOPED_SOLVER *solver = solver_on(graph, backend);
        SCOPED_RANKING *few = NULL, *many = NULL, *automatic = NULL;
        swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
        swr_emulator_state uploaded = *device;
        o.iterations = 8;
        OK(swr_pagerank(solver, &o, &few, &problem));
        swr_emulator_state first = *device;
        o.iterations = 8 + 64;
        OK(swr_pagerank(solver, &o, &many, &problem));
        if (backend == SWR_BACKEND_CUDA)
            AT_MOST(device->launches - 2 * first.launches + uploaded.launches, 2 * 64);
        AT_MOST(device->waits - first.waits, (double)o.iterations / 8);
        OK(swr_pagerank(solver, NULL, &automatic, &problem));
        // At most a vector or two, which is far less than the arcs.
        AT_MOST(device->bytes_to_device - uploaded.bytes_to_device, 2 * 8 * solver->matrix.slots);
    }
}

TEST(out_arcs_and_a_changing_graph_are_uploaded_once) {
    SCOPED_GRAPH *graph = kronecker(10);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
    swr_updater *updater;
    swr_pagerank_options push = SWR_PAGERANK_OPTIONS_INIT;
    push.method = SWR_METHOD_PUSH;
    OK(swr_updater_create(graph, &solver->options, &updater, &problem));
    for (int round = 0; round < 2; round++) {
        SCOPED_RANKING *swarm = NULL, *updated = NULL;
        int64_t before = device->bytes_to_device;
        OK(swr_swarm(solver, &(swr_swarm_options){sizeof(swr_swarm_options), 100, 0, 1, 0, 0.15, 0, 1e-8},
                     &swarm, &problem));
        assert_int_equal(device->bytes_to_device > before, round == 0);
        OK(swr_updater_change(updater, &(swr_change){false, "5", "new", 1}, 1, &problem));
        OK(swr_update(updater, &push, &updated, &problem));
        assert_int_equal(device->bytes_to_device - before > 4 * graph->summary.arcs, round == 0);
    }
    swr_updater_destroy(updater);
}

TEST(padding_is_at_most_a_tenth_on_kronecker_graphs) {
    for (int scale = 10; scale <= 16; scale += 3) {
        SCOPED_GRAPH *graph = kronecker(scale);
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        assert_int_equal(solver->summary.layout, SWR_LAYOUT_SELL);
        AT_MOST(solver->summary.stored_entries, 1.1 * (double)graph->summary.arcs);
    }
}

TEST(a_graph_larger_than_the_card_is_streamed_and_a_hopeless_one_refused) {
    SCOPED_ARCS a = random_arcs(200, 100, true);
    while (a.count < 60000) add_arc(&a, (int32_t)below(200), (int32_t)below(200), 2);
    SCOPED_GRAPH *graph = graph_of(&a);
    SCOPED_SOLVER *streaming = NULL, *refused = NULL, *automatic = NULL;
    SCOPED_RANKING *ranking = NULL;
    int64_t memory = device->memory;
    device->memory = 400000;
    streaming = solver_on(graph, SWR_BACKEND_CUDA);
    assert_true(streaming->device->streamed_bytes > 400000);
    OK(swr_pagerank(streaming, NULL, &ranking, &problem));
    assert_proven(&a, &(swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT, ranking);
    device->memory = device->bytes_in_use + 30000;
    REFUSED(swr_solver_create(graph, &streaming->options, &refused, &problem), SWR_ERROR_DEVICE,
            "too little device memory");
    automatic = solver_on(graph, SWR_BACKEND_AUTO);
    assert_non_null(strstr(automatic->summary.fallback, "too little device memory"));
    device->memory = memory;
}

TEST(cusparse_takes_wide_indices_past_its_threshold) {
    SCOPED_GRAPH *graph = kronecker(6);
    for (int wide = 0; wide < 2; wide++) {
        SCOPED_SOLVER *solver = NULL;
        SCOPED_RANKING *ranking = NULL;
        int64_t before = device->wide_matrices;
        OK(swr_solver_create_tuned(graph,
                                   &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_CUSPARSE},
                                   &(swr_tuning){.wide_from = wide ? 100 : 2000}, &solver, &problem));
        OK(swr_pagerank(solver, NULL, &ranking, &problem));
        assert_int_equal(device->wide_matrices > before, wide);
    }
}

TEST(any_failed_call_is_reported_and_auto_carries_on) {
    SCOPED_ARCS a = random_arcs(20, 9, true);
    SCOPED_GRAPH *graph = graph_of(&a);
    swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
    o.damping = 0.05;
    o.tolerance = 1e-5;
    for (swr_backend backend = SWR_BACKEND_AUTO; backend <= SWR_BACKEND_CUSPARSE; backend++)
        for (int64_t call = 1, reached = 1; reached; call++) {
            swr_solver *solver;
            SCOPED_RANKING *ranking = NULL;
            device->fail_at = device->calls + call;
            swr_status status = swr_solver_create_tuned(
                graph,
                &(swr_solver_options){sizeof(swr_solver_options), backend, .precision = SWR_PRECISION_SINGLE},
                &(swr_tuning){.block_threads = 32, .resident_entries = 30}, &solver, &problem);
            if (status == SWR_OK) status = swr_pagerank(solver, &o, &ranking, &problem);
            reached = device->calls >= device->fail_at;
            if (reached && backend != SWR_BACKEND_AUTO)
                REFUSED(status, SWR_ERROR_DEVICE, "failed in");
            else
                assert_proven(&a, &o, ranking);
            if (reached && backend == SWR_BACKEND_AUTO)
                assert_non_null(strstr(solver->summary.fallback, "failed in"));
            device->fail_at = 0;
            swr_solver_destroy(solver);
            assert_int_equal(device->live_objects, 0);
        }
}

TEST(a_wrong_result_from_the_card_cannot_pass) {
    SCOPED_GRAPH *graph = kronecker(6);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
    swr_ranking *ranking, *other;
    device->corrupt = 1;
    REFUSED(swr_pagerank(solver, NULL, &ranking, &problem), SWR_ERROR_VERIFICATION, "verification failed");
    REFUSED(swr_salsa(solver, &ranking, &other, &problem), SWR_ERROR_VERIFICATION, "verification failed");
    device->corrupt = 0;
}

TEST(a_stored_tuning_is_used_unless_it_is_stale_or_damaged) {
    char folder[] = "/tmp/swarmrank-XXXXXX", path[1024];
    SCOPED_GRAPH *graph = kronecker(6);
    assert_int_equal(setenv("XDG_CACHE_HOME", mkdtemp(folder), 1), 0);
    for (int trial = 0; trial < 3; trial++) {
        swr_device_info info = SWR_DEVICE_INFO_INIT;
        OK(swr_device_query(SWR_BACKEND_CUDA, 0, &info, &problem));
        if (trial == 1) info.details[0] = '?';
        OK(swr_store_tuning(
            &info, &(swr_tuning){.block_threads = 64, .blocks_a_processor = 3, .long_limit = 5, .piece = 96},
            path, sizeof path, &problem));
        if (trial == 2) assert_int_equal(truncate(path, 30), 0);
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        assert_int_equal(solver->device->piece == 96, trial == 0);
    }
    for (char *made = path; strlen(made) >= strlen(folder); made = dirname(made))
        assert_int_equal(remove(made), 0);
}

int main(void) {
    void *module = dlopen(swr_named_plugin(), RTLD_NOW);
    if (!module || !(device = dlsym(module, "swr_emulator"))) return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sweeps_need_no_copies_two_launches_and_few_waits),
        cmocka_unit_test(out_arcs_and_a_changing_graph_are_uploaded_once),
        cmocka_unit_test(padding_is_at_most_a_tenth_on_kronecker_graphs),
        cmocka_unit_test(a_graph_larger_than_the_card_is_streamed_and_a_hopeless_one_refused),
        cmocka_unit_test(cusparse_takes_wide_indices_past_its_threshold),
        cmocka_unit_test(any_failed_call_is_reported_and_auto_carries_on),
        cmocka_unit_test(a_wrong_result_from_the_card_cannot_pass),
        cmocka_unit_test(a_stored_tuning_is_used_unless_it_is_stale_or_damaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
