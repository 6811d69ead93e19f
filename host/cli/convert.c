#include "host/cli/session.h"

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_SESSION session = {0};
    const char *path = settings->arguments.items[--settings->arguments.count];
    TRY(swr_protect_inputs(settings, path, error));
    TRY(swr_session_load(&session, settings, error));
    swr_session_introduce(&session);
    TRY(swr_graph_write(session.graph, path, settings->output_format, error));
    swr_span format =
        settings->output_format ? swr_span_of(settings->output_format) : swr_path_extension(path);
    if (swr_graph_describe(session.graph)->labelled && swr_span_among(format, "csv rankmaniac"))
        swr_say(settings, "note: this format has no place for the nodes' labels; every other one keeps them");
    return SWR_OK;
}

const swr_command swr_convert_command = {
    "convert",
    "IN... OUT",
    "Write a graph in another format",
    "OUT's extension gives the format: .swr, which opens fastest; .tsv, .csv, .mtx, .graphml or .rankmaniac; "
    ".gz may follow. The graph options are applied first.",
    "convert web.tsv.gz web.swr\nconvert parts/ - --output-format rankmaniac",
    SWR_READS | SWR_WRITE_GROUP,
    2,
    INT32_MAX,
    run};
