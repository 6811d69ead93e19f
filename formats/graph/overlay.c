// Applying changes. They are made on a copy of the overlay, which replaces it only if all succeed.
//
// Names are resolved in order, which leaves a list of events for each node that has arcs changed. Each patch
// then takes all its events at once, so that none costs a pass over a node's arcs.
#include "formats/graph/overlay.h"

// Change i happens at i + FIRST_CHANGE. The arcs that were there already are older.
enum { OLD = 1, FIRST_CHANGE };

typedef struct {
    int32_t to;
    bool removes;
    double weight;
    int64_t time;
    int64_t cut;  // when either end was last removed, before this
    int64_t next; // of the same node's, plus 1
} event;

typedef struct {
    int64_t first, last; // plus 1
} event_list;

typedef struct {
    swr_overlay overlay;
    int64_t old_patches;
    LIST(event) events;
    LIST(event_list) lists; // for each patch
    LIST(int64_t) removed;  // for each id: when it last was; empty if none has been
    struct history {
        int64_t added, removed;
    } * histories; // for each id: of the arc to it from the node at hand
} draft;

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

swr_status swr_overlay_create(const swr_graph *base, swr_overlay *o, swr_error *error) {
    TRY(swr_require_resident(base, "updating", error));
    *o = (swr_overlay){.base = base, .weighted = base->in.weights != NULL};
    RESERVE(o->ids.items, o->ids.capacity, base->in.rows);
    while (o->ids.count < base->in.rows) o->ids.items[o->ids.count++] = (swr_id_state){.alive = true};
    return swr_overlay_make_view(o, error);
}

swr_status swr_overlay_find_out_arcs(swr_overlay *o, int threads, swr_error *error) {
    if (o->out.offsets) return SWR_OK;
    swr_status status = swr_csr_transpose(&o->base->in, o->base->in.rows, threads, &o->out, error);
    if (status != SWR_OK) swr_csr_free(&o->out);
    return status;
}

static swr_status reserve_arcs(swr_column_patch *p, int64_t count, bool weighted, swr_error *error) {
    bool had_weights = p->weights.items != NULL;
    RESERVE(p->targets.items, p->targets.capacity, count);
    if (weighted || had_weights) RESERVE(p->weights.items, p->weights.capacity, MAX(count, 1));
    for (int64_t i = 0; weighted && !had_weights && i < p->targets.count; i++) p->weights.items[i] = 1;
    return SWR_OK;
}

static void append_arc(swr_column_patch *p, int32_t to, double weight) {
    if (p->weights.items) p->weights.items[p->targets.count] = weight;
    p->targets.items[p->targets.count++] = to;
}

static swr_status add_patch(draft *d, int32_t id, swr_out_arcs arcs, swr_error *error) {
    swr_overlay *o = &d->overlay;
    if (o->patches.count + 1 >= 1 << 30) return FAIL(SWR_ERROR_MEMORY, "too many nodes have changed arcs");
    PUSH(d->lists, (event_list){0});
    PUSH(o->patches, (swr_column_patch){.id = id, .base_count = arcs.count});
    swr_column_patch *p = &o->patches.items[o->patches.count - 1];
    o->ids.items[id].patch = (unsigned)o->patches.count;
    TRY(reserve_arcs(p, arcs.count, arcs.weights != NULL, error));
    for (int64_t i = 0; i < arcs.count; i++)
        append_arc(p, arcs.targets[i], arcs.weights ? arcs.weights[i] : 1);
    return SWR_OK;
}

// Without the base's out-arcs, a new patch stays empty until `fill_new_patches`.
static swr_status touch_patch(draft *d, int32_t id, swr_error *error) {
    swr_overlay *o = &d->overlay;
    o->ids.items[id].touched = true;
    if (o->ids.items[id].patch) return SWR_OK;
    return add_patch(d, id, o->out.offsets ? swr_overlay_arcs(o, id) : (swr_out_arcs){0}, error);
}

// One look at the arcs takes far less than turning them all round.
static swr_status fill_new_patches(draft *d, swr_error *error) {
    swr_overlay *o = &d->overlay;
    const swr_csr in = o->base->in;
    SCOPED bool *wanted = NULL;
    if (o->out.offsets || d->old_patches == o->patches.count) return SWR_OK;
    NEW_ZEROED(wanted, o->ids.count);
    for (swr_column_patch *p = o->patches.items + d->old_patches; p < o->patches.items + o->patches.count;
         p++) {
        wanted[p->id] = true;
        if (p->id < in.rows && !in.weights)
            TRY(reserve_arcs(p, (int64_t)o->base->out_weight[p->id] + 1, false, error));
    }
    for (int64_t at = 0, row = 0, end = swr_csr_entries(&in); at < end; at++) {
        const int32_t *c = in.columns;
        while (at + 4 < end && !(wanted[c[at]] | wanted[c[at + 1]] | wanted[c[at + 2]] | wanted[c[at + 3]]))
            at += 4;
        if (!wanted[c[at]]) continue;
        while (in.offsets[row + 1] <= at) row++;
        swr_column_patch *p = &o->patches.items[o->ids.items[c[at]].patch - 1];
        TRY(reserve_arcs(p, ++p->base_count, in.weights != NULL, error));
        append_arc(p, (int32_t)row, swr_csr_weight(&in, at));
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
        if (number >= INT32_MAX - o->base->in.rows)
            return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
        if (number >= 0) *id = o->base->in.rows + number;
        while (o->ids.count <= *id) PUSH(o->ids, (swr_id_state){0});
    }
    if (*id >= 0 && o->ids.items[*id].alive) return SWR_OK;
    if (!adds) return REFUSE("the graph has no node \"%.*s\"", SHOWN(name));
    o->ids.items[*id].alive = o->ids.items[*id].touched = true;
    return SWR_OK;
}

static int64_t last_cut(const draft *d, int32_t from, int32_t to) {
    int64_t first = from < d->removed.count ? d->removed.items[from] : 0;
    return to < d->removed.count ? MAX(first, d->removed.items[to]) : first;
}

static swr_status remove_node(draft *d, int32_t id, int64_t time, swr_error *error) {
    const swr_csr *in = &d->overlay.base->in;
    for (int64_t at = id < in->rows ? in->offsets[id] : 0; id < in->rows && at < in->offsets[id + 1]; at++)
        TRY(touch_patch(d, in->columns[at], error));
    while (d->removed.count <= id) PUSH(d->removed, 0);
    d->removed.items[id] = time;
    d->overlay.ids.items[id].alive = false;
    return touch_patch(d, id, error);
}

static swr_status note_arc(draft *d, const swr_change *change, int32_t from, int32_t to, int64_t time,
                           swr_error *error) {
    swr_overlay *o = &d->overlay;
    double weight = o->base->unweighted || change->removes ? 1 : change->weight;
    if (!(weight >= 0) || isinf(weight))
        return REFUSE("the weight is %g; PageRank needs finite weights of 0 or more", weight);
    TRY(touch_patch(d, from, error));
    o->ids.items[to].touched = true;
    if (weight == 0) return SWR_OK;
    PUSH(d->events, (event){to, change->removes, weight, time, last_cut(d, from, to)});
    event_list *list = &d->lists.items[o->ids.items[from].patch - 1];
    *(list->last ? &d->events.items[list->last - 1].next : &list->first) = d->events.count;
    list->last = d->events.count;
    return SWR_OK;
}

static swr_status note_change(draft *d, const swr_change *change, int64_t time, swr_error *error) {
    const swr_graph *base = d->overlay.base;
    int32_t from, to;
    if (!change->from) return REFUSE("it names no node");
    TRY(find_id(d, change->from, !change->removes, &from, error));
    if (!change->to) return change->removes ? remove_node(d, from, time, error) : SWR_OK;
    TRY(find_id(d, change->to, !change->removes, &to, error));
    if (from == to) return base->drop_loops ? SWR_OK : note_arc(d, change, from, to, time, error);
    if (base->summary.undirected || !base->reversed) TRY(note_arc(d, change, from, to, time, error));
    return base->summary.undirected || base->reversed ? note_arc(d, change, to, from, time, error) : SWR_OK;
}

#define EACH_EVENT(d, patch, e)                                                                              \
    for (event *e = event_at(d, (d)->lists.items[patch].first); e; e = event_at(d, e->next))

static event *event_at(const draft *d, int64_t number) {
    return number ? &d->events.items[number - 1] : NULL;
}

// Plays a patch's events, and leaves each arc's last removal in the histories. An addition that changes
// nothing loses its weight. `missing` falls to the time of any removal that finds no arc.
static int64_t play_events(draft *d, int64_t patch, int64_t *missing) {
    const swr_column_patch *p = &d->overlay.patches.items[patch];
    int64_t additions = 0;
    EACH_EVENT(d, patch, e) d->histories[e->to] = (struct history){0};
    for (int64_t i = 0; i < p->targets.count; i++) d->histories[p->targets.items[i]] = (struct history){OLD};
    EACH_EVENT(d, patch, e) {
        struct history *h = &d->histories[e->to];
        bool there = h->added > MAX(h->removed, e->cut);
        if (e->removes && !there) *missing = MIN(*missing, e->time);
        if (e->removes) h->removed = e->time;
        if (e->removes || (there && d->overlay.base->duplicates_once)) e->weight = 0;
        if (e->weight == 0) continue;
        h->added = e->time;
        d->overlay.weighted |= e->weight != 1;
        additions++;
    }
    return additions;
}

static swr_status settle_patch(draft *d, int64_t patch, int64_t *missing, swr_error *error) {
    swr_overlay *o = &d->overlay;
    swr_column_patch *p = &o->patches.items[patch];
    int64_t additions = play_events(d, patch, missing), before = p->targets.count;
    TRY(reserve_arcs(p, before + additions, o->weighted, error));
    p->targets.count = 0;
    for (int64_t i = 0; i < before; i++) {
        int32_t to = p->targets.items[i];
        if (!d->histories[to].removed && !last_cut(d, p->id, to))
            append_arc(p, to, swr_patch_weight(p, i));
        else
            o->ids.items[p->id].touched = o->ids.items[to].touched = true;
    }
    EACH_EVENT(d, patch, e) {
        if (e->weight > 0 && e->time > MAX(d->histories[e->to].removed, last_cut(d, p->id, e->to)))
            append_arc(p, e->to, e->weight);
    }
    swr_sum sum = {p->weights.items ? 0 : (double)p->targets.count};
    for (int64_t i = 0; p->weights.items && i < p->targets.count; i++) swr_sum_add(&sum, p->weights.items[i]);
    p->out_weight = swr_sum_value(sum);
    return SWR_OK;
}

static swr_status fill_draft(draft *d, const swr_overlay *old, const swr_change *changes, int64_t count,
                             int64_t *failed, swr_error *error) {
    swr_overlay *o = &d->overlay;
    RESERVE(o->ids.items, o->ids.capacity, old->ids.count);
    memcpy(o->ids.items, old->ids.items, (size_t)(o->ids.count = old->ids.count) * sizeof *o->ids.items);
    for (int64_t i = 0; i < old->patches.count; i++) {
        TRY(add_patch(d, old->patches.items[i].id, swr_overlay_arcs(old, old->patches.items[i].id), error));
        o->patches.items[i].base_count = old->patches.items[i].base_count;
    }
    d->old_patches = old->patches.count;
    swr_status status = SWR_OK;
    int64_t noted = 0, missing = INT64_MAX;
    while (noted < count && (status = note_change(d, &changes[noted], noted + FIRST_CHANGE, error)) == SWR_OK)
        noted++;
    if (status == SWR_ERROR_MEMORY) return status;
    // Even after a refusal, since an earlier change may be at fault too.
    TRY(fill_new_patches(d, error));
    NEW_PAGES(d->histories, o->ids.count);
    for (int64_t patch = 0; patch < o->patches.count; patch++) TRY(settle_patch(d, patch, &missing, error));
    if (missing < INT64_MAX) {
        const swr_change *change = &changes[ *failed = missing - FIRST_CHANGE];
        return REFUSE("the graph has no arc from \"%.100s\" to \"%.100s\"", change->from, change->to);
    }
    if (status != SWR_OK) *failed = noted;
    TRY(status);
    for (int64_t patch = 0; patch < o->patches.count; patch++)
        if (!isfinite(o->patches.items[patch].out_weight))
            return REFUSE("the weights out of a node would add up to more than a double holds");
    return swr_overlay_make_view(o, error);
}

swr_status swr_overlay_apply(swr_overlay *overlay, const swr_change *changes, int64_t count, int64_t *failed,
                             swr_error *error) {
    draft d = {{overlay->base, overlay->out, overlay->added_names, .weighted = overlay->weighted}};
    *failed = -1;
    swr_status status = fill_draft(&d, overlay, changes, count, failed, error);
    free(d.events.items);
    free(d.lists.items);
    free(d.removed.items);
    swr_free_pages(d.histories);
    // A name that a failed change added does no harm: its node is not alive.
    overlay->added_names = d.overlay.added_names;
    free_changeable(status == SWR_OK ? overlay : &d.overlay);
    if (status == SWR_OK) *overlay = d.overlay;
    return status;
}
