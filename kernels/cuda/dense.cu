// Combinations, dot products and scatters. Consumer cards are slow in double, so single data stays single.
#include "kernels/cuda/epilogue.cuh"

template <typename Real>
static __device__ __forceinline__ Real element(const swr_vector &vector, int64_t at) {
    return vector.single ? (Real)((const float *)vector.data)[at] : (Real)((const double *)vector.data)[at];
}

template <typename Real>
static __device__ __forceinline__ void set_element(const swr_vector &vector, int64_t at, Real value) {
    if (vector.single)
        ((float *)vector.data)[at] = (float)value;
    else
        ((double *)vector.data)[at] = value;
}

template <typename Real> struct combiner {
    Real factors[SWR_MOST_TERMS], constant;

    __device__ __forceinline__ explicit combiner(const swr_gpu_dense &d) {
        int lane = (int)threadIdx.x % d.lanes;
        constant = (Real)d.constant.lane[lane];
#pragma unroll
        for (int i = 0; i < SWR_MOST_TERMS; i++) factors[i] = (Real)d.factors[i].lane[lane];
    }

    __device__ __forceinline__ Real store(const swr_gpu_dense &d, int64_t at) const {
        Real sum = constant;
#pragma unroll
        for (int i = 0; i < SWR_MOST_TERMS; i++)
            if (i < d.count) sum += factors[i] * element<Real>(d.vectors[i], at);
        if (d.clip && sum < 0) sum = 0;
        set_element<Real>(d.out, at, sum);
        return sum;
    }
};

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    combine(const __grid_constant__ swr_gpu_dense d) {
    combiner<Real> terms(d);
    EACH_ITEM(at, d.elements) terms.store(d, at);
}

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    prime(const __grid_constant__ swr_epilogue e, const __grid_constant__ swr_gpu_dense d) {
    combiner<Real> terms(d);
    finisher<Real> sums(e, 0);
    int shift = __ffs(e.lanes) - 1;
    EACH_ITEM(at, e.columns * e.lanes) {
        Real x = at < d.elements ? terms.store(d, at) : ((const Real *)e.in)[at];
        Real scale = ((const Real *)e.scale)[at >> shift];
        if (e.next) ((Real *)e.next)[at] = x * scale;
        if (at >> shift < e.rows) sums.count(x, scale);
    }
    sums.leave_partials(e, e.lanes, false);
    if (is_last_block(e.scalars)) add_partials<SWR_SUMS>(e.partials, SWR_SUMS, e.lanes, e.scalars->sums);
}

cudaError_t swr_launch_prime(swr_grid grid, const swr_epilogue *e, const swr_gpu_dense *d) {
    return launch(e->single ? prime<float> : prime<double>, grid, *e, *d);
}

cudaError_t swr_launch_combine(swr_grid grid, const swr_gpu_dense *d) {
    return launch(d->all_single ? combine<float> : combine<double>, grid, *d);
}

template <typename Real>
static __global__ void __launch_bounds__(SWR_MOST_BLOCK_THREADS, 1)
    dots(const __grid_constant__ swr_gpu_dense d) {
    Real sums[SWR_MOST_TERMS] = {};
    EACH_ITEM(at, d.elements) {
        Real own = ((const Real *)d.out.data)[at];
#pragma unroll
        for (int i = 0; i < SWR_MOST_TERMS; i++)
            if (i < d.count) sums[i] += own * ((const Real *)d.vectors[i].data)[at];
    }
#pragma unroll
    for (int i = 0; i < SWR_MOST_TERMS; i++) {
        if (i >= d.count) break;
        double sum[1] = {sums[i]};
        block_sums(sum, d.lanes);
        if ((int)threadIdx.x < d.lanes)
            d.partials[((int)blockIdx.x * d.count + i) * d.lanes + (int)threadIdx.x] = sum[0];
    }
    if (!is_last_block(d.scalars)) return;
    for (int i = 0, at = 0; i < d.count; i++, at += d.lanes)
        add_partials<1>(d.partials + at, d.count, d.lanes, d.scalars->dots + i);
}

cudaError_t swr_launch_dots(swr_grid grid, const swr_gpu_dense *d) {
    return launch(d->all_single ? dots<float> : dots<double>, grid, *d);
}

static __global__ void pick(swr_vector vector, int64_t count, const int64_t *elements, double *values,
                            bool gathers) {
    EACH_ITEM(i, count)
    if (gathers)
        values[i] = element<double>(vector, elements[i]);
    else
        set_element(vector, elements[i], values[i]);
}

cudaError_t swr_launch_pick(swr_grid grid, swr_vector vector, int64_t count, const int64_t *elements,
                            double *values, bool gathers) {
    return launch(pick, grid, vector, count, elements, values, gathers);
}
