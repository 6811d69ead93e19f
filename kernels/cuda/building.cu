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
        uint32_t colour =
            tile < 0 && b.sorts ? (uint32_t)at % SWR_GPU_COLOURS : (uint32_t)colour_of(b.slices, at);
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
        auto is_long = [&](int64_t at) { return keys[at] == (uint32_t)colour << b.length_bits; };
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

static __device__ __forceinline__ void set_entry(const swr_gpu_building &b, int64_t at, int32_t slot,
                                                 double value) {
    bool streamed = at >= b.resident;
    at -= streamed ? b.resident : 0;
    b.indices[streamed][at] = slot;
    if (b.weighted) b.values[streamed][at] = value;
}

static __global__ void padding(const __grid_constant__ swr_gpu_building b) {
    EACH_ITEM(at, b.entries) set_entry(b, at, b.columns, 0);
}

cudaError_t swr_launch_padding(swr_grid grid, const swr_gpu_building *b) { return launch(padding, grid, *b); }

// `rank` counts the row's earlier arcs in the tile.
static __device__ __forceinline__ void place_arc(const swr_gpu_building &b, const swr_gpu_arcs &arcs,
                                                 int64_t arc, int32_t node, int tile, int64_t rank) {
    int32_t from = arcs.columns[arc - arcs.first], row = mapped(b.slot_of_node, node);
    position at = position_of(b.slices, b.slices.colours[colour_of(b.slices, row)], tile, row);
    // Dividing here, not in the scale, keeps every value within the range of a float.
    double share = b.weighted ? arcs.weights[arc - arcs.first] / b.out_weight[from] : 0;
    set_entry(b,
              b.slices.offsets[at.slice] * b.slices.height +
                  (at.within < 0 ? rank : rank * b.slices.height + at.within),
              mapped(b.slot_of_node, from), share);
    if (from != node) return;
    atomicAdd(&b.loops[row], (unsigned)(0x1p31 * (b.weighted ? share : 1 / b.out_weight[from])));
    b.loops[b.rows] = 1;
}

static __global__ void place_by_arc(const __grid_constant__ swr_gpu_building b, swr_gpu_arcs arcs) {
    EACH_ITEM(i, arcs.end - arcs.first) {
        int64_t arc = arcs.first + i;
        int64_t node =
            search(arcs.first_node, arcs.end_node, [&](int64_t at) { return b.in_offsets[at + 1] <= arc; });
        place_arc(b, arcs, arc, (int32_t)node, 0, arc - b.in_offsets[node]);
    }
}

static __global__ void place_by_row(const __grid_constant__ swr_gpu_building b, swr_gpu_arcs arcs) {
    EACH_ITEM(i, arcs.end_node - arcs.first_node) {
        int32_t node = arcs.first_node + (int32_t)i;
        int64_t arc = b.in_offsets[node] > arcs.first ? b.in_offsets[node] : arcs.first;
        for (; arc < b.in_offsets[node + 1] && arc < arcs.end; arc++) {
            int tile = b.slot_of_node[arcs.columns[arc - arcs.first]] / b.tile_slots;
            int64_t rank = b.lengths[(int64_t)tile * b.rows + b.slot_of_node[node]]++;
            if (b.entries) place_arc(b, arcs, arc, node, tile, rank);
        }
    }
}

cudaError_t swr_launch_placing(swr_grid grid, const swr_gpu_building *b, swr_gpu_arcs arcs) {
    return launch(b->lengths ? place_by_row : place_by_arc, grid, *b, arcs);
}
