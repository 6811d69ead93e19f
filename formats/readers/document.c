#include "formats/readers/document.h"

void swr_document_free(swr_document *document) {
    swr_dictionary_free(&document->ids);
    free(document->declared.items);
    free(document->edges.items);
}

swr_status swr_document_id(swr_document *document, swr_span id, int32_t *number, swr_error *error) {
    if (id.size == 0) return REFUSE("a node's id, or an edge's source or target, is missing");
    TRY(swr_check_budget(document->reader->builder->budget, document->edges.count, error));
    TRY(swr_dictionary_add(&document->ids, id, number, error));
    if (*number == document->declared.count) PUSH(document->declared, false);
    return SWR_OK;
}

swr_status swr_document_node(swr_document *document, swr_span id, swr_span label, swr_error *error) {
    int32_t number;
    swr_key key;
    TRY(swr_document_id(document, id, &number, error));
    if (document->declared.items[number]) return REFUSE("node \"%.*s\" is declared twice", SHOWN(id));
    document->declared.items[number] = true;
    TRY(swr_builder_key(document->reader->builder, id, &key, error));
    return swr_builder_declare(document->reader->builder, key, label, error);
}

int swr_document_weighs(const swr_document *document, swr_span name) {
    const swr_graph_options *options = document->reader->options;
    return options->unweighted
               ? 0
               : swr_span_match(name, options->weight_column ? options->weight_column : "weight");
}

swr_status swr_document_weight(swr_document *document, swr_span text, double *weight, swr_error *error) {
    document->weights++;
    return swr_reader_weight(document->reader, text, weight, error);
}

swr_status swr_document_finish(swr_document *document, bool undirected, swr_error *error) {
    swr_reader *reader = document->reader;
    SCOPED swr_key *keys = NULL;
    int64_t undeclared = 0, edges = document->edges.count + document->passed_on;
    reader->text->line = 0;
    if (reader->options->weight_column && edges && !document->weights)
        return REFUSE("`weight_column=%.100s`: no edge has such an attribute",
                      reader->options->weight_column);
    if (document->weights && document->weights < edges)
        swr_note(&reader->builder->notes, "edges that give no weight have the default one");
    NEW(keys, document->declared.count);
    for (int64_t i = 0; i < document->declared.count; i++) {
        swr_span id = swr_strings_at(&document->ids.strings, i);
        TRY(swr_builder_key(reader->builder, id, &keys[i], error));
        if (document->has_no_declarations && !document->declared.items[i])
            TRY(swr_builder_declare(reader->builder, keys[i], swr_span_of(""), error));
        else if (!document->declared.items[i] && undeclared++ == 0)
            swr_note(&reader->builder->notes,
                     "some ends of edges, such as \"%.*s\", are not declared; they are nodes too", SHOWN(id));
    }
    for (int64_t i = 0; i < document->edges.count; i++) {
        swr_document_edge edge = document->edges.items[i];
        TRY(swr_reader_add(reader, keys[edge.from], keys[edge.to], edge.weight,
                           edge.undirected == SWR_AUTO ? undirected : edge.undirected == SWR_YES, error));
    }
    return SWR_OK;
}
