// The two steps of a power iteration that neither cuSPARSE nor cuBLAS has. Doing them in one pass each, and
// on the device, keeps the baseline free of needless traffic and waits.
#include "kernels/cuda/epilogue.cuh"

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    epilogue(const __grid_constant__ swr_epilogue e, void *product) {
    if (is_settled(e)) return;
    finisher<Real> sums(e, (int)threadIdx.x % e.lanes);
    int shift = __ffs(e.lanes) - 1;
    EACH_ITEM(at, e.rows * e.lanes)
    ((Real *)product)[at] = sums.finish(e, at >> shift, at, ((Real *)product)[at]);
}

cudaError_t swr_launch_epilogue(swr_grid grid, const swr_epilogue *e, void *product) {
    return launch(e->single ? epilogue<float> : epilogue<double>, grid, *e, product);
}

template <typename Real>
static __global__ void judge(const __grid_constant__ swr_epilogue e, const void *sums, bool last) {
    int lane = (int)threadIdx.x;
    bool settled = is_settled(e);
    for (int which = 0; which < SWR_SUMS && lane < e.lanes; which++)
        if (!settled || (last && which == SWR_TOTAL))
            e.scalars->sums[which].lane[lane] = ((const Real *)sums)[which * SWR_GPU_LANES + lane];
    if (!settled) judge_change(e);
}

cudaError_t swr_launch_judge(swr_grid grid, const swr_epilogue *e, const void *sums, bool last) {
    return launch(e->single ? judge<float> : judge<double>, {grid.stream, 1, SWR_WARP}, *e, sums, last);
}
