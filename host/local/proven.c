// A push to a proven bound. As everywhere, the proof is one power step from the estimate; here it need visit
// only the nodes that were pushed.
#include "host/local/local.h"
#include "host/pagerank/run.h"
#include "host/pagerank/verify.h"
#include "support/machine.h"

#include <float.h>

// Adds to `next`, and returns the sum of the results, by which rounding is measured.
static double send(const swr_push *p, int32_t place, double amount, double *next) {
    swr_push_arcs arcs = p->arcs[place];
    const int32_t *targets = p->targets.items + arcs.first;
    double sums = 0, each = amount / (double)arcs.count;
    for (int64_t i = 0; i < arcs.count; i++)
        sums += next[targets[i]] +=
            arcs.first_share < 0 ? each : amount * p->shares.items[arcs.first_share + i];
    return sums;
}

// Leaves G(x) in the place of the residuals, for the normalised x.
static swr_status prove(swr_push *p, const swr_spread *teleport, double *bound, swr_error *error) {
    int32_t pool = swr_push_pool(p);
    double damping = p->model.damping, roundings = 0, change = 0;
    swr_sum total = {0}, mass = {0};
    if (pool >= 0) TRY(swr_push_open(p, pool, error));
    if (pool >= 0) p->x[pool] = 0;
    for (int32_t place = 0; place < p->count; place++) swr_sum_add(&total, p->x[place] = MAX(p->x[place], 0));
    double *next = memset(p->r, 0, (size_t)p->count * sizeof *next), factor = 1 / swr_sum_value(total);
    for (int32_t place = 0; place < p->count; place++) {
        double score = p->x[place] *= factor;
        if (score == 0) continue;
        const swr_push_arcs *arcs = &p->arcs[place];
        if (arcs->count == 0 || p->targets.items[arcs->first] == pool)
            swr_sum_add(&mass, score);
        else
            roundings += send(p, place, damping * score, next);
    }
    double returned = damping * swr_sum_value(mass), restarts = 1 - damping + (pool < 0 ? returned : 0);
    if (pool >= 0) roundings += send(p, pool, returned, next);
    // The teleport's nodes were the first to get places.
    for (int64_t i = 0; i < teleport->count; i++) next[i] += restarts * swr_spread_value(teleport, i);
    for (int32_t place = 0; place < p->count; place++) change += fabs(next[place] - p->x[place]);
    double rounding = 1.01 * DBL_EPSILON / 2 * (roundings + SWR_ROUNDINGS_A_ROW + 4);
    *bound = (damping * change * (1 + 1e-6) + rounding) / (1 - damping);
    return SWR_OK;
}

// What is left will stay near where it is for a while.
static swr_status hand_over(swr_push *p, swr_spread *start, swr_error *error) {
    SCOPED_RANKING *ranking = NULL;
    for (int32_t place = 0; place < p->count; place++) p->x[place] += p->r[place];
    TRY(swr_local_ranking(p, p->x, 1, &ranking, error));
    swr_normalise(ranking->scores, ranking->count);
    *start = (swr_spread){ranking->count, TAKE(ranking->nodes), TAKE(ranking->scores)};
    return SWR_OK;
}

static swr_status verify(const swr_local_job *job, const swr_query *q, swr_error *error) {
    const swr_ranking *ranking = q->ranking;
    swr_model model = {job->options->damping, &q->teleport,
                       job->options->dangling.kind == SWR_DISTRIBUTION_SELF ? NULL
                       : job->dangling                                      ? job->dangling
                                                                            : &q->teleport};
    SCOPED double *scores = NULL;
    NEW(scores, ranking->summary.nodes);
    swr_ranking_scores(ranking, scores);
    return swr_verify(job->solver, &model, scores, ranking->summary.error_bound, error);
}

typedef struct {
    const swr_local_job *job;
    swr_query *queries;
} pushing;

static swr_status push_query(void *context, int64_t index, int worker, swr_error *error) {
    const swr_local_job *job = ((const pushing *)context)->job;
    const swr_pagerank_options *options = job->options;
    const swr_graph_summary *graph = &job->solver->graph->summary;
    swr_query *q = ((const pushing *)context)->queries + index;
    swr_push *p = &job->solver->spaces[worker].push;
    double start = swr_seconds(), damping = options->damping,
           sweep = (double)graph->arcs + 8.0 * graph->nodes, bound;
    bool automatic = options->method == SWR_METHOD_AUTO, verifies = job->solver->options.verify == SWR_YES,
         done;
    if (automatic && !q->teleport.nodes) return SWR_OK;
    TRY(swr_local_begin(job, p, &q->teleport, error));
    // Dividing the scale out may double the residual. Near rounding, more pushes would gain nothing.
    double allowed =
        fmax(0.99 * options->tolerance * (1 - damping) - 1e-13, 0.2 * options->tolerance * (1 - damping));
    swr_push_goal goal = {0, fmin(fmax(allowed, 1e-16) / (2 * damping + DBL_MIN), 0.5),
                          fmin(automatic ? job->budget : INFINITY, 2 * (double)options->max_sweeps * sweep),
                          automatic, job->alone && options->progress ? options : NULL};
    TRY(swr_push_run(p, goal, &done, error));
    if (automatic && !done) return hand_over(p, &q->start, error);
    TRY(prove(p, &q->teleport, &bound, error));
    bool converged = bound <= options->tolerance;
    if (automatic && !converged) return hand_over(p, &q->start, error);
    TRY(swr_local_ranking(p, p->r, 1, &q->ranking, error));
    swr_ranking_summary *summary = &q->ranking->summary;
    *summary = (swr_ranking_summary){graph->nodes,
                                     SWR_METHOD_PUSH,
                                     SWR_PRECISION_DOUBLE,
                                     converged,
                                     verifies,
                                     done ? verifies : options->max_sweeps,
                                     bound,
                                     .error_estimate = NAN};
    if (job->alone)
        snprintf(summary->plan, sizeof summary->plan,
                 "a push that reached %" PRId64 " of the nodes, in double precision", q->ranking->count);
    if (verifies) TRY(verify(job, q, error));
    TRY(swr_local_finish(job, q->ranking, error));
    summary->solve_seconds = swr_seconds() - start;
    return SWR_OK;
}

swr_status swr_push_queries(const swr_local_job *job, swr_query *queries, int count, swr_error *error) {
    return swr_run_tasks(job->solver->options.threads, count, push_query, &(pushing){job, queries}, error);
}
