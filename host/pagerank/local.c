// A push to a proven bound. As everywhere, the proof is one power step from the estimate; here it need visit
// only the nodes that were reached.
#include "host/pagerank/local.h"

#include "host/pagerank/bound.h"
#include "host/pagerank/verify.h"
#include "host/solver/walks.h"
#include "support/machine.h"

swr_status swr_local_begin(const swr_request *request, swr_push *p, const swr_probabilities *teleport,
                           swr_error *error) {
    const swr_graph *graph = request->solver->graph;
    swr_push_model model = {.out = &request->solver->out,
                            .out_weight = graph->out_weight,
                            .nodes = graph->summary.nodes,
                            .damping = request->options->damping,
                            .keeps_dangling = request->options->dangling.kind == SWR_DISTRIBUTION_SELF,
                            .dangling = request->model.dangling};
    TRY(swr_push_begin(p, model, error));
    for (int64_t i = 0; i < teleport->count; i++)
        TRY(swr_push_add(p, teleport->nodes ? teleport->nodes[i] : (int32_t)i, swr_probability(teleport, i),
                         error));
    return SWR_OK;
}

swr_status swr_local_ranking(const swr_push *p, const double *scores, swr_ranking **made, swr_error *error) {
    TRY(swr_ranking_create(p->count, 1, made, error));
    swr_ranking *ranking = *made;
    NEW(ranking->nodes, p->count);
    memcpy(ranking->nodes, p->nodes, (size_t)p->count * sizeof *p->nodes);
    memcpy(ranking->scores, scores, (size_t)p->count * sizeof *scores);
    ranking->summary.nodes = p->model.nodes;
    int32_t pool = swr_push_pool(p);
    if (pool < 0) return SWR_OK;
    ranking->nodes[pool] = ranking->nodes[--ranking->count];
    ranking->scores[pool] = ranking->scores[ranking->count];
    return SWR_OK;
}

swr_status swr_local_finish(const swr_request *request, swr_ranking *ranking, swr_error *error) {
    TRY(swr_ranking_check(ranking, false, error));
    return swr_ranking_keep_best(ranking, swr_places_wanted(request->options), error);
}

// The sums are compensated, so that a hub's many arcs do not weaken the bound.
static void send(const swr_push *p, int32_t place, double amount, swr_sum *next) {
    swr_push_arcs arcs = p->arcs[place];
    const int32_t *targets = p->targets.items + arcs.first;
    double each = amount / (double)arcs.count;
    for (int64_t i = 0; i < arcs.count; i++)
        swr_sum_add(&next[targets[i]],
                    arcs.first_share < 0 ? each : amount * p->shares.items[arcs.first_share + i]);
}

// Normalises x, and puts its true residual G(x) - x in the place of the one that the push has kept.
static swr_status prove(swr_push *p, const swr_probabilities *teleport, swr_ranking **ranking,
                        swr_error *error) {
    int32_t pool = swr_push_pool(p);
    double damping = p->model.damping, change = 0;
    if (pool >= 0) TRY(swr_push_open(p, pool, error));
    if (pool >= 0) p->x[pool] = 0;
    swr_sum mass = {0};
    SCOPED swr_sum *next = NULL;
    NEW_ZEROED(next, p->count);
    swr_normalise(p->x, p->count);
    for (int32_t place = 0; place < p->count; place++) {
        const swr_push_arcs *arcs = &p->arcs[place];
        if (p->x[place] == 0) continue;
        if (arcs->count == 0 || p->targets.items[arcs->first] == pool)
            swr_sum_add(&mass, p->x[place]);
        else
            send(p, place, damping * p->x[place], next);
    }
    double returned = damping * swr_sum_value(mass), restarts = 1 - damping + (pool < 0 ? returned : 0);
    if (pool >= 0) send(p, pool, returned, next);
    // The teleport's nodes were the first to get places.
    for (int64_t i = 0; i < teleport->count; i++)
        swr_sum_add(&next[i], restarts * swr_probability(teleport, i));
    for (int32_t place = 0; place < p->count; place++) p->r[place] = swr_sum_value(next[place]);
    swr_ranking_destroy(TAKE(*ranking));
    TRY(swr_local_ranking(p, p->r, ranking, error));
    for (int32_t place = 0; place < p->count; place++) change += fabs(p->r[place] -= p->x[place]);
    (*ranking)->summary.error_bound =
        swr_bound_after((swr_evidence){damping, change, 1, SWR_COMPENSATED_ADDITIONS});
    return SWR_OK;
}

// What is left will stay near where it is for a while.
static swr_status leave_guess(swr_push *p, swr_query *query, swr_error *error) {
    SCOPED_RANKING *guess = NULL;
    swr_ranking_destroy(TAKE(query->ranking));
    for (int32_t place = 0; place < p->count; place++) p->x[place] += p->r[place];
    TRY(swr_local_ranking(p, p->x, &guess, error));
    swr_normalise(guess->scores, guess->count);
    query->guess = (swr_probabilities){guess->count, TAKE(guess->nodes), TAKE(guess->scores)};
    return SWR_OK;
}

static swr_push_goal goal_of(const swr_request *request) {
    const swr_pagerank_options *options = request->options;
    const swr_graph_summary *graph = &request->solver->graph->summary;
    swr_evidence proof = {options->damping, 0, 1, SWR_COMPENSATED_ADDITIONS};
    // Dividing the scale out may double the residual. Below rounding, more pushes would gain nothing.
    double left = fmax(swr_change_allowed(proof, options->tolerance), swr_rounding(proof) / 8) / 2;
    // A sweep's worth of work pushes every node once, and looks at it as often again.
    double cap =
        2 * (double)options->max_sweeps * ((double)graph->arcs + SWR_PUSH_WORK * (double)graph->nodes);
    bool automatic = options->method == SWR_METHOD_AUTO;
    return (swr_push_goal){0, fmin(left, 0.5), automatic ? fmin(request->push_budget, cap) : cap, automatic,
                           request->alone && options->progress ? options : NULL};
}

// The kept residual drifts from the true one, most on a hub. So if the proof falls short, the push goes on
// from the true one, for as long as that helps.
static swr_status push_and_prove(const swr_request *request, swr_push *p, swr_query *query, bool *done,
                                 swr_error *error) {
    swr_push_goal goal = goal_of(request);
    TRY(swr_local_begin(request, p, &query->teleport, error));
    for (double before = INFINITY;;) {
        TRY(swr_push_run(p, goal, done, error));
        if (goal.foresees && !*done) return SWR_OK;
        TRY(prove(p, &query->teleport, &query->ranking, error));
        double bound = query->ranking->summary.error_bound;
        if (!*done || bound <= request->options->tolerance || !(bound < before / 2)) return SWR_OK;
        before = bound;
    }
}

static swr_status verify(const swr_solver *solver, const swr_query *query, swr_error *error) {
    SCOPED double *scores = NULL;
    NEW(scores, query->ranking->summary.nodes);
    swr_ranking_scores(query->ranking, scores);
    return swr_verify(solver, &query->model, scores, query->ranking->summary.error_bound, error);
}

typedef struct {
    const swr_request *request;
    swr_query *queries;
} pushing;

static swr_status push_query(void *context, int64_t index, int worker, swr_error *error) {
    const swr_request *request = ((const pushing *)context)->request;
    const swr_pagerank_options *options = request->options;
    swr_query *query = ((const pushing *)context)->queries + index;
    swr_push *p = &request->solver->spaces[worker].push;
    double start = swr_seconds();
    bool automatic = options->method == SWR_METHOD_AUTO, done;
    if (automatic && !query->teleport.nodes) return SWR_OK;
    TRY(push_and_prove(request, p, query, &done, error));
    bool converged = query->ranking && query->ranking->summary.error_bound <= options->tolerance;
    if (automatic && !converged) return leave_guess(p, query, error);

    swr_ranking_summary *summary = &query->ranking->summary;
    summary->method = SWR_METHOD_PUSH;
    summary->precision = SWR_PRECISION_DOUBLE;
    summary->converged = converged;
    summary->verified = request->solver->options.verify == SWR_YES;
    summary->sweeps = done ? summary->verified : options->max_sweeps;
    if (request->alone)
        snprintf(summary->plan, sizeof summary->plan, "forward push, which reached %" PRId64 " of the nodes",
                 query->ranking->count);
    if (summary->verified) TRY(verify(request->solver, query, error));
    TRY(swr_local_finish(request, query->ranking, error));
    summary->solve_seconds = swr_seconds() - start;
    return SWR_OK;
}

static void free_spaces(swr_solver *solver) {
    for (int i = 0; i < solver->options.threads; i++) {
        swr_push_free(&solver->spaces[i].push);
        swr_free_pages(solver->spaces[i].counts);
        free(solver->spaces[i].flight.items);
    }
    free(solver->spaces);
}

swr_status swr_solve_locally(const swr_request *request, swr_query *queries, int count, swr_error *error) {
    swr_solver *solver = request->solver;
    bool hybrid = request->options->method == SWR_METHOD_HYBRID,
         any = swr_is_local_method(request->options->method);
    for (int i = 0; request->push_budget > 0 && i < count; i++) any |= queries[i].teleport.nodes != NULL;
    if (!any) return SWR_OK;
    if (!solver->spaces) NEW_ZEROED(solver->spaces, solver->options.threads);
    solver->free_spaces = free_spaces;
    TRY(swr_prepare_out_arcs(solver, hybrid, error));
    if (hybrid) return swr_hybrid_queries(request, queries, count, error);
    return swr_run_tasks(solver->options.threads, count, push_query, &(pushing){request, queries}, error);
}
