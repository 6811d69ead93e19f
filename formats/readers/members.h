// Which files of a folder or an archive make the graph. Collections ship notes and extras beside it.
#pragma once
#include "formats/graph/graph.h"
#include "formats/source/bundle.h"

typedef struct {
    LIST(int64_t) parts;
    int64_t nodes, properties; // companions; -1 where there is none
} swr_members;

swr_status swr_choose_members(const swr_bundle *bundle, swr_members *members, swr_notes *notes,
                              swr_error *error);
// The path without its folders, and without an extension of compression.
swr_span swr_plain_name(swr_span path);
// Of a plain name; empty if it has none.
swr_span swr_name_extension(swr_span name);
