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

double swr_array_value(const void *array, int32_t node) { return ((const double *)array)[node]; }

swr_status swr_fill(swr_solver *solver, const swr_vector *vector, int lane, swr_node_value value,
                    const void *context, swr_error *error) {
    const swr_matrix *matrix = &solver->matrix;
    int lanes = vector->lanes, first = MAX(lane, 0), end = lane < 0 ? lanes : lane + 1;
    double *view;
    TRY(solver->table->map(solver->device, vector, end - first < lanes, &view, error));
#pragma omp parallel for num_threads(swr_threads_for(matrix->rows, solver->options.threads))
    for (int32_t node = 0; node < matrix->rows; node++) {
        double own = value(context, node), *row = view + (int64_t)swr_slot_of(matrix, node) * lanes;
        for (int i = first; i < end; i++) row[i] = own;
    }
    return solver->table->upload(solver->device, vector, error);
}

swr_status swr_fetch(swr_solver *solver, const swr_vector *vector, double *const *scores, swr_error *error) {
    const swr_matrix *matrix = &solver->matrix;
    int lanes = vector->lanes;
    double *view;
    TRY(solver->table->map(solver->device, vector, true, &view, error));
    // In blocks, so that each lane is written in runs.
#pragma omp parallel for num_threads(swr_threads_for(matrix->rows, solver->options.threads))
    for (int64_t first = 0; first < matrix->rows; first += 256)
        for (int lane = 0; lane < lanes; lane++) {
            double *own = scores[lane];
            for (int64_t node = first, end = MIN(first + 256, matrix->rows); own && node < end; node++)
                own[node] = view[(int64_t)swr_slot_of(matrix, (int32_t)node) * lanes + lane];
        }
    return SWR_OK;
}
