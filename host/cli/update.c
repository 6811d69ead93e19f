#include "host/cli/report.h"
#include "host/cli/session.h"

typedef struct {
    int32_t node;
    double before, after;
} move;

static int by_distance(const void *a, const void *b) {
    const move *left = a, *right = b;
    double difference = fabs(right->after - right->before) - fabs(left->after - left->before);
    return difference != 0 ? (difference > 0) - (difference < 0) : left->node - right->node;
}

static swr_status list_movers(const swr_session *session, const swr_ranking *ranking, swr_report *report,
                              swr_error *error) {
    const swr_distribution *old = &session->pagerank.start;
    int32_t nodes = swr_ranking_describe(ranking)->nodes;
    SCOPED move *moves = NULL;
    double total = 0, factor = session->settings->scale ? nodes : 1;
    NEW(moves, nodes);
    for (int32_t node = 0; node < nodes; node++)
        moves[node] = (move){node, 0, factor * swr_ranking_score(ranking, node)};
    for (int64_t i = 0; i < old->count; i++) total += old->values[i];
    // Old scores that add up to less than 1 have lost some nodes, and stand as they are.
    for (int64_t i = 0; i < old->count; i++)
        moves[old->nodes[i]].before = factor * old->values[i] / (total > 1.001 ? total : 1);
    qsort(moves, (size_t)nodes, sizeof *moves, by_distance);
    for (const move *m = moves; m < moves + MIN(session->settings->movers, nodes); m++) {
        char buffer[SWR_NAME_BUFFER];
        TRY(swr_report_add(report,
                           (swr_cell[]){TEXT(swr_graph_node_name(session->shown, m->node, buffer)),
                                        NUMBER(m->before), NUMBER(m->after), NUMBER(m->after - m->before),
                                        TEXT(swr_graph_node_label(session->shown, m->node))},
                           error));
    }
    return SWR_OK;
}

static swr_status save_graph(const swr_settings *settings, const swr_updater *updater, swr_error *error) {
    swr_graph *graph;
    TRY(swr_updater_snapshot(updater, &graph, error));
    swr_status status = swr_graph_write(graph, settings->save_graph, settings->output_format, error);
    swr_graph_destroy(graph);
    return status;
}

static void release_updater(swr_updater **updater) { swr_updater_destroy(*updater); }

static swr_status run(swr_settings *settings, swr_error *error) {
    static const swr_method methods[] = {SWR_METHOD_AUTO, SWR_METHOD_PUSH, SWR_METHOD_AGGREGATION,
                                         SWR_METHOD_POWER};
    swr_column columns[] = {{"node", "node"},
                            {"old_score", "old score", "%.6e"},
                            {"score", "score", "%.6e"},
                            {"change", "change", "%+.3e"},
                            {"label", "label"}};
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_SESSION session = {0};
    CLEANUP(release_updater) swr_updater *updater = NULL;
    OWNED_RANKING *ranking = NULL;
    SCOPED_REPORT movers = REPORT_OF(columns);
    if (!settings->start) return REFUSE("update needs --start with the old ranks, as `rank -o` wrote them");
    if (!swr_given(settings, "method") && (settings->pagerank.set_size || settings->pagerank.extrapolate))
        settings->update_method = 2;
    settings->pagerank.method = methods[settings->update_method];
    if (settings->pagerank.method != SWR_METHOD_AGGREGATION)
        TRY(swr_forbid(settings, "set-size extrapolate", "is for --method aggregation", error));
    TRY(swr_destinations_open(settings, &destinations, error));
    TRY(swr_session_load(&session, settings, error));
    swr_session_introduce(&session);
    TRY(swr_updater_create(session.graph, &settings->solver, &updater, error));
    if (settings->changes) TRY(swr_updater_read_changes(updater, settings->changes, error));
    session.shown = swr_updater_view(updater);
    const swr_graph_summary *now = swr_graph_describe(session.shown);
    if (settings->changes)
        swr_say(settings, "after the changes: %s nodes, %s arcs", swr_format_count(now->nodes).text,
                swr_format_count(now->arcs).text);
    TRY(swr_session_model(&session, error));
    swr_status status = swr_update(updater, &session.pagerank, &ranking, error);
    if (!swr_has_result(status)) return status;
    session.shown = swr_updater_view(updater);
    session.machine = swr_updater_describe(updater);
    if (settings->save_graph) TRY(save_graph(settings, updater, error));
    if (!swr_graph_describe(session.shown)->labelled) columns[COUNT_OF(columns) - 1].title = NULL;
    if (settings->movers) TRY(list_movers(&session, ranking, &movers, error));
    // On the screen, the movers take the place of the best.
    EACH_DESTINATION(&destinations, destination) {
        if (settings->movers && swr_is_for_people(destination->style)) destination->top = 0;
    }
    TRY(swr_put_ranking(&session, &destinations, ranking, swr_ranking_describe(ranking), error));
    EACH_DESTINATION(&destinations, destination) {
        if (settings->movers && (swr_is_for_people(destination->style) || destination->style == SWR_AS_JSON))
            swr_put_report(destination, &movers, "movers");
    }
    return swr_destinations_commit(&destinations, status, error);
}

const swr_command swr_update_command = {
    "update",
    "GRAPH...",
    "New ranks from old ones, after a change",
    "With --changes, GRAPH is the old graph; without, it is the new one. The old ranks are matched by name, "
    "and the bound is that of a fresh solve, whatever they were.",
    "update web.swr --start old.tsv --changes today.txt -o new.tsv\nupdate new.tsv.gz --start old.tsv "
    "--movers 10",
    SWR_SOLVES | SWR_MODELS | SWR_UPDATE_GROUP | SWR_WRITE_GROUP | SWR_STOP_GROUP | SWR_START_GROUP |
        SWR_TOP_GROUP | SWR_SCORES_GROUP,
    1,
    INT32_MAX,
    run};
