// Text sixteen bytes at a time. Everything here may read up to SWR_SCAN_SLACK bytes past what it needs.
#pragma once
#include "support/base.h"
#include "support/span.h"

#include <endian.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { SWR_SCAN_SLACK = 64 };

typedef uint8_t swr_sixteen __attribute__((vector_size(16)));

ALWAYS_INLINE swr_sixteen swr_load_sixteen(const char *at) {
    swr_sixteen bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

// A bit for each byte of a comparison's result; the first byte's is the lowest.
ALWAYS_INLINE uint32_t swr_bits_of(swr_sixteen truths) {
#ifdef __SSE2__
    return (uint32_t)_mm_movemask_epi8((__m128i)truths);
#else
    uint64_t halves[2], gather = 0x0102040810204080u, low = 0x0101010101010101u;
    memcpy(halves, &truths, sizeof halves);
    return (uint32_t)((le64toh(halves[0]) & low) * gather >> 56 |
                      (le64toh(halves[1]) & low) * gather >> 56 << 8);
#endif
}

// As swr_span_equal, but with no branch on the size of a short text.
ALWAYS_INLINE bool swr_scan_equal(swr_span a, swr_span b) {
    if (a.size > sizeof(swr_sixteen)) return swr_span_equal(a, b);
    uint32_t differ = swr_bits_of((swr_sixteen)(swr_load_sixteen(a.data) != swr_load_sixteen(b.data)));
    return !((differ & ((1u << a.size) - 1)) | (a.size ^ b.size));
}

// Where fields may end. They are found 64 bytes at once, so that a field need not wait for the one before.
typedef struct {
    const char *base;
    uint64_t bits;
    char delimiter; // a stop, beside quotes and control characters; with 0, all but digits are
} swr_stops;

ALWAYS_INLINE swr_stops swr_find_stops(const char *at, char delimiter) {
    swr_stops stops = {at, 0, delimiter};
#pragma GCC unroll 4
    for (int i = 0; i < 64; i += 16) {
        swr_sixteen next = swr_load_sixteen(at + i);
        next = (swr_sixteen)(delimiter ? (next < ' ') | (next == '"') | (next == (uint8_t)delimiter)
                                       : next - '0' > 9);
        stops.bits |= (uint64_t)swr_bits_of(next) << i;
    }
    return stops;
}

ALWAYS_INLINE const char *swr_next_stop(swr_stops *stops) {
    while (!stops->bits) *stops = swr_find_stops(stops->base + 64, stops->delimiter);
    const char *stop = stops->base + __builtin_ctzll(stops->bits);
    stops->bits &= stops->bits - 1;
    return stop;
}
