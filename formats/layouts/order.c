#include "formats/layouts/order.h"

// A stable counting sort, by as many leading bits as tell most ids apart.
swr_status swr_order_by_id(const swr_graph *graph, int32_t **order, swr_error *error) {
    const uint32_t *ids = graph->names.numbers;
    int32_t nodes = graph->in.rows;
    uint32_t least = UINT32_MAX, largest = 0;
    int shift = 0;
    for (int32_t node = 0; node < nodes; node++) {
        least = MIN(least, ids[node]);
        largest = MAX(largest, ids[node]);
    }
    while ((largest - least) >> shift > 2 * (int64_t)nodes) shift++;
    int64_t classes = (int64_t)((largest - least) >> shift) + 1;
    SCOPED int32_t *cursors = NULL;
    NEW_ZEROED(cursors, classes + 1);
    NEW(*order, nodes);
    int32_t *sorted = *order;
    for (int32_t node = 0; node < nodes; node++) cursors[((ids[node] - least) >> shift) + 1]++;
    for (int64_t i = 0; i < classes; i++) cursors[i + 1] += cursors[i];
    for (int32_t node = 0; node < nodes; node++) sorted[cursors[(ids[node] - least) >> shift]++] = node;
    return SWR_OK;
}

swr_status swr_reverse_order(const swr_graph *graph, int32_t **order, swr_error *error) {
    SCOPED int32_t *forward = TAKE(*order);
    int32_t nodes = graph->in.rows;
    NEW(*order, nodes);
    for (int32_t place = 0; place < nodes; place++)
        (*order)[nodes - 1 - place] = forward ? forward[place] : place;
    return SWR_OK;
}
