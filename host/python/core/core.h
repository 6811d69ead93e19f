// The thin layer between Python and the public C API. It uses only Python's stable ABI, so one build serves
// every version. Functions that return false or NULL have raised an exception.
#pragma once
#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030a0000
#include <Python.h>

#include "support/base.h"

static inline void py_release(PyObject **object) { Py_XDECREF(*object); }
#define PY_OWNED CLEANUP(py_release) PyObject

// What the C side points into during a call.
typedef struct {
    LIST(PyObject *) arrays;
    LIST(void *) blocks;
} py_loans;
void py_loans_return(py_loans *loans);
#define PY_LOANS CLEANUP(py_loans_return) py_loans
void *py_allocate(py_loans *loans, int64_t count, size_t size);
// A contiguous NumPy array, or nothing for None. Its items must have `size` bytes; for 0 it may be 4 or 8,
// and is set.
bool py_array(py_loans *loans, PyObject *object, int *size, const void **data, int64_t *count);
// A list of bytes objects, which must outlive the call.
bool py_texts(py_loans *loans, PyObject *list, const char *const **texts, int64_t *count);
// A kind, an array of nodes and an array of values.
bool py_distribution(py_loans *loans, PyObject *object, swr_distribution *distribution);

// Each sets the fields that a dict names.
bool py_graph_options(py_loans *loans, PyObject *dict, swr_graph_options *options);
bool py_solver_options(py_loans *loans, PyObject *dict, swr_solver_options *options);
bool py_pagerank_options(py_loans *loans, PyObject *dict, swr_pagerank_options *options);
bool py_swarm_options(py_loans *loans, PyObject *dict, swr_swarm_options *options);
// A message of the library's, with its options spelt as keywords.
PyObject *py_message(const char *text);

// A call into the library, during which other Python threads run.
typedef struct {
    PyThreadState *state;
    pthread_t thread;
    double last_look;
    _Atomic bool interrupted;
    swr_error error;
} py_call;
void py_call_begin(py_call *call);
// The progress callback, whose data is the call. It cancels if a signal's handler raises.
bool py_call_goes_on(const swr_progress *progress, void *call);
// SWR_NOT_CONVERGED is no failure here.
bool py_call_end(py_call *call, swr_status status);

// Builds a graph from the stream, and releases that.
PyObject *py_graph_of_stream(py_loans *loans, struct ArrowArrayStream *stream, PyObject *options);
PyObject *py_result(const int32_t *nodes, const double *scores, int64_t count,
                    const swr_ranking_summary *summary, const swr_solver_summary *machine);
// Why a call did not converge, or None; and then its results.
PyObject *py_outcome(const py_call *call, swr_status status, PyObject *results);

#define PY_FUNCTION(name) PyObject *py_##name(UNUSED PyObject *module, PyObject *arguments)
PY_FUNCTION(read);
PY_FUNCTION(from_arrays);
PY_FUNCTION(from_arrow);
PY_FUNCTION(from_columns);
PY_FUNCTION(write);
PY_FUNCTION(fallback);
PY_FUNCTION(batch_matrix);
PY_FUNCTION(describe);
PY_FUNCTION(names);
PY_FUNCTION(solver);
PY_FUNCTION(solve);
PY_FUNCTION(batch);
PY_FUNCTION(updater);
PY_FUNCTION(change);
PY_FUNCTION(command);

// The capsules' names. A solver's or an updater's capsule keeps its graph's alive.
#define PY_GRAPH "swarmrank.graph"
#define PY_SOLVER "swarmrank.solver"
#define PY_UPDATER "swarmrank.updater"
#define PY_ARROW_STREAM "arrow_array_stream"
