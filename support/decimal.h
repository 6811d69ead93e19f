// Between doubles and decimal digits, exactly, by one table of the powers of ten.
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t digits;
    int exponent; // of ten, for the last digit
} swr_decimal;

// The decimal with the fewest digits that reads back as this positive, finite double; of several, the
// nearest. It has at most 17 digits, and the last may be zeros.
swr_decimal swr_shortest_decimal(double value);
// The double nearest to a decimal that is not zero. False for one near either end of the range, or so near a
// tie that the table cannot tell.
bool swr_nearest_double(swr_decimal decimal, double *value);
