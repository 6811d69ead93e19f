// Iterative aggregation (Langville and Meyer). A set of nodes is kept apart, and all others are lumped into
// one state, in the proportions of their current scores.
#include "host/update/update.h"

enum { USUAL_SIZE = 1500, MOST_SMALL_STEPS = 10000 };

void swr_aggregation_free(swr_aggregation *a) {
    free(a->members);
    free(a->place);
    free(a->inner.items);
    free(a->inward.items);
    for (int i = 0; i < COUNT_OF(a->small); i++) free(a->small[i]);
}

static void admit(const swr_rounds *r, swr_aggregation *a, int32_t most, int32_t id) {
    if (a->size == most || a->place[id] >= 0 || !r->overlay->ids.items[id].alive) return;
    a->place[id] = a->size;
    a->members[a->size++] = id;
}

// New nodes and the ends of changed arcs, then their neighbours, then the highest scores.
static swr_status choose_set(const swr_rounds *r, swr_aggregation *a, int32_t most, swr_error *error) {
    const swr_csr *in = &r->overlay->base->in;
    SCOPED int32_t *best = NULL;
    for (int32_t id = 0; id < r->ids; id++)
        if (r->overlay->ids.items[id].touched || (r->x[id] == 0 && r->teleport[id] > 0))
            admit(r, a, most, id);
    // The slowest modes lie among the highest scores, so neighbours may not crowd those out.
    for (int32_t i = 0, changed = a->size, room = changed + (most - changed) / 4; i < changed; i++) {
        int32_t id = a->members[i];
        swr_out_arcs arcs = swr_overlay_arcs(r->overlay, id);
        for (int64_t j = 0; j < arcs.count; j++) admit(r, a, room, arcs.targets[j]);
        for (int64_t at = id < in->rows ? in->offsets[id] : 0; id < in->rows && at < in->offsets[id + 1];
             at++)
            admit(r, a, room, in->columns[at]);
    }
    NEW(best, most);
    TRY(swr_ranking_top(&(swr_ranking){{r->ids}, r->ids, NULL, r->x}, most, best, NULL, error));
    for (int32_t i = 0; i < most; i++) admit(r, a, most, best[i]);
    return SWR_OK;
}

swr_status swr_aggregation_make(const swr_rounds *r, swr_aggregation *a, swr_error *error) {
    int32_t most = MIN(r->options.set_size ? r->options.set_size : USUAL_SIZE, r->ids);
    NEW(a->members, most);
    NEW(a->place, r->ids);
    for (int i = 0; i < COUNT_OF(a->small); i++) NEW(a->small[i], most);
    memset(a->place, -1, (size_t)r->ids * sizeof *a->place);
    TRY(choose_set(r, a, most, error));
    for (int32_t id = 0; id < r->ids; id++) {
        swr_out_arcs arcs = swr_overlay_arcs(r->overlay, id);
        for (int64_t i = 0; i < arcs.count; i++) {
            swr_set_arc arc = {a->place[id] < 0 ? id : a->place[id], a->place[arcs.targets[i]],
                               (arcs.weights ? arcs.weights[i] : 1) / arcs.out_weight};
            if (arc.to >= 0 && a->place[id] >= 0)
                PUSH(a->inner, arc);
            else if (arc.to >= 0)
                PUSH(a->inward, arc);
        }
    }
    return SWR_OK;
}

// One power step of the small chain, whose lumped state holds the rest of the score. Returns the change.
static double step_small_chain(const swr_rounds *r, const swr_aggregation *a, double lump_mass,
                               double *lump) {
    double *scores = a->small[0], *next = a->small[1], *inflow = a->small[2], damping = r->options.damping,
           mass = *lump * lump_mass, change = 0;
    for (int32_t i = 0; i < a->size; i++) {
        double stays = swr_overlay_dangling(r->overlay, a->members[i]) ? scores[i] : 0;
        next[i] = *lump * inflow[i] + (r->keeps_dangling ? stays : 0);
        mass += stays;
    }
    for (int64_t i = 0; i < a->inner.count; i++)
        next[a->inner.items[i].to] += scores[a->inner.items[i].from] * a->inner.items[i].share;
    swr_sum rest = {1, 0};
    for (int32_t i = 0; i < a->size; i++) {
        int32_t id = a->members[i];
        double score = damping * (next[i] + (r->keeps_dangling ? 0 : mass * r->dangling[id])) +
                       (1 - damping) * r->teleport[id];
        change += fabs(score - scores[i]);
        swr_sum_add(&rest, -(scores[i] = score));
    }
    *lump = fmax(swr_sum_value(rest), 0);
    return change;
}

void swr_aggregate(swr_rounds *r, const swr_aggregation *a) {
    double *inflow = memset(a->small[2], 0, (size_t)a->size * sizeof *inflow);
    swr_sum total = {0}, mass = {0};
    for (int32_t id = 0; id < r->ids; id++) {
        if (a->place[id] >= 0) continue;
        swr_sum_add(&total, r->x[id]);
        if (swr_overlay_dangling(r->overlay, id)) swr_sum_add(&mass, r->x[id]);
    }
    double lump = swr_sum_value(total), per_score = lump > 1e-300 ? 1 / lump : 0;
    for (int64_t i = 0; i < a->inward.count; i++)
        inflow[a->inward.items[i].to] += r->x[a->inward.items[i].from] * per_score * a->inward.items[i].share;
    for (int32_t i = 0; i < a->size; i++) a->small[0][i] = r->x[a->members[i]];
    double goal = fmax(1e-3 * r->options.tolerance * (1 - r->options.damping), 1e-15);
    for (int step = 0;
         step < MOST_SMALL_STEPS && step_small_chain(r, a, swr_sum_value(mass) * per_score, &lump) > goal;)
        step++;
    for (int32_t id = 0; id < r->ids; id++)
        r->x[id] = a->place[id] >= 0 ? a->small[0][a->place[id]] : r->x[id] * per_score * lump;
}
