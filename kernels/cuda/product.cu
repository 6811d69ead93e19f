// The sums of a sweep. A team of threads takes a share: one thread for each row of a slice, and in a batch
// for each lane of it, so that an arc reads a whole line of scores. Warps never wait for each other.
#include "kernels/cuda/common.cuh"
#include "kernels/cuda/slices.h"

struct no_weight {};
constexpr int gathers_in_flight = 4;

template <typename Real>
static __device__ __forceinline__ Real weigh(Real score, const no_weight *, int64_t) {
    return score;
}
template <typename Real, typename Weight>
static __device__ __forceinline__ Real weigh(Real score, const Weight *weights, int64_t at) {
    return score * (Real)__ldcs(weights + at);
}

// First the indices, then the scores, then the additions, so that the loads overlap.
template <typename Real, typename Weight, int height, int lanes, bool whole>
static __device__ __forceinline__ Real sum_some(const swr_gpu_product &p, const Real *scaled, int64_t at,
                                                int steps) {
    const int32_t *indices = p.indices + at;
    auto has = [&](int i) { return whole || (i < gathers_in_flight - 1 && i < steps); };
    int32_t columns[gathers_in_flight];
    Real terms[gathers_in_flight];
    // A slice's indices are read once, so they stream past the cache and leave it to the scores.
#pragma unroll
    for (int i = 0; i < gathers_in_flight; i++)
        columns[i] = has(i) ? height > 1 ? __ldcs(indices + i * height) : indices[i] : 0;
#pragma unroll
    for (int i = 0; i < gathers_in_flight; i++)
        terms[i] = has(i) ? weigh(__ldg(scaled + (int64_t)columns[i] * lanes), (const Weight *)p.values,
                                  at + i * height)
                          : 0;
    return (terms[0] + terms[1]) + (terms[2] + terms[3]);
}

template <typename Real, typename Weight, int height, int lanes>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS)
    product(const __grid_constant__ swr_gpu_product p) {
    constexpr int team = height * lanes;
    if (p.settled && *p.settled) return;
    EACH_ITEM(item, (int64_t)(p.end_share - p.first_share) * team) {
        int share = p.first_share + (int)(item / team), member = (int)(item % team);
        swr_share start = p.shares[share], end = p.shares[share + 1];
        const Real *scaled = (const Real *)p.scaled + member % lanes;
        int64_t at = start.step * height - p.first_entry + member / lanes;
        // A share is short, so the low words of the offsets tell its lengths.
        unsigned step = (unsigned)start.step;
#pragma unroll 1
        for (int slice = start.slice; slice <= end.slice; slice++) {
            int steps = (int)((unsigned)(slice < end.slice ? p.offsets[slice + 1] : end.step) - step);
            Real sum = 0;
            step += (unsigned)steps;
#pragma unroll 1
            for (; steps >= gathers_in_flight; steps -= gathers_in_flight, at += gathers_in_flight * height)
                sum += sum_some<Real, Weight, height, lanes, true>(p, scaled, at, steps);
            sum += sum_some<Real, Weight, height, lanes, false>(p, scaled, at, steps);
            at += steps * height;
            (slice < end.slice ? (Real *)p.sums + (int64_t)slice * team
                               : (Real *)p.carries + (int64_t)share * team)[member] = sum;
            if (team != SWR_WARP || start.slice != end.slice) continue;
            sum = warp_sum(sum, 1);
            if (member == 0) ((Real *)p.totals)[share] = sum;
        }
    }
}

template <typename Real, typename Weight>
static cudaError_t launch_shape(swr_grid grid, const swr_gpu_product *p) {
    if (p->lanes == 1)
        return launch(p->height > 1 ? product<Real, Weight, SWR_WARP, 1> : product<Real, Weight, 1, 1>, grid,
                      *p);
    return launch(p->height > 1 ? product<Real, Weight, SWR_WARP, SWR_GPU_LANES>
                                : product<Real, Weight, 1, SWR_GPU_LANES>,
                  grid, *p);
}

cudaError_t swr_launch_product(swr_grid grid, const swr_gpu_product *p) {
    if (!p->values)
        return p->single ? launch_shape<float, no_weight>(grid, p) : launch_shape<double, no_weight>(grid, p);
    if (!p->single) return launch_shape<double, double>(grid, p);
    return p->single_values ? launch_shape<float, float>(grid, p) : launch_shape<float, double>(grid, p);
}

cudaError_t swr_product_blocks_a_processor(int threads, int *blocks) {
    return cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        blocks, (const void *)product<float, no_weight, SWR_WARP, 1>, threads, 0);
}
