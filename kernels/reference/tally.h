// The energy that particles leave on each node, in host memory. Between swarms it is all zeros, so a small
// swarm pays only for the nodes that it visits.
#pragma once
#include "kernels/walk.h"
#include "support/base.h"

typedef struct {
    _Alignas(64) int64_t *halves;
    int32_t *touched; // room for as many as there are nodes
    int64_t touched_count, steps;
    int32_t nodes;
    bool dirty;
} swr_tally;

// Before each stretch of a swarm. A zeroed tally is new.
swr_status swr_tally_open(swr_tally *tally, int32_t nodes, const swr_walk *walk, swr_error *error);
// After each stretch. At the swarm's end, it moves what is in the tallies to `deposits`.
swr_status swr_tallies_collect(swr_tally *tallies, int count, const swr_walk *walk, int threads,
                               swr_deposits *deposits, swr_error *error);
void swr_tally_free(swr_tally *tally);

ALWAYS_INLINE int64_t swr_add_to(int64_t *place, int64_t amount, bool shared) {
    return shared ? __atomic_fetch_add(place, amount, __ATOMIC_RELAXED) : (*place += amount) - amount;
}

// With `shared`, other threads use the tally too.
ALWAYS_INLINE void swr_tally_deposit(swr_tally *tally, const swr_walk *walk, const swr_particle *p,
                                     bool shared) {
    int half;
    int64_t amount = swr_particle_deposit(walk, p, &half), *halves = tally->halves + 2 * (int64_t)p->node;
    if (half == SWR_BOTH_HALVES) {
        swr_add_to(halves, amount /= 2, shared);
        half = 1;
    }
    int64_t before = swr_add_to(halves + half, amount, shared);
    if (!walk->sparse || before != 0 || amount == 0) return;
    int64_t place = swr_add_to(&tally->touched_count, 1, shared);
    if (place < tally->nodes) tally->touched[place] = p->node;
}

// The reference: one particle at a time.
swr_status swr_walk_serially(swr_tally *tally, const swr_walk_graph *graph, const swr_walk *walk,
                             swr_deposits *deposits, swr_error *error);
