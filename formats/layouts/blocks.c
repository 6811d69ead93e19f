// Cuts the rows into colours of blocks with equal work. About one arc in `colours` then sees an old score
// under Gauss-Seidel, however many threads there are.
#include "formats/layouts/building.h"

// A block must be worth handing out, and small enough to stream.
enum { ROW_COST = 4, LEAST_COST = 1 << 13, AMPLE_COST = 1 << 16, MOST_COST = 1 << 17, FEWEST_PHASES = 8 };
// Each cut makes some arcs see old scores. With blocks that could stream, linux-symbols takes 38 sweeps
// for 31.
enum { MOST_RESIDENT_COST = 1 << 20 };

// The work in all groups before this one.
static int64_t cost_before(const swr_matrix *matrix, int64_t group) {
    int64_t row = swr_group_row(matrix, group),
            cost = ROW_COST * row + matrix->offsets[group * MAX(matrix->tiles_across, 1)];
    int64_t long_rows = matrix->kind == SWR_LAYOUT_CSR ? 0 : swr_first_long_row(matrix, row);
    return long_rows ? cost + matrix->long_rows[long_rows - 1].end - matrix->long_rows[0].begin : cost;
}

// The first multiple of `step` groups that has `cost` before it.
static int64_t group_at_cost(const swr_matrix *matrix, int64_t step, int64_t cost) {
    int64_t low = 0;
    for (int64_t high = swr_divide_up(matrix->groups, step); low < high;) {
        int64_t middle = (low + high) / 2;
        if (cost_before(matrix, middle * step) < cost)
            low = middle + 1;
        else
            high = middle;
    }
    return MIN(low * step, matrix->groups);
}

// The rows of a window are shuffled, so a cut through one would part many neighbours. It is avoided unless
// that leaves the blocks too uneven.
static int64_t cut_at_cost(const swr_layout_job *job, int64_t cost, int64_t slack) {
    const swr_matrix *matrix = job->matrix;
    if (matrix->kind == SWR_LAYOUT_CSR) return group_at_cost(matrix, job->request.height, cost);
    int64_t step = MAX(job->request.window / matrix->height, 1), after = group_at_cost(matrix, step, cost),
            before = MAX(after - 1, 0) / step * step;
    int64_t over = cost_before(matrix, after) - cost, under = cost - cost_before(matrix, before);
    return MIN(over, under) > slack ? group_at_cost(matrix, 1, cost) : over < under ? after : before;
}

static int64_t cut_given_colour(const swr_layout_job *job, int64_t colour, int64_t block) {
    const swr_matrix *matrix = job->matrix;
    int64_t first = job->request.colour_rows[colour] / matrix->height;
    if (block == 0) return first;
    if (colour + 1 == job->request.colours) return matrix->groups;
    int64_t before = cost_before(matrix, first),
            cost = cost_before(matrix, job->request.colour_rows[colour + 1] / matrix->height) - before;
    return group_at_cost(matrix, 1, before + swr_share_start(cost, block, matrix->blocks.width));
}

swr_status swr_cut_blocks(const swr_layout_job *job, swr_error *error) {
    swr_matrix *matrix = job->matrix;
    swr_blocks *b = &matrix->blocks;
    if (!job->request.blocks) return SWR_OK;
    bool tiles = matrix->kind == SWR_LAYOUT_TILES;
    int64_t total = cost_before(matrix, matrix->groups),
            least = job->request.block_cost ? job->request.block_cost : LEAST_COST,
            wanted =
                tiles ? matrix->groups : swr_divide_up(total, job->in->file ? MOST_COST : MOST_RESIDENT_COST);
    // The even and the odd blocks of a colour are a phase each, and each has a block for every thread.
    int64_t phases = MIN(MAX(total / job->request.threads / AMPLE_COST, FEWEST_PHASES), 2 * FEWEST_PHASES);
    b->colours = job->request.colours ? job->request.colours : tiles ? FEWEST_PHASES : phases / 2;
    b->threads = (int)MAX(MIN(job->request.threads, total / b->colours / least / (tiles ? 1 : 2)), 1);
    b->width = b->threads == 1 && !tiles
                   ? 1
                   : swr_round_up(swr_divide_up(wanted, b->colours), b->threads * (tiles ? 1 : 2));
    if (b->width == 1 && !job->request.colours) b->colours = wanted;
    b->stale = (int64_t)1 << swr_bit_length((uint64_t)matrix->slots - 1);
    int64_t count = swr_block_count(matrix);
    NEW(b->groups, count + 1);
    for (int64_t block = 0; block < count; block++)
        b->groups[block] = job->request.colours ? cut_given_colour(job, block / b->width, block % b->width)
                           : tiles
                               ? swr_share_start(matrix->groups, block, count)
                               : cut_at_cost(job, swr_share_start(total, block, count), total / count / 8);
    b->groups[count] = matrix->groups;
    return SWR_OK;
}
