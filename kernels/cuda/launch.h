// What the host code, in C, hands to the kernels. Every pointer here is device memory.
#pragma once
#include "kernels/step.h"
#include "kernels/trail.h"

#include <cuda_runtime_api.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SWR_WARP = 32, SWR_MOST_BLOCK_THREADS = 1024, SWR_SMALL_BLOCK = 256, SWR_GPU_LANES = 16 };
enum { SWR_CHANGE, SWR_MASS, SWR_TOTAL, SWR_SUMS };

typedef struct {
    cudaStream_t stream;
    int blocks, threads;
    int processors; // unless 0, a kernel gets no more blocks than so many multiprocessors hold at once
} swr_grid;

// These stay on the device between sweeps.
typedef struct {
    swr_lanes sums[SWR_SUMS], dots[SWR_MOST_TERMS];
    int64_t sweeps;
    int settled;
    unsigned finished_blocks; // of the running kernel
} swr_gpu_scalars;

// Turns a row's sum into its score.
typedef struct {
    bool single, keep_dangling;
    bool first; // of this queue, so the settled flag is stale
    int lanes, term_count;
    int64_t rows, columns;
    double damping;
    swr_source_term terms[2]; // their vectors are in `term_data`
    const void *term_data[2], *residual, *relax, *scale, *in;
    void *out, *next, *change; // the scores; unless NULL, their scaled copies, and how far they moved
    swr_gpu_scalars *scalars;
    double *partials; // SWR_SUMS times the lanes, for each block
    swr_lanes threshold;
} swr_epilogue;

typedef struct {
    int64_t elements;
    int lanes, count;
    bool clip, all_single;
    swr_vector out, vectors[SWR_MOST_TERMS];
    swr_lanes factors[SWR_MOST_TERMS], constant;
    double *partials;
    swr_gpu_scalars *scalars;
} swr_gpu_dense;

// One lane of a double vector, by node.
typedef struct {
    double *data;
    int lanes, lane; // -1: all, for writing
    int32_t nodes;
    const int32_t *slot_of_node; // NULL: the same number
} swr_gpu_lane;

// Keys, and the items that go with them, are in the first of each pair, before and after.
typedef struct {
    uint32_t *keys[2];
    int32_t *items[2];
    void *room;
    size_t room_bytes;
} swr_gpu_sorting;

typedef struct {
    swr_walk_graph graph;
    swr_walk walk;
    unsigned long long *halves;
    struct swr_walk_counters {
        unsigned long long claimed, steps, touched;
    } * counters;
    int32_t *touched; // room for as many as there are nodes
} swr_gpu_walk;

// Makes the input by `start`, if that has elements; takes its mass and total; and fills `next`.
cudaError_t swr_launch_prime(swr_grid grid, const swr_epilogue *epilogue, const swr_gpu_dense *start);
// The lowest compute capability that the kernels were compiled for, such as 70.
int swr_oldest_architecture(void);

cudaError_t swr_launch_combine(swr_grid grid, const swr_gpu_dense *dense);
// Of `out` with each vector, into the scalars.
cudaError_t swr_launch_dots(swr_grid grid, const swr_gpu_dense *dense);
// Scatters `values` to the elements, or gathers them from there.
cudaError_t swr_launch_pick(swr_grid grid, swr_vector vector, int64_t count, const int64_t *elements,
                            double *values, bool gathers);

// Between a lane and `values`, which are in node order.
cudaError_t swr_launch_reorder(swr_grid grid, swr_gpu_lane lane, double *values, bool reads);
cudaError_t swr_launch_transfer(swr_grid grid, swr_gpu_lane out, const double *factors, swr_gpu_lane source);
// Keys by which the best come first: the low words of all nodes, or the high words of those that are listed.
cudaError_t swr_launch_score_keys(swr_grid grid, swr_gpu_lane lane, const swr_gpu_sorting *sorting,
                                  bool high);
cudaError_t swr_launch_listed_scores(swr_grid grid, swr_gpu_lane lane, const int32_t *nodes, int32_t count,
                                     double *scores);

// By CUB. With no room, these only say how much they need. The sort is stable, by the low `bits`.
cudaError_t swr_launch_sort(cudaStream_t stream, swr_gpu_sorting *sorting, int count, int bits);
cudaError_t swr_launch_scan(cudaStream_t stream, void *room, size_t *room_bytes, int64_t *numbers, int count);

// The entries of a CSR, sorted by their columns, become its transpose.
typedef struct {
    int32_t nodes, arcs;
    const int64_t *in_offsets;
    const double *in_weights;
    const uint32_t *columns;
    int32_t *entries; // are replaced by their rows
    int64_t *offsets;
    double *weights;
} swr_gpu_transposing;
cudaError_t swr_launch_numbering(swr_grid grid, int32_t *items, int32_t count);
cudaError_t swr_launch_transpose(swr_grid grid, const swr_gpu_transposing *transposing);

cudaError_t swr_launch_walk(swr_grid grid, const swr_gpu_walk *walk);
cudaError_t swr_launch_trace(swr_grid grid, const swr_walk_graph *graph, const swr_trails *trails);
// Moves the halves of the first `count` touched nodes to `collected`, and leaves zeros.
cudaError_t swr_launch_collect(swr_grid grid, const swr_gpu_walk *walk, int64_t count,
                               unsigned long long *collected);

// For cuSPARSE, which gives only `product`. That becomes the size of each score's change.
cudaError_t swr_launch_epilogue(swr_grid grid, const swr_epilogue *epilogue, void *product);
// For cuBLAS, which leaves SWR_SUMS times the lanes in `sums`. The `last` of a queue takes the total even if
// settled.
cudaError_t swr_launch_judge(swr_grid grid, const swr_epilogue *epilogue, const void *sums, bool last);

#ifdef __cplusplus
}
#endif
