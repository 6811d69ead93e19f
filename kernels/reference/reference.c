// Serial and plain, in long double: the oracle of the other back ends.
#include "kernels/reference/host_memory.h"
#include "kernels/reference/tally.h"
#include "kernels/trail.h"

typedef struct {
    swr_device device;
    long double *scaled, *sums; // for each slot
    swr_csr_window window;
    swr_tally tally;
} reference;

static swr_status query(int device, swr_device_info *info, swr_error *error) {
    return swr_host_query(device, "serial, in long double", info, error);
}

static swr_status request(const swr_device_settings *settings, swr_matrix_request *wanted, swr_error *error) {
    (void)settings, (void)error;
    if (wanted->kind == SWR_LAYOUT_AUTO) wanted->kind = SWR_LAYOUT_CSR;
    wanted->height = 4;
    return SWR_OK;
}

static swr_status create(swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error) {
    reference *self;
    NEW_ZEROED(self, 1);
    *device = &self->device;
    // Eleven more bits make 2,048 roundings count as one.
    self->device = (swr_device){.matrix = matrix,
                                .batch_lanes = 4,
                                .mass_depth = matrix->rows / 2048 + 2,
                                .piece = 2048,
                                .spare_bytes = INT64_MAX,
                                .threads = settings->threads};
    NEW_ZEROED(self->scaled, matrix->slots);
    NEW_ZEROED(self->sums, matrix->slots);
    return SWR_OK;
}

static void destroy(swr_device *device) {
    reference *self = (reference *)device;
    free(self->scaled);
    free(self->sums);
    swr_csr_window_free(&self->window);
    swr_tally_free(&self->tally);
    free(self);
}

static void add_entry(reference *self, int64_t row, int64_t column, int64_t entry) {
    self->sums[row] += self->scaled[column] * (self->window.weights ? self->window.weights[entry] : 1);
}

static void sum_group(reference *self, int64_t group) {
    const swr_matrix *matrix = self->device.matrix;
    const int32_t *indices = self->window.columns;
    int64_t first = swr_group_row(matrix, group), end = swr_group_row(matrix, group + 1);
    for (int64_t row = first; row < end; row++) self->sums[row] = 0;
    if (matrix->kind == SWR_LAYOUT_TILES) {
        const int64_t *offsets = matrix->offsets + group * matrix->tiles_across;
        for (int64_t tile = 0; tile < matrix->tiles_across; tile++)
            for (int64_t at = offsets[tile]; at < offsets[tile + 1]; at++)
                add_entry(self, first + ((uint32_t)indices[at] >> SWR_TILE_BITS),
                          (tile << SWR_TILE_BITS) + (uint16_t)indices[at], at);
    } else {
        for (int64_t at = matrix->offsets[group]; at < matrix->offsets[group + 1]; at++)
            add_entry(self, first + (at - matrix->offsets[group]) % matrix->height, indices[at], at);
    }
    if (matrix->kind == SWR_LAYOUT_CSR) return;
    for (int64_t i = swr_first_long_row(matrix, first);
         i < matrix->long_count && matrix->long_rows[i].row < end; i++)
        for (int64_t at = matrix->long_rows[i].begin; at < matrix->long_rows[i].end; at++)
            add_entry(self, matrix->long_rows[i].row, indices[at], at);
}

static void take_stock(reference *self, const swr_vector *x, int lane, swr_step_result *result) {
    const swr_matrix *matrix = self->device.matrix;
    long double mass = 0, total = 0;
    for (int64_t slot = 0; slot < matrix->columns; slot++) {
        double score = swr_element(x, slot * x->lanes + lane);
        self->scaled[slot] = (long double)score * matrix->scale[slot];
        if (slot < matrix->rows) total += score;
        if (matrix->scale[slot] == SWR_DANGLING_SCALE) mass += score;
    }
    result->mass.lane[lane] = (double)mass;
    result->total.lane[lane] = (double)total;
}

static swr_status sweep(reference *self, const swr_step *step, const swr_vector *in, int lane,
                        swr_step_result *result, swr_error *error) {
    const swr_matrix *matrix = self->device.matrix;
    long double change = 0;
    take_stock(self, in, lane, result);
    for (int64_t group = 0; group < matrix->groups; group++) {
        int64_t first = swr_group_row(matrix, group), end = swr_group_row(matrix, group + 1);
        TRY(swr_matrix_view(matrix, first, end, &self->window, error));
        sum_group(self, group);
        for (int64_t row = first; row < end; row++) {
            int64_t at = row * in->lanes + lane;
            long double x = swr_element(in, at), y = step->damping * self->sums[row];
            if (step->keep_dangling && matrix->scale[row] == SWR_DANGLING_SCALE) y += step->damping * x;
            for (const swr_source_term *term = step->terms; term < step->terms + step->term_count; term++)
                y += swr_term_factor(term, result->mass.lane[lane], result->total.lane[lane]) *
                     (term->vector ? swr_element(term->vector, at) : 1);
            if (step->residual) y += swr_element(step->residual, at);
            if (step->relax || step->over_relaxation != 0)
                y = x +
                    (step->relax ? swr_element(step->relax, row) : 1) * (1 + step->over_relaxation) * (y - x);
            swr_set_element(step->out, at, (double)y);
            change += fabsl(swr_element(step->out, at) - x);
            if (step->gauss_seidel) self->scaled[row] = y * matrix->scale[row];
        }
    }
    result->change.lane[lane] = (double)change;
    take_stock(self, step->out, lane, result);
    return SWR_OK;
}

static swr_status iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                          swr_error *error) {
    reference *self = (reference *)device;
    *result = (swr_step_result){.mass_depth = device->mass_depth};
    for (int lane = 0; step->sweeps == 0 && lane < step->in->lanes; lane++)
        take_stock(self, step->in, lane, result);
    while (result->sweeps < step->sweeps) {
        for (int lane = 0; lane < step->in->lanes; lane++)
            TRY(sweep(self, step, result->sweeps ? step->out : step->in, lane, result, error));
        result->sweeps++;
        if (swr_step_settled(step, result)) break;
    }
    return SWR_OK;
}

static swr_status combine(swr_device *device, const swr_combination *c, swr_error *error) {
    (void)error;
    int lanes = c->out->lanes;
    for (int64_t at = 0; at < (int64_t)device->matrix->rows * lanes; at++) {
        long double sum = c->constant.lane[at % lanes];
        for (int i = 0; i < c->count; i++)
            sum += c->factors[i].lane[at % lanes] * swr_element(c->vectors[i], at);
        swr_set_element(c->out, at, c->clip && sum < 0 ? 0 : (double)sum);
    }
    return SWR_OK;
}

static swr_status dots(swr_device *device, const swr_vector *vector, int count,
                       const swr_vector *const *others, swr_lanes *results, swr_error *error) {
    (void)error;
    for (int i = 0; i < count; i++)
        for (int lane = 0; lane < vector->lanes; lane++) {
            long double sum = 0;
            for (int64_t at = lane; at < (int64_t)device->matrix->rows * vector->lanes; at += vector->lanes)
                sum += swr_element(vector, at) * swr_element(others[i], at);
            results[i].lane[lane] = (double)sum;
        }
    return SWR_OK;
}

static swr_status walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *particles,
                       swr_deposits *deposits, swr_error *error) {
    return swr_walk_serially(&((reference *)device)->tally, graph, particles, deposits, error);
}

static swr_status trace(UNUSED swr_device *device, const swr_walk_graph *graph, const swr_trails *trails,
                        UNUSED int threads, UNUSED swr_error *error) {
    for (int64_t i = 0; i < (int64_t)trails->queries * trails->particles; i++)
        swr_trail_follow(trails, graph, i / trails->particles, (int32_t)(i % trails->particles));
    return SWR_OK;
}

static swr_status bandwidth(swr_device *device, double *rate, swr_error *error) {
    (void)device;
    return swr_host_bandwidth(1, rate, error);
}

const swr_backend_table swr_reference_backend = {.id = SWR_BACKEND_REFERENCE,
                                                 .gauss_seidel = true,
                                                 .query = query,
                                                 .request = request,
                                                 .create = create,
                                                 .destroy = destroy,
                                                 .combine = combine,
                                                 .dots = dots,
                                                 .iterate = iterate,
                                                 .walk = walk,
                                                 .trace = trace,
                                                 .bandwidth = bandwidth,
                                                 SWR_HOST_MEMORY};
