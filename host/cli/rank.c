#include "host/cli/fingerprint.h"
#include "host/cli/picture.h"

static swr_status check(swr_settings *s, swr_error *error) {
    if (s->particle_file && !swr_given(s, "method")) s->method = SWR_METHOD_SWARM;
    if (s->method == SWR_METHOD_SWARM) {
        TRY(swr_forbid(s, "tol max-sweeps iterations start certify-top batch each-source checkpoint",
                       "does not apply to the swarm", error));
        // A swarm walks the out-arcs, so the layout that costs nothing will do.
        if (s->solver.layout == SWR_LAYOUT_AUTO) s->solver.layout = SWR_LAYOUT_CSR;
    } else {
        TRY(swr_forbid(s,
                       "particles-per-node seed-fraction max-steps decay return-probability death-energy "
                       "estimator in-degree particle-file",
                       "is for the swarm; give --method swarm", error));
    }
    if (s->method == SWR_METHOD_HYBRID)
        TRY(swr_forbid(s, "tol max-sweeps certify-top",
                       "does not apply to the hybrid; --particles sets its effort", error));
    else if (s->method != SWR_METHOD_SWARM)
        TRY(swr_forbid(s, "particles", "is for the swarm; give --method swarm, or hybrid", error));
    if (s->method == SWR_METHOD_PUSH || s->method == SWR_METHOD_HYBRID)
        TRY(swr_forbid(s, "start checkpoint", "does not go with a push, which starts from its sources",
                       error));
    if (s->batch)
        TRY(swr_forbid(s, "teleport source each-source checkpoint plot", "does not go with --batch", error));
    if (s->each_source)
        TRY(swr_forbid(s, "teleport source checkpoint plot", "does not go with --each-source", error));
    s->solver.lazy = s->solver.layout == SWR_LAYOUT_AUTO;
    if (s->each) TRY(swr_forbid(s, "checkpoint plot", "does not go with --each", error));
    if (s->checkpoint && s->plot && s->plot_kind == SWR_CONVERGENCE)
        return REFUSE("a run with --checkpoint may be resumed, so it has no one convergence to plot");
    return s->checkpoint ? SWR_OK : swr_forbid(s, "checkpoint-sweeps", "needs --checkpoint", error);
}

static swr_status solve(swr_session *session, swr_ranking **ranking, swr_error *error) {
    swr_swarm_options swarm;
    if (session->settings->checkpoint) return swr_solve_with_checkpoints(session, ranking, error);
    if (session->settings->method != SWR_METHOD_SWARM)
        return swr_pagerank(session->solver, &session->pagerank, ranking, error);
    TRY(swr_session_swarm(session, &swarm, error));
    return swr_swarm(session->solver, &swarm, ranking, error);
}

// The file of -o is written while the scores are verified. It has no name until it is committed.
typedef struct {
    const swr_session *session;
    swr_destinations *destinations;
    swr_backend backend; // whose scores it holds
} head_start;

static void write_ahead(const swr_ranking *ranking, void *context) {
    head_start *h = context;
    const swr_session *session = h->session;
    swr_destination *file = h->destinations->each;
    SCOPED_LISTING listing = {0};
    if (!h->destinations->count || !file->output.target || file->style == SWR_AS_JSON || file->written ||
        swr_listing_make(session->settings, h->destinations, session->shown, ranking, &listing, NULL) !=
            SWR_OK)
        return;
    swr_put_listing_header(file, session->shown, NULL);
    swr_put_listing(session->settings, file, &listing, "ranks", NULL);
    file->written = true;
    h->backend = session->machine->backend;
}

static swr_status solve_and_write(swr_session *session, swr_destinations *destinations, swr_ranking **ranking,
                                  swr_error *error) {
    const swr_settings *settings = session->settings;
    head_start h = {session, destinations};
    if (!settings->checkpoint) {
        session->pagerank.preview = write_ahead;
        session->pagerank.preview_data = &h;
        if (!settings->plot) session->pagerank.top = MAX(swr_destinations_top(settings, destinations), 1);
    }
    swr_status status = solve(session, ranking, error);
    session->pagerank.preview = NULL;
    if (!swr_has_result(status)) return status;
    swr_session_dismiss_solver(session);
    if (h.backend && h.backend != session->machine->backend) {
        swr_destinations_close(destinations);
        *destinations = (swr_destinations){0};
        TRY(swr_destinations_open(settings, destinations, error));
    }
    TRY(swr_put_ranking(session, destinations, *ranking, swr_ranking_describe(*ranking), error));
    return swr_destinations_commit(destinations, status, error);
}

swr_status swr_rank_loaded(swr_session *session, swr_destinations *destinations, swr_error *error) {
    const swr_settings *settings = session->settings;
    SCOPED_PICTURE picture = {0};
    OWNED_RANKING *ranking = NULL;
    char name[64];
    swr_session_introduce(session);
    TRY(swr_picture_open(settings, &picture, error));
    TRY(swr_session_model(session, error));
    TRY(swr_agree_on_model(session, error));
    if (settings->batch || settings->each_source) return swr_rank_batch(session, destinations, error);
    TRY(swr_session_prepare(session, 1, error));
    snprintf(name, sizeof name, "%s, damping %g", swr_method_name((swr_method)settings->method),
             swr_given(settings, "decay") ? 1 - settings->swarm.decay : settings->pagerank.damping);
    TRY(swr_picture_begin(&picture, name, &session->pagerank, error));
    swr_status status = solve_and_write(session, destinations, &ranking, error);
    if (!swr_has_result(status)) return status;
    TRY(swr_picture_add(&picture, session->graph, ranking, error));
    TRY(swr_picture_finish(&picture, error));
    return status;
}

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_SESSION session = {0};
    TRY(check(settings, error));
    if (settings->each) return swr_rank_each(settings, error);
    TRY(swr_destinations_open(settings, &destinations, error));
    TRY(swr_session_load(&session, settings, error));
    return swr_rank_loaded(&session, &destinations, error);
}

const swr_command swr_rank_command = {
    "rank",
    "GRAPH...",
    "PageRank, with a proven bound on its error",
    "GRAPH is a file, an archive, a folder of parts, or - for standard input; several are read as one graph. "
    "The best nodes go to standard output, and "
    "a summary to standard error.",
    "rank web.tsv.gz\nrank matches.csv --from loser --to winner -o teams.csv\nrank web.swr --source 4037 "
    "--top 10 --json\n"
    "rank web.swr --method swarm --particles 1e6\nrank web.swr --batch queries.txt --method hybrid\nrank "
    "web.swr --each-source --top 32 -o table.tsv\nrank --each graphs/*.mtx "
    "-o 'ranks/{}.tsv'",
    SWR_SOLVES | SWR_MODELS | SWR_METHOD_GROUP | SWR_STOP_GROUP | SWR_START_GROUP | SWR_RANK_GROUP |
        SWR_SWARM_GROUP | SWR_HOMES_GROUP | SWR_SEED_GROUP | SWR_TOP_GROUP | SWR_SCORES_GROUP |
        SWR_PLOT_GROUP | SWR_PICTURE_GROUP,
    1,
    INT32_MAX,
    run};
