// Prints the best nodes of a graph.
#include <stdio.h>
#include <swarmrank.h>

enum { TOP = 3 };

int main(int argc, char **argv) {
    swr_graph *graph = NULL;
    swr_solver *solver = NULL;
    swr_ranking *ranking = NULL;
    swr_error error;
    int32_t best[TOP];
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT;
    options.tolerance = 1e-10;

    swr_status status = swr_graph_read(argc > 1 ? argv[1] : "-", NULL, &graph, &error);
    if (status == SWR_OK) status = swr_solver_create(graph, NULL, &solver, &error);
    if (status == SWR_OK) status = swr_pagerank(solver, &options, &ranking, &error);
    if (status == SWR_OK) status = swr_ranking_top(ranking, TOP, best, NULL, &error);
    for (int i = 0; status == SWR_OK && i < TOP && i < swr_graph_describe(graph)->nodes; i++) {
        char buffer[SWR_NAME_BUFFER];
        printf("%s %.6f\n", swr_graph_node_name(graph, best[i], buffer), swr_ranking_score(ranking, best[i]));
    }
    if (status != SWR_OK) fprintf(stderr, "%s\n", error.message);

    swr_ranking_destroy(ranking);
    swr_solver_destroy(solver);
    swr_graph_destroy(graph);
    return status != SWR_OK;
}
