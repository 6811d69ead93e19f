// All that is taken from CUB, in one file, since it is slow to compile. CUB would report any earlier failure
// of this thread as its own, so that is taken first.
#include "kernels/cuda/launch.h"

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

cudaError_t swr_launch_sort(cudaStream_t stream, swr_gpu_sorting *s, int count, int bits) {
    cudaGetLastError();
    cub::DoubleBuffer<uint32_t> keys(s->keys[0], s->keys[1]);
    cub::DoubleBuffer<int32_t> items(s->items[0], s->items[1]);
    cudaError_t result =
        cub::DeviceRadixSort::SortPairs(s->room, s->room_bytes, keys, items, count, 0, bits, stream);
    *s = {{keys.Current(), keys.Alternate()}, {items.Current(), items.Alternate()}, s->room, s->room_bytes};
    return result;
}

cudaError_t swr_launch_scan(cudaStream_t stream, void *room, size_t *room_bytes, int64_t *numbers,
                            int count) {
    cudaGetLastError();
    return cub::DeviceScan::ExclusiveSum(room, *room_bytes, numbers, numbers, count, stream);
}
