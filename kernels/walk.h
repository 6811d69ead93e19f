// The life of a particle, shared by every back end. A draw depends only on the seed, the particle and its
// step, and energy is a 64-bit integer, so no schedule, thread count or device changes a bit of the result.
#pragma once
#include "support/random.h"

#include <stdbool.h>

// Walker's alias method: a drawn arc stands if 32 more random bits are below `threshold`.
typedef struct {
    uint32_t threshold;
    int32_t alias;
} swr_alias;

// The arcs out of each node.
typedef struct swr_walk_graph {
    int32_t nodes;
    int64_t arcs;
    const int64_t *offsets;
    const int32_t *targets;
    const swr_alias *aliases; // NULL without weights
} swr_walk_graph;

// Item i takes the values from ends[i - 1] up to ends[i].
typedef struct {
    int64_t count;
    const uint64_t *ends; // NULL: uniform over the nodes
    const int32_t *nodes; // NULL: item i is node i
} swr_node_table;

typedef struct {
    uint64_t energy;                // its size at birth; a deposit is this, shifted by the walk's `shift`
    uint64_t keep;                  // the share of energy that a step leaves, of 2^64; 0: all
    uint64_t die_below, home_below; // of 2^32
    uint32_t life;                  // the most deposits
    bool negative;
} swr_particle_kind;

typedef enum { SWR_DANGLING_DIES, SWR_DANGLING_STAYS, SWR_DANGLING_JUMPS } swr_dangling_fate;

typedef struct swr_walk {
    uint64_t seed;
    int64_t first, end; // the particles to send now
    bool begins, ends;  // they are the swarm's first, or its last, after which the deposits are collected
    bool sparse;        // few nodes will be visited, so list them

    // Uniform homes: each of `seeded` nodes gets `each` particles in turn, and the rest go to distinct ones.
    int64_t seeded, each;
    swr_draw seeded_key, rest_key;
    // Otherwise, particle p takes a value from p * stride up to the next, in `homes`.
    swr_node_table homes, jumps;
    uint64_t stride;
    int64_t settled; // the homes of the particles below this are not left to chance

    swr_particle_kind kind;
    const swr_particle_kind *kinds; // if set, one for each item of `homes`
    swr_dangling_fate fate;
    int shift;
    bool counts_arrivals; // nothing is left at birth
} swr_walk;

// Two independent halves of the swarm deposit apart, and their difference measures the error.
typedef struct swr_deposits {
    int64_t count, steps;
    int32_t *nodes;  // in any order, perhaps repeated. NULL: every node
    int64_t *halves; // two for each
} swr_deposits;

enum { SWR_BOTH_HALVES = 2 };

typedef struct {
    uint64_t number, energy;
    int64_t entry; // of the arc that it is on, or -1 once it has arrived
    const swr_particle_kind *kind;
    int32_t node, home;
    uint32_t step, choice;
    int half;
} swr_particle;

enum { SWR_FOR_HOME = 16, SWR_FOR_STEP };

SWR_SHARED int64_t swr_table_item(const swr_node_table *table, uint64_t value) {
    int64_t low = 0;
    for (int64_t high = table->count - 1; low < high;) {
        int64_t middle = (low + high) / 2;
        if (table->ends[middle] <= value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

SWR_SHARED int32_t swr_table_node(const swr_node_table *table, int64_t item) {
    return table->nodes ? table->nodes[item] : (int32_t)item;
}

SWR_SHARED int32_t swr_jump(const swr_node_table *jumps, int32_t nodes, uint64_t bits) {
    return jumps->ends ? swr_table_node(jumps, swr_table_item(jumps, bits >> 1))
                       : (int32_t)swr_random_below(bits, (uint64_t)nodes);
}

SWR_SHARED swr_particle swr_particle_birth(const swr_walk *walk, int32_t nodes, int64_t number) {
    swr_particle p = {(uint64_t)number, 0, -1, &walk->kind, 0, 0, 0, 0, (int)(number & 1)};
    if (walk->homes.ends) {
        uint64_t within = swr_random_below(
            swr_draw_wide(swr_random(walk->seed, p.number, 0, SWR_FOR_HOME), 0), walk->stride);
        int64_t item = swr_table_item(&walk->homes, p.number * walk->stride + within);
        p.home = swr_table_node(&walk->homes, item);
        if (walk->kinds) p.kind = &walk->kinds[item];
    } else {
        int64_t rest = number - walk->seeded * walk->each;
        uint32_t index = rest < 0 ? (uint32_t)(number / walk->each)
                                  : swr_permute((uint32_t)rest, (uint32_t)walk->seeded, walk->rest_key);
        p.home =
            (int32_t)(walk->seeded < nodes ? swr_permute(index, (uint32_t)nodes, walk->seeded_key) : index);
        // Which nodes were seeded is part of the error, so the halves get different ones.
        if (walk->seeded < nodes && walk->seeded > 1) p.half = (int)(index & 1);
    }
    p.node = p.home;
    p.energy = p.kind->energy;
    return p;
}

// Always even, so that it can be shared by both halves.
SWR_SHARED int64_t swr_deposit_size(const swr_walk *walk, uint64_t energy) {
    return (int64_t)(((energy >> walk->shift) + 1) & ~(uint64_t)1);
}

// What the particle leaves on its node.
SWR_SHARED int64_t swr_particle_deposit(const swr_walk *walk, const swr_particle *p, int *half) {
    int64_t amount = swr_deposit_size(walk, p->energy);
    *half = p->step == 0 && (int64_t)p->number < walk->settled ? SWR_BOTH_HALVES : p->half;
    return p->step == 0 && walk->counts_arrivals ? 0 : p->kind->negative ? -amount : amount;
}

SWR_SHARED swr_draw swr_particle_draw(const swr_walk *walk, uint64_t number, uint32_t step) {
    return swr_random(walk->seed, number, step, SWR_FOR_STEP);
}

// After its deposit, the particle dies (false), moves at once, or sets out along the arc at `entry`.
SWR_SHARED bool swr_particle_leave(const swr_walk *walk, const swr_walk_graph *graph, swr_particle *p) {
    const swr_particle_kind *kind = p->kind;
    if (++p->step >= kind->life) return false;
    swr_draw draw = swr_particle_draw(walk, p->number, p->step);
    if (draw.v[3] < kind->die_below) return false;
    if (kind->keep) p->energy = swr_random_below(p->energy, kind->keep);
    int64_t begin = graph->offsets[p->node], degree = graph->offsets[p->node + 1] - begin;
    uint64_t bits = swr_draw_wide(draw, 0);
    if (draw.v[3] < kind->home_below) {
        p->node = p->home;
    } else if (degree) {
        p->entry = begin + (int64_t)swr_random_below(bits, (uint64_t)degree);
        p->choice = draw.v[2];
    } else if (walk->fate == SWR_DANGLING_JUMPS) {
        p->node = swr_jump(&walk->jumps, graph->nodes, bits);
    } else {
        return walk->fate == SWR_DANGLING_STAYS;
    }
    return true;
}

SWR_SHARED void swr_particle_arrive(const swr_walk_graph *graph, swr_particle *p) {
    if (p->entry < 0) return;
    bool stands = !graph->aliases || p->choice < graph->aliases[p->entry].threshold;
    p->node = stands ? graph->targets[p->entry] : graph->aliases[p->entry].alias;
    p->entry = -1;
}
