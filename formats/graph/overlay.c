// Applying changes. They are made on a copy of the overlay, which replaces it only if all succeed.
#include "formats/graph/draft.h"

// What a draft has of its own.
static void free_changeable(swr_overlay *o) {
    free(o->patches.targets);
    free(o->patches.weights);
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
    *o = (swr_overlay){base, threads, .weighted = base->in.weights != NULL};
    RESERVE(o->ids.items, o->ids.capacity, base->in.rows);
    while (o->ids.count < base->in.rows) o->ids.items[o->ids.count++] = (swr_id_state){.alive = true};
    return swr_overlay_make_view(o, error);
}

swr_status swr_overlay_find_out_arcs(swr_overlay *o, swr_error *error) {
    if (o->out.offsets) return SWR_OK;
    swr_status status = swr_csr_transpose(&o->base->in, o->base->in.rows, o->threads, &o->out, error);
    if (status != SWR_OK) swr_csr_free(&o->out);
    return status;
}

// Both ends of every change, as nodes of the base.
typedef struct {
    const swr_names *names;
    const swr_change *changes;
    int64_t count;
    int32_t *nodes;
} lookup;

enum { NAMES_A_TASK = 64 * SWR_NAMES_AT_ONCE };

static swr_status look_up(void *context, int64_t task, UNUSED int worker, swr_error *error) {
    const lookup *l = context;
    swr_span names[SWR_NAMES_AT_ONCE];
    for (int64_t at = task * NAMES_A_TASK; at < MIN((task + 1) * NAMES_A_TASK, l->count);
         at += SWR_NAMES_AT_ONCE) {
        int count = (int)MIN(l->count - at, SWR_NAMES_AT_ONCE);
        for (int i = 0; i < count; i++) {
            const char *name = i % 2 ? l->changes[(at + i) / 2].to : l->changes[(at + i) / 2].from;
            names[i] = swr_span_of(name ? name : "");
        }
        TRY(swr_names_find_some(l->names, count, names, l->nodes + at, error));
    }
    return SWR_OK;
}

// `id` comes as the base's node of that name, or -1.
static swr_status find_id(swr_overlay *o, const char *text, bool adds, int32_t *id, swr_error *error) {
    if (*id >= 0 && *text && o->ids.items[*id].alive) return SWR_OK;
    swr_span name = swr_span_of(text);
    if (name.size == 0 || name.size > SWR_LONGEST_NAME)
        return REFUSE("a node's name must have from 1 to %d bytes", SWR_LONGEST_NAME);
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

static void ask_for_patch(swr_overlay *o, int32_t id) {
    o->ids.items[id].touched = true;
    o->ids.items[id].patch = 1;
}

static swr_status remove_node(swr_draft *d, int32_t id, int64_t time, swr_error *error) {
    const swr_csr *in = &d->overlay.base->in;
    for (int64_t at = id < in->rows ? in->offsets[id] : 0; id < in->rows && at < in->offsets[id + 1]; at++)
        ask_for_patch(&d->overlay, in->columns[at]);
    while (d->removed.count <= id) PUSH(d->removed, 0);
    d->removed.items[id] = time;
    d->overlay.ids.items[id].alive = false;
    ask_for_patch(&d->overlay, id);
    return SWR_OK;
}

static swr_status note_arc(swr_draft *d, const swr_change *change, int32_t from, int32_t to, int64_t time,
                           swr_error *error) {
    swr_overlay *o = &d->overlay;
    double weight = o->base->unweighted || change->removes ? 1 : change->weight;
    if (!(weight >= 0) || isinf(weight))
        return REFUSE("the weight is %g; PageRank needs finite weights of 0 or more", weight);
    ask_for_patch(o, from);
    o->ids.items[to].touched = true;
    if (weight > 0)
        PUSH(d->events,
             (swr_arc_event){from, to, change->removes ? 0 : weight, time, swr_last_cut(d, from, to)});
    return SWR_OK;
}

static swr_status note_change(swr_draft *d, const swr_change *change, const int32_t ends[2], int64_t time,
                              swr_error *error) {
    const swr_graph *base = d->overlay.base;
    int32_t from = ends[0], to = ends[1];
    if (!change->from) return REFUSE("it names no node");
    TRY(find_id(&d->overlay, change->from, !change->removes, &from, error));
    if (!change->to) return change->removes ? remove_node(d, from, time, error) : SWR_OK;
    TRY(find_id(&d->overlay, change->to, !change->removes, &to, error));
    if (from == to) return base->drop_loops ? SWR_OK : note_arc(d, change, from, to, time, error);
    if (base->summary.undirected || !base->reversed) TRY(note_arc(d, change, from, to, time, error));
    return base->summary.undirected || base->reversed ? note_arc(d, change, to, from, time, error) : SWR_OK;
}

static swr_status fill_draft(swr_draft *d, swr_overlay *old, const swr_change *changes, int64_t count,
                             int64_t *failed, swr_error *error) {
    swr_overlay *o = &d->overlay;
    SCOPED int32_t *ends = NULL;
    RESERVE(o->ids.items, o->ids.capacity, old->ids.count);
    memcpy(o->ids.items, old->ids.items, (size_t)(o->ids.count = old->ids.count) * sizeof *o->ids.items);
    RESERVE(d->events.items, d->events.capacity, count << o->base->summary.undirected);
    NEW(ends, 2 * count);
    TRY(swr_run_tasks(swr_threads_for(SWR_ARCS_A_CHANGE * count, o->threads),
                      swr_divide_up(2 * count, NAMES_A_TASK), look_up,
                      &(lookup){&o->base->names, changes, 2 * count, ends}, error));
    swr_status status = SWR_OK;
    int64_t noted = 0, missing;
    while (noted < count && (status = note_change(d, &changes[noted], ends + 2 * noted,
                                                  noted + SWR_FIRST_CHANGE, error)) == SWR_OK)
        noted++;
    if (status == SWR_ERROR_MEMORY) return status;
    // Even after a refusal, since an earlier change may be at fault too.
    TRY(swr_make_patches(d, old, &missing, error));
    if (missing < INT64_MAX) {
        *failed = missing - SWR_FIRST_CHANGE;
        return REFUSE("the graph has no arc from \"%.100s\" to \"%.100s\"", changes[*failed].from,
                      changes[*failed].to);
    }
    if (status != SWR_OK) *failed = noted;
    TRY(status);
    for (int64_t patch = 0; patch < o->patches.count; patch++)
        if (!isfinite(o->patches.items[patch].arcs.out_weight))
            return REFUSE("the weights out of a node would add up to more than a double holds");
    return swr_overlay_make_view(o, error);
}

swr_status swr_overlay_apply(swr_overlay *overlay, const swr_change *changes, int64_t count, int64_t *failed,
                             swr_error *error) {
    swr_draft d = {{overlay->base, overlay->threads, .added_names = overlay->added_names,
                    .weighted = overlay->weighted}};
    *failed = -1;
    swr_status status = fill_draft(&d, overlay, changes, count, failed, error);
    free(d.events.items);
    free(d.removed.items);
    // A name that a failed change added does no harm: its node is not alive.
    overlay->added_names = d.overlay.added_names;
    d.overlay.out = overlay->out;
    free_changeable(status == SWR_OK ? overlay : &d.overlay);
    if (status == SWR_OK) *overlay = d.overlay;
    return status;
}
