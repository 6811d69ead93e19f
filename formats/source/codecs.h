// The decompressors, each as one step from packed bytes to plain ones.
#pragma once
#include "formats/source/bytes.h"

typedef struct {
    uint8_t *in, *out;
    size_t in_size, out_size; // what is left of each
} swr_flow;

typedef enum { SWR_GOES_ON, SWR_STREAM_ENDS, SWR_DAMAGED, SWR_LACKS_MEMORY } swr_step_outcome;

typedef struct {
    const char *name, *library;
    bool (*begins)(swr_span head);
    size_t state_bytes; // it starts zeroed; 0: the library is absent
    // Before each stream; false without memory.
    bool (*reset)(void *state);
    swr_step_outcome (*step)(void *state, swr_flow *flow);
    void (*release)(void *state);
} swr_codec;

// NULL if the bytes are not compressed.
const swr_codec *swr_find_codec(swr_span head);
