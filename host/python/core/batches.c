// Many queries, given as the rows of a CSR matrix. Their results are objects, or the rows of another.
#include "host/python/core/core.h"

typedef struct {
    swr_solver *solver;
    swr_pagerank_options options;
    int64_t count;
    swr_distribution *teleports;
    py_call call;
} batch;

// A solver, its options, and the offsets, nodes and values of the queries; the last may be None.
static bool open_batch(py_loans *loans, PyObject *given, batch *b) {
    PyObject *capsule, *options, *arrays[3];
    const int64_t *offsets = NULL;
    const int32_t *nodes = NULL;
    const double *values = NULL;
    int64_t entries;
    b->options = (swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT;
    if (!PyArg_ParseTuple(given, "OO!(OOO)", &capsule, &PyDict_Type, &options, arrays, arrays + 1,
                          arrays + 2) ||
        !(b->solver = PyCapsule_GetPointer(capsule, PY_SOLVER)) ||
        !py_pagerank_options(loans, options, &b->options) ||
        !py_array(loans, arrays[0], &(int){8}, (const void **)&offsets, &b->count) ||
        !py_array(loans, arrays[1], &(int){4}, (const void **)&nodes, &entries) ||
        !py_array(loans, arrays[2], &(int){8}, (const void **)&values, &entries) || !offsets ||
        !(b->teleports = py_allocate(loans, --b->count, sizeof *b->teleports)))
        return false;
    for (int64_t i = 0; i < b->count; i++)
        b->teleports[i] = (swr_distribution){SWR_DISTRIBUTION_VALUES, offsets[i + 1] - offsets[i],
                                             nodes + offsets[i], values ? values + offsets[i] : NULL};
    b->options.progress = py_call_goes_on;
    b->options.user_data = &b->call;
    return true;
}

static swr_status run(batch *b, swr_batch_callback deliver, void *context, const swr_error *failure) {
    py_call_begin(&b->call);
    swr_status status =
        swr_pagerank_batch(b->solver, &b->options, b->count, b->teleports, deliver, context, &b->call.error);
    return failure->status == SWR_OK ? status : swr_error_forward(failure, &b->call.error);
}

// A ranking of a batch, kept until the interpreter can be had.
typedef struct {
    swr_ranking_summary summary;
    int64_t count;
    int32_t *nodes;
    double *scores;
} copy;

static swr_status make_copy(const swr_ranking *ranking, copy *c, swr_error *error) {
    const int32_t *nodes;
    const double *scores;
    *c = (copy){*swr_ranking_describe(ranking), swr_ranking_entries(ranking, &nodes, &scores)};
    NEW(c->scores, c->count);
    memcpy(c->scores, scores, 8 * (size_t)c->count);
    if (nodes) NEW(c->nodes, c->count);
    if (nodes) memcpy(c->nodes, nodes, 4 * (size_t)c->count);
    return SWR_OK;
}

typedef struct {
    copy *copies;
    swr_error error;
} collection;

static bool collect(int64_t index, const swr_ranking *ranking, void *context) {
    collection *c = context;
    return make_copy(ranking, &c->copies[index], &c->error) == SWR_OK;
}

PY_FUNCTION(batch) {
    PY_LOANS loans = {0};
    batch b = {0};
    collection c = {open_batch(&loans, arguments, &b) ? py_allocate(&loans, b.count, sizeof *c.copies)
                                                      : NULL};
    if (!c.copies) return NULL;
    swr_status status = run(&b, collect, &c, &c.error);
    PY_OWNED *results = py_call_end(&b.call, status) ? PyList_New(0) : NULL;
    for (const copy *own = c.copies; own < c.copies + b.count; own++) {
        PY_OWNED *result = results ? py_result(own->nodes, own->scores, own->count, &own->summary,
                                               swr_solver_describe(b.solver))
                                   : NULL;
        if (!result || PyList_Append(results, result) != 0) Py_CLEAR(results);
        free(own->nodes);
        free(own->scores);
    }
    return py_outcome(&b.call, status, results);
}

typedef struct {
    int32_t top, *lengths, *columns;
    double *values;
    int64_t used;
    swr_error error;
} rows;

static bool add_row(int64_t index, const swr_ranking *ranking, void *context) {
    rows *r = context;
    const int32_t *nodes;
    const double *scores;
    int64_t count = swr_ranking_entries(ranking, &nodes, &scores), first = r->used;
    bool cuts = r->top && count > r->top;
    if (cuts && swr_ranking_top(ranking, r->top, r->columns + first, NULL, &r->error) != SWR_OK) return false;
    for (int64_t i = 0; i < (cuts ? r->top : count); i++) {
        int32_t node = cuts ? r->columns[first + i] : nodes ? nodes[i] : (int32_t)i;
        r->columns[r->used] = node;
        r->values[r->used] = cuts ? swr_ranking_score(ranking, node) : scores[i];
        r->used += r->values[r->used] != 0;
    }
    r->lengths[index] = (int32_t)(r->used - first);
    return true;
}

// What `batch` takes; and room for the rows' lengths, and for the columns and values of as many entries as
// there could be. Returns how many there are.
PY_FUNCTION(batch_matrix) {
    PY_LOANS loans = {0};
    PyObject *given, *arrays[3];
    batch b = {0};
    rows r = {0};
    int64_t room;
    if (!PyArg_ParseTuple(arguments, "OOOO", &given, arrays, arrays + 1, arrays + 2) ||
        !open_batch(&loans, given, &b) ||
        !py_array(&loans, arrays[0], &(int){4}, (const void **)&r.lengths, &room) ||
        !py_array(&loans, arrays[1], &(int){4}, (const void **)&r.columns, &room) ||
        !py_array(&loans, arrays[2], &(int){8}, (const void **)&r.values, &room))
        return NULL;
    r.top = b.options.top;
    swr_status status = run(&b, add_row, &r, &r.error);
    PY_OWNED *used = py_call_end(&b.call, status) ? PyLong_FromLongLong(r.used) : NULL;
    return py_outcome(&b.call, status, used);
}
