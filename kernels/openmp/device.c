// Picks the instruction set, and fills the back end's table.
#include "kernels/openmp/device.h"

#include "kernels/reference/host_memory.h"
#include "support/machine.h"

enum { SEGMENT_CACHES = 8 };

const swr_cpu_kernels *swr_cpu_kernels_at(int index) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && index-- == 0)
        return &swr_avx2_kernels;
    // On Zen 5 these take 1.1 to 1.2 times as long.
    if (__builtin_cpu_supports("avx512f") && index-- == 0) return &swr_avx512_kernels;
#endif
    return index == 0 ? &swr_portable_kernels : NULL;
}

// SWARMRANK_ISA names another set than the best.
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
    wanted->blocks = true;
    return SWR_OK;
}

static swr_status create(swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error) {
    swr_cpu *cpu;
    NEW_ZEROED(cpu, 1);
    *device = &cpu->device;
    TRY(choose_kernels(settings, &cpu->kernels, error));
    cpu->device = (swr_device){.matrix = matrix,
                               .batch_lanes = cpu->kernels->width,
                               .mass_depth = SWR_STRIP_ROWS / cpu->kernels->width + 8,
                               .piece = SWR_CPU_PIECE,
                               .spare_bytes = INT64_MAX,
                               .threads = settings->threads};
    // The scores that all bands read in turn should stay in the last-level cache.
    cpu->segment_bytes = SEGMENT_CACHES * (settings->tuning.cache_bytes ? settings->tuning.cache_bytes
                                                                        : swr_core_cache_bytes());
    cpu->threads = matrix->blocks.threads;
    NEW(cpu->partials, swr_block_count(matrix));
    NEW_ZEROED(cpu->windows, cpu->threads);
    return swr_find_runs(cpu, error);
}

static void destroy(swr_device *device) {
    swr_cpu *cpu = (swr_cpu *)device;
    for (int i = 0; cpu->windows && i < cpu->threads; i++) swr_csr_window_free(&cpu->windows[i]);
    for (int64_t i = 0; cpu->runs && i < swr_block_count(device->matrix); i++) free(cpu->runs[i].items);
    for (int i = 0; i < SWR_MOST_TALLIES; i++) swr_tally_free(&cpu->tallies[i]);
    free(cpu->runs);
    swr_free_pages(cpu->sums);
    for (int i = 0; i < 4; i++) swr_free_pages(cpu->scaled[i / 2][i % 2]);
    free(cpu->partials);
    free(cpu->windows);
    free(cpu->single_scale);
    free(cpu->single_values);
    free(cpu);
}

static swr_status bandwidth(swr_device *device, double *rate, swr_error *error) {
    return swr_host_bandwidth(device->threads, rate, error);
}

const swr_backend_table swr_openmp_backend = {.id = SWR_BACKEND_OPENMP,
                                              .gauss_seidel = true,
                                              .fuses = true,
                                              .query = query,
                                              .request = request,
                                              .create = create,
                                              .destroy = destroy,
                                              .combine = swr_cpu_combine,
                                              .dots = swr_cpu_dots,
                                              .iterate = swr_cpu_iterate,
                                              .walk = swr_cpu_walk,
                                              .trace = swr_cpu_trace,
                                              .bandwidth = bandwidth,
                                              SWR_HOST_MEMORY};
