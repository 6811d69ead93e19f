#include "kernels/reference/ledger.h"

void swr_ledger_free(swr_ledger *ledger) {
    swr_free_pages(ledger->halves);
    free(ledger->touched);
    *ledger = (swr_ledger){0};
}

swr_status swr_ledger_open(swr_ledger *ledger, int32_t nodes, const swr_walk *walk, swr_error *error) {
    if (walk->begins && ledger->dirty) swr_ledger_free(ledger);
    if (!ledger->halves && !(ledger->halves = swr_allocate_pages(nodes, 2 * sizeof(int64_t), error)))
        return SWR_ERROR_MEMORY;
    if (walk->sparse && !ledger->touched) NEW(ledger->touched, nodes);
    if (walk->begins) ledger->touched_count = ledger->steps = 0;
    ledger->nodes = nodes;
    ledger->dirty = true;
    return SWR_OK;
}

static void move_node(swr_ledger *ledger, int64_t node, int64_t *halves) {
    for (int half = 0; half < 2; half++) {
        halves[half] += ledger->halves[2 * node + half];
        ledger->halves[2 * node + half] = 0;
    }
}

typedef struct {
    swr_ledger *ledgers;
    int count;
    int64_t *halves;
} collection;

static void collect_nodes(void *context, int64_t first, int64_t end) {
    const collection *c = context;
    for (int64_t node = first; node < end; node++) {
        int64_t halves[2] = {0};
        for (int i = 0; i < c->count; i++) move_node(&c->ledgers[i], node, halves);
        memcpy(c->halves + 2 * node, halves, sizeof halves);
    }
}

swr_status swr_ledgers_collect(swr_ledger *ledgers, int count, const swr_walk *walk, int threads,
                               swr_deposits *deposits, swr_error *error) {
    bool listed = walk->sparse;
    *deposits = (swr_deposits){0};
    for (int i = 0; i < count; i++) {
        deposits->steps += ledgers[i].steps;
        deposits->count += ledgers[i].touched_count;
        listed &= ledgers[i].touched_count <= ledgers[i].nodes;
    }
    if (!walk->ends) return SWR_OK;
    if (!listed) deposits->count = ledgers->nodes;
    NEW(deposits->halves, 2 * deposits->count);
    if (listed) NEW(deposits->nodes, deposits->count);
    for (int64_t i = 0, at = 0; listed && i < count; i++)
        for (int64_t j = 0; j < ledgers[i].touched_count; j++, at++) {
            deposits->halves[2 * at] = deposits->halves[2 * at + 1] = 0;
            move_node(&ledgers[i], deposits->nodes[at] = ledgers[i].touched[j], deposits->halves + 2 * at);
        }
    if (!listed)
        swr_run_ranges(swr_threads_for(deposits->count, threads), deposits->count, collect_nodes,
                       &(collection){ledgers, count, deposits->halves});
    for (int i = 0; i < count; i++) ledgers[i].dirty = false;
    return SWR_OK;
}

swr_status swr_walk_serially(swr_ledger *ledger, const swr_walk_graph *graph, const swr_walk *walk,
                             swr_deposits *deposits, swr_error *error) {
    TRY(swr_ledger_open(ledger, graph->nodes, walk, error));
    for (int64_t number = walk->first; number < walk->end; number++) {
        swr_particle p = swr_particle_birth(walk, graph->nodes, number);
        do {
            swr_particle_arrive(graph, &p);
            swr_ledger_deposit(ledger, walk, &p, false);
            ledger->steps++;
        } while (swr_particle_leave(walk, graph, &p));
    }
    return swr_ledgers_collect(ledger, 1, walk, 1, deposits, error);
}
