// In place of CUB's header.
#pragma once
#include "tests/emulator/emulator.h"

namespace cub {
struct DeviceScan {
    static cudaError_t ExclusiveSum(void *room, size_t &room_bytes, const int64_t *in, int64_t *out,
                                    int count, cudaStream_t stream) {
        return emulator_scan(room, &room_bytes, in, out, count, stream);
    }
};
} // namespace cub
