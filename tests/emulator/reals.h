// Reading and writing either precision, for the stand-ins of the vendor libraries.
#pragma once
#include "tests/emulator/emulator.h"

#include <stdlib.h>

static inline double real_at(const void *data, bool single, int64_t at) {
    return single ? ((const float *)data)[at] : ((const double *)data)[at];
}

static inline void set_real(void *data, bool single, int64_t at, double value) {
    if (single)
        ((float *)data)[at] = (float)value;
    else
        ((double *)data)[at] = value;
}

static inline bool holds_reals(const void *data, bool single, int64_t count) {
    return emulator_holds(data, (size_t)count * (single ? 4 : 8));
}

// Handles and descriptions count as objects, so that a test sees a leak.
static inline void *create_object(size_t size) {
    void *object = calloc(1, size);
    if (!object) abort();
    swr_emulator.live_objects++;
    return object;
}

static inline int destroy_object(const void *object) {
    free((void *)object);
    swr_emulator.live_objects--;
    return 0;
}
