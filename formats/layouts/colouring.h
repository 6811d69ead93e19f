// Colours for an undirected graph, such that neighbours differ. Taking the colours in turn is then true
// Gauss-Seidel, on any number of threads and vector lanes.
#pragma once
#include "formats/layouts/matrix.h"

// Sorts the request's order by colour, and says where each begins. The caller frees `order`.
swr_status swr_order_by_colour(const swr_csr *in, swr_matrix_request *request, int32_t **order,
                               swr_error *error);
