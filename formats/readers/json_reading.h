// JSON whose keys do not say where the graph is. Readings are proposed for each list and object of a sample,
// and judged by the graph that they make: its targets should be nodes that have rows of their own.
#pragma once
#include "formats/readers/reader.h"
#include "formats/source/json_text.h"

enum { SWR_DEEPEST_WRAPPER = 8 };
#define SWR_NODE_LISTS "nodes vertices nodeDataArray"
#define SWR_EDGE_LISTS "edges links linkDataArray"

typedef enum {
    SWR_NODE_LINK, // its keys do say, or nothing fits
    SWR_ARC_ITEMS, // [{"src": a, "dst": b}]
    SWR_RECORDS,   // [{"url": a, "links": [b, c]}], or [(a, [b, c])]
    SWR_KEYED,     // {a: [b, c]}, {a: {b: 2}}, or {a: {"links": [b, c]}}
    SWR_COLUMNS,   // {"source": [a, a], "target": [b, c]}, or an edge index
} swr_json_layout;

// The strings are the sample's.
typedef struct {
    swr_json_layout layout;
    int depth;
    const char *path[SWR_DEEPEST_WRAPPER];
    const char *node_key, *list_key; // NULL: by their places
} swr_json_reading;

swr_status swr_json_find_reading(const swr_json_sample *sample, swr_json_reading *reading, swr_error *error);
// The keys of an object's two ends, by the words that headers use.
bool swr_json_find_ends(const json_t *object, const char *keys[2]);

// A row's node and targets; either may be NULL.
const json_t *swr_json_node(const swr_json_reading *reading, const json_t *row);
const json_t *swr_json_targets(const swr_json_reading *reading, const json_t *row);
// A listed target is a name, a pair of a name and its weight, or an object with a name. NULL if it is none.
const json_t *swr_json_target_name(const json_t *target);

// Reads a list or an object that is next in the stream, or with `lines` all the rest, in a layout of rows or
// columns.
swr_status swr_json_read_rows(swr_reader *reader, swr_json_stream *stream, const swr_json_reading *reading,
                              bool lines, swr_error *error);
