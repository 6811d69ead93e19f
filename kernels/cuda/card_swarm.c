// The swarm's memory on a card. The out-arcs are made there, or go up once; the energies stay there, zeroed,
// between swarms.
#include "kernels/cuda/card.h"

// A stable sort of the entries by their columns.
swr_status swr_card_transpose(swr_device *device, const swr_csr *in, bool for_walks, swr_csr *out,
                              swr_error *error) {
    swr_card *card = (swr_card *)device;
    int64_t arcs = swr_csr_entries(in), offset_bytes = 8 * ((int64_t)in->rows + 1);
    if (arcs == 0 || arcs > INT32_MAX || card->walk.graph.offsets ||
        arcs * (in->weights ? 33 : 17) + 2 * offset_bytes + (1 << 16) > device->spare_bytes)
        return SWR_OK;
    ON_CARD(card->number);
    PHASE("transpose");
    swr_gpu_sorting sorting = {0};
    swr_gpu_transposing t = {in->rows, (int32_t)arcs};
    swr_grid grid = swr_card_grid(card, arcs);
    TRY(swr_card_sorting(card, t.arcs, &sorting, error));
    TRY(swr_card_send(card, sorting.keys[0], in->columns, 4 * arcs, error));
    CUDA(swr_launch_numbering(grid, sorting.items[0], t.arcs));
    CUDA(swr_launch_sort(grid.stream, &sorting, t.arcs, swr_bit_length((uint64_t)in->rows)));
    t.columns = sorting.keys[0];
    t.entries = TAKE(sorting.items[0]);
    TRY(swr_card_memory(card, offset_bytes, in->offsets, &t.in_offsets, error));
    TRY(swr_card_memory(card, offset_bytes, NULL, &t.offsets, error));
    if (in->weights) {
        TRY(swr_card_memory(card, 8 * arcs, in->weights, &t.in_weights, error));
        TRY(swr_card_memory(card, 8 * arcs, NULL, &t.weights, error));
        NEW(out->weights, arcs);
    }
    CUDA(swr_launch_transpose(grid, &t));
    out->rows = in->rows;
    NEW(out->offsets, (int64_t)in->rows + 1);
    NEW(out->columns, arcs);
    TRY(swr_card_read(card, out->offsets, t.offsets, offset_bytes, error));
    TRY(swr_card_receive(card, out->columns, t.entries, 4 * arcs, error));
    if (in->weights) TRY(swr_card_receive(card, out->weights, t.weights, 8 * arcs, error));
    if (for_walks)
        card->walk.graph = (swr_walk_graph){.offsets = TAKE(t.offsets), .targets = TAKE(t.entries)};
    const void *spent[] = {t.in_offsets, t.in_weights, t.weights, t.offsets, t.entries};
    for (int i = 0; i < COUNT_OF(spent); i++) swr_card_free(card, (void *)spent[i]);
    swr_card_free_sorting(card, &sorting);
    return SWR_OK;
}

static swr_status upload_graph(swr_card *card, const swr_walk_graph *graph, swr_error *error) {
    swr_gpu_walk *w = &card->walk;
    int64_t nodes = graph->nodes;
    if (w->graph.nodes) return SWR_OK;
    PHASE("upload out-arcs");
    TRY(swr_card_require(card,
                         28 * nodes + ((graph->aliases ? 8 : 0) + (w->graph.targets ? 0 : 4)) * graph->arcs,
                         "a swarm needs all out-arcs on the card, so use `backend=openmp`", error));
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

typedef struct {
    void *pointer; // to the pointer to it, which may be NULL
    int64_t bytes;
} table;

// Points at the tables' places on the card instead, and with `copies` fills those.
static swr_status place_tables(swr_card *card, const table *tables, int count, bool copies,
                               swr_error *error) {
    for (int i = 0; i < count; i++) {
        const void *host;
        swr_buffer *buffer = &card->walk_tables[i];
        memcpy(&host, tables[i].pointer, sizeof host);
        if (!host) continue;
        TRY(swr_card_reserve(card, buffer, tables[i].bytes, error));
        if (copies) TRY(swr_card_send(card, buffer->data, host, tables[i].bytes, error));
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
        TRY(swr_card_read(card, deposits->halves, w->halves, 16 * deposits->count, error));
        CUDA(cudaMemsetAsync(w->halves, 0, 16 * (size_t)deposits->count, card->grid.stream));
        return SWR_OK;
    }
    NEW(deposits->nodes, touched);
    TRY(swr_card_reserve(card, &card->scratch, 16 * touched, error));
    CUDA(swr_launch_collect(swr_card_grid(card, 2 * touched), w, touched, card->scratch.data));
    TRY(swr_card_read(card, deposits->nodes, w->touched, 4 * touched, error));
    return swr_card_read(card, deposits->halves, card->scratch.data, 16 * touched, error);
}

swr_status swr_card_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                         swr_deposits *deposits, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_walk *w = &card->walk;
    struct swr_walk_counters counters;
    ON_CARD(card->number);
    TRY(upload_graph(card, graph, error));
    PHASE("walk");
    w->walk = *walk;
    const table tables[] = {{&w->walk.homes.ends, 8 * walk->homes.count},
                            {&w->walk.homes.nodes, 4 * walk->homes.count},
                            {&w->walk.jumps.ends, 8 * walk->jumps.count},
                            {&w->walk.jumps.nodes, 4 * walk->jumps.count},
                            {&w->walk.kinds, (int64_t)sizeof *walk->kinds * walk->homes.count}};
    TRY(place_tables(card, tables, COUNT_OF(tables), walk->begins, error));
    if (walk->begins && !card->walk_is_clean)
        CUDA(cudaMemsetAsync(w->halves, 0, 16 * (size_t)graph->nodes, card->grid.stream));
    card->walk_is_clean = false;
    CUDA(cudaMemsetAsync(w->counters, 0, walk->begins ? sizeof counters : sizeof counters.claimed,
                         card->grid.stream));
    CUDA(swr_launch_walk(swr_card_grid(card, walk->end - walk->first), w));
    TRY(swr_card_read(card, &counters, w->counters, sizeof counters, error));
    deposits->steps = (int64_t)counters.steps;
    if (!walk->ends) return SWR_OK;
    TRY(collect(card, (int64_t)counters.touched, deposits, error));
    card->walk_is_clean = true;
    return SWR_OK;
}

swr_status swr_card_trace(swr_device *device, const swr_walk_graph *graph, const swr_trails *trails,
                          UNUSED int threads, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_trails t = *trails;
    int64_t particles = (int64_t)t.queries * t.particles,
            bytes = 4 * (int64_t)t.queries * t.starts[t.generations];
    const table tables[] = {{&t.starts, 4 * ((int64_t)t.generations + 1)},
                            {&t.homes, 4 * particles},
                            {&t.jumps.ends, 8 * t.jumps.count},
                            {&t.jumps.nodes, 4 * t.jumps.count}};
    ON_CARD(card->number);
    TRY(upload_graph(card, graph, error));
    PHASE("trace");
    TRY(place_tables(card, tables, COUNT_OF(tables), true, error));
    TRY(swr_card_reserve(card, &card->scratch, bytes, error));
    t.visits = card->scratch.data;
    CUDA(swr_launch_trace(swr_card_grid(card, particles), &card->walk.graph, &t));
    return swr_card_receive(card, trails->visits, t.visits, bytes, error);
}
