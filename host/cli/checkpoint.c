// rank --checkpoint. The solve pauses now and then, while its scores are saved. docs/formats.md has
// the format.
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

typedef struct {
    const swr_settings *settings;
    header header;
    int64_t earlier_sweeps; // before this run
    swr_error error;
} saver;

static swr_status write_file(const char *path, const header *h, const double *scores, swr_error *error) {
    CLEANUP(swr_output_close) swr_output output = {0};
    TRY(swr_output_open(&output, path, error));
    swr_put_span(&output, (swr_span){(const char *)h, sizeof *h});
    swr_put_span(&output, (swr_span){(const char *)scores, (size_t)h->nodes * sizeof *scores});
    return swr_output_commit(&output, error);
}

static bool save(const double *scores, int64_t sweeps, void *context) {
    saver *s = context;
    if (s->settings->engine.silent) return true;
    s->header.sweeps = s->earlier_sweeps + sweeps;
    s->header.checksum = checksum_of(&s->header, scores);
    return write_file(s->settings->checkpoint, &s->header, scores, &s->error) == SWR_OK;
}

swr_status swr_solve_with_checkpoints(swr_session *session, swr_ranking **ranking, swr_error *error) {
    const swr_settings *settings = session->settings;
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
    saver s = {settings, h, h.sweeps};
    swr_pagerank_options options = session->pagerank;
    options.checkpoint = save;
    options.checkpoint_data = &s;
    options.checkpoint_sweeps = settings->checkpoint_sweeps;
    if (h.sweeps) options.resume = (swr_distribution){SWR_DISTRIBUTION_VALUES, h.nodes, NULL, scores};
    if (options.iterations >= 0) options.iterations -= h.sweeps;
    swr_status status = swr_pagerank(session->solver, &options, ranking, error);
    if (swr_has_result(status)) {
        swr_ranking_scores(*ranking, scores);
        save(scores, options.iterations >= 0 ? options.iterations : swr_ranking_describe(*ranking)->sweeps,
             &s);
    }
    TRY(swr_error_forward(&s.error, error));
    return status;
}
