// An emulated CUDA device, against which the real kernels and their host code are built a second time.
// It proves logic, never speed, and serves one host thread.
#pragma once
#include <cuda_runtime_api.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// What a test may read and set. The environment sets some at the start: SWARMRANK_EMULATED_CARDS,
// and likewise _MEMORY, _FAIL, _CORRUPT, _CAPABILITY and _DRIVER.
// SWARMRANK_EMULATED_KERNELS names a file that gets the place in the module of each kernel that is launched.
// SWARMRANK_EMULATED_CONTEXTS names a file that gets the number of each card on which a context is made.
typedef struct {
    int64_t calls, launches, waits, bytes_to_device, bytes_to_host, bytes_in_use, live_objects, wide_matrices;
    int64_t gathers, busiest_gathers; // by all warps, and by the busiest of each launch
    int64_t longest_chain;            // the most carries that one warp has loaded in a launch
    int64_t matches, watched_atomics; // by warps; and the atomics on `watched`
    const void *watched;
    double seconds;                 // of processor time, spent on what a card would do
    int64_t cards, current, opened; // the second is -1 for none; the third has a bit for each context
    int64_t processors, cache_bytes;
    uint64_t seed;  // of the order in which blocks, warps and lanes run
    int64_t memory; // that the device has
    int64_t peak_bytes, pinned_bytes, most_pinned;
    int64_t page_cache; // if any, the device shares the host's memory, and counts this as used
    int64_t capability, driver;
    int64_t last_error; // kept until cudaGetLastError takes it
    int64_t fail_at;    // the call with this number fails; 0: none
    int64_t corrupt;    // vectors come back to the host slightly wrong
    char fault[200];    // the first misuse; until it is cleared, every wait fails
} swr_emulator_state;

extern __attribute__((visibility("default"))) swr_emulator_state swr_emulator;

typedef struct {
    unsigned x;
} emulated_index;
extern emulated_index threadIdx, blockIdx, blockDim, gridDim;

void emulator_fault(const char *message);
void emulator_require_context(void);
// Counts a call, and says whether it is the one to fail.
bool emulator_fails(void);
// Whether the bytes lie within one allocation.
bool emulator_holds(const void *data, size_t bytes);
// Defers `run` until something waits for the stream. It gets a copy of `closure`.
void emulator_queue(cudaStream_t stream, void (*run)(void *closure), const void *closure, size_t size);
cudaError_t emulator_launch(const cudaLaunchConfig_t *config, void (*thread)(void *closure),
                            const void *closure, size_t size);

// In place of CUB.
cudaError_t emulator_sort(void *room, size_t *room_bytes, uint32_t *const keys[2], int32_t *const items[2],
                          int count, int bits, cudaStream_t stream);
cudaError_t emulator_scan(void *room, size_t *room_bytes, const int64_t *in, int64_t *out, int count,
                          cudaStream_t stream);

void emulator_note_kernel(const void *kernel);
void emulator_count_gather(void);
void emulator_count_carry(void);
void emulator_barrier(int line);
// Meets the lanes of `mask`, and returns what each of them brought.
const uint64_t *emulator_exchange(unsigned mask, int operation, uint64_t value);

#ifdef __cplusplus
}
#endif
