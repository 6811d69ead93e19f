#include "formats/readers/npy.h"

#include "support/number.h"

enum { LONGEST_HEADER = 4096, READ_STEP = 1 << 20 };

static swr_status read_exactly(swr_bytes *bytes, void *out, size_t size, swr_error *error) {
    size_t got;
    TRY(swr_bytes_read(bytes, out, size, &got, error));
    return got == size ? SWR_OK : REFUSE("the array is truncated: it was cut short");
}

// The header is a Python dictionary. This is what follows a key.
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), " '") : "";
}

static swr_status parse_header(const char *header, swr_array *a, swr_error *error) {
    const char *type = value_of(header, "'descr':"), *shape = value_of(header, "'shape':");
    int64_t size = 0;
    bool sound = *type && strchr("<>|=", type[0]) && type[1] &&
                 swr_parse_count((swr_span){type + 2, strcspn(type + 2, "'")}, &size) && size <= 64;
    a->kind = (char)(sound ? type[1] : 0);
    a->size = sound ? (int)size * (a->kind == 'U' ? 4 : 1) : 0;
    bool integer =
        a->kind && strchr("biu", a->kind) && size <= 8 && __builtin_popcount((unsigned)a->size) == 1;
    if (!size ||
        !(integer || (a->kind == 'f' && (size == 4 || size == 8)) || a->kind == 'S' || a->kind == 'U'))
        return REFUSE("the array's type, %.*s, is not read; save it as integers, or as float32 or float64",
                      (int)MIN(strcspn(type, "'"), 20), type);
    a->swapped = type[0] == '>';
    a->by_columns = *value_of(header, "'fortran_order':") == 'T';
    a->count = a->shape[0] = a->shape[1] = 1;
    if (*shape != '(') return REFUSE("the array's header is damaged");
    for (size_t digits; (digits = strspn(shape += strspn(shape, "(, L"), "0123456789")); shape += digits)
        if (a->dimensions == 2 || !swr_parse_count((swr_span){shape, digits}, &a->shape[a->dimensions]) ||
            __builtin_mul_overflow(a->count, a->shape[a->dimensions++], &a->count) ||
            a->count > INT64_MAX / 256)
            return REFUSE("the array has more than two dimensions, or is too large");
    return SWR_OK;
}

swr_status swr_array_read(swr_bytes *bytes, swr_array *a, swr_error *error) {
    char start[8], header[LONGEST_HEADER + 1] = "";
    uint32_t length = 0;
    TRY(read_exactly(bytes, start, sizeof start, error));
    if (memcmp(start, "\x93NUMPY", 6) != 0) return REFUSE("it is not a NumPy array");
    TRY(read_exactly(bytes, &length, start[6] == 1 ? 2 : 4, error));
    if (length > LONGEST_HEADER)
        return REFUSE("the array's header is longer than the limit of %d bytes", LONGEST_HEADER);
    TRY(read_exactly(bytes, header, length, error));
    TRY(parse_header(header, a, error));
    // In steps, so that a false count claims no memory.
    for (int64_t step; (step = MIN(a->count * a->size - a->data.count, READ_STEP)) > 0;
         a->data.count += step) {
        RESERVE(a->data.items, a->data.capacity, a->data.count + step);
        TRY(read_exactly(bytes, a->data.items + a->data.count, (size_t)step, error));
    }
    // An archive checks its member only at the end.
    size_t more;
    TRY(swr_bytes_read(bytes, start, 1, &more, error));
    return more ? REFUSE("the array is longer than its header says") : SWR_OK;
}

double swr_array_at(const swr_array *a, int64_t index) {
    union {
        uint64_t bits;
        double real;
        float single;
    } value = {0};
    int spare = 64 - 8 * MIN(a->size, 8);
    memcpy(&value, a->data.items + index * a->size, (size_t)MIN(a->size, 8));
    if (a->swapped) value.bits = __builtin_bswap64(value.bits) >> spare;
    if (a->kind == 'f') return a->size == 4 ? value.single : value.real;
    return a->kind == 'i' ? (double)((int64_t)(value.bits << spare) >> spare) : (double)value.bits;
}
