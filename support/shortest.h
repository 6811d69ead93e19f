#pragma once
#include <stdint.h>

typedef struct {
    uint64_t digits; // at most 17 of them; the last may be zeros
    int exponent;    // of ten, for the last digit
} swr_decimal;

// The decimal with the fewest digits that reads back as this positive, finite double; of several, the
// nearest.
swr_decimal swr_shortest_decimal(double value);
