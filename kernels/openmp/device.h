// The state of the OpenMP back end.
#pragma once
#include "kernels/openmp/kernels.h"
#include "kernels/reference/tally.h"

// More threads than this share their tallies, so that memory does not grow with them.
enum { SWR_MOST_TALLIES = 8 };

typedef LIST(swr_column_block) swr_block_runs;

typedef struct {
    swr_device device;
    const swr_cpu_kernels *kernels;
    int threads;             // that a sweep can use
    swr_partial *partials;   // for each block
    swr_block_runs *runs;    // likewise
    swr_csr_window *windows; // for each thread
    void *sums;              // of the rows, while tiles add to them
    int64_t sum_bytes, segment_bytes;
    float *single_scale, *single_values;
    // Two copies of the scaled scores, for each precision, and for one problem or a batch.
    void *scaled[2][2];
    int current;
    swr_step_result last;
    swr_tally tallies[SWR_MOST_TALLIES];
} swr_cpu;

swr_status swr_find_runs(swr_cpu *cpu, swr_error *error);
swr_status swr_cpu_iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                           swr_error *error);
swr_status swr_cpu_trace(swr_device *device, const swr_walk_graph *graph, const struct swr_trails *trails,
                         int threads, swr_error *error);
swr_status swr_cpu_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                        swr_deposits *deposits, swr_error *error);
swr_status swr_cpu_combine(swr_device *device, const swr_combination *combination, swr_error *error);
swr_status swr_cpu_dots(swr_device *device, const swr_vector *vector, int count,
                        const swr_vector *const *others, swr_lanes *dots, swr_error *error);
// Adds up the first partials' dot products, in order.
void swr_cpu_add_products(const swr_cpu *cpu, int64_t parts, int count, int lanes, swr_lanes *products);

// Corrections decay into subnormal numbers, which are a hundred times slower and far below any bound.
#ifdef __x86_64__
static inline unsigned swr_flush_subnormals(void) {
    enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x40 };
    unsigned before = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(before | FLUSH_RESULTS | FLUSH_OPERANDS);
    return before;
}
static inline void swr_restore_subnormals(const unsigned *before) { __builtin_ia32_ldmxcsr(*before); }
#define FLUSH_SUBNORMALS                                                                                     \
    CLEANUP(swr_restore_subnormals) __attribute__((unused)) unsigned control = swr_flush_subnormals()
#else
#define FLUSH_SUBNORMALS (void)0
#endif
