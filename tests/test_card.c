// What the host asks of a card, counted on the emulated device.
#include "kernels/cuda/card.h"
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

TEST(padding_is_slight_on_kronecker_graphs) {
    for (int scale = 10; scale <= 16; scale++) {
        SCOPED_GRAPH *graph = kronecker(scale);
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        assert_int_equal(solver->summary.layout, SWR_LAYOUT_SELL);
        AT_MOST(solver->summary.stored_entries, (scale < 13 ? 1.15 : 1.1) * (double)graph->summary.arcs);
    }
}

static swr_solver *unverified_on(const swr_graph *graph, swr_backend backend, int card) {
    swr_solver *solver;
    OK(swr_solver_create(
        graph, &(swr_solver_options){sizeof(swr_solver_options), backend, .verify = SWR_NO, .device = card},
        &solver, &problem));
    return solver;
}

TEST(on_an_a100s_grid_no_warp_has_much_more_than_the_mean_work) {
    enum { PROCESSORS = 108, WARPS = PROCESSORS * 64 };
    SCOPED_GRAPH *graph = kronecker(18);
    const swr_vector *x;
    device->processors = PROCESSORS;
    SCOPED_SOLVER *solver = unverified_on(graph, SWR_BACKEND_CUDA, 0);
    OK(swr_borrow(solver, 1, true, &x, &problem));
    for (int in_turns = 0; in_turns < 2; in_turns++) {
        device->gathers = device->busiest_gathers = device->longest_chain = 0;
        OK(solver->table->iterate(solver->device, &(swr_step){x, x, .gauss_seidel = in_turns, .sweeps = 1},
                                  &(swr_step_result){0}, &problem));
        assert_int_equal(device->gathers, solver->matrix.entries);
        double ratio = (double)device->busiest_gathers * WARPS / (double)graph->summary.arcs;
        print_message("the busiest warp has %.2f times the mean\n", ratio);
        AT_MOST(ratio, 1.5);
        print_message("the longest chain of carries is %.1f\n", (double)device->longest_chain / SWR_WARP);
        AT_MOST(device->longest_chain, 12 * SWR_WARP);
    }
    device->processors = 1;
}

TEST(few_steps_of_a_warp_touch_the_particle_counter) {
    SCOPED_GRAPH *graph = kronecker(14);
    SCOPED_SOLVER *solver = unverified_on(graph, SWR_BACKEND_CUDA, 0);
    for (int round = 0; round < 2; round++) {
        SCOPED_RANKING *ranking = NULL;
        device->matches = device->watched_atomics = 0;
        OK(swr_swarm(solver, NULL, &ranking, &problem));
        device->watched = &((swr_card *)solver->device)->walk.counters->claimed;
    }
    print_message("%.2f%% of the steps do\n",
                  100.0 * (double)device->watched_atomics / (double)device->matches);
    assert_true(device->watched_atomics > 0);
    AT_MOST(device->watched_atomics, 0.1 * (double)device->matches);
}

TEST(tiles_are_chosen_where_scores_outgrow_the_cache_and_arcs_are_even) {
    int64_t cache_bytes = device->cache_bytes;
    for (int trial = 0; trial < 3; trial++) {
        SCOPED_GRAPH *graph = NULL;
        OK(swr_graph_generate(&(swr_generate_options){sizeof(swr_generate_options),
                                                      trial == 1 ? SWR_KRONECKER : SWR_UNIFORM, 1 << 18, 0, 6,
                                                      2.5},
                              &graph, &problem));
        device->cache_bytes = trial < 2 ? 1 << 19 : cache_bytes;
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        assert_int_equal(solver->summary.layout, trial ? SWR_LAYOUT_SELL : SWR_LAYOUT_TILES);
    }
}

static bool accept(UNUSED int64_t index, UNUSED const swr_ranking *ranking, UNUSED void *data) {
    return true;
}

TEST(hits_and_batches_leave_their_vectors_on_the_card) {
    SCOPED_GRAPH *graph = kronecker(13);
    SCOPED_SOLVER *solver = unverified_on(graph, SWR_BACKEND_CUDA, 0);
    swr_pagerank_options o = SWR_PAGERANK_OPTIONS_INIT;
    int64_t vector = 8 * solver->matrix.slots, moved[2];
    for (int longer = 0; longer < 2; longer++) {
        SCOPED_RANKING *hubs = NULL, *authorities = NULL;
        moved[longer] = -device->bytes_to_device - device->bytes_to_host;
        o.max_sweeps = 2 + 6 * longer;
        assert_int_equal(swr_hits(solver, &o, &hubs, &authorities, &problem), SWR_NOT_CONVERGED);
        moved[longer] += device->bytes_to_device + device->bytes_to_host;
    }
    AT_MOST(moved[1] - moved[0], vector);
    const swr_distribution teleports[] = {{SWR_DISTRIBUTION_IN_DEGREE}, {SWR_DISTRIBUTION_OUT_DEGREE}, {0}};
    o = (swr_pagerank_options){sizeof o, SWR_METHOD_POWER, 0.2, 1e-3, 100, -1};
    for (o.top = 0; o.top <= 10; o.top += 10) {
        swr_emulator_state before = *device;
        OK(swr_pagerank_batch(solver, &o, COUNT_OF(teleports), teleports, accept, NULL, &problem));
        AT_MOST(device->bytes_to_host - before.bytes_to_host, (o.top ? 0.5 : 3.5) * (double)vector);
    }
}

TEST(the_callers_card_stays_current_and_no_other_is_opened) {
    SCOPED_GRAPH *graph = kronecker(6);
    device->cards = 3;
    for (int trial = 0; trial < 4; trial++) {
        SCOPED_RANKING *ranking = NULL, *swarm = NULL;
        swr_device_info info = SWR_DEVICE_INFO_INIT;
        int64_t own = device->current = trial / 2 ? 1 : -1;
        device->opened = 0;
        OK(swr_device_query(SWR_BACKEND_CUDA, 2, &info, &problem));
        assert_int_equal(device->opened, 0);
        swr_solver *solver = unverified_on(graph, SWR_BACKEND_CUDA + trial % 2, 2);
        assert_int_equal(device->current, own);
        OK(swr_pagerank(solver, NULL, &ranking, &problem));
        OK(swr_swarm(solver, &(swr_swarm_options){sizeof(swr_swarm_options), 100, 0, 1, 0, 0.15, 0, 1e-8},
                     &swarm, &problem));
        assert_int_equal(device->current, own);
        swr_solver_destroy(solver);
        assert_int_equal(device->current, own);
        assert_int_equal(device->opened, 1 << 2);
    }
    device->cards = 1;
    device->current = -1;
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

static swr_graph *generated(swr_generator kind, int scale, int degree) {
    swr_graph *graph;
    OK(swr_graph_generate(
        &(swr_generate_options){sizeof(swr_generate_options), kind, 1 << scale, 0, degree, 2.5}, &graph,
        &problem));
    return graph;
}

TEST(the_estimate_is_within_15_percent_of_the_peak_and_never_under) {
    for (swr_generator kind = SWR_KRONECKER; kind <= SWR_GRID; kind++)
        for (swr_backend backend = SWR_BACKEND_CUDA; backend <= SWR_BACKEND_CUSPARSE; backend++) {
            SCOPED_GRAPH *graph = generated(kind, 14, 16);
            SCOPED_RANKING *ranking = NULL;
            device->peak_bytes = 0;
            SCOPED_SOLVER *solver = solver_on(graph, backend);
            OK(swr_pagerank(solver, NULL, &ranking, &problem));
            double ratio = (double)swr_memory_estimate(graph, backend) / (double)device->peak_bytes;
            print_message("the estimate is %.2f times the peak\n", ratio);
            AT_MOST(1, ratio);
            // A uniform graph is solved before Anderson's history fills, which no estimate can know.
            AT_MOST(ratio, kind == SWR_UNIFORM ? 1.25 : 1.15);
        }
}

TEST(a_full_card_gives_up_the_history_and_then_single_precision) {
    static const struct {
        int bytes_a_node;
        bool history, single;
    } cases[] = {{200, true, true}, {125, false, true}, {80, false, false}};
    SCOPED_GRAPH *graph = generated(SWR_GRID, 15, 4);
    int64_t memory = device->memory;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        SCOPED_RANKING *ranking = NULL;
        device->memory = cases[i].bytes_a_node * (int64_t)graph->summary.nodes + 4 * graph->summary.arcs;
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        OK(swr_pagerank(solver, NULL, &ranking, &problem));
        assert_int_equal(solver->device->streamed_bytes, 0);
        assert_int_equal(strstr(ranking->summary.plan, "Anderson") != NULL, cases[i].history);
        assert_int_equal(ranking->summary.precision == SWR_PRECISION_SINGLE, cases[i].single);
    }
    device->memory = memory;
}

TEST(arcs_stream_where_little_can_be_pinned_and_the_failure_does_not_linger) {
    SCOPED_ARCS a = random_arcs(200, 100, true);
    while (a.count < 60000) add_arc(&a, (int32_t)below(200), (int32_t)below(200), 2);
    SCOPED_GRAPH *graph = graph_of(&a);
    swr_emulator_state before = *device;
    device->memory = 400000;
    device->most_pinned = 200000;
    for (int round = 0; round < 2; round++) {
        SCOPED_RANKING *ranking = NULL;
        SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
        assert_true(solver->device->streamed_bytes > device->most_pinned);
        assert_int_equal(device->last_error, cudaErrorMemoryAllocation);
        OK(swr_pagerank(solver, NULL, &ranking, &problem));
        assert_proven(&a, &(swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT, ranking);
    }
    device->memory = before.memory;
    device->most_pinned = before.most_pinned;
}

TEST(the_page_cache_does_not_shrink_an_integrated_gpu) {
    SCOPED_GRAPH *graph = kronecker(10);
    device->page_cache = device->memory - 1000;
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
    assert_int_equal(solver->device->streamed_bytes, 0);
    device->page_cache = 0;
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
            assert_int_equal(device->current, -1);
        }
}

TEST(so_is_one_in_tiling_picking_transposing_or_hits) {
    SCOPED_ARCS a = random_arcs(20, 9, true);
    SCOPED_GRAPH *graph = graph_of(&a);
    int unnoticed = 0;
    swr_pagerank_options o = {sizeof o, SWR_METHOD_POWER, 0.05, 0.5, 100, -1, .top = 2};
    for (int64_t call = 1, reached = 1; reached; call++) {
        swr_solver *solver;
        SCOPED_RANKING *best = NULL, *swarm = NULL, *hubs = NULL, *authorities = NULL;
        device->fail_at = device->calls + call;
        swr_status status =
            swr_solver_create_tuned(graph,
                                    &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_CUDA,
                                                          SWR_LAYOUT_TILES, .verify = SWR_NO},
                                    &(swr_tuning){.block_threads = 32}, &solver, &problem);
        if (status == SWR_OK) status = swr_pagerank(solver, &o, &best, &problem);
        if (status == SWR_OK) status = swr_hits(solver, &o, &hubs, &authorities, &problem);
        if (status == SWR_OK)
            status =
                swr_swarm(solver, &(swr_swarm_options){sizeof(swr_swarm_options), 9, 0, 1, 0, 0.5, 0, 0.1},
                          &swarm, &problem);
        reached = device->calls >= device->fail_at;
        // Only the wait before HITS lets its second solver go may fail unnoticed.
        if (reached && status == SWR_OK)
            AT_MOST(++unnoticed, 1);
        else
            assert_int_equal(status, reached ? SWR_ERROR_DEVICE : SWR_OK);
        device->fail_at = 0;
        swr_solver_destroy(solver);
        assert_int_equal(device->live_objects, 0);
        assert_int_equal(device->current, -1);
    }
}

TEST(a_wrong_result_from_the_card_cannot_pass) {
    SCOPED_GRAPH *graph = kronecker(6);
    SCOPED_SOLVER *solver = solver_on(graph, SWR_BACKEND_CUDA);
    swr_ranking *ranking, *other;
    device->corrupt = 1;
    REFUSED(swr_pagerank(solver, NULL, &ranking, &problem), SWR_ERROR_VERIFICATION, "verification failed");
    REFUSED(swr_salsa(solver, &ranking, &other, &problem), SWR_ERROR_VERIFICATION, "verification failed");
    REFUSED(swr_swarm(solver, NULL, &ranking, &problem), SWR_ERROR_VERIFICATION,
            "turned the arcs round wrongly");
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
        cmocka_unit_test(padding_is_slight_on_kronecker_graphs),
        cmocka_unit_test(a_graph_larger_than_the_card_is_streamed_and_a_hopeless_one_refused),
        cmocka_unit_test(the_estimate_is_within_15_percent_of_the_peak_and_never_under),
        cmocka_unit_test(a_full_card_gives_up_the_history_and_then_single_precision),
        cmocka_unit_test(arcs_stream_where_little_can_be_pinned_and_the_failure_does_not_linger),
        cmocka_unit_test(the_page_cache_does_not_shrink_an_integrated_gpu),
        cmocka_unit_test(cusparse_takes_wide_indices_past_its_threshold),
        cmocka_unit_test(any_failed_call_is_reported_and_auto_carries_on),
        cmocka_unit_test(so_is_one_in_tiling_picking_transposing_or_hits),
        cmocka_unit_test(on_an_a100s_grid_no_warp_has_much_more_than_the_mean_work),
        cmocka_unit_test(few_steps_of_a_warp_touch_the_particle_counter),
        cmocka_unit_test(tiles_are_chosen_where_scores_outgrow_the_cache_and_arcs_are_even),
        cmocka_unit_test(hits_and_batches_leave_their_vectors_on_the_card),
        cmocka_unit_test(the_callers_card_stays_current_and_no_other_is_opened),
        cmocka_unit_test(a_wrong_result_from_the_card_cannot_pass),
        cmocka_unit_test(a_stored_tuning_is_used_unless_it_is_stale_or_damaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
