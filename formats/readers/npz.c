// Matrices that NumPy and SciPy have saved. Entry (i, j) is the arc i -> j, and nodes are numbered from 0.
#include "formats/readers/npy.h"
#include "formats/readers/reader.h"
#include "formats/source/bundle.h"

#define SCOPED_ARRAY CLEANUP(swr_array_free) swr_array

typedef struct {
    swr_builder *builder;
    double shape[2];
} matrix;

static swr_status key_of(const matrix *m, int side, double index, swr_key *key, swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    if (!(index >= 0 && index < m->shape[side]))
        return REFUSE("the matrix is damaged: index %.0f lies outside its shape", index);
    *key = (swr_key)index;
    return m->builder->options.bipartite
               ? swr_side_key(m->builder, side, swr_span_between(digits, swr_put_count(digits, *key)), key,
                              error)
               : SWR_OK;
}

static swr_status declare(const matrix *m, swr_error *error) {
    if (!(fmin(m->shape[0], m->shape[1]) >= 1 && fmax(m->shape[0], m->shape[1]) < INT32_MAX))
        return REFUSE("a matrix needs from 1 to the limit of %d rows and columns", INT32_MAX - 1);
    if (!m->builder->options.bipartite)
        return m->shape[0] == m->shape[1]
                   ? swr_builder_declare_range(m->builder, 0, (int64_t)m->shape[0], error)
                   : REFUSE("the matrix is %.0f by %.0f, not square; if rows and columns are of two kinds, "
                            "give `bipartite`",
                            m->shape[0], m->shape[1]);
    TRY(swr_require_memory(100 * (m->shape[0] + m->shape[1]), "a graph of the declared nodes", error));
    m->builder->undirected = true;
    for (int side = 0; side < 2; side++)
        for (int32_t i = 0; i < m->shape[side]; i++) {
            swr_key key;
            TRY(key_of(m, side, i, &key, error));
            TRY(swr_builder_declare(m->builder, key, swr_span_of(""), error));
        }
    return SWR_OK;
}

static swr_status add_entry(const matrix *m, double row, double column, double value, swr_error *error) {
    swr_key from, to;
    if (value == 0) return SWR_OK;
    if (!m->builder->options.unweighted && (!(value > 0) || isinf(value)))
        return REFUSE("entry (%.0f, %.0f) is %g; PageRank needs finite weights that are not negative "
                      "(`unweighted` ignores them)",
                      row, column, value);
    TRY(key_of(m, 0, row, &from, error));
    TRY(key_of(m, 1, column, &to, error));
    m->builder->weighted |= value != 1;
    return swr_arc_buffer_add(m->builder->arc_buffers, from, to, value, m->builder->options.bipartite, error);
}

static bool is_text(const swr_array *a) { return a->kind == 'S' || a->kind == 'U'; }

swr_status swr_read_npy(swr_reader *reader, swr_bytes *bytes, swr_error *error) {
    SCOPED_ARRAY a = {0};
    TRY(swr_array_read(bytes, &a, error));
    if (a.dimensions != 2 || is_text(&a)) return REFUSE("the array is not a matrix of numbers");
    if (a.shape[0] == 2 && a.shape[1] > 3 && strchr("iu", a.kind) && !reader->options->bipartite) {
        for (int64_t i = 0, step = a.by_columns ? 1 : a.shape[1]; i < a.shape[1]; i++) {
            int64_t at = a.by_columns ? 2 * i : i;
            TRY(swr_add_indexed_arc(reader, swr_array_at(&a, at), swr_array_at(&a, at + step), error));
        }
        return SWR_OK;
    }
    if (a.shape[0] != a.shape[1] && MIN(a.shape[0], a.shape[1]) <= 3 && !reader->options->bipartite)
        return REFUSE(
            "the array is not square; if it lists arcs, write it with numpy.savetxt and fmt=\"%%d\"");
    matrix m = {reader->builder, {(double)a.shape[0], (double)a.shape[1]}};
    TRY(declare(&m, error));
    for (int64_t i = 0; i < a.count; i++) {
        int64_t major = i / a.shape[!a.by_columns], minor = i % a.shape[!a.by_columns];
        TRY(add_entry(&m, (double)(a.by_columns ? minor : major), (double)(a.by_columns ? major : minor),
                      swr_array_at(&a, i), error));
    }
    return SWR_OK;
}

static swr_status read_member(swr_bundle *bundle, const char *name, bool text, swr_array *array,
                              swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    int64_t member = swr_bundle_find(bundle, name);
    if (member < 0)
        return REFUSE("it has no %s, so it is not a matrix that scipy.sparse.save_npz wrote", name);
    TRY(swr_bundle_open(bundle, member, &bytes, error));
    TRY(swr_array_read(bytes, array, error));
    return is_text(array) == text ? SWR_OK : REFUSE("the matrix is damaged: %s has the wrong type", name);
}

static swr_status read_compressed(const matrix *m, bool by_columns, const swr_array *offsets,
                                  const swr_array *indices, const swr_array *data, swr_error *error) {
    if ((double)offsets->count != m->shape[by_columns] + 1 || swr_array_at(offsets, 0) != 0)
        return REFUSE("the matrix is damaged: its offsets do not fit its shape");
    for (int64_t major = 0, at = 0; major + 1 < offsets->count; major++) {
        double end = swr_array_at(offsets, major + 1);
        if (!(end >= (double)at && end <= (double)data->count))
            return REFUSE("the matrix is damaged: its offsets do not rise to its entries");
        for (; at < (int64_t)end; at++) {
            double minor = swr_array_at(indices, at);
            TRY(add_entry(m, by_columns ? minor : (double)major, by_columns ? (double)major : minor,
                          swr_array_at(data, at), error));
        }
    }
    return SWR_OK;
}

swr_status swr_read_npz(swr_builder *builder, swr_bundle *bundle, swr_error *error) {
    SCOPED_ARRAY format = {0}, shape = {0}, data = {0}, first = {0}, second = {0};
    char name[4] = "";
    TRY(swr_check_read_options(&builder->options, builder->format = "npz", SWR_HAS_SIDES, error));
    TRY(swr_arc_buffer_begin(builder->arc_buffers, builder->next_sequence++, error));
    TRY(read_member(bundle, "format.npy", true, &format, error));
    for (int64_t i = 0, used = 0; i < format.data.count && used < 3; i++)
        if (format.data.items[i]) name[used++] = format.data.items[i];
    bool coordinates = strcmp(name, "coo") == 0;
    if (!swr_span_among(swr_span_of(name), "csr csc coo"))
        return REFUSE("the sparse format \"%s\" is not read; save the matrix's tocsr()", name);
    TRY(read_member(bundle, "shape.npy", false, &shape, error));
    TRY(read_member(bundle, "data.npy", false, &data, error));
    TRY(read_member(bundle, coordinates ? "row.npy" : "indptr.npy", false, &first, error));
    TRY(read_member(bundle, coordinates ? "col.npy" : "indices.npy", false, &second, error));
    if (shape.count != 2 || second.count != data.count || (coordinates && first.count != data.count))
        return REFUSE("the matrix is damaged: its arrays differ in length");
    matrix m = {builder, {swr_array_at(&shape, 0), swr_array_at(&shape, 1)}};
    TRY(declare(&m, error));
    for (int64_t i = 0; coordinates && i < data.count; i++)
        TRY(add_entry(&m, swr_array_at(&first, i), swr_array_at(&second, i), swr_array_at(&data, i), error));
    return coordinates ? SWR_OK
                       : read_compressed(&m, strcmp(name, "csc") == 0, &first, &second, &data, error);
}
