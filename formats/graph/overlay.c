// Applying changes. They are made on a copy of the overlay, which replaces it only if all succeed.
#include "formats/graph/overlay.h"

// A change only notes its time, and the patches are put right at the end, so none costs a pass over a node's
// arcs. The arcs that were there already have the first time.
enum { FIRST_TIME = 1 };

typedef struct {
    int64_t added, removed; // when that last happened, or 0
} history;

typedef struct {
    int32_t from, to;
    double weight;
    int64_t time;
} addition;

typedef struct {
    swr_overlay overlay;
    int64_t now;
    swr_dictionary
        keys; // pairs of ids: an arc; a node and NODE; or a node and LISTED, once its old arcs are here
    LIST(history) histories;
    LIST(addition) additions;
} draft;
enum { NODE = -1, LISTED = -2 };

static swr_span key_of(const int32_t *pair) { return (swr_span){(const char *)pair, 2 * sizeof *pair}; }

static history history_of(const draft *d, int32_t from, int32_t to) {
    int32_t number = swr_dictionary_find(&d->keys, key_of((const int32_t[]){from, to}));
    return number < 0 || !d->histories.items ? (history){0} : d->histories.items[number];
}

static swr_status record(draft *d, int32_t from, int32_t to, history event, swr_error *error) {
    int32_t number;
    TRY(swr_dictionary_add(&d->keys, key_of((const int32_t[]){from, to}), &number, error));
    if (number == d->histories.count) PUSH(d->histories, (history){0});
    history *h = &d->histories.items[number];
    *h = (history){MAX(h->added, event.added), MAX(h->removed, event.removed)};
    return SWR_OK;
}

static bool survives(const draft *d, int32_t from, int32_t to, int64_t time) {
    return time > history_of(d, from, to).removed && time > history_of(d, from, NODE).removed &&
           time > history_of(d, to, NODE).removed;
}

// What a draft has of its own.
static void free_changeable(swr_overlay *o) {
    for (int64_t i = 0; i < o->patches.count; i++) {
        free(o->patches.items[i].targets.items);
        free(o->patches.items[i].weights.items);
    }
    free(o->patches.items);
    free(o->ids.items);
    free(o->id_of_node);
    swr_graph_destroy(o->view);
}

void swr_overlay_free(swr_overlay *overlay) {
    free_changeable(overlay);
    swr_csr_free(&overlay->out);
    swr_dictionary_free(&overlay->added_names);
    *overlay = (swr_overlay){0};
}

swr_status swr_overlay_create(const swr_graph *base, int threads, swr_overlay *o, swr_error *error) {
    TRY(swr_require_resident(base, "updating", error));
    *o = (swr_overlay){.base = base, .weighted = base->in.weights != NULL};
    TRY(swr_csr_transpose(&base->in, base->in.rows, threads, &o->out, error));
    RESERVE(o->ids.items, o->ids.capacity, base->in.rows);
    while (o->ids.count < base->in.rows) o->ids.items[o->ids.count++] = (swr_id_state){.alive = true};
    return swr_overlay_make_view(o, error);
}

static swr_status add_patch(swr_overlay *o, int32_t id, swr_out_arcs arcs, swr_error *error) {
    PUSH(o->patches, (swr_column_patch){.id = id, .out_weight = arcs.out_weight});
    swr_column_patch *p = &o->patches.items[o->patches.count - 1];
    o->ids.items[id].patch = (int32_t)o->patches.count;
    for (int64_t i = 0; i < arcs.count; i++) {
        PUSH(p->targets, arcs.targets[i]);
        PUSH(p->weights, arcs.weights ? arcs.weights[i] : 1);
    }
    return SWR_OK;
}

static swr_status patch_of(swr_overlay *o, int32_t id, swr_column_patch **patch, swr_error *error) {
    if (!o->ids.items[id].patch) TRY(add_patch(o, id, swr_overlay_arcs(o, id), error));
    o->ids.items[id].touched = true;
    *patch = &o->patches.items[o->ids.items[id].patch - 1];
    return SWR_OK;
}

static swr_status has_arc(draft *d, const swr_column_patch *p, int32_t to, bool *found, swr_error *error) {
    if (!history_of(d, p->id, LISTED).added) {
        TRY(record(d, p->id, LISTED, (history){FIRST_TIME}, error));
        for (int64_t i = 0; i < p->targets.count; i++)
            TRY(record(d, p->id, p->targets.items[i], (history){FIRST_TIME}, error));
    }
    *found = survives(d, p->id, to, history_of(d, p->id, to).added);
    return SWR_OK;
}

static swr_status settle_patches(draft *d, bool removes, swr_error *error) {
    swr_overlay *o = &d->overlay;
    for (swr_column_patch *p = o->patches.items; removes && p && p < o->patches.items + o->patches.count;
         p++) {
        int64_t kept = 0;
        for (int64_t i = 0; i < p->targets.count; i++) {
            int32_t to = p->targets.items[kept] = p->targets.items[i];
            p->weights.items[kept] = p->weights.items[i];
            if (survives(d, p->id, to, FIRST_TIME))
                kept++;
            else
                o->ids.items[p->id].touched = o->ids.items[to].touched = true;
        }
        p->targets.count = p->weights.count = kept;
    }
    for (const addition *a = d->additions.items; a && a < d->additions.items + d->additions.count; a++) {
        swr_column_patch *p;
        if (!survives(d, a->from, a->to, a->time)) continue;
        TRY(patch_of(o, a->from, &p, error));
        PUSH(p->targets, a->to);
        PUSH(p->weights, a->weight);
    }
    return SWR_OK;
}

static swr_status find_id(draft *d, const char *text, bool adds, int32_t *id, swr_error *error) {
    swr_overlay *o = &d->overlay;
    swr_span name = swr_span_of(text);
    if (name.size == 0 || name.size > SWR_LONGEST_NAME)
        return REFUSE("a node's name must have from 1 to %d bytes", SWR_LONGEST_NAME);
    TRY(swr_names_find(&o->base->names, name, id, error));
    if (*id < 0) {
        int32_t number = swr_dictionary_find(&o->added_names, name);
        if (adds) TRY(swr_dictionary_add(&o->added_names, name, &number, error));
        if (number >= INT32_MAX - o->out.rows)
            return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
        if (number >= 0) *id = o->out.rows + number;
        while (o->ids.count <= *id) PUSH(o->ids, (swr_id_state){0});
    }
    if (*id >= 0 && o->ids.items[*id].alive) return SWR_OK;
    if (!adds) return REFUSE("the graph has no node \"%.*s\"", SHOWN(name));
    o->ids.items[*id].alive = o->ids.items[*id].touched = true;
    return SWR_OK;
}

static swr_status remove_node(draft *d, int32_t id, swr_error *error) {
    swr_overlay *o = &d->overlay;
    const swr_csr *in = &o->base->in;
    swr_column_patch *p;
    for (int64_t at = id < in->rows ? in->offsets[id] : 0; id < in->rows && at < in->offsets[id + 1]; at++)
        TRY(patch_of(o, in->columns[at], &p, error));
    TRY(patch_of(o, id, &p, error));
    o->ids.items[id].alive = false;
    return record(d, id, NODE, (history){.removed = d->now}, error);
}

static swr_status change_arc(draft *d, const swr_change *change, int32_t from, int32_t to, swr_error *error) {
    swr_overlay *o = &d->overlay;
    swr_column_patch *p;
    bool found = false;
    TRY(patch_of(o, from, &p, error));
    o->ids.items[to].touched = true;
    if (change->removes || o->base->duplicates_once) TRY(has_arc(d, p, to, &found, error));
    if (change->removes)
        return found ? record(d, from, to, (history){.removed = d->now}, error)
                     : REFUSE("the graph has no arc from \"%.100s\" to \"%.100s\"", change->from, change->to);
    double weight = o->base->unweighted ? 1 : change->weight;
    if (!(weight >= 0) || isinf(weight))
        return REFUSE("the weight is %g; PageRank needs finite weights of 0 or more", weight);
    if (found || weight == 0) return SWR_OK;
    o->weighted |= weight != 1;
    PUSH(d->additions, (addition){from, to, weight, d->now});
    return record(d, from, to, (history){d->now}, error);
}

static swr_status apply_one(draft *d, const swr_change *change, swr_error *error) {
    const swr_graph *base = d->overlay.base;
    int32_t from, to;
    if (!change->from) return REFUSE("it names no node");
    TRY(find_id(d, change->from, !change->removes, &from, error));
    if (!change->to) return change->removes ? remove_node(d, from, error) : SWR_OK;
    TRY(find_id(d, change->to, !change->removes, &to, error));
    if (from == to) return base->drop_loops ? SWR_OK : change_arc(d, change, from, to, error);
    if (base->summary.undirected || !base->reversed) TRY(change_arc(d, change, from, to, error));
    return base->summary.undirected || base->reversed ? change_arc(d, change, to, from, error) : SWR_OK;
}

static swr_status fill_draft(draft *d, const swr_overlay *old, const swr_change *changes, int64_t count,
                             int64_t *failed, swr_error *error) {
    swr_overlay *o = &d->overlay;
    RESERVE(o->ids.items, o->ids.capacity, old->ids.count);
    memcpy(o->ids.items, old->ids.items, (size_t)(o->ids.count = old->ids.count) * sizeof *o->ids.items);
    for (int64_t i = 0; i < old->patches.count; i++)
        TRY(add_patch(o, old->patches.items[i].id, swr_overlay_arcs(old, old->patches.items[i].id), error));
    bool removes = false;
    for (*failed = 0; *failed < count; ++*failed) {
        d->now = FIRST_TIME + 1 + *failed;
        removes |= changes[*failed].removes;
        TRY(apply_one(d, &changes[*failed], error));
    }
    *failed = -1;
    TRY(settle_patches(d, removes, error));
    for (swr_column_patch *p = o->patches.items; p && p < o->patches.items + o->patches.count; p++) {
        swr_sum sum = {0};
        for (int64_t i = 0; i < p->weights.count; i++) swr_sum_add(&sum, p->weights.items[i]);
        p->out_weight = swr_sum_value(sum);
        if (!isfinite(p->out_weight))
            return REFUSE("the weights out of a node would add up to more than a double holds");
    }
    return swr_overlay_make_view(o, error);
}

swr_status swr_overlay_apply(swr_overlay *overlay, const swr_change *changes, int64_t count, int64_t *failed,
                             swr_error *error) {
    draft d = {{overlay->base, overlay->out, overlay->added_names, .weighted = overlay->weighted}};
    *failed = -1;
    swr_status status = fill_draft(&d, overlay, changes, count, failed, error);
    swr_dictionary_free(&d.keys);
    free(d.histories.items);
    free(d.additions.items);
    // A name that a failed change added does no harm: its node is not alive.
    overlay->added_names = d.overlay.added_names;
    free_changeable(status == SWR_OK ? overlay : &d.overlay);
    if (status == SWR_OK) *overlay = d.overlay;
    return status;
}
