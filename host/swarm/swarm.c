// Sends a swarm off, and turns its deposits into scores.
#include "host/pagerank/ranking.h"
#include "host/pagerank/verify.h"
#include "host/swarm/plan.h"
#include "kernels/reference/tally.h"
#include "support/machine.h"

// Between two reports of progress, for each thread; a card counts as many.
enum { STRETCH_STEPS = 1 << 23, GPU_THREADS = 32, SAMPLE_PARTICLES = 512, SAMPLE_LIFE = 128 };

typedef struct {
    swr_swarm_options options;
    swr_ranking *ranking;
} request;

static void deposits_free(swr_deposits *deposits) {
    free(deposits->nodes);
    free(deposits->halves);
}
#define SCOPED_DEPOSITS CLEANUP(deposits_free) swr_deposits

// Sorts a list by node, a byte at a time, and joins its repeats.
static swr_status tidy(swr_deposits *d, swr_error *error) {
    if (!d->nodes) return SWR_OK;
    SCOPED uint64_t *keys = NULL;
    SCOPED int64_t *halves = NULL;
    NEW(keys, 2 * d->count);
    NEW_ZEROED(halves, 2 * d->count);
    for (int64_t i = 0; i < d->count; i++) keys[i] = (uint64_t)i << 31 | (uint64_t)d->nodes[i];
    for (int pass = 0; pass < 4; pass++) {
        const uint64_t *from = keys + pass % 2 * d->count;
        int64_t cursors[257] = {!(pass % 2) * d->count};
        for (int64_t i = 0; i < d->count; i++) cursors[((from[i] & INT32_MAX) >> 8 * pass) % 256 + 1]++;
        for (int digit = 0; digit < 256; digit++) cursors[digit + 1] += cursors[digit];
        for (int64_t i = 0; i < d->count; i++)
            keys[cursors[((from[i] & INT32_MAX) >> 8 * pass) % 256]++] = from[i];
    }
    int64_t kept = 0;
    for (int64_t i = 0; i < d->count; i++) {
        int32_t node = (int32_t)(keys[i] & INT32_MAX);
        const int64_t *own = d->halves + 2 * (keys[i] >> 31);
        if (!own[0] && !own[1]) continue;
        if (kept == 0 || d->nodes[kept - 1] != node) d->nodes[kept++] = node;
        for (int half = 0; half < 2; half++) halves[2 * (kept - 1) + half] += own[half];
    }
    d->count = kept;
    free(d->halves);
    d->halves = TAKE(halves);
    return SWR_OK;
}

static uint64_t digest(const swr_deposits *d) {
    uint64_t sum = (uint64_t)d->steps;
    for (int64_t i = 0; i < 2 * d->count; i++)
        sum += (uint64_t)d->halves[i] *
               (swr_hash_number(2 * (uint64_t)(d->nodes ? d->nodes[i / 2] : i / 2) + (uint64_t)i % 2, 0) | 1);
    return sum;
}

// A swarm has no bound to check, but the CPU can repeat any of its particles exactly.
static swr_status replay_sample(swr_solver *solver, const swr_walk_graph *graph, swr_walk sample,
                                swr_error *error) {
    SCOPED_DEPOSITS own = {0}, expected = {0};
    CLEANUP(swr_tally_free) swr_tally tally = {0};
    sample.first = MAX(sample.end / 2 - SAMPLE_PARTICLES / 2, 0);
    sample.end = MIN(sample.first + SAMPLE_PARTICLES, sample.end);
    sample.kind.life = MIN(sample.kind.life, SAMPLE_LIFE);
    sample.sparse = true;
    TRY(solver->table->walk(solver->device, graph, &sample, &own, error));
    TRY(swr_walk_serially(&tally, graph, &sample, &expected, error));
    if (digest(&own) == digest(&expected)) return SWR_OK;
    return swr_backend_is_wrong(solver, "moves particles unlike the CPU", error);
}

static swr_status send_off(swr_solver *solver, const swr_walk_graph *graph, const swr_swarm_plan *plan,
                           const swr_swarm_options *options, swr_deposits *deposits, swr_error *error) {
    swr_walk walk = plan->walk;
    int64_t all = walk.end, threads = solver->table->gpu ? GPU_THREADS : solver->summary.threads;
    int64_t stretch = (int64_t)ceil((double)threads * STRETCH_STEPS * (double)all / plan->expected_steps);
    for (; walk.first < all; walk.first = walk.end, walk.begins = false) {
        walk.end = MIN(walk.first + stretch, all);
        walk.ends = walk.end == all;
        TRY(swr_report_progress(options->progress, options->user_data,
                                (swr_progress){"walking", (double)walk.first / (double)all}, error));
        TRY(solver->table->walk(solver->device, graph, &walk, deposits, error));
    }
    return tidy(deposits, error);
}

typedef struct {
    const int64_t *halves;
    double *scores;
    _Atomic int64_t size, imbalance, spread;
} energies;

static void add_energies(void *context, int64_t first, int64_t end) {
    energies *e = context;
    const int64_t *halves = e->halves;
    int64_t size = 0, imbalance = 0;
    for (int64_t i = first; i < end; i++) {
        int64_t net = halves[2 * i] + halves[2 * i + 1];
        size += llabs(net);
        imbalance += (halves[2 * i] - halves[2 * i + 1]) * ((net > 0) - (net < 0));
    }
    e->size += size;
    e->imbalance += imbalance;
}

// Each half has twice the variance of the whole, so half their difference is as large as the whole's error.
// The difference is taken as if each half were normalised, as the scores are.
static void score_energies(void *context, int64_t first, int64_t end) {
    energies *e = context;
    const int64_t *halves = e->halves;
    double *scores = e->scores, size = (double)e->size, imbalance = (double)e->imbalance;
    int64_t spread = 0;
    for (int64_t i = first; i < end; i++) {
        scores[i] = (double)(halves[2 * i] + halves[2 * i + 1]) / size;
        double difference = fabs((double)(halves[2 * i] - halves[2 * i + 1]) - imbalance * scores[i]),
               net = fabs(scores[i]) * size;
        spread += (int64_t)(swr_chance_of_node(difference, net) / 4);
    }
    e->spread += spread;
}

static swr_status normalise(swr_deposits *d, int threads, swr_ranking *ranking, swr_error *error) {
    energies e = {d->halves};
    threads = swr_threads_for(d->count, threads);
    swr_run_ranges(threads, d->count, add_energies, &e);
    if (e.size == 0)
        return REFUSE("the particles' energies cancel on every node, so there is nothing to rank");
    NEW(ranking->scores, d->count);
    e.scores = ranking->scores;
    swr_run_ranges(threads, d->count, score_energies, &e);
    ranking->count = d->count;
    ranking->nodes = TAKE(d->nodes);
    // With all particles in one half, there is nothing to compare.
    ranking->summary.error_estimate =
        llabs((int64_t)e.imbalance) == e.size ? NAN : 4 * (double)e.spread / (double)e.size;
    return SWR_OK;
}

static swr_status prove(const swr_solver *solver, const swr_model *model, swr_ranking *ranking,
                        swr_error *error) {
    SCOPED double *scores = NULL;
    NEW(scores, ranking->summary.nodes);
    swr_ranking_scores(ranking, scores);
    ranking->summary.sweeps = 1;
    return swr_prove_on_host(solver, model, scores, &ranking->summary.error_bound, error);
}

static swr_status run(swr_solver *solver, void *context, swr_error *error) {
    request *q = context;
    CLEANUP(swr_swarm_plan_free) swr_swarm_plan plan = {0};
    SCOPED_DEPOSITS deposits = {0};
    SCOPED_RANKING *ranking = NULL;
    swr_walk_graph graph;
    double start = swr_seconds() - solver->summary.prepare_seconds;
    TRY(swr_swarm_plan_make(solver->graph, &q->options, &plan, error));
    TRY(swr_prepare_walks(solver, &graph, error));
    if (swr_solver_verifies(solver)) TRY(replay_sample(solver, &graph, plan.walk, error));
    TRY(send_off(solver, &graph, &plan, &q->options, &deposits, error));
    NEW_ZEROED(ranking, 1);
    ranking->summary = (swr_ranking_summary){.nodes = graph.nodes,
                                             .method = SWR_METHOD_SWARM,
                                             .precision = SWR_PRECISION_DOUBLE,
                                             .converged = true,
                                             .verified = swr_solver_verifies(solver),
                                             .error_bound = NAN,
                                             .particles = plan.walk.end,
                                             .steps = deposits.steps};
    TRY(normalise(&deposits, solver->options.threads, ranking, error));
    if (plan.walk.end < 2) ranking->summary.error_estimate = NAN;
    if (solver->options.verify == SWR_YES && plan.is_pagerank)
        TRY(prove(solver, &plan.model, ranking, error));
    ranking->summary.solve_seconds = swr_seconds() - solver->summary.prepare_seconds - start;
    TRY(swr_ranking_check(ranking, q->options.groups != NULL, error));
    q->ranking = TAKE(ranking);
    return SWR_OK;
}

swr_status swr_swarm(swr_solver *solver, const swr_swarm_options *options, swr_ranking **ranking,
                     swr_error *error) {
    if (!ranking) return REFUSE("the place for the ranking is NULL");
    request q = {SWR_SWARM_OPTIONS_INIT};
    *ranking = NULL;
    TRY(swr_options_adopt(options, &q.options, error));
    TRY(swr_solver_run(solver, run, &q, error));
    *ranking = q.ranking;
    return SWR_OK;
}
