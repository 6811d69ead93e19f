// Groups of particles: `home [count [energy [decay [return_probability]]]]`, or such columns under a header.
#include "formats/readers/vector.h"

enum { HOME, COUNT, ENERGY, DECAY, RETURN, FIELDS };
static const char *const field_words[FIELDS] = {"home node source id name", "count particles", "energy",
                                                "decay", "return return_probability return-probability beta"};
static const char *const field_names[FIELDS] = {"home", "count", "energy", "decay", "return probability"};

// A header may put the columns in any order, so it is looked for among the first rows.
static swr_status find_header(swr_table *table, int columns[FIELDS], swr_error *error) {
    swr_span rest = table->text.rest;
    for (int rows = 0; rest.size && rows<4; rows += table->row.count> 0) {
        swr_status status = swr_row_split(table->dialect, true, &rest, &table->row, error);
        if (status != SWR_OK) return status == SWR_ERROR_INPUT ? SWR_OK : status;
        int found[FIELDS] = {-1, -1, -1, -1, -1}, known = 0;
        for (int i = 0; i < table->row.count; i++)
            for (int field = 0; field < FIELDS; field++) {
                swr_span name = table->row.fields.items[i];
                if (!swr_span_among(name, field_words[field]) && !swr_span_is(name, field_names[field]))
                    continue;
                found[field] = i;
                known++;
            }
        if (found[HOME] < 0 || known < 2) continue;
        swr_text_skip(&table->text, table->text.rest.size - rest.size);
        if (known != table->row.count)
            return REFUSE("the header \"%.*s\" has a column that is none of home, count, energy, decay and "
                          "return_probability",
                          SHOWN(table->row.line));
        memcpy(columns, found, sizeof found);
        break;
    }
    return SWR_OK;
}

static swr_status read_group(const swr_graph *graph, const swr_table *table, const int columns[FIELDS],
                             swr_particle_group *group, swr_error *error) {
    double values[FIELDS] = {0, (double)group->count, group->energy, group->decay, group->return_probability};
    if (table->row.count > FIELDS)
        return REFUSE("\"%.*s\" should be `home [count [energy [decay [return_probability]]]]`",
                      SHOWN(table->row.line));
    TRY(swr_require_node(graph, swr_row_field(&table->row, columns[HOME]), &group->home, error));
    for (int field = COUNT; field < FIELDS; field++) {
        swr_span text = swr_row_field(&table->row, columns[field]);
        if (text.size) TRY(swr_table_number(table->dialect, text, field_names[field], &values[field], error));
        if (field >= DECAY && !(values[field] >= 0 && values[field] <= 1))
            return REFUSE("the %s is %g, and must be from 0 to 1", field_names[field], values[field]);
    }
    if (values[COUNT] < 0 || values[COUNT] > (double)SWR_MOST_PARTICLES ||
        values[COUNT] != floor(values[COUNT]))
        return REFUSE("the count is %g, and must be a whole number from 0 to 2^40", values[COUNT]);
    *group = (swr_particle_group){group->home, (int64_t)values[COUNT], values[ENERGY], values[DECAY],
                                  values[RETURN]};
    return SWR_OK;
}

static swr_status read_groups(const swr_graph *graph, swr_table *table, const char *path,
                              swr_particle_group defaults, swr_particle_group **groups, int64_t *count,
                              swr_error *error) {
    SCOPED LIST(swr_particle_group) list = {0};
    int columns[FIELDS] = {HOME, COUNT, ENERGY, DECAY, RETURN};
    TRY(swr_table_open_path(table, path, 1, error));
    TRY(find_header(table, columns, error));
    for (;;) {
        swr_particle_group group = defaults;
        TRY(swr_skip_heading(table, graph, list.count == 0, columns[HOME], error));
        if (table->row.count == 0) break;
        TRY(read_group(graph, table, columns, &group, error));
        PUSH(list, group);
    }
    if (list.count == 0) return REFUSE("it has no group of particles");
    *count = list.count;
    *groups = TAKE(list.items);
    return SWR_OK;
}

swr_status swr_particle_groups_read(const swr_graph *graph, const char *path,
                                    const swr_particle_group *defaults, swr_particle_group **groups,
                                    int64_t *count, swr_error *error) {
    if (!graph || !path || !groups || !count)
        return REFUSE("swr_particle_groups_read needs a graph, a path and places for the result");
    SCOPED_TABLE table = {0};
    *groups = NULL;
    swr_particle_group usual = defaults ? *defaults : (swr_particle_group){0, 1, 1, 0.15, 0};
    return swr_text_locate(&table.text, path, read_groups(graph, &table, path, usual, groups, count, error),
                           error);
}
