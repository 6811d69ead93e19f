// Gives each node its slot. Rows of like length share a slice, so that it needs little padding; they are
// sorted only within a window, and stably, so that the graph keeps its locality.
#include "formats/layouts/building.h"

enum { CLASSES = 1024, NEAR_DEAL = 4 };
#define KNOB(name, value) (getenv(name) ? atof(getenv(name)) : (value))

// Exact for short rows, and within 7% for longer ones. The long rows have the class after the limit's.
static int length_class(int64_t length, int64_t long_limit) {
    if (length > long_limit) return MIN(length_class(long_limit, long_limit) + 1, CLASSES - 1);
    if (length < 256) return (int)length;
    int shift = swr_bit_length((uint64_t)length) - 5;
    return (int)MIN(256 + 16 * shift + (length >> shift), CLASSES - 1);
}

static int32_t node_at(const swr_layout_job *job, int64_t place) {
    return job->request.order ? job->request.order[place] : (int32_t)place;
}

// Rows of one slice cannot use each other's new scores under Gauss-Seidel. So the whole slices of a class are
// dealt out like cards, `deal` at a time, and neighbours land in different ones.
static void deal_out(int32_t *nodes, int64_t slices, int height, int64_t deal, int32_t *hand) {
    for (; slices > 1; slices -= deal, nodes += deal * height) {
        deal = MIN(deal, slices);
        memcpy(hand, nodes, (size_t)(deal * height) * sizeof *hand);
        for (int64_t slice = 0; slice < deal; slice++)
            for (int lane = 0; lane < height; lane++) nodes[slice * height + lane] = hand[lane * deal + slice];
    }
}

static void sort_window(const swr_layout_job *job, int64_t first, int64_t end) {
    enum { HAND = 4096 };
    const swr_matrix *matrix = job->matrix;
    int32_t cursors[CLASSES] = {0}, hand[HAND], at = (int32_t)first, *nodes = matrix->node_of_slot;
    int height = matrix->height, classes = length_class(INT64_MAX, matrix->long_limit) + 1;
    for (int64_t place = first; place < end; place++)
        cursors[length_class(swr_csr_length(job->in, node_at(job, place)), matrix->long_limit)]++;
    for (int rank = classes - 1; rank >= 0; rank--) {
        int32_t count = cursors[rank];
        cursors[rank] = at;
        at += count;
    }
    for (int64_t place = first; place < end; place++) {
        int32_t node = node_at(job, place);
        nodes[cursors[length_class(swr_csr_length(job->in, node), matrix->long_limit)]++] = node;
    }
    int64_t deal = KNOB("DEAL", job->request.far_lanes ? HAND / height : NEAR_DEAL);
    for (int rank = classes - 1; job->request.blocks && rank >= 0; first = cursors[rank--]) {
        int64_t start = swr_round_up(first, height);
        deal_out(nodes + start, (cursors[rank] - start) / height, height, deal, hand);
    }
}

typedef struct {
    const swr_layout_job *job;
    bool sorts;
} assignment;

static void assign_windows(void *context, int64_t first_window, int64_t end_window) {
    const assignment *a = context;
    const swr_matrix *matrix = a->job->matrix;
    for (int64_t window = first_window, size = a->job->request.window; window < end_window; window++) {
        int64_t first = window * size, end = MIN(first + size, matrix->rows);
        if (a->sorts) sort_window(a->job, first, end);
        for (int64_t slot = first; !a->sorts && slot < end; slot++)
            matrix->node_of_slot[slot] = node_at(a->job, slot);
        for (int64_t slot = first; slot < end; slot++)
            matrix->slot_of_node[matrix->node_of_slot[slot]] = (int32_t)slot;
    }
}

swr_status swr_assign_slots(swr_layout_job *job, bool sorts, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    if (!sorts && !job->request.order) return SWR_OK;
    NEW(matrix->slot_of_node, matrix->columns);
    NEW(matrix->node_of_slot, matrix->columns);
    for (int32_t node = matrix->rows; node < matrix->columns; node++)
        matrix->slot_of_node[node] = matrix->node_of_slot[node] = node;
    swr_run_ranges(job->threads, swr_divide_up(matrix->rows, job->request.window), assign_windows,
                   &(assignment){job, sorts});
    return SWR_OK;
}
