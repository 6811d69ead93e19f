// Collects nodes and arcs, from several threads at once, and turns them into a graph.
//
// While reading, a node is a key: a plain integer stands for itself, and any other name for its place in a
// shared dictionary. Keys depend on the threads' timing, but the final numbering, by first appearance, does
// not.
#pragma once
#include "formats/graph/graph.h"
#include "formats/graph/name_set.h"

typedef uint32_t swr_key;
#define SWR_TEXT_KEY 0x80000000u

// One thread's arcs, in slabs that are never moved.
typedef struct {
    _Alignas(64) swr_arc *arcs;
    double *weights; // NULL until this slab sees a weight other than 1
    int64_t used, capacity, run_start, sequence;
    int64_t id_end;        // one past the largest plain integer seen
    int64_t filled;        // arcs in the earlier slabs
    const int64_t *budget; // the builder's
    bool mirror_all, unweighted;
    LIST(swr_arc_run) runs;
    LIST(void *) slabs;
} swr_arc_buffer;

typedef struct {
    swr_key key;
    int32_t label; // in `labels`, or -1
} swr_declaration;

typedef struct {
    swr_graph_options options;
    const char *format;
    bool weighted, undirected; // as the input says
    bool integer_ids;
    swr_notes notes;
    int64_t rows, rows_left_out; // of tables, and by --where
    char columns[320];           // of the first table, in words
    int column_numbers[3];       // its ends and its weight, from 1
    bool names_in_doubt;         // a table was recognised, not named, so 3 beside 3.0 is suspect
    bool nulls_in_doubt;         // and so is NULL as the end of an arc
    // Every integer in this range is a node, and they come first.
    int64_t range_first, range_end;
    LIST(swr_declaration) declared;
    int64_t declared_late; // how many of those are numbered after the nodes of the arcs
    swr_strings labels;
    int64_t next_sequence;
    int64_t budget;              // the most arcs, or declarations of nodes, that the input may make
    swr_arc_buffer *arc_buffers; // one for each thread; serial readers use the first
    swr_name_set texts;
} swr_builder;

swr_status swr_builder_create(const swr_graph_options *options, swr_builder **builder, swr_error *error);
void swr_builder_destroy(swr_builder **builder);
#define SCOPED_BUILDER CLEANUP(swr_builder_destroy) swr_builder

// Whatever keeps a list that grows with the input asks this, so that a small file cannot make a huge graph.
swr_status swr_check_budget(int64_t budget, int64_t made, swr_error *error);

swr_status swr_builder_text_key(swr_builder *builder, swr_span name, swr_key *key, swr_error *error);
static inline swr_status swr_builder_key(swr_builder *builder, swr_span name, swr_key *key,
                                         swr_error *error) {
    return swr_plain_integer(name, key) ? SWR_OK : swr_builder_text_key(builder, name, key, error);
}
// Returns how many of the first names it gave keys. For the next one, swr_builder_key reports what went
// wrong.
int swr_builder_keys(swr_builder *builder, swr_name_batch *batch, swr_key *keys);
swr_status swr_builder_integer_key(swr_builder *builder, uint64_t size, bool negative, swr_key *key,
                                   swr_error *error);
// "left:7" or "right:7": the two sides of a bipartite graph count their ids apart.
swr_status swr_side_key(swr_builder *builder, bool right, swr_span id, swr_key *key, swr_error *error);
swr_span swr_builder_key_name(const swr_builder *builder, swr_key key, char buffer[SWR_NAME_BUFFER]);

// Declares `count` nodes named from `first`, once the machine is known to have room for them.
swr_status swr_builder_declare_range(swr_builder *builder, int64_t first, int64_t count, swr_error *error);
// The label may be empty. A later label replaces an earlier one.
swr_status swr_builder_declare(swr_builder *builder, swr_key key, swr_span label, swr_error *error);
int64_t swr_builder_id_end(const swr_builder *builder);
typedef LIST(swr_arc_run) swr_arc_runs;
// All the arcs, in the order of the input. They stay the builder's.
swr_status swr_builder_runs(swr_builder *builder, swr_arc_runs *runs, swr_error *error);
swr_status swr_builder_progress(const swr_builder *builder, double fraction, swr_error *error);
swr_status swr_builder_finish(swr_builder *builder, swr_graph **graph, swr_error *error);

// What follows in this buffer stands at `sequence` in the input.
swr_status swr_arc_buffer_begin(swr_arc_buffer *arc_buffer, int64_t sequence, swr_error *error);
swr_status swr_arc_buffer_new_slab(swr_arc_buffer *arc_buffer, swr_error *error);
swr_status swr_arc_buffer_add_weights(swr_arc_buffer *arc_buffer, swr_error *error);

static inline swr_status swr_arc_buffer_push(swr_arc_buffer *arc_buffer, swr_key from, swr_key to,
                                             double weight, swr_error *error) {
    if (arc_buffer->used == arc_buffer->capacity) TRY(swr_arc_buffer_new_slab(arc_buffer, error));
    if (weight != 1 && !arc_buffer->weights) TRY(swr_arc_buffer_add_weights(arc_buffer, error));
    if (arc_buffer->weights) arc_buffer->weights[arc_buffer->used] = weight;
    arc_buffer->arcs[arc_buffer->used++] = (swr_arc){from, to};
    return SWR_OK;
}

static inline void swr_arc_buffer_see(swr_arc_buffer *arc_buffer, swr_key key) {
    if (key < SWR_TEXT_KEY && key >= arc_buffer->id_end) arc_buffer->id_end = (int64_t)key + 1;
}

// An undirected edge is two arcs, and an undirected loop one.
static inline swr_status swr_arc_buffer_add(swr_arc_buffer *arc_buffer, swr_key from, swr_key to,
                                            double weight, bool undirected, swr_error *error) {
    if (arc_buffer->unweighted) weight = 1;
    swr_arc_buffer_see(arc_buffer, from);
    swr_arc_buffer_see(arc_buffer, to);
    TRY(swr_arc_buffer_push(arc_buffer, from, to, weight, error));
    return (undirected || arc_buffer->mirror_all) && from != to
               ? swr_arc_buffer_push(arc_buffer, to, from, weight, error)
               : SWR_OK;
}

// Replaces the keys in the runs by node numbers, and makes the names.
swr_status swr_number_nodes(swr_builder *builder, const swr_arc_run *runs, int64_t run_count,
                            swr_names *names, swr_error *error);
