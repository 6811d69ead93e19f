// The best nodes and the arcs among them, in DOT. A node's area and shade follow its score.
#include "host/cli/picture.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_NODES = 300, LABEL_BYTES = 48, SHADES = 7 };

static void put_label(swr_output *out, const char *text) {
    char harmless[LABEL_BYTES];
    swr_escape_terminal(text, harmless, sizeof harmless);
    for (const char *c = harmless; *c; c++) {
        if (*c == '"' || *c == '\\') swr_put_char(out, '\\');
        swr_put_span(out, *c == '&' ? swr_span_of("&amp;") : (swr_span){c, 1});
    }
}

static void put_dot(const swr_graph *graph, const swr_ranking *ranking, const int32_t *best, int count,
                    const int16_t *places, swr_output *out) {
    double most = swr_ranking_score(ranking, best[0]);
    swr_put_format(
        out,
        "digraph {\n  graph [layout=neato, overlap=false, sep=\"+8\", splines=true, outputorder=edgesfirst, "
        "fontname=\"sans-serif\", labelloc=t,\n"
        "         label=\"The best %d nodes\\nLarger and darker is a higher score, from %.3g to %.3g\"];\n"
        "  node [shape=circle, fixedsize=shape, style=filled, colorscheme=blues9, color=7, "
        "fontname=\"sans-serif\", fontsize=10];\n"
        "  edge [color=\"#999999\", arrowsize=0.6];\n",
        count, swr_ranking_score(ranking, best[count - 1]), most);
    for (int place = 0; place < count; place++) {
        char buffer[SWR_NAME_BUFFER];
        const char *label = swr_graph_node_label(graph, best[place]);
        double score = swr_ranking_score(ranking, best[place]),
               size = most > 0 ? sqrt(fmax(score, 0) / most) : 0;
        // The shades stop short of those on which black text is hard to read.
        swr_put_format(out, "  %d [width=%.2f, fillcolor=%d, label=\"", place, 0.3 + 0.9 * size,
                       1 + (int)lround((SHADES - 2) * size));
        put_label(out, label ? label : swr_graph_node_name(graph, best[place], buffer));
        swr_put_format(out, "\\n%.3g\"];\n", score);
        const int32_t *sources;
        bool drawn[MOST_NODES] = {false};
        for (int64_t i = 0, arcs = swr_graph_arcs_into(graph, best[place], &sources, NULL); i < arcs; i++) {
            int from = places[sources[i]] - 1;
            if (from >= 0 && !drawn[from]) swr_put_format(out, "  %d -> %d;\n", from, place);
            if (from >= 0) drawn[from] = true;
        }
    }
    swr_put_text(out, "}\n");
}

static void close_file(const int *file) {
    if (*file >= 0) close(*file);
}

static swr_status run_graphviz(swr_span dot, int destination, bool *installed, swr_error *error) {
    CLEANUP(close_file) int input = memfd_create("dot", MFD_CLOEXEC);
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status;
    if (input < 0 || pwrite(input, dot.data, dot.size, 0) != (ssize_t)dot.size)
        return FAIL(SWR_ERROR_IO, "cannot hand the picture to Graphviz: %s", strerror(errno));
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, destination, STDOUT_FILENO);
    int failure =
        posix_spawnp(&child, "dot", &actions, NULL, (char *[]){"dot", "-q", "-Tsvg", NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    *installed = failure != ENOENT;
    if (*installed && (failure || waitpid(child, &status, 0) < 0 || status != 0))
        return FAIL(SWR_ERROR_IO, "Graphviz's dot failed to draw the picture");
    return SWR_OK;
}

swr_status swr_draw_subgraph(swr_picture *picture, const swr_graph *graph, const swr_ranking *ranking,
                             swr_error *error) {
    const swr_settings *settings = picture->settings;
    CLEANUP(swr_output_close) swr_output dot = {0}, file = {0};
    SCOPED int16_t *places = NULL; // plus 1
    int32_t best[MOST_NODES],
        nodes = swr_ranking_describe(ranking)->nodes,
        count = MIN(MIN(settings->all ? nodes : MAX(settings->top, 1), MOST_NODES), nodes);
    bool installed;
    char path[PATH_MAX];
    if (swr_graph_arcs_into(graph, 0, NULL, NULL) < 0)
        return REFUSE("--plot-kind graph needs the graph's arcs in memory");
    NEW_ZEROED(places, nodes);
    TRY(swr_ranking_top(ranking, count, best, NULL, error));
    for (int place = 0; place < count; place++) places[best[place]] = (int16_t)(place + 1);
    TRY(swr_output_to_memory(&dot, error));
    put_dot(graph, ranking, best, count, places, &dot);
    if (dot.failure) return FAIL(SWR_ERROR_MEMORY, "out of memory while drawing");
    TRY(run_graphviz((swr_span){dot.buffer, dot.used}, picture->output.file, &installed, error));
    if (installed) return swr_output_commit(&picture->output, error);
    snprintf(path, sizeof path, "%.*sdot", (int)strlen(settings->plot) - 3, settings->plot);
    TRY(swr_output_open(&file, path, error));
    swr_put_span(&file, (swr_span){dot.buffer, dot.used});
    swr_say(settings, "note: Graphviz is not installed, so the picture is written as DOT, to %s", path);
    return swr_output_commit(&file, error);
}
