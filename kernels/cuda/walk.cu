// The swarm: a particle for each thread, replaced from a counter when it dies, so that no lane waits for the
// longest life in its warp. Deposits on one node are combined within the warp before the atomic add, because
// a hub, or a single source, would otherwise serialise them.
#include "kernels/cuda/common.cuh"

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

static __global__ void __launch_bounds__(SWR_FINISH_THREADS, 1) walk(const __grid_constant__ swr_gpu_walk w) {
    int lane = (int)threadIdx.x % SWR_WARP;
    swr_particle p = {};
    bool alive = false, more = true;
    long long steps = 0;
    for (unsigned living = 0; more || living; living = __ballot_sync(all_lanes, alive)) {
        if (more && living != all_lanes) {
            unsigned long long born =
                lane == 0 ? atomicAdd(&w.counters->born, (unsigned long long)__popc(~living)) : 0;
            int64_t first = w.walk.first + (int64_t)__shfl_sync(all_lanes, born, 0),
                    number = first + __popc(~living & ((1u << lane) - 1));
            more = first + __popc(~living) < w.walk.end;
            if (!alive && number < w.walk.end) {
                p = swr_particle_birth(&w.walk, w.graph.nodes, number);
                alive = true;
            }
            living = __ballot_sync(all_lanes, alive);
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
    int threads = grid.threads < SWR_FINISH_THREADS ? grid.threads : SWR_FINISH_THREADS;
    return launch(walk, {grid.stream, grid.blocks * (grid.threads / threads), threads}, *w);
}

static __global__ void collect(unsigned long long *halves, const int32_t *touched, int64_t count,
                               unsigned long long *collected) {
    for (int64_t at = thread_index(); at < 2 * count; at += thread_count())
        collected[at] = atomicExch(&halves[2 * (int64_t)touched[at / 2] + at % 2], 0ull);
}

cudaError_t swr_launch_collect(swr_grid grid, const swr_gpu_walk *w, int64_t count,
                               unsigned long long *collected) {
    return launch(collect, grid, w->halves, w->touched, count, collected);
}
