// Launching, and sums in a fixed order: shuffles and per-block partials, never floating-point atomics.
#pragma once
#include "kernels/cuda/launch.h"

#include <math.h>

constexpr unsigned all_lanes = 0xffffffffu;

template <typename... Parameters, typename... Arguments>
static cudaError_t launch(void (*kernel)(Parameters...), swr_grid grid, Arguments... arguments) {
    int held = 0;
    if (grid.processors && grid.blocks > grid.processors) {
        cudaError_t result =
            cudaOccupancyMaxActiveBlocksPerMultiprocessor(&held, (const void *)kernel, grid.threads, 0);
        if (result != cudaSuccess) return result;
    }
    cudaLaunchConfig_t config = {};
    config.gridDim.x =
        (unsigned)(held && held * grid.processors < grid.blocks ? held * grid.processors : grid.blocks);
    config.blockDim.x = (unsigned)grid.threads;
    config.gridDim.y = config.gridDim.z = config.blockDim.y = config.blockDim.z = 1;
    config.stream = grid.stream;
    return cudaLaunchKernelEx(&config, kernel, arguments...);
}

static __device__ __forceinline__ int64_t thread_index() {
    return (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
}
static __device__ __forceinline__ int64_t thread_count() { return (int64_t)gridDim.x * blockDim.x; }

// Thread t works on problem t % lanes. Every thread gets its problem's sum.
template <typename Real> static __device__ __forceinline__ Real warp_sum(Real value, int lanes) {
    for (int offset = SWR_WARP / 2; offset >= lanes; offset /= 2)
        value += __shfl_xor_sync(all_lanes, value, offset);
    return value;
}

// Several sums at once, which share their barriers. The first `lanes` threads get them.
template <int count> static __device__ __forceinline__ void block_sums(double (&values)[count], int lanes) {
    __shared__ double of_warps[SWR_MOST_BLOCK_THREADS / SWR_WARP][count][SWR_GPU_LANES];
    int thread = (int)threadIdx.x;
    for (int i = 0; i < count; i++) {
        values[i] = warp_sum(values[i], lanes);
        if (thread % SWR_WARP < lanes) of_warps[thread / SWR_WARP][i][thread % SWR_WARP] = values[i];
    }
    __syncthreads();
    for (int warp = 1; thread < lanes && warp < (int)blockDim.x / SWR_WARP; warp++)
        for (int i = 0; i < count; i++) values[i] += of_warps[warp][i][thread];
    __syncthreads();
}

// For the block that is the last to have left its partials. They are then added in their own order, so it
// does not matter which that is.
static __device__ __forceinline__ bool is_last_block(swr_gpu_scalars *scalars) {
    __shared__ bool last;
    __threadfence();
    __syncthreads();
    if (threadIdx.x == 0) last = atomicInc(&scalars->finished_blocks, gridDim.x - 1) == gridDim.x - 1;
    __syncthreads();
    __threadfence();
    return last;
}

// The last block adds up `count` of the partials that every block left, `stride` apart.
template <int count>
static __device__ __forceinline__ void add_partials(const double *partials, int stride, int lanes,
                                                    swr_lanes *sums) {
    double own[count] = {};
    for (int at = (int)threadIdx.x; at < (int)gridDim.x * lanes; at += (int)blockDim.x)
        for (int i = 0; i < count; i++)
            own[i] += __ldcg(partials + ((int64_t)(at / lanes) * stride + i) * lanes + at % lanes);
    block_sums(own, lanes);
    for (int i = 0; (int)threadIdx.x < lanes && i < count; i++) sums[i].lane[threadIdx.x] = own[i];
}

// The first place in [low, high) that is not `before`, or `high`.
template <typename Before>
static __device__ __forceinline__ int64_t search(int64_t low, int64_t high, Before before) {
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (before(middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#define EACH_ITEM(item, count) for (int64_t item = thread_index(); item < (count); item += thread_count())
