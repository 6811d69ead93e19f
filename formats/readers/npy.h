// One array in NumPy's .npy format.
#pragma once
#include "formats/source/bytes.h"

typedef struct {
    char kind; // as in NumPy: b, i, u, f, S or U
    int size;  // of an element
    bool swapped, by_columns;
    int dimensions;
    int64_t shape[2], count;
    LIST(char) data;
} swr_array;

swr_status swr_array_read(swr_bytes *bytes, swr_array *array, swr_error *error);
static inline void swr_array_free(swr_array *array) { free(array->data.items); }
// Of a numeric array.
double swr_array_at(const swr_array *array, int64_t index);
