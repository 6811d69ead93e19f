#include "tests/helpers.h"

static long double *zeros(int64_t count) {
    long double *values = calloc((size_t)count, sizeof *values);
    if (!values) abort();
    return values;
}

static long double *vector_of(const arcs *a, swr_distribution d) {
    long double *values = zeros(a->nodes), total = 0;
    for (int64_t i = 0; d.kind <= SWR_DISTRIBUTION_UNIFORM && i < a->nodes; i++) values[i] = 1;
    for (int64_t i = 0; d.kind == SWR_DISTRIBUTION_IN_DEGREE && i < a->count; i++)
        values[a->to[i]] += a->weights[i];
    for (int64_t i = 0; d.kind == SWR_DISTRIBUTION_OUT_DEGREE && i < a->count; i++)
        values[a->from[i]] += a->weights[i];
    for (int64_t i = 0; d.kind == SWR_DISTRIBUTION_VALUES && i < d.count; i++)
        values[d.nodes ? d.nodes[i] : i] += d.values ? d.values[i] : 1;
    for (int32_t i = 0; i < a->nodes; i++) total += values[i];
    for (int32_t i = 0; total > 0 && i < a->nodes; i++) values[i] /= total;
    return values;
}

long double *oracle(const arcs *a, const swr_pagerank_options *o, int steps) {
    SCOPED long double *teleport = vector_of(a, o->teleport),
                       *dangling = vector_of(a, o->dangling.kind ? o->dangling : o->teleport);
    SCOPED long double *out = zeros(a->nodes), *next = zeros(a->nodes);
    long double *x = vector_of(a, (swr_distribution){0}), damping = o->damping;
    bool keeps = o->dangling.kind == SWR_DISTRIBUTION_SELF;
    for (int64_t i = 0; i < a->count; i++) out[a->from[i]] += a->weights[i];
    if (steps < 0) steps = (int)(log(1e-17) / log(o->damping + 1e-9)) + 2;
    for (int step = 0; step < steps; step++) {
        long double mass = 0;
        for (int32_t i = 0; i < a->nodes; i++) mass += out[i] == 0 ? x[i] : 0;
        for (int32_t i = 0; i < a->nodes; i++) next[i] = keeps ? (out[i] == 0) * x[i] : mass * dangling[i];
        for (int64_t i = 0; i < a->count; i++)
            if (a->weights[i] > 0) next[a->to[i]] += x[a->from[i]] * a->weights[i] / out[a->from[i]];
        for (int32_t i = 0; i < a->nodes; i++) x[i] = damping * next[i] + (1 - damping) * teleport[i];
    }
    return x;
}
