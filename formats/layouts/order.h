// Orders of a graph's rows, each as a list of nodes.
#pragma once
#include "formats/graph/graph.h"

// The names must be integers. Ids that are far apart come out in order, and near ones nearly so.
swr_status swr_order_by_id(const swr_graph *graph, int32_t **order, swr_error *error);
// Turns an order round. NULL stands for the graph's own.
swr_status swr_reverse_order(const swr_graph *graph, int32_t **order, swr_error *error);
