#include "formats/source/arrow.h"

enum { INLINE_BYTES = 12 };

static bool is_integer(const char *format) { return *format && !format[1] && strchr("cCsSiIlL", *format); }

// "d:precision,scale", and perhaps ",bits".
static bool describe_decimal(swr_span rest, swr_arrow_column *column) {
    int64_t scale, bits = 128;
    swr_span_cut(&rest, ',');
    if (!swr_parse_count(swr_span_cut(&rest, ','), &scale) || (rest.size && !swr_parse_count(rest, &bits)))
        return false;
    column->decimal_bytes = bits / 8;
    column->decimal_divisor = pow(10, (double)scale);
    return bits == 32 || bits == 64 || bits == 128;
}

swr_arrow_column swr_arrow_column_of(const struct ArrowSchema *schema) {
    const char *format = schema->dictionary ? schema->dictionary->format : schema->format;
    swr_span name = swr_span_of(format);
    swr_arrow_column column = {.type = *format,
                               .index_type = (char)(schema->dictionary ? *schema->format : 0)};
    if (schema->dictionary && (!is_integer(schema->format) || schema->dictionary->dictionary)) return column;
    bool real = !strcmp(format, "f") || !strcmp(format, "g") ||
                (!strncmp(format, "d:", 2) && describe_decimal(name, &column));
    column.kind = is_integer(format)                                                      ? SWR_CELL_INTEGER
                  : real                                                                  ? SWR_CELL_REAL
                  : !strcmp(format, "u") || !strcmp(format, "U") || !strcmp(format, "vu") ? SWR_CELL_TEXT
                  : !strcmp(format, "b")                                                  ? SWR_CELL_FLAG
                  : !strcmp(format, "n")                                                  ? SWR_CELL_NULL
                                                                                          : SWR_CELL_OTHER;
    return column;
}

static bool bit_at(const void *bits, int64_t at) { return ((const uint8_t *)bits)[at / 8] >> at % 8 & 1; }

static bool is_null(const struct ArrowArray *array, int64_t at) {
    return array->null_count && array->buffers[0] && !bit_at(array->buffers[0], at);
}

// Buffers need not be aligned.
#define ITEM(type, data, at)                                                                                 \
    __extension__({                                                                                          \
        type item;                                                                                           \
        memcpy(&item, (const char *)(data) + (size_t)(at) * sizeof item, sizeof item);                       \
        item;                                                                                                \
    })

static int64_t integer_at(char type, const void *data, int64_t at) {
    switch (type) {
    case 'c': return ITEM(int8_t, data, at);
    case 'C': return ITEM(uint8_t, data, at);
    case 's': return ITEM(int16_t, data, at);
    case 'S': return ITEM(uint16_t, data, at);
    case 'i': return ITEM(int32_t, data, at);
    case 'I': return ITEM(uint32_t, data, at);
    default: return ITEM(int64_t, data, at);
    }
}

static swr_span text_at(char type, const struct ArrowArray *array, int64_t at) {
    const char *data = array->buffers[1];
    if (type == 'v') {
        // A view is a length, and then the text itself; or its first four bytes, a buffer and an offset.
        int32_t size = ITEM(int32_t, data, 4 * at);
        if (size <= INLINE_BYTES) return (swr_span){data + 16 * at + 4, (size_t)size};
        return (swr_span){(const char *)array->buffers[2 + ITEM(int32_t, data, 4 * at + 2)] +
                              ITEM(int32_t, data, 4 * at + 3),
                          (size_t)size};
    }
    int64_t begin = integer_at(type == 'u' ? 'i' : 'l', data, at),
            end = integer_at(type == 'u' ? 'i' : 'l', data, at + 1);
    return end > begin ? (swr_span){(const char *)array->buffers[2] + begin, (size_t)(end - begin)}
                       : swr_span_of("");
}

static double real_at(const swr_arrow_column *column, const void *data, int64_t at) {
    __extension__ typedef __int128 wide;
    if (column->type != 'd') return column->type == 'f' ? ITEM(float, data, at) : ITEM(double, data, at);
    return (column->decimal_bytes == 16
                ? (double)ITEM(wide, data, at)
                : (double)integer_at(column->decimal_bytes == 4 ? 'i' : 'l', data, at)) /
           column->decimal_divisor;
}

swr_arrow_cell swr_arrow_cell_at(const swr_arrow_column *column, int64_t row) {
    const struct ArrowArray *array = column->array;
    swr_arrow_cell cell = {column->kind, {"", 0}};
    if (cell.kind <= SWR_CELL_NULL) return cell;
    int64_t at = array->offset + column->first + row;
    if (column->index_type && !is_null(array, at)) {
        at = integer_at(column->index_type, array->buffers[1], at);
        array = array->dictionary;
        if (at < 0 || at >= array->length) return (swr_arrow_cell){SWR_CELL_NULL, cell.text};
        at += array->offset;
    }
    if (is_null(array, at)) return (swr_arrow_cell){SWR_CELL_NULL, cell.text};
    if (cell.kind == SWR_CELL_TEXT) {
        cell.text = text_at(column->type, array, at);
    } else if (cell.kind == SWR_CELL_REAL) {
        cell.real = real_at(column, array->buffers[1], at);
    } else {
        int64_t value = cell.kind == SWR_CELL_FLAG ? bit_at(array->buffers[1], at)
                                                   : integer_at(column->type, array->buffers[1], at);
        cell.negative = value < 0 && column->type != 'L';
        cell.size = cell.negative ? -(uint64_t)value : (uint64_t)value;
        cell.real = cell.negative ? -(double)cell.size : (double)cell.size;
    }
    return cell;
}

swr_span swr_arrow_text(swr_arrow_cell cell, char buffer[SWR_NUMBER_BYTES]) {
    *buffer = '-';
    switch (cell.kind) {
    case SWR_CELL_TEXT: return cell.text;
    case SWR_CELL_INTEGER: return swr_span_between(buffer, swr_put_count(buffer + cell.negative, cell.size));
    case SWR_CELL_REAL: return swr_span_between(buffer, swr_put_real(buffer, cell.real));
    case SWR_CELL_FLAG: return swr_span_of(cell.size ? "true" : "false");
    default: return swr_span_of(cell.kind == SWR_CELL_NULL ? "" : "?");
    }
}

bool swr_arrow_has_nulls(const struct ArrowArray *array) {
    for (int64_t at = 0; array->null_count < 0 && array->buffers[0] && at < array->length; at++)
        if (!bit_at(array->buffers[0], array->offset + at)) return true;
    return array->null_count > 0;
}
