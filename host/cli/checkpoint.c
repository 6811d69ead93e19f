// rank --checkpoint. The solve goes in legs, each of which starts from the last one's scores. Any start leads
// to the same proven bound, so a checkpoint can cost time, but never make a rank wrong. docs/formats.md has
// the format.
#include "host/cli/session.h"

#include <errno.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define MAGIC "\x89SWRCK1\n"

typedef struct {
    char magic[8];
    uint64_t checksum; // of all that follows
    int64_t nodes, sweeps;
    uint64_t problem;
} header;

static uint64_t checksum_of(const header *h, const double *scores) {
    return XXH3_64bits_withSeed(scores, (size_t)h->nodes * sizeof *scores,
                                XXH3_64bits(&h->nodes, sizeof *h - offsetof(header, nodes)));
}

static uint64_t mix(uint64_t hash, const void *data, int64_t bytes) {
    return data ? XXH3_64bits_withSeed(data, (size_t)bytes, hash) : hash;
}

// The graph's counts and the model. Only with --iterations does the result depend on the start too.
static uint64_t problem_of(const swr_session *session) {
    const swr_pagerank_options *o = &session->pagerank;
    const swr_graph_summary *graph = swr_graph_describe(session->graph);
    const swr_distribution *vectors[] = {&o->teleport, &o->dangling, &o->start};
    double numbers[] = {graph->nodes,       (double)graph->arcs, graph->dangling, o->damping,
                        o->iterations >= 0, o->teleport.kind,    o->dangling.kind};
    uint64_t hash = mix(0, numbers, sizeof numbers);
    for (int i = 0; i < 2 + (o->iterations >= 0); i++)
        hash = mix(mix(hash, vectors[i]->nodes, 4 * vectors[i]->count), vectors[i]->values,
                   8 * vectors[i]->count);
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
    if (got < sizeof stored || memcmp(stored.magic, MAGIC, 8) != 0)
        return REFUSE("%s is not a checkpoint, and would be overwritten; name another file", path);
    if (stored.nodes != own->nodes || stored.problem != own->problem ||
        (session->pagerank.iterations >= 0 && stored.sweeps > session->pagerank.iterations))
        return REFUSE("%s is the checkpoint of another graph or model; remove it, or name another file",
                      path);
    if (fread(scores, sizeof *scores, (size_t)own->nodes, file) != (size_t)own->nodes ||
        checksum_of(&stored, scores) != stored.checksum || stored.sweeps < 0)
        return REFUSE("%s: the checkpoint is damaged; remove it to start again", path);
    own->sweeps = stored.sweeps;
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
    header h = {.nodes = swr_graph_describe(session->graph)->nodes, .problem = problem_of(session)};
    SCOPED double *scores = NULL;
    memcpy(h.magic, MAGIC, sizeof h.magic);
    if (strcmp(settings->checkpoint, "-") == 0 || swr_span_ends(swr_span_of(settings->checkpoint), ".gz"))
        return REFUSE("a checkpoint must be a plain file");
    NEW(scores, h.nodes);
    TRY(resume(session, &h, scores, error));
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
