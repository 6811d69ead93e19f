// hits and salsa.
#include "host/cli/session.h"

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_SESSION session = {0};
    OWNED_RANKING *hubs = NULL, *authorities = NULL;
    SCOPED_LISTING best_hubs = {0}, best_authorities = {0};
    if (settings->solver.precision == SWR_PRECISION_SINGLE)
        return REFUSE("--precision single: hubs and authorities are found only in double");
    TRY(swr_destinations_open(settings, &destinations, error));
    TRY(swr_session_open(&session, settings, error));
    swr_status status = settings->command == &swr_hits_command
                            ? swr_hits(session.solver, &session.pagerank, &hubs, &authorities, error)
                            : swr_salsa(session.solver, &hubs, &authorities, error);
    if (!swr_has_result(status)) return status;
    TRY(swr_listing_make(settings, &destinations, session.graph, hubs, &best_hubs, error));
    TRY(swr_listing_make(settings, &destinations, session.graph, authorities, &best_authorities, error));
    swr_say_result(&session, swr_ranking_describe(hubs), 0);
    EACH_DESTINATION(&destinations, destination) {
        if (destination->style == SWR_AS_JSON)
            swr_json_result(&destination->json, &session, swr_ranking_describe(hubs), 0);
        swr_put_listing_header(destination, session.graph, "role");
        swr_put_listing(settings, destination, &best_hubs, "hubs", "hub");
        swr_put_listing(settings, destination, &best_authorities, "authorities", "authority");
    }
    return swr_destinations_commit(&destinations, status, error);
}

const swr_command swr_hits_command = {
    "hits",
    "GRAPH...",
    "Hubs and authorities, by Kleinberg's HITS",
    "Each kind of score adds up to 1. HITS has no bound like PageRank's, so it stops on its last change.",
    "hits web.tsv.gz --top 10",
    SWR_SOLVES | SWR_STOP_GROUP | SWR_TOP_GROUP | SWR_SCORES_GROUP,
    1,
    INT32_MAX,
    run};
const swr_command swr_salsa_command = {"salsa",
                                       "GRAPH...",
                                       "Hubs and authorities, by Lempel and Moran's SALSA",
                                       "Each kind of score adds up to 1, and comes from a closed form.",
                                       "salsa web.tsv.gz --json",
                                       SWR_SOLVES | SWR_TOP_GROUP | SWR_SCORES_GROUP,
                                       1,
                                       INT32_MAX,
                                       run};
