// Shares a sweep's blocks among the threads. Each block has its own partial sums, added up in order, so a
// result repeats whichever thread took which block.
#include "kernels/openmp/device.h"

enum { MOST_SEGMENTS = 16 };

typedef struct {
    const double *values;
    float *narrowed;
} narrowing;

static void narrow_range(void *context, int64_t first, int64_t end) {
    const narrowing n = *(const narrowing *)context;
    for (int64_t i = first; i < end; i++) n.narrowed[i] = (float)n.values[i];
}

static swr_status narrow(const swr_cpu *cpu, const double *values, int64_t count, float **narrowed,
                         swr_error *error) {
    if (*narrowed || !values) return SWR_OK;
    NEW(*narrowed, count);
    swr_run_ranges(cpu->threads, count, narrow_range, &(narrowing){values, *narrowed});
    return SWR_OK;
}

static swr_status make_room(swr_cpu *cpu, const swr_vector *shape, swr_error *error) {
    const swr_matrix *matrix = cpu->device.matrix;
    void **scaled = &cpu->scaled[shape->single][shape->lanes > 1];
    if (!*scaled && !(*scaled = swr_allocate_pages((matrix->blocks.stale + matrix->slots) * shape->lanes,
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

static void reduce(swr_cpu *cpu, int lanes) {
    for (int lane = 0; lane < lanes; lane++) {
        swr_sum mass = {0}, change = {0}, total = {0};
        for (int64_t block = 0; block < swr_block_count(cpu->device.matrix); block++) {
            const swr_partial *partial = &cpu->partials[block];
            swr_sum_add(&mass, swr_sum_value(partial->mass[lane]));
            swr_sum_add(&change, partial->change.lane[lane]);
            swr_sum_add(&total, partial->total.lane[lane]);
        }
        cpu->last.mass.lane[lane] = swr_sum_value(mass);
        cpu->last.change.lane[lane] = swr_sum_value(change);
        cpu->last.total.lane[lane] = swr_sum_value(total);
    }
}

typedef struct {
    swr_cpu *cpu;
    const swr_real_kernels *kernels;
    swr_pass pass;
    int64_t slot_bytes, first_block, block_step, first_tile, end_tile;
} job;

static job start_job(swr_cpu *cpu, const swr_step *step, const swr_vector *in) {
    const swr_matrix *matrix = cpu->device.matrix;
    int64_t slot_bytes = in->lanes * (int64_t)swr_real_size(in->single);
    char *copies[2] = {cpu->scaled[in->single][in->lanes > 1]};
    copies[1] = copies[0] + matrix->blocks.stale * slot_bytes;
    bool in_place = step->gauss_seidel && matrix->blocks.stale <= SWR_MOST_STALE;
    job j = {cpu,
             &cpu->kernels->real[in->single],
             {.matrix = matrix,
              .step = step,
              .in = in->data,
              .scale = in->single ? (const void *)cpu->single_scale : matrix->scale,
              .scaled = copies[cpu->current],
              .next = copies[in_place ? cpu->current : !cpu->current],
              .in_place = in_place,
              .sums = cpu->sums},
             slot_bytes};
    for (int i = 0; i < step->term_count; i++)
        for (int lane = 0; lane < in->lanes; lane++)
            j.pass.factors[i].lane[lane] =
                swr_term_factor(&step->terms[i], cpu->last.mass.lane[lane], cpu->last.total.lane[lane]);
    return j;
}

// Copies a block's scores to where the other blocks of its colour will read them.
static void keep_stale_copy(const job *j, int64_t block) {
    const swr_matrix *matrix = j->pass.matrix;
    if (!j->pass.in_place || matrix->blocks.width == 1 || !matrix->blocks.any_stale) return;
    swr_block_rows rows = swr_rows_of_block(matrix, block);
    char *scores = (char *)j->pass.scaled + rows.first * j->slot_bytes;
    memcpy(scores + matrix->blocks.stale * j->slot_bytes, scores, (size_t)(rows.count * j->slot_bytes));
}

static swr_status prime_block(void *context, int64_t block, UNUSED int worker, UNUSED swr_error *error) {
    const job *j = context;
    const swr_matrix *matrix = j->pass.matrix;
    int64_t width = j->cpu->kernels->width, end = swr_round_up(swr_block_row(matrix, block + 1), width);
    FLUSH_SUBNORMALS;
    j->cpu->partials[block] = (swr_partial){0};
    j->kernels->prime(&j->pass, swr_round_up(swr_block_row(matrix, block), width),
                      block + 1 == swr_block_count(matrix) ? matrix->slots : end, &j->cpu->partials[block]);
    if (block < matrix->blocks.width) keep_stale_copy(j, block);
    return SWR_OK;
}

static swr_status view_block(const job *j, int64_t block, int worker, swr_block_view *view,
                             swr_error *error) {
    const swr_cpu *cpu = j->cpu;
    const int64_t *groups = j->pass.matrix->blocks.groups + block;
    swr_csr_window *window = &cpu->windows[worker];
    TRY(swr_matrix_view(j->pass.matrix, groups[0], groups[1], window, error));
    *view = (swr_block_view){block, window->columns,
                             j->pass.step->in->single ? (const void *)cpu->single_values : window->weights,
                             cpu->runs ? cpu->runs[block].items : NULL};
    return SWR_OK;
}

static swr_status sum_block(void *context, int64_t index, int worker, swr_error *error) {
    const job *j = context;
    swr_block_view view;
    FLUSH_SUBNORMALS;
    TRY(view_block(j, j->first_block + index, worker, &view, error));
    j->kernels->sum_tiles(&j->pass, &view, j->first_tile, j->end_tile);
    return SWR_OK;
}

static swr_status sweep_block(void *context, int64_t index, int worker, swr_error *error) {
    const job *j = context;
    const swr_matrix *matrix = j->pass.matrix;
    int64_t block = j->first_block + index * j->block_step;
    swr_block_view view;
    // Weights may be subnormal until they are divided.
    TRY(view_block(j, block, worker, &view, error));
    FLUSH_SUBNORMALS;
    j->cpu->partials[block] = (swr_partial){0};
    j->kernels->sweep(&j->pass, &view, &j->cpu->partials[block]);
    keep_stale_copy(j, (block + matrix->blocks.width) % swr_block_count(matrix));
    return SWR_OK;
}

// Tiles are summed a segment of columns at a time, so that the scores which all bands read stay in cache.
static swr_status sweep(job *j, swr_error *error) {
    const swr_matrix *matrix = j->pass.matrix;
    int64_t blocks = swr_block_count(matrix), width = j->pass.in_place ? matrix->blocks.width : blocks;
    int64_t tiles = matrix->tiles_across,
            segment =
                MAX(j->cpu->segment_bytes / (j->slot_bytes << SWR_TILE_BITS), tiles / MOST_SEGMENTS + 1);
    j->block_step = j->pass.in_place && matrix->kind != SWR_LAYOUT_TILES && width > 1 ? 2 : 1;
    for (int64_t colour = 0; colour < blocks; colour += width) {
        j->first_block = colour;
        for (j->first_tile = 0; j->first_tile < tiles; j->first_tile = j->end_tile) {
            j->end_tile = MIN(j->first_tile + segment, tiles);
            TRY(swr_run_tasks(j->cpu->threads, width, sum_block, j, error));
        }
        for (; j->first_block < colour + j->block_step; j->first_block++)
            TRY(swr_run_tasks(j->cpu->threads, width / j->block_step, sweep_block, j, error));
    }
    if (!j->pass.in_place) j->cpu->current = !j->cpu->current;
    return SWR_OK;
}

swr_status swr_cpu_iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                           swr_error *error) {
    swr_cpu *cpu = (swr_cpu *)device;
    swr_anderson_passes *anderson = step->anderson;
    int64_t blocks = swr_block_count(device->matrix);
    int lanes = step->in->lanes;
    TRY(make_room(cpu, step->in, error));
    if (!step->resume) {
        cpu->current = 0;
        job j = start_job(cpu, step, step->in);
        j.pass.anderson = anderson;
        TRY(swr_run_tasks(cpu->threads, blocks, prime_block, &j, error));
        reduce(cpu, lanes);
    }
    for (cpu->last.sweeps = 0; cpu->last.sweeps < step->sweeps;) {
        job j = start_job(cpu, step, cpu->last.sweeps ? step->out : step->in);
        bool last = ++cpu->last.sweeps == step->sweeps;
        if (last || !j.pass.in_place) j.pass.out = step->out->data;
        if (last) j.pass.anderson = anderson;
        TRY(sweep(&j, error));
        reduce(cpu, lanes);
        if (!j.pass.in_place && !(anderson && anderson->change) && swr_step_settled(step, &cpu->last)) break;
    }
    if (anderson && anderson->change)
        swr_cpu_add_products(cpu, blocks, anderson->count, lanes, anderson->products);
    *result = cpu->last;
    result->mass_depth = lanes > 1 ? SWR_STRIP_ROWS + 4 : device->mass_depth;
    return SWR_OK;
}
