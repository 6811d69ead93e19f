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
    int64_t dense_count = listed ? 0 : deposits->count;
#pragma omp parallel for num_threads(swr_threads_for(dense_count, threads))
    for (int64_t node = 0; node < dense_count; node++) {
        int64_t halves[2] = {0};
        for (int i = 0; i < count; i++) move_node(&ledgers[i], node, halves);
        memcpy(deposits->halves + 2 * node, halves, sizeof halves);
    }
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
