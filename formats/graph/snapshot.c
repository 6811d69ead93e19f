// An overlay as a graph: its names and counts alone, or the whole of it.
#include "formats/graph/overlay.h"

static swr_status make_names(const swr_overlay *o, int32_t count, swr_names *names, swr_error *error) {
    const swr_names *base = &o->base->names;
    if (swr_overlay_id(o, count - 1) < base->count)
        return swr_names_select(base, o->id_of_node, count, names, error);
    bool text = swr_names_are_text(base);
    for (int64_t i = 0; i < swr_strings_count(&o->added_names.strings); i++)
        text |= !swr_plain_integer(swr_strings_at(&o->added_names.strings, i), &(uint32_t){0});
    names->count = count;
    if (!text) NEW(names->numbers, count);
    for (int32_t node = 0; node < count; node++) {
        char buffer[SWR_NAME_BUFFER];
        int32_t id = swr_overlay_id(o, node);
        const char *label = swr_names_label(base, id);
        if (id < base->count && !text) {
            names->numbers[node] = swr_names_number(base, id);
        } else {
            swr_span name = id < base->count ? swr_names_at(base, id, buffer)
                                             : swr_strings_at(&o->added_names.strings, id - base->count);
            if (text)
                TRY(swr_strings_add(&names->text, name, error));
            else
                swr_plain_integer(name, &names->numbers[node]);
        }
        if (o->base->summary.labelled)
            TRY(swr_strings_add(&names->labels, swr_span_of(label ? label : ""), error));
    }
    return SWR_OK;
}

static swr_status start_graph(const swr_overlay *o, int32_t count, bool shares, swr_graph **made,
                              swr_error *error) {
    const swr_graph *base = o->base;
    NEW(*made, 1);
    **made = (swr_graph){.summary = base->summary,
                         .reversed = base->reversed,
                         .unweighted = base->unweighted,
                         .duplicates_once = base->duplicates_once,
                         .drop_loops = base->drop_loops};
    (*made)->summary.weighted |= o->weighted;
    (*made)->summary.notes = (*made)->notes.text;
    const swr_names *names = &base->names;
    if (!shares || count != names->count || swr_overlay_id(o, count - 1) >= count)
        return make_names(o, count, &(*made)->names, error);
    (*made)->names = (swr_names){
        names->count,  names->first, names->numbers, names->text,
        names->places, names->arena, names->labels,  .owner = names->owner ? names->owner : names};
    return SWR_OK;
}

swr_status swr_overlay_make_view(swr_overlay *o, swr_error *error) {
    int32_t count = 0;
    for (int32_t id = 0; id < o->ids.count; id++) count += o->ids.items[id].alive;
    if (count < o->ids.count) NEW(o->id_of_node, count);
    for (int32_t id = 0, node = 0; o->id_of_node && id < o->ids.count; id++)
        if (o->ids.items[id].alive) o->id_of_node[node++] = id;
    if (count == 0) return REFUSE("the changes would leave the graph with no nodes");
    TRY(start_graph(o, count, true, &o->view, error));
    swr_graph_summary *summary = &o->view->summary;
    o->view->in.rows = summary->nodes = count;
    o->view->borrowed = o->patches.count == 0 && o->view->names.owner;
    o->view->out_weight = o->view->borrowed ? o->base->out_weight : NULL;
    if (o->view->borrowed) return SWR_OK;
    NEW(o->view->out_weight, o->ids.count);
    double *weights = o->view->out_weight;
    size_t old = (size_t)o->base->in.rows;
    memset(mempcpy(weights, o->base->out_weight, old * sizeof *weights), 0,
           ((size_t)o->ids.count - old) * sizeof *weights);
    // An added node starts as a dangling one, and a removed node ends as one.
    summary->dangling += count - o->base->in.rows;
    for (int64_t i = 0; i < o->patches.count; i++) {
        const swr_column_patch *p = &o->patches.items[i];
        summary->dangling += (p->arcs.count == 0) - (weights[p->id] == 0);
        summary->arcs += p->arcs.count - p->base_count;
        weights[p->id] = p->arcs.out_weight;
    }
    for (int32_t node = 0; o->id_of_node && node < count; node++)
        weights[node] = weights[o->id_of_node[node]];
    return SWR_OK;
}

// A row has the arcs of the patches, and then the base's from all other nodes. It is filled from its end.
typedef struct {
    const swr_overlay *overlay;
    const int32_t *sources; // for each id: its node, or that node's complement if it has a patch
    swr_csr *in;
} copying;

static int32_t node_of(const copying *c, int32_t id) {
    return c->overlay->id_of_node ? MAX(c->sources[id], ~c->sources[id]) : id;
}

ALWAYS_INLINE void visit_patches(copying c, bool places) {
    const swr_overlay o = *c.overlay;
    const swr_csr in = *c.in;
    c.overlay = &o;
    for (int64_t i = o.patches.count; i--;) {
        const swr_column_patch p = o.patches.items[i];
        for (int64_t j = 0; j < p.arcs.count; j++) {
            int64_t at = in.offsets[node_of(&c, p.arcs.targets[j])] += places ? -1 : 1;
            if (places) in.columns[at] = node_of(&c, p.id);
            if (places && in.weights) in.weights[at] = swr_out_arc_weight(p.arcs, j);
        }
    }
}

static void count_kept(void *context, int64_t first, int64_t end) {
    const copying c = *(const copying *)context;
    const swr_csr base = c.overlay->base->in;
    for (int64_t node = first; node < end; node++) {
        int64_t id = swr_overlay_id(c.overlay, node), kept = 0;
        for (int64_t at = id < base.rows ? base.offsets[id] : 0; id < base.rows && at < base.offsets[id + 1];
             at++)
            kept += c.sources[base.columns[at]] >= 0;
        c.in->offsets[node] = kept;
    }
}

static void copy_kept(void *context, int64_t first, int64_t end) {
    const copying c = *(const copying *)context;
    const swr_csr base = c.overlay->base->in, in = *c.in;
    for (int64_t node = first; node < end; node++) {
        int64_t id = swr_overlay_id(c.overlay, node), used = in.offsets[node];
        for (int64_t at = id < base.rows ? base.offsets[id + 1] : 0;
             id < base.rows && at-- > base.offsets[id];) {
            int32_t source = c.sources[base.columns[at]];
            if (source < 0) continue;
            in.columns[--used] = source;
            if (in.weights) in.weights[used] = swr_csr_weight(&base, at);
        }
        in.offsets[node] = used;
    }
}

swr_status swr_overlay_snapshot(const swr_overlay *o, bool shares_names, swr_graph **made, swr_error *error) {
    int32_t count = o->view->summary.nodes;
    int64_t arcs = o->view->summary.arcs;
    SCOPED int32_t *sources = NULL;
    SCOPED_GRAPH *graph = NULL;
    TRY(start_graph(o, count, shares_names, &graph, error));
    swr_csr *in = &graph->in;
    in->rows = count;
    NEW_ZEROED(sources, o->ids.count);
    NEW(in->offsets, (int64_t)count + 1);
    NEW(in->columns, arcs);
    if (o->weighted) NEW(in->weights, arcs);
    for (int32_t node = 0; node < count; node++) sources[swr_overlay_id(o, node)] = node;
    for (int64_t i = 0; i < o->patches.count; i++) sources[o->patches.items[i].id] ^= -1;
    copying c = {o, sources, in};
    swr_run_ranges(swr_threads_for(arcs, o->threads), count, count_kept, &c);
    visit_patches(c, false);
    in->offsets[count] = 0;
    for (int32_t node = 0; node < count; node++) in->offsets[node + 1] += in->offsets[node];
    swr_run_ranges(swr_threads_for(arcs, o->threads), count, copy_kept, &c);
    visit_patches(c, true);
    swr_csr_drop_unit_weights(in);
    NEW(graph->out_weight, count);
    memcpy(graph->out_weight, o->view->out_weight, (size_t)count * sizeof *graph->out_weight);
    TRY(swr_graph_summarise(graph, error));
    *made = TAKE(graph);
    return SWR_OK;
}
