// Vectors are pooled, so a resident graph's later solves allocate nothing.
#include "host/solver/solver.h"

swr_status swr_borrow(swr_solver *solver, int lanes, bool single, const swr_vector **borrowed,
                      swr_error *error) {
    int chosen = -1;
    for (int i = 0; i < SWR_POOL_VECTORS; i++) {
        const swr_vector *vector = &solver->pool[i];
        if (solver->uses[i] != SWR_FREE) continue;
        if (chosen < 0 || (!vector->data && solver->pool[chosen].data)) chosen = i;
        if (!vector->data || vector->lanes != lanes || vector->single != single) continue;
        solver->uses[i] = SWR_BORROWED;
        *borrowed = vector;
        return SWR_OK;
    }
    if (chosen < 0)
        return FAIL(SWR_ERROR_MEMORY, "all %d of the solver's vectors are in use", SWR_POOL_VECTORS);
    swr_vector *vector = &solver->pool[chosen];
    if (vector->data) solver->table->release(solver->device, vector);
    *vector = (swr_vector){.lanes = lanes, .single = single};
    TRY(solver->table->allocate(solver->device, vector, error));
    solver->uses[chosen] = SWR_BORROWED;
    *borrowed = vector;
    return SWR_OK;
}

swr_status swr_blend(swr_solver *solver, const swr_vector *out, double a, const swr_vector *x, double b,
                     const swr_vector *y, swr_error *error) {
    swr_combination combination = {
        .out = out, .count = y ? 2 : 1, .vectors = {x, y}, .factors = {swr_all_lanes(a), swr_all_lanes(b)}};
    return solver->table->combine(solver->device, &combination, error);
}

swr_status swr_iterate(swr_solver *solver, const swr_step *step, swr_step_result *result, swr_error *error) {
    const swr_backend_table *table = solver->table;
    swr_mixing *mixing = step->mixing;
    if (!mixing || table->fuses) return table->iterate(solver->device, step, result, error);
    TRY(table->combine(solver->device, &mixing->start, error));
    swr_step part = *step;
    int64_t before = 0;
    if (step->sweeps > 1) {
        part.out = part.in;
        part.sweeps--;
        TRY(table->iterate(solver->device, &part, result, error));
        before = result->sweeps;
        part.out = step->out;
        part.sweeps = 1;
        part.resume = true;
    }
    TRY(table->iterate(solver->device, &part, result, error));
    result->sweeps += before;
    if (!mixing->change) return SWR_OK;
    TRY(swr_blend(solver, mixing->change, 1, step->out, -1, step->in, error));
    return table->dots(solver->device, mixing->change, mixing->count, mixing->others, mixing->products,
                       error);
}

double swr_array_value(const void *array, int32_t node) { return ((const double *)array)[node]; }

// Between a vector's view, which is in the order of the slots, and the order of the nodes.
typedef struct {
    const swr_matrix *matrix;
    double *view;
    int lanes, first_lane, end_lane;
    swr_node_value value;
    const void *context;
    double *const *scores;
} transfer;

static void fill_nodes(void *context, int64_t first, int64_t end) {
    const transfer t = *(const transfer *)context;
    for (int32_t node = (int32_t)first; node < end; node++) {
        double own = t.value(t.context, node), *row = t.view + (int64_t)swr_slot_of(t.matrix, node) * t.lanes;
        for (int i = t.first_lane; i < t.end_lane; i++) row[i] = own;
    }
}

swr_status swr_fill(swr_solver *solver, const swr_vector *vector, int lane, swr_node_value value,
                    const void *context, swr_error *error) {
    const swr_matrix *matrix = &solver->matrix;
    transfer t = {matrix, NULL,   vector->lanes, MAX(lane, 0), lane < 0 ? vector->lanes : lane + 1,
                  value,  context};
    TRY(solver->table->map(solver->device, vector, t.end_lane - t.first_lane < t.lanes, &t.view, error));
    swr_run_ranges(swr_threads_for(matrix->rows, solver->options.threads), matrix->rows, fill_nodes, &t);
    return solver->table->upload(solver->device, vector, error);
}

// In blocks, so that each lane is written in runs.
static void fetch_nodes(void *context, int64_t first, int64_t end) {
    const transfer t = *(const transfer *)context;
    for (; first < end; first += 256)
        for (int lane = 0; lane < t.lanes; lane++) {
            double *own = t.scores[lane];
            for (int64_t node = first, stop = MIN(first + 256, end); own && node < stop; node++)
                own[node] = t.view[(int64_t)swr_slot_of(t.matrix, (int32_t)node) * t.lanes + lane];
        }
}

swr_status swr_fetch(swr_solver *solver, const swr_vector *vector, double *const *scores, swr_error *error) {
    const swr_matrix *matrix = &solver->matrix;
    transfer t = {matrix, .lanes = vector->lanes, .scores = scores};
    TRY(solver->table->map(solver->device, vector, true, &t.view, error));
    swr_run_ranges(swr_threads_for(matrix->rows, solver->options.threads), matrix->rows, fetch_nodes, &t);
    return SWR_OK;
}
