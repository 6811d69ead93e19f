// The swarm's memory on a card. The out-arcs go up once; the energies stay there, zeroed, between swarms.
#include "kernels/cuda/card.h"

static swr_status upload_graph(swr_card *card, const swr_walk_graph *graph, swr_error *error) {
    swr_gpu_walk *w = &card->walk;
    int64_t nodes = graph->nodes;
    if (w->graph.nodes) return SWR_OK;
    PHASE("upload out-arcs");
    TRY(swr_card_require(card, 28 * nodes + (graph->aliases ? 12 : 4) * graph->arcs,
                         "a swarm needs all out-arcs on the card, so use --backend openmp", error));
    if (!w->graph.offsets)
        TRY(swr_card_memory(card, 8 * (nodes + 1), graph->offsets, &w->graph.offsets, error));
    if (!w->graph.targets)
        TRY(swr_card_memory(card, 4 * graph->arcs, graph->targets, &w->graph.targets, error));
    if (graph->aliases && !w->graph.aliases)
        TRY(swr_card_memory(card, 8 * graph->arcs, graph->aliases, &w->graph.aliases, error));
    if (!w->halves) TRY(swr_card_memory(card, 16 * nodes, NULL, &w->halves, error));
    if (!w->touched) TRY(swr_card_memory(card, 4 * nodes, NULL, &w->touched, error));
    TRY(swr_card_memory(card, sizeof *w->counters, NULL, &w->counters, error));
    w->graph.nodes = graph->nodes;
    card->walk_is_clean = true;
    return SWR_OK;
}

// Points the walk at its tables on the card, and copies them there if the swarm is new.
static swr_status place_tables(swr_card *card, swr_walk *walk, swr_error *error) {
    const struct {
        void *pointer;
        int64_t bytes;
    } tables[] = {{&walk->homes.ends, 8 * walk->homes.count},
                  {&walk->homes.nodes, 4 * walk->homes.count},
                  {&walk->jumps.ends, 8 * walk->jumps.count},
                  {&walk->jumps.nodes, 4 * walk->jumps.count},
                  {&walk->kinds, (int64_t)sizeof *walk->kinds * walk->homes.count}};
    for (int i = 0; i < COUNT_OF(tables); i++) {
        const void *host;
        swr_buffer *buffer = &card->walk_tables[i];
        memcpy(&host, tables[i].pointer, sizeof host);
        if (!host) continue;
        TRY(swr_card_reserve(card, buffer, tables[i].bytes, error));
        if (walk->begins)
            CUDA(cudaMemcpyAsync(buffer->data, host, (size_t)tables[i].bytes, cudaMemcpyHostToDevice,
                                 card->grid.stream));
        memcpy(tables[i].pointer, &buffer->data, sizeof buffer->data);
    }
    return SWR_OK;
}

static swr_status collect(swr_card *card, int64_t touched, swr_deposits *deposits, swr_error *error) {
    swr_gpu_walk *w = &card->walk;
    bool listed = w->walk.sparse && touched <= w->graph.nodes;
    deposits->count = listed ? touched : w->graph.nodes;
    NEW(deposits->halves, 2 * deposits->count);
    if (!listed) {
        TRY(swr_card_fetch(card, deposits->halves, w->halves, 16 * deposits->count, error));
        CUDA(cudaMemsetAsync(w->halves, 0, 16 * (size_t)deposits->count, card->grid.stream));
        return SWR_OK;
    }
    NEW(deposits->nodes, touched);
    TRY(swr_card_reserve(card, &card->scratch, 16 * touched, error));
    CUDA(swr_launch_collect(swr_card_grid(card, 2 * touched), w, touched, card->scratch.data));
    TRY(swr_card_fetch(card, deposits->nodes, w->touched, 4 * touched, error));
    return swr_card_fetch(card, deposits->halves, card->scratch.data, 16 * touched, error);
}

swr_status swr_card_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                         swr_deposits *deposits, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_walk *w = &card->walk;
    struct swr_walk_counters counters;
    CUDA(cudaSetDevice(card->number));
    TRY(upload_graph(card, graph, error));
    PHASE("walk");
    w->walk = *walk;
    TRY(place_tables(card, &w->walk, error));
    if (walk->begins && !card->walk_is_clean)
        CUDA(cudaMemsetAsync(w->halves, 0, 16 * (size_t)graph->nodes, card->grid.stream));
    card->walk_is_clean = false;
    CUDA(cudaMemsetAsync(w->counters, 0, walk->begins ? sizeof counters : sizeof counters.born,
                         card->grid.stream));
    CUDA(swr_launch_walk(swr_card_grid(card, walk->end - walk->first), w));
    TRY(swr_card_fetch(card, &counters, w->counters, sizeof counters, error));
    deposits->steps = (int64_t)counters.steps;
    if (!walk->ends) return SWR_OK;
    TRY(collect(card, (int64_t)counters.touched, deposits, error));
    card->walk_is_clean = true;
    return SWR_OK;
}
