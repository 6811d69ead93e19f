// Counter-based random numbers (Philox): a draw depends only on its seed and its address, so work can
// be shared out in any way, on any device, and give the same bits.
#pragma once
#include <Random123/philox.h>
#include <stdint.h>

#ifdef __CUDACC__
#define SWR_SHARED static __host__ __device__ __forceinline__
#else
#define SWR_SHARED static inline __attribute__((always_inline))
#endif

typedef philox4x32_ctr_t swr_draw;

// Seven rounds are the fewest that pass BigCrush.
SWR_SHARED swr_draw swr_random(uint64_t seed, uint64_t item, uint32_t step, uint32_t purpose) {
    philox4x32_ctr_t counter = {{(uint32_t)item, (uint32_t)(item >> 32), step, purpose}};
    philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    return philox4x32_R(7, counter, key);
}

SWR_SHARED uint64_t swr_draw_wide(swr_draw draw, int pair) {
    return (uint64_t)draw.v[2 * pair] << 32 | draw.v[2 * pair + 1];
}

// Scales 64 random bits to [0, limit).
SWR_SHARED uint64_t swr_random_below(uint64_t bits, uint64_t limit) {
#ifdef __CUDA_ARCH__
    return __umul64hi(bits, limit);
#else
    return (uint64_t)(__extension__((unsigned __int128)bits * limit) >> 64);
#endif
}

// A seeded bijection on [0, count): mixing rounds on the next power of two, repeated until in range.
SWR_SHARED uint32_t swr_permute(uint32_t item, uint32_t count, swr_draw key) {
    int bits = 1;
    while ((uint64_t)1 << bits < count) bits++;
    uint32_t mask = (uint32_t)(((uint64_t)1 << bits) - 1);
    do {
        for (int round = 0; round < 4; round++) {
            item = ((item ^ key.v[round] >> 16) * 0x9e3779b1u + key.v[round]) & mask;
            item ^= item >> (bits + 1) / 2;
        }
    } while (item >= count);
    return item;
}
