#include "host/cli/picture.h"

enum { CURVE_POINTS = 400 };

swr_status swr_picture_open(const swr_settings *settings, swr_picture *picture, swr_error *error) {
    static const swr_chart charts[] = {
        {"Convergence", "sweeps", "bound on the L1 error (estimated until the last sweep)", .log_y = true},
        {"Lorenz curve of the scores", "share of the nodes, lowest scores first", "share of the score"},
        {"Distribution of the scores", "score", "nodes with at least that score", true, true},
        {0}};
    bool swarm = settings->method == SWR_METHOD_SWARM;
    int kind = swarm && !swr_given(settings, "plot-kind") ? SWR_DISTRIBUTION : settings->plot_kind;
    *picture =
        (swr_picture){settings, settings->plot && !settings->engine.silent, kind, .chart = charts[kind]};
    if (!picture->wanted) return SWR_OK;
    if (swarm && kind == SWR_CONVERGENCE)
        return REFUSE("a swarm has no sweeps to plot; `compare --plot` draws its error against time");
    TRY(swr_protect_inputs(settings, settings->plot, error));
    return swr_output_open(&picture->output, settings->plot, error);
}

static bool follow(const swr_progress *progress, void *context) {
    swr_picture *picture = context;
    // Without memory for a point, the line is only coarser.
    swr_chart_point(&picture->chart, (double)progress->sweeps, progress->error_bound, NULL);
    return !picture->settings->pagerank.progress || swr_show_progress(progress, NULL);
}

swr_status swr_picture_begin(swr_picture *picture, const char *name, swr_pagerank_options *options,
                             swr_error *error) {
    if (!picture->wanted) return SWR_OK;
    if (picture->kind == SWR_CONVERGENCE) {
        options->progress = follow;
        options->user_data = picture;
    }
    return swr_chart_series(&picture->chart, name, error);
}

swr_status swr_picture_add(swr_picture *picture, const swr_graph *graph, const swr_ranking *ranking,
                           swr_error *error) {
    if (!picture->wanted || picture->kind == SWR_CONVERGENCE) return SWR_OK;
    if (picture->kind == SWR_SUBGRAPH) return swr_draw_subgraph(picture, graph, ranking, error);
    SCOPED int32_t *best = NULL;
    int32_t nodes = swr_ranking_describe(ranking)->nodes;
    double rest = 1, next = 0;
    NEW(best, nodes);
    TRY(swr_ranking_top(ranking, nodes, best, NULL, error));
    if (picture->kind == SWR_LORENZ) TRY(swr_chart_point(&picture->chart, 1, 1, error));
    // Densely among the best, where both curves bend most.
    for (int32_t place = 1; place <= nodes; place++) {
        double score = swr_ranking_score(ranking, best[place - 1]);
        rest -= score;
        if (place < next && place < nodes) continue;
        next = fmin(place * 1.05, place + (double)nodes / CURVE_POINTS);
        TRY(picture->kind == SWR_LORENZ
                ? swr_chart_point(&picture->chart, 1 - (double)place / nodes, fmax(rest, 0), error)
                : swr_chart_point(&picture->chart, score, place, error));
    }
    return SWR_OK;
}

swr_status swr_picture_finish(swr_picture *picture, swr_error *error) {
    if (!picture->wanted || picture->kind == SWR_SUBGRAPH) return SWR_OK;
    if (picture->kind == SWR_LORENZ) TRY(swr_chart_series(&picture->chart, "equal scores", error));
    for (int end = 0; picture->kind == SWR_LORENZ && end < 2; end++)
        TRY(swr_chart_point(&picture->chart, end, end, error));
    return swr_chart_draw(&picture->chart, &picture->output, error);
}

void swr_picture_close(swr_picture *picture) {
    swr_output_close(&picture->output);
    swr_chart_free(&picture->chart);
}
