// Each patch takes all its events at once, so that none costs a pass over a node's arcs.
#include "formats/graph/draft.h"

// Turning all arcs round pays once more than one node in this many needs its own.
enum { TRANSPOSE_SHARE = 64, SEARCH_SHARES = 16, FEW_NODES = 16 };

typedef struct {
    swr_arc_event event;
    bool had_arc, any_removal; // kept in the first of the events with one target
    bool missed, weighs;       // a removal found no arc; an addition counted, with a weight other than 1
} move;

typedef struct {
    swr_draft *draft;
    const swr_overlay *old;
    bool *wanted; // for each id: its arcs are to be found in the base
    struct {
        LIST(swr_arc) arcs;
        LIST(double) weights;
    } finds[SEARCH_SHARES];
    swr_csr found; // a row for each patch
    move *moves;
    int64_t *first_moves, *first_arcs; // for each patch
} patching;

static void patching_free(patching *p) {
    for (int i = 0; i < SEARCH_SHARES; i++) {
        free(p->finds[i].arcs.items);
        free(p->finds[i].weights.items);
    }
    free(p->wanted);
    swr_csr_free(&p->found);
    free(p->moves);
    free(p->first_moves);
    free(p->first_arcs);
}

static bool had_patch(const swr_overlay *old, int32_t id) {
    return id < old->ids.count && old->ids.items[id].patch;
}

static swr_status number_patches(swr_overlay *o, swr_error *error) {
    swr_id_state *ids = o->ids.items;
    int64_t count = 0;
    for (int64_t id = 0; id < o->ids.count; id++) count += ids[id].patch != 0;
    if (count >= 1 << 30) return FAIL(SWR_ERROR_MEMORY, "too many nodes have changed arcs");
    NEW(o->patches.items, count);
    for (int32_t id = 0; o->patches.count < count; id++) {
        if (!ids[id].patch) continue;
        o->patches.items[o->patches.count++] = (swr_column_patch){id};
        ids[id].patch = (unsigned)o->patches.count;
    }
    return SWR_OK;
}

static swr_status search_share(void *context, int64_t share, UNUSED int worker, swr_error *error) {
    patching *p = context;
    const swr_csr in = p->old->base->in;
    const bool *wanted = p->wanted;
    const int32_t *c = in.columns;
    int64_t at = swr_share_start(swr_csr_entries(&in), share, SEARCH_SHARES),
            end = swr_share_start(swr_csr_entries(&in), share + 1, SEARCH_SHARES);
    for (int64_t row = swr_lower_bound(in.offsets, in.rows, at + 1) - 1; at < end; at++) {
        while (at + 4 < end && !(wanted[c[at]] | wanted[c[at + 1]] | wanted[c[at + 2]] | wanted[c[at + 3]]))
            at += 4;
        if (!wanted[c[at]]) continue;
        while (in.offsets[row + 1] <= at) row++;
        PUSH(p->finds[share].arcs, (swr_arc){(uint32_t)row, p->draft->overlay.ids.items[c[at]].patch - 1u});
        if (in.weights) PUSH(p->finds[share].weights, in.weights[at]);
    }
    return SWR_OK;
}

// For a few nodes, one look at the arcs takes far less than turning them all round.
static swr_status find_base_arcs(patching *p, swr_overlay *old, swr_error *error) {
    const swr_overlay *o = &p->draft->overlay;
    int64_t fresh = o->patches.count - old->patches.count;
    if (old->out.offsets || fresh == 0) return SWR_OK;
    if (fresh > old->base->in.rows / TRANSPOSE_SHARE + FEW_NODES)
        return swr_overlay_find_out_arcs(old, error);
    NEW_ZEROED(p->wanted, o->ids.count);
    for (int64_t i = 0; i < o->patches.count; i++)
        p->wanted[o->patches.items[i].id] = !had_patch(old, o->patches.items[i].id);
    TRY(swr_run_tasks(swr_threads_for(old->base->summary.arcs, o->threads), SEARCH_SHARES, search_share, p,
                      error));
    swr_arc_run runs[SEARCH_SHARES];
    for (int i = 0; i < SEARCH_SHARES; i++)
        runs[i] = (swr_arc_run){p->finds[i].arcs.items, p->finds[i].weights.items, p->finds[i].arcs.count};
    return swr_csr_build(
        &(swr_csr_source){runs, SEARCH_SHARES, (int32_t)o->patches.count, .threads = o->threads}, &p->found,
        error);
}

static void take_old_arcs(const patching *p, int64_t index) {
    swr_column_patch *patch = &p->draft->overlay.patches.items[index];
    const swr_csr *found = &p->found;
    if (had_patch(p->old, patch->id)) {
        *patch = p->old->patches.items[p->old->ids.items[patch->id].patch - 1];
    } else if (patch->id < p->old->base->in.rows) {
        patch->arcs =
            found->offsets
                ? (swr_out_arcs){swr_csr_length(found, index), found->columns + found->offsets[index],
                                 found->weights ? found->weights + found->offsets[index] : NULL}
                : swr_overlay_arcs(p->old, patch->id);
        patch->base_count = patch->arcs.count;
    }
}

// Sorts the events by patch, and gives each patch room for its old arcs and one for each event.
static swr_status deal_events(patching *p, swr_error *error) {
    const swr_draft *d = p->draft;
    swr_overlay *o = &p->draft->overlay;
    const swr_arc_event *events = d->events.items;
    bool weighted = o->weighted;
    int64_t arcs = 0, moves = 0;
    NEW_ZEROED(p->first_moves, o->patches.count + 1);
    NEW(p->first_arcs, o->patches.count);
    NEW(p->moves, d->events.count);
    for (int64_t i = 0; i < d->events.count; i++) {
        p->first_moves[o->ids.items[events[i].from].patch - 1]++;
        weighted |= events[i].weight != 0 && events[i].weight != 1;
    }
    for (int64_t i = 0; i < o->patches.count; i++) {
        take_old_arcs(p, i);
        p->first_arcs[i] = arcs;
        arcs += o->patches.items[i].arcs.count + p->first_moves[i];
        p->first_moves[i] = moves += p->first_moves[i];
    }
    p->first_moves[o->patches.count] = moves;
    for (int64_t i = d->events.count; i--;)
        p->moves[--p->first_moves[o->ids.items[events[i].from].patch - 1]] = (move){events[i]};
    NEW(o->patches.targets, arcs);
    if (weighted) NEW(o->patches.weights, arcs);
    return SWR_OK;
}

static void touch_cut_arcs(swr_draft *d) {
    swr_overlay *o = &d->overlay;
    for (const swr_column_patch *p = o->patches.items; p < o->patches.items + o->patches.count; p++)
        for (int64_t i = 0; i < p->arcs.count; i++)
            if (swr_last_cut(d, p->id, p->arcs.targets[i]))
                o->ids.items[p->id].touched = o->ids.items[p->arcs.targets[i]].touched = true;
}

static int by_target(const void *a, const void *b) {
    const swr_arc_event *left = a, *right = b;
    return left->to != right->to ? left->to - right->to
                                 : (left->time > right->time) - (left->time < right->time);
}

// One patch's moves, by target and then by time.
typedef struct {
    move *first, *end;
    uint64_t targets; // a bit for each, modulo 64
} script;

static script sort_moves(move *first, move *end) {
    script s = {first, end};
    if (end - first > 1) qsort(first, (size_t)(end - first), sizeof *first, by_target);
    for (move *m = first, *head = first; m < end; m++) {
        if (m->event.to != head->event.to) head = m;
        head->any_removal |= m->event.weight == 0;
        s.targets |= (uint64_t)1 << m->event.to % 64;
    }
    return s;
}

// Tells the script of an old arc, and returns whether that is removed.
static bool meet_arc(script s, int32_t to) {
    if (!(s.targets >> to % 64 & 1)) return false;
    move *m = s.first;
    for (int64_t size = s.end - m; size > 1; size -= size / 2)
        m += m[size / 2 - 1].event.to < to ? size / 2 : 0;
    m->had_arc |= m->event.to == to;
    return m->event.to == to && m->any_removal;
}

// Plays the moves of one target, and leaves a weight only in the additions that last. Returns their end.
static move *play(const swr_draft *d, move *first, const move *end) {
    int64_t added = first->had_arc ? SWR_OLD_ARC : 0, removed = 0;
    move *m = first;
    for (; m < end && m->event.to == first->event.to; m++) {
        swr_arc_event *e = &m->event;
        bool there = added > MAX(removed, e->cut);
        if (e->weight == 0) {
            m->missed = !there;
            removed = e->time;
        } else if (there && d->overlay.base->duplicates_once) {
            e->weight = 0;
        } else {
            added = e->time;
            m->weighs = e->weight != 1;
        }
    }
    removed = MAX(removed, swr_last_cut(d, first->event.from, first->event.to));
    for (; first < m && first->event.time <= removed; first++) first->event.weight = 0;
    return m;
}

static void settle_patch(const patching *p, int64_t index) {
    const swr_draft *d = p->draft;
    swr_column_patch *patch = &d->overlay.patches.items[index];
    const swr_out_arcs old = patch->arcs;
    int32_t *targets = d->overlay.patches.targets + p->first_arcs[index];
    double *weights = d->overlay.patches.weights ? d->overlay.patches.weights + p->first_arcs[index] : NULL;
    script s = sort_moves(p->moves + p->first_moves[index], p->moves + p->first_moves[index + 1]);
    bool cuts = d->removed.count > 0;
    int64_t count = 0;
    for (int64_t i = 0; i < old.count; i++) {
        int32_t to = targets[count] = old.targets[i];
        if (weights) weights[count] = swr_out_arc_weight(old, i);
        count += !meet_arc(s, to) && !(cuts && swr_last_cut(d, patch->id, to));
    }
    for (move *m = s.first; m < s.end;) m = play(d, m, s.end);
    for (const move *m = s.first; m < s.end; m++) {
        targets[count] = m->event.to;
        if (weights) weights[count] = m->event.weight;
        count += m->event.weight > 0;
    }
    swr_sum sum = {weights ? 0 : (double)count};
    for (int64_t i = 0; weights && i < count; i++) swr_sum_add(&sum, weights[i]);
    patch->arcs = (swr_out_arcs){count, targets, weights, swr_sum_value(sum)};
}

static void settle_patches(void *context, int64_t first, int64_t end) {
    for (int64_t index = first; index < end; index++) settle_patch(context, index);
}

swr_status swr_make_patches(swr_draft *d, swr_overlay *old, int64_t *missing, swr_error *error) {
    swr_overlay *o = &d->overlay;
    CLEANUP(patching_free) patching p = {d, old};
    TRY(number_patches(o, error));
    TRY(find_base_arcs(&p, old, error));
    TRY(deal_events(&p, error));
    if (d->removed.count) touch_cut_arcs(d);
    swr_run_ranges(swr_threads_for(SWR_ARCS_A_CHANGE * o->patches.count, o->threads), o->patches.count,
                   settle_patches, &p);
    *missing = INT64_MAX;
    for (const move *m = p.moves; m < p.moves + d->events.count; m++) {
        if (m->missed) *missing = MIN(*missing, m->event.time);
        o->weighted |= m->weighs;
    }
    return SWR_OK;
}
