// The cells of a table that comes through Apache Arrow's C interfaces.
#pragma once
#include "support/base.h"
#include "support/number.h"

// The interfaces fix these layouts.
struct ArrowSchema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct ArrowSchema **children, *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
};

struct ArrowArray {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct ArrowArray **children, *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
};

struct ArrowArrayStream {
    int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *);
    int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *);
    const char *(*get_last_error)(struct ArrowArrayStream *);
    void (*release)(struct ArrowArrayStream *);
    void *private_data;
};

typedef enum {
    SWR_CELL_OTHER,
    SWR_CELL_NULL,
    SWR_CELL_TEXT,
    SWR_CELL_INTEGER,
    SWR_CELL_REAL,
    SWR_CELL_FLAG
} swr_cell_kind;

typedef struct {
    swr_cell_kind kind;
    swr_span text;
    uint64_t size; // of an integer or a flag
    bool negative;
    double real; // of any number or flag
} swr_arrow_cell;

typedef struct {
    swr_cell_kind kind;    // of the cells that are not null
    char type, index_type; // Arrow's letters; the second is 0 without a dictionary
    int64_t decimal_bytes;
    double decimal_divisor;
    const struct ArrowArray *array;
    int64_t first; // the place of the batch's first row
} swr_arrow_column;

swr_arrow_column swr_arrow_column_of(const struct ArrowSchema *schema);
swr_arrow_cell swr_arrow_cell_at(const swr_arrow_column *column, int64_t row);
// As a text file would have it. A null is empty.
swr_span swr_arrow_text(swr_arrow_cell cell, char buffer[SWR_NUMBER_BYTES]);
// Whether or not its producer has counted them.
bool swr_arrow_has_nulls(const struct ArrowArray *array);
