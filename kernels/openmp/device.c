// Picks the instruction set, and cuts the matrix into chunks of work.
#include "kernels/openmp/device.h"

#include "kernels/reference/host_memory.h"
#include "support/machine.h"

enum { CHUNK_COST = 1 << 15, ROW_COST = 3, SEGMENT_CACHES = 8 };

const swr_cpu_kernels *swr_cpu_kernels_at(int index) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && index-- == 0) return &swr_avx512_kernels;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && index-- == 0)
        return &swr_avx2_kernels;
#endif
    return index == 0 ? &swr_portable_kernels : NULL;
}

// SWARMRANK_ISA names a lesser set than the best.
static swr_status choose_kernels(const swr_device_settings *settings, const swr_cpu_kernels **kernels,
                                 swr_error *error) {
    if ((*kernels = settings ? settings->tuning.cpu_kernels : NULL)) return SWR_OK;
    const char *wanted = getenv("SWARMRANK_ISA");
    for (int i = 0; (*kernels = swr_cpu_kernels_at(i)); i++)
        if (!wanted || !*wanted || strcmp(wanted, (*kernels)->name) == 0) return SWR_OK;
    return REFUSE("SWARMRANK_ISA is \"%.40s\", which this processor does not run; its best is %s", wanted,
                  swr_cpu_kernels_at(0)->name);
}

static swr_status query(int device, swr_device_info *info, swr_error *error) {
    const swr_cpu_kernels *kernels;
    char details[80];
    int threads = 0;
    TRY(choose_kernels(NULL, &kernels, error));
    TRY(swr_resolve_threads(&threads, error));
    snprintf(details, sizeof details, "%s, %d thread%s", kernels->name, threads, threads == 1 ? "" : "s");
    return swr_host_query(device, details, info, error);
}

static swr_status request(const swr_device_settings *settings, swr_matrix_request *wanted, swr_error *error) {
    const swr_cpu_kernels *kernels;
    TRY(choose_kernels(settings, &kernels, error));
    wanted->height = kernels->width;
    wanted->tiles = true;
    return SWR_OK;
}

// The work in all groups before this one.
static int64_t cost_before(const swr_matrix *matrix, int64_t group) {
    int64_t row = swr_group_row(matrix, group),
            cost = ROW_COST * row + matrix->offsets[group * MAX(matrix->tiles_across, 1)];
    int64_t long_rows = matrix->kind == SWR_LAYOUT_CSR ? 0 : swr_first_long_row(matrix, row);
    return long_rows ? cost + matrix->long_rows[long_rows - 1].end - matrix->long_rows[0].begin : cost;
}

// The first multiple of `step` groups, after `first`, that has `cost` before it.
static int64_t group_at_cost(const swr_matrix *matrix, int64_t first, int64_t step, int64_t cost) {
    int64_t low = first / step + 1;
    for (int64_t high = MIN(swr_divide_up(matrix->groups, step), low + CHUNK_COST); low < high;) {
        int64_t middle = (low + high) / 2;
        if (cost_before(matrix, middle * step) < cost)
            low = middle + 1;
        else
            high = middle;
    }
    return MIN(low * step, matrix->groups);
}

static swr_status cut_chunks(swr_cpu *cpu, int threads, swr_error *error) {
    const swr_matrix *matrix = cpu->device.matrix;
    int64_t total = cost_before(matrix, matrix->groups),
            step = matrix->kind == SWR_LAYOUT_CSR ? cpu->kernels->width : 1;
    int64_t size = MIN(MAX(total / threads / 64, CHUNK_COST / 4), 8 * CHUNK_COST);
    for (int64_t group = 0; group < matrix->groups;) {
        PUSH(cpu->chunk_groups, group);
        group = matrix->kind == SWR_LAYOUT_TILES
                    ? group + 1
                    : group_at_cost(matrix, group, step, cost_before(matrix, group) + size);
    }
    int64_t chunks = cpu->chunk_groups.count;
    PUSH(cpu->chunk_groups, matrix->groups);
    cpu->threads = (int)MAX(MIN(MIN(threads, chunks), total / CHUNK_COST), 1);
    NEW(cpu->part_chunks, cpu->threads + 1);
    for (int64_t part = 0, chunk = 0; part < cpu->threads; part++) {
        while (cost_before(matrix, cpu->chunk_groups.items[chunk]) <
               swr_share_start(total, part, cpu->threads))
            chunk++;
        cpu->part_chunks[part] = chunk;
    }
    cpu->part_chunks[cpu->threads] = chunks;
    NEW(cpu->partials, MAX(chunks, cpu->threads));
    NEW_ZEROED(cpu->windows, cpu->threads);
    return SWR_OK;
}

static swr_status create(const swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error) {
    swr_cpu *cpu;
    NEW_ZEROED(cpu, 1);
    *device = &cpu->device;
    TRY(choose_kernels(settings, &cpu->kernels, error));
    cpu->device = (swr_device){.matrix = matrix,
                               .batch_lanes = cpu->kernels->width,
                               .mass_depth = SWR_STRIP_ROWS / cpu->kernels->width + 8,
                               .piece = SWR_CPU_PIECE,
                               .spare_bytes = INT64_MAX};
    // The scores that all bands read in turn should stay in the last-level cache.
    cpu->segment_bytes = SEGMENT_CACHES * (settings->tuning.cache_bytes ? settings->tuning.cache_bytes
                                                                        : swr_core_cache_bytes());
    cpu->all_threads = settings->threads;
    TRY(cut_chunks(cpu, settings->threads, error));
    return swr_find_runs(cpu, error);
}

static void destroy(swr_device *device) {
    swr_cpu *cpu = (swr_cpu *)device;
    for (int i = 0; cpu->windows && i < cpu->threads; i++) swr_csr_window_free(&cpu->windows[i]);
    for (int64_t i = 0; cpu->runs && i < cpu->chunk_groups.count - 1; i++) free(cpu->runs[i].items);
    for (int i = 0; i < SWR_MOST_LEDGERS; i++) swr_ledger_free(&cpu->ledgers[i]);
    free(cpu->runs);
    swr_free_pages(cpu->sums);
    for (int i = 0; i < 4; i++) swr_free_pages(cpu->scaled[i / 2][i % 2]);
    free(cpu->chunk_groups.items);
    free(cpu->part_chunks);
    free(cpu->partials);
    free(cpu->windows);
    free(cpu->single_scale);
    free(cpu->single_values);
    free(cpu);
}

static swr_status bandwidth(swr_device *device, double *rate, swr_error *error) {
    return swr_host_bandwidth(((swr_cpu *)device)->all_threads, rate, error);
}

const swr_backend_table swr_openmp_backend = {.id = SWR_BACKEND_OPENMP,
                                              .gauss_seidel = true,
                                              .query = query,
                                              .request = request,
                                              .create = create,
                                              .destroy = destroy,
                                              .combine = swr_cpu_combine,
                                              .dots = swr_cpu_dots,
                                              .iterate = swr_cpu_iterate,
                                              .walk = swr_cpu_walk,
                                              .bandwidth = bandwidth,
                                              SWR_HOST_MEMORY};
