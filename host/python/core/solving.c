// Solvers, updaters and their results. A result is a copy, which needs nothing of the library's.
#include "host/python/core/core.h"

static void destroy_solver(PyObject *capsule) {
    swr_solver_destroy(PyCapsule_GetPointer(capsule, PY_SOLVER));
    Py_XDECREF(PyCapsule_GetContext(capsule));
}

static void destroy_updater(PyObject *capsule) {
    swr_updater_destroy(PyCapsule_GetPointer(capsule, PY_UPDATER));
    Py_XDECREF(PyCapsule_GetContext(capsule));
}

static PyObject *create(PyObject *arguments, bool updates) {
    PY_LOANS loans = {0};
    PyObject *owner, *given, *capsule = NULL;
    swr_solver_options options = SWR_SOLVER_OPTIONS_INIT;
    swr_solver *solver = NULL;
    swr_updater *updater = NULL;
    py_call call;
    if (!PyArg_ParseTuple(arguments, "OO!", &owner, &PyDict_Type, &given) ||
        !py_solver_options(&loans, given, &options))
        return NULL;
    const swr_graph *graph = PyCapsule_GetPointer(owner, PY_GRAPH);
    if (!graph) return NULL;
    py_call_begin(&call);
    if (py_call_end(&call, updates ? swr_updater_create(graph, &options, &updater, &call.error)
                                   : swr_solver_create(graph, &options, &solver, &call.error)))
        capsule = updates ? PyCapsule_New(updater, PY_UPDATER, destroy_updater)
                          : PyCapsule_New(solver, PY_SOLVER, destroy_solver);
    if (capsule && PyCapsule_SetContext(capsule, Py_NewRef(owner)) == 0) return capsule;
    swr_solver_destroy(solver);
    swr_updater_destroy(updater);
    return NULL;
}

PY_FUNCTION(solver) { return create(arguments, false); }
PY_FUNCTION(updater) { return create(arguments, true); }

PY_FUNCTION(fallback) {
    PyObject *capsule;
    const swr_solver *solver =
        PyArg_ParseTuple(arguments, "O", &capsule) ? PyCapsule_GetPointer(capsule, PY_SOLVER) : NULL;
    return solver ? py_message(swr_solver_describe(solver)->fallback) : NULL;
}

PyObject *py_outcome(const py_call *call, swr_status status, PyObject *results) {
    return results
               ? Py_BuildValue("NO", status == SWR_OK ? Py_NewRef(Py_None) : py_message(call->error.message),
                               results)
               : NULL;
}

PyObject *py_result(const int32_t *nodes, const double *scores, int64_t count, const swr_ranking_summary *s,
                    const swr_solver_summary *machine) {
    return Py_BuildValue("y#NddLsiisN", (const char *)nodes, (Py_ssize_t)(4 * count),
                         PyByteArray_FromStringAndSize((const char *)scores, 8 * count), s->error_bound,
                         s->error_estimate, (long long)s->sweeps, swr_method_name(s->method), s->converged,
                         s->verified, swr_backend_name(machine->backend), py_message(machine->fallback));
}

// The name of a call, its solver or updater, and its options. Returns why it did not converge, and its
// results.
PY_FUNCTION(solve) {
    PY_LOANS loans = {0};
    const char *name;
    PyObject *capsule, *given;
    py_call call;
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT;
    swr_swarm_options swarm = SWR_SWARM_OPTIONS_INIT;
    swr_ranking *rankings[2] = {0};
    if (!PyArg_ParseTuple(arguments, "sOO!", &name, &capsule, &PyDict_Type, &given)) return NULL;
    bool updates = !strcmp(name, "update"), swarms = !strcmp(name, "swarm");
    void *handle = PyCapsule_GetPointer(capsule, updates ? PY_UPDATER : PY_SOLVER);
    if (!handle ||
        !(swarms ? py_swarm_options(&loans, given, &swarm) : py_pagerank_options(&loans, given, &options)))
        return NULL;
    options.progress = swarm.progress = py_call_goes_on;
    options.user_data = swarm.user_data = &call;
    py_call_begin(&call);
    swr_status status = updates  ? swr_update(handle, &options, rankings, &call.error)
                        : swarms ? swr_swarm(handle, &swarm, rankings, &call.error)
                        : !strcmp(name, "hits")
                            ? swr_hits(handle, &options, rankings, rankings + 1, &call.error)
                        : !strcmp(name, "salsa") ? swr_salsa(handle, rankings, rankings + 1, &call.error)
                                                 : swr_pagerank(handle, &options, rankings, &call.error);
    PY_OWNED *results = py_call_end(&call, status) ? PyList_New(0) : NULL;
    for (int i = 0; i < 2 && rankings[i]; i++) {
        const int32_t *nodes;
        const double *scores;
        int64_t count = swr_ranking_entries(rankings[i], &nodes, &scores);
        PY_OWNED *result =
            !results ? NULL
                     : py_result(nodes, scores, count, swr_ranking_describe(rankings[i]),
                                 updates ? swr_updater_describe(handle) : swr_solver_describe(handle));
        if (!result || PyList_Append(results, result) != 0) Py_CLEAR(results);
        swr_ranking_destroy(rankings[i]);
    }
    return py_outcome(&call, status, results);
}

// A list of whether it removes, one or two names, and a weight.
PY_FUNCTION(change) {
    PY_LOANS loans = {0};
    PyObject *capsule, *list;
    py_call call;
    if (!PyArg_ParseTuple(arguments, "OO!", &capsule, &PyList_Type, &list)) return NULL;
    swr_updater *updater = PyCapsule_GetPointer(capsule, PY_UPDATER);
    Py_ssize_t count = PyList_Size(list);
    swr_change *changes = py_allocate(&loans, count, sizeof *changes);
    if (!updater || !changes) return NULL;
    for (Py_ssize_t i = 0; i < count; i++) {
        int removes;
        if (!PyArg_ParseTuple(PyList_GetItem(list, i), "pszd", &removes, &changes[i].from, &changes[i].to,
                              &changes[i].weight))
            return NULL;
        changes[i].removes = removes;
    }
    py_call_begin(&call);
    return py_call_end(&call, swr_updater_change(updater, changes, count, &call.error)) ? Py_NewRef(Py_None)
                                                                                        : NULL;
}
