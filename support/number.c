#include "support/number.h"

#include "support/base.h"

#include <float.h>

// Up to 10^22 these are exact in a double, and up to 10^27 in a long double.
static const long double powers_of_ten[] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
    1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
enum { EXACT_DOUBLE_POWER = 22, EXACT_POWER = 27, LONGEST_NUMBER = 400 };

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
    if (count <= 15 && llabs(exponent) <= EXACT_DOUBLE_POWER) {
        double power = (double)powers_of_ten[llabs(exponent)];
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

char *swr_put_count(char *out, uint64_t value) {
    char reversed[20];
    int count = 0;
    do {
        reversed[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    while (count) *out++ = reversed[--count];
    return out;
}

// The first 17 digits. Extended precision leaves them within 0.53 of a unit of the last, and a
// double reads back from anywhere within 0.55.
static uint64_t leading_digits(double value, int *exponent) {
    *exponent = (int)floor(log10(value));
    int shift = 16 - *exponent;
    if (LDBL_MANT_DIG >= 64 && shift >= 0 && shift <= 2 * EXACT_POWER) {
        long double scaled =
            value * powers_of_ten[MIN(shift, EXACT_POWER)] * powers_of_ten[MAX(shift - EXACT_POWER, 0)];
        if (scaled >= 1e16L && scaled < 1e17L - 1) return (uint64_t)(scaled + 0.5L);
    }
    char text[SWR_NUMBER_BYTES], *at = text;
    snprintf(text, sizeof text, "%.16e", value);
    uint64_t digits = 0;
    for (; *at != 'e'; at++)
        if (swr_is_digit(*at)) digits = digits * 10 + (uint64_t)(*at - '0');
    *exponent = (int)strtol(at + 1, NULL, 10);
    return digits;
}

static char *put_decimal(char *out, uint64_t digits, int exponent) {
    char text[20];
    int count = (int)(swr_put_count(text, digits) - text);
    while (count > 1 && text[count - 1] == '0') count--;
    bool scientific = exponent < -4 || exponent > 15;
    int before_point = scientific ? 1 : exponent + 1;
    if (before_point <= 0) *out++ = '0';
    for (int i = MIN(before_point, 0); i < MAX(count, before_point); i++) {
        if (i == before_point) *out++ = '.';
        *out++ = (char)(i >= 0 && i < count ? text[i] : '0');
    }
    if (!scientific) return out;
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    if (abs(exponent) < 10) *out++ = '0';
    return swr_put_count(out, (uint64_t)abs(exponent));
}

char *swr_put_real(char *out, double value) {
    if (value < 0) *out++ = '-';
    value = fabs(value);
    if (!isfinite(value)) return (char *)mempcpy(out, isnan(value) ? "nan" : "inf", 3);
    if (value < 1e15 && value == floor(value)) return swr_put_count(out, (uint64_t)value);
    int exponent;
    uint64_t digits = leading_digits(value, &exponent), rounded = (digits + 50) / 100;
    // Only digits this near to 15 places can read back from them.
    if (llabs((int64_t)(rounded * 100 - digits)) <= 11) {
        char *end = put_decimal(out, rounded, exponent + (rounded == 1000000000000000));
        double back;
        if (swr_parse_real(swr_span_between(out, end), false, &back) && back == value) return end;
    }
    return put_decimal(out, digits, exponent);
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
