// rank --batch and --each-source. Each ranking is written as it comes, so in JSON the summary stands after
// the results.
#include "host/cli/fingerprint.h"
#include "support/machine.h"

typedef struct {
    const swr_session *session;
    swr_destinations *destinations;
    swr_batch *batch;
    swr_ranking_summary total;
    int64_t sweeps, verified;
    double flushed;
    int32_t certified;
    swr_error error;
} delivery;

static void delivery_free(delivery *d) { swr_batch_destroy(d->batch); }

static bool count_sweeps(const swr_progress *progress, void *context) {
    delivery *d = context;
    d->sweeps = MAX(d->sweeps, progress->sweeps);
    return !d->session->settings->pagerank.progress || swr_show_progress(progress, NULL);
}

static bool deliver(int64_t index, const swr_ranking *ranking, void *context) {
    delivery *d = context;
    const swr_ranking_summary *result = swr_ranking_describe(ranking);
    SCOPED_LISTING listing = {0};
    char buffer[SWR_NAME_BUFFER];
    const char *name =
        d->batch ? d->batch->names[index] : swr_graph_node_name(d->session->graph, (int32_t)index, buffer);
    // A reader gets slow results at once, and quick ones in bulk.
    bool writable = true, flushes = swr_seconds() > d->flushed + 0.01;
    if (flushes) d->flushed = swr_seconds();
    d->verified += result->verified && result->method != SWR_METHOD_HYBRID;
    if (swr_listing_make(d->session->settings, d->destinations, d->session->graph, ranking, &listing,
                         &d->error) != SWR_OK)
        return false;
    swr_add_result(&d->total, result);
    d->certified = MIN(d->certified, listing.certified);
    EACH_DESTINATION(d->destinations, destination) {
        swr_json *json = destination->style == SWR_AS_JSON ? &destination->json : NULL;
        if (json) {
            swr_json_open(json, NULL, '{');
            swr_json_text(json, "name", name);
            swr_json_flag(json, "converged", result->converged);
            swr_json_number(json, "error_bound", result->error_bound);
            if (result->method == SWR_METHOD_HYBRID)
                swr_json_number(json, "error_estimate", result->error_estimate);
            swr_json_integer(json, "certified_top", MIN(listing.certified, destination->top));
        }
        swr_put_listing(d->session->settings, destination, &listing, "ranks", name);
        if (json) swr_json_close(json, '}');
        if (flushes) swr_output_flush(&destination->output);
        writable &= !destination->output.failure;
    }
    return writable;
}

swr_status swr_rank_batch(swr_session *session, swr_destinations *destinations, swr_error *error) {
    CLEANUP(delivery_free) delivery d = {session, destinations, .certified = INT32_MAX};
    swr_pagerank_options options = session->pagerank;
    options.progress = count_sweeps;
    options.user_data = &d;
    options.top = MAX(swr_destinations_top(session->settings, destinations), 1);
    int64_t unknown = 0;
    if (session->settings->batch)
        TRY(swr_batch_read_known(session->graph, session->settings->batch, &d.batch,
                                 session->settings->skips_missing ? &unknown : NULL, error));
    swr_say_unknown(session->settings, session->settings->batch, unknown);
    uint64_t hash = 0;
    for (int64_t i = 0; session->settings->engine.agree && d.batch && i < d.batch->count; i++)
        hash = swr_hash_values(hash, &d.batch->teleports[i]);
    TRY(swr_agree(session->settings, "the batch", hash, error));
    TRY(swr_session_prepare(session, d.batch ? d.batch->count : swr_graph_describe(session->graph)->nodes,
                            error));
    EACH_DESTINATION(destinations, destination) {
        swr_put_listing_header(destination, session->graph, d.batch ? "name" : "source");
        if (destination->style != SWR_AS_JSON) continue;
        swr_json_open(&destination->json, NULL, '{');
        swr_json_open(&destination->json, "results", '[');
    }
    double start = swr_seconds() - session->machine->prepare_seconds;
    swr_status status = swr_pagerank_batch(
        session->solver, &options, d.batch ? d.batch->count : swr_graph_describe(session->graph)->nodes,
        d.batch ? d.batch->teleports : NULL, deliver, &d, error);
    TRY(swr_error_forward(&d.error, error));
    EACH_DESTINATION(destinations, destination) {
        if (destination->output.failure) return swr_output_commit(&destination->output, error);
    }
    if (!swr_has_result(status)) return status;
    d.total.solve_seconds = swr_seconds() - session->machine->prepare_seconds - start;
    d.total.sweeps = d.sweeps + d.verified;
    swr_say_result(session, &d.total,
                   MIN(d.certified, session->settings->all ? INT32_MAX : session->settings->top));
    EACH_DESTINATION(destinations, destination) {
        if (destination->style != SWR_AS_JSON) continue;
        swr_json_close(&destination->json, ']');
        swr_json_result(&destination->json, session, &d.total, MIN(d.certified, destination->top));
    }
    return swr_destinations_commit(destinations, status, error);
}
