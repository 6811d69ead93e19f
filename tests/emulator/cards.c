// The cards that the emulated machine has, and the calling thread's context.
#include "tests/emulator/emulator.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPORTED __attribute__((visibility("default")))

static cudaError_t answer(int *place, int64_t value) {
    if (emulator_fails()) return cudaErrorUnknown;
    *place = (int)value;
    return cudaSuccess;
}

static void log_number(const char *variable, int64_t number) {
    const char *path = getenv(variable);
    FILE *log = path ? fopen(path, "ae") : NULL;
    if (log) fprintf(log, "%lld\n", (long long)number);
    if (log) fclose(log);
}

void emulator_note_kernel(const void *kernel) {
    static int wanted = -1;
    Dl_info module;
    if (wanted < 0) wanted = getenv("SWARMRANK_EMULATED_KERNELS") != NULL;
    if (wanted && dladdr(kernel, &module))
        log_number("SWARMRANK_EMULATED_KERNELS", (const char *)kernel - (const char *)module.dli_fbase);
}

cudaError_t cudaGetDeviceCount(int *count) {
    if (swr_emulator.driver / 1000 < CUDART_VERSION / 1000) return cudaErrorInsufficientDriver;
    return answer(count, swr_emulator.cards);
}

cudaError_t cudaDriverGetVersion(int *version) { return answer(version, swr_emulator.driver); }

cudaError_t cudaSetDevice(int device) {
    if (device < 0 || device >= swr_emulator.cards) return cudaErrorInvalidDevice;
    if (!(swr_emulator.opened >> device & 1)) {
        if (emulator_fails()) return cudaErrorUnknown;
        log_number("SWARMRANK_EMULATED_CONTEXTS", device);
    }
    swr_emulator.current = device;
    swr_emulator.opened |= (int64_t)1 << device;
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attribute, int device) {
    if (device < 0 || device >= swr_emulator.cards) return cudaErrorInvalidDevice;
    if (attribute == cudaDevAttrIntegrated) return answer(value, swr_emulator.page_cache > 0);
    if (attribute == cudaDevAttrL2CacheSize) return answer(value, swr_emulator.cache_bytes);
    return attribute == cudaDevAttrMultiProcessorCount ? answer(value, swr_emulator.processors)
                                                       : cudaErrorInvalidValue;
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *properties, int device) {
    *properties = (struct cudaDeviceProp){.name = "emulated device",
                                          .totalGlobalMem = (size_t)swr_emulator.memory,
                                          .major = (int)swr_emulator.capability / 10,
                                          .minor = (int)swr_emulator.capability % 10};
    return cudaDeviceGetAttribute(&properties->multiProcessorCount, cudaDevAttrMultiProcessorCount, device);
}

// Several multiprocessors are as large as an A100's. One alone is small, so that tests are quick.
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, const void *kernel, int threads,
                                                          size_t shared_bytes) {
    if (!kernel || shared_bytes || threads < 1) return cudaErrorInvalidValue;
    return answer(blocks, swr_emulator.processors > 1 ? 2048 / threads : 512 / threads + (threads > 512));
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total_bytes) {
    if (emulator_fails()) return cudaErrorUnknown;
    emulator_require_context();
    *total_bytes = (size_t)swr_emulator.memory;
    *free_bytes = (size_t)(swr_emulator.memory - swr_emulator.bytes_in_use - swr_emulator.page_cache);
    return cudaSuccess;
}

// The driver's calls. A context is a place in this array.
static char contexts[64];
EXPORTED int cuCtxGetCurrent(void **context);
EXPORTED int cuCtxSetCurrent(void *context);

int cuCtxGetCurrent(void **context) {
    *context = swr_emulator.current < 0 ? NULL : contexts + swr_emulator.current;
    return 0;
}

int cuCtxSetCurrent(void *context) {
    swr_emulator.current = context ? (char *)context - contexts : -1;
    return 0;
}

void emulator_require_context(void) {
    if (swr_emulator.current < 0) emulator_fault("a call that needs a context is made with no card current");
}
