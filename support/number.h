// Numbers to and from text, the same in every locale.
#pragma once
#include "support/span.h"

enum { SWR_NUMBER_BYTES = 32 };

// Below this a double has lost digits that the error bound counts on.
#define SWR_LEAST_WEIGHT 1e-308

typedef struct {
    char text[SWR_NUMBER_BYTES];
} swr_number_text;

// Digits only, up to 2^63 - 1.
bool swr_parse_count(swr_span text, int64_t *value);
// A decimal number, "inf" or "nan". One too small for a double becomes the smallest, never zero.
bool swr_parse_real(swr_span text, bool decimal_comma, double *value);

// These write no terminator, and return the end of the number. The first needs room for at least 8 bytes.
char *swr_put_count(char *out, uint64_t value);
// The fewest digits that read back exactly. It needs room for SWR_NUMBER_BYTES.
char *swr_put_real(char *out, double value);

swr_number_text swr_format_real(double value);
swr_number_text swr_format_bytes(double bytes);
// With thousands apart: 3,216,152.
swr_number_text swr_format_count(int64_t value);
