#include "support/number.h"

#include "support/base.h"
#include "support/shortest.h"

#include <float.h>

// These are exact in a double.
static const double powers_of_ten[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
enum { LONGEST_NUMBER = 400, PADDED_DIGITS = 24 };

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

static bool parse_magnitude(swr_span text, bool decimal_comma, double *value) {
    // The digits go to strtod without their point, so that the locale has no say.
    char digits[LONGEST_NUMBER + SWR_NUMBER_BYTES];
    if (text.size > LONGEST_NUMBER) return false;
    size_t count = 0, at = 0;
    int64_t exponent = 0;
    uint64_t mantissa = 0;
    for (bool point = false; at < text.size; at++) {
        char c = text.data[at];
        if (swr_is_digit(c)) {
            digits[count++] = c;
            mantissa = mantissa * 10 + (uint64_t)(c - '0');
            exponent -= point;
        } else if (!point && (c == '.' || (c == ',' && decimal_comma))) {
            point = true;
        } else {
            break;
        }
    }
    if (count == 0) return false;
    if (at < text.size) {
        // Fortran writes its exponents with a D.
        if ((text.data[at] | ' ') != 'e' && (text.data[at] | ' ') != 'd') return false;
        swr_span rest = swr_span_after(text, at + 1);
        bool negative = take_sign(&rest);
        int64_t written;
        if (!swr_parse_count(rest, &written)) return false;
        exponent += MIN(written, 100000) * (negative ? -1 : 1);
    }
    if (count <= 15 && llabs(exponent) < COUNT_OF(powers_of_ten)) {
        double power = powers_of_ten[llabs(exponent)];
        *value = exponent < 0 ? (double)mantissa / power : (double)mantissa * power;
        return true;
    }
    char *end = digits + count;
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    *swr_put_count(end, (uint64_t)llabs(exponent)) = 0;
    *value = strtod(digits, NULL);
    if (*value == 0 && strspn(digits, "0") < count) *value = DBL_TRUE_MIN;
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

// Splits a number below 10^8 into halves, quarters and digits, side by side in one word.
static void put_eight(char *out, uint64_t value) {
    uint64_t word = value / 10000 | value % 10000 << 32, high = word * 10486 >> 20 & 0x0000007f0000007fu;
    word = high | (word - 100 * high) << 16;
    high = word * 103 >> 10 & 0x000f000f000f000fu;
    word = (high | (word - 10 * high) << 8) | 0x3030303030303030u;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    memcpy(out, &word, sizeof word);
}

// Writes the number so that it ends at `padded + PADDED_DIGITS`, and returns how many digits it has.
static int put_padded(char *padded, uint64_t value) {
    int count = 0;
    do {
        put_eight(padded + PADDED_DIGITS - (count += 8), value % 100000000);
    } while (value /= 100000000);
    while (count > 1 && padded[PADDED_DIGITS - count] == '0') count--;
    return count;
}

char *swr_put_count(char *out, uint64_t value) {
    char padded[PADDED_DIGITS];
    int count = put_padded(padded, value);
    return mempcpy(out, padded + PADDED_DIGITS - count, (size_t)count);
}

char *swr_put_real(char *out, double value) {
    if (value < 0) *out++ = '-';
    value = fabs(value);
    if (!isfinite(value)) return (char *)mempcpy(out, isnan(value) ? "nan" : "inf", 3);
    if (value < 1e15 && value == (double)(int64_t)value) return swr_put_count(out, (uint64_t)value);
    swr_decimal decimal = swr_shortest_decimal(value);
    char padded[PADDED_DIGITS + 16] = {0};
    int count = put_padded(padded, decimal.digits), exponent = decimal.exponent + count - 1;
    const char *digits = padded + PADDED_DIGITS - count;
    while (digits[count - 1] == '0') count--;
    if (exponent >= -4 && exponent <= 15) {
        int before_point = exponent + 1;
        if (before_point <= 0) return mempcpy(mempcpy(out, "0.000", (size_t)(2 - before_point)), digits, (size_t)count);
        for (int i = 0; i < MAX(count, before_point); i++) {
            if (i == before_point) *out++ = '.';
            *out++ = (char)(i < count ? digits[i] : '0');
        }
        return out;
    }
    out[0] = digits[0];
    out[1] = '.';
    memcpy(out + 2, digits + 1, 16);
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
