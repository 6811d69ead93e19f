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

#define ENTRY(name)                                                                                          \
    { #name, py_##name, METH_VARARGS }

PyMODINIT_FUNC PyInit__core(void);  // NOLINT(bugprone-reserved-identifier): Python's name
PyMODINIT_FUNC PyInit__core(void) { // NOLINT(bugprone-reserved-identifier)
    static PyMethodDef functions[] = {ENTRY(read),    ENTRY(from_arrays), ENTRY(from_arrow), ENTRY(describe),
                                      ENTRY(names),   ENTRY(solver),      ENTRY(solve),      ENTRY(batch),
                                      ENTRY(updater), ENTRY(change),      ENTRY(command),    {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "swarmrank._core", .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "version", swr_version()) != 0) Py_CLEAR(module);
    return module;
}
