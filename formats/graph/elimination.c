#include "formats/graph/elimination.h"

#include "support/threads.h"

enum { ROWS_A_TASK = 256 };

// Where a source stands in the row that last had it.
typedef struct {
    int32_t row, place;
} mark;

typedef struct {
    const swr_graph *graph;
    const swr_elimination *result;
    double damping;
    int32_t count; // of the kept nodes
    mark *marks;   // that many for each worker
    swr_csr *rows; // without columns, their entries are only counted
} job;

void swr_elimination_free(swr_elimination *e) {
    swr_graph_destroy(TAKE(e->graph));
    free(TAKE(e->numbers));
    free(TAKE(e->kept));
}

static void classify(void *context, int64_t first, int64_t end) {
    const job *j = context;
    for (int64_t node = first; node < end; node++)
        j->result->numbers[node] = -swr_can_eliminate(j->graph, node);
}

// Arcs from one source are merged. The row is made in `columns` and `weights`, unless those are NULL.
ALWAYS_INLINE int32_t merge_row(const job *j, int32_t row, mark *marks, int32_t *columns, double *weights) {
    const swr_csr in = j->graph->in;
    const int32_t *numbers = j->result->numbers;
    int32_t node = j->result->kept[row], length = 0;
    for (int64_t at = in.offsets[node]; at < in.offsets[node + 1]; at++) {
        int32_t from = in.columns[at];
        bool through = numbers[from] < 0;
        double weight = through ? j->damping : 1;
        for (int64_t arc = through ? in.offsets[from] : at, end = through ? in.offsets[from + 1] : at + 1;
             arc < end; arc++) {
            int32_t source = numbers[in.columns[arc]];
            mark *m = &marks[source];
            bool is_new = m->row != row;
            *m = (mark){row, is_new ? length : m->place};
            length += is_new;
            if (!columns) continue;
            columns[m->place] = source;
            weights[m->place] += weight;
        }
    }
    return length;
}

static swr_status merge_rows(void *context, int64_t task, int worker, UNUSED swr_error *error) {
    const job j = *(const job *)context;
    mark *marks = j.marks + (int64_t)worker * j.count;
    int64_t *offsets = j.rows->offsets;
    for (int64_t row = task * ROWS_A_TASK; row < MIN((task + 1) * ROWS_A_TASK, j.count); row++)
        if (j.rows->columns)
            merge_row(&j, (int32_t)row, marks, j.rows->columns + offsets[row],
                      memset(j.rows->weights + offsets[row], 0,
                             (size_t)swr_csr_length(j.rows, row) * sizeof(double)));
        else
            offsets[row + 1] = merge_row(&j, (int32_t)row, marks, NULL, NULL);
    return SWR_OK;
}

static swr_status merge_all(job *j, int threads, swr_error *error) {
    memset(j->marks, -1, (size_t)threads * (size_t)j->count * sizeof *j->marks);
    return swr_run_tasks(threads, swr_divide_up(j->count, ROWS_A_TASK), merge_rows, j, error);
}

static swr_status add_sink(const job *j, swr_graph *reduced, int threads, swr_error *error) {
    swr_csr *in = &reduced->in;
    int64_t at = in->offsets[j->count];
    NEW_ZEROED(reduced->out_weight, j->count + 1);
    TRY(swr_csr_column_sums(in, j->count, threads, reduced->out_weight, error));
    for (int32_t node = 0; node < j->count; node++) {
        in->columns[at] = node;
        in->weights[at] = j->graph->out_weight[j->result->kept[node]] - reduced->out_weight[node];
        if (in->weights[at] > 0) reduced->out_weight[node] += in->weights[at++];
    }
    in->offsets[reduced->names.count = ++in->rows] = at;
    return swr_graph_summarise(reduced, error);
}

swr_status swr_eliminate(const swr_graph *graph, double damping, int64_t most_arcs, int threads,
                         swr_elimination *result, swr_error *error) {
    SCOPED_GRAPH *reduced = NULL;
    SCOPED mark *marks = NULL;
    job j = {graph, result, damping};
    NEW(result->numbers, graph->in.rows);
    swr_run_ranges(threads, graph->in.rows, classify, &j);
    for (int32_t node = 0; node < graph->in.rows; node++)
        if (result->numbers[node] == 0) result->numbers[node] = j.count++;
    NEW(result->kept, j.count);
    for (int32_t node = 0; node < graph->in.rows; node++)
        if (result->numbers[node] >= 0) result->kept[result->numbers[node]] = node;

    NEW(marks, (int64_t)threads * j.count);
    NEW_ZEROED(reduced, 1);
    swr_csr *in = j.rows = &reduced->in;
    j.marks = marks;
    NEW_ZEROED(in->offsets, (int64_t)(in->rows = j.count) + 2);
    TRY(merge_all(&j, threads, error));
    for (int32_t row = 0; row < j.count; row++) in->offsets[row + 1] += in->offsets[row];
    int64_t arcs = in->offsets[j.count] + j.count;
    if (j.count == 0 || arcs > most_arcs) return SWR_OK;
    NEW(in->columns, arcs);
    NEW(in->weights, arcs);
    TRY(merge_all(&j, threads, error));
    TRY(add_sink(&j, reduced, threads, error));
    result->graph = TAKE(reduced);
    return SWR_OK;
}
