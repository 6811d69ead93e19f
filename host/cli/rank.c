#include "host/cli/session.h"

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_OUTLETS outlets = {0};
    SCOPED_SESSION session = {0};
    SCOPED_LISTING listing = {0};
    swr_ranking *ranking = NULL;
    TRY(swr_outlets_open(settings, &outlets, error));
    TRY(swr_session_open(&session, settings, error));
    swr_status status = swr_pagerank(session.solver, &session.pagerank, &ranking, error);
    if (!swr_has_result(status)) return status;
    TRY(swr_listing_make(settings, &outlets, session.graph, ranking, &listing, error));
    const swr_ranking_summary *result = swr_ranking_describe(ranking);
    swr_say_result(&session, result, NULL, listing.certified);
    EACH_OUTLET(&outlets, outlet) {
        if (outlet->style == SWR_AS_JSON) swr_json_result(&outlet->json, &session, result, NULL, MIN(listing.certified, outlet->top));
        swr_put_listing(settings, outlet, &listing, "ranks", NULL);
        if (outlet->style == SWR_AS_JSON) swr_json_close(&outlet->json, '}');
    }
    swr_ranking_destroy(ranking);
    return swr_outlets_commit(&outlets, status, error);
}

const swr_command swr_rank_command = {
    "rank", "GRAPH...", "PageRank, with a proven bound on its error",
    "GRAPH is a file, or - for standard input.",
    "rank web.tsv.gz",
    SWR_SOLVES | SWR_MODELS | SWR_METHOD_GROUP | SWR_STOP_GROUP | SWR_START_GROUP | SWR_RANK_GROUP | SWR_TOP_GROUP | SWR_SCORES_GROUP, 1, INT32_MAX, run};
