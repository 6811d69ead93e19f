#include "host/cli/options.h"

static swr_status run(swr_settings *settings, swr_error *error) {
    static const char kinds[] = "kronecker|uniform|grid|scale-free";
    static const char *const foreign[] = {"width gamma", "width gamma", "degree gamma", "degree width"};
    const char *name = settings->arguments.items[0];
    int kind = strcmp(name, "kron") == 0 ? SWR_KRONECKER : swr_choice_index(kinds, swr_span_of(name));
    if (kind < 0) return REFUSE("\"%.40s\" is not a kind of graph; they are %s", name, kinds);
    TRY(swr_forbid(settings, foreign[kind], "does not apply to this kind of graph", error));
    settings->generate.kind = (swr_generator)kind;
    TRY(swr_generate_file(&settings->generate, settings->arguments.items[1], settings->output_format, error));
    swr_say(settings, "wrote a %s graph on %s nodes", name, swr_format_count(settings->generate.nodes).text);
    return SWR_OK;
}

const swr_command swr_generate_command = {
    "generate",
    "KIND OUT",
    "Make a seeded graph",
    "KIND is kronecker (Graph500's), uniform, grid, or scale-free (Rodriguez and Bollen's). OUT's extension "
    "gives the format; - is "
    "standard output. An edge list has no place for isolated nodes, so read it with --id-range.",
    "generate kronecker kron-20.tsv --size 2^20\ngenerate scale-free small.mtx --size 1000 --random-seed 7",
    SWR_GENERATE_GROUP | SWR_SEED_GROUP | SWR_THREADS_GROUP | SWR_WRITE_GROUP | SWR_QUIET_GROUP,
    2,
    2,
    run};
