// The command, run within Python, so that PyArrow can read what the library cannot.
#include "host/python/core/core.h"

#include "host/cli/session.h"

// Takes a list of paths, and returns an Arrow stream, None for ordinary files, or the reason why it cannot.
static PyObject *open_table;

static swr_status read_graph(const swr_settings *settings, swr_graph **graph, swr_error *error) {
    PY_OWNED *paths = PyList_New(settings->arguments.count);
    for (int64_t i = 0; paths && i < settings->arguments.count; i++)
        if (PyList_SetItem(paths, i, PyUnicode_DecodeFSDefault(settings->arguments.items[i])) != 0)
            Py_CLEAR(paths);
    PY_OWNED *table =
        paths && !PyErr_Occurred() ? PyObject_CallFunctionObjArgs(open_table, paths, NULL) : NULL;
    if (!table) {
        PyErr_Print();
        return FAIL(SWR_ERROR_IO, "Python failed while opening %s", settings->arguments.items[0]);
    }
    if (table == Py_None) return swr_read_arguments(settings, graph, error);
    if (PyBytes_Check(table)) return REFUSE("%s", PyBytes_AsString(table));
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(table, PY_ARROW_STREAM);
    PyThreadState *state = PyEval_SaveThread();
    swr_status status = swr_graph_from_arrow(stream, &settings->graph, graph, error);
    PyEval_RestoreThread(state);
    if (status != SWR_OK) swr_error_prefix(error, "%s: ", settings->arguments.items[0]);
    return status;
}

PY_FUNCTION(command) {
    PY_LOANS loans = {0};
    PyObject *words;
    const char *const *texts;
    int64_t count;
    if (!PyArg_ParseTuple(arguments, "OO", &words, &open_table) || !py_texts(&loans, words, &texts, &count))
        return NULL;
    char **argv = py_allocate(&loans, count + 1, sizeof *argv);
    if (!argv) return NULL;
    memcpy(argv, texts, (size_t)count * sizeof *argv);
    return PyLong_FromLong(swr_command_main((int)count, argv, read_graph));
}
