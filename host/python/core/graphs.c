// Making graphs, and getting their names back.
#include "host/python/core/core.h"

#include "support/span.h"

static void destroy_graph(PyObject *capsule) { swr_graph_destroy(PyCapsule_GetPointer(capsule, PY_GRAPH)); }

typedef struct {
    const char *const *paths;
    int64_t path_count;
    struct ArrowArrayStream *stream;
    swr_arrays arrays;
} source;

static PyObject *build(py_loans *loans, const source *s, PyObject *given) {
    py_call call;
    swr_graph *graph = NULL;
    swr_graph_options options = {sizeof options, .progress = py_call_goes_on, .user_data = &call};
    if (!py_graph_options(loans, given, &options)) return NULL;
    py_call_begin(&call);
    swr_status status = s->paths
                            ? swr_graph_read_parts(s->paths, s->path_count, &options, &graph, &call.error)
                        : s->stream ? swr_graph_from_arrow(s->stream, &options, &graph, &call.error)
                                    : swr_graph_from_arrays(&s->arrays, &options, &graph, &call.error);
    PyObject *capsule = py_call_end(&call, status) ? PyCapsule_New(graph, PY_GRAPH, destroy_graph) : NULL;
    if (!capsule) swr_graph_destroy(graph);
    return capsule;
}

PY_FUNCTION(read) {
    PY_LOANS loans = {0};
    PyObject *paths, *options;
    source s = {0};
    if (!PyArg_ParseTuple(arguments, "OO!", &paths, &PyDict_Type, &options) ||
        !py_texts(&loans, paths, &s.paths, &s.path_count))
        return NULL;
    return build(&loans, &s, options);
}

PyObject *py_graph_of_stream(py_loans *loans, struct ArrowArrayStream *stream, PyObject *options) {
    return stream ? build(loans, &(source){.stream = stream}, options) : NULL;
}

PY_FUNCTION(from_arrow) {
    PY_LOANS loans = {0};
    PyObject *capsule, *options;
    if (!PyArg_ParseTuple(arguments, "OO!", &capsule, &PyDict_Type, &options)) return NULL;
    return py_graph_of_stream(&loans, PyCapsule_GetPointer(capsule, PY_ARROW_STREAM), options);
}

PY_FUNCTION(from_arrays) {
    PY_LOANS loans = {0};
    PyObject *first, *second, *weights, *options;
    source s = {.arrays = SWR_ARRAYS_INIT};
    swr_arrays *a = &s.arrays;
    int kind, sizes[2] = {0};
    int64_t first_count = 0, weight_count = -1;
    if (!PyArg_ParseTuple(arguments, "iiOOOO!", &kind, &a->nodes, &first, &second, &weights, &PyDict_Type,
                          &options) ||
        !py_array(&loans, first, &sizes[0], &a->first, &first_count) ||
        !py_array(&loans, second, &sizes[1], &a->second, &a->arcs) ||
        !py_array(&loans, weights, &(int){8}, (const void **)&a->weights, &weight_count))
        return NULL;
    a->kind = (swr_arrays_kind)kind;
    a->wide_first = sizes[0] == 8;
    a->wide_second = sizes[1] == 8;
    if (first_count != (kind ? (int64_t)a->nodes + 1 : a->arcs) ||
        (weight_count >= 0 && weight_count != a->arcs))
        return PyErr_Format(PyExc_ValueError, "the graph's arrays differ in length");
    return build(&loans, &s, options);
}

// Of a graph; or of an updater, as it stands.
static const swr_graph *graph_in(PyObject *capsule) {
    return PyCapsule_IsValid(capsule, PY_UPDATER)
               ? swr_updater_view(PyCapsule_GetPointer(capsule, PY_UPDATER))
               : PyCapsule_GetPointer(capsule, PY_GRAPH);
}

PY_FUNCTION(describe) {
    PyObject *capsule;
    const swr_graph *graph = PyArg_ParseTuple(arguments, "O", &capsule) ? graph_in(capsule) : NULL;
    const swr_graph_summary *s = swr_graph_describe(graph);
    return s ? Py_BuildValue("iLiNNi(iii)", s->nodes, (long long)s->arcs, s->integer_ids,
                             py_message(s->first_arc), py_message(s->notes), s->weighted, s->from_column - 1,
                             s->to_column - 1, s->weight_column - 1)
             : NULL;
}

PY_FUNCTION(write) {
    PyObject *capsule;
    const char *path;
    py_call call;
    const swr_graph *graph = PyArg_ParseTuple(arguments, "Oy", &capsule, &path) ? graph_in(capsule) : NULL;
    if (!graph) return NULL;
    py_call_begin(&call);
    return py_call_end(&call, swr_graph_write(graph, path, NULL, &call.error)) ? Py_NewRef(Py_None) : NULL;
}

static swr_status join_names(const swr_graph *graph, char **joined, int64_t *used, swr_error *error) {
    int64_t capacity = 0;
    for (int32_t node = 0, count = swr_graph_describe(graph)->nodes; node < count; node++) {
        char buffer[SWR_NAME_BUFFER];
        swr_span name = swr_span_of(swr_graph_node_name(graph, node, buffer));
        RESERVE(*joined, capacity, *used + (int64_t)name.size + 1);
        memcpy(*joined + *used, name.data, name.size + 1);
        *used += (int64_t)name.size + 1;
    }
    return SWR_OK;
}

// All in one bytes object, each with a zero after it.
PY_FUNCTION(names) {
    PyObject *capsule;
    const swr_graph *graph = PyArg_ParseTuple(arguments, "O", &capsule) ? graph_in(capsule) : NULL;
    SCOPED char *joined = NULL;
    int64_t used = 0;
    py_call call;
    if (!graph) return NULL;
    py_call_begin(&call);
    return py_call_end(&call, join_names(graph, &joined, &used, &call.error))
               ? PyBytes_FromStringAndSize(joined, used)
               : NULL;
}
