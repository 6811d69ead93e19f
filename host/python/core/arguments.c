// Python's values as C's.
#include "host/python/core/core.h"

#include "support/escape.h"
#include "support/number.h"

void py_loans_return(py_loans *loans) {
    for (int64_t i = 0; i < loans->arrays.count; i++) Py_DECREF(loans->arrays.items[i]);
    for (int64_t i = 0; i < loans->blocks.count; i++) free(loans->blocks.items[i]);
    free((void *)loans->arrays.items);
    free(loans->blocks.items);
}

static swr_status make_room(py_loans *loans, swr_error *error) {
    RESERVE(loans->arrays.items, loans->arrays.capacity, loans->arrays.count + 1);
    RESERVE(loans->blocks.items, loans->blocks.capacity, loans->blocks.count + 1);
    return SWR_OK;
}

void *py_allocate(py_loans *loans, int64_t count, size_t size) {
    void *block = make_room(loans, NULL) == SWR_OK ? swr_allocate_zeroed(count, size, NULL) : NULL;
    return block ? (loans->blocks.items[loans->blocks.count++] = block) : PyErr_NoMemory();
}

// Through NumPy's array interface, since the stable ABI of Python 3.10 has no buffers.
bool py_array(py_loans *loans, PyObject *object, int *size, const void **data, int64_t *count) {
    if (object == Py_None) return true;
    if (make_room(loans, NULL) != SWR_OK) return PyErr_NoMemory();
    PY_OWNED *interface = PyObject_GetAttrString(object, "__array_interface__");
    PY_OWNED *fields = interface ? Py_BuildValue("OOOO", PyDict_GetItemString(interface, "data"),
                                                 PyDict_GetItemString(interface, "typestr"),
                                                 PyDict_GetItemString(interface, "shape"),
                                                 PyDict_GetItemString(interface, "strides"))
                                 : NULL;
    PyObject *address, *strides, *read_only;
    const char *type;
    long long length;
    if (!fields || !PyArg_ParseTuple(fields, "(OO)s(L)O", &address, &read_only, &type, &length, &strides))
        return false;
    int item_size = (int)strtol(type + 2, NULL, 10);
    if (!*size) *size = item_size == 8 ? 8 : 4;
    *data = PyLong_AsVoidPtr(address);
    *count = length;
    if (item_size != *size || strides != Py_None || (uintptr_t)*data % (unsigned)*size)
        return PyErr_Format(PyExc_TypeError, "an array needs aligned, contiguous items of %d bytes", *size);
    loans->arrays.items[loans->arrays.count++] = Py_NewRef(object);
    return true;
}

bool py_texts(py_loans *loans, PyObject *list, const char *const **texts, int64_t *count) {
    char **items = (*count = PyList_Size(list)) < 0 ? NULL : py_allocate(loans, *count, sizeof *items);
    for (int64_t i = 0; items && i < *count; i++)
        if (PyBytes_AsStringAndSize(PyList_GetItem(list, i), &items[i], NULL) != 0) return false;
    return (*texts = (const char *const *)items) != NULL;
}

bool py_distribution(py_loans *loans, PyObject *object, swr_distribution *d) {
    PyObject *nodes, *values;
    int kind;
    int64_t listed = -1;
    *d = (swr_distribution){0};
    if (!PyArg_ParseTuple(object, "iOO", &kind, &nodes, &values) ||
        !py_array(loans, nodes, &(int){4}, (const void **)&d->nodes, &listed))
        return false;
    d->kind = (swr_distribution_kind)kind;
    d->count = MAX(listed, 0);
    if (!py_array(loans, values, &(int){8}, (const void **)&d->values, &d->count)) return false;
    return listed < 0 || listed == d->count ||
           PyErr_Format(PyExc_ValueError, "the nodes and the values differ in number");
}

typedef enum { FLAG, INT, INT64, REAL, CHARACTER, TEXT, TEXTS, VECTOR } field_type;
typedef struct {
    const char *name, *member;
    field_type type;
    size_t offset;
} field;

static bool set_integer(PyObject *value, const field *f, void *place) {
    int overflow;
    long long number = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (number == -1 && PyErr_Occurred()) return false;
    if (overflow || (f->type == INT && number != (int32_t)number))
        return PyErr_Format(PyExc_ValueError, "%s is out of range", f->name);
    if (f->type == INT) *(int32_t *)place = (int32_t)number;
    if (f->type == INT64) *(int64_t *)place = number;
    if (f->type == CHARACTER) *(char *)place = (char)number;
    return true;
}

static bool set_field(py_loans *loans, PyObject *value, const field *f, void *place) {
    switch (f->type) {
    case FLAG: *(bool *)place = PyObject_IsTrue(value) > 0; return !PyErr_Occurred();
    case REAL: *(double *)place = PyFloat_AsDouble(value); return !PyErr_Occurred();
    case TEXT: return PyBytes_AsStringAndSize(value, place, NULL) == 0;
    // The count follows the list.
    case TEXTS: return py_texts(loans, value, place, (int64_t *)((const char **)place + 1));
    case VECTOR: return py_distribution(loans, value, place);
    default: return set_integer(value, f, place);
    }
}

static bool set_fields(py_loans *loans, PyObject *dict, const field *fields, void *options) {
    PyObject *key, *value;
    for (Py_ssize_t at = 0; PyDict_Next(dict, &at, &key, &value);) {
        const field *f = fields;
        while (f->name && PyUnicode_CompareWithASCIIString(key, f->name) != 0) f++;
        if (!f->name) return PyErr_Format(PyExc_TypeError, "%R is not an option here", key);
        if (!set_field(loans, value, f, (char *)options + f->offset)) return false;
    }
    return true;
}

#define RENAMED(name, member, type)                                                                          \
    { name, #member, type, offsetof(OPTIONS, member) }
#define SAME(member, type) RENAMED(#member, member, type)

#define OPTIONS swr_graph_options
static const field graph_fields[] = {RENAMED("input_format", format, TEXT),
                                     SAME(encoding, TEXT),
                                     RENAMED("from_", from_column, TEXT),
                                     RENAMED("to", to_column, TEXT),
                                     RENAMED("weight", weight_column, TEXT),
                                     RENAMED("nodes", nodes_path, TEXT),
                                     SAME(header, INT),
                                     SAME(comments, INT),
                                     SAME(delimiter, CHARACTER),
                                     SAME(unweighted, FLAG),
                                     SAME(undirected, FLAG),
                                     SAME(reverse, FLAG),
                                     RENAMED("duplicates", duplicates_once, FLAG),
                                     SAME(drop_loops, FLAG),
                                     SAME(drop_isolated, FLAG),
                                     SAME(id_range, FLAG),
                                     SAME(threads, INT),
                                     SAME(memory_limit, INT64),
                                     SAME(where, TEXTS),
                                     SAME(sheet, TEXT),
                                     SAME(bipartite, FLAG),
                                     SAME(numeric_ids, FLAG),
                                     SAME(join_twins, INT),
                                     SAME(nulls, INT),
                                     {0}};
#undef OPTIONS

bool py_graph_options(py_loans *loans, PyObject *dict, swr_graph_options *options) {
    return set_fields(loans, dict, graph_fields, options);
}

#define OPTIONS swr_solver_options
static const field solver_fields[] = {
    SAME(backend, INT), SAME(layout, INT), SAME(precision, INT), SAME(verify, INT),
    SAME(threads, INT), SAME(device, INT), SAME(solves, INT64),  {0}};
#undef OPTIONS

bool py_solver_options(py_loans *loans, PyObject *dict, swr_solver_options *options) {
    bool set = set_fields(loans, dict, solver_fields, options);
    options->lazy = options->layout == SWR_LAYOUT_AUTO;
    return set;
}

#define OPTIONS swr_pagerank_options
static const field pagerank_fields[] = {SAME(method, INT),
                                        SAME(damping, REAL),
                                        RENAMED("tol", tolerance, REAL),
                                        SAME(max_sweeps, INT64),
                                        SAME(iterations, INT64),
                                        SAME(certify_top, INT),
                                        SAME(teleport, VECTOR),
                                        SAME(dangling, VECTOR),
                                        SAME(start, VECTOR),
                                        SAME(top, INT),
                                        SAME(particles, INT64),
                                        RENAMED("random_seed", seed, INT64),
                                        {0}};
#undef OPTIONS

bool py_pagerank_options(py_loans *loans, PyObject *dict, swr_pagerank_options *options) {
    return set_fields(loans, dict, pagerank_fields, options);
}

#define OPTIONS swr_swarm_options
static const field swarm_fields[] = {SAME(particles, INT64),
                                     SAME(particles_per_node, INT64),
                                     SAME(seed_fraction, REAL),
                                     SAME(max_steps, INT64),
                                     SAME(decay, REAL),
                                     SAME(return_probability, REAL),
                                     SAME(estimator, INT),
                                     RENAMED("random_seed", seed, INT64),
                                     SAME(teleport, VECTOR),
                                     SAME(dangling, VECTOR),
                                     {0}};
#undef OPTIONS

bool py_swarm_options(py_loans *loans, PyObject *dict, swr_swarm_options *options) {
    return set_fields(loans, dict, swarm_fields, options);
}

static bool spell_as_keyword(swr_span member, swr_span value, char *out, size_t size) {
    const field *const tables[] = {graph_fields, solver_fields, pagerank_fields, swarm_fields};
    for (int i = 0; i < COUNT_OF(tables); i++)
        for (const field *f = tables[i]; f->name; f++) {
            if (!swr_span_equal(member, swr_span_of(f->member))) continue;
            bool is_number = value.data && swr_parse_count(value, &(int64_t){0});
            if (!value.data)
                snprintf(out, size, "%s%s", f->name, f->type == FLAG ? "=True" : "=");
            else if (f->type == INT && swr_span_among(value, "yes no"))
                snprintf(out, size, "%s=%s", f->name, swr_span_is(value, "yes") ? "True" : "False");
            else
                snprintf(out, size, is_number ? "%s=%.*s" : "%s='%.*s'", f->name, (int)value.size,
                         value.data);
            return true;
        }
    return false;
}

PyObject *py_message(const char *text) {
    enum { GROWTH = 3 }; // `a` may become a=True
    size_t size = GROWTH * strlen(text) + 1;
    SCOPED char *spelt = swr_allocate((int64_t)size, 1, NULL);
    if (!spelt) return PyErr_NoMemory();
    swr_respell(text, spell_as_keyword, spelt, size);
    // It may end in half a character, or quote a path that is not UTF-8.
    return PyUnicode_DecodeUTF8(spelt, (Py_ssize_t)strlen(spelt), "replace");
}
