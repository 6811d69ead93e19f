// In place of CUB's header. The result is left in the other buffers, as it may be on a card.
#pragma once
#include "tests/emulator/emulator.h"

namespace cub {
template <typename T> struct DoubleBuffer {
    T *buffers[2];
    DoubleBuffer(T *current, T *alternate) : buffers{current, alternate} {}
    T *Current() { return buffers[0]; }
    T *Alternate() { return buffers[1]; }
};

struct DeviceRadixSort {
    static cudaError_t SortPairs(void *room, size_t &room_bytes, DoubleBuffer<uint32_t> &keys,
                                 DoubleBuffer<int32_t> &items, int count, int first_bit, int end_bit,
                                 cudaStream_t stream) {
        if (first_bit != 0) return cudaErrorNotSupported;
        cudaError_t result =
            emulator_sort(room, &room_bytes, keys.buffers, items.buffers, count, end_bit, stream);
        if (!room) return result;
        keys = {keys.Alternate(), keys.Current()};
        items = {items.Alternate(), items.Current()};
        return result;
    }
};
} // namespace cub
