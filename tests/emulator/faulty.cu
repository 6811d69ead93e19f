#include "tests/emulator/faulty.h"

#include "kernels/cuda/common.cuh"

static __global__ void reverse(int *numbers, kernel_fault fault) {
    __shared__ int copy[SWR_MOST_BLOCK_THREADS];
    int own = (int)threadIdx.x, last = (int)blockDim.x - 1;
    copy[own] = numbers[own + (fault == READS_TOO_FAR)];
    if (fault == MASK_TOO_WIDE && own % 2) __shfl_xor_sync(all_lanes, own, 2);
    if (fault == MASK_TOO_NARROW) __shfl_xor_sync(0xffffu, own, 1);
    if (fault != NO_BARRIER && (fault != SKIPPED_BARRIER || own < SWR_WARP)) __syncthreads();
    numbers[own + (fault == WRITES_TOO_FAR)] = copy[last - own];
}

cudaError_t launch_reversal(cudaStream_t stream, int threads, int *numbers, kernel_fault fault) {
    return launch(reverse, {stream, 1, threads}, numbers, fault);
}
