#include "host/cli/options.h"
#include "host/mapreduce/steps.h"

#include <errno.h>

swr_status swr_filter_line(swr_filter *filter, swr_span *line, swr_error *error) {
    for (*line = (swr_span){0}; !line->size;) {
        FILE *input = filter->spool ? filter->spool : stdin;
        ssize_t size = getline(&filter->buffer, &filter->capacity, input);
        *line = (swr_span){0};
        if (size < 0)
            return feof(input) ? SWR_OK
                               : FAIL(errno == ENOMEM ? SWR_ERROR_MEMORY : SWR_ERROR_IO,
                                      "cannot read standard input: %s", strerror(errno));
        filter->line_number++;
        *line = (swr_span){filter->buffer, (size_t)size};
        if (swr_span_has(*line, 0))
            return REFUSE(
                "there is a zero byte here; the steps read UTF-8, which `swarmrank convert` writes");
        if (swr_span_starts(*line, "\xef\xbb\xbf")) *line = swr_span_after(*line, 3);
        while (line->size && strchr(" \t\r\n", line->data[line->size - 1])) line->size--;
        if (swr_span_has(*line, '\r'))
            return REFUSE("\"%.*s\" has a bare carriage return; lines must end in a line feed", SHOWN(*line));
        *line = swr_span_trim(*line);
    }
    return SWR_OK;
}

swr_status swr_round_line(swr_span line, bool *counts, int64_t *round, swr_error *error) {
    *counts = swr_span_starts(line, SWR_ROUND_KEY);
    if (*counts && (!swr_parse_count(swr_span_trim(swr_span_after(line, strlen(SWR_ROUND_KEY))), round) ||
                    *round > INT32_MAX))
        return REFUSE("\"%.*s\" should count the rounds", SHOWN(line));
    return SWR_OK;
}

static void filter_free(swr_filter *filter) {
    swr_output_close(&filter->output);
    if (filter->spool) fclose(filter->spool);
    free(filter->buffer);
}

static swr_status run(swr_settings *settings, swr_error *error) {
    static const char names[] = "pagerank-map|pagerank-reduce|process-map|process-reduce|summarise";
    static swr_status (*const steps[])(swr_filter *, swr_error *) = {
        swr_pagerank_map, swr_pagerank_reduce, swr_process_map, swr_process_reduce, swr_summarise};
    CLEANUP(filter_free) swr_filter filter = {settings};
    int step = swr_choice_index(names, swr_span_of(settings->arguments.items[0]));
    double damping = settings->pagerank.damping;
    if (step < 0) return REFUSE("\"%.40s\" is not a step; they are %s", settings->arguments.items[0], names);
    if (!(damping >= 0 && damping < 1))
        return REFUSE("the damping is %g, and must be at least 0 and less than 1", damping);
    if (!(settings->dangling_share >= 0) || isinf(settings->dangling_share))
        return REFUSE("--dangling-share must be a finite number, 0 or more");
    TRY(swr_output_open(&filter.output, "-", error));
    swr_status status = steps[step](&filter, error);
    if (status == SWR_ERROR_INPUT)
        swr_error_prefix(error, "standard input:%" PRId64 ": ", filter.line_number);
    return status == SWR_OK ? swr_output_commit(&filter.output, error) : status;
}

const swr_command swr_mapreduce_command = {
    "mapreduce",
    "STEP",
    "The steps for Hadoop streaming and Spark",
    "Each is a filter. A round is pagerank-map | sort | pagerank-reduce | process-map | sort | "
    "process-reduce, on Rankmaniac lines, until it gives FinalRank "
    "lines. Give both reducers the same --damping. The step summarise is for drivers that judge a round "
    "themselves.",
    "mapreduce pagerank-map < graph.rankmaniac",
    SWR_DAMPING_GROUP | SWR_MAPREDUCE_GROUP | SWR_TOP_GROUP,
    1,
    1,
    run};
