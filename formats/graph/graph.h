// A graph: the arcs into each node, since sweeps pull along them.
#pragma once
#include "formats/graph/csr.h"
#include "formats/graph/names.h"

typedef struct {
    char text[4096];
} swr_notes;

// Adds a line, unless it is there already or there is no room.
PRINTF_LIKE(2) void swr_note(swr_notes *notes, const char *format, ...);

struct swr_graph {
    swr_graph_summary summary;
    swr_csr in;
    double *out_weight; // 0 for a dangling node
    int32_t ghosts;     // of a band: the sources after its rows, which others own. They have out-weights too
    swr_names names;
    swr_notes notes;
    char first_arc[640];
    // How it was read, which holds for changes to it too.
    bool reversed, unweighted, duplicates_once, drop_loops;
    // Of a .swr file.
    bool borrowed, has_file; // the first: its arrays lie in the file's content
    void *mapping;
    int64_t mapped_bytes, memory_limit;
    swr_csr_file file;
};

// What a solve adds to the graph: with all its acceleration, and as plain power steps.
enum { SWR_SOLVE_BYTES_A_NODE = 144, SWR_LEAN_BYTES_A_NODE = 56 };

static inline void swr_graph_cleanup(swr_graph **graph) { swr_graph_destroy(*graph); }
#define SCOPED_GRAPH CLEANUP(swr_graph_cleanup) swr_graph

// Refuses a graph whose arcs are streamed; `purpose` is what needs them in memory.
swr_status swr_require_resident(const swr_graph *graph, const char *purpose, swr_error *error);
// Given `in` and `names`, works out the out-weights and the counts.
swr_status swr_graph_complete(swr_graph *graph, int threads, swr_error *error);
// Fills the summary's counts from the out-weights.
swr_status swr_graph_summarise(swr_graph *graph, swr_error *error);
swr_status swr_graph_drop_isolated(swr_graph *graph, swr_error *error);
