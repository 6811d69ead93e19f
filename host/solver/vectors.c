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

void swr_give_all_back(swr_solver *solver) {
    for (int i = 0; i < SWR_POOL_VECTORS; i++)
        if (solver->uses[i] == SWR_BORROWED) solver->uses[i] = SWR_FREE;
}

swr_status swr_blend(swr_solver *solver, const swr_vector *out, double a, const swr_vector *x, double b,
                     const swr_vector *y, swr_error *error) {
    swr_combination combination = {
        .out = out, .count = y ? 2 : 1, .vectors = {x, y}, .factors = {swr_all_lanes(a), swr_all_lanes(b)}};
    return solver->table->combine(solver->device, &combination, error);
}

swr_status swr_iterate(swr_solver *solver, const swr_step *step, swr_step_result *result, swr_error *error) {
    const swr_backend_table *table = solver->table;
    swr_anderson_passes *anderson = step->anderson;
    if (!anderson || table->fuses) return table->iterate(solver->device, step, result, error);
    TRY(table->combine(solver->device, &anderson->start, error));
    swr_step part = *step;
    // A back end may hand its steps on to one that fuses.
    part.anderson = NULL;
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
    if (!anderson->change) return SWR_OK;
    TRY(swr_blend(solver, anderson->change, 1, step->out, -1, step->in, error));
    return table->dots(solver->device, anderson->change, anderson->count, anderson->others,
                       anderson->products, error);
}

double swr_array_value(const void *array, int32_t node) { return ((const double *)array)[node]; }
