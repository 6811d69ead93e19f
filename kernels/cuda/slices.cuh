// Where a row is among the slices.
#pragma once
#include "kernels/cuda/common.cuh"
#include "kernels/cuda/slices.h"

struct position {
    int32_t slice;
    int within; // -1 for a long row that has the slice to itself
};

static __device__ __forceinline__ position position_of(const swr_slices &s, const swr_colour &colour,
                                                       int tile, int32_t row) {
    int32_t place = s.places ? s.places[(int64_t)tile * s.colours[SWR_GPU_COLOURS].first_row + row] : row;
    int32_t first = colour.first_slice + tile * colour.slices, number = place - colour.first_row;
    if (s.height == 1) return {first + number, 0};
    if (number < colour.long_rows) return {first + number, -1};
    number -= colour.long_rows;
    return {first + colour.long_rows + number / SWR_WARP, number % SWR_WARP};
}
