// Shares combinations and dot products among the threads, a block at a time.
#include "kernels/openmp/device.h"

// Small enough that a block of every term stays in the first-level cache.
enum { BLOCK = 512 };

static int64_t share_start(int64_t elements, int part, int parts) {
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

swr_status swr_cpu_combine(swr_device *device, const swr_combination *c, swr_error *error) {
    (void)error;
    const swr_cpu *cpu = (const swr_cpu *)device;
    int64_t elements = (int64_t)device->matrix->rows * c->out->lanes;
    int threads = swr_threads_for(elements, cpu->threads);
    bool mixed = false;
    for (int i = 0; i < c->count; i++) mixed |= c->vectors[i]->single != c->out->single;
#pragma omp parallel for num_threads(threads)
    for (int part = 0; part < threads; part++) {
        FLUSH_SUBNORMALS;
        int64_t first = share_start(elements, part, threads), end = share_start(elements, part + 1, threads);
        if (mixed)
            combine_mixed(cpu, c, first, end);
        else
            cpu->kernels->real[c->out->single].combine(c, first, end);
    }
    return SWR_OK;
}

swr_status swr_cpu_dots(swr_device *device, const swr_vector *vector, int count,
                        const swr_vector *const *others, swr_lanes *dots, swr_error *error) {
    (void)error;
    const swr_cpu *cpu = (const swr_cpu *)device;
    int64_t elements = (int64_t)device->matrix->rows * vector->lanes;
    int threads = swr_threads_for(elements, cpu->threads);
    memset(dots, 0, (size_t)count * sizeof *dots);
#pragma omp parallel for ordered schedule(static, 1) num_threads(threads)
    for (int part = 0; part < threads; part++) {
        FLUSH_SUBNORMALS;
        swr_lanes own[SWR_MOST_TERMS] = {{{0}}};
        for (int64_t at = share_start(elements, part, threads),
                     end = share_start(elements, part + 1, threads);
             at < end; at += BLOCK)
            cpu->kernels->real[vector->single].dots(vector, count, others, at, MIN(at + BLOCK, end), own);
#pragma omp ordered
        for (int i = 0; i < count; i++)
            for (int lane = 0; lane < vector->lanes; lane++) dots[i].lane[lane] += own[i].lane[lane];
    }
    return SWR_OK;
}
