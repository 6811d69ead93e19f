// For the short cuts past swr_row_split: names that need none of its care.
#pragma once
#include "formats/source/table.h"

// Where a name ends: at a separator, a quote or a control character.
ALWAYS_INLINE const char *swr_end_of_name(const char *at, char delimiter) {
    typedef uint8_t bytes __attribute__((vector_size(16)));
    for (bytes next;; at += sizeof next) {
        memcpy(&next, at, sizeof next);
        next = (bytes)((next < ' ') | (next == '"') | (next == (uint8_t)delimiter));
        uint64_t halves[2];
        memcpy(halves, &next, sizeof halves);
        if (!(halves[0] | halves[1])) continue;
        uint64_t half = halves[0] ? halves[0] : halves[1];
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        half = __builtin_bswap64(half);
#endif
        return at + (halves[0] ? 0 : 8) + __builtin_ctzll(half) / 8;
    }
}

// Whether the general way would take it as it stands: it is not padded, and no comment or blank row starts
// so.
ALWAYS_INLINE bool swr_is_plain_name(swr_span name) {
    char first = name.data[0];
    return name.size && name.data[name.size - 1] != ' ' &&
           ((uint8_t)first > ';' || swr_is_digit(first) ||
            !(first == ' ' || first == ',' || first == ';' || swr_is_mark(first) ||
              (first == '/' && name.data[1] == '/')));
}
