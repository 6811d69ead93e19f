#include "host/solver/core.h"

void swr_core_free(swr_core *core) {
    swr_solver_destroy(core->solver);
    swr_graph_destroy(core->graph);
    swr_components_free(&core->components);
    *core = (swr_core){0};
}

// Appends the arcs into `node` that come from the core. It may write one entry too many.
static int64_t copy_arcs(const swr_csr *in, int32_t node, const int32_t *numbers, swr_csr *own,
                         int64_t used) {
    for (int64_t at = in->offsets[node], end = in->offsets[node + 1]; at < end; at++) {
        int32_t number = own->columns[used] = numbers[in->columns[at]] - 1;
        if (in->weights) own->weights[used] = in->weights[at];
        used += number >= 0;
    }
    return used;
}

swr_status swr_core_extract(const swr_graph *graph, swr_core *core, swr_error *error) {
    const swr_csr *in = &graph->in;
    int32_t *order = core->components.order, *members = order + core->span.first,
            size = core->span.end - core->span.first;
    SCOPED int32_t *numbers = NULL; // in the core, from 1
    NEW_ZEROED(numbers, in->rows);
    for (int32_t i = 0; i < size; i++) numbers[members[i]] = 1;
    for (int32_t node = 0, count = 0; node < in->rows; node++)
        if (numbers[node]) members[(numbers[node] = ++count) - 1] = node;
    NEW_ZEROED(core->graph, 1);
    swr_csr *own = &core->graph->in;
    int64_t room = 1, used = 0;
    for (int32_t i = 0; i < size; i++)
        room += in->weights ? swr_csr_length(in, members[i]) + 1 : (int64_t)graph->out_weight[members[i]];
    own->rows = size + 1;
    NEW(own->offsets, size + 2);
    NEW(own->columns, room);
    if (in->weights) NEW(own->weights, room);
    SCOPED double *leaving = NULL;
    NEW_ZEROED(leaving, size + 1);
    for (int32_t i = 0; i < size; i++) used = copy_arcs(in, members[i], numbers, own, own->offsets[i] = used);
    own->offsets[size] = used;
    for (int32_t place = core->span.end; place < in->rows; place++)
        for (int64_t at = in->offsets[order[place]]; at < in->offsets[order[place] + 1]; at++)
            leaving[numbers[in->columns[at]]] += swr_csr_weight(in, at);
    for (int32_t i = 0; i < size; i++)
        for (int64_t copies = in->weights ? leaving[i + 1] > 0 : (int64_t)leaving[i + 1]; copies; copies--) {
            if (in->weights) own->weights[used] = leaving[i + 1];
            own->columns[used++] = i;
        }
    own->offsets[size + 1] = used;
    NEW_ZEROED(core->graph->out_weight, size + 1);
    for (int32_t i = 0; i < size; i++) core->graph->out_weight[i] = graph->out_weight[members[i]];
    return swr_graph_summarise(core->graph, error);
}
