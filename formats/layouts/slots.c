// Gives each node its slot. Rows of like length share a slice, so that it needs little padding; they are
// sorted only within a window, and stably, so that the graph keeps its locality.
#include "formats/layouts/building.h"

enum { CLASSES = 1024, COLOURS = 8, COLOURED_WINDOW = 1024, COLOURED_LENGTH = 8 };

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

// Rows of one slice cannot use each other's new scores under Gauss-Seidel, and a few such pairs slow the
// whole iteration. So rows get colours that differ from their neighbours', and one length's rows are sorted
// by colour.
static void colour_window(const swr_layout_job *job, int64_t first, int64_t end, uint8_t *colours) {
    const int32_t *places = job->request.order ? job->matrix->slot_of_node : NULL,
                  *columns = job->in->columns;
    const int64_t *offsets = job->in->offsets;
    uint32_t count = (uint32_t)(end - first);
    // A bit for each colour. The last entry stands for all rows outside.
    memset(colours, 0, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        int32_t node = node_at(job, first + i);
        unsigned taken = 0;
        int64_t at = offsets[node], stop = offsets[node + 1];
        for (stop = stop - at > COLOURED_LENGTH ? at : stop; at < stop; at++)
            taken |= colours[MIN((uint32_t)((places ? places[columns[at]] : columns[at]) - first), count)];
        colours[i] = (uint8_t)(taken == UINT8_MAX ? 1u << i % COLOURS : ~taken & (taken + 1));
    }
}

static void sort_window(const swr_layout_job *job, int64_t first, int64_t end) {
    const swr_matrix *matrix = job->matrix;
    uint8_t colours[COLOURED_WINDOW + 1];
    bool coloured = job->request.blocks && !job->request.colours && end - first <= COLOURED_WINDOW;
    int shades = coloured ? COLOURS : 1, classes = (length_class(INT64_MAX, matrix->long_limit) + 1) * shades;
    int32_t cursors[CLASSES * COLOURS], at = (int32_t)first;
    memset(cursors, 0, (size_t)classes * sizeof *cursors);
    if (coloured) colour_window(job, first, end, colours);
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t place = first; place < end; place++) {
            int32_t node = node_at(job, place);
            int key = length_class(swr_csr_length(job->in, node), matrix->long_limit) * shades +
                      (coloured ? COLOURS - 1 - __builtin_ctz(colours[place - first]) : 0);
            if (pass) matrix->node_of_slot[cursors[key]] = node;
            cursors[key]++;
        }
        for (int key = classes - 1; !pass && key >= 0; key--) {
            int32_t count = cursors[key];
            cursors[key] = at;
            at += count;
        }
    }
}

static void sort_windows(void *context, int64_t first, int64_t end) {
    const swr_layout_job *job = context;
    for (int64_t size = job->request.window; first < end; first++)
        sort_window(job, first * size, MIN((first + 1) * size, job->matrix->rows));
}

static void invert(void *context, int64_t first, int64_t end) {
    const swr_matrix *matrix = context;
    for (int64_t slot = first; slot < end; slot++)
        matrix->slot_of_node[matrix->node_of_slot[slot]] = (int32_t)slot;
}

swr_status swr_assign_slots(swr_layout_job *job, bool sorts, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    if (!sorts && !job->request.order) return SWR_OK;
    NEW(matrix->slot_of_node, matrix->columns);
    NEW(matrix->node_of_slot, matrix->columns);
    for (int32_t node = matrix->rows; node < matrix->columns; node++)
        matrix->slot_of_node[node] = matrix->node_of_slot[node] = node;
    // Colouring a window needs to know who is in it.
    if (job->request.order && !job->request.colours) {
        memcpy(matrix->node_of_slot, job->request.order, (size_t)matrix->rows * sizeof *matrix->node_of_slot);
        swr_run_ranges(job->threads, matrix->rows, invert, matrix);
    }
    if (!sorts) return SWR_OK;
    swr_run_ranges(job->threads, swr_divide_up(matrix->rows, job->request.window), sort_windows, job);
    swr_run_ranges(job->threads, matrix->rows, invert, matrix);
    return SWR_OK;
}
