// rank --checkpoint. The solve goes in legs, each of which starts from the last one's scores. docs/formats.md
// has the format.
#include "host/cli/fingerprint.h"

#include <errno.h>

#define MAGIC "\x89SWRCK2\n"
// Version 1 knows its graph only by the counts.
#define OLD_MAGIC "\x89SWRCK1\n"

typedef struct {
    char magic[8];
    uint64_t checksum; // of all that follows
    int64_t nodes, sweeps;
    uint64_t problem;
} header;

static uint64_t checksum_of(const header *h, const double *scores) {
    return swr_hash_bytes(swr_hash_bytes(0, &h->nodes, sizeof *h - offsetof(header, nodes)), scores,
                          h->nodes * 8);
}

// The graph's counts and the model. Only with --iterations does the result depend on the start too.
static uint64_t problem_of(const swr_session *session) {
    const swr_pagerank_options *o = &session->pagerank;
    const swr_graph_summary *graph = swr_graph_describe(session->graph);
    const swr_distribution *vectors[] = {&o->teleport, &o->dangling, &o->start};
    double numbers[] = {graph->nodes,       (double)graph->arcs, graph->dangling, o->damping,
                        o->iterations >= 0, o->teleport.kind,    o->dangling.kind};
    uint64_t hash = swr_hash_bytes(0, numbers, sizeof numbers);
    for (int i = 0; i < 2 + (o->iterations >= 0); i++) hash = swr_hash_values(hash, vectors[i]);
    return hash;
}

static void close_stream(FILE **file) {
    if (*file) fclose(*file);
}

// Leaves the count of sweeps at 0 if there is no checkpoint yet.
static swr_status resume(const swr_session *session, header *own, double *scores, swr_error *error) {
    const char *path = session->settings->checkpoint;
    CLEANUP(close_stream) FILE *file = fopen(path, "rbe");
    header stored;
    if (!file)
        return errno == ENOENT ? SWR_OK : FAIL(SWR_ERROR_IO, "%s: cannot read it: %s", path, strerror(errno));
    size_t got = fread(&stored, 1, sizeof stored, file);
    if (got == 0 && feof(file)) return SWR_OK;
    bool old = got == sizeof stored && memcmp(stored.magic, OLD_MAGIC, 8) == 0;
    if (got < sizeof stored || (!old && memcmp(stored.magic, MAGIC, 8) != 0))
        return REFUSE("%s is not a checkpoint, and would be overwritten; name another file", path);
    if (stored.nodes != own->nodes || stored.problem != (old ? problem_of(session) : own->problem) ||
        (session->pagerank.iterations >= 0 && stored.sweeps > session->pagerank.iterations))
        return REFUSE("%s is the checkpoint of another graph or model; remove it, or name another file",
                      path);
    if (fread(scores, sizeof *scores, (size_t)own->nodes, file) != (size_t)own->nodes ||
        checksum_of(&stored, scores) != stored.checksum || stored.sweeps < 0)
        return REFUSE("%s: the checkpoint is damaged; remove it to start again", path);
    own->sweeps = stored.sweeps;
    own->checksum = stored.checksum;
    if (old && session->pagerank.iterations >= 0)
        swr_say(session->settings,
                "note: a checkpoint of version 1 records only the graph's counts, so it is taken on trust");
    swr_say(session->settings, "note: resuming from %s, after %" PRId64 " sweeps", path, own->sweeps);
    return SWR_OK;
}

static swr_status save(const swr_settings *settings, header *h, const double *scores, swr_error *error) {
    CLEANUP(swr_output_close) swr_output output = {0};
    if (settings->engine.silent) return SWR_OK;
    h->checksum = checksum_of(h, scores);
    TRY(swr_output_open(&output, settings->checkpoint, error));
    swr_put_span(&output, (swr_span){(const char *)h, sizeof *h});
    swr_put_span(&output, (swr_span){(const char *)scores, (size_t)h->nodes * sizeof *scores});
    return swr_output_commit(&output, error);
}

swr_status swr_solve_with_checkpoints(swr_session *session, swr_ranking **ranking, swr_ranking_summary *total,
                                      swr_error *error) {
    const swr_settings *settings = session->settings;
    const swr_pagerank_options *whole = &session->pagerank;
    header h = {.nodes = swr_graph_describe(session->graph)->nodes};
    SCOPED double *scores = NULL;
    memcpy(h.magic, MAGIC, sizeof h.magic);
    if (strcmp(settings->checkpoint, "-") == 0 || swr_span_ends(swr_span_of(settings->checkpoint), ".gz"))
        return REFUSE("a checkpoint must be a plain file");
    NEW(scores, h.nodes);
    uint64_t arcs;
    TRY(swr_hash_arcs(session, &arcs, error));
    h.problem = swr_hash_bytes(problem_of(session), &arcs, sizeof arcs);
    TRY(resume(session, &h, scores, error));
    TRY(swr_agree(settings, "the checkpoint", h.checksum, error));
    for (double least = INFINITY;;) {
        swr_pagerank_options leg = *whole;
        if (h.sweeps) leg.start = (swr_distribution){SWR_DISTRIBUTION_VALUES, h.nodes, NULL, scores};
        leg.max_sweeps = MIN(settings->checkpoint_sweeps, whole->max_sweeps - total->sweeps);
        if (whole->iterations >= 0)
            leg.iterations = MIN(settings->checkpoint_sweeps, whole->iterations - h.sweeps);
        swr_ranking_destroy(TAKE(*ranking));
        swr_status status = swr_pagerank(session->solver, &leg, ranking, error);
        if (!swr_has_result(status)) return status;
        swr_ranking_summary before = *total;
        *total = *swr_ranking_describe(*ranking);
        // A leg that ends early, or gains nothing, has met the limit of rounding.
        bool stalled = total->sweeps < leg.max_sweeps || !(total->error_bound < least);
        least = total->error_bound;
        h.sweeps += whole->iterations >= 0 ? leg.iterations : total->sweeps;
        total->sweeps += before.sweeps;
        total->solve_seconds += before.solve_seconds;
        swr_ranking_scores(*ranking, scores);
        TRY(save(settings, &h, scores, error));
        if (whole->iterations >= 0 ? h.sweeps == whole->iterations : status == SWR_OK) return SWR_OK;
        if (whole->iterations < 0 && (stalled || total->sweeps >= whole->max_sweeps))
            return FAIL(SWR_NOT_CONVERGED,
                        "the error bound is %.3g after %" PRId64 " sweeps, and the tolerance is %g; raise %s",
                        total->error_bound, total->sweeps, whole->tolerance,
                        stalled ? "--tol, or --checkpoint-sweeps"
                                : "--max-sweeps, and run it again to resume");
    }
}
