// A graph whose cycles are few or small. Only its core needs sweeps: the stretch of its components' order
// from the first large one to the last.
#pragma once
#include "formats/graph/components.h"
#include "formats/graph/graph.h"

// A component of up to this many nodes is solved by elimination.
enum { SWR_SMALL_COMPONENT = 64 };

typedef struct {
    swr_components components;
    swr_component span; // of the core; may be empty
    swr_graph *graph;   // its nodes by rising number, and a last, dangling one for all the arcs that leave
    swr_solver *solver;
} swr_core;

// Given the span, makes the graph.
swr_status swr_core_extract(const swr_graph *graph, swr_core *core, swr_error *error);
void swr_core_free(swr_core *core);
