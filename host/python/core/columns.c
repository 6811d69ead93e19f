// NumPy's arrays as an Arrow table, so that a DataFrame is read by the same rules with PyArrow and without.
#include "host/python/core/core.h"

#include "formats/source/arrow.h"

typedef struct {
    struct ArrowSchema schema, words_schema;
    struct ArrowArray array, words;
    const void *buffers[2], *words_buffers[3];
} column;

typedef struct {
    struct ArrowSchema schema;
    struct ArrowArray batch;
} table;

static void release_schema(struct ArrowSchema *schema) { schema->release = NULL; }
static void release_array(struct ArrowArray *array) { array->release = NULL; }
static void release_stream(struct ArrowArrayStream *stream) { stream->release = NULL; }

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *schema) {
    *schema = ((table *)stream->private_data)->schema;
    return 0;
}

// The only batch, and then the end.
static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *batch) {
    table *t = stream->private_data;
    *batch = t->batch;
    t->batch.release = NULL;
    return 0;
}

// A name, Arrow's format, the bits of the valid rows, the values; and for text, which the values then number,
// the words' offsets and their bytes.
static bool fill_column(py_loans *loans, PyObject *given, int64_t rows, column *c) {
    PyObject *valid, *values, *offsets, *text;
    int64_t count;
    if (!PyArg_ParseTuple(given, "ysOOOO", &c->schema.name, &c->schema.format, &valid, &values, &offsets,
                          &text) ||
        !py_array(loans, valid, &(int){1}, &c->buffers[0], &count) ||
        !py_array(loans, values, &(int){*c->schema.format == 'b' ? 1 : 8}, &c->buffers[1], &count))
        return false;
    c->array = (struct ArrowArray){rows, c->buffers[0] ? -1 : 0, .n_buffers = 2, .buffers = c->buffers};
    if (offsets == Py_None) return true;
    if (!py_array(loans, text, &(int){1}, &c->words_buffers[2], &count) ||
        !py_array(loans, offsets, &(int){8}, &c->words_buffers[1], &count))
        return false;
    c->words_schema.format = "U";
    c->words = (struct ArrowArray){count - 1, .n_buffers = 3, .buffers = c->words_buffers};
    c->schema.dictionary = &c->words_schema;
    c->array.dictionary = &c->words;
    return true;
}

PY_FUNCTION(from_columns) {
    PY_LOANS loans = {0};
    PyObject *list, *options;
    long long rows;
    if (!PyArg_ParseTuple(arguments, "O!LO!", &PyList_Type, &list, &rows, &PyDict_Type, &options))
        return NULL;
    Py_ssize_t count = PyList_Size(list);
    column *columns = py_allocate(&loans, count, sizeof *columns);
    table t = {{"+s", .n_children = count, .children = py_allocate(&loans, count, sizeof(void *)),
                .release = release_schema},
               {rows, .n_children = count, .children = py_allocate(&loans, count, sizeof(void *)),
                .release = release_array}};
    if (!columns || !t.schema.children || !t.batch.children) return NULL;
    for (Py_ssize_t i = 0; i < count; i++) {
        if (!fill_column(&loans, PyList_GetItem(list, i), rows, &columns[i])) return NULL;
        t.schema.children[i] = &columns[i].schema;
        t.batch.children[i] = &columns[i].array;
    }
    return py_graph_of_stream(
        &loans, &(struct ArrowArrayStream){get_schema, get_next, NULL, release_stream, &t}, options);
}
