#include "host/cli/destination.h"

#include "formats/graph/graph.h"
#include "host/pagerank/ranking.h"
#include "support/machine.h"

#include <sys/stat.h>
#include <unistd.h>

enum { BATCH_ROWS = 1 << 11, LOOK_AHEAD = 48, WIDEST_NAME = 48 };

swr_status swr_protect_inputs(const swr_settings *settings, const char *path, swr_error *error) {
    struct stat output, input;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode)) return SWR_OK;
    for (int64_t i = 0; i < settings->arguments.count; i++)
        if (stat(settings->arguments.items[i], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return REFUSE("%s is the graph that is being read, and would be lost; name another output", path);
    return SWR_OK;
}

static swr_status add_destination(swr_destinations *destinations, const char *path, swr_style style,
                                  int32_t top, swr_error *error) {
    swr_destination *destination = &destinations->each[destinations->count++];
    *destination = (swr_destination){.json = {&destination->output}, .style = style, .top = top};
    return swr_output_open(&destination->output, path, error);
}

swr_status swr_destinations_open(const swr_settings *settings, swr_destinations *destinations,
                                 swr_error *error) {
    const char *path = settings->output;
    bool terminal = isatty(STDOUT_FILENO) && !settings->engine.piped;
    bool to_screen = path && strcmp(path, "-") == 0;
    if (path) {
        swr_span extension = swr_path_extension(path);
        if (extension.size && !swr_span_among(extension, "tsv txt csv json"))
            return REFUSE("%s: -o writes .tsv, .csv or .json files", path);
        swr_style style = swr_span_is(extension, "json") || (!extension.size && settings->json) ? SWR_AS_JSON
                          : swr_span_is(extension, "csv")                                       ? SWR_AS_CSV
                                                                                                : SWR_AS_TSV;
        if (to_screen && style == SWR_AS_TSV && terminal) style = SWR_AS_LINES;
        TRY(swr_protect_inputs(settings, path, error));
        // A batch's file would otherwise hold every node for every vector, with no way to ask for fewer.
        int32_t top = ((settings->batch || strcmp(settings->command->name, "sweep") == 0) &&
                       swr_given(settings, "top")) ||
                              (settings->each_source && !settings->all)
                          ? settings->top
                          : INT32_MAX;
        if (!settings->engine.silent) TRY(add_destination(destinations, path, style, top, error));
    }
    if (to_screen || settings->engine.silent || settings->each) return SWR_OK;
    TRY(add_destination(destinations, "-",
                        settings->json ? SWR_AS_JSON
                        : terminal     ? SWR_AS_TABLE
                                       : SWR_AS_LINES,
                        settings->all ? INT32_MAX : settings->top, error));
    destinations->each[destinations->count - 1].output.optional = swr_writes_files(settings);
    return SWR_OK;
}

swr_status swr_destinations_commit(swr_destinations *destinations, swr_status outcome, swr_error *error) {
    swr_clear_progress();
    EACH_DESTINATION(destinations, destination) {
        if (destination->json.depth) swr_json_close(&destination->json, '}');
        TRY(swr_output_commit(&destination->output, error));
    }
    return outcome;
}

void swr_destinations_close(swr_destinations *destinations) {
    EACH_DESTINATION(destinations, destination) swr_output_close(&destination->output);
}

void swr_put_field(swr_destination *destination, const char *text, int width, bool last) {
    swr_output *out = &destination->output;
    char delimiter = destination->style == SWR_AS_CSV ? ',' : '\t';
    int padding = destination->style == SWR_AS_TABLE ? abs(width) - swr_terminal_width(text) : 0;
    if (width < 0 && padding > 0) swr_put_format(out, "%*s", padding, "");
    if (swr_is_for_people(destination->style))
        swr_put_terminal(out, text);
    else if (*text)
        swr_put_cell(out, text, delimiter);
    if (last)
        swr_put_char(out, '\n');
    else if (destination->style == SWR_AS_TABLE)
        swr_put_format(out, "%*s", 2 + (width > 0 ? MAX(padding, 0) : 0), "");
    else
        swr_put_char(out, delimiter);
}

int32_t swr_destinations_top(const swr_settings *settings, const swr_destinations *destinations) {
    int32_t count = settings->all ? INT32_MAX : settings->top;
    for (int i = 0; i < destinations->count; i++)
        if (!destinations->each[i].written) count = MAX(count, destinations->each[i].top);
    return count;
}

swr_status swr_listing_make(const swr_settings *settings, const swr_destinations *destinations,
                            const swr_graph *graph, const swr_ranking *ranking, swr_listing *listing,
                            swr_error *error) {
    int32_t nodes = swr_ranking_describe(ranking)->nodes,
            count = swr_destinations_top(settings, destinations);
    *listing =
        (swr_listing){graph, ranking, .count = MIN(count, nodes), .factor = settings->scale ? nodes : 1};
    if (settings->each_source)
        listing->count = (int32_t)MIN(listing->count, swr_ranking_entries(ranking, NULL, NULL));
    NEW(listing->nodes, listing->count);
    TRY(swr_ranking_top(ranking, listing->count, listing->nodes, &listing->certified, error));
    // A table of all sources leaves out what a source does not reach.
    while (settings->each_source && listing->count &&
           swr_ranking_score(ranking, listing->nodes[listing->count - 1]) == 0)
        listing->count--;
    return SWR_OK;
}

void swr_listing_free(swr_listing *listing) { free(listing->nodes); }

typedef struct {
    const swr_listing *listing;
    swr_style style;
    int depth, name_width;
    const char *group;
    bool labels;
} row_format;

// A plain line, of which a file has millions. An integer needs no quotes.
static void put_line(swr_destination *destination, const swr_names *names, int32_t node, swr_span score) {
    char line[2 * SWR_NUMBER_BYTES + 2], *end = line;
    if (swr_names_are_text(names)) {
        swr_span name = swr_names_text(names, node);
        if (swr_is_for_people(destination->style) || !swr_is_plain_cell(name)) {
            swr_put_field(destination, name.data, 0, false);
        } else {
            swr_put_span(&destination->output, name);
            *end++ = destination->style == SWR_AS_CSV ? ',' : '\t';
        }
    } else {
        end = swr_put_count(end, swr_names_number(names, node));
        *end++ = destination->style == SWR_AS_CSV ? ',' : '\t';
    }
    memcpy(end, score.data, SWR_NUMBER_BYTES);
    end[score.size] = '\n';
    swr_put_span(&destination->output, swr_span_between(line, end + score.size + 1));
}

static void put_lines(const void *context, int64_t first, int64_t end, swr_output *out) {
    const row_format *format = context;
    const swr_listing *listing = format->listing;
    const swr_names *names = &listing->graph->names;
    swr_destination destination = {*out, .style = format->style};
    char number[SWR_NUMBER_BYTES] = "";
    swr_span text = {number, 0};
    double shown = NAN;
    for (int64_t place = first; place < end; place++) {
        // The nodes come in no order, so each would miss the cache.
        int32_t node = listing->nodes[place], later = listing->nodes[MIN(place + LOOK_AHEAD, end - 1)];
        if (!listing->ranking->nodes) __builtin_prefetch(listing->ranking->scores + later);
        if (names->numbers) __builtin_prefetch(names->numbers + later);
        if (swr_names_are_text(names)) {
            swr_names_prefetch_place(names, later);
            swr_names_prefetch_text(names, listing->nodes[MIN(place + LOOK_AHEAD / 2, end - 1)]);
        }
        double score = listing->factor * swr_ranking_score(listing->ranking, node);
        if (score != shown) text = swr_span_between(number, swr_put_real(number, shown = score));
        if (format->group) swr_put_field(&destination, format->group, 0, false);
        put_line(&destination, names, node, text);
    }
    *out = destination.output;
}

static void put_rows(const void *context, int64_t first, int64_t end, swr_output *out) {
    const row_format *format = context;
    const swr_listing *listing = format->listing;
    swr_destination destination = {*out, {&destination.output, format->depth, first > 0}, format->style};
    for (int64_t place = first; place < end; place++) {
        char buffer[SWR_NAME_BUFFER], number[SWR_NUMBER_BYTES];
        int32_t node = listing->nodes[place];
        const char *name = swr_graph_node_name(listing->graph, node, buffer),
                   *label = swr_graph_node_label(listing->graph, node);
        double score = listing->factor * swr_ranking_score(listing->ranking, node);
        if (destination.style == SWR_AS_JSON) {
            swr_json_open(&destination.json, NULL, '{');
            swr_json_text(&destination.json, "node", name);
            if (label) swr_json_text(&destination.json, "label", label);
            swr_json_number(&destination.json, "score", score);
            swr_json_close(&destination.json, '}');
            continue;
        }
        if (destination.style == SWR_AS_TABLE)
            swr_put_format(&destination.output, "%*" PRId64 "  ", (int)MAX(4, log10(listing->count) + 1),
                           place + 1);
        else if (format->group)
            swr_put_field(&destination, format->group, 0, false);
        swr_put_field(&destination, name, format->name_width, false);
        if (destination.style == SWR_AS_TABLE)
            snprintf(number, sizeof number, fabs(score) >= 1e-4 || score == 0 ? "%.9f" : "%.5e", score);
        else
            *swr_put_real(number, score) = 0;
        swr_put_text(&destination.output, number);
        swr_put_text(&destination.output, !format->labels                   ? "\n"
                                          : destination.style == SWR_AS_CSV ? ","
                                                                            : "  ");
        if (format->labels) swr_put_field(&destination, label ? label : "", 0, true);
    }
    *out = destination.output;
}

static bool has_labels(const swr_graph *graph) { return swr_graph_describe(graph)->labelled; }

void swr_put_listing_header(swr_destination *destination, const swr_graph *graph, const char *group) {
    if (destination->style == SWR_AS_CSV)
        swr_put_format(&destination->output, "%s%snode,score%s\n", group ? group : "", group ? "," : "",
                       has_labels(graph) ? ",label" : "");
}

void swr_put_listing(const swr_settings *settings, swr_destination *destination, const swr_listing *listing,
                     const char *key, const char *group) {
    int32_t count = MIN(listing->count, destination->top);
    row_format format = {listing,
                         destination->style,
                         destination->json.depth + 1,
                         4,
                         group,
                         has_labels(listing->graph) &&
                             (destination->style == SWR_AS_TABLE || destination->style == SWR_AS_CSV)};
    if (destination->style == SWR_AS_JSON) swr_json_open(&destination->json, key, '[');
    if (destination->style == SWR_AS_TABLE && count) {
        for (int32_t place = 0; place < count; place++) {
            char buffer[SWR_NAME_BUFFER];
            int width =
                swr_terminal_width(swr_graph_node_name(listing->graph, listing->nodes[place], buffer));
            format.name_width = MIN(MAX(format.name_width, width), WIDEST_NAME);
        }
        if (group) swr_put_char(&destination->output, '\n');
        if (group) swr_put_field(destination, group, 0, true);
        swr_put_format(&destination->output, "%*s  %-*s  %s\n", (int)MAX(4, log10(listing->count) + 1),
                       "rank", format.name_width, "node", format.labels ? "score        label" : "score");
    }
    int threads = settings->solver.threads;
    bool plain = destination->style != SWR_AS_TABLE && destination->style != SWR_AS_JSON && !format.labels;
    swr_resolve_threads(&threads, NULL);
    swr_put_parallel(&destination->output, count, BATCH_ROWS, threads, plain ? put_lines : put_rows, &format);
    if (destination->style == SWR_AS_JSON) swr_json_close(&destination->json, ']');
}
