// From the product's sums to scores. A short row gets a thread, and a long one a warp. The product has ended
// by then, so the scaled scores are replaced where they are, and a later colour sees them.
#include "kernels/cuda/epilogue.cuh"
#include "kernels/cuda/slices.cuh"

template <typename Real>
static __device__ __forceinline__ Real short_row_sum(const swr_gpu_sweep &s, const swr_colour &colour,
                                                     int32_t row, int lane) {
    int64_t team = (int64_t)s.slices.height * s.epilogue.lanes;
    Real sum = 0;
    for (int tile = 0; tile < s.slices.tiles; tile++) {
        position at = position_of(s.slices, colour, tile, row);
        int member = at.within * s.epilogue.lanes + lane;
        sum += ((const Real *)s.sums)[at.slice * team + member];
#pragma unroll 4
        for (int share = s.slices.first_shares[at.slice]; share < s.slices.first_shares[at.slice + 1];
             share++)
            sum += ((const Real *)s.carries)[share * team + member];
    }
    return sum;
}

// The sum is compensated, so that its rounding does not grow with the number of shares.
template <typename Real>
static __device__ __forceinline__ Real long_row_sum(const swr_gpu_sweep &s, const swr_colour &colour,
                                                    int32_t row) {
    int64_t team = (int64_t)s.slices.height * s.epilogue.lanes;
    Real sum = 0, lost = 0;
    auto add = [&](const void *terms, int64_t first, int64_t end) {
#pragma unroll 4
        for (int64_t at = first + threadIdx.x % SWR_WARP; at < end; at += SWR_WARP) {
            Real term = __ldlu((const Real *)terms + at), next = sum + term, part = next - sum;
            lost += (sum - (next - part)) + (term - part);
            sum = next;
        }
    };
    for (int tile = 0; tile < s.slices.tiles; tile++) {
        int32_t slice = position_of(s.slices, colour, tile, row).slice;
        int32_t first = s.slices.first_shares[slice], end = s.slices.first_shares[slice + 1];
        // All shares but the first lie wholly in this slice, so they have totals, and a warp takes 32 at
        // once.
        int32_t totalled = team == SWR_WARP && first < end ? first + 1 : end;
        add(s.sums, slice * team, (slice + 1) * team);
        add(s.carries, first * team, totalled * team);
        add(s.totals, totalled, end);
    }
    return warp_sum(sum + lost, s.epilogue.lanes);
}

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    finish(const __grid_constant__ swr_gpu_sweep s) {
    const swr_epilogue &e = s.epilogue;
    const swr_slices &slices = s.slices;
    if (is_settled(e)) return;
    int lane = (int)threadIdx.x % e.lanes, shift = __ffs(e.lanes) - 1;
    finisher<Real> sums(e, lane);
    for (int number = s.first_colour; number < s.end_colour; number++) {
        const swr_colour &colour = slices.colours[number];
        EACH_ITEM(item, (int64_t)colour.long_rows * SWR_WARP) {
            int32_t row = colour.first_row + (int32_t)(item / SWR_WARP);
            if (slices.long_rows) row = slices.long_rows[row];
            Real sum = long_row_sum<Real>(s, colour, row);
            if ((int)threadIdx.x % SWR_WARP < e.lanes)
                sums.finish(e, row, ((int64_t)row << shift) + lane, sum);
        }
        int32_t first = colour.first_row + (slices.long_rows ? 0 : colour.long_rows);
        EACH_ITEM(item, (int64_t)(slices.colours[number + 1].first_row - first) << shift) {
            int32_t row = first + (int32_t)(item >> shift);
            if (slices.long_rows && slices.offsets[row + 1] - slices.offsets[row] > slices.long_limit)
                continue;
            sums.finish(e, row, ((int64_t)row << shift) + lane, short_row_sum<Real>(s, colour, row, lane));
        }
    }
    sums.leave_partials(e, e.lanes, s.first_colour > 0);
    if (s.end_colour < SWR_GPU_COLOURS || !is_last_block(e.scalars)) return;
    add_partials<SWR_SUMS>(e.partials, SWR_SUMS, e.lanes, e.scalars->sums);
    if (threadIdx.x < SWR_WARP) judge_change(e);
}

cudaError_t swr_launch_finish(swr_grid grid, const swr_gpu_sweep *s) {
    return launch(s->epilogue.single ? finish<float> : finish<double>, grid, *s);
}
