// Changes that lie over a graph. A node whose out-arcs have changed has all of them here, so nothing is ever
// subtracted. Ids are the base graph's, and then those of added nodes; a removed node keeps its id.
#pragma once
#include "formats/graph/graph.h"

typedef struct {
    int64_t count;
    const int32_t *targets;
    const double *weights; // NULL: 1 each
    double out_weight;
} swr_out_arcs;

static inline double swr_out_arc_weight(swr_out_arcs arcs, int64_t arc) {
    return arcs.weights ? arcs.weights[arc] : 1;
}

typedef struct {
    int32_t id;
    swr_out_arcs arcs;
    int64_t base_count; // of the arcs that it replaces
} swr_column_patch;

typedef struct {
    unsigned patch : 30; // plus 1; 0: the base's arcs stand
    unsigned alive : 1;
    unsigned touched : 1; // by a change since the flag was last cleared
} swr_id_state;

typedef struct {
    const swr_graph *base;
    int threads;
    swr_csr out; // the base's; empty until it is asked for
    swr_dictionary added_names;
    LIST(swr_id_state) ids;
    struct {
        swr_column_patch *items; // in the order of their ids
        int64_t count;
        int32_t *targets; // these two hold all their arcs
        double *weights;
    } patches;
    bool weighted;
    // The graph as it stands, without arcs, and the id of each of its nodes.
    swr_graph *view;
    int32_t *id_of_node; // NULL: the same number
} swr_overlay;

static inline int32_t swr_overlay_id(const swr_overlay *o, int64_t node) {
    return o->id_of_node ? o->id_of_node[node] : (int32_t)node;
}

// For an id with no patch, it needs `out`.
static inline swr_out_arcs swr_overlay_arcs(const swr_overlay *o, int32_t id) {
    if (o->ids.items[id].patch) return o->patches.items[o->ids.items[id].patch - 1].arcs;
    if (id >= o->base->in.rows) return (swr_out_arcs){0};
    int64_t at = o->out.offsets[id];
    return (swr_out_arcs){o->out.offsets[id + 1] - at, o->out.columns + at,
                          o->out.weights ? o->out.weights + at : NULL, o->base->out_weight[id]};
}

static inline bool swr_overlay_dangling(const swr_overlay *o, int32_t id) {
    return o->ids.items[id].patch || id >= o->base->in.rows ? swr_overlay_arcs(o, id).count == 0
                                                            : o->base->out_weight[id] == 0;
}

// On failure, the caller frees what is there.
swr_status swr_overlay_create(const swr_graph *base, int threads, swr_overlay *overlay, swr_error *error);
swr_status swr_overlay_find_out_arcs(swr_overlay *overlay, swr_error *error);
void swr_overlay_free(swr_overlay *overlay);
// All or nothing. `failed` gets the index of a change that cannot be made, or -1.
swr_status swr_overlay_apply(swr_overlay *overlay, const swr_change *changes, int64_t count, int64_t *failed,
                             swr_error *error);
// Makes `view` and `id_of_node` for these ids and patches.
swr_status swr_overlay_make_view(swr_overlay *overlay, swr_error *error);
// With `shares_names`, the graph may use the names of the base's owner, and so must not outlive that.
swr_status swr_overlay_snapshot(const swr_overlay *overlay, bool shares_names, swr_graph **graph,
                                swr_error *error);
