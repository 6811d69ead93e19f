// Shares combinations and dot products among the threads, a block at a time.
#include "kernels/openmp/device.h"

// Small enough that a block of every term stays in the first-level cache.
enum { BLOCK = 512 };

static int64_t share_start(int64_t elements, int64_t part, int64_t parts) {
    return MIN(swr_share_start(swr_divide_up(elements, BLOCK), part, parts) * BLOCK, elements);
}

// With mixed precisions, the single vectors go through double copies.
static void combine_mixed(const swr_cpu *cpu, const swr_combination *given, int64_t first, int64_t end) {
    swr_combination c = *given;
    _Alignas(64) double copies[SWR_MOST_TERMS + 1][BLOCK];
    swr_vector views[SWR_MOST_TERMS + 1];
    for (int i = 0; i < c.count; i++) c.vectors[i] = &views[i];
    c.out = &views[c.count];
    for (; first < end; first += BLOCK) {
        int64_t size = MIN(BLOCK, end - first);
        for (int i = 0; i <= c.count; i++) {
            const swr_vector *vector = i < c.count ? given->vectors[i] : given->out;
            views[i] = (swr_vector){vector->single ? copies[i] : (double *)vector->data + first,
                                    vector->lanes, false};
            if (!vector->single || i == c.count) continue;
            for (int64_t at = 0; at < size; at++) copies[i][at] = ((const float *)vector->data)[first + at];
        }
        cpu->kernels->real[0].combine(&c, 0, size);
        if (!given->out->single) continue;
        for (int64_t at = 0; at < size; at++)
            ((float *)given->out->data)[first + at] = (float)copies[c.count][at];
    }
}

// There is a part for each block of the matrix, since each has room for its sums.
typedef struct {
    const swr_cpu *cpu;
    int64_t elements, parts;
    int threads;
    const swr_combination *combination;
    const swr_vector *vector, *const *others;
    int count;
} dense_job;

static dense_job start_job(const swr_device *device, int lanes) {
    const swr_cpu *cpu = (const swr_cpu *)device;
    int64_t elements = (int64_t)device->matrix->rows * lanes;
    int threads = swr_threads_for(elements, cpu->threads);
    return (dense_job){cpu, elements, threads > 1 ? swr_block_count(device->matrix) : 1, threads};
}

static swr_status combine_part(void *context, int64_t part, UNUSED int worker, UNUSED swr_error *error) {
    const dense_job *job = context;
    const swr_combination *c = job->combination;
    int64_t first = share_start(job->elements, part, job->parts),
            end = share_start(job->elements, part + 1, job->parts);
    bool mixed = false;
    FLUSH_SUBNORMALS;
    for (int i = 0; i < c->count; i++) mixed |= c->vectors[i]->single != c->out->single;
    if (mixed)
        combine_mixed(job->cpu, c, first, end);
    else
        job->cpu->kernels->real[c->out->single].combine(c, first, end);
    return SWR_OK;
}

swr_status swr_cpu_combine(swr_device *device, const swr_combination *c, swr_error *error) {
    dense_job job = start_job(device, c->out->lanes);
    job.combination = c;
    return swr_run_tasks(job.threads, job.parts, combine_part, &job, error);
}

static swr_status dot_part(void *context, int64_t part, UNUSED int worker, UNUSED swr_error *error) {
    const dense_job *job = context;
    swr_partial *partial = &job->cpu->partials[part];
    FLUSH_SUBNORMALS;
    *partial = (swr_partial){0};
    for (int64_t at = share_start(job->elements, part, job->parts),
                 end = share_start(job->elements, part + 1, job->parts);
         at < end; at += BLOCK)
        job->cpu->kernels->real[job->vector->single].dots(job->vector, job->count, job->others, at,
                                                          MIN(at + BLOCK, end), partial->products);
    return SWR_OK;
}

void swr_cpu_add_products(const swr_cpu *cpu, int64_t parts, int count, int lanes, swr_lanes *products) {
    memset(products, 0, (size_t)count * sizeof *products);
    for (int64_t part = 0; part < parts; part++)
        for (int i = 0; i < count; i++)
            for (int lane = 0; lane < lanes; lane++)
                products[i].lane[lane] += cpu->partials[part].products[i].lane[lane];
}

swr_status swr_cpu_dots(swr_device *device, const swr_vector *vector, int count,
                        const swr_vector *const *others, swr_lanes *dots, swr_error *error) {
    dense_job job = start_job(device, vector->lanes);
    job.vector = vector;
    job.others = others;
    job.count = count;
    TRY(swr_run_tasks(job.threads, job.parts, dot_part, &job, error));
    swr_cpu_add_products(job.cpu, job.parts, count, vector->lanes, dots);
    return SWR_OK;
}
