#include "host/cli/options.h"

#define AT(field) offsetof(swr_settings, field)
#define HEADING(text)                                                                                        \
    { text, NULL, SWR_HEADING }

const swr_option swr_options[] = {
    HEADING("Graph"),
    {"input-format", "NAME", SWR_TEXT, AT(graph.format), SWR_GRAPH_GROUP,
     "Overrule the format that the content shows: edges, csv, counted, matrix, mtx, adjacency, lists, "
     "tuples, edge-index, sif, "
     "ntriples, json, dot, gdf, dl, ligra, rankmaniac, "
     "kleinberg, ldbc, konect, gml, graphml, gexf, pajek, metis, dimacs, bv, npy or swr"},
    {"from", "COL", SWR_TEXT, AT(graph.from_column), SWR_GRAPH_GROUP,
     "The column of the arcs' sources, by name or by number from 1"},
    {"to", "COL", SWR_TEXT, AT(graph.to_column), SWR_GRAPH_GROUP, "The column of the arcs' targets"},
    {"weight", "COL", SWR_TEXT, AT(graph.weight_column), SWR_GRAPH_GROUP,
     "The column, or attribute, of the weights"},
    {"where", "COL=VALUE", SWR_WORDS, AT(where), SWR_GRAPH_GROUP,
     "Read only such rows, or with != only the others; may be repeated"},
    {"sheet", "NAME", SWR_TEXT, AT(graph.sheet), SWR_GRAPH_GROUP, "The workbook's sheet that holds the arcs"},
    {"bipartite", NULL, SWR_FLAG, AT(graph.bipartite), SWR_GRAPH_GROUP,
     "Keep the two ends' names apart, as left:ID and right:ID, and make arcs go both ways"},
    {"numeric-ids", NULL, SWR_FLAG, AT(graph.numeric_ids), SWR_GRAPH_GROUP,
     "Take 3.0 and 3e+00 for the node 3"},
    {"join-twins", "no|invisible|case", SWR_CHOICE, AT(graph.join_twins), SWR_GRAPH_GROUP,
     "Make one node of names that differ only by blanks around them or how accents are composed, or by case "
     "too"},
    {"unweighted", NULL, SWR_FLAG, AT(graph.unweighted), SWR_GRAPH_GROUP, "Ignore weights"},
    {"undirected", NULL, SWR_FLAG, AT(graph.undirected), SWR_GRAPH_GROUP, "Make each arc go both ways"},
    {"reverse", NULL, SWR_FLAG, AT(graph.reverse), SWR_GRAPH_GROUP, "Turn every arc round"},
    {"duplicates", "sum|once", SWR_CHOICE, AT(duplicates), SWR_GRAPH_GROUP,
     "Add repeated arcs up (default), or keep the first"},
    {"drop-loops", NULL, SWR_FLAG, AT(graph.drop_loops), SWR_GRAPH_GROUP,
     "Leave out arcs from a node to itself"},
    {"drop-isolated", NULL, SWR_FLAG, AT(graph.drop_isolated), SWR_GRAPH_GROUP,
     "Leave out nodes that have no arcs"},
    {"id-range", NULL, SWR_FLAG, AT(graph.id_range), SWR_GRAPH_GROUP,
     "Every integer from 0 to the largest id is a node"},
    {"nodes", "FILE", SWR_TEXT, AT(graph.nodes_path), SWR_GRAPH_GROUP,
     "More nodes, and labels: lines of `node [label]`"},
    {"header", "auto|yes|no", SWR_CHOICE, AT(graph.header), SWR_GRAPH_GROUP,
     "Whether a table's first row names its columns"},
    {"comments", "auto|yes|no", SWR_CHOICE, AT(graph.comments), SWR_GRAPH_GROUP,
     "Whether rows that start with # or % are comments"},
    {"nulls", "auto|yes|no", SWR_CHOICE, AT(graph.nulls), SWR_GRAPH_GROUP,
     "Whether NULL, NA and the like are missing ends, which make no arc"},
    {"delimiter", "CHAR", SWR_TEXT, AT(delimiter), SWR_GRAPH_GROUP,
     "Between a table's fields: one character, `tab` or `space`"},
    {"encoding", "NAME", SWR_TEXT, AT(graph.encoding), SWR_GRAPH_GROUP,
     "The text's encoding, as iconv names it"},
    {"memory-limit", "SIZE", SWR_BYTES, AT(graph.memory_limit), SWR_GRAPH_GROUP,
     "Stream a .swr file's arcs if they would pass this, such as 4G (what is free)", 1},

    HEADING("Generator"),
    {"size", "N", SWR_INT, AT(generate.nodes), SWR_GENERATE_GROUP,
     "The number of nodes, such as 1000 or 2^20 (1024)", 1},
    {"degree", "D", SWR_REAL, AT(generate.degree), SWR_GENERATE_GROUP,
     "Arcs a node, for kronecker and uniform (16)"},
    {"width", "N", SWR_INT, AT(generate.width), SWR_GENERATE_GROUP, "The nodes in a row of a grid (a square)",
     1},
    {"gamma", "G", SWR_REAL, AT(generate.gamma), SWR_GENERATE_GROUP,
     "The exponent of scale-free in-degrees (2.5)"},

    HEADING("Model"),
    {"damping", "A", SWR_REAL, AT(pagerank.damping), SWR_DAMPING_GROUP,
     "The chance of following an arc, below 1 (0.85)"},
    {"teleport", "WHERE", SWR_TEXT, AT(teleport), SWR_TELEPORT_GROUP,
     "uniform (default), in-degree, out-degree, or a file of `node value` lines"},
    {"source", "NODE", SWR_WORDS, AT(sources), SWR_TELEPORT_GROUP,
     "Teleport only to this node; may be repeated"},
    {"missing", "error|skip", SWR_CHOICE, AT(skips_missing), SWR_TELEPORT_GROUP,
     "What to do with a node of --source or --teleport that the graph lacks"},
    {"dangling", "RULE", SWR_TEXT, AT(dangling), SWR_DANGLING_GROUP,
     "Where a dangling node's score goes: teleport (default), uniform, self, or a file"},
    {"batch", "FILE", SWR_TEXT, AT(batch), SWR_RANK_GROUP,
     "Rank for many teleport vectors: lines of `name node [weight]`"},
    {"each-source", NULL, SWR_FLAG, AT(each_source), SWR_RANK_GROUP,
     "Rank from every node in turn, and write lines of `source node score`"},
    {"damping", "A,A...", SWR_TEXT, AT(dampings), SWR_SWEEP_GROUP,
     "The dampings to try (0.8,0.85,0.9,0.95,0.99)"},
    {"teleport", "WHERE,WHERE...", SWR_TEXT, AT(teleports), SWR_SWEEP_GROUP,
     "The teleport vectors to try: uniform (default), in-degree, out-degree, or files"},
    {"dangling-share", "S", SWR_REAL, AT(dangling_share), SWR_MAPREDUCE_GROUP,
     "For a driver: dangling nodes do not keep their ranks, and each node gets S of them"},
    {"link-shares", NULL, SWR_FLAG, AT(link_shares), SWR_MAPREDUCE_GROUP,
     "For a driver: each link is `name=share`, and a node's shares add up to 1"},

    HEADING("Update"),
    {"changes", "FILE", SWR_TEXT, AT(changes), SWR_UPDATE_GROUP,
     "Lines of `+ a b [weight]`, `- a b`, `+ a` and `- a`, applied in order"},
    {"save-graph", "FILE", SWR_TEXT, AT(save_graph), SWR_UPDATE_GROUP, "Write the changed graph"},
    {"method", "auto|push|aggregation|power", SWR_CHOICE, AT(update_method), SWR_UPDATE_GROUP,
     "auto pushes after a faint change, and otherwise solves from the old ranks"},
    {"set-size", "N", SWR_INT, AT(pagerank.set_size), SWR_UPDATE_GROUP,
     "The nodes that aggregation keeps apart (1500)", 1},
    {"extrapolate", NULL, SWR_FLAG, AT(pagerank.extrapolate), SWR_UPDATE_GROUP,
     "Extrapolate aggregation's rounds"},
    {"movers", "N", SWR_INT, AT(movers), SWR_UPDATE_GROUP, "List the N nodes whose scores moved most", 1},

    HEADING("Solver"),
    {"method", "auto|power|jacobi|gauss-seidel|extrapolated|anderson|swarm|push|hybrid", SWR_CHOICE,
     AT(method), SWR_METHOD_GROUP,
     "How to solve; auto is the fastest to a proven bound, and hybrid the quickest to a source's best nodes"},
    {"tol", "E", SWR_REAL, AT(pagerank.tolerance), SWR_STOP_GROUP,
     "The L1 error to prove; for hits, the last change (1e-8)"},
    {"max-sweeps", "N", SWR_INT64, AT(pagerank.max_sweeps), SWR_STOP_GROUP,
     "The most passes over the graph (100000)", 1},
    {"iterations", "N", SWR_INT64, AT(pagerank.iterations), SWR_RANK_GROUP,
     "Take exactly N plain power steps from the uniform vector"},
    {"start", "FILE", SWR_TEXT, AT(start), SWR_START_GROUP, "Start from these scores, matched by name"},
    {"certify-top", "K", SWR_INT, AT(pagerank.certify_top), SWR_RANK_GROUP,
     "Stop once the order of the best K is proven", 1},
    {"checkpoint", "FILE", SWR_TEXT, AT(checkpoint), SWR_RANK_GROUP,
     "Save the scores here at intervals, and resume from them if they are there"},
    {"checkpoint-sweeps", "N", SWR_INT, AT(checkpoint_sweeps), SWR_RANK_GROUP,
     "The sweeps between two checkpoints (20)", 2},

    HEADING("Swarm"),
    {"particles", "N", SWR_INT64, AT(swarm.particles), SWR_SWARM_GROUP,
     "The particles in all; for hybrid, its effort (6000); for compare, the most", 1},
    {"particles-per-node", "N", SWR_INT64, AT(swarm.particles_per_node), SWR_HOMES_GROUP,
     "The particles on each home (10, and at least 100000 in all)", 1},
    {"seed-fraction", "F", SWR_REAL, AT(swarm.seed_fraction), SWR_SWARM_GROUP,
     "The share of the nodes, drawn at random, that are homes (1)"},
    {"max-steps", "N", SWR_INT64, AT(swarm.max_steps), SWR_SWARM_GROUP,
     "The most deposits in a particle's life (no cap)", 1},
    {"decay", "D", SWR_REAL, AT(swarm.decay), SWR_HOMES_GROUP,
     "The share of its energy that a particle loses at each step (1 - damping)"},
    {"return-probability", "B", SWR_REAL, AT(swarm.return_probability), SWR_SWARM_GROUP,
     "The chance of going home at each step (0)"},
    {"death-energy", "E", SWR_REAL, AT(swarm.death_energy), SWR_SWARM_GROUP,
     "The energy at which a particle dies (1e-8)"},
    {"estimator", "auto|decay|survival", SWR_CHOICE, AT(swarm.estimator), SWR_SWARM_GROUP,
     "Energy fades, or it stays whole and the particle may die; auto is survival"},
    {"in-degree", NULL, SWR_FLAG, AT(swarm.in_degree), SWR_HOMES_GROUP,
     "Estimate in-degree: homes by out-degree, and one move"},
    {"particle-file", "FILE", SWR_TEXT, AT(particle_file), SWR_HOMES_GROUP,
     "Groups of particles: lines of `home count energy decay return_probability`"},

    HEADING("Benchmark"),
    {"repeats", "N", SWR_INT, AT(repeats), SWR_BENCH_GROUP, "Timings of each case (7)", 1},
    {"tune", NULL, SWR_FLAG, AT(tune), SWR_BENCH_GROUP,
     "First search the card's best settings, and store them for later runs"},

    HEADING("Chance"),
    {"random-seed", "N", SWR_INT64, AT(seed), SWR_SEED_GROUP,
     "One seed gives one result, on any machine (1)"},

    HEADING("Machine"),
    {"backend", "auto|cuda|cusparse|openmp|reference", SWR_CHOICE, AT(solver.backend), SWR_BACKEND_GROUP,
     "auto takes a GPU where that will be quicker, with its start"},
    {"layout", "auto|csr|ell|sell|tiles", SWR_CHOICE, AT(solver.layout), SWR_MACHINE_GROUP,
     "How the matrix is stored"},
    {"precision", "auto|double|single", SWR_CHOICE, AT(solver.precision), SWR_MACHINE_GROUP,
     "Of the sweeps; the bound is always proven in double"},
    {"threads", "N", SWR_INT, AT(solver.threads), SWR_THREADS_GROUP, "CPU threads (all)"},
    {"device", "N", SWR_INT, AT(solver.device), SWR_DEVICE_GROUP, "Which GPU (0)"},
    {"verify", NULL, SWR_FLAG, AT(verify), SWR_MACHINE_GROUP,
     "Check the result by an independent CPU sweep (the default on a GPU)"},
    {"no-verify", NULL, SWR_FLAG, AT(no_verify), SWR_MACHINE_GROUP, "Skip that check"},

    HEADING("Output"),
    {"top", "N", SWR_INT, AT(top), SWR_TOP_GROUP, "Show the best N nodes (20)"},
    {"all", NULL, SWR_FLAG, AT(all), SWR_SCORES_GROUP, "Show every node"},
    {"scale", "one|nodes", SWR_CHOICE, AT(scale), SWR_SCORES_GROUP, "What the scores add up to (one)"},
    {"json", NULL, SWR_FLAG, AT(json), SWR_JSON_GROUP, "Print JSON"},
    {"output", "FILE", SWR_TEXT, AT(output), SWR_FILE_GROUP,
     "Write all results to a .tsv, .csv or .json file; .gz may follow"},
    {"output-format", "NAME", SWR_TEXT, AT(output_format), SWR_WRITE_GROUP,
     "Overrule the graph file's extension: swr, edges, csv, mtx, graphml or rankmaniac"},
    {"each", NULL, SWR_FLAG, AT(each), SWR_RANK_GROUP,
     "Rank each GRAPH on its own; {} in -o stands for its name"},
    {"plot", "FILE.svg", SWR_TEXT, AT(plot), SWR_PLOT_GROUP, "Draw a picture"},
    {"plot-kind", "convergence|lorenz|distribution|graph", SWR_CHOICE, AT(plot_kind), SWR_PICTURE_GROUP,
     "Which picture: the first, or for a swarm the distribution"},
    {"quiet", NULL, SWR_FLAG, AT(quiet), SWR_QUIET_GROUP, "No summary and no progress bar; -q for short"},
};

const int swr_option_count = COUNT_OF(swr_options);
_Static_assert(COUNT_OF(swr_options) <= SWR_MOST_OPTIONS, "the settings track every option");

swr_settings swr_default_settings(void) {
    return (swr_settings){.graph = SWR_GRAPH_OPTIONS_INIT,
                          .solver = SWR_SOLVER_OPTIONS_INIT,
                          .pagerank = SWR_PAGERANK_OPTIONS_INIT,
                          .generate = SWR_GENERATE_OPTIONS_INIT,
                          .swarm = SWR_SWARM_OPTIONS_INIT,
                          .seed = 1,
                          .top = 20,
                          .checkpoint_sweeps = 20,
                          .repeats = 7};
}

int swr_choice_index(const char *choices, swr_span word) {
    swr_span rest = swr_span_of(choices);
    for (int index = 0; rest.size; index++)
        if (swr_span_equal(swr_span_cut(&rest, '|'), word)) return index;
    return -1;
}

static bool was_given(const swr_settings *settings, swr_span name) {
    for (int i = 0; i < swr_option_count; i++)
        if (settings->given[i] && swr_span_is(name, swr_options[i].name)) return true;
    return false;
}

bool swr_given(const swr_settings *settings, const char *option) {
    return was_given(settings, swr_span_of(option));
}

swr_status swr_forbid(const swr_settings *settings, const char *options, const char *reason,
                      swr_error *error) {
    for (swr_span rest = swr_span_of(options), name; (name = swr_span_word(&rest)).size;)
        if (was_given(settings, name)) return REFUSE("--%.*s %s", SHOWN(name), reason);
    return SWR_OK;
}

static bool spell_as_flag(swr_span field, swr_span value, char *out, size_t size) {
    static const char *const renamed[][2] = {{"format", "input-format"},
                                             {"from_column", "from"},
                                             {"to_column", "to"},
                                             {"weight_column", "weight"},
                                             {"tolerance", "tol"}};
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)field.size, field.data);
    for (char *bar; (bar = strchr(name, '_'));) *bar = '-';
    for (int i = 0; i < COUNT_OF(renamed); i++)
        if (swr_span_equal(field, swr_span_of(renamed[i][0])))
            snprintf(name, sizeof name, "%s", renamed[i][1]);
    for (int i = 0; i < swr_option_count; i++)
        if (swr_options[i].group && strcmp(name, swr_options[i].name) == 0)
            return snprintf(out, size, "--%s%s%.*s", name, value.data ? " " : "", (int)value.size,
                            value.data ? value.data : "") > 0;
    return false;
}

swr_message swr_with_flags(const char *text) {
    swr_message message;
    swr_respell(text, spell_as_flag, message.text, sizeof message.text);
    return message;
}
