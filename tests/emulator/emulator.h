// An emulated CUDA device, against which the real kernels and their host code are built a second time.
// It proves logic, never speed, and serves one host thread.
#pragma once
#include <cuda_runtime_api.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// What a test may read and set. The environment sets the last three at the start, as
// SWARMRANK_EMULATED_MEMORY, SWARMRANK_EMULATED_FAIL and SWARMRANK_EMULATED_CORRUPT.
typedef struct {
    int64_t calls, launches, waits, bytes_to_device, bytes_to_host, bytes_in_use, live_objects, wide_matrices;
    uint64_t seed;   // of the order in which blocks, warps and lanes run
    int64_t memory;  // that the device has
    int64_t fail_at; // the call with this number fails; 0: none
    int64_t corrupt; // vectors come back to the host slightly wrong
    char fault[200]; // the first misuse; until it is cleared, every wait fails
} swr_emulator_state;

extern __attribute__((visibility("default"))) swr_emulator_state swr_emulator;

typedef struct {
    unsigned x;
} emulated_index;
extern emulated_index threadIdx, blockIdx, blockDim, gridDim;

void emulator_fault(const char *message);
// Counts a call, and says whether it is the one to fail.
bool emulator_fails(void);
// Whether the bytes lie within one allocation.
bool emulator_holds(const void *data, size_t bytes);
// Defers `run` until something waits for the stream. It gets a copy of `closure`.
void emulator_queue(cudaStream_t stream, void (*run)(void *closure), const void *closure, size_t size);
cudaError_t emulator_launch(const cudaLaunchConfig_t *config, void (*thread)(void *closure),
                            const void *closure, size_t size);

void emulator_barrier(int line);
// Meets the lanes of `mask`, and returns what each of them brought.
const uint64_t *emulator_exchange(unsigned mask, int operation, uint64_t value);

#ifdef __cplusplus
}
#endif
