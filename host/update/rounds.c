#include "host/update/update.h"

#include "host/pagerank/extrapolation.h"
#include "host/pagerank/verify.h"

enum { KEPT = 4, EXTRAPOLATION_PERIOD = 5 };
enum { BLOCK = 4096 };
// In passes over the arcs.
static const double trial_budget = 32, round_budget = 128;

struct swr_block_sums {
    swr_sum mass;
    double change, additions;
};

// Until the product is made, y holds the scores of the nodes whose arcs are in the base.
static swr_status split_scores(void *context, int64_t block, UNUSED int worker, UNUSED swr_error *error) {
    const swr_rounds r = *(const swr_rounds *)context;
    swr_sum mass = {0};
    for (int32_t id = (int32_t)(block * BLOCK); id < MIN((block + 1) * BLOCK, r.ids); id++) {
        bool dangling = swr_overlay_dangling(r.overlay, id);
        r.y[id] = dangling || r.overlay->ids.items[id].patch ? 0 : r.x[id];
        if (dangling && !r.keeps_dangling) swr_sum_add(&mass, r.x[id]);
    }
    r.sums[block].mass = mass;
    return SWR_OK;
}

// A graph that has not been laid out is not worth that for a sweep or two.
static swr_status multiply(const swr_rounds *r, swr_error *error) {
    swr_probabilities even = {r->overlay->base->in.rows};
    if (!r->solver->device)
        return swr_sweep_on_host(r->solver, &(swr_model){1, &even, &even}, r->y, r->product,
                                 &(swr_evidence){0}, error);
    TRY(swr_multiply(r->solver, swr_array_value, r->y, r->product, error));
    return swr_check_product(r->solver, swr_array_value, r->y, r->product, error);
}

static swr_status finish_rows(void *context, int64_t block, UNUSED int worker, UNUSED swr_error *error) {
    const swr_rounds r = *(const swr_rounds *)context;
    const swr_csr *in = &r.overlay->base->in;
    double damping = r.options.damping, change = 0, additions = 0;
    for (int32_t id = (int32_t)(block * BLOCK); id < MIN((block + 1) * BLOCK, r.ids); id++) {
        double returning =
            r.keeps_dangling ? r.x[id] * swr_overlay_dangling(r.overlay, id) : r.mass * r.dangling[id];
        r.y[id] = damping * (r.product[id] + returning) + (1 - damping) * r.teleport[id];
        change += fabs(r.y[id] - r.x[id]);
        additions +=
            r.y[id] * (!r.solver->device
                           ? SWR_HOST_ADDITIONS
                           : swr_row_additions(r.solver, id < in->rows ? swr_csr_length(in, id) : 0));
    }
    r.sums[block].change = change;
    r.sums[block].additions = additions;
    return SWR_OK;
}

// Adds the changed nodes' arcs to the product, and returns the additions, each weighed by size.
static double add_patches(const swr_rounds *r) {
    double additions = 0;
    for (int64_t patch = 0; patch < r->overlay->patches.count; patch++) {
        const swr_column_patch p = r->overlay->patches.items[patch];
        for (int64_t i = 0; i < p.arcs.count; i++)
            additions += r->product[p.arcs.targets[i]] +=
                r->x[p.id] * (swr_out_arc_weight(p.arcs, i) / p.arcs.out_weight);
    }
    return additions;
}

// One power step on the changed graph, and the bound that it proves.
static swr_status sweep(swr_rounds *r, swr_error *error) {
    const swr_csr *in = &r->overlay->base->in;
    double damping = r->options.damping, change = 0;
    int64_t blocks = swr_divide_up(r->ids, BLOCK);
    swr_sum mass = {0};
    TRY(swr_run_tasks(r->threads, blocks, split_scores, r, error));
    for (int64_t block = 0; block < blocks; block++) swr_sum_add(&mass, swr_sum_value(r->sums[block].mass));
    r->mass = swr_sum_value(mass);
    TRY(multiply(r, error));
    memset(r->product + in->rows, 0, (size_t)(r->ids - in->rows) * sizeof *r->product);
    double additions = add_patches(r);
    TRY(swr_run_tasks(r->threads, blocks, finish_rows, r, error));
    for (int64_t block = 0; block < blocks; block++) {
        change += r->sums[block].change;
        additions += r->sums[block].additions;
    }
    if (!isfinite(change)) return swr_backend_is_wrong(r->solver, "gave scores that are not numbers", error);
    // The dangling score is a compensated sum of such sums. G shrinks the error in the total like any other.
    r->proof = (swr_evidence){damping, change, 1 + change / (1 - damping),
                              additions + SWR_COMPENSATED_ADDITIONS * r->mass};
    r->bound = swr_bound_after(r->proof);
    r->sweeps += 1 + swr_solver_verifies(r->solver);
    swr_progress progress = {"solving", log(r->bound) / log(r->options.tolerance), r->sweeps, r->bound};
    return swr_report_progress(r->options.progress, r->options.user_data, progress, error);
}

// Keeps the last rounds' results, and now and then replaces x by a guess at their limit.
static void extrapolate(swr_rounds *r, double *kept) {
    int64_t count = r->ids, place = (r->rounds - 1) % EXTRAPOLATION_PERIOD - (EXTRAPOLATION_PERIOD - KEPT);
    if (place >= 0) memcpy(kept + place * count, r->x, (size_t)count * sizeof *kept);
    if (place < KEPT - 1) return;
    double products[5] = {0}, weights[3];
    for (const double *x = kept; x < kept + count; x++) {
        double a = x[count] - *x, b = x[2 * count] - *x, c = x[3 * count] - *x,
               terms[] = {a * a, a * b, a * c, b * b, b * c};
        for (int i = 0; i < 5; i++) products[i] += terms[i];
    }
    swr_quadratic_weights(products, weights);
    for (int64_t id = 0; id < count; id++)
        r->x[id] = weights[0] * kept[count + id] + weights[1] * kept[2 * count + id] +
                   weights[2] * kept[3 * count + id];
    swr_normalise(r->x, count);
}

typedef struct {
    swr_rounds rounds;
    bool *gives_up;
} job;

static swr_status run(swr_solver *solver, void *context, swr_error *error) {
    const job *j = context;
    swr_rounds *r = &((job *)context)->rounds;
    CLEANUP(swr_aggregation_free) swr_aggregation aggregation = {0};
    SCOPED double *kept = NULL;
    bool aggregates = r->options.method == SWR_METHOD_AGGREGATION;
    double least = INFINITY, work = (double)(r->overlay->view->summary.arcs + 4 * (int64_t)r->ids);
    if (aggregates) TRY(swr_aggregation_make(r, &aggregation, error));
    if (aggregates && r->options.extrapolate) NEW(kept, KEPT * (int64_t)r->ids);
    r->sweeps += aggregates;
    for (int64_t waited = 0;; waited++) {
        bool pushed;
        r->rounds++;
        if (aggregates) swr_aggregate(r, &aggregation);
        TRY(sweep(r, error));
        if (r->bound < least) waited = 0;
        least = fmin(least, r->bound);
        bool out_of_reach = swr_change_allowed(r->proof, r->options.tolerance) <= 0 &&
                            r->proof.damping * r->proof.change <= swr_rounding(r->proof);
        if (r->bound <= r->options.tolerance || out_of_reach ||
            r->sweeps + 1 + swr_solver_verifies(solver) > r->options.max_sweeps)
            return SWR_OK;
        // Plain steps always gain, unless rounding is all that is left.
        if (waited >= 2 * (int64_t)SWR_PATIENCE) return SWR_OK;
        if (aggregates || waited >= SWR_PATIENCE) {
            memcpy(r->x, r->y, (size_t)r->ids * sizeof *r->x);
            if (kept && waited == 0)
                extrapolate(r, kept);
            else if (kept)
                free(TAKE(kept));
            continue;
        }
        TRY(swr_push_residual(r, (j->gives_up ? trial_budget : round_budget) * work, j->gives_up != NULL,
                              &pushed, error));
        if (j->gives_up && (*j->gives_up = !pushed || r->rounds > 2)) return SWR_OK;
    }
}

static swr_status values_by_id(const swr_overlay *o, const swr_probabilities *given, double **values,
                               swr_error *error) {
    NEW_ZEROED(*values, o->ids.count);
    for (int64_t i = 0; i < given->count; i++)
        (*values)[swr_overlay_id(o, given->nodes ? given->nodes[i] : i)] = swr_probability(given, i);
    return SWR_OK;
}

swr_status swr_run_rounds(swr_updater *updater, const swr_pagerank_options *options, bool *gives_up,
                          swr_ranking_summary *summary, swr_error *error) {
    const swr_overlay *o = &updater->overlay;
    // Only a graph with no changes over it has its in-degrees.
    const swr_graph *graph = o->patches.count == 0 && o->ids.count == o->base->in.rows ? o->base : o->view;
    SCOPED_PROBABILITIES teleport = {0}, own_dangling = {0};
    SCOPED double *teleports = NULL, *danglings = NULL, *product = NULL, *y = NULL;
    SCOPED struct swr_block_sums *sums = NULL;
    swr_model model;
    TRY(swr_probabilities_make(graph, &options->teleport, "teleport", &teleport, error));
    TRY(swr_model_make(graph, options->damping, &teleport, &options->dangling, &own_dangling, &model, error));
    TRY(values_by_id(o, &teleport, &teleports, error));
    if (model.dangling == &own_dangling && (own_dangling.values || teleport.values))
        TRY(values_by_id(o, &own_dangling, &danglings, error));
    NEW(product, o->ids.count);
    NEW(y, o->ids.count);
    NEW(sums, swr_divide_up(o->ids.count, BLOCK));
    job j = {{o, updater->solver, *options, (int32_t)o->ids.count,
              swr_threads_for(o->ids.count, updater->options.threads), !model.dangling, teleports,
              danglings ? danglings : teleports, updater->scores, product, y, sums},
             gives_up};
    const swr_rounds *r = &j.rounds;
    // Only a layout's product can be checked, and aggregation takes enough sweeps to repay one.
    bool lays_out = swr_solver_verifies(updater->solver) || options->method == SWR_METHOD_AGGREGATION;
    TRY((lays_out ? swr_solver_run : swr_solver_run_lazily)(updater->solver, run, &j, error));
    if (!gives_up || !*gives_up) memcpy(updater->scores, y, (size_t)r->ids * sizeof *y);
    *summary = (swr_ranking_summary){.nodes = graph->summary.nodes,
                                     .method = options->method == SWR_METHOD_AUTO ? SWR_METHOD_PUSH
                                                                                  : options->method,
                                     .precision = SWR_PRECISION_DOUBLE,
                                     .converged = r->bound <= options->tolerance,
                                     .verified = swr_solver_verifies(updater->solver),
                                     .sweeps = r->sweeps,
                                     .error_bound = r->bound,
                                     .error_estimate = NAN,
                                     .rounds = r->rounds};
    return SWR_OK;
}
