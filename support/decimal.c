#include "support/decimal.h"

#include <pthread.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

enum { LEAST_POWER = -292, MOST_POWER = 324, MOST_WITHOUT_OVERFLOW = 288, LIMBS = 20 };

// The leading 128 bits of each power of ten, rounded up.
static wide powers[MOST_POWER - LEAST_POWER + 1];

static wide leading_bits(const uint64_t *limbs, bool inexact) {
    int top = LIMBS - 1;
    while (!limbs[top]) top--;
    int shift = __builtin_clzll(limbs[top]);
    wide rest = (wide)limbs[top - 2] << shift;
    inexact |= (uint64_t)rest != 0;
    for (int i = 0; i < top - 2; i++) inexact |= limbs[i] != 0;
    return (((wide)limbs[top] << 64 | limbs[top - 1]) << shift | rest >> 64) + inexact;
}

// Powers of five have the same leading bits.
static void make_powers(void) {
    uint64_t rising[LIMBS] = {[2] = 1}, falling[LIMBS] = {[LIMBS - 1] = 1};
    for (int power = 0; power <= MOST_POWER; power++) {
        powers[power - LEAST_POWER] = leading_bits(rising, false);
        if (power > 0 && -power >= LEAST_POWER) powers[-power - LEAST_POWER] = leading_bits(falling, true);
        wide carry = 0, remainder = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 64) rising[i] = (uint64_t)(carry += (wide)rising[i] * 5);
        for (int i = LIMBS - 1; i >= 0; i--, remainder %= 5)
            falling[i] = (uint64_t)((remainder = remainder << 64 | falling[i]) / 5);
    }
}

static wide power_of_ten(int exponent) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_powers);
    return powers[exponent - LEAST_POWER];
}

// The constant is log2(10) in fixed point.
static int binary_exponent(int exponent) { return exponent * 1741647 >> 19; }

static wide high_product(wide power, uint64_t factor) {
    return (power >> 64) * factor + ((wide)(uint64_t)power * factor >> 64);
}

// After Eisel and Lemire. The product is off by less than 1, so only a rest that near a half is in doubt.
bool swr_nearest_double(swr_decimal decimal, double *value) {
    if (decimal.exponent < LEAST_POWER || decimal.exponent > MOST_WITHOUT_OVERFLOW) return false;
    int zeros = __builtin_clzll(decimal.digits);
    wide product = high_product(power_of_ten(decimal.exponent), decimal.digits << zeros);
    int dropped = 74 + (int)(product >> 127);
    wide half = (wide)1 << (dropped - 1), rest = product & (2 * half - 1);
    if (rest + 1 >= half && rest <= half + 1) return false;
    // The significand's leading bit adds the last 1 to the exponent, and so does a carry out of it.
    int biased = binary_exponent(decimal.exponent) - zeros + dropped + 1011;
    uint64_t bits = ((uint64_t)biased << 52) + (uint64_t)(product >> dropped) + (rest > half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

// The whole part of the product, made odd if there is a fraction, so that comparisons stay exact.
static uint64_t scale(wide power, uint64_t quarters) {
    wide product = high_product(power, quarters);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

// Giulietti's Schubfach method. The reals that round to a double form an interval. Scaled by the right power
// of ten, it holds at least one integer and at most one multiple of ten.
swr_decimal swr_shortest_decimal(double value) {
    uint64_t bits, hidden = (uint64_t)1 << 52;
    memcpy(&bits, &value, sizeof bits);
    int biased = (int)(bits >> 52), binary = (biased ? biased : 1) - 1075;
    uint64_t fraction = bits % hidden, quarters = 4 * (biased ? fraction + hidden : fraction);
    // Below a power of two, the next double is half as far away.
    bool narrow = fraction == 0 && biased > 1;
    // The constants are log10(2) and log10(4/3) in fixed point.
    int exponent = (binary * 1262611 - narrow * 524031) >> 22,
        shift = binary + binary_exponent(-exponent) + 1;
    wide power = power_of_ten(-exponent);
    // A tie rounds to the even double, so an odd one does not own its ends.
    uint64_t middle = scale(power, quarters << shift),
             low = scale(power, (quarters - 2 + narrow) << shift) + bits % 2,
             high = scale(power, (quarters + 2) << shift) - bits % 2;
    uint64_t below = middle / 4, tens = below / 10;
    bool down = low <= 40 * tens, up = 40 * (tens + 1) <= high;
    if (tens && down != up) return (swr_decimal){tens + up, exponent + 1};
    down = low <= 4 * below;
    up = 4 * (below + 1) <= high;
    return (swr_decimal){below + (down != up ? up : middle + below % 2 > 4 * below + 2), exponent};
}
