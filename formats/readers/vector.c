// A value for each of some nodes: lines of `node value`, or the JSON that the command writes.
#include "formats/readers/vector.h"

#include "formats/readers/header.h"

typedef struct {
    swr_distribution distribution;
    LIST(int32_t) nodes;
    LIST(double) values;
} owned_distribution;

typedef struct {
    const swr_graph *graph;
    owned_distribution *result;
    uint8_t *seen;
    int64_t *unknown;
    const swr_text *text;
    double largest;
    bool has_tiny;
    int64_t tiny_line;
} collector;

void swr_distribution_destroy(swr_distribution *distribution) {
    owned_distribution *owned = (owned_distribution *)distribution;
    if (!owned) return;
    free(owned->nodes.items);
    free(owned->values.items);
    free(owned);
}

static swr_status refuse_unknown(swr_span name, swr_error *error) {
    return REFUSE("the graph has no node \"%.*s\"", SHOWN(name));
}

swr_status swr_require_node(const swr_graph *graph, swr_span name, int32_t *node, swr_error *error) {
    TRY(swr_names_find(&graph->names, name, node, error));
    return *node >= 0 ? SWR_OK : refuse_unknown(name, error);
}

static swr_status take_entry(collector *c, swr_span name, int32_t node, double value, swr_error *error) {
    if (value < 0)
        return REFUSE("the value of \"%.*s\" is negative (%g); values must be 0 or more", SHOWN(name), value);
    if (node < 0) {
        if (!c->unknown) return refuse_unknown(name, error);
        ++*c->unknown;
        return SWR_OK;
    }
    if (c->seen[node]++) return REFUSE("node \"%.*s\" is listed twice; give it one value", SHOWN(name));
    c->largest = MAX(c->largest, value);
    if (value > 0 && value < SWR_LEAST_WEIGHT && !c->has_tiny) {
        c->has_tiny = true;
        c->tiny_line = c->text->line;
    }
    PUSH(c->result->nodes, node);
    PUSH(c->result->values, value);
    return SWR_OK;
}

static swr_status collect(collector *c, swr_span name, double value, swr_error *error) {
    int32_t node;
    TRY(swr_names_find(&c->graph->names, name, &node, error));
    return take_entry(c, name, node, value, error);
}

#ifdef SWR_WITHOUT_JANSSON
static swr_status read_json(UNUSED collector *c, UNUSED swr_text *text, swr_error *error) {
    return swr_lacks_library("JSON", "Jansson", error);
}
#else
#include "formats/source/json_text.h"

static swr_status read_ranks(collector *c, swr_json_stream *stream, swr_error *error) {
    swr_json_enter(stream);
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *entry = NULL;
        bool more;
        TRY(swr_json_next(stream, i, ']', &more, error));
        if (!more) return SWR_OK;
        TRY(swr_json_value(stream, JSON_DECODE_INT_AS_REAL, &entry, error));
        c->has_tiny |= stream->spelt.has_tiny;
        json_t *node = json_object_get(entry, "node"), *score = json_object_get(entry, "score");
        if (!json_is_string(node) || !json_is_number(score))
            return REFUSE("entry %" PRId64 " of \"ranks\" needs a \"node\" and a \"score\"", i + 1);
        TRY(collect(c, swr_span_of(json_string_value(node)), json_number_value(score), error));
    }
}

static swr_status read_json(collector *c, swr_text *text, swr_error *error) {
    CLEANUP(swr_json_stream_free) swr_json_stream stream = {text};
    char next;
    TRY(swr_json_peek(&stream, &next, error));
    bool more = next == '{', found = false;
    swr_json_enter(&stream);
    for (int64_t i = 0; more; i++) {
        SCOPED_JSON *key = NULL;
        TRY(swr_json_next(&stream, i, '}', &more, error));
        if (!more) break;
        TRY(swr_json_key(&stream, &key, error));
        TRY(swr_json_peek(&stream, &next, error));
        bool ranks = next == '[' && strcmp(json_string_value(key), "ranks") == 0;
        TRY(ranks ? read_ranks(c, &stream, error) : swr_json_value(&stream, 0, NULL, error));
        found |= ranks;
    }
    if (!found) return REFUSE("the JSON has no list called \"ranks\"");
    TRY(swr_json_peek(&stream, &next, error));
    return next ? REFUSE("it is not valid JSON: more follows its end") : SWR_OK;
}
#endif

swr_status swr_skip_heading(swr_table *table, const swr_graph *graph, bool first, int name_column,
                            swr_error *error) {
    const swr_row *row = &table->row;
    for (int passed = 0;; passed += !row->marked) {
        TRY(swr_table_next(table, error));
        if (row->count == 0 || (!row->marked && (!first || passed >= 4))) return SWR_OK;
        int32_t node = -1;
        bool numbers = false;
        for (int i = 0; i < row->count; i++) numbers |= swr_is_number(row->fields.items[i]);
        for (int end = name_column + 1; end <= row->count && node < 0; end++)
            TRY(swr_names_find(&graph->names, swr_table_join(table, name_column, end), &node, error));
        if (node >= 0 && (numbers || !swr_span_among(swr_row_field(row, name_column), "node name id")))
            return SWR_OK;
        if (row->marked) continue;
        bool header = row->count > 1 && !numbers &&
                      swr_span_among(swr_row_field(row, name_column), "node name id vertex page home source");
        // A title has no row of data directly above it, and something below it.
        if (!header &&
            (!table->text.rest.size || (numbers && row->count <= name_column + 2 && row->count > 1)))
            return SWR_OK;
        if (!header && numbers && swr_is_number(row->fields.items[row->count - 1]) &&
            table->dialect.delimiter == ' ')
            return SWR_OK;
    }
}

// Under a header that names them, the node and the value may be any columns. Otherwise `value` stays -1.
static swr_status find_columns(swr_table *table, int *node, int *value, swr_error *error) {
    static const char node_words[] = "node id name vertex page url",
                      value_words[] = "value score weight pagerank probability teleport";
    const swr_row *row = &table->row;
    swr_span rest = table->text.rest;
    for (int rows = 0; rest.size && rows<4; rows += row->count> 0) {
        if (swr_row_split(table->dialect, true, &rest, &table->row, NULL) != SWR_OK) break;
        bool series = row->count == 2 && swr_is_index_column(row->fields.items[0]), numbers = false;
        for (int i = 0; i < row->count; i++) numbers |= swr_is_number(row->fields.items[i]);
        int own = row->count - (row->count && swr_is_index_column(row->fields.items[0]));
        bool nodes = swr_find_any_column(row, node_words) >= 0,
             values = swr_find_any_column(row, value_words) >= 0;
        if (!series && (numbers || !((nodes && values) ||
                                     ((nodes || values) && own == 2 && table->dialect.delimiter != ' '))))
            continue;
        // With blanks, a name may be several words, so the plain order is left to the plain way.
        if (table->dialect.delimiter == ' ' && swr_find_any_column(row, node_words) == 0 && row->count == 2 &&
            row->line.data[0] != '"')
            break;
        swr_text_skip(&table->text, table->text.rest.size - rest.size);
        TRY(swr_match_header(table, error));
        *node = series ? 0 : swr_find_any_column(row, node_words);
        *value = series ? 1 : swr_find_any_column(row, value_words);
        if (*node < 0) *node = 2 * row->count - 3 - *value;
        if (*value < 0) *value = 2 * row->count - 3 - *node;
        break;
    }
    return SWR_OK;
}

// A short cut for as long as the rows are a plain name and a number, as in a file of scores.
static swr_status read_simple_rows(collector *c, swr_text *text, char delimiter, swr_error *error) {
    swr_span names[SWR_NAMES_AT_ONCE];
    double values[SWR_NAMES_AT_ONCE];
    int32_t nodes[SWR_NAMES_AT_ONCE];
    for (int count = SWR_NAMES_AT_ONCE; count == SWR_NAMES_AT_ONCE;) {
        const char *at = text->rest.data, *end = at + text->rest.size;
        swr_stops stops = swr_find_stops(at, delimiter);
        for (count = 0; count < SWR_NAMES_AT_ONCE && at < end; count++) {
            const char *gap = swr_next_stop(&stops), *stop = *gap == delimiter ? swr_next_stop(&stops) : gap;
            names[count] = swr_span_between(at, gap);
            if (*gap != delimiter || *stop != '\n' || !swr_is_plain_name(names[count]) ||
                !swr_parse_real(swr_span_between(gap + 1, stop), false, &values[count]) ||
                !isfinite(values[count]))
                break;
            at = stop + 1;
        }
        if (count == 0) break;
        text->rest = swr_span_between(at, end);
        TRY(swr_names_find_some(&c->graph->names, count, names, nodes, error));
        for (int i = 0; i < count; i++) {
            text->line = text->next_line++;
            TRY(take_entry(c, names[i], nodes[i], values[i], error));
        }
    }
    return SWR_OK;
}

// A list of names has no number after any of them. A name may hold what looks like a delimiter.
static bool lists_names(swr_table *table) {
    swr_span rest = table->text.rest;
    const swr_row *row = &table->row;
    while (rest.size && swr_row_split(table->dialect, true, &rest, &table->row, NULL) == SWR_OK)
        if (row->count > 1 &&
            (table->dialect.delimiter != ' ' || swr_is_number(row->fields.items[row->count - 1])))
            return false;
    return !rest.size;
}

static swr_status read_names(collector *c, swr_table *table, swr_error *error) {
    for (bool first = true;; first = false) {
        int32_t node;
        TRY(swr_table_next(table, error));
        if (table->row.count == 0) return SWR_OK;
        swr_span name = swr_table_join(table, 0, table->row.count);
        TRY(swr_names_find(&c->graph->names, name, &node, error));
        if (node < 0 && (table->row.marked || (first && swr_span_among(name, "node name id seed source"))))
            continue;
        if (node < 0 || !c->seen[node]) TRY(take_entry(c, name, node, 1, error));
    }
}

static swr_status read_rows(collector *c, swr_table *table, swr_error *error) {
    if (lists_names(table)) return read_names(c, table, error);
    const swr_row *row = &table->row;
    int node = 0, named = -1;
    TRY(find_columns(table, &node, &named, error));
    for (bool first = named < 0;; first = false) {
        TRY(swr_skip_heading(table, c->graph, first, node, error));
        if (row->count == 0) return SWR_OK;
        if (row->count < 2) return REFUSE("\"%.*s\" should be a node and a value", SHOWN(row->line));
        int column = named >= 0 ? named : table->dialect.delimiter == ' ' ? row->count - 1 : 1;
        double value;
        TRY(swr_table_number(table->dialect, swr_row_field(row, column), "value", &value, error));
        TRY(collect(c, swr_table_join(table, node, named >= 0 ? node + 1 : column), value, error));
        if (node == 0 && named <= 1 && !table->dialect.decimal_comma)
            TRY(read_simple_rows(c, &table->text, table->dialect.delimiter, error));
    }
}

static swr_status read_vector(collector *c, swr_table *table, const char *path, swr_error *error) {
    SCOPED uint8_t *seen = NULL;
    NEW_ZEROED(seen, c->graph->summary.nodes);
    c->seen = seen;
    c->text = &table->text;
    TRY(swr_table_open_path(table, path, 1, error));
    TRY(table->text.json ? read_json(c, &table->text, error) : read_rows(c, table, error));
    if (c->result->nodes.count == 0)
        return REFUSE("it names no node of the graph; each line should be a node and a value");
    // Beside larger values, as in a file of scores, the lost digits are of no account.
    if (c->has_tiny && c->largest < 1e-280) {
        table->text.line = c->tiny_line;
        return REFUSE("a value is too small for a double to hold its digits; scale the values up");
    }
    return c->largest > 0 ? SWR_OK : REFUSE("all its values are zero; at least one must be positive");
}

swr_status swr_distribution_read(const swr_graph *graph, const char *path, swr_distribution **distribution,
                                 int64_t *unknown, swr_error *error) {
    if (!graph || !path || !distribution)
        return REFUSE("swr_distribution_read needs a graph, a path and a place for the result");
    *distribution = NULL;
    if (unknown) *unknown = 0;
    collector c = {.graph = graph, .unknown = unknown};
    SCOPED_TABLE table = {0};
    NEW_ZEROED(c.result, 1);
    swr_status status = read_vector(&c, &table, path, error);
    c.result->distribution = (swr_distribution){SWR_DISTRIBUTION_VALUES, c.result->nodes.count,
                                                c.result->nodes.items, c.result->values.items};
    if (status == SWR_OK)
        *distribution = &c.result->distribution;
    else
        swr_distribution_destroy(&c.result->distribution);
    return swr_text_locate(&table.text, path, status, error);
}
