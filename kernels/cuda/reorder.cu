// Moving scores between the orders of slots, of nodes and of merit, and turning arcs round.
#include "kernels/cuda/common.cuh"

static __device__ __forceinline__ int64_t slot_of(const swr_gpu_lane &l, int64_t node) {
    return l.slot_of_node ? l.slot_of_node[node] : node;
}

static __device__ __forceinline__ double score_of(const swr_gpu_lane &l, int64_t node) {
    return l.data[slot_of(l, node) * l.lanes + l.lane];
}

static __global__ void reorder(swr_gpu_lane l, double *values, bool reads) {
    EACH_ITEM(node, l.nodes) {
        if (reads) values[node] = score_of(l, node);
        for (int lane = 0; !reads && lane < l.lanes; lane++)
            if (l.lane < 0 || lane == l.lane) l.data[slot_of(l, node) * l.lanes + lane] = values[node];
    }
}

cudaError_t swr_launch_reorder(swr_grid grid, swr_gpu_lane lane, double *values, bool reads) {
    return launch(reorder, grid, lane, values, reads);
}

static __global__ void transfer(swr_gpu_lane out, const double *factors, swr_gpu_lane source) {
    EACH_ITEM(node, out.nodes) {
        int64_t slot = slot_of(out, node);
        out.data[slot] = factors[slot] * score_of(source, node);
    }
}

cudaError_t swr_launch_transfer(swr_grid grid, swr_gpu_lane out, const double *factors, swr_gpu_lane source) {
    return launch(transfer, grid, out, factors, source);
}

// Doubles that are not negative have the order of their bits. Adding 0 turns -0 into one of them.
static __global__ void score_keys(swr_gpu_lane l, uint32_t *keys, int32_t *nodes, bool high) {
    EACH_ITEM(at, l.nodes) {
        if (!high) nodes[at] = (int32_t)at;
        uint64_t bits = (uint64_t)__double_as_longlong(score_of(l, nodes[at]) + 0.0);
        keys[at] = ~(uint32_t)(high ? bits >> 32 : bits);
    }
}

cudaError_t swr_launch_score_keys(swr_grid grid, swr_gpu_lane lane, const swr_gpu_sorting *s, bool high) {
    return launch(score_keys, grid, lane, s->keys[0], s->items[0], high);
}

static __global__ void listed_scores(swr_gpu_lane l, const int32_t *nodes, int32_t count, double *scores) {
    EACH_ITEM(at, count) scores[at] = score_of(l, nodes[at]);
}

cudaError_t swr_launch_listed_scores(swr_grid grid, swr_gpu_lane lane, const int32_t *nodes, int32_t count,
                                     double *scores) {
    return launch(listed_scores, grid, lane, nodes, count, scores);
}

static __global__ void numbering(int32_t *items, int32_t count) {
    EACH_ITEM(at, count) items[at] = (int32_t)at;
}

cudaError_t swr_launch_numbering(swr_grid grid, int32_t *items, int32_t count) {
    return launch(numbering, grid, items, count);
}

static __global__ void transpose(const __grid_constant__ swr_gpu_transposing t) {
    EACH_ITEM(node, (int64_t)t.nodes + 1)
    t.offsets[node] = search(0, t.arcs, [&](int64_t at) { return t.columns[at] < node; });
    EACH_ITEM(arc, t.arcs) {
        int32_t entry = t.entries[arc];
        if (t.weights) t.weights[arc] = t.in_weights[entry];
        t.entries[arc] =
            (int32_t)search(0, t.nodes, [&](int64_t row) { return t.in_offsets[row + 1] <= entry; });
    }
}

cudaError_t swr_launch_transpose(swr_grid grid, const swr_gpu_transposing *t) {
    return launch(transpose, grid, *t);
}
