// Choosing a back end, and falling back from it.
#include "host/solver/solver.h"

#include "support/machine.h"

swr_status swr_find_backend(swr_backend backend, const swr_backend_table **table, swr_error *error) {
    if (!swr_backend_name(backend)) return REFUSE("%d is not a back end", (int)backend);
    if (backend == SWR_BACKEND_CUDA || backend == SWR_BACKEND_CUSPARSE)
        return swr_open_plugin(backend, table, error);
    *table = backend == SWR_BACKEND_REFERENCE ? &swr_reference_backend : &swr_openmp_backend;
    return SWR_OK;
}

swr_status swr_device_query(swr_backend backend, int device, swr_device_info *info, swr_error *error) {
    const swr_backend_table *table;
    swr_device_info full = SWR_DEVICE_INFO_INIT;
    TRY(swr_find_backend(backend, &table, error));
    swr_status status = table->query(device, &full, error);
    // The count stays, so that one card that cannot be used does not hide the next.
    if (status != SWR_OK) swr_struct_deliver(&full, info, NULL);
    TRY(status);
    full.free_bytes = table->free_bytes(device);
    return swr_struct_deliver(&full, info, error);
}

swr_status swr_device_start(swr_backend backend, int device, swr_error *error) {
    const swr_backend_table *table;
    TRY(swr_find_backend(backend == SWR_BACKEND_AUTO ? SWR_BACKEND_CUDA : backend, &table, error));
    return table->start ? table->start(device, error) : SWR_OK;
}

static void detach(swr_solver *solver) {
    for (int i = 0; i < SWR_POOL_VECTORS; i++) {
        if (solver->pool[i].data) solver->table->release(solver->device, &solver->pool[i]);
        solver->uses[i] = SWR_FREE;
    }
    if (solver->device) solver->table->destroy(TAKE(solver->device));
    swr_matrix_free(&solver->matrix);
    solver->cache = (swr_solver_cache){0};
}

static swr_status choose_backend(swr_solver *solver, swr_backend backend, swr_error *error) {
    TRY(swr_find_backend(backend, &solver->table, error));
    if (solver->table->gpu) TRY(swr_require_resident(solver->graph, "a GPU", error));
    solver->info = (swr_device_info)SWR_DEVICE_INFO_INIT;
    TRY(solver->table->query(solver->table->gpu ? solver->options.device : 0, &solver->info, error));
    solver->summary =
        (swr_solver_summary){.backend = solver->table->id,
                             .layout = SWR_LAYOUT_CSR,
                             .threads = backend == SWR_BACKEND_REFERENCE ? 1 : solver->options.threads,
                             .emulated = solver->info.emulated,
                             .device = solver->info.name,
                             .fallback = solver->fallback.message,
                             .stored_entries = solver->graph->summary.arcs,
                             .prepare_seconds = solver->summary.prepare_seconds};
    return SWR_OK;
}

static swr_status attach(swr_solver *solver, swr_backend backend, swr_error *error) {
    const swr_graph *graph = solver->graph;
    TRY(choose_backend(solver, backend, error));
    const swr_backend_table *table = solver->table;
    swr_device_settings settings = {table->gpu ? solver->options.device : 0, solver->options.threads,
                                    solver->tuning};
    const swr_tuning *tuning = &settings.tuning;
    if (backend == SWR_BACKEND_CUDA && !tuning->block_threads && !tuning->long_limit && !tuning->piece)
        swr_load_tuning(&solver->info, &settings.tuning);
    swr_matrix_request request = {.kind = solver->options.layout,
                                  .long_limit = tuning->long_limit,
                                  .window = tuning->window,
                                  .band_rows = tuning->band_rows,
                                  .band_arcs = tuning->band_arcs,
                                  .block_cost = tuning->block_cost,
                                  .cache_bytes = tuning->cache_bytes,
                                  .threads = settings.threads};
    TRY(table->request(&settings, &request, error));
    SCOPED int32_t *order = NULL;
    TRY(swr_choose_layout(graph, tuning, &request, &order, &solver->row_order, error));
    TRY(swr_matrix_build(&graph->in, graph->in.rows + graph->ghosts, graph->out_weight, request,
                         &solver->matrix, error));
    double laid_out = swr_seconds();
    settings.order = request.order;
    settings.reserve = swr_solve_bytes(graph, (swr_plan){SWR_POWER_SWEEPS}, 1, true);
    TRY(table->create(&solver->matrix, &settings, &solver->device, error));
    solver->room = solver->device->spare_bytes;
    solver->summary.layout = solver->matrix.kind;
    solver->summary.stored_entries = solver->matrix.entries;
    solver->summary.upload_seconds = table->gpu ? swr_seconds() - laid_out : 0;
    return SWR_OK;
}

static swr_status attach_cpu(swr_solver *solver, swr_error *error) {
    TRY(swr_choose_route(solver, error));
    return (solver->components.order || solver->reducible || solver->options.lazy ? choose_backend : attach)(
        solver, SWR_BACKEND_OPENMP, error);
}

static swr_status attach_best(swr_solver *solver, swr_error *error) {
    const swr_backend_table *table;
    const char *reason = swr_reason_against_card(solver);
    if (reason) {
        // A card that could not have been used is the truer reason.
        if (swr_find_plugin(SWR_BACKEND_CUDA, NULL, &solver->fallback) == SWR_OK)
            swr_error_set(&solver->fallback, SWR_OK, "%s", reason);
    } else if (swr_find_backend(SWR_BACKEND_CUDA, &table, &solver->fallback) != SWR_OK) {
        if (solver->fallback.status == SWR_ERROR_MEMORY) return swr_error_forward(&solver->fallback, error);
    } else if (attach(solver, SWR_BACKEND_CUDA, &solver->fallback) == SWR_OK) {
        return SWR_OK;
    }
    detach(solver);
    return attach_cpu(solver, error);
}

static swr_status create(const swr_graph *graph, swr_solver_options options, const swr_tuning *tuning,
                         swr_solver **created, swr_error *error) {
    double start = swr_seconds();
    SCOPED_SOLVER *solver = NULL;
    NEW_ZEROED(solver, 1);
    solver->graph = graph;
    solver->options = options;
    solver->end_row = graph->in.rows;
    if (tuning) solver->tuning = *tuning;
    solver->longest_row = swr_csr_longest_row(&graph->in);
    TRY(options.backend == SWR_BACKEND_AUTO     ? attach_best(solver, error)
        : options.backend == SWR_BACKEND_OPENMP ? attach_cpu(solver, error)
                                                : attach(solver, options.backend, error));
    solver->summary.prepare_seconds = swr_seconds() - start;
    *created = TAKE(solver);
    return SWR_OK;
}

swr_status swr_solver_create_tuned(const swr_graph *graph, const swr_solver_options *given,
                                   const swr_tuning *tuning, swr_solver **created, swr_error *error) {
    if (!graph || !created) return REFUSE("swr_solver_create needs a graph and a place for the solver");
    *created = NULL;
    if (!graph->in.offsets) return swr_require_resident(graph, "a solver", error);
    swr_solver_options options = SWR_SOLVER_OPTIONS_INIT;
    TRY(swr_options_adopt(given, &options, error));
    TRY(swr_resolve_threads(&options.threads, error));
    if (!swr_layout_name(options.layout)) return REFUSE("%d is not a layout", (int)options.layout);
    if (!swr_precision_name(options.precision))
        return REFUSE("%d is not a precision", (int)options.precision);
    if ((unsigned)options.verify > SWR_NO)
        return REFUSE("%d is not a choice for verifying", (int)options.verify);
    if (options.device < 0)
        return REFUSE("devices are numbered from 0, so there is no device %d", options.device);
    return create(graph, options, tuning, created, error);
}

swr_status swr_solver_create(const swr_graph *graph, const swr_solver_options *options, swr_solver **solver,
                             swr_error *error) {
    return swr_solver_create_tuned(graph, options, NULL, solver, error);
}

void swr_solver_destroy(swr_solver *solver) {
    if (!solver) return;
    detach(solver);
    swr_components_free(&solver->components);
    if (solver->spaces) solver->free_spaces(solver);
    swr_csr_free(&solver->out);
    free(solver->aliases);
    free(solver);
}

const swr_solver_summary *swr_solver_describe(const swr_solver *solver) {
    return solver ? &solver->summary : NULL;
}

swr_status swr_solver_lay_out(swr_solver *solver, swr_error *error) {
    if (solver->device) return SWR_OK;
    double start = swr_seconds();
    swr_status status = attach(solver, SWR_BACKEND_OPENMP, error);
    if (status != SWR_OK) detach(solver);
    solver->summary.prepare_seconds += swr_seconds() - start;
    return status;
}

static swr_status run_once(swr_solver *solver, swr_job job, void *context, swr_error *error) {
    solver->busy = true;
    swr_status status = job(solver, context, error);
    solver->busy = false;
    bool sound = status == SWR_OK || status == SWR_NOT_CONVERGED || status == SWR_CANCELLED ||
                 status == SWR_ERROR_INPUT;
    swr_give_all_back(solver);
    // After a failure, a vector may hold anything.
    for (int i = 0; !sound && i < SWR_POOL_VECTORS; i++)
        if (solver->uses[i] == SWR_FREE && solver->pool[i].data)
            solver->table->release(solver->device, &solver->pool[i]);
    return status;
}

swr_status swr_backend_is_wrong(const swr_solver *solver, const char *fault, swr_error *error) {
    return FAIL(
        SWR_ERROR_VERIFICATION,
        "verification failed: the %s back end %s; run the self-test, and use `backend=openmp` meanwhile",
        swr_backend_name(solver->table->id), fault);
}

static swr_status require_idle(const swr_solver *solver, swr_error *error) {
    if (!solver) return REFUSE("the solver is NULL");
    return solver->busy ? REFUSE("the solver is in use; a callback must not call it") : SWR_OK;
}

static swr_status run(swr_solver *solver, swr_job job, void *context, bool lazily, swr_error *error) {
    TRY(require_idle(solver, error));
    swr_error own = {0};
    if (!lazily) TRY(swr_solver_lay_out(solver, error));
    swr_status status = run_once(solver, job, context, &own);
    bool failed = status == SWR_ERROR_DEVICE || status == SWR_ERROR_VERIFICATION;
    if (status == SWR_OK) return SWR_OK;
    if (!failed || !solver->table->gpu || solver->options.backend != SWR_BACKEND_AUTO)
        return swr_error_forward(&own, error);
    solver->fallback = own;
    detach(solver);
    TRY(swr_solver_lay_out(solver, error));
    return run_once(solver, job, context, error);
}

swr_status swr_solver_run(swr_solver *solver, swr_job job, void *context, swr_error *error) {
    return run(solver, job, context, false, error);
}

swr_status swr_solver_run_lazily(swr_solver *solver, swr_job job, void *context, swr_error *error) {
    return run(solver, job, context, true, error);
}
