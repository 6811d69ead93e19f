// Counter-based random numbers (Philox): a draw depends only on its seed and its address, so work can
// be shared out in any way, on any device, and give the same bits.
#pragma once
#include <stdint.h>

#ifdef __CUDACC__
#define SWR_SHARED static __host__ __device__ __forceinline__
#else
#define SWR_SHARED static inline __attribute__((always_inline))
#endif

typedef struct {
    uint32_t v[4];
} swr_draw;

// Philox4x32 (Salmon and others, 2011), with seven rounds, the fewest that pass BigCrush.
SWR_SHARED swr_draw swr_random(uint64_t seed, uint64_t item, uint32_t step, uint32_t purpose) {
    swr_draw x = {{(uint32_t)item, (uint32_t)(item >> 32), step, purpose}};
    uint32_t low_key = (uint32_t)seed, high_key = (uint32_t)(seed >> 32);
    for (int round = 0; round < 7; round++, low_key += 0x9e3779b9u, high_key += 0xbb67ae85u) {
        uint64_t first = (uint64_t)0xd2511f53u * x.v[0], second = (uint64_t)0xcd9e8d57u * x.v[2];
        x.v[0] = (uint32_t)(second >> 32) ^ x.v[1] ^ low_key;
        x.v[2] = (uint32_t)(first >> 32) ^ x.v[3] ^ high_key;
        x.v[1] = (uint32_t)second;
        x.v[3] = (uint32_t)first;
    }
    return x;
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
