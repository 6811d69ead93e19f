// Tarjan's algorithm, with its own stack so that a long chain cannot overflow the real one.
#include "formats/graph/components.h"

typedef struct {
    int32_t node;
    int64_t arcs_before; // into the open nodes below it
} open_node;

typedef struct {
    uint32_t place; // among the open nodes, from 1
    int64_t next;
} frame;

void swr_components_free(swr_components *components) {
    free(components->order);
    free(components->cycles.items);
    *components = (swr_components){0};
}

swr_status swr_find_components(const swr_csr *in, int32_t small, int64_t most_arcs, swr_components *found,
                               swr_error *error) {
    // The lowest open place that a node is known to reach: 0 before its visit, UINT32_MAX once it is closed.
    SCOPED uint32_t *low = NULL;
    SCOPED int32_t *order = NULL;
    SCOPED LIST(open_node) open = {0};
    SCOPED LIST(frame) path = {0};
    NEW_ZEROED(low, in->rows);
    NEW(order, in->rows);
    const int32_t *columns = in->columns;
    int64_t open_arcs = 0;
    for (int32_t root = 0, closed = 0; root < in->rows; root++) {
        for (int32_t entering = low[root] ? -1 : root; entering >= 0 || path.count;) {
            if (entering >= 0) {
                PUSH(open, (open_node){entering, open_arcs});
                PUSH(path, (frame){low[entering] = (uint32_t)open.count, in->offsets[entering]});
                open_arcs += swr_csr_length(in, entering);
            }
            frame *top = &path.items[path.count - 1];
            int32_t node = open.items[top->place - 1].node;
            int64_t at = top->next, end = in->offsets[node + 1];
            uint32_t least = low[node];
            for (uint32_t next; at < end && (next = low[columns[at]]); at++) least = MIN(least, next);
            low[node] = least;
            top->next = at;
            int64_t arcs = open_arcs - open.items[least - 1].arcs_before;
            bool large = open.count - least >= small;
            if (large && arcs > most_arcs) return SWR_OK;
            if ((entering = at < end ? columns[at] : -1) >= 0) continue;
            path.count--;
            if (least != top->place) continue;
            if (large) most_arcs -= arcs;
            if (open.count > least)
                PUSH(found->cycles, (swr_component){closed, (int32_t)(closed + open.count - least + 1)});
            for (int64_t i = least - 1; i < open.count; i++)
                low[order[closed++] = open.items[i].node] = UINT32_MAX;
            open.count = least - 1;
            open_arcs -= arcs;
        }
    }
    found->order = TAKE(order);
    return SWR_OK;
}
