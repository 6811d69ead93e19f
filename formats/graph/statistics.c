// Degrees, repeats and components.
#include "formats/graph/components.h"
#include "formats/graph/graph.h"
#include "support/sets.h"

enum { DEGREE_BINS = 1 << 16 };

static swr_status summarise_degrees(const int64_t *degrees, int32_t nodes, int64_t *largest, int64_t *median,
                                    swr_error *error) {
    for (int32_t node = 0; node < nodes; node++) *largest = MAX(*largest, degrees[node]);
    // The median is found a digit at a time, so that huge degrees need no huge table.
    SCOPED int32_t *counts = NULL;
    NEW(counts, DEGREE_BINS);
    int64_t wanted = (nodes - 1) / 2;
    for (int shift = swr_bit_length((uint64_t)*largest) / 16 * 16; shift >= 0; shift -= 16) {
        memset(counts, 0, DEGREE_BINS * sizeof *counts);
        for (int32_t node = 0; node < nodes; node++)
            if (degrees[node] >> shift >> 16 == *median) counts[(degrees[node] >> shift) % DEGREE_BINS]++;
        int digit = 0;
        for (; wanted >= counts[digit]; digit++) wanted -= counts[digit];
        *median = *median * DEGREE_BINS + digit;
    }
    return SWR_OK;
}

static swr_status measure_degrees(const swr_csr *in, swr_graph_statistics *result, swr_error *error) {
    SCOPED int64_t *degrees = NULL;
    SCOPED int32_t *seen_in = NULL;
    NEW_ZEROED(degrees, in->rows);
    NEW_ZEROED(seen_in, in->rows);
    for (int32_t row = 0; row < in->rows; row++)
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++) {
            int32_t source = in->columns[at];
            degrees[source]++;
            result->loops += source == row;
            result->repeats += seen_in[source] == row + 1;
            seen_in[source] = row + 1;
        }
    TRY(summarise_degrees(degrees, in->rows, &result->largest_out_degree, &result->median_out_degree, error));
    for (int32_t row = 0; row < in->rows; row++) {
        result->without_in_arcs += swr_csr_length(in, row) == 0;
        result->isolated += swr_csr_length(in, row) == 0 && degrees[row] == 0;
        degrees[row] = swr_csr_length(in, row);
    }
    return summarise_degrees(degrees, in->rows, &result->largest_in_degree, &result->median_in_degree, error);
}

static swr_status measure_weak_components(const swr_csr *in, swr_graph_statistics *result, swr_error *error) {
    SCOPED int32_t *sets = NULL;
    TRY(swr_sets_create(in->rows, &sets, error));
    for (int32_t row = 0; row < in->rows; row++)
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++)
            swr_sets_join(sets, row, in->columns[at]);
    for (int32_t node = 0; node < in->rows; node++) {
        result->weak_components += sets[node] < 0;
        result->largest_weak_component = MAX(result->largest_weak_component, -sets[node]);
    }
    return SWR_OK;
}

static swr_status measure_strong_components(const swr_graph *graph, swr_graph_statistics *result,
                                            swr_error *error) {
    CLEANUP(swr_components_free) swr_components found = {0};
    TRY(swr_find_components(&graph->in, graph->out_weight, INT32_MAX, &found, error));
    result->strong_components = graph->in.rows;
    result->largest_strong_component = 1;
    for (int64_t i = 0; i < found.cycles.count; i++) {
        int32_t size = found.cycles.items[i].end - found.cycles.items[i].first;
        result->strong_components -= size - 1;
        result->largest_strong_component = MAX(result->largest_strong_component, size);
    }
    return SWR_OK;
}

swr_status swr_graph_measure(const swr_graph *graph, swr_graph_statistics *statistics, swr_error *error) {
    TRY(swr_require_resident(graph, "measuring a graph", error));
    swr_graph_statistics result = SWR_GRAPH_STATISTICS_INIT;
    TRY(measure_degrees(&graph->in, &result, error));
    TRY(measure_weak_components(&graph->in, &result, error));
    TRY(measure_strong_components(graph, &result, error));
    return swr_struct_deliver(&result, statistics, error);
}
