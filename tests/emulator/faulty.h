// Small kernels with one fault each, which the emulated device must catch.
#pragma once
#include "tests/emulator/emulator.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SOUND,
    NO_BARRIER,
    SKIPPED_BARRIER,
    READS_TOO_FAR,
    WRITES_TOO_FAR,
    MASK_TOO_WIDE,
    MASK_TOO_NARROW
} kernel_fault;

// Without a fault, one block reverses `threads` numbers in place.
cudaError_t launch_reversal(cudaStream_t stream, int threads, int *numbers, kernel_fault fault);

#ifdef __cplusplus
}
#endif
