// Each order is a stable counting sort, so nodes of one class keep the graph's own locality.
#include "formats/layouts/order.h"

enum { DEGREE_CLASSES = 1024, MIDDLE_CLASS = DEGREE_CLASSES / 2 };

typedef struct {
    const swr_graph *graph;
    uint32_t least_id;
    int shift;
} classes;

ALWAYS_INLINE swr_status sort_nodes(classes c, int64_t count, int64_t (*class_of)(classes c, int32_t node),
                                    int32_t **order, swr_error *error) {
    int32_t nodes = c.graph->in.rows;
    SCOPED int32_t *cursors = NULL;
    NEW_ZEROED(cursors, count + 1);
    NEW(*order, nodes);
    int32_t *sorted = *order;
    for (int32_t node = 0; node < nodes; node++) cursors[class_of(c, node) + 1]++;
    for (int64_t i = 0; i < count; i++) cursors[i + 1] += cursors[i];
    for (int32_t node = 0; node < nodes; node++) sorted[cursors[class_of(c, node)]++] = node;
    return SWR_OK;
}

static int64_t id_class(classes c, int32_t node) {
    return (c.graph->names.numbers[node] - c.least_id) >> c.shift;
}

swr_status swr_order_by_id(const swr_graph *graph, int32_t **order, swr_error *error) {
    classes c = {graph, UINT32_MAX};
    uint32_t largest = 0;
    for (int32_t node = 0; node < graph->in.rows; node++) {
        c.least_id = MIN(c.least_id, graph->names.numbers[node]);
        largest = MAX(largest, graph->names.numbers[node]);
    }
    while ((largest - c.least_id) >> c.shift > 2 * (int64_t)graph->in.rows) c.shift++;
    return sort_nodes(c, (int64_t)((largest - c.least_id) >> c.shift) + 1, id_class, order, error);
}

static int64_t degree_class(classes c, int32_t node) {
    uint64_t bits;
    memcpy(&bits, &c.graph->out_weight[node], sizeof bits);
    if (c.graph->out_weight[node] == 0) return DEGREE_CLASSES - 1 - (swr_csr_length(&c.graph->in, node) > 0);
    int64_t exponent = (int64_t)(bits >> 52) - 1023;
    return MIN(MAX(MIDDLE_CLASS - exponent, 0), DEGREE_CLASSES - 3);
}

swr_status swr_order_by_out_degree(const swr_graph *graph, int32_t **order, swr_error *error) {
    return sort_nodes((classes){graph}, DEGREE_CLASSES, degree_class, order, error);
}

swr_status swr_reverse_order(const swr_graph *graph, int32_t **order, swr_error *error) {
    SCOPED int32_t *forward = TAKE(*order);
    int32_t nodes = graph->in.rows;
    NEW(*order, nodes);
    for (int32_t place = 0; place < nodes; place++)
        (*order)[nodes - 1 - place] = forward ? forward[place] : place;
    return SWR_OK;
}
