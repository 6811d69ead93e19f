// Seeded graphs. Each item (an arc, or a node's arcs) draws from its own counter, so batches can be made
// in any order, on any number of threads.
#include "formats/graph/arrays.h"
#include "formats/writers/writer.h"
#include "support/machine.h"
#include "support/random.h"

enum { BATCH_ITEMS = 1 << 14 };
enum { FOR_ARCS, FOR_NAMES, FOR_DEGREES, FOR_SOURCES };

typedef struct {
    swr_generate_options options;
    int64_t items;
    swr_draw naming;
} generator;

// Arcs go to an arc buffer or, with none, to a file.
typedef struct {
    swr_arc_buffer *arc_buffer;
    swr_output *output;
} destination;

static swr_status emit(destination to, uint32_t source, uint32_t target, swr_error *error) {
    if (to.arc_buffer) return swr_arc_buffer_add(to.arc_buffer, source, target, 1, false, error);
    swr_put_integer(to.output, source);
    swr_put_char(to.output, '\t');
    swr_put_integer(to.output, target);
    swr_put_char(to.output, '\n');
    return SWR_OK;
}

// Graph500's quadrants, 0.57, 0.19, 0.19 and 0.05, from 16 bits each. The ids are then shuffled, so
// that an id says nothing about its degree.
static swr_status kronecker_arc(const generator *g, int64_t item, destination to, swr_error *error) {
    uint32_t nodes = (uint32_t)g->options.nodes, source = 0, target = 0;
    swr_draw draw = {{0}};
    for (uint32_t level = 0; 1u << level < nodes; level++) {
        if (level % 8 == 0) draw = swr_random(g->options.seed, (uint64_t)item, level, FOR_ARCS);
        uint32_t bits = draw.v[level % 8 / 2] >> level % 2 * 16 & 0xffff;
        uint32_t quadrant = (uint32_t)(bits >= 37356) + (bits >= 49807) + (bits >= 62259);
        source = source << 1 | quadrant >> 1;
        target = target << 1 | (quadrant & 1);
    }
    return emit(to, swr_permute(source, nodes, g->naming), swr_permute(target, nodes, g->naming), error);
}

static swr_status uniform_arc(const generator *g, int64_t item, destination to, swr_error *error) {
    swr_draw draw = swr_random(g->options.seed, (uint64_t)item, 0, FOR_ARCS);
    uint64_t nodes = (uint64_t)g->options.nodes;
    return emit(to, (uint32_t)swr_random_below(swr_draw_wide(draw, 0), nodes),
                (uint32_t)swr_random_below(swr_draw_wide(draw, 1), nodes), error);
}

static swr_status grid_arcs(const generator *g, int64_t node, destination to, swr_error *error) {
    int64_t width = g->options.width;
    const int64_t neighbours[] = {node - width, node % width ? node - 1 : -1,
                                  (node + 1) % width ? node + 1 : -1, node + width};
    for (int i = 0; i < COUNT_OF(neighbours); i++)
        if (neighbours[i] >= 0 && neighbours[i] < g->options.nodes)
            TRY(emit(to, (uint32_t)node, (uint32_t)neighbours[i], error));
    return SWR_OK;
}

// A node draws its in-degree from a power law, and then that many distinct other nodes.
static swr_status scale_free_arcs(const generator *g, int64_t node, destination to, swr_error *error) {
    uint64_t seed = g->options.seed;
    uint32_t others = (uint32_t)g->options.nodes - 1;
    double uniform =
        (double)((swr_draw_wide(swr_random(seed, (uint64_t)node, 0, FOR_DEGREES), 0) >> 11) + 1) * 0x1p-53;
    uint32_t degree = (uint32_t)fmin(floor(pow(uniform, -1 / (g->options.gamma - 1))), others);
    swr_draw key = swr_random(seed, (uint64_t)node, 0, FOR_SOURCES);
    uint64_t rotation =
        swr_random_below(swr_draw_wide(swr_random(seed, (uint64_t)node, 1, FOR_SOURCES), 0), others);
    for (uint32_t i = 0; i < degree; i++) {
        uint32_t source = (uint32_t)((swr_permute(i, others, key) + rotation) % others);
        TRY(emit(to, source + (source >= node), (uint32_t)node, error));
    }
    return SWR_OK;
}

static swr_status make_items(const generator *g, int64_t first, int64_t end, destination to,
                             swr_error *error) {
    static swr_status (*const makers[])(const generator *, int64_t, destination,
                                        swr_error *) = {[SWR_KRONECKER] = kronecker_arc,
                                                        [SWR_UNIFORM] = uniform_arc,
                                                        [SWR_GRID] = grid_arcs,
                                                        [SWR_SCALE_FREE] = scale_free_arcs};
    for (int64_t item = first; item < end; item++) TRY(makers[g->options.kind](g, item, to, error));
    return SWR_OK;
}

static swr_status make_batch(const void *context, int64_t batch, swr_arc_buffer *arc_buffer,
                             swr_error *error) {
    const generator *g = context;
    return make_items(g, batch * BATCH_ITEMS, MIN((batch + 1) * BATCH_ITEMS, g->items),
                      (destination){.arc_buffer = arc_buffer}, error);
}

static void write_batch(const void *context, int64_t first, int64_t end, swr_output *output) {
    make_items(context, first, end, (destination){.output = output}, NULL);
}

static swr_status start(const swr_generate_options *given, generator *g, swr_error *error) {
    *g = (generator){.options = SWR_GENERATE_OPTIONS_INIT};
    swr_generate_options *options = &g->options;
    TRY(swr_options_adopt(given, options, error));
    TRY(swr_resolve_threads(&options->threads, error));
    if ((unsigned)options->kind > SWR_SCALE_FREE)
        return REFUSE("%d is not a kind of graph", (int)options->kind);
    if (options->nodes < 1) return REFUSE("a graph needs 1 node or more, not %d", options->nodes);
    if (options->kind == SWR_KRONECKER && (options->nodes & (options->nodes - 1)))
        return REFUSE("a Kronecker graph has a power of two of nodes, not %d: give one such as 1048576",
                      options->nodes);
    if (!(options->degree >= 0 && options->degree <= 1e6))
        return REFUSE("the degree is %g, and must be from 0 to a million", options->degree);
    if (!(options->gamma > 1) || isinf(options->gamma))
        return REFUSE("gamma is %g, and must be more than 1", options->gamma);
    if (options->width < 0) return REFUSE("the width is %d, and must be positive", options->width);
    if (options->width == 0) options->width = (int32_t)ceil(sqrt(options->nodes));
    g->items = options->kind == SWR_KRONECKER || options->kind == SWR_UNIFORM
                   ? llround(options->degree * options->nodes)
                   : options->nodes;
    g->naming = swr_random(options->seed, 0, 0, FOR_NAMES);
    return SWR_OK;
}

swr_status swr_graph_generate(const swr_generate_options *options, swr_graph **graph, swr_error *error) {
    if (!graph) return REFUSE("the place for the graph is NULL");
    *graph = NULL;
    generator g;
    SCOPED_BUILDER *builder = NULL;
    TRY(start(options, &g, error));
    TRY(swr_require_memory(14.0 * (double)g.items, "generating the graph", error));
    TRY(swr_builder_create(
        &(swr_graph_options){.size = sizeof(swr_graph_options), .threads = g.options.threads}, &builder,
        error));
    builder->format = "generated";
    TRY(swr_builder_declare_range(builder, 0, g.options.nodes, error));
    TRY(swr_builder_produce(builder, swr_divide_up(g.items, BATCH_ITEMS), make_batch, &g, error));
    return swr_builder_finish(builder, graph, error);
}

swr_status swr_generate_file(const swr_generate_options *options, const char *path, const char *format_name,
                             swr_error *error) {
    if (!path) return REFUSE("the path is NULL");
    generator g;
    const swr_output_format *format;
    TRY(start(options, &g, error));
    TRY(swr_find_output_format(path, format_name, &format, error));
    if (format->write != swr_write_edges) {
        SCOPED_GRAPH *graph = NULL;
        TRY(swr_graph_generate(options, &graph, error));
        return swr_graph_write(graph, path, format_name, error);
    }
    CLEANUP(swr_output_close) swr_output output = {0};
    TRY(swr_output_open(&output, path, error));
    swr_put_parallel(&output, g.items, BATCH_ITEMS, g.options.threads, write_batch, &g);
    return swr_output_commit(&output, error);
}
