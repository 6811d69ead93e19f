#include "host/pagerank/distribution.h"

// A list of more than this share of the nodes is kept as a value for each.
enum { SPARSE_SHARE = 16 };

typedef struct {
    int32_t node;
    double value;
} entry;

void swr_probabilities_free(swr_probabilities *p) {
    free(p->nodes);
    free(p->values);
    *p = (swr_probabilities){0};
}

static int by_node(const void *a, const void *b) {
    const entry *left = a, *right = b;
    return left->node != right->node ? left->node - right->node
                                     : (left->value > right->value) - (left->value < right->value);
}

static swr_status check_values(const swr_graph *graph, const swr_distribution *given, const char *role,
                               double *largest, swr_error *error) {
    int32_t nodes = graph->summary.nodes;
    if (given->count < 1) return REFUSE("the %s vector names no node", role);
    if (!given->nodes && given->count != nodes)
        return REFUSE("the %s vector has %" PRId64 " values, and the graph has %d nodes", role, given->count,
                      nodes);
    for (int64_t i = 0; i < given->count; i++) {
        double value = given->values ? given->values[i] : 1;
        if (given->nodes && (given->nodes[i] < 0 || given->nodes[i] >= nodes))
            return REFUSE("entry %" PRId64 " of the %s vector is node %d, and the nodes are 0 to %d", i, role,
                          given->nodes[i], nodes - 1);
        if (!(value >= 0) || isinf(value))
            return REFUSE("entry %" PRId64 " of the %s vector is %g; values must be finite, and 0 or more", i,
                          role, value);
        *largest = MAX(*largest, value);
    }
    return SWR_OK;
}

// Values are first divided by the largest, so that no sum overflows.
static swr_status from_values(const swr_graph *graph, const swr_distribution *given, const char *role,
                              swr_probabilities *p, swr_error *error) {
    double largest = 0;
    TRY(check_values(graph, given, role, &largest, error));
    if (largest == 0) return REFUSE("the %s vector is all zero; at least one value must be positive", role);
    if (!given->nodes || given->count > p->count / SPARSE_SHARE) {
        SCOPED double *lost = NULL;
        NEW_ZEROED(p->values, p->count);
        for (int64_t i = 0; i < given->count; i++) {
            int64_t node = given->nodes ? given->nodes[i] : i;
            if (given->nodes) __builtin_prefetch(p->values + given->nodes[MIN(i + 32, given->count - 1)], 1);
            swr_sum sum = {p->values[node], 0};
            swr_sum_add(&sum, (given->values ? given->values[i] : 1) / largest);
            p->values[node] = sum.sum;
            // Only a node that is given twice loses anything.
            if (sum.lost != 0 && !lost) NEW_ZEROED(lost, p->count);
            if (lost) lost[node] += sum.lost;
        }
        for (int64_t node = 0; lost && node < p->count; node++) p->values[node] += lost[node];
        return SWR_OK;
    }
    SCOPED entry *entries = NULL;
    NEW(entries, given->count);
    NEW(p->nodes, given->count);
    NEW(p->values, given->count);
    for (int64_t i = 0; i < given->count; i++)
        entries[i] = (entry){given->nodes[i], (given->values ? given->values[i] : 1) / largest};
    qsort(entries, (size_t)given->count, sizeof *entries, by_node);
    p->count = 0;
    for (int64_t i = 0; i < given->count;) {
        swr_sum sum = {0};
        int32_t node = p->nodes[p->count] = entries[i].node;
        for (; i < given->count && entries[i].node == node; i++) swr_sum_add(&sum, entries[i].value);
        p->values[p->count++] = swr_sum_value(sum);
    }
    return SWR_OK;
}

static swr_status from_degrees(const swr_graph *graph, bool inward, const char *role, swr_probabilities *p,
                               swr_error *error) {
    const swr_csr *in = &graph->in;
    if (graph->summary.arcs == 0)
        return REFUSE("the graph has no arcs, so a %s vector by degree would be all zero", role);
    NEW(p->values, in->rows);
    double largest = 0;
    for (int32_t node = 0; node < in->rows; node++) largest = MAX(largest, graph->out_weight[node]);
    CLEANUP(swr_csr_window_free) swr_csr_window window = {0};
    for (int32_t node = 0; node < in->rows; node++) {
        swr_sum sum = {(inward ? (double)swr_csr_length(in, node) : graph->out_weight[node]) / largest, 0};
        if (inward && swr_csr_weighted(in)) {
            sum.sum = 0;
            TRY(swr_csr_view(in, in->offsets[node], in->offsets[node + 1], &window, error));
            for (int64_t at = in->offsets[node]; at < in->offsets[node + 1]; at++)
                swr_sum_add(&sum, window.weights[at] / largest);
        }
        p->values[node] = swr_sum_value(sum);
    }
    return SWR_OK;
}

swr_status swr_probabilities_make(const swr_graph *graph, const swr_distribution *given, const char *role,
                                  swr_probabilities *p, swr_error *error) {
    *p = (swr_probabilities){.count = graph->summary.nodes};
    if (given->kind == SWR_DISTRIBUTION_DEFAULT && (given->nodes || given->values))
        return REFUSE("the %s vector has values, so its kind must be SWR_DISTRIBUTION_VALUES", role);
    if (given->kind == SWR_DISTRIBUTION_DEFAULT || given->kind == SWR_DISTRIBUTION_UNIFORM) return SWR_OK;
    if (given->kind != SWR_DISTRIBUTION_VALUES && given->kind != SWR_DISTRIBUTION_IN_DEGREE &&
        given->kind != SWR_DISTRIBUTION_OUT_DEGREE)
        return REFUSE("%d is not a kind of %s vector", (int)given->kind, role);
    TRY(given->kind == SWR_DISTRIBUTION_VALUES
            ? from_values(graph, given, role, p, error)
            : from_degrees(graph, given->kind == SWR_DISTRIBUTION_IN_DEGREE, role, p, error));
    swr_sum total = {0};
    for (int64_t i = 0; i < p->count; i++) swr_sum_add(&total, p->values[i]);
    for (int64_t i = 0; i < p->count; i++) p->values[i] /= swr_sum_value(total);
    return SWR_OK;
}

void swr_normalise(double *scores, int64_t count) {
    enum { BLOCK = 256 };
    swr_sum total = {0};
    for (int64_t first = 0; first < count; first += BLOCK) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int64_t i = first; i < MIN(first + BLOCK, count); i++)
            sum += scores[i] = scores[i] > 0 ? scores[i] : 0;
        swr_sum_add(&total, sum);
    }
    double factor = 1 / swr_sum_value(total);
    for (int64_t i = 0; isfinite(factor) && i < count; i++) scores[i] *= factor;
}

void swr_probabilities_add(const swr_probabilities *p, double factor, double *scores) {
    double even = factor / (double)p->count;
    for (int64_t i = 0; i < p->count; i++)
        scores[p->nodes ? p->nodes[i] : i] += p->values ? factor * p->values[i] : even;
}

swr_status swr_probabilities_load(swr_solver *solver, const swr_probabilities *const *lanes,
                                  const swr_vector *vector, swr_error *error) {
    swr_combination reset = {.out = vector};
    SCOPED LIST(int64_t) elements = {0};
    SCOPED LIST(double) values = {0};
    for (int lane = 0; lane < vector->lanes; lane++) {
        const swr_probabilities *p = lanes[lane];
        if (!p->values) reset.constant.lane[lane] = 1 / (double)p->count;
        for (int64_t i = 0; p->nodes && i < p->count; i++) {
            PUSH(elements, (int64_t)swr_slot_of(&solver->matrix, p->nodes[i]) * vector->lanes + lane);
            PUSH(values, p->values[i]);
        }
    }
    TRY(solver->table->combine(solver->device, &reset, error));
    if (elements.count)
        TRY(solver->table->scatter(solver->device, vector, elements.count, elements.items, values.items,
                                   error));
    for (int lane = 0; lane < vector->lanes; lane++)
        if (lanes[lane]->values && !lanes[lane]->nodes)
            TRY(swr_fill(solver, vector, lane, swr_array_value, lanes[lane]->values, error));
    return SWR_OK;
}

swr_status swr_model_make(const swr_graph *graph, double damping, const swr_probabilities *teleport,
                          const swr_distribution *dangling, swr_probabilities *own, swr_model *model,
                          swr_error *error) {
    if (!(damping >= 0 && damping < 1))
        return REFUSE("the damping is %g, and must be at least 0 and less than 1", damping);
    *model = (swr_model){damping, teleport, dangling->kind == SWR_DISTRIBUTION_SELF ? NULL : teleport};
    if (dangling->kind == SWR_DISTRIBUTION_SELF || !swr_is_given(dangling)) return SWR_OK;
    model->dangling = own;
    return swr_probabilities_make(graph, dangling, "dangling", own, error);
}

swr_status swr_jump_table(const swr_probabilities *dangling, uint64_t **ends, swr_node_table *table,
                          swr_error *error) {
    if (!dangling->values) return SWR_OK;
    TRY(swr_cumulative_ends(dangling->values, dangling->count, (uint64_t)1 << 63, ends, error));
    *table = (swr_node_table){dangling->count, *ends, dangling->nodes};
    return SWR_OK;
}
