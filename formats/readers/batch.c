// Many teleport vectors: lines of `name node [weight]`, in any order.
#include "formats/readers/vector.h"

typedef struct {
    int32_t vector, node;
    double weight;
} entry;

typedef struct {
    swr_batch batch;
    swr_dictionary names;
    LIST(entry) entries;
    const char **name_list;
    swr_distribution *teleports;
    int32_t *nodes;
    double *weights;
    int64_t *unknown;
} owned_batch;

void swr_batch_destroy(swr_batch *batch) {
    owned_batch *owned = (owned_batch *)batch;
    if (!owned) return;
    swr_dictionary_free(&owned->names);
    free(owned->entries.items);
    free((void *)owned->name_list);
    free(owned->teleports);
    free(owned->nodes);
    free(owned->weights);
    free(owned);
}

static swr_status read_entry(const swr_graph *graph, const swr_table *table, owned_batch *b,
                             swr_error *error) {
    const swr_row *row = &table->row;
    entry e = {.weight = 1};
    if (row->count < 2 || row->count > 3 || swr_row_field(row, 0).size == 0)
        return REFUSE("\"%.*s\" should be `name node [weight]`; quote what has spaces", SHOWN(row->line));
    TRY(b->unknown ? swr_names_find(&graph->names, swr_row_field(row, 1), &e.node, error)
                   : swr_require_node(graph, swr_row_field(row, 1), &e.node, error));
    if (row->count == 3)
        TRY(swr_table_number(table->dialect, swr_row_field(row, 2), "weight", &e.weight, error));
    if (e.weight < 0)
        return REFUSE("the weight of \"%.*s\" is negative (%g); weights must be 0 or more",
                      SHOWN(swr_row_field(row, 1)), e.weight);
    if (e.weight > 0 && e.weight < SWR_LEAST_WEIGHT)
        return REFUSE(
            "the weight of \"%.*s\" is too small for a double to hold its digits; scale the weights up",
            SHOWN(swr_row_field(row, 1)));
    TRY(swr_dictionary_add(&b->names, swr_row_field(row, 0), &e.vector, error));
    if (e.node >= 0)
        PUSH(b->entries, e);
    else if (b->unknown)
        ++*b->unknown;
    return SWR_OK;
}

static swr_status group_entries(owned_batch *b, swr_error *error) {
    int64_t count = swr_strings_count(&b->names.strings), start = 0;
    NEW(b->name_list, count);
    NEW_ZEROED(b->teleports, count);
    NEW(b->nodes, b->entries.count);
    NEW(b->weights, b->entries.count);
    for (int64_t i = 0; i < b->entries.count; i++) b->teleports[b->entries.items[i].vector].count++;
    for (int64_t i = 0; i < count; i++) {
        int64_t size = b->teleports[i].count;
        b->name_list[i] = swr_strings_at(&b->names.strings, i).data;
        b->teleports[i] =
            (swr_distribution){SWR_DISTRIBUTION_DEFAULT, 0, b->nodes + start, b->weights + start};
        start += size;
    }
    for (const entry *e = b->entries.items; e < b->entries.items + b->entries.count; e++) {
        swr_distribution *teleport = &b->teleports[e->vector];
        int64_t at = teleport->nodes - b->nodes + teleport->count++;
        b->nodes[at] = e->node;
        b->weights[at] = e->weight;
        if (e->weight > 0) teleport->kind = SWR_DISTRIBUTION_VALUES;
    }
    for (int64_t i = 0; i < count; i++)
        if (b->teleports[i].kind != SWR_DISTRIBUTION_VALUES)
            return REFUSE(b->teleports[i].count
                              ? "all the weights of \"%.100s\" are zero; at least one must be positive"
                              : "the graph has none of the nodes of \"%.100s\"",
                          b->name_list[i]);
    free(TAKE(b->entries.items));
    b->batch = (swr_batch){count, b->name_list, b->teleports};
    return SWR_OK;
}

static swr_status read_batch(const swr_graph *graph, swr_table *table, const char *path, owned_batch *b,
                             swr_error *error) {
    TRY(swr_table_open_path(table, path, 2, error));
    for (;;) {
        TRY(swr_skip_heading(table, graph, swr_strings_count(&b->names.strings) == 0, 1, error));
        if (table->row.count == 0) break;
        TRY(read_entry(graph, table, b, error));
    }
    return swr_strings_count(&b->names.strings) ? group_entries(b, error)
                                                : REFUSE("it has no line of `name node [weight]`");
}

swr_status swr_batch_read_known(const swr_graph *graph, const char *path, swr_batch **batch, int64_t *unknown,
                                swr_error *error) {
    if (!graph || !path || !batch)
        return REFUSE("swr_batch_read needs a graph, a path and a place for the result");
    SCOPED_TABLE table = {0};
    owned_batch *owned;
    *batch = NULL;
    NEW_ZEROED(owned, 1);
    if ((owned->unknown = unknown)) *unknown = 0;
    swr_status status = read_batch(graph, &table, path, owned, error);
    if (status == SWR_OK)
        *batch = &owned->batch;
    else
        swr_batch_destroy(&owned->batch);
    return swr_text_locate(&table.text, path, status, error);
}

swr_status swr_batch_read(const swr_graph *graph, const char *path, swr_batch **batch, swr_error *error) {
    return swr_batch_read_known(graph, path, batch, NULL, error);
}
