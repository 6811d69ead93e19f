// The picture of --plot, to which each solve adds a line.
#pragma once
#include "host/cli/chart.h"
#include "host/cli/session.h"

enum { SWR_CONVERGENCE, SWR_LORENZ, SWR_DISTRIBUTION, SWR_SUBGRAPH };

typedef struct {
    const swr_settings *settings;
    bool wanted;
    int kind;
    swr_output output;
    swr_chart chart;
} swr_picture;

// Opens the file, if there is to be one.
swr_status swr_picture_open(const swr_settings *settings, swr_picture *picture, swr_error *error);
// Before a solve, whose progress it may then follow.
swr_status swr_picture_begin(swr_picture *picture, const char *name, swr_pagerank_options *options,
                             swr_error *error);
swr_status swr_picture_add(swr_picture *picture, const swr_graph *graph, const swr_ranking *ranking,
                           swr_error *error);
swr_status swr_picture_finish(swr_picture *picture, swr_error *error);
void swr_picture_close(swr_picture *picture);
#define SCOPED_PICTURE CLEANUP(swr_picture_close) swr_picture

// The best nodes and the arcs among them, drawn by Graphviz into the picture's file; or else as DOT beside
// it.
swr_status swr_draw_subgraph(swr_picture *picture, const swr_graph *graph, const swr_ranking *ranking,
                             swr_error *error);
