#include "host/cli/picture.h"
#include "host/cli/report.h"

#include <limits.h>

enum { NAMED_NODES = 3 };

static const swr_column columns[] = {{"damping", "damping", "%g"},           {"teleport", "teleport"},
                                     {"sweeps", "sweeps", "%.0f"},           {"converged", NULL, "?"},
                                     {"error_bound", "bound", "%.1e"},       {"gini", "Gini", "%.4f"},
                                     {"kendall", "Kendall", "%.4f"},         {"pearson", "Pearson", "%.4f"},
                                     {"top_overlap", "top overlap", "%.2f"}, {"best", "best nodes"}};

typedef struct {
    swr_session session;
    swr_destinations destinations;
    swr_picture picture;
    swr_report report;
    swr_ranking *first; // with which the others are compared
    swr_ranking_summary total;
    int32_t certified;
    swr_error miss;
} study;

static void study_free(study *s) {
    swr_ranking_destroy(s->first);
    swr_report_free(&s->report);
    swr_picture_close(&s->picture);
    swr_destinations_close(&s->destinations);
    swr_session_close(&s->session);
}

static swr_status add_row(study *s, const char *teleport, const swr_listing *listing, swr_error *error) {
    const swr_ranking_summary *result = swr_ranking_describe(listing->ranking);
    swr_similarity like = SWR_SIMILARITY_INIT;
    char best[256] = "", buffer[SWR_NAME_BUFFER];
    double gini;
    TRY(swr_ranking_gini(listing->ranking, &gini, error));
    TRY(swr_ranking_compare(listing->ranking, s->first ? s->first : listing->ranking,
                            s->session.settings->top, &like, error));
    for (int i = 0; i < MIN(listing->count, NAMED_NODES); i++) {
        const char *label = swr_graph_node_label(listing->graph, listing->nodes[i]);
        snprintf(best + strlen(best), sizeof best - strlen(best), "%s%.60s", i ? ", " : "",
                 label ? label : swr_graph_node_name(listing->graph, listing->nodes[i], buffer));
    }
    return swr_report_add(&s->report,
                          (swr_cell[]){NUMBER(s->session.pagerank.damping), TEXT(teleport),
                                       NUMBER(result->sweeps), NUMBER(result->converged),
                                       NUMBER(result->error_bound), NUMBER(gini), NUMBER(like.kendall),
                                       NUMBER(like.pearson), NUMBER(like.top_overlap), TEXT(best)},
                          error);
}

static swr_status try_setting(study *s, const char *teleport, swr_error *error) {
    const swr_settings *settings = s->session.settings;
    OWNED_RANKING *ranking = NULL;
    SCOPED_LISTING listing = {0};
    char name[96];
    snprintf(name, sizeof name, "%g, %s", s->session.pagerank.damping, teleport);
    TRY(swr_picture_begin(&s->picture, name, &s->session.pagerank, error));
    swr_status status = swr_pagerank(s->session.solver, &s->session.pagerank, &ranking, error);
    if (!swr_has_result(status)) return status;
    if (status != SWR_OK) swr_error_set(&s->miss, status, "with %s, %s", name, error->message);
    TRY(swr_picture_add(&s->picture, s->session.graph, ranking, error));
    TRY(swr_listing_make(settings, &s->destinations, s->session.graph, ranking, &listing, error));
    TRY(add_row(s, teleport, &listing, error));
    swr_add_result(&s->total, swr_ranking_describe(ranking));
    s->certified = MIN(s->certified, listing.certified);
    EACH_DESTINATION(&s->destinations, destination) {
        if (destination->style != SWR_AS_JSON) continue;
        swr_json_open(&destination->json, NULL, '{');
        swr_put_report_row(&destination->json, &s->report,
                           s->report.cells.count / s->report.column_count - 1);
        swr_put_listing(settings, destination, &listing, "ranks", NULL);
        swr_json_close(&destination->json, '}');
    }
    if (!s->first) s->first = TAKE(ranking);
    return SWR_OK;
}

// Without `solves`, it only checks the lists, so that a slip at their end does not cost the work before it.
static swr_status try_all(study *s, bool solves, swr_error *error) {
    const swr_settings *settings = s->session.settings;
    for (swr_span teleports = swr_span_of(settings->teleports ? settings->teleports : "uniform");
         teleports.size;) {
        char teleport[PATH_MAX];
        swr_span word = swr_span_trim(swr_span_cut(&teleports, ','));
        snprintf(teleport, sizeof teleport, "%.*s", (int)word.size, word.data);
        TRY(swr_session_teleport(&s->session, teleport, error));
        for (swr_span dampings =
                 swr_span_of(settings->dampings ? settings->dampings : "0.8,0.85,0.9,0.95,0.99");
             dampings.size;) {
            double *damping = &s->session.pagerank.damping;
            word = swr_span_trim(swr_span_cut(&dampings, ','));
            if (!swr_parse_real(word, false, damping) || !(*damping >= 0 && *damping < 1))
                return REFUSE("--damping takes numbers from 0 to below 1, not \"%.*s\"", SHOWN(word));
            if (solves) TRY(try_setting(s, teleport, error));
        }
    }
    return SWR_OK;
}

static swr_status run(swr_settings *settings, swr_error *error) {
    CLEANUP(study_free) study s = {.report = REPORT_OF(columns), .certified = INT32_MAX};
    if (settings->method == SWR_METHOD_SWARM)
        return REFUSE("sweep needs a method with a bound, so not the swarm");
    if (settings->plot_kind == SWR_SUBGRAPH)
        return REFUSE("--plot-kind graph shows one ranking, so it is for `rank`");
    TRY(swr_destinations_open(settings, &s.destinations, error));
    TRY(swr_picture_open(settings, &s.picture, error));
    TRY(swr_session_open(&s.session, settings, error));
    TRY(try_all(&s, false, error));
    EACH_DESTINATION(&s.destinations, destination) {
        if (destination->style != SWR_AS_JSON) continue;
        swr_json_open(&destination->json, NULL, '{');
        swr_json_open(&destination->json, "results", '[');
    }
    TRY(try_all(&s, true, error));
    swr_say_result(&s.session, &s.total, MIN(s.certified, settings->all ? INT32_MAX : settings->top));
    EACH_DESTINATION(&s.destinations, destination) {
        if (destination->style != SWR_AS_JSON) swr_put_report(destination, &s.report, NULL);
        if (destination->style != SWR_AS_JSON) continue;
        swr_json_close(&destination->json, ']');
        swr_json_result(&destination->json, &s.session, &s.total, MIN(s.certified, destination->top));
    }
    TRY(swr_destinations_commit(&s.destinations, SWR_OK, error));
    TRY(swr_picture_finish(&s.picture, error));
    return swr_error_forward(&s.miss, error);
}

const swr_command swr_sweep_command = {
    "sweep",
    "GRAPH...",
    "Ranks over several dampings and teleport vectors",
    "The graph is laid out once. Each setting gets its sweeps, its Gini index, its best nodes, and its "
    "correlation with the first setting; JSON has its ranks too.",
    "sweep web.swr --damping 0.8,0.85,0.9 --teleport uniform,in-degree\nsweep web.swr --plot lorenz.svg "
    "--plot-kind lorenz",
    SWR_SOLVES | SWR_SWEEP_GROUP | SWR_DANGLING_GROUP | SWR_METHOD_GROUP | SWR_STOP_GROUP | SWR_TOP_GROUP |
        SWR_SCORES_GROUP | SWR_PLOT_GROUP | SWR_PICTURE_GROUP,
    1,
    INT32_MAX,
    run};
