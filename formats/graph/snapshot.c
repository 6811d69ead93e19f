// An overlay as a graph: its names and counts alone, or the whole of it.
#include "formats/graph/overlay.h"

static swr_status make_names(const swr_overlay *o, int32_t count, swr_names *names, swr_error *error) {
    const swr_names *base = &o->base->names;
    if (o->id_of_node[count - 1] < base->count)
        return swr_names_select(base, o->id_of_node, count, names, error);
    bool text = swr_names_are_text(base);
    for (int64_t i = 0; i < swr_strings_count(&o->added_names.strings); i++)
        text |= !swr_plain_integer(swr_strings_at(&o->added_names.strings, i), &(uint32_t){0});
    names->count = count;
    if (!text) NEW(names->numbers, count);
    for (int32_t node = 0; node < count; node++) {
        char buffer[SWR_NAME_BUFFER];
        int32_t id = o->id_of_node[node];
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

static swr_status start_graph(const swr_overlay *o, int32_t count, swr_graph **made, swr_error *error) {
    const swr_graph *base = o->base;
    NEW(*made, 1);
    **made = (swr_graph){.summary = base->summary,
                         .reversed = base->reversed,
                         .unweighted = base->unweighted,
                         .duplicates_once = base->duplicates_once,
                         .drop_loops = base->drop_loops};
    (*made)->summary.weighted |= o->weighted;
    (*made)->summary.notes = (*made)->notes.text;
    return make_names(o, count, &(*made)->names, error);
}

swr_status swr_overlay_make_view(swr_overlay *o, swr_error *error) {
    int32_t count = 0;
    NEW(o->id_of_node, o->ids.count);
    for (int32_t id = 0; id < o->ids.count; id++)
        if (o->ids.items[id].alive) o->id_of_node[count++] = id;
    if (count == 0) return REFUSE("the changes would leave the graph with no nodes");
    TRY(start_graph(o, count, &o->view, error));
    NEW(o->view->out_weight, count);
    swr_graph_summary *summary = &o->view->summary;
    summary->nodes = o->view->in.rows = count;
    summary->arcs = summary->dangling = 0;
    for (int32_t node = 0; node < count; node++) {
        swr_out_arcs arcs = swr_overlay_arcs(o, o->id_of_node[node]);
        o->view->out_weight[node] = arcs.out_weight;
        summary->arcs += arcs.count;
        summary->dangling += arcs.count == 0;
    }
    return SWR_OK;
}

swr_status swr_overlay_snapshot(const swr_overlay *o, int threads, swr_graph **made, swr_error *error) {
    int32_t count = o->view->summary.nodes;
    CLEANUP(swr_csr_free) swr_csr out = {count};
    SCOPED int32_t *node_of_id = NULL;
    SCOPED_GRAPH *graph = NULL;
    NEW(node_of_id, o->ids.count);
    NEW_ZEROED(out.offsets, (int64_t)count + 1);
    NEW(out.columns, o->view->summary.arcs);
    if (o->weighted) NEW(out.weights, o->view->summary.arcs);
    for (int32_t node = 0; node < count; node++) node_of_id[o->id_of_node[node]] = node;
    for (int32_t node = 0; node < count; node++) {
        swr_out_arcs arcs = swr_overlay_arcs(o, o->id_of_node[node]);
        int64_t at = out.offsets[node];
        for (int64_t i = 0; i < arcs.count; i++) out.columns[at + i] = node_of_id[arcs.targets[i]];
        for (int64_t i = 0; out.weights && i < arcs.count; i++)
            out.weights[at + i] = arcs.weights ? arcs.weights[i] : 1;
        out.offsets[node + 1] = at + arcs.count;
    }
    TRY(start_graph(o, count, &graph, error));
    TRY(swr_csr_transpose(&out, count, threads, &graph->in, error));
    TRY(swr_graph_complete(graph, threads, error));
    *made = TAKE(graph);
    return SWR_OK;
}
