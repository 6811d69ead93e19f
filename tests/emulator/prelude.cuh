// What nvcc would provide, for a host compiler. It is included ahead of each .cu file.
#pragma once
#include "tests/emulator/emulator.h"

#include <string.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef __global__
#undef __device__
#undef __shared__
#undef __forceinline__
#undef __launch_bounds__
#undef __grid_constant__
#define __CUDA_ARCH_LIST__ 700
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __grid_constant__
// Blocks run one at a time, and this section is poisoned before each.
#define __shared__ static __attribute__((section("emulated_shared")))
#define __syncthreads() emulator_barrier(__LINE__)

enum { EMULATED_SHUFFLE, EMULATED_BALLOT, EMULATED_MATCH };

template <typename T> static T __shfl_sync(unsigned mask, T value, int source) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof value);
    if (!(mask >> (source & 31) & 1)) emulator_fault("a shuffle reads a lane that is not in its mask");
    memcpy(&value, emulator_exchange(mask, EMULATED_SHUFFLE, bits) + (source & 31), sizeof value);
    return value;
}

template <typename T> static T __shfl_xor_sync(unsigned mask, T value, int flip) {
    return __shfl_sync(mask, value, (int)threadIdx.x % 32 ^ flip);
}

static inline unsigned emulated_lanes_with(unsigned mask, const uint64_t *values, uint64_t wanted) {
    unsigned lanes = 0;
    for (int lane = 0; lane < 32; lane++) lanes |= (unsigned)(values[lane] == wanted) << lane;
    return lanes & mask;
}
static inline unsigned __ballot_sync(unsigned mask, bool vote) {
    return emulated_lanes_with(mask, emulator_exchange(mask, EMULATED_BALLOT, vote), 1);
}
static inline unsigned __match_any_sync(unsigned mask, unsigned long long key) {
    swr_emulator.matches += threadIdx.x % 32 == (unsigned)__builtin_ctz(mask);
    return emulated_lanes_with(mask, emulator_exchange(mask, EMULATED_MATCH, key), key);
}

static inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
static inline int __ffs(int bits) { return __builtin_ffs(bits); }
static inline void __threadfence() {}
static inline long long __double_as_longlong(double value) {
    long long bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}
template <typename T> static T __ldg(const T *at) {
    emulator_count_gather();
    return *at;
}
template <typename T> static T __ldlu(const T *at) {
    emulator_count_carry();
    return *at;
}
template <typename T> static T __ldcg(const T *at) { return *at; }
template <typename T> static T __ldcs(const T *at) { return *at; }
// NOLINTEND(bugprone-reserved-identifier)

template <typename T> static T atomicExch(T *at, T value) {
    T old = *at;
    swr_emulator.watched_atomics += at == swr_emulator.watched;
    *at = value;
    return old;
}
template <typename T> static T atomicAdd(T *at, T value) { return atomicExch(at, *at + value); }
static inline unsigned atomicInc(unsigned *at, unsigned last) {
    return atomicExch(at, *at >= last ? 0 : *at + 1);
}

template <typename... Parameters, typename... Arguments>
static cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                                      Arguments... arguments) {
    emulator_note_kernel((const void *)kernel);
    auto call = [=] { kernel(arguments...); };
    return emulator_launch(
        config, [](void *closure) { (*(decltype(call) *)closure)(); }, &call, sizeof call);
}
