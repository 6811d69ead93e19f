#include "host/cli/session.h"

typedef struct {
    const char *key, *title;
    int64_t value;
} fact;

static void put_json(swr_json *json, const swr_graph *graph, const fact *facts, int count,
                     const int64_t *memory) {
    const swr_graph_summary *summary = swr_graph_describe(graph);
    swr_json_open(json, NULL, '{');
    swr_json_graph(json, graph);
    swr_json_text(json, "format", summary->format);
    swr_json_flag(json, "weighted", summary->weighted);
    swr_json_flag(json, "undirected", summary->undirected);
    for (int i = 0; i < count; i++) swr_json_integer(json, facts[i].key, facts[i].value);
    swr_json_open(json, "memory_bytes", '{');
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++)
        swr_json_integer(json, swr_backend_name(backend), memory[backend]);
    swr_json_close(json, '}');
    swr_json_close(json, '}');
}

static void put_table(swr_output *out, const swr_graph_summary *summary, const fact *facts, int count,
                      const int64_t *memory) {
    swr_put_format(out, "%-30s %s, %s, %s\n", "format", summary->format,
                   summary->undirected ? "undirected" : "directed",
                   summary->weighted ? "weighted" : "unweighted");
    for (int i = 0; i < count; i++)
        swr_put_format(out, "%-30s %" PRId64 "\n", facts[i].title, facts[i].value);
    swr_put_format(out, "%-30s %.2f\n", "mean degree", (double)summary->arcs / summary->nodes);
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++)
        swr_put_format(out, "memory for %-19s about %s%s\n", swr_backend_name(backend),
                       swr_format_bytes((double)memory[backend]).text,
                       swr_is_gpu(backend) ? " on the card" : "");
}

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_SESSION session = {0};
    swr_graph_statistics s = SWR_GRAPH_STATISTICS_INIT;
    TRY(swr_destinations_open(settings, &destinations, error));
    TRY(swr_session_load(&session, settings, error));
    swr_session_introduce(&session);
    TRY(swr_graph_measure(session.graph, &s, error));
    const swr_graph_summary *summary = swr_graph_describe(session.graph);
    const fact facts[] = {
        {"nodes", "nodes", summary->nodes},
        {"arcs", "arcs", summary->arcs},
        {"dangling", "dangling nodes", summary->dangling},
        {"without_in_arcs", "nodes with no arcs in", s.without_in_arcs},
        {"isolated", "isolated nodes", s.isolated},
        {"loops", "loops", s.loops},
        {"repeats", "repeated arcs", s.repeats},
        {"median_in_degree", "median in-degree", s.median_in_degree},
        {"largest_in_degree", "largest in-degree", s.largest_in_degree},
        {"median_out_degree", "median out-degree", s.median_out_degree},
        {"largest_out_degree", "largest out-degree", s.largest_out_degree},
        {"weak_components", "weak components", s.weak_components},
        {"largest_weak_component", "largest weak component", s.largest_weak_component},
        {"strong_components", "strong components", s.strong_components},
        {"largest_strong_component", "largest strong component", s.largest_strong_component}};
    int64_t memory[SWR_BACKEND_REFERENCE + 1];
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++)
        memory[backend] = swr_memory_estimate(session.graph, backend);
    EACH_DESTINATION(&destinations, destination) {
        if (destination->style == SWR_AS_JSON)
            put_json(&destination->json, session.graph, facts, COUNT_OF(facts), memory);
        else
            put_table(&destination->output, summary, facts, COUNT_OF(facts), memory);
    }
    return swr_destinations_commit(&destinations, SWR_OK, error);
}

const swr_command swr_info_command = {
    "info",
    "GRAPH...",
    "Describe a graph",
    "It gives degrees, dangling nodes, repeats, components, and the memory that each back end would need.",
    "info web.tsv.gz\ninfo matches.csv --from loser --to winner --json",
    SWR_READS | SWR_JSON_GROUP,
    1,
    INT32_MAX,
    run};
