// Particles that finish pushes, shared by every back end. Their lives are dealt out beforehand, the longest
// first, so generation g is simply the first particles, and every visit has a place of its own to be written.
#pragma once
#include "kernels/walk.h"

// Each query has the same draws and lives, and homes of its own.
typedef struct swr_trails {
    uint64_t key;
    int32_t queries, generations;
    const int32_t *starts; // where each generation begins among a query's visits, and the last ends
    int32_t particles;     // of each query: those of the first generation
    const int32_t *homes;
    int32_t *visits; // the number of nodes stands for a particle that has died
    swr_node_table jumps;
    swr_dangling_fate fate;
} swr_trails;

// SplitMix64, at a counter. A step is so short that Philox would be most of it.
SWR_SHARED uint64_t swr_trail_draw(uint64_t key, int64_t visit) {
    uint64_t bits = key + (uint64_t)visit * 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

// The arc at `entry`, which `bits` chose among `degree`; what they have left over chooses its alias.
SWR_SHARED int32_t swr_trail_arrive(const swr_walk_graph *graph, int64_t entry, uint64_t bits,
                                    uint64_t degree) {
    bool stands = !graph->aliases || (uint32_t)(bits * degree >> 32) < graph->aliases[entry].threshold;
    return stands ? graph->targets[entry] : graph->aliases[entry].alias;
}

// The visit after `node`.
SWR_SHARED int32_t swr_trail_step(const swr_trails *t, const swr_walk_graph *graph, int32_t node,
                                  int64_t visit) {
    if (node == graph->nodes) return node;
    uint64_t bits = swr_trail_draw(t->key, visit),
             degree = (uint64_t)(graph->offsets[node + 1] - graph->offsets[node]);
    if (degree)
        return swr_trail_arrive(graph, graph->offsets[node] + (int64_t)swr_random_below(bits, degree), bits,
                                degree);
    if (t->fate != SWR_DANGLING_JUMPS) return t->fate == SWR_DANGLING_STAYS ? node : graph->nodes;
    return swr_jump(&t->jumps, graph->nodes, bits);
}

// One particle's whole life.
SWR_SHARED void swr_trail_follow(const swr_trails *t, const swr_walk_graph *graph, int64_t query,
                                 int32_t particle) {
    int32_t node = t->homes[query * t->particles + particle],
            *visits = t->visits + query * t->starts[t->generations];
    for (int32_t g = 0; g < t->generations && t->starts[g] + particle < t->starts[g + 1]; g++)
        visits[t->starts[g] + particle] = node = swr_trail_step(t, graph, node, t->starts[g] + particle);
}
