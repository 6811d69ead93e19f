#include "host/pagerank/push.h"

// The work of copying an arc, and of giving a node its place.
enum { COPY_WORK = 2, PLACE_WORK = 8 };
// A pass pushes what has more than this share of the mean residual for its cost.
static const double greed = 0.7;
// The work to come is foreseen from the latest. That leaves out how the frontier grows, so it is multiplied.
static const double pessimism = 4;

void swr_push_free(swr_push *p) {
    swr_free_pages(p->place_of);
    free(p->nodes);
    free(p->x);
    free(p->r);
    free(p->cost);
    free(p->arcs);
    free(p->targets.items);
    free(p->shares.items);
    *p = (swr_push){0};
}

swr_status swr_push_begin(swr_push *p, swr_push_model model, swr_error *error) {
    if (p->known_nodes != model.nodes) {
        swr_push_free(p);
        NEW_PAGES(p->place_of, (int64_t)model.nodes + 1);
        p->known_nodes = model.nodes;
    }
    for (int32_t place = 0; place < p->count; place++) p->place_of[p->nodes[place]] = 0;
    p->model = model;
    p->targets.count = p->shares.count = p->count = 0;
    p->work = p->all_cost = p->total = p->left = 0;
    return SWR_OK;
}

static swr_status make_room(swr_push *p, int64_t more, swr_error *error) {
    int64_t needed = MIN(p->count + more, (int64_t)p->model.nodes + 1), capacity = p->capacity;
    if (needed <= capacity) return SWR_OK;
    const struct {
        void *array;
        size_t size;
    } arrays[] = {{&p->nodes, sizeof *p->nodes},
                  {&p->x, sizeof *p->x},
                  {&p->r, sizeof *p->r},
                  {&p->cost, sizeof *p->cost},
                  {&p->arcs, sizeof *p->arcs}};
    for (int i = 0; i < COUNT_OF(arrays); i++) {
        capacity = p->capacity;
        TRY(swr_grow(arrays[i].array, &capacity, MAX(needed, 2 * p->capacity), arrays[i].size, error));
    }
    p->capacity = MAX(needed, 2 * p->capacity);
    return SWR_OK;
}

// The pool's targets are NULL if they are all the nodes.
ALWAYS_INLINE swr_out_arcs arcs_of(const swr_push_model *m, int32_t node) {
    if (node == m->nodes)
        return (swr_out_arcs){m->dangling->count, m->dangling->nodes, m->dangling->values, 1};
    if (m->overlay) return swr_overlay_arcs(m->overlay, node);
    int64_t at = m->out->offsets[node], count = m->out->offsets[node + 1] - at;
    return m->out->weights
               ? (swr_out_arcs){count, m->out->columns + at, m->out->weights + at, m->out_weight[node]}
               : (swr_out_arcs){count, m->out->columns + at, NULL, (double)count};
}

static void start_places(swr_push *p, int32_t end) {
    const swr_push_model model = p->model;
    int64_t all_cost = 0;
    for (int32_t place = p->count; place < end; place++) {
        int64_t cost = arcs_of(&model, p->nodes[place]).count + SWR_PUSH_WORK;
        p->x[place] = p->r[place] = 0;
        p->arcs[place].count = -1;
        p->cost[place] = (float)cost;
        all_cost += cost;
    }
    p->all_cost += (double)all_cost;
    p->work += (double)(end - p->count) * PLACE_WORK;
    p->count = end;
}

swr_status swr_push_add(swr_push *p, int32_t node, double residual, swr_error *error) {
    if (!p->place_of[node]) {
        TRY(make_room(p, 1, error));
        p->nodes[p->count] = node;
        p->place_of[node] = p->count + 1;
        start_places(p, p->count + 1);
    }
    p->r[p->place_of[node] - 1] += residual;
    return SWR_OK;
}

swr_status swr_push_open(swr_push *p, int32_t place, swr_error *error) {
    const swr_push_model *m = &p->model;
    if (p->arcs[place].count >= 0) return SWR_OK;
    int32_t node = p->nodes[place], receiver = m->keeps_dangling ? node : m->nodes;
    swr_out_arcs arcs = arcs_of(m, node);
    if (arcs.count == 0 && (m->keeps_dangling || m->dangling)) {
        arcs = (swr_out_arcs){1, &receiver, NULL, 1};
        p->dangling_node = node;
    }
    TRY(make_room(p, arcs.count, error));
    RESERVE(p->targets.items, p->targets.capacity, p->targets.count + arcs.count + 1);
    int32_t *targets = p->targets.items + p->targets.count, *place_of = p->place_of, *nodes = p->nodes;
    int32_t count = p->count;
    int64_t loops = 0;
    for (int64_t i = 0; i < arcs.count; i++) {
        int32_t to = arcs.targets ? arcs.targets[i] : (int32_t)i, known = place_of[to];
        count += !known;
        targets[i] = (place_of[to] = known + (count & -!known)) - 1;
        loops += to == node;
    }
    for (int64_t i = 0; count > p->count && i < arcs.count; i++)
        nodes[targets[i]] = arcs.targets ? arcs.targets[i] : (int32_t)i;
    start_places(p, count);
    double stays = loops ? (double)loops / (double)arcs.count : 0;
    p->arcs[place] = (swr_push_arcs){p->targets.count, arcs.weights ? p->shares.count : -1, arcs.count, 1};
    p->targets.count += arcs.count;
    p->work += (double)arcs.count * COPY_WORK;
    if (arcs.weights) {
        RESERVE(p->shares.items, p->shares.capacity, p->shares.count + arcs.count + 1);
        stays = 0;
        for (int64_t i = 0; i < arcs.count; i++) {
            double share = p->shares.items[p->shares.count++] = arcs.weights[i] / arcs.out_weight;
            stays += targets[i] == place ? share : 0;
        }
    }
    if (stays > 0) p->arcs[place].boost = 1 / (1 - m->damping * fmin(stays, 1));
    return SWR_OK;
}

ALWAYS_INLINE void push_one(swr_push *p, int32_t place) {
    swr_push_arcs arcs = p->arcs[place];
    const int32_t *targets = p->targets.items + arcs.first;
    double *r = p->r, amount = r[place] * arcs.boost;
    // The pool damps what passes through it, so a dangling node does not.
    bool pools = p->model.dangling && arcs.count == 1 && p->nodes[*targets] == p->model.nodes;
    double sent = pools ? amount : p->model.damping * amount;
    p->x[place] += amount;
    if (arcs.first_share >= 0) {
        const double *shares = p->shares.items + arcs.first_share;
        for (int64_t i = 0; i < arcs.count; i++) r[targets[i]] += sent * shares[i];
    } else {
        double each = sent / (double)MAX(arcs.count, 1);
#pragma GCC unroll 4
        for (int64_t i = 0; i < arcs.count; i++) r[targets[i]] += each;
    }
    r[place] = 0;
    p->work += (double)(arcs.count + SWR_PUSH_WORK);
}

// Goes on from `cursor` until the end, or until the work reaches `limit`.
static swr_status push_above(swr_push *p, double threshold, double limit, int32_t *cursor, swr_error *error) {
    int32_t place = *cursor;
    for (; place < p->count && p->work < limit; place++) {
        const double *r = p->r;
        const float *cost = p->cost;
        for (int32_t end = p->count; place < end && !(fabs(r[place]) > threshold * cost[place]);) place++;
        if (place == p->count) break;
        if (p->arcs[place].count < 0) TRY(swr_push_open(p, place, error));
        push_one(p, place);
    }
    p->work += place - *cursor;
    *cursor = place < p->count ? place : 0;
    return SWR_OK;
}

static void survey(swr_push *p) {
    const double *r = p->r, *x = p->x;
    double left[4] = {0}, total[4] = {0};
    int32_t place = 0;
    for (; place + 4 <= p->count; place += 4)
        for (int i = 0; i < 4; i++) left[i] += fabs(r[place + i]), total[i] += x[place + i];
    for (; place < p->count; place++) left[0] += fabs(r[place]), total[0] += x[place];
    p->left = left[0] + left[1] + left[2] + left[3];
    p->total = total[0] + total[1] + total[2] + total[3];
    if (swr_push_pool(p) >= 0) p->total -= x[swr_push_pool(p)];
}

swr_status swr_push_run(swr_push *p, swr_push_goal goal, bool *done, swr_error *error) {
    double threshold = INFINITY, judged_work = p->work, judged_left = INFINITY, first_left = 0;
    double next_look = p->work + goal.budget / (goal.foresees ? 256 : 1), end = p->work + goal.budget;
    for (int32_t cursor = 0;;) {
        survey(p);
        double wanted = goal.left + goal.left_for_each_score * p->total;
        if (!first_left) first_left = judged_left = p->left;
        if ((*done = p->left <= wanted) || !(p->work < end)) return SWR_OK;
        if (p->work >= next_look) {
            double rest = (p->work - judged_work) * log(p->left / wanted) / log(judged_left / p->left);
            if (pessimism * rest > goal.budget) return SWR_OK;
            judged_work = p->work;
            judged_left = p->left;
            next_look = fmin(1.5 * p->work, end);
        }
        if (goal.progress) {
            swr_progress progress = {
                "solving", wanted > 0 ? log(first_left / p->left) / log(first_left / wanted) : 0, 0, p->left};
            TRY(swr_report_progress(goal.progress->progress, goal.progress->user_data, progress, error));
        }
        if (cursor == 0) threshold = greed * p->left / p->all_cost;
        TRY(push_above(p, threshold, next_look, &cursor, error));
    }
}
