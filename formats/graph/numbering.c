// Numbers the nodes by first appearance, and rewrites the arcs' keys as those numbers.
//
// Each key has a cell. Where the integer ids are dense enough the cell is the id itself; otherwise
// a hash table finds it, so that memory follows the number of nodes, not the size of the ids.
#include "formats/graph/builder.h"

enum { PREFETCH_AHEAD = 16, SPARE_CELLS = 1 << 16, CELLS_AN_ARC = 4, CACHED_CELLS = 1 << 17 };
// Each share has a set of its own. Sparse ids are merged by one thread, whose work grows with the shares.
enum { MOST_SHARES = 64, MOST_SPARSE_SHARES = 6 };

typedef struct {
    _Alignas(64) uint32_t id_end; // cells below this are integer ids
    int64_t cells;
    bool has_sparse;
    uint64_t *seen;   // a bit for each cell: it stays in cache where `nodes` would not
    uint32_t *nodes;  // for each cell; NULL in a share's set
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
        *sparse_slot(n, key) = (uint64_t)(key + 1) << 32 | (uint64_t)node;
        n->sparse_count++;
    } else {
        uint32_t cell = cell_of(n, key);
        n->seen[cell / 64] |= (uint64_t)1 << cell % 64;
        if (n->nodes) n->nodes[cell] = (uint32_t)node;
    }
    if (node == INT32_MAX) return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
    PUSH(n->keys, key);
    return SWR_OK;
}

// `sparse` may be false where there are no such keys, for a loop that is compiled without them.
ALWAYS_INLINE bool is_known(const numbering *n, swr_key key, bool sparse) {
    uint32_t cell = cell_of(n, key);
    return sparse && is_sparse(n, key) ? n->sparse && *sparse_slot(n, key)
                                       : n->seen[cell / 64] >> cell % 64 & 1;
}

ALWAYS_INLINE swr_status meet(numbering *n, swr_key key, bool sparse, swr_error *error) {
    return is_known(n, key, sparse) ? SWR_OK : admit(n, key, error);
}

ALWAYS_INLINE uint32_t node_of(const numbering *n, swr_key key, bool sparse) {
    return sparse && is_sparse(n, key) ? (uint32_t)*sparse_slot(n, key) : n->nodes[cell_of(n, key)];
}

ALWAYS_INLINE void prefetch(const numbering *n, swr_key key, bool sparse, bool dense) {
    if (sparse && is_sparse(n, key)) {
        if (n->sparse)
            __builtin_prefetch(n->sparse + (swr_hash_number(key, n->seed) & (uint64_t)(n->sparse_slots - 1)));
    } else if (dense) {
        __builtin_prefetch(n->nodes + cell_of(n, key));
    }
}

static swr_status start(numbering *n, const swr_builder *builder, int64_t arcs, swr_error *error) {
    int64_t id_end = swr_builder_id_end(builder), text_cells = swr_name_set_end(&builder->texts);
    n->has_sparse = id_end > CELLS_AN_ARC * (arcs + builder->declared.count) + SPARE_CELLS;
    n->id_end = (uint32_t)(n->has_sparse ? builder->range_end : id_end);
    n->cells = n->id_end + text_cells;
    NEW_ZEROED(n->seen, n->cells / 64 + 1);
    NEW(n->nodes, n->cells);
    for (int64_t id = builder->range_first; id < builder->range_end; id++) {
        n->seen[id / 64] |= (uint64_t)1 << id % 64;
        n->nodes[id] = (uint32_t)(id - builder->range_first);
    }
    return SWR_OK;
}

// Each share of the arcs lists its keys in the order that they appear. Those that no earlier share has are
// then numbered, share after share.
typedef struct {
    numbering *all, *shares;
    int count;
    const swr_arc_run *runs;
    int64_t starts[MOST_SHARES + 1]; // in runs
    int64_t firsts[MOST_SHARES];     // of each share's new keys, among all
} sharing;

static void sharing_free(sharing *s) {
    for (int i = 0; s->shares && i < s->count; i++) numbering_free(&s->shares[i]);
    free(s->shares);
}

ALWAYS_INLINE swr_status meet_run(numbering *n, swr_arc_run run, bool sparse, swr_error *error) {
    for (int64_t at = 0; at < run.count; at++) {
        if (sparse && at + PREFETCH_AHEAD < run.count) {
            prefetch(n, run.arcs[at + PREFETCH_AHEAD].from, true, false);
            prefetch(n, run.arcs[at + PREFETCH_AHEAD].to, true, false);
        }
        TRY(meet(n, run.arcs[at].from, sparse, error));
        TRY(meet(n, run.arcs[at].to, sparse, error));
    }
    return SWR_OK;
}

static swr_status meet_share(void *context, int64_t share, UNUSED int worker, swr_error *error) {
    sharing *s = context;
    numbering *n = &s->shares[share];
    NEW_ZEROED(n->seen, n->cells / 64 + 1);
    for (const swr_arc_run *run = s->runs + s->starts[share]; run < s->runs + s->starts[share + 1]; run++)
        TRY(n->has_sparse ? meet_run(n, *run, true, error) : meet_run(n, *run, false, error));
    return SWR_OK;
}

ALWAYS_INLINE void rewrite(numbering n, swr_arc_run run, bool sparse, bool large) {
    for (int64_t at = 0; at < run.count; at++) {
        if (large && at + PREFETCH_AHEAD < run.count) {
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].from, sparse, true);
            prefetch(&n, run.arcs[at + PREFETCH_AHEAD].to, sparse, true);
        }
        run.arcs[at] =
            (swr_arc){node_of(&n, run.arcs[at].from, sparse), node_of(&n, run.arcs[at].to, sparse)};
    }
}

static void rewrite_runs(void *context, int64_t first, int64_t end) {
    const sharing *s = context;
    for (const swr_arc_run *run = s->runs + first; run < s->runs + end; run++) {
        if (s->all->has_sparse)
            rewrite(*s->all, *run, true, true);
        else if (s->all->cells > CACHED_CELLS)
            rewrite(*s->all, *run, false, true);
        else
            rewrite(*s->all, *run, false, false);
    }
}

// Leaves in each share's set what was seen before it.
static void accumulate_sets(void *context, int64_t first, int64_t end) {
    const sharing *s = context;
    for (const numbering *share = s->shares; share < s->shares + s->count; share++)
        for (int64_t word = first; word < end; word++) {
            uint64_t before = s->all->seen[word];
            s->all->seen[word] |= share->seen[word];
            share->seen[word] = before;
        }
}

static swr_status keep_new_keys(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    numbering *n = &((sharing *)context)->shares[share];
    int64_t kept = 0;
    for (int64_t i = 0; i < n->keys.count; i++)
        kept += !is_known(n, n->keys.items[kept] = n->keys.items[i], false);
    n->keys.count = kept;
    return SWR_OK;
}

static swr_status number_new_keys(void *context, int64_t share, UNUSED int worker, UNUSED swr_error *error) {
    const sharing *s = context;
    const numbering all = *s->all, own = s->shares[share];
    for (int64_t i = 0, at = s->firsts[share]; i < own.keys.count; i++, at++)
        all.nodes[cell_of(&all, all.keys.items[at] = own.keys.items[i])] = (uint32_t)(all.range_count + at);
    return SWR_OK;
}

static swr_status merge_dense(sharing *s, swr_error *error) {
    numbering *n = s->all;
    int64_t count = n->keys.count;
    swr_run_ranges(s->count, n->cells / 64 + 1, accumulate_sets, s);
    TRY(swr_run_tasks(s->count, s->count, keep_new_keys, s, error));
    for (int i = 0; i < s->count; count += s->shares[i++].keys.count) s->firsts[i] = count;
    if (n->range_count + count > INT32_MAX)
        return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
    swr_key *keys;
    NEW(keys, count);
    if (n->keys.count) memcpy(keys, n->keys.items, (size_t)n->keys.count * sizeof *keys);
    free(n->keys.items);
    n->keys.items = keys;
    n->keys.count = n->keys.capacity = count;
    return swr_run_tasks(s->count, s->count, number_new_keys, s, error);
}

static swr_status merge_sparse(sharing *s, swr_error *error) {
    for (const numbering *share = s->shares; share < s->shares + s->count; share++)
        for (int64_t i = 0; i < share->keys.count; i++) {
            if (i + PREFETCH_AHEAD < share->keys.count)
                prefetch(s->all, share->keys.items[i + PREFETCH_AHEAD], true, true);
            TRY(meet(s->all, share->keys.items[i], true, error));
        }
    return SWR_OK;
}

static swr_status number_arcs(numbering *n, const swr_arc_run *runs, int64_t run_count, int threads,
                              swr_error *error) {
    CLEANUP(sharing_free)
    sharing s = {n, .count = MIN(threads, n->has_sparse ? MOST_SPARSE_SHARES : MOST_SHARES), runs};
    if (run_count == 0) return SWR_OK;
    swr_share_runs(runs, run_count, s.count, s.starts);
    NEW(s.shares, s.count);
    for (int i = 0; i < s.count; i++)
        s.shares[i] = (numbering){n->id_end, n->cells, n->has_sparse, .seed = n->seed};
    TRY(swr_run_tasks(s.count, s.count, meet_share, &s, error));
    TRY(n->has_sparse ? merge_sparse(&s, error) : merge_dense(&s, error));
    swr_run_ranges(threads, run_count, rewrite_runs, &s);
    return SWR_OK;
}

static swr_status meet_all(numbering *n, swr_builder *builder, const swr_arc_run *runs, int64_t run_count,
                           int threads, swr_error *error) {
    int64_t early = builder->declared.count - builder->declared_late;
    for (int64_t i = 0; i < early; i++) TRY(meet(n, builder->declared.items[i].key, true, error));
    TRY(number_arcs(n, runs, run_count, threads, error));
    int64_t before = n->keys.count;
    for (int64_t i = early; i < builder->declared.count; i++)
        TRY(meet(n, builder->declared.items[i].key, true, error));
    if (n->keys.count > before) {
        char buffer[SWR_NAME_BUFFER];
        swr_span first = swr_builder_key_name(builder, n->keys.items[before], buffer);
        swr_note(&builder->notes, "the file of nodes adds %" PRId64 " that have no arcs, such as \"%.*s\"",
                 n->keys.count - before, SHOWN(first));
    }
    return SWR_OK;
}

typedef struct {
    const swr_name_set *texts;
    uint32_t *keys;
} placing;

static void find_places(void *context, int64_t first, int64_t end) {
    const placing *p = context;
    for (int64_t node = first; node < end; node++)
        p->keys[node] = swr_name_set_place(p->texts, p->keys[node] - SWR_TEXT_KEY);
}

// The keys become the names: as they are if all are integers, and otherwise as places in the arena.
static swr_status make_names(numbering *n, swr_builder *builder, swr_names *names, swr_error *error) {
    RESERVE(n->keys.items, n->keys.capacity, names->count);
    SCOPED swr_key *keys = TAKE(n->keys.items);
    if (n->range_count) memmove(keys + n->range_count, keys, (size_t)n->keys.count * sizeof *keys);
    for (int64_t node = 0; node < n->range_count; node++) keys[node] = (swr_key)(n->range_first + node);
    swr_key any = 0, all = SWR_TEXT_KEY;
    for (int32_t node = 0; node < names->count; node++) any |= keys[node], all &= keys[node];
    if (any < SWR_TEXT_KEY) {
        names->numbers = TAKE(keys);
        return SWR_OK;
    }
    for (int32_t node = 0; !all && node < names->count; node++) {
        char buffer[SWR_NAME_BUFFER];
        if (keys[node] >= SWR_TEXT_KEY) continue;
        TRY(swr_name_set_add(&builder->texts, swr_builder_key_name(builder, keys[node], buffer), &keys[node],
                             error));
        keys[node] |= SWR_TEXT_KEY;
    }
    swr_run_ranges(swr_threads_for(names->count, builder->options.threads), names->count, find_places,
                   &(placing){&builder->texts, keys});
    names->places = TAKE(keys);
    names->arena = builder->texts.arena;
    builder->texts.arena = (swr_name_arena){0};
    return SWR_OK;
}

static swr_status make_labels(const numbering *n, const swr_builder *builder, swr_names *names,
                              swr_error *error) {
    SCOPED int32_t *label_of = NULL; // plus 1
    NEW_ZEROED(label_of, names->count);
    for (int64_t i = 0; i < builder->declared.count; i++) {
        swr_declaration declared = builder->declared.items[i];
        if (declared.label >= 0) label_of[node_of(n, declared.key, true)] = declared.label + 1;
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
