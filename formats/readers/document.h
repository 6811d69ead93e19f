// For formats that declare nodes and edges in any order, and may give the direction last.
#pragma once
#include "formats/readers/reader.h"

enum { SWR_DEEPEST_NESTING = 256 };

typedef struct {
    int32_t from, to; // from swr_document_id
    double weight;
    swr_choice undirected;
} swr_document_edge;

typedef struct {
    swr_reader *reader;
    swr_dictionary ids;
    LIST(bool) declared;
    LIST(swr_document_edge) edges;
    int64_t passed_on;        // more edges, which the reader gave to the builder itself
    int64_t weights;          // how many edges gave one
    bool has_no_declarations; // every id that was given is a node
} swr_document;

void swr_document_free(swr_document *document);
#define SCOPED_DOCUMENT CLEANUP(swr_document_free) swr_document

swr_status swr_document_id(swr_document *document, swr_span id, int32_t *number, swr_error *error);
swr_status swr_document_node(swr_document *document, swr_span id, swr_span label, swr_error *error);
// How well an attribute's name matches the weight's, as swr_span_match says.
int swr_document_weighs(const swr_document *document, swr_span name);
swr_status swr_document_weight(swr_document *document, swr_span text, double *weight, swr_error *error);
swr_status swr_document_finish(swr_document *document, bool undirected, swr_error *error);
