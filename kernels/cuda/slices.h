// The matrix of the cuda back end, and the kernels that make and multiply it.
//
// A slice is `height` rows side by side, so that a step along it is one coalesced load. A long row is folded
// into a slice of its own. The rows are cut into colours, for Gauss-Seidel, and the columns may be cut into
// tiles; a colour's rows have slices in each tile. CSR is the case of a height of 1.
//
// As in merge-based SpMV, a step and the end of a slice each cost 1, and each tile of a colour is cut into
// shares of equal cost, wherever that falls. A share leaves the sum of each slice that ends in it, and
// carries what it has of the next.
#pragma once
#include "kernels/cuda/launch.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SWR_GPU_COLOURS = 4 };
// A thread that lays out this many arcs in a row searches only once for where they belong.
enum { SWR_ARCS_A_SEARCH = 32 };

typedef struct {
    int32_t first_row, long_rows;
    int32_t first_slice, slices; // the second in each tile
} swr_colour;

typedef struct {
    int64_t step;
    int32_t slice;
} swr_share;

// Lists of colours, offsets and shares end in one more, which says where the last ends.
typedef struct {
    int height, tiles;
    int64_t long_limit;
    swr_colour colours[SWR_GPU_COLOURS + 1];
    int64_t *offsets;      // of the slices, in steps
    int32_t *places;       // of the rows in each tile, where they have an order of their own; NULL with one
    int32_t *long_rows;    // of CSR, each colour's from its first row on. Elsewhere they are its first rows
    swr_share *shares;     // where each begins
    int32_t *first_shares; // the first that carries a part of each slice, or of a later one
} swr_slices;

typedef struct {
    swr_epilogue epilogue;
    swr_slices slices;
    void *sums, *carries; // `height` times the lanes, for each slice and for each share
    void *totals;         // of each share that lies within one slice, where a team is one warp
    int first_colour, end_colour;
} swr_gpu_sweep;

typedef struct {
    bool single, single_values;
    int lanes, height;
    int32_t first_share, end_share;
    int64_t first_entry; // of `indices` and `values`
    const int32_t *indices;
    const void *values, *scaled;
    const int64_t *offsets;
    const swr_share *shares;
    void *sums, *carries, *totals;
    const int *settled; // may be NULL
} swr_gpu_product;

// Of the usual product, with blocks of so many threads.
cudaError_t swr_product_blocks_a_processor(int threads, int *blocks);
cudaError_t swr_launch_product(swr_grid grid, const swr_gpu_product *product);
// Turns the sums into scores. After the last colour, it also adds the partials up and judges the change.
cudaError_t swr_launch_finish(swr_grid grid, const swr_gpu_sweep *sweep);

typedef struct {
    swr_slices slices;
    bool sorts, weighted;
    bool deals; // the rows take the colours in turn; otherwise each colour is a range of lengths
    int32_t rows, columns, tile_slots;
    int length_bits;           // of a sorting key; the colour is above them
    const int64_t *in_offsets; // by node
    const double *out_weight;  // likewise
    int32_t *node_of_slot, *slot_of_node;
    double *scale;
    uint32_t *lengths; // of the rows in each tile, or their arcs so far; NULL with one
    unsigned *loops;   // each row's share of its own score, of 2^31, and then whether any has one
    int32_t *long_counts;
    int64_t first_entry, end_entry; // the window that is being filled
    int32_t *indices;
    double *values;
} swr_gpu_building;

// A stretch of the graph's own arcs.
typedef struct {
    int64_t first, end;
    int32_t first_node, end_node;
    const int32_t *columns;
    const double *weights;
} swr_gpu_arcs;

// Sorting by these puts each colour's long rows first, and the rest by falling length: in a tile, with the
// slots as items; or, for -1, in all, with the nodes that are the items already.
cudaError_t swr_launch_row_keys(swr_grid grid, const swr_gpu_building *b, int tile, const swr_gpu_sorting *s);
// From the sorted rows: the places in a tile; or, for -1, the long counts, the slots and the scale.
cudaError_t swr_launch_settle_rows(swr_grid grid, const swr_gpu_building *b, int tile,
                                   const swr_gpu_sorting *s);
// Leaves the slices' widths in their offsets.
cudaError_t swr_launch_widths(swr_grid grid, const swr_gpu_building *b);
// Cuts slices [first_slice, end_slice) into `count` shares, from `first_share` on, and marks their end.
cudaError_t swr_launch_cut(swr_grid grid, const swr_slices *slices, int32_t first_slice, int32_t end_slice,
                           int32_t first_share, int32_t count);
cudaError_t swr_launch_first_shares(swr_grid grid, const swr_slices *slices, int32_t shares);
cudaError_t swr_launch_padding(swr_grid grid, const swr_gpu_building *b);
// Puts arcs into their entries; with no window yet, it only counts them in `lengths`.
cudaError_t swr_launch_placing(swr_grid grid, const swr_gpu_building *b, swr_gpu_arcs arcs);

#ifdef __cplusplus
}
#endif
