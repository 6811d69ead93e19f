// What the host code, in C, hands to the kernels. Every pointer here is device memory.
#pragma once
#include "kernels/step.h"
#include "kernels/walk.h"

#include <cuda_runtime_api.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SWR_WARP = 32, SWR_MOST_BLOCK_THREADS = 1024, SWR_FINISH_THREADS = 256, SWR_GPU_LANES = 16 };
enum { SWR_CHANGE, SWR_MASS, SWR_TOTAL, SWR_SUMS };

typedef struct {
    cudaStream_t stream;
    int blocks, threads;
} swr_grid;

// These stay on the device between sweeps.
typedef struct {
    swr_lanes sums[SWR_SUMS];
    int64_t sweeps;
    int settled;
} swr_gpu_scalars;

// A warp's share of a long row.
typedef struct {
    int64_t begin;
    int32_t length;
    int32_t row; // -1 if the row has other pieces too
} swr_piece;

typedef struct {
    int64_t first_piece;
    int32_t pieces, row;
} swr_split_row;

// A stretch of the matrix whose entries are on the device together.
typedef struct {
    int64_t first_row, end_row, first_piece, end_piece;
    int64_t first_entry, end_entry;
} swr_segment;

// Turns a row's sum into its score.
typedef struct {
    bool single, keep_dangling;
    bool first; // of this queue, so the settled flag is stale
    int lanes, term_count;
    int64_t rows, columns;
    double damping;
    swr_source_term terms[2]; // their vectors are in `term_data`
    const void *term_data[2], *residual, *relax, *scale, *in;
    void *out, *next; // the second gets the scaled scores, unless it is NULL
    swr_gpu_scalars *scalars;
    double *partials; // SWR_SUMS times the lanes, for each block
    swr_lanes threshold;
} swr_epilogue;

typedef struct {
    swr_epilogue epilogue;
    swr_segment segment;
    bool sliced, adds; // to the partials of an earlier segment
    int64_t long_limit, long_count;
    const int64_t *offsets;
    const int32_t *indices; // these three begin at the segment's first entry
    const double *values;
    const float *single_values;
    const void *scaled;
    const swr_piece *pieces;
    double *piece_sums;
    const swr_split_row *splits;
    int64_t split_count;
    int blocks;  // that wrote partials
    bool counts; // as a sweep
} swr_gpu_sweep;

typedef struct {
    int64_t elements;
    int lanes, count;
    bool clip, all_single;
    swr_vector out, vectors[SWR_MOST_TERMS];
    swr_lanes factors[SWR_MOST_TERMS], constant;
    double *partials;
    swr_lanes *dots;
} swr_gpu_dense;

typedef struct {
    swr_walk_graph graph;
    swr_walk walk;
    unsigned long long *halves;
    struct swr_walk_counters {
        unsigned long long born, steps, touched;
    } * counters;
    int32_t *touched; // room for as many as there are nodes
} swr_gpu_walk;

cudaError_t swr_launch_prime(swr_grid grid, const swr_epilogue *epilogue);
cudaError_t swr_launch_sweep(swr_grid grid, const swr_gpu_sweep *sweep);
// Completes the split rows, adds the partials up, and judges the change.
cudaError_t swr_launch_finish(swr_grid grid, const swr_gpu_sweep *sweep);

cudaError_t swr_launch_combine(swr_grid grid, const swr_gpu_dense *dense);
// Of `out` with each vector, into `dots`.
cudaError_t swr_launch_dots(swr_grid grid, const swr_gpu_dense *dense);
// Scatters `values` to the elements, or gathers them from there.
cudaError_t swr_launch_pick(swr_grid grid, swr_vector vector, int64_t count, const int64_t *elements,
                            double *values, bool gathers);

cudaError_t swr_launch_walk(swr_grid grid, const swr_gpu_walk *walk);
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
