// Tarjan's algorithm, with its own stack so that a long chain cannot overflow the real one.
#include "formats/graph/components.h"

typedef struct {
    uint32_t place; // among the open nodes, from 1
    int64_t next;
} frame;

void swr_components_free(swr_components *components) {
    free(components->order);
    free(components->cycles.items);
    *components = (swr_components){0};
}

swr_status swr_find_components(const swr_csr *in, const double *out_weight, int32_t largest,
                               swr_components *found, swr_error *error) {
    // The lowest open place that a node is known to reach: 0 before its visit, UINT32_MAX once it is closed.
    SCOPED uint32_t *low = NULL;
    SCOPED int32_t *order = NULL;
    SCOPED LIST(int32_t) open = {0};
    SCOPED LIST(frame) path = {0};
    NEW_ZEROED(low, in->rows);
    NEW(order, in->rows);
    const int32_t *columns = in->columns;
    int32_t closed = 0, last = in->rows;
    for (int32_t root = 0; root < in->rows; root++) {
        // No search reaches a node that leads nowhere.
        if (out_weight[root] == 0) order[--last] = root;
        for (int32_t entering = low[root] || out_weight[root] == 0 ? -1 : root;
             entering >= 0 || path.count;) {
            if (entering >= 0) {
                PUSH(open, entering);
                PUSH(path, (frame){low[entering] = (uint32_t)open.count, in->offsets[entering]});
            }
            frame *top = &path.items[path.count - 1];
            int32_t node = open.items[top->place - 1];
            int64_t at = top->next, end = in->offsets[node + 1];
            uint32_t least = low[node];
            for (uint32_t next; at < end && (next = low[columns[at]]); at++) least = MIN(least, next);
            low[node] = least;
            top->next = at;
            if (open.count - least >= largest) return SWR_OK;
            if ((entering = at < end ? columns[at] : -1) >= 0) continue;
            path.count--;
            if (least != top->place) continue;
            if (open.count > least)
                PUSH(found->cycles, (swr_component){closed, (int32_t)(closed + open.count - least + 1)});
            for (int64_t i = least - 1; i < open.count; i++)
                low[order[closed++] = open.items[i]] = UINT32_MAX;
            open.count = least - 1;
        }
    }
    found->order = TAKE(order);
    return SWR_OK;
}
