// Numbers to and from text, the same in every locale.
#pragma once
#include "support/span.h"

#include <endian.h>

enum { SWR_NUMBER_BYTES = 32 };

// Below this a double has lost digits that the error bound counts on.
#define SWR_LEAST_WEIGHT 1e-308

typedef struct {
    char text[SWR_NUMBER_BYTES];
} swr_number_text;

// Eight bytes at once. The first is the word's low byte, and a digit becomes its value.
static inline uint64_t swr_digit_word(const char *text) {
    uint64_t word;
    memcpy(&word, text, sizeof word);
    return le64toh(word) ^ 0x3030303030303030u;
}
// Zero only if all eight bytes are digits.
static inline uint64_t swr_non_digits(uint64_t word) {
    return (word | (word + 0x0606060606060606u)) & 0xf0f0f0f0f0f0f0f0u;
}
static inline uint64_t swr_eight_digit_value(uint64_t word) {
    word = (word * 2561) >> 8 & 0x00ff00ff00ff00ffu;
    word = (word * 6553601) >> 16 & 0x0000ffff0000ffffu;
    return (word * 42949672960001u) >> 32;
}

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
