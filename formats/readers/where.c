#include "formats/readers/where.h"

swr_status swr_conditions_make(const swr_graph_options *options, const swr_row *header, const swr_row *shown,
                               int width, swr_conditions *conditions, swr_error *error) {
    for (int64_t i = 0; i < options->where_count; i++) {
        swr_span given = swr_span_of(options->where[i] ? options->where[i] : "");
        swr_condition c = {.value = given};
        swr_span name = swr_span_cut(&c.value, '=');
        c.equal = !swr_span_ends(name, "!");
        if (name.size == given.size)
            return REFUSE("`where` takes COLUMN=VALUE or COLUMN!=VALUE, not \"%.*s\"", SHOWN(given));
        name.size -= !c.equal;
        c.value = swr_span_trim(c.value);
        TRY(swr_chosen_column("`where`", swr_span_trim(name), header, shown, width, &c.column, error));
        PUSH(*conditions, c);
    }
    return SWR_OK;
}

swr_status swr_conditions_on_triples(const swr_graph_options *options, const char *names[3],
                                     swr_conditions *conditions, swr_error *error) {
    char line[64];
    swr_span fields[] = {swr_span_of(names[0]), swr_span_of(names[1]), swr_span_of(names[2])};
    snprintf(line, sizeof line, "%s %s %s", names[0], names[1], names[2]);
    swr_row header = {swr_span_of(line), 3, .fields = {fields, 3}};
    return swr_conditions_make(options, &header, &header, 3, conditions, error);
}
