// Chooses between improving the old scores beside the resident graph, and laying the changed graph out anew.
#include "formats/readers/changes.h"
#include "host/update/update.h"
#include "support/machine.h"

swr_status swr_updater_create(const swr_graph *graph, const swr_solver_options *options,
                              swr_updater **created, swr_error *error) {
    if (!graph || !created) return REFUSE("swr_updater_create needs a graph and a place for the updater");
    swr_solver_options adopted = SWR_SOLVER_OPTIONS_INIT;
    double start = swr_seconds();
    *created = NULL;
    TRY(swr_options_adopt(options, &adopted, error));
    TRY(swr_resolve_threads(&adopted.threads, error));
    adopted.lazy = adopted.layout == SWR_LAYOUT_AUTO;
    NEW_ZEROED(*created, 1);
    (*created)->options = adopted;
    swr_status status = swr_overlay_create(graph, adopted.threads, &(*created)->overlay, error);
    (*created)->prepare_seconds = swr_seconds() - start;
    if (status != SWR_OK) swr_updater_destroy(TAKE(*created));
    return status;
}

void swr_updater_destroy(swr_updater *updater) {
    if (!updater) return;
    swr_solver_destroy(updater->solver);
    swr_overlay_free(&updater->overlay);
    swr_graph_destroy(updater->own_base);
    free(updater->scores);
    free(updater);
}

swr_status swr_updater_change(swr_updater *updater, const swr_change *changes, int64_t count,
                              swr_error *error) {
    if (!updater || count < 0 || (count && !changes))
        return REFUSE("swr_updater_change needs an updater and 0 or more changes");
    int64_t failed;
    double start = swr_seconds();
    swr_status status = swr_overlay_apply(&updater->overlay, changes, count, &failed, error);
    if (failed >= 0) swr_error_prefix(error, "change %" PRId64 ": ", failed);
    updater->prepare_seconds += swr_seconds() - start;
    return status;
}

swr_status swr_updater_read_changes(swr_updater *updater, const char *path, swr_error *error) {
    if (!updater || !path) return REFUSE("swr_updater_read_changes needs an updater and a path");
    double start = swr_seconds();
    TRY(swr_overlay_apply_file(&updater->overlay, path, error));
    updater->prepare_seconds += swr_seconds() - start;
    return SWR_OK;
}

const swr_graph *swr_updater_view(const swr_updater *updater) {
    return updater ? updater->overlay.view : NULL;
}
const swr_solver_summary *swr_updater_describe(const swr_updater *updater) {
    return updater && updater->solver ? &updater->summary : NULL;
}

swr_status swr_updater_snapshot(const swr_updater *updater, swr_graph **graph, swr_error *error) {
    if (!updater || !graph) return REFUSE("swr_updater_snapshot needs an updater and a place for the graph");
    *graph = NULL;
    return swr_overlay_snapshot(&updater->overlay, false, graph, error);
}

// Makes the graph as it stands the new base.
static swr_status rebase(swr_updater *u, swr_error *error) {
    CLEANUP(swr_overlay_free) swr_overlay fresh = {0};
    SCOPED_GRAPH *graph = NULL;
    swr_overlay old = u->overlay;
    // Only the caller's names outlive the old base.
    TRY(swr_overlay_snapshot(&old, !u->own_base || u->own_base->names.owner, &graph, error));
    TRY(swr_overlay_create(graph, old.threads, &fresh, error));
    for (int32_t node = 0; node < graph->summary.nodes; node++) {
        fresh.ids.items[node].touched = old.ids.items[swr_overlay_id(&old, node)].touched;
        u->scores[node] = u->scores[swr_overlay_id(&old, node)];
    }
    u->score_count = graph->summary.nodes;
    swr_solver_destroy(TAKE(u->solver));
    swr_graph_destroy(u->own_base);
    u->own_base = TAKE(graph);
    u->overlay = fresh;
    fresh = old;
    return SWR_OK;
}

static swr_status prepare(swr_updater *u, bool whole, bool sweeps, swr_error *error) {
    const swr_overlay *o = &u->overlay;
    double start = swr_seconds();
    int64_t patched = o->ids.count - o->base->in.rows;
    for (int64_t i = 0; i < o->patches.count; i++) patched += o->patches.items[i].arcs.count + 1;
    if (whole ? patched > 0 : swr_update_should_merge(o, patched)) TRY(rebase(u, error));
    if (!u->solver) TRY(swr_solver_create(o->base, &u->options, &u->solver, error));
    if (!sweeps) TRY(swr_overlay_find_out_arcs(&u->overlay, error));
    u->solver->summary.prepare_seconds = 0;
    u->prepare_seconds += swr_seconds() - start;
    return SWR_OK;
}

// Sets `known` unless there are no old scores at all.
static swr_status take_start(swr_updater *u, const swr_distribution *given, bool *known, swr_error *error) {
    const swr_overlay *o = &u->overlay;
    SCOPED_PROBABILITIES start = {0};
    SCOPED double *scores = NULL;
    bool replaces = given->kind != SWR_DISTRIBUTION_DEFAULT || given->nodes || given->values;
    if (given->kind == SWR_DISTRIBUTION_IN_DEGREE)
        return REFUSE("an update cannot start from the in-degrees");
    TRY(swr_probabilities_make(o->view, given, "start", &start, error));
    *known = replaces;
    if (start.values && !start.nodes && !o->id_of_node) {
        scores = TAKE(start.values);
    } else {
        NEW_ZEROED(scores, o->ids.count);
        for (int64_t id = 0; !replaces && id < u->score_count; id++)
            *known |= (scores[id] = o->ids.items[id].alive ? u->scores[id] : 0) > 0;
        if (*known && !replaces) swr_normalise(scores, o->ids.count);
        for (int64_t i = 0; (replaces || !*known) && i < start.count; i++)
            scores[swr_overlay_id(o, start.nodes ? start.nodes[i] : i)] = swr_probability(&start, i);
    }
    free(u->scores);
    u->scores = TAKE(scores);
    u->score_count = o->ids.count;
    return SWR_OK;
}

static swr_status solve_whole(swr_updater *u, swr_pagerank_options options, bool warm,
                              swr_ranking_summary *summary, swr_error *error) {
    SCOPED_RANKING *ranking = NULL;
    swr_ranking_summary before = *summary;
    TRY(prepare(u, true, true, error));
    // A direct solve needs no start.
    options.start = (swr_distribution){0};
    options.top = 0;
    options.preview = NULL;
    warm &= !swr_solves_directly(u->solver, &options);
    options.start = warm ? (swr_distribution){SWR_DISTRIBUTION_VALUES, u->score_count, NULL, u->scores}
                         : (swr_distribution){0};
    options.max_sweeps -= before.sweeps;
    swr_status status = swr_pagerank(u->solver, &options, &ranking, error);
    if (!ranking) return status;
    swr_ranking_scores(ranking, u->scores);
    *summary = ranking->summary;
    summary->sweeps += before.sweeps;
    return SWR_OK;
}

static swr_status improve(swr_updater *u, const swr_pagerank_options *options, swr_ranking_summary *summary,
                          swr_error *error) {
    bool known, gives_up = false,
                by_degree = options->teleport.kind == SWR_DISTRIBUTION_IN_DEGREE ||
                            options->dangling.kind == SWR_DISTRIBUTION_IN_DEGREE;
    bool useless = options->method == SWR_METHOD_AUTO && swr_update_should_start_afresh(&u->overlay);
    TRY(take_start(u, useless ? &(swr_distribution){0} : &options->start, &known, error));
    known &= !useless;
    bool tries =
        options->method == SWR_METHOD_AUTO && known && swr_update_should_push(&u->overlay, u->solver != NULL);
    if (!tries && options->method != SWR_METHOD_PUSH && options->method != SWR_METHOD_AGGREGATION)
        return solve_whole(u, *options, known, summary, error);
    TRY(prepare(u, by_degree, false, error));
    TRY(swr_run_rounds(u, options, tries ? &gives_up : NULL, summary, error));
    return gives_up ? solve_whole(u, *options, true, summary, error) : SWR_OK;
}

swr_status swr_update(swr_updater *u, const swr_pagerank_options *given, swr_ranking **made,
                      swr_error *error) {
    if (!u || !made) return REFUSE("swr_update needs an updater and a place for the ranking");
    *made = NULL;
    SCOPED_RANKING *ranking = NULL;
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT, checked;
    swr_ranking_summary summary = {0};
    double start = swr_seconds() - u->prepare_seconds;
    TRY(swr_options_adopt(given, &options, error));
    swr_method method = options.method;
    if (method == SWR_METHOD_HYBRID) return REFUSE("hybrid is not a method of swr_update");
    if (method == SWR_METHOD_PUSH || method == SWR_METHOD_AGGREGATION) options.method = SWR_METHOD_AUTO;
    TRY(swr_check_pagerank_options(&options, &checked, error));
    checked.method = method;
    if (options.iterations >= 0 || options.certify_top || options.set_size < 0)
        return REFUSE("an update takes no fixed iterations, no order to certify and no negative set size");
    if (options.checkpoint || swr_is_given(&options.resume)) return REFUSE("an update has no checkpoints");
    TRY(improve(u, &checked, &summary, error));
    TRY(swr_ranking_create(summary.nodes, u->options.threads, &ranking, error));
    for (int32_t node = 0; node < summary.nodes; node++)
        ranking->scores[node] = u->scores[swr_overlay_id(&u->overlay, node)];
    for (int64_t id = 0; id < u->overlay.ids.count; id++) u->overlay.ids.items[id].touched = false;
    u->prepare_seconds += u->solver->summary.prepare_seconds;
    summary.solve_seconds = swr_seconds() - u->prepare_seconds - start;
    ranking->summary = summary;
    TRY(swr_ranking_check(ranking, false, error));
    u->summary = u->solver->summary;
    u->summary.prepare_seconds = u->prepare_seconds;
    u->prepare_seconds = 0;
    *made = TAKE(ranking);
    return summary.converged ? SWR_OK : swr_explain_miss(&summary, &checked, error);
}
