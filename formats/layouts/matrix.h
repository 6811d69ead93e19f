// The transition matrix, laid out for sweeps. Row i lists the sources of the arcs into i.
//
// A node has a slot, its place in every vector. Vectors end in at least one slot that always holds zero,
// which is where padding points. Rows longer than `long_limit` are not in the body but listed apart, so that
// they neither pad their neighbours nor pile up rounding errors.
#pragma once
#include "formats/graph/csr.h"

enum { SWR_TILE_BITS = 16, SWR_SLOT_STEP = 32, SWR_MOST_COLOURS = 8, SWR_BLOCK_WINDOW = 256 };
// Beyond this an index has no bit to spare, and Gauss-Seidel gives way to Jacobi.
enum { SWR_MOST_STALE = 1 << 30 };

// The scale of a dangling node. No arc reads its scaled score, so the sign is free to mark it.
#define SWR_DANGLING_SCALE (-1.0)

typedef struct {
    int64_t begin, end; // in `indices`
    int32_t row;
} swr_long_row;

// How threads share the rows. Gauss-Seidel takes the colours in order. Of a colour it takes the even blocks
// side by side, and then the odd ones, so that neighbours never run at once. A row can then use the latest
// score of any node, except in the blocks of its colour that are not next to its own.
typedef struct {
    int64_t colours, width; // the second counts the blocks of a colour
    int threads;            // that are worth waking
    int64_t *groups;        // where each block begins, and the last ends
    int64_t stale; // a power of two above every slot. Slices add it to the indices of those exceptions
    bool any_stale;
} swr_blocks;

typedef struct {
    swr_layout kind;
    int32_t rows;
    int32_t columns; // those beyond the rows are nodes that another process owns
    int64_t slots;
    int32_t *node_of_slot, *slot_of_node; // NULL: the same number
    double *scale;                        // what a score is multiplied by before it travels along arcs
    float *loops;                         // each row's share of its own score; NULL: none is known

    // A group is a row (CSR), a column-major slice of `height` rows (ELL, SELL), or a band (tiles).
    int height;
    int64_t groups;
    int64_t *offsets; // where each group begins; for tiles, each of a band's `tiles_across` tiles
    int32_t *indices; // in a tile: the row within the band above, the column within the tile below
    double *values;   // NULL: 1 each
    int64_t entries;  // with padding and long rows
    int32_t *band_rows;
    int64_t tiles_across;

    int64_t long_limit, long_count;
    swr_long_row *long_rows;  // by ascending row
    swr_blocks blocks;        // only if they were asked for
    const swr_csr *borrowed;  // the graph's own arrays, where CSR needs no copy
    const double *out_weight; // the graph's, for streamed weights
} swr_matrix;

// What a back end and the plan need of a matrix. A threshold of 0 takes its default.
typedef struct {
    swr_layout kind;
    const int32_t *order; // of the rows, for SELL and tiles; NULL: as they are numbered
    int height;
    int64_t long_limit;
    int64_t window; // SELL sorts this many rows at a time by length
    int64_t band_rows, band_arcs, block_cost;
    int colours; // 0: the colours are cut by cost. Otherwise they begin at these rows, and the last is one
                 // block
    int32_t colour_rows[SWR_MOST_COLOURS];
    bool blocks;         // the back end needs them
    bool outline;        // it lays the rows out itself, and needs only the sizes
    int column_tiles;    // into which such a back end cuts the columns
    int64_t cache_bytes; // that it has for scores
    bool vendor;         // for cuSPARSE: repeats merged, values always, padding at -1, no long rows
    int threads;
} swr_matrix_request;

// `out_weight` has a value for each of `columns`. The graph must outlive the matrix.
swr_status swr_matrix_build(const swr_csr *in, int32_t columns, const double *out_weight,
                            swr_matrix_request request, swr_matrix *matrix, swr_error *error);
// Refuses slices that would be mostly padding.
swr_status swr_check_padding(swr_layout kind, int64_t longest_row, double entries, int64_t arcs,
                             swr_error *error);
void swr_matrix_free(swr_matrix *matrix);

// The entries of some rows. Only a streamed graph has to fetch them.
static inline swr_status swr_matrix_view(const swr_matrix *matrix, int64_t first_row, int64_t end_row,
                                         swr_csr_window *window, swr_error *error) {
    window->divisors = matrix->out_weight;
    if (matrix->borrowed && matrix->borrowed->file)
        return swr_csr_view(matrix->borrowed, matrix->offsets[first_row], matrix->offsets[end_row], window,
                            error);
    window->columns = matrix->indices;
    window->weights = matrix->values;
    return SWR_OK;
}

static inline int32_t swr_slot_of(const swr_matrix *matrix, int32_t node) {
    return matrix->slot_of_node ? matrix->slot_of_node[node] : node;
}
static inline int32_t swr_node_of(const swr_matrix *matrix, int32_t slot) {
    return matrix->node_of_slot ? matrix->node_of_slot[slot] : slot;
}

static inline int64_t swr_group_row(const swr_matrix *matrix, int64_t group) {
    return matrix->kind == SWR_LAYOUT_TILES ? matrix->band_rows[group]
                                            : MIN(group * matrix->height, matrix->rows);
}

static inline int64_t swr_block_count(const swr_matrix *matrix) {
    return matrix->blocks.colours * matrix->blocks.width;
}
static inline int64_t swr_block_row(const swr_matrix *matrix, int64_t block) {
    return swr_group_row(matrix, matrix->blocks.groups[block]);
}

// The rows of a block; of it and its neighbours; and of its colour.
typedef struct {
    uint32_t first, count, near_first, near_count, colour_first, colour_count;
} swr_block_rows;

static inline swr_block_rows swr_rows_of_block(const swr_matrix *matrix, int64_t block) {
    int64_t colour = block - block % matrix->blocks.width, end = colour + matrix->blocks.width;
    uint32_t first = (uint32_t)swr_block_row(matrix, block),
             near = (uint32_t)swr_block_row(matrix, MAX(block - 1, colour)),
             colour_first = (uint32_t)swr_block_row(matrix, colour);
    return (swr_block_rows){first,        (uint32_t)swr_block_row(matrix, block + 1) - first,
                            near,         (uint32_t)swr_block_row(matrix, MIN(block + 2, end)) - near,
                            colour_first, (uint32_t)swr_block_row(matrix, end) - colour_first};
}
// Whether another thread may be changing this slot while the block is swept.
static inline bool swr_is_stale(swr_block_rows rows, int32_t slot) {
    return ((uint32_t)slot - rows.colour_first < rows.colour_count) &
           ((uint32_t)slot - rows.near_first >= rows.near_count);
}

// The first long row at or after `row`.
static inline int64_t swr_first_long_row(const swr_matrix *matrix, int64_t row) {
    int64_t low = 0;
    for (int64_t high = matrix->long_count; low < high;) {
        int64_t middle = (low + high) / 2;
        if (matrix->long_rows[middle].row < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
