// All that follows a row's sum, fused: the teleport, the score, its pre-divided copy, the change and the
// mass.
#pragma once
#include "kernels/cuda/common.cuh"

static __device__ __forceinline__ bool is_settled(const swr_epilogue &e) {
    return !e.first && e.scalars->settled;
}

template <typename Real> struct finisher {
    Real factors[2] = {0, 0}, change = 0, mass = 0, total = 0, damping;

    __device__ __forceinline__ finisher(const swr_epilogue &e, int lane) : damping((Real)e.damping) {
        double all_mass = e.scalars->sums[SWR_MASS].lane[lane], all = e.scalars->sums[SWR_TOTAL].lane[lane];
        for (int i = 0; i < 2; i++)
            factors[i] =
                (Real)(e.terms[i].constant + e.terms[i].per_mass * all_mass + e.terms[i].per_total * all);
    }

    __device__ __forceinline__ void count(Real score, Real scale) {
        total += score;
        if (scale < 0) mass += score;
    }

    // Returns the size of the change.
    __device__ __forceinline__ Real finish(const swr_epilogue &e, int64_t row, int64_t at, Real sum) {
        Real x = ((const Real *)e.in)[at], scale = ((const Real *)e.scale)[row];
        Real y = damping * (e.keep_dangling && scale < 0 ? sum + x : sum);
        for (int i = 0; i < 2; i++)
            if (i < e.term_count)
                y += e.term_data[i] ? factors[i] * ((const Real *)e.term_data[i])[at] : factors[i];
        if (e.residual) y += ((const Real *)e.residual)[at];
        if (e.relax) y = x + ((const Real *)e.relax)[row] * (y - x);
        ((Real *)e.out)[at] = y;
        if (e.next) ((Real *)e.next)[at] = y * scale;
        if (e.change) ((Real *)e.change)[at] = y - x;
        count(y, scale);
        Real size = y > x ? y - x : x - y;
        change += size;
        return size;
    }

    __device__ __forceinline__ void leave_partials(const swr_epilogue &e, int lanes, bool adds) const {
        double sums[SWR_SUMS];
        sums[SWR_CHANGE] = change, sums[SWR_MASS] = mass, sums[SWR_TOTAL] = total;
        block_sums(sums, lanes);
        for (int which = 0; (int)threadIdx.x < lanes && which < SWR_SUMS; which++) {
            double *partial = &e.partials[((int)blockIdx.x * SWR_SUMS + which) * lanes + (int)threadIdx.x];
            *partial = adds ? *partial + sums[which] : sums[which];
        }
    }
};

// For the first warp, once its first threads have stored their problems' changes.
static __device__ __forceinline__ void judge_change(const swr_epilogue &e) {
    int lane = (int)threadIdx.x;
    unsigned unsettled = __ballot_sync(
        all_lanes, lane < e.lanes && !(e.scalars->sums[SWR_CHANGE].lane[lane] <= e.threshold.lane[lane]));
    if (lane != 0) return;
    e.scalars->settled = unsettled == 0;
    e.scalars->sweeps = e.first ? 1 : e.scalars->sweeps + 1;
}
