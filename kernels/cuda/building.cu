// Laying the matrix out. Every entry's place follows from the graph alone, so sums repeat to the last bit.
#include "kernels/cuda/slices.cuh"

static __device__ __forceinline__ int32_t mapped(const int32_t *map, int64_t number) {
    return map ? map[number] : (int32_t)number;
}

static __device__ __forceinline__ int colour_of(const swr_slices &s, int64_t row) {
    int colour = 0;
    for (int i = 1; i < SWR_GPU_COLOURS; i++) colour += row >= s.colours[i].first_row;
    return colour;
}

static __device__ __forceinline__ int64_t length_of(const swr_gpu_building &b, int32_t node) {
    return b.in_offsets[node + 1] - b.in_offsets[node];
}

static __device__ __forceinline__ int64_t length_in_tile(const swr_gpu_building &b, int tile, int64_t row) {
    return b.lengths ? b.lengths[(int64_t)tile * b.rows + row] : length_of(b, mapped(b.node_of_slot, row));
}

// Neighbours in the graph's order often link to each other, so they take different colours.
static __global__ void row_keys(const __grid_constant__ swr_gpu_building b, int tile, uint32_t *keys,
                                int32_t *items) {
    EACH_ITEM(at, b.rows) {
        int64_t whole = length_of(b, tile < 0 ? items[at] : b.node_of_slot[at]), limit = b.slices.long_limit;
        int64_t length = tile < 0 ? whole : length_in_tile(b, tile, at);
        uint32_t colour = tile >= 0 || !b.sorts ? (uint32_t)colour_of(b.slices, at)
                          : b.deals             ? (uint32_t)at % SWR_GPU_COLOURS
                                                : 0;
        keys[at] = colour << b.length_bits | (whole > limit ? 0
                                              : b.sorts     ? (uint32_t)(limit + 1 - length)
                                                            : 1);
        if (tile >= 0) items[at] = (int32_t)at;
    }
}

cudaError_t swr_launch_row_keys(swr_grid grid, const swr_gpu_building *b, int tile,
                                const swr_gpu_sorting *s) {
    return launch(row_keys, grid, *b, tile, s->keys[0], s->items[0]);
}

static __global__ void settle_places(const __grid_constant__ swr_gpu_building b, int tile,
                                     const int32_t *rows) {
    EACH_ITEM(place, b.rows) b.slices.places[(int64_t)tile * b.rows + rows[place]] = (int32_t)place;
}

static __global__ void settle_slots(const __grid_constant__ swr_gpu_building b, const uint32_t *keys,
                                    const int32_t *nodes) {
    EACH_ITEM(colour, SWR_GPU_COLOURS) {
        int32_t first = b.slices.colours[colour].first_row;
        auto is_long = [&](int64_t at) { return (keys[at] & ((1u << b.length_bits) - 1)) == 0; };
        b.long_counts[colour] =
            (int32_t)search(first, b.slices.colours[colour + 1].first_row, is_long) - first;
    }
    EACH_ITEM(slot, b.columns) {
        int32_t node = b.sorts && slot < b.rows ? nodes[slot] : (int32_t)slot;
        double weight = b.out_weight[node];
        b.scale[slot] = weight == 0 ? -1 : b.weighted ? 1 : 1 / weight;
        if (b.slices.long_rows && slot < b.rows) b.slices.long_rows[slot] = nodes[slot];
        if (!b.sorts) continue;
        b.node_of_slot[slot] = node;
        b.slot_of_node[node] = (int32_t)slot;
    }
}

cudaError_t swr_launch_settle_rows(swr_grid grid, const swr_gpu_building *b, int tile,
                                   const swr_gpu_sorting *s) {
    return tile < 0 ? launch(settle_slots, grid, *b, s->keys[0], s->items[0])
                    : launch(settle_places, grid, *b, tile, s->items[0]);
}

// The first row of a slice is its longest; in ELL, every slice has the width of the longest of all.
static __global__ void widths(const __grid_constant__ swr_gpu_building b) {
    EACH_ITEM(row, b.rows) for (int tile = 0; tile < b.slices.tiles; tile++) {
        position at = position_of(b.slices, b.slices.colours[colour_of(b.slices, row)], tile, (int32_t)row);
        if (at.within > 0) continue;
        int64_t length = b.sorts ? length_in_tile(b, tile, row) : b.slices.long_limit;
        b.slices.offsets[at.slice] = at.within < 0 ? (length + SWR_WARP - 1) / SWR_WARP : length;
    }
}

cudaError_t swr_launch_widths(swr_grid grid, const swr_gpu_building *b) { return launch(widths, grid, *b); }

static __global__ void cut(const __grid_constant__ swr_slices s, int32_t first_slice, int32_t end_slice,
                           int32_t first_share, int32_t count) {
    int64_t start = s.offsets[first_slice] + first_slice, cost = s.offsets[end_slice] + end_slice - start;
    EACH_ITEM(i, count + 1) {
        int64_t before = start + cost / count * i + cost % count * i / count;
        int64_t slice =
            search(first_slice, end_slice, [&](int64_t at) { return s.offsets[at + 1] + at < before; });
        s.shares[first_share + i] = {before - slice, (int32_t)slice};
    }
}

cudaError_t swr_launch_cut(swr_grid grid, const swr_slices *slices, int32_t first_slice, int32_t end_slice,
                           int32_t first_share, int32_t count) {
    return launch(cut, grid, *slices, first_slice, end_slice, first_share, count);
}

static __global__ void first_shares(const __grid_constant__ swr_slices s, int32_t shares) {
    EACH_ITEM(slice, (int64_t)s.colours[SWR_GPU_COLOURS].first_slice + 1)
    s.first_shares[slice] =
        (int32_t)search(0, shares, [&](int64_t at) { return s.shares[at + 1].slice < slice; });
}

cudaError_t swr_launch_first_shares(swr_grid grid, const swr_slices *slices, int32_t shares) {
    return launch(first_shares, grid, *slices, shares);
}

static __global__ void padding(const __grid_constant__ swr_gpu_building b) {
    EACH_ITEM(at, b.end_entry - b.first_entry) b.indices[at] = b.columns;
}

cudaError_t swr_launch_padding(swr_grid grid, const swr_gpu_building *b) { return launch(padding, grid, *b); }

// Where a row's arcs go in one tile, from the window's start.
struct row_entries {
    int32_t node, row, stride;
    int64_t first;
};

static __device__ __forceinline__ row_entries entries_of(const swr_gpu_building &b, int32_t node, int tile) {
    int32_t row = mapped(b.slot_of_node, node);
    position at = position_of(b.slices, b.slices.colours[colour_of(b.slices, row)], tile, row);
    int64_t first = b.slices.offsets[at.slice] * b.slices.height - b.first_entry;
    return {node, row, at.within < 0 ? 1 : b.slices.height, at.within < 0 ? first : first + at.within};
}

// `arc` counts from the stretch's start.
template <bool weighted>
static __device__ __forceinline__ void place_arc(const swr_gpu_building &b, const swr_gpu_arcs &arcs, int arc,
                                                 const row_entries &row, int64_t entry) {
    if ((uint64_t)entry >= (uint64_t)(b.end_entry - b.first_entry)) return;
    int32_t from = arcs.columns[arc];
    b.indices[entry] = mapped(b.slot_of_node, from);
    // Dividing here, not in the scale, keeps every value within the range of a float.
    if (weighted) b.values[entry] = arcs.weights[arc] / b.out_weight[from];
    if (from != row.node) return;
    atomicAdd(&b.loops[row.row], (unsigned)(0x1p31 * (weighted ? b.values[entry] : b.scale[row.row])));
    b.loops[b.rows] = 1;
}

template <bool weighted>
static __global__ void place_by_arc(const __grid_constant__ swr_gpu_building b, swr_gpu_arcs arcs) {
    int count = (int)(arcs.end - arcs.first);
    EACH_ITEM(run, (count + SWR_ARCS_A_SEARCH - 1) / SWR_ARCS_A_SEARCH) {
        int arc = (int)run * SWR_ARCS_A_SEARCH,
            end = arc + SWR_ARCS_A_SEARCH < count ? arc + SWR_ARCS_A_SEARCH : count;
        auto ends_before = [&](int64_t node) { return b.in_offsets[node + 1] <= arcs.first + arc; };
#pragma unroll 1
        for (int64_t node = arcs.first_node; arc < end; node++) {
            if (ends_before(node)) node = search(node + 1, arcs.end_node, ends_before);
            row_entries row = entries_of(b, (int32_t)node, 0);
            int64_t entry = row.first + (arcs.first + arc - b.in_offsets[node]) * row.stride;
            int64_t row_end = b.in_offsets[node + 1] - arcs.first;
#pragma unroll 1
            for (int stop = row_end < end ? (int)row_end : end; arc < stop; arc++, entry += row.stride)
                place_arc<weighted>(b, arcs, arc, row, entry);
        }
    }
}

template <bool weighted>
static __global__ void place_by_row(const __grid_constant__ swr_gpu_building b, swr_gpu_arcs arcs) {
    EACH_ITEM(i, arcs.end_node - arcs.first_node) {
        int32_t node = arcs.first_node + (int32_t)i;
        int64_t arc = b.in_offsets[node] > arcs.first ? b.in_offsets[node] : arcs.first;
        for (; arc < b.in_offsets[node + 1] && arc < arcs.end; arc++) {
            int tile = b.slot_of_node[arcs.columns[arc - arcs.first]] / b.tile_slots;
            int64_t rank = b.lengths[(int64_t)tile * b.rows + b.slot_of_node[node]]++;
            if (!b.indices) continue;
            row_entries row = entries_of(b, node, tile);
            place_arc<weighted>(b, arcs, (int)(arc - arcs.first), row, row.first + rank * row.stride);
        }
    }
}

cudaError_t swr_launch_placing(swr_grid grid, const swr_gpu_building *b, swr_gpu_arcs arcs) {
    if (b->lengths) return launch(b->weighted ? place_by_row<true> : place_by_row<false>, grid, *b, arcs);
    return launch(b->weighted ? place_by_arc<true> : place_by_arc<false>, grid, *b, arcs);
}

int swr_oldest_architecture(void) {
    const int compiled[] = {__CUDA_ARCH_LIST__};
    return compiled[0] / 10;
}
