// Launching, and sums in a fixed order: shuffles and per-block partials, never floating-point atomics.
#pragma once
#include "kernels/cuda/launch.h"

#include <math.h>

constexpr unsigned all_lanes = 0xffffffffu;

template <typename... Parameters, typename... Arguments>
static cudaError_t launch(void (*kernel)(Parameters...), swr_grid grid, Arguments... arguments) {
    cudaLaunchConfig_t config = {};
    config.gridDim.x = (unsigned)grid.blocks;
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

// The first `lanes` threads get the sums.
static __device__ __forceinline__ double block_sum(double value, int lanes) {
    __shared__ double of_warps[SWR_MOST_BLOCK_THREADS / SWR_WARP][SWR_GPU_LANES];
    int thread = (int)threadIdx.x;
    value = warp_sum(value, lanes);
    if (thread % SWR_WARP < lanes) of_warps[thread / SWR_WARP][thread % SWR_WARP] = value;
    __syncthreads();
    for (int warp = 1; thread < lanes && warp < (int)blockDim.x / SWR_WARP; warp++)
        value += of_warps[warp][thread];
    __syncthreads();
    return value;
}

// One block's threads add up item `which` of the `count` that each of `blocks` left.
static __device__ __forceinline__ double sum_partials(const double *partials, int blocks, int count,
                                                      int which, int lanes) {
    double sum = 0;
    for (int at = (int)threadIdx.x; at < blocks * lanes; at += (int)blockDim.x)
        sum += partials[(at / lanes * count + which) * lanes + at % lanes];
    return sum;
}
