// Numbers the nodes by first appearance, and rewrites the arcs' keys as those numbers.
//
// Each key has a cell. Where the integer ids are dense enough the cell is the id itself; otherwise
// a hash table finds it, so that memory follows the number of nodes, not the size of the ids.
#include "formats/graph/builder.h"

enum {
    PREFETCH_AHEAD = 16,
    SPARE_CELLS = 1 << 16,
    CELLS_AN_ARC = 4,
    PIECE_ARCS = 1 << 13,
    PIECES_A_THREAD = 4
};

typedef struct {
    uint32_t id_end;  // cells below this are integer ids
    uint64_t *seen;   // a bit for each cell: it stays in cache where `nodes` would not
    uint32_t *nodes;  // for each cell
    uint64_t *sparse; // for larger ids: the id plus 1 above, its node below
    int64_t sparse_slots, sparse_count;
    uint64_t seed;
    int64_t range_first, range_count;
    LIST(swr_key) keys; // of the nodes after the range
} numbering;

static void numbering_free(numbering *n) {
    free(n->seen);
    free(n->nodes);
    free(n->sparse);
    free(n->keys.items);
}

static bool is_sparse(const numbering *n, swr_key key) { return key >= n->id_end && key < SWR_TEXT_KEY; }
static uint32_t cell_of(const numbering *n, swr_key key) {
    return key < SWR_TEXT_KEY ? key : key - SWR_TEXT_KEY + n->id_end;
}

static uint64_t *sparse_slot(const numbering *n, swr_key key) {
    for (uint64_t at = swr_hash_number(key, n->seed);; at++) {
        uint64_t *slot = &n->sparse[at & (uint64_t)(n->sparse_slots - 1)];
        if (!*slot || *slot >> 32 == key + 1) return slot;
    }
}

static swr_status enlarge_sparse(numbering *n, swr_error *error) {
    SCOPED uint64_t *old = TAKE(n->sparse);
    int64_t old_slots = n->sparse_slots;
    n->sparse_slots = MAX(2 * old_slots, 1024);
    NEW_ZEROED(n->sparse, n->sparse_slots);
    for (int64_t i = 0; i < old_slots; i++)
        if (old[i]) *sparse_slot(n, (swr_key)(old[i] >> 32) - 1) = old[i];
    return SWR_OK;
}

static swr_status admit(numbering *n, swr_key key, swr_error *error) {
    int64_t node = n->range_count + n->keys.count;
    if (is_sparse(n, key)) {
        if (2 * n->sparse_count >= n->sparse_slots) TRY(enlarge_sparse(n, error));
        uint64_t *slot = sparse_slot(n, key);
        if (*slot) return SWR_OK;
        *slot = (uint64_t)(key + 1) << 32 | (uint64_t)node;
        n->sparse_count++;
    } else {
        uint32_t cell = cell_of(n, key);
        n->seen[cell / 64] |= (uint64_t)1 << cell % 64;
        n->nodes[cell] = (uint32_t)node;
    }
    if (node == INT32_MAX) return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
    PUSH(n->keys, key);
    return SWR_OK;
}

ALWAYS_INLINE bool is_seen(const numbering *n, swr_key key) {
    uint32_t cell = cell_of(n, key);
    return !is_sparse(n, key) && n->seen[cell / 64] >> cell % 64 & 1;
}

ALWAYS_INLINE swr_status meet(numbering *n, swr_key key, swr_error *error) {
    return is_seen(n, key) ? SWR_OK : admit(n, key, error);
}

ALWAYS_INLINE uint32_t node_of(const numbering *n, swr_key key) {
    return is_sparse(n, key) ? (uint32_t)*sparse_slot(n, key) : n->nodes[cell_of(n, key)];
}

ALWAYS_INLINE void prefetch(const numbering *n, swr_key key, bool dense_too) {
    if (is_sparse(n, key)) {
        if (n->sparse)
            __builtin_prefetch(n->sparse + (swr_hash_number(key, n->seed) & (uint64_t)(n->sparse_slots - 1)));
    } else if (dense_too) {
        __builtin_prefetch(n->nodes + cell_of(n, key));
    }
}

static swr_status start(numbering *n, const swr_builder *builder, int64_t arcs, swr_error *error) {
    int64_t id_end = swr_builder_id_end(builder), text_cells = swr_name_set_end(&builder->texts);
    if (id_end > CELLS_AN_ARC * (arcs + builder->declared.count) + SPARE_CELLS) id_end = builder->range_end;
    n->id_end = (uint32_t)id_end;
    NEW_ZEROED(n->seen, (id_end + text_cells) / 64 + 1);
    NEW(n->nodes, id_end + text_cells);
    for (int64_t id = builder->range_first; id < builder->range_end; id++) {
        n->seen[id / 64] |= (uint64_t)1 << id % 64;
        n->nodes[id] = (uint32_t)(id - builder->range_first);
    }
    return SWR_OK;
}

// Only admitting a key must be done in order. So the arcs go in waves: threads pick out the keys that earlier
// waves have not had, and rewrite the wave before, which is still in cache.
typedef struct {
    swr_arc_run sifted, rewritten;
    LIST(swr_key) unknown;
} piece;

typedef struct {
    const numbering *numbering;
    piece *pieces;
} wave;

ALWAYS_INLINE bool is_known(const numbering *n, swr_key key) {
    return is_sparse(n, key) ? n->sparse && *sparse_slot(n, key) : is_seen(n, key);
}

static swr_status sift_and_rewrite(void *context, int64_t index, UNUSED int worker, swr_error *error) {
    const numbering n = *((wave *)context)->numbering;
    piece *own = &((wave *)context)->pieces[index];
    swr_arc_run run = own->rewritten;
    for (int64_t at = 0; at < run.count; at++) {
        if (at + PREFETCH_AHEAD < run.count) {
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].from, true);
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].to, true);
        }
        run.arcs[at] = (swr_arc){node_of(&n, run.arcs[at].from), node_of(&n, run.arcs[at].to)};
    }
    run = own->rewritten = own->sifted;
    RESERVE(own->unknown.items, own->unknown.capacity, 2 * run.count);
    swr_key *unknown = own->unknown.items;
    int64_t count = 0;
    for (int64_t at = 0; at < run.count; at++) {
        if (n.sparse && at + PREFETCH_AHEAD < run.count) {
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].from, false);
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].to, false);
        }
        swr_arc arc = run.arcs[at];
        unknown[count] = arc.from;
        count += !is_known(&n, arc.from);
        unknown[count] = arc.to;
        count += !is_known(&n, arc.to);
    }
    own->unknown.count = count;
    return SWR_OK;
}

static swr_status meet_unknown(numbering *n, const piece *own, swr_error *error) {
    for (int64_t i = 0; i < own->unknown.count; i++) {
        if (i + PREFETCH_AHEAD < own->unknown.count)
            prefetch(n, own->unknown.items[i + PREFETCH_AHEAD], true);
        TRY(meet(n, own->unknown.items[i], error));
    }
    return SWR_OK;
}

static swr_status number_arcs(numbering *n, const swr_arc_run *runs, int64_t run_count, int threads,
                              swr_error *error) {
    int width = PIECES_A_THREAD * threads;
    SCOPED piece *pieces = NULL;
    NEW_ZEROED(pieces, width);
    swr_status status = SWR_OK;
    for (int64_t run = 0, at = 0, last = 0; status == SWR_OK && !last;) {
        last = run == run_count;
        for (int i = 0; i < width; i++) {
            pieces[i].sifted = run < run_count ? (swr_arc_run){runs[run].arcs + at,
                                                               .count = MIN(runs[run].count - at, PIECE_ARCS)}
                                               : (swr_arc_run){0};
            if (run == run_count || (at += pieces[i].sifted.count) < runs[run].count) continue;
            run++;
            at = 0;
        }
        status = swr_run_tasks(threads, width, sift_and_rewrite, &(wave){n, pieces}, error);
        for (int i = 0; i < width && status == SWR_OK; i++) status = meet_unknown(n, &pieces[i], error);
    }
    for (int i = 0; i < width; i++) free(pieces[i].unknown.items);
    return status;
}

static swr_status meet_all(numbering *n, swr_builder *builder, const swr_arc_run *runs, int64_t run_count,
                           int threads, swr_error *error) {
    int64_t early = builder->declared.count - builder->declared_late;
    for (int64_t i = 0; i < early; i++) TRY(meet(n, builder->declared.items[i].key, error));
    TRY(number_arcs(n, runs, run_count, threads, error));
    int64_t before = n->keys.count;
    for (int64_t i = early; i < builder->declared.count; i++)
        TRY(meet(n, builder->declared.items[i].key, error));
    if (n->keys.count > before) {
        char buffer[SWR_NAME_BUFFER];
        swr_span first = swr_builder_key_name(builder, n->keys.items[before], buffer);
        swr_note(&builder->notes, "the file of nodes adds %" PRId64 " that have no arcs, such as \"%.*s\"",
                 n->keys.count - before, SHOWN(first));
    }
    return SWR_OK;
}

static swr_status make_names(const numbering *n, const swr_builder *builder, swr_names *names,
                             swr_error *error) {
    bool text = false;
    for (int64_t i = 0; i < n->keys.count; i++) text |= n->keys.items[i] >= SWR_TEXT_KEY;
    if (!text) NEW(names->numbers, names->count);
    for (int64_t node = 0; node < names->count; node++) {
        char buffer[SWR_NAME_BUFFER];
        swr_key key =
            node < n->range_count ? (swr_key)(n->range_first + node) : n->keys.items[node - n->range_count];
        if (text)
            TRY(swr_strings_add(&names->text, swr_builder_key_name(builder, key, buffer), error));
        else
            names->numbers[node] = key;
    }
    return SWR_OK;
}

static swr_status make_labels(const numbering *n, const swr_builder *builder, swr_names *names,
                              swr_error *error) {
    SCOPED int32_t *label_of = NULL; // plus 1
    NEW_ZEROED(label_of, names->count);
    for (int64_t i = 0; i < builder->declared.count; i++) {
        swr_declaration declared = builder->declared.items[i];
        if (declared.label >= 0) label_of[node_of(n, declared.key)] = declared.label + 1;
    }
    for (int32_t node = 0; node < names->count; node++)
        TRY(swr_strings_add(
            &names->labels,
            label_of[node] ? swr_strings_at(&builder->labels, label_of[node] - 1) : swr_span_of(""), error));
    return SWR_OK;
}

swr_status swr_number_nodes(swr_builder *builder, const swr_arc_run *runs, int64_t run_count,
                            swr_names *names, swr_error *error) {
    CLEANUP(numbering_free)
    numbering n = {.seed = builder->texts.seed,
                   .range_first = builder->range_first,
                   .range_count = builder->range_end - builder->range_first};
    *names = (swr_names){.count = (int32_t)n.range_count, .first = (int32_t)n.range_first};
    bool only_range = n.range_first == 0 && swr_builder_id_end(builder) == builder->range_end;
    only_range &= swr_name_set_count(&builder->texts) == 0;
    if (only_range && builder->declared.count == 0) return SWR_OK;

    int64_t arcs = 0;
    for (int64_t run = 0; run < run_count; run++) arcs += runs[run].count;
    TRY(start(&n, builder, arcs, error));
    TRY(meet_all(&n, builder, runs, run_count, swr_threads_for(arcs, builder->options.threads), error));
    names->count += (int32_t)n.keys.count;
    if (n.keys.count) TRY(make_names(&n, builder, names, error));
    return swr_strings_count(&builder->labels) ? make_labels(&n, builder, names, error) : SWR_OK;
}
