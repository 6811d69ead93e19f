// Filling a builder from memory, on all its threads.
#pragma once
#include "formats/graph/builder.h"

typedef swr_status (*swr_producer)(const void *context, int64_t batch, swr_arc_buffer *arc_buffer,
                                   swr_error *error);

// The arcs stand in the order of their batches, and the earliest batch's failure is the one reported.
swr_status swr_builder_produce(swr_builder *builder, int64_t batches, swr_producer produce,
                               const void *context, swr_error *error);
