// The pull sweep, in two launches. A short row gets a thread; in sliced ELL a warp's index loads then fall
// on one cache line. A long row gets a warp, and a giant one is split over many, in any blocks. In a batch,
// neighbouring threads take one row's lanes, so each arc reads a whole line of scores.
#include "kernels/cuda/epilogue.cuh"

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    prime(const __grid_constant__ swr_epilogue e) {
    finisher<Real> sums(e, 0);
    int shift = __ffs(e.lanes) - 1;
    for (int64_t at = thread_index(); at < e.columns * e.lanes; at += thread_count()) {
        Real x = ((const Real *)e.in)[at], scale = ((const Real *)e.scale)[at >> shift];
        if (e.next) ((Real *)e.next)[at] = x * scale;
        if (at >> shift < e.rows) sums.count(x, scale);
    }
    sums.leave_partials(e, e.lanes, false);
}

cudaError_t swr_launch_prime(swr_grid grid, const swr_epilogue *e) {
    return launch(e->single ? prime<float> : prime<double>, grid, *e);
}

template <typename Real, int lanes>
static __device__ __forceinline__ Real sum_entries(const swr_gpu_sweep &s, int64_t begin, int64_t end,
                                                   int stride, int lane) {
    const Real *scaled = (const Real *)s.scaled + lane;
    Real sum = 0;
    // Indices are read once, so they stream past the cache and leave it to the scores.
#pragma unroll 4
    for (int64_t at = begin - s.segment.first_entry; at < end - s.segment.first_entry; at += stride) {
        Real score =
            __ldg(scaled + (int64_t)(s.sliced ? __ldcs(s.indices + at) : __ldg(s.indices + at)) * lanes);
        sum += s.single_values ? score * s.single_values[at] : s.values ? score * (Real)s.values[at] : score;
    }
    return sum;
}

template <typename Real, int lanes>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    sweep(const __grid_constant__ swr_gpu_sweep s) {
    const swr_epilogue &e = s.epilogue;
    if (is_settled(e)) return;
    int lane = (int)threadIdx.x % lanes, in_warp = (int)threadIdx.x % SWR_WARP;
    finisher<Real> sums(e, lane);
    for (int64_t number = s.segment.first_piece + thread_index() / SWR_WARP; number < s.segment.end_piece;
         number += thread_count() / SWR_WARP) {
        swr_piece piece = s.pieces[number];
        Real sum = warp_sum(sum_entries<Real, lanes>(s, piece.begin + in_warp / lanes,
                                                     piece.begin + piece.length, SWR_WARP / lanes, lane),
                            lanes);
        if (in_warp >= lanes) continue;
        if (piece.row < 0)
            s.piece_sums[number * lanes + lane] = sum;
        else
            sums.finish(e, piece.row, (int64_t)piece.row * lanes + lane, sum);
    }
    for (int64_t row = s.segment.first_row + thread_index() / lanes; row < s.segment.end_row;
         row += thread_count() / lanes) {
        int64_t group = s.sliced ? row / SWR_WARP : row, begin = s.offsets[group], end = s.offsets[group + 1];
        // Sorting puts a sliced matrix's long rows first.
        if (s.sliced ? row < s.long_count : end - begin > s.long_limit) continue;
        Real sum = sum_entries<Real, lanes>(s, s.sliced ? begin + row % SWR_WARP : begin, end,
                                            s.sliced ? SWR_WARP : 1, lane);
        sums.finish(e, row, row * lanes + lane, sum);
    }
    sums.leave_partials(e, lanes, s.adds);
}

cudaError_t swr_launch_sweep(swr_grid grid, const swr_gpu_sweep *s) {
    if (s->epilogue.lanes == 1)
        return launch(s->epilogue.single ? sweep<float, 1> : sweep<double, 1>, grid, *s);
    return launch(s->epilogue.single ? sweep<float, SWR_GPU_LANES> : sweep<double, SWR_GPU_LANES>, grid, *s);
}

template <typename Real>
static __global__ void __launch_bounds__(SWR_FINISH_THREADS, 1)
    finish(const __grid_constant__ swr_gpu_sweep s) {
    const swr_epilogue &e = s.epilogue;
    if (is_settled(e)) return;
    int thread = (int)threadIdx.x, lane = thread % e.lanes;
    finisher<Real> sums(e, lane);
    for (int64_t number = thread / e.lanes; number < s.split_count; number += SWR_FINISH_THREADS / e.lanes) {
        swr_split_row split = s.splits[number];
        double sum = 0;
        for (int64_t piece = split.first_piece; piece < split.first_piece + split.pieces; piece++)
            sum += s.piece_sums[piece * e.lanes + lane];
        sums.finish(e, split.row, (int64_t)split.row * e.lanes + lane, (Real)sum);
    }
    for (int which = 0; which < SWR_SUMS; which++) {
        double sum = block_sum(sums.own(which) + sum_partials(e.partials, s.blocks, SWR_SUMS, which, e.lanes),
                               e.lanes);
        if (thread < e.lanes) e.scalars->sums[which].lane[thread] = sum;
    }
    if (s.counts && thread < SWR_WARP) judge_change(e);
}

cudaError_t swr_launch_finish(swr_grid grid, const swr_gpu_sweep *s) {
    return launch(s->epilogue.single ? finish<float> : finish<double>, {grid.stream, 1, SWR_FINISH_THREADS},
                  *s);
}
