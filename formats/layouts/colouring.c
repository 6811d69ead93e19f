#include "formats/layouts/colouring.h"

#include "support/machine.h"

// A colour is a bit. The last is for whatever fits no other, and is swept by one thread.
enum { LAST = SWR_MOST_COLOURS - 1 };

typedef struct {
    const swr_csr *in;
    uint8_t *colours;
    int shares;
} painter;

static uint8_t first_free(unsigned taken) { return (uint8_t)MIN(~taken & (taken + 1), 1u << LAST); }

// Greedily, in order. A node with a neighbour in an earlier share is left for later.
static swr_status paint_share(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const painter p = *(const painter *)context;
    const swr_csr in = *p.in;
    int32_t first = (int32_t)swr_share_start(in.rows, share, p.shares),
            end = (int32_t)swr_share_start(in.rows, share + 1, p.shares);
    for (int32_t node = first; node < end; node++) {
        unsigned taken = 0;
        bool waits = false;
        for (int64_t at = in.offsets[node]; at < in.offsets[node + 1]; at++) {
            int32_t other = in.columns[at];
            waits |= other < first;
            taken |= p.colours[other >= first && other < end ? other : node];
        }
        p.colours[node] = waits ? 0 : first_free(taken);
    }
    return SWR_OK;
}

static swr_status paint(const swr_csr *in, int threads, uint8_t *colours, swr_error *error) {
    painter p = {in, colours, swr_threads_for(swr_csr_entries(in), threads)};
    TRY(swr_run_tasks(p.shares, p.shares, paint_share, &p, error));
    for (uint8_t *own = colours; (own = memchr(own, 0, (size_t)(colours + in->rows - own)));) {
        unsigned taken = 0;
        for (int64_t at = in->offsets[own - colours]; at < in->offsets[own - colours + 1]; at++)
            taken |= colours[in->columns[at]];
        *own = first_free(taken);
    }
    return SWR_OK;
}

// A colour is whole windows, so a few nodes of each colour go to the last. They are taken from all over the
// graph, so that they are seldom neighbours.
static void trim_to_windows(uint8_t *colours, int32_t nodes, int64_t window, int32_t *counts) {
    for (int colour = 0; colour < LAST; colour++) {
        int64_t moves = counts[colour] % window;
        counts[colour] -= (int32_t)moves;
        for (int64_t i = 0; i < moves; i++) {
            int64_t start = swr_share_start(nodes, i * SWR_MOST_COLOURS + colour, moves * SWR_MOST_COLOURS);
            uint8_t *found = memchr(colours + start, 1 << colour, (size_t)(nodes - start));
            *(found ? found : (uint8_t *)memchr(colours, 1 << colour, (size_t)start)) = 1 << LAST;
        }
    }
}

swr_status swr_order_by_colour(const swr_csr *in, swr_matrix_request *request, int32_t **order,
                               swr_error *error) {
    SCOPED int32_t *before = TAKE(*order);
    SCOPED uint8_t *colours = NULL;
    NEW_ZEROED(colours, in->rows);
    NEW(*order, in->rows);
    TRY(paint(in, request->threads, colours, error));
    int32_t counts[SWR_MOST_COLOURS] = {0}, cursors[SWR_MOST_COLOURS], *sorted = *order;
    for (int32_t node = 0; node < in->rows; node++) counts[__builtin_ctz(colours[node])]++;
    trim_to_windows(colours, in->rows, request->window, counts);
    for (int32_t colour = 0, at = 0; colour <= LAST; at += counts[colour++]) {
        cursors[colour] = at;
        if (counts[colour] || colour == LAST) request->colour_rows[request->colours++] = at;
    }
    for (int32_t place = 0; place < in->rows; place++) {
        int32_t node = before ? before[place] : place;
        sorted[cursors[__builtin_ctz(colours[node])]++] = node;
    }
    return SWR_OK;
}
