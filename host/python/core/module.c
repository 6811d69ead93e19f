#include "host/python/core/core.h"

#include "support/machine.h"

// Taking the interpreter's lock may mean waiting for another thread's turn to end.
static const double look_seconds = 0.05;

void py_call_begin(py_call *call) {
    call->thread = pthread_self();
    call->last_look = swr_seconds();
    call->interrupted = false;
    call->state = PyEval_SaveThread();
}

bool py_call_goes_on(UNUSED const swr_progress *progress, void *context) {
    py_call *call = context;
    if (call->interrupted || !pthread_equal(call->thread, pthread_self()) ||
        swr_seconds() < call->last_look + look_seconds)
        return !call->interrupted;
    PyEval_RestoreThread(call->state);
    call->interrupted = PyErr_CheckSignals() != 0;
    call->state = PyEval_SaveThread();
    call->last_look = swr_seconds();
    return !call->interrupted;
}

bool py_call_end(py_call *call, swr_status status) {
    PyEval_RestoreThread(call->state);
    if (call->interrupted || swr_has_result(status)) return !call->interrupted;
    PY_OWNED *message = py_message(call->error.message);
    PyObject *kind = status == SWR_ERROR_INPUT    ? PyExc_ValueError
                     : status == SWR_ERROR_IO     ? PyExc_OSError
                     : status == SWR_ERROR_MEMORY ? PyExc_MemoryError
                                                  : PyExc_RuntimeError;
    if (message) PyErr_SetObject(kind, message);
    return false;
}

// The words that each keyword takes, and the library's number for each.
static PyObject *choices(void) {
    PY_OWNED *all =
        Py_BuildValue("{s{}s{}s{}s{}s{sisisi}s{sisisi}s{sisisi}s{si}}", "backend", "layout", "precision",
                      "method", "estimator", "auto", SWR_ESTIMATOR_AUTO, "decay", SWR_ESTIMATOR_DECAY,
                      "survival", SWR_ESTIMATOR_SURVIVAL, "teleport", "uniform", SWR_DISTRIBUTION_UNIFORM,
                      "in-degree", SWR_DISTRIBUTION_IN_DEGREE, "out-degree", SWR_DISTRIBUTION_OUT_DEGREE,
                      "dangling", "teleport", SWR_DISTRIBUTION_DEFAULT, "uniform", SWR_DISTRIBUTION_UNIFORM,
                      "self", SWR_DISTRIBUTION_SELF, "start", "uniform", SWR_DISTRIBUTION_UNIFORM);
    // No list is longer than that of the methods.
    for (int i = 0; all && swr_method_name((swr_method)i); i++) {
        bool only_in_results = i == SWR_METHOD_HITS || i == SWR_METHOD_SALSA;
        const char *const words[][2] = {{"backend", swr_backend_name((swr_backend)i)},
                                        {"layout", swr_layout_name((swr_layout)i)},
                                        {"precision", swr_precision_name((swr_precision)i)},
                                        {"method", only_in_results ? NULL : swr_method_name((swr_method)i)}};
        PY_OWNED *number = PyLong_FromLong(i);
        for (int j = 0; j < COUNT_OF(words); j++)
            if (words[j][1] && (!number || PyDict_SetItemString(PyDict_GetItemString(all, words[j][0]),
                                                                words[j][1], number) != 0))
                return NULL;
    }
    return TAKE(all);
}

#define ENTRY(name)                                                                                          \
    { #name, py_##name, METH_VARARGS }

PyMODINIT_FUNC PyInit__core(void);  // NOLINT(bugprone-reserved-identifier): Python's name
PyMODINIT_FUNC PyInit__core(void) { // NOLINT(bugprone-reserved-identifier)
    static PyMethodDef functions[] = {
        ENTRY(from_columns), ENTRY(write),       ENTRY(fallback),   ENTRY(batch_matrix),
        ENTRY(read),         ENTRY(from_arrays), ENTRY(from_arrow), ENTRY(describe),
        ENTRY(names),        ENTRY(solver),      ENTRY(solve),      ENTRY(batch),
        ENTRY(updater),      ENTRY(change),      ENTRY(command),    {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "swarmrank._core", .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    PY_OWNED *words = module ? choices() : NULL;
    if (!words || PyModule_AddStringConstant(module, "version", swr_version()) != 0 ||
        PyModule_AddObjectRef(module, "choices", words) != 0 ||
        PyModule_AddIntConstant(module, "VALUES", SWR_DISTRIBUTION_VALUES) != 0)
        Py_CLEAR(module);
    return module;
}
