// --where: conditions on a row's columns.
#pragma once
#include "formats/readers/header.h"

typedef struct {
    int column;
    bool equal;
    swr_span value;
} swr_condition;
typedef LIST(swr_condition) swr_conditions;

// The last three are as for swr_chosen_column.
swr_status swr_conditions_make(const swr_graph_options *options, const swr_row *header, const swr_row *shown,
                               int width, swr_conditions *conditions, swr_error *error);
// For a format whose rows are three fields: a node, a relation and a node.
swr_status swr_conditions_on_triples(const swr_graph_options *options, const char *names[3],
                                     swr_conditions *conditions, swr_error *error);

static inline bool swr_conditions_hold(const swr_conditions *conditions, const swr_span *fields, int count) {
    for (int64_t i = 0; i < conditions->count; i++) {
        swr_condition c = conditions->items[i];
        if (swr_span_equal(c.column < count ? fields[c.column] : swr_span_of(""), c.value) != c.equal)
            return false;
    }
    return true;
}
