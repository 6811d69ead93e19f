// Shares a sweep's chunks among the threads. Each chunk has its own partial sums, added up in order,
// so a result repeats whichever thread took which chunk.
#include "kernels/openmp/device.h"

#include <omp.h>

enum { MOST_SEGMENTS = 16 };

static swr_status narrow(const swr_cpu *cpu, const double *values, int64_t count, float **narrowed,
                         swr_error *error) {
    if (*narrowed || !values) return SWR_OK;
    NEW(*narrowed, count);
    float *out = *narrowed;
#pragma omp parallel for num_threads(cpu->threads)
    for (int64_t i = 0; i < count; i++) out[i] = (float)values[i];
    return SWR_OK;
}

static swr_status make_room(swr_cpu *cpu, const swr_vector *shape, swr_error *error) {
    const swr_matrix *matrix = cpu->device.matrix;
    void **scaled = &cpu->scaled[shape->single][shape->lanes > 1];
    if (!*scaled && !(*scaled = swr_allocate_pages(2 * matrix->slots * shape->lanes,
                                                   swr_real_size(shape->single), error)))
        return SWR_ERROR_MEMORY;
    if (shape->single) {
        TRY(narrow(cpu, matrix->scale, matrix->slots, &cpu->single_scale, error));
        TRY(narrow(cpu, matrix->values, matrix->entries, &cpu->single_values, error));
    }
    int64_t bytes = matrix->slots * shape->lanes * (int64_t)sizeof(double);
    if (matrix->kind != SWR_LAYOUT_TILES || cpu->sum_bytes >= bytes) return SWR_OK;
    swr_free_pages(cpu->sums);
    cpu->sums = swr_allocate_pages(bytes, 1, error);
    cpu->sum_bytes = cpu->sums ? bytes : 0;
    return cpu->sums ? SWR_OK : SWR_ERROR_MEMORY;
}

static void reduce(swr_cpu *cpu, int64_t count, int lanes) {
    for (int lane = 0; lane < lanes; lane++) {
        swr_sum mass = {0}, change = {0}, total = {0};
        for (const swr_partial *partial = cpu->partials; partial < cpu->partials + count; partial++) {
            swr_sum_add(&mass, swr_sum_value(partial->mass[lane]));
            swr_sum_add(&change, partial->change.lane[lane]);
            swr_sum_add(&total, partial->total.lane[lane]);
        }
        cpu->last.mass.lane[lane] = swr_sum_value(mass);
        cpu->last.change.lane[lane] = swr_sum_value(change);
        cpu->last.total.lane[lane] = swr_sum_value(total);
    }
}

static swr_pass start_pass(const swr_cpu *cpu, const swr_step *step, const swr_vector *in) {
    const swr_matrix *matrix = cpu->device.matrix;
    char *both = cpu->scaled[in->single][in->lanes > 1];
    swr_pass pass = {.matrix = matrix,
                     .step = step,
                     .in = in->data,
                     .scale = in->single ? (const void *)cpu->single_scale : matrix->scale,
                     .scaled = both +
                               (size_t)(cpu->current * matrix->slots * in->lanes) * swr_real_size(in->single),
                     .shift = cpu->current ? -matrix->slots : matrix->slots};
    for (int i = 0; i < step->term_count; i++)
        for (int lane = 0; lane < in->lanes; lane++)
            pass.factors[i].lane[lane] =
                swr_term_factor(&step->terms[i], cpu->last.mass.lane[lane], cpu->last.total.lane[lane]);
    return pass;
}

static void prime(swr_cpu *cpu, const swr_step *step) {
    swr_pass pass = start_pass(cpu, step, step->in);
    int64_t steps = pass.matrix->slots / SWR_SLOT_STEP;
#pragma omp parallel for num_threads(cpu->threads)
    for (int part = 0; part < cpu->threads; part++) {
        FLUSH_SUBNORMALS;
        cpu->partials[part] = (swr_partial){0};
        cpu->kernels->real[step->in->single].prime(
            &pass, swr_share_start(steps, part, cpu->threads) * SWR_SLOT_STEP,
            swr_share_start(steps, part + 1, cpu->threads) * SWR_SLOT_STEP, &cpu->partials[part]);
    }
    reduce(cpu, cpu->threads, step->in->lanes);
}

static swr_status sweep_chunk(swr_cpu *cpu, const swr_pass *pass, int64_t number, swr_chunk chunk,
                              swr_error *error) {
    const swr_matrix *matrix = pass->matrix;
    const swr_vector *shape = pass->step->in;
    swr_csr_window *window = &cpu->windows[omp_get_thread_num()];
    chunk.first_group = cpu->chunk_groups.items[number];
    chunk.end_group = cpu->chunk_groups.items[number + 1];
    TRY(swr_matrix_view(matrix, chunk.first_group, chunk.end_group, window, error));
    chunk.indices = window->columns;
    chunk.values = shape->single ? (const void *)cpu->single_values : window->weights;
    chunk.runs = cpu->runs ? cpu->runs[number].items : NULL;
    if (cpu->sums)
        chunk.sums = (char *)cpu->sums + (size_t)(swr_group_row(matrix, chunk.first_group) * shape->lanes) *
                                             swr_real_size(shape->single);
    cpu->partials[number] = (swr_partial){0};
    cpu->kernels->real[shape->single].sweep(pass, &chunk, &cpu->partials[number]);
    return SWR_OK;
}

// Tiles are taken a segment of columns at a time.
static int64_t segment_tiles(const swr_cpu *cpu, const swr_step *step) {
    const swr_matrix *matrix = cpu->device.matrix;
    int64_t tile_bytes = ((int64_t)swr_real_size(step->in->single) * step->in->lanes) << SWR_TILE_BITS;
    if (step->gauss_seidel) return MAX(matrix->tiles_across, 1);
    return MAX(cpu->segment_bytes / tile_bytes, matrix->tiles_across / MOST_SEGMENTS + 1);
}

static swr_status sweep(swr_cpu *cpu, const swr_step *step, const swr_vector *in, swr_error *error) {
    swr_pass pass = start_pass(cpu, step, in);
    int64_t chunks = cpu->chunk_groups.count - 1, tiles = pass.matrix->tiles_across,
            segment = segment_tiles(cpu, step);
    // A gather's index must reach both copies.
    bool seidel = step->gauss_seidel && pass.matrix->slots < INT32_MAX / 2;
    swr_error first = {0};
#pragma omp parallel num_threads(cpu->threads)
    for (int64_t tile = 0; tile < MAX(tiles, 1); tile += segment) {
        FLUSH_SUBNORMALS;
        swr_error own;
        swr_chunk shape = {.fresh_from = -1, .first_tile = tile, .end_tile = MIN(tile + segment, tiles)};
#pragma omp for schedule(dynamic, 1)
        for (int64_t task = 0; task < (seidel ? cpu->threads : chunks); task++) {
            int64_t begin = seidel ? cpu->part_chunks[task] : task,
                    end = seidel ? cpu->part_chunks[task + 1] : task + 1;
            if (seidel) shape.fresh_from = swr_group_row(pass.matrix, cpu->chunk_groups.items[begin]);
            for (int64_t chunk = begin; chunk < end; chunk++)
                if (sweep_chunk(cpu, &pass, chunk, shape, &own) != SWR_OK) swr_error_keep_first(&first, &own);
        }
    }
    cpu->current = !cpu->current;
    reduce(cpu, chunks, in->lanes);
    return swr_error_forward(&first, error);
}

swr_status swr_cpu_iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                           swr_error *error) {
    swr_cpu *cpu = (swr_cpu *)device;
    TRY(make_room(cpu, step->in, error));
    if (!step->resume) prime(cpu, step);
    for (cpu->last.sweeps = 0; cpu->last.sweeps < step->sweeps;) {
        TRY(sweep(cpu, step, cpu->last.sweeps++ ? step->out : step->in, error));
        if (swr_step_settled(step, &cpu->last)) break;
    }
    *result = cpu->last;
    result->mass_depth = step->in->lanes > 1 ? SWR_STRIP_ROWS + 4 : device->mass_depth;
    return SWR_OK;
}
