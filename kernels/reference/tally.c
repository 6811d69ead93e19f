#include "kernels/reference/tally.h"

void swr_tally_free(swr_tally *tally) {
    swr_free_pages(tally->halves);
    free(tally->touched);
    *tally = (swr_tally){0};
}

swr_status swr_tally_open(swr_tally *tally, int32_t nodes, const swr_walk *walk, swr_error *error) {
    if (walk->begins && tally->dirty) swr_tally_free(tally);
    if (!tally->halves && !(tally->halves = swr_allocate_pages(nodes, 2 * sizeof(int64_t), error)))
        return SWR_ERROR_MEMORY;
    if (walk->sparse && !tally->touched) NEW(tally->touched, nodes);
    if (walk->begins) tally->touched_count = tally->steps = 0;
    tally->nodes = nodes;
    tally->dirty = true;
    return SWR_OK;
}

static void move_node(swr_tally *tally, int64_t node, int64_t *halves) {
    for (int half = 0; half < 2; half++) {
        halves[half] += tally->halves[2 * node + half];
        tally->halves[2 * node + half] = 0;
    }
}

typedef struct {
    swr_tally *tallies;
    int count;
    int64_t *halves;
} collection;

static void collect_nodes(void *context, int64_t first, int64_t end) {
    const collection *c = context;
    for (int64_t node = first; node < end; node++) {
        int64_t halves[2] = {0};
        for (int i = 0; i < c->count; i++) move_node(&c->tallies[i], node, halves);
        memcpy(c->halves + 2 * node, halves, sizeof halves);
    }
}

swr_status swr_tallies_collect(swr_tally *tallies, int count, const swr_walk *walk, int threads,
                               swr_deposits *deposits, swr_error *error) {
    bool listed = walk->sparse;
    *deposits = (swr_deposits){0};
    for (int i = 0; i < count; i++) {
        deposits->steps += tallies[i].steps;
        deposits->count += tallies[i].touched_count;
        listed &= tallies[i].touched_count <= tallies[i].nodes;
    }
    if (!walk->ends) return SWR_OK;
    if (!listed) deposits->count = tallies->nodes;
    NEW(deposits->halves, 2 * deposits->count);
    if (listed) NEW(deposits->nodes, deposits->count);
    for (int64_t i = 0, at = 0; listed && i < count; i++)
        for (int64_t j = 0; j < tallies[i].touched_count; j++, at++) {
            deposits->halves[2 * at] = deposits->halves[2 * at + 1] = 0;
            move_node(&tallies[i], deposits->nodes[at] = tallies[i].touched[j], deposits->halves + 2 * at);
        }
    if (!listed)
        swr_run_ranges(swr_threads_for(deposits->count, threads), deposits->count, collect_nodes,
                       &(collection){tallies, count, deposits->halves});
    for (int i = 0; i < count; i++) tallies[i].dirty = false;
    return SWR_OK;
}

swr_status swr_walk_serially(swr_tally *tally, const swr_walk_graph *graph, const swr_walk *walk,
                             swr_deposits *deposits, swr_error *error) {
    TRY(swr_tally_open(tally, graph->nodes, walk, error));
    for (int64_t number = walk->first; number < walk->end; number++) {
        swr_particle p = swr_particle_birth(walk, graph->nodes, number);
        do {
            swr_particle_arrive(graph, &p);
            swr_tally_deposit(tally, walk, &p, false);
            tally->steps++;
        } while (swr_particle_leave(walk, graph, &p));
    }
    return swr_tallies_collect(tally, 1, walk, 1, deposits, error);
}
