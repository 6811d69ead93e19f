#include "support/number.h"

#include "support/base.h"
#include "support/decimal.h"

#include <endian.h>
#include <float.h>

enum { LONGEST_NUMBER = 400 };
#define E8 UINT64_C(100000000)

bool swr_parse_count(swr_span text, int64_t *value) {
    *value = 0;
    for (size_t i = 0; i < text.size; i++)
        if (!swr_is_digit(text.data[i]) || __builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, text.data[i] - '0', value))
            return false;
    return text.size > 0;
}

static bool take_sign(swr_span *text) {
    bool negative = text->size && text->data[0] == '-';
    if (negative || (text->size && text->data[0] == '+')) *text = swr_span_after(*text, 1);
    return negative;
}

// The digits go to strtod without their point, so that the locale has no say.
static double parse_slowly(swr_span text, int64_t exponent) {
    char digits[LONGEST_NUMBER + SWR_NUMBER_BYTES], *end = digits;
    for (size_t at = 0; at < text.size; at++)
        if (swr_is_digit(text.data[at])) *end++ = text.data[at];
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    *swr_put_count(end, (uint64_t)llabs(exponent)) = 0;
    return fmax(strtod(digits, NULL), DBL_TRUE_MIN);
}

// Appends the digits from `at` on, and returns their end. UINT64_MAX stands for too many.
static size_t take_digits(swr_span text, size_t at, uint64_t *digits) {
    uint64_t value = *digits;
    bool full = false;
    for (uint64_t word; at + 8 <= text.size && !swr_non_digits(word = swr_digit_word(text.data + at));
         at += 8) {
        full |= value >= 1000 * E8;
        value = value * E8 + swr_eight_digit_value(word);
    }
    for (; at < text.size && swr_is_digit(text.data[at]); at++) {
        full |= value >= 100 * E8 * E8;
        value = value * 10 + (uint64_t)(text.data[at] - '0');
    }
    *digits = full ? UINT64_MAX : value;
    return at;
}

static bool parse_magnitude(swr_span text, bool decimal_comma, double *value) {
    uint64_t digits = 0;
    size_t whole = take_digits(text, 0, &digits);
    bool point = whole < text.size && (text.data[whole] == '.' || (text.data[whole] == ',' && decimal_comma));
    size_t at = point ? take_digits(text, whole + 1, &digits) : whole;
    int64_t exponent = (int64_t)(whole + point) - (int64_t)at;
    if (at == point || text.size > LONGEST_NUMBER) return false;
    if (at < text.size) {
        // Fortran writes its exponents with a D.
        if ((text.data[at] | ' ') != 'e' && (text.data[at] | ' ') != 'd') return false;
        swr_span rest = swr_span_after(text, at + 1);
        bool negative = take_sign(&rest);
        int64_t written;
        if (!swr_parse_count(rest, &written)) return false;
        exponent += MIN(written, 100000) * (negative ? -1 : 1);
    }
    if (digits == 0 || (exponent == 0 && digits >> 53 == 0))
        *value = (double)(int64_t)digits;
    else if (digits == UINT64_MAX || !swr_nearest_double((swr_decimal){digits, (int)exponent}, value))
        *value = parse_slowly((swr_span){text.data, at}, exponent);
    return true;
}

bool swr_parse_real(swr_span text, bool decimal_comma, double *value) {
    bool negative = take_sign(&text);
    if (!parse_magnitude(text, decimal_comma, value)) {
        if (!swr_span_among(text, "inf infinity nan")) return false;
        *value = swr_span_is(text, "nan") ? NAN : INFINITY;
    }
    if (negative) *value = -*value;
    return true;
}

// Splits a number below 10^8 into halves, quarters and digits, side by side. The first digit is the low byte.
static uint64_t eight_digits(uint64_t value) {
    uint64_t word = value / 10000 | value % 10000 << 32, high = word * 10486 >> 20 & 0x0000007f0000007fu;
    word = high | (word - 100 * high) << 16;
    high = word * 103 >> 10 & 0x000f000f000f000fu;
    return high | (word - 10 * high) << 8;
}

static char *put_eight(char *out, uint64_t digits) {
    digits = htole64(digits | 0x3030303030303030u);
    return mempcpy(out, &digits, sizeof digits);
}

char *swr_put_count(char *out, uint64_t value) {
    uint64_t leading = value < E8        ? value
                       : value < E8 * E8 ? value / E8
                                         : value / (E8 * E8),
             digits = eight_digits(leading);
    int zeros = __builtin_ctzll(digits | (uint64_t)1 << 56) / 8;
    out = put_eight(out, digits >> 8 * zeros) - zeros;
    if (value >= E8 * E8) out = put_eight(out, eight_digits(value / E8 % E8));
    return value < E8 ? out : put_eight(out, eight_digits(value % E8));
}

// Writes a point after the first digit, and returns how many digits come before the final zeros.
static int put_seventeen(char *out, uint64_t value) {
    uint64_t middle = eight_digits(value / E8 % E8), last = eight_digits(value % E8);
    out[0] = (char)('0' + value / (E8 * E8));
    out[1] = '.';
    put_eight(put_eight(out + 2, middle), last);
    return last ? 17 - __builtin_clzll(last) / 8 : middle ? 9 - __builtin_clzll(middle) / 8 : 1;
}

static char *put_without_exponent(char *out, int count, int exponent) {
    char digits[17] = {out[0]};
    memcpy(digits + 1, out + 2, 16);
    if (exponent < 0) return mempcpy(mempcpy(out, "0.000", (size_t)(1 - exponent)), digits, (size_t)count);
    for (int i = 0; i < MAX(count, exponent + 1); i++) {
        if (i == exponent + 1) *out++ = '.';
        *out++ = digits[i];
    }
    return out;
}

char *swr_put_real(char *out, double value) {
    if (value < 0) *out++ = '-';
    value = fabs(value);
    if (!isfinite(value)) return (char *)mempcpy(out, isnan(value) ? "nan" : "inf", 3);
    if (value < 1e15 && value == (double)(int64_t)value) return swr_put_count(out, (uint64_t)value);
    swr_decimal decimal = swr_shortest_decimal(value);
    for (; decimal.digits < E8 * E8 / 100; decimal.exponent--) decimal.digits *= 10;
    // Nearly all have 15 to 17 digits, in no pattern that a branch could learn.
    int short_by = (decimal.digits < E8 * E8) + (decimal.digits < E8 * E8 / 10),
        exponent = decimal.exponent + 16 - short_by;
    int count = put_seventeen(out, decimal.digits * (const uint8_t[]){1, 10, 100}[short_by]);
    if (exponent >= -4 && exponent <= 15) return put_without_exponent(out, count, exponent);
    out += count + (count > 1);
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    exponent = abs(exponent);
    if (exponent >= 100) *out++ = (char)('0' + exponent / 100);
    *out++ = (char)('0' + exponent / 10 % 10);
    *out++ = (char)('0' + exponent % 10);
    return out;
}

swr_number_text swr_format_real(double value) {
    swr_number_text result;
    *swr_put_real(result.text, value) = 0;
    return result;
}

swr_number_text swr_format_bytes(double bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    int unit = 0;
    for (; bytes >= 999.5 && unit + 1 < COUNT_OF(units); unit++) bytes /= 1000;
    swr_number_text result;
    snprintf(result.text, sizeof result.text, "%.3g %s", bytes, units[unit]);
    return result;
}

swr_number_text swr_format_count(int64_t value) {
    char digits[20];
    swr_number_text result = {{0}};
    char *out = result.text;
    if (value < 0) *out++ = '-';
    int count = (int)(swr_put_count(digits, value < 0 ? -(uint64_t)value : (uint64_t)value) - digits);
    for (int i = 0; i < count; i++) {
        if (i && (count - i) % 3 == 0) *out++ = ',';
        *out++ = digits[i];
    }
    return result;
}
