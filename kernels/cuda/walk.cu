// The swarm: a particle for each thread, replaced when it dies, so that no lane waits for the longest life in
// its warp. A warp starts with a chunk of the particles, and claims more from a counter. Deposits on one node
// are combined within the warp before the atomic add, because a hub, or a single source, would otherwise
// serialise them.
#include "kernels/cuda/common.cuh"

constexpr int64_t chunk = 512;

static __device__ __forceinline__ void deposit(const swr_gpu_walk &w, unsigned living, int32_t node, int half,
                                               int64_t own) {
    int lane = (int)threadIdx.x % SWR_WARP;
    unsigned peers = __match_any_sync(living, (unsigned long long)node * 4 + half);
    long long amount = own;
    if (__popc(peers) > 1) {
        amount = 0;
        for (unsigned rest = peers; rest; rest &= rest - 1)
            amount += __shfl_sync(peers, (long long)own, __ffs((int)rest) - 1);
    }
    if (lane != __ffs((int)peers) - 1 || amount == 0) return;
    unsigned long long *halves = w.halves + 2 * (int64_t)node;
    if (half == SWR_BOTH_HALVES) {
        amount /= 2;
        atomicAdd(halves, (unsigned long long)amount);
        half = 1;
    }
    if (atomicAdd(halves + half, (unsigned long long)amount) != 0 || !w.walk.sparse) return;
    unsigned long long place = atomicAdd(&w.counters->touched, 1ull);
    if (place < (unsigned long long)w.graph.nodes) w.touched[place] = node;
}

static __global__ void __launch_bounds__(SWR_SMALL_BLOCK, 1) walk(const __grid_constant__ swr_gpu_walk w) {
    int lane = (int)threadIdx.x % SWR_WARP;
    int64_t warps = thread_count() / SWR_WARP, own = (w.walk.end - w.walk.first + warps - 1) / warps;
    own = own < chunk ? own : chunk;
    int64_t unclaimed = w.walk.first + warps * own, next = w.walk.first + thread_index() / SWR_WARP * own,
            end = next + own;
    swr_particle p = {};
    bool alive = false;
    long long steps = 0;
    for (unsigned living = 0; next < w.walk.end || living; living = __ballot_sync(all_lanes, alive)) {
        if (next < w.walk.end && living != all_lanes) {
            int64_t number = next + __popc(~living & ((1u << lane) - 1));
            if (!alive && number < end && number < w.walk.end) {
                p = swr_particle_birth(&w.walk, w.graph.nodes, number);
                alive = true;
            }
            next += __popc(~living);
            living = __ballot_sync(all_lanes, alive);
            if (next >= end) {
                bool claims = lane == 0 && unclaimed < w.walk.end;
                unsigned long long before =
                    claims ? atomicAdd(&w.counters->claimed, (unsigned long long)chunk) : 0;
                next = unclaimed + (int64_t)__shfl_sync(all_lanes, before, 0);
                end = next + chunk;
            }
        }
        if (!alive) continue;
        int half;
        int64_t amount = swr_particle_deposit(&w.walk, &p, &half);
        deposit(w, living, p.node, half, amount);
        steps++;
        alive = swr_particle_leave(&w.walk, &w.graph, &p);
        swr_particle_arrive(&w.graph, &p);
    }
    steps = warp_sum(steps, 1);
    if (lane == 0) atomicAdd(&w.counters->steps, (unsigned long long)steps);
}

cudaError_t swr_launch_walk(swr_grid grid, const swr_gpu_walk *w) {
    int threads = grid.threads < SWR_SMALL_BLOCK ? grid.threads : SWR_SMALL_BLOCK;
    return launch(walk, {grid.stream, grid.blocks * (grid.threads / threads), threads, grid.processors}, *w);
}

static __global__ void collect(unsigned long long *halves, const int32_t *touched, int64_t count,
                               unsigned long long *collected) {
    EACH_ITEM(at, 2 * count)
    collected[at] = atomicExch(&halves[2 * (int64_t)touched[at / 2] + at % 2], 0ull);
}

cudaError_t swr_launch_collect(swr_grid grid, const swr_gpu_walk *w, int64_t count,
                               unsigned long long *collected) {
    return launch(collect, grid, w->halves, w->touched, count, collected);
}

// Neighbouring particles have like lives, and write their visits side by side.
static __global__ void trace(const __grid_constant__ swr_walk_graph graph,
                             const __grid_constant__ swr_trails t) {
    EACH_ITEM(i, (int64_t)t.queries * t.particles)
    swr_trail_follow(&t, &graph, i / t.particles, (int32_t)(i % t.particles));
}

cudaError_t swr_launch_trace(swr_grid grid, const swr_walk_graph *graph, const swr_trails *trails) {
    return launch(trace, grid, *graph, *trails);
}
