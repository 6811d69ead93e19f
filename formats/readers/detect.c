// Which format a text is in, from its first block. A format with a signature is known by that. Every other
// reading has to earn its place: the one with the best evidence is taken, and a tie is for the user to
// settle.
#include "formats/readers/list_reading.h"

enum { HEAD_LINES = 64, TITLE_LINES = 8 };

// The first of some lines that opens a format, or NULL.
static const char *find_opening(swr_span rest, bool (*opens)(swr_span line), int lines) {
    for (swr_span line; lines-- && (line = swr_next_line(&rest, "#")).size;)
        if (opens(line)) return line.data;
    return NULL;
}

swr_status swr_skip_to(swr_reader *reader, bool (*opens)(swr_span line), const char *expected,
                       swr_error *error) {
    const char *start = find_opening(reader->text->rest, opens, SWR_SAMPLE_ROWS);
    if (!start) return REFUSE("it should begin with %s", expected);
    swr_text_skip(reader->text, (size_t)(start - reader->text->rest.data));
    return SWR_OK;
}

static bool opens_gml(swr_span line) {
    return swr_span_starts(line, "graph") && line.data[5 + strspn(line.data + 5, " \t\n")] == '[';
}

static swr_span after_marks(swr_span line) {
    while (swr_span_starts(line, "%")) line = swr_span_after(line, 1);
    return swr_span_word(&line);
}

// Even a spoilt banner counts, or the line of sizes would pass for an arc.
static bool opens_matrix_market(swr_span line) {
    return memmem(line.data, line.size, "%%MatrixMarket", 14) ||
           (swr_span_starts(line, "%") && swr_span_is(after_marks(line), "MatrixMarket"));
}

static bool opens_konect(swr_span line) {
    return swr_span_starts(line, "%") && swr_span_among(after_marks(line), "sym asym bip");
}
static bool opens_pajek(swr_span line) {
    return swr_span_starts(swr_span_word(&line), "*vertices") && swr_is_count(swr_span_word(&line));
}

static const char *signed_format(const swr_text *text) {
    static const struct {
        const char *name;
        bool (*opens)(swr_span line);
        int lines;
    } signatures[] = {{"konect", opens_konect, 1},           {"mtx", opens_matrix_market, HEAD_LINES},
                      {"pajek", opens_pajek, HEAD_LINES},    {"dot", swr_opens_dot, HEAD_LINES},
                      {"gml", opens_gml, HEAD_LINES},        {"gdf", swr_opens_gdf, TITLE_LINES},
                      {"dl", swr_opens_ucinet, TITLE_LINES}, {"ligra", swr_opens_ligra, TITLE_LINES}};
    swr_span all = text->rest;
    if (text->json) return "json";
    if (text->markup)
        return memmem(all.data, all.size, "<graphml", 8) || memmem(all.data, all.size, ":graphml", 8)
                   ? "graphml"
               : memmem(all.data, all.size, "<gexf", 5) ? "gexf"
                                                        : NULL;
    const char *name = NULL, *earliest = all.data + all.size;
    for (int i = 0; i < COUNT_OF(signatures); i++) {
        const char *found = find_opening(all, signatures[i].opens, signatures[i].lines);
        if (!found || found >= earliest) continue;
        earliest = found;
        name = signatures[i].name;
    }
    return name;
}

static bool is_dimacs(swr_span rest) {
    swr_span line, tag;
    do line = swr_next_line(&rest, "#%");
    while (swr_span_is(tag = swr_span_word(&line), "c"));
    return swr_span_is(tag, "p") &&
           swr_span_among(swr_span_word(&line), "sp edge edges col max min asn tw") &&
           swr_is_count(swr_span_word(&line)) && swr_is_count(swr_span_word(&line));
}

static bool is_kleinberg(swr_span rest, bool whole) {
    bool nodes = false, arcs = false;
    for (swr_span line; (line = swr_next_line(&rest, "#%")).size;) {
        swr_span tag = swr_span_word(&line);
        bool arc = swr_span_is(tag, "e");
        if (!swr_is_count(swr_span_word(&line)) ||
            (arc ? !nodes || !swr_is_count(swr_span_word(&line)) : !swr_span_is(tag, "n")))
            return nodes && arcs;
        arcs |= arc;
        nodes = true;
    }
    return nodes && (arcs || !whole);
}

// As in "a: b c". In "a:b:c:", colons stand between all the names.
static bool has_colons(swr_span rest) {
    int lines = 0, alone = 0, inner = 0;
    for (swr_span line; lines < HEAD_LINES && (line = swr_next_line(&rest, "#%")).size; lines++) {
        swr_span first = swr_span_word(&line);
        alone += !line.size;
        inner += first.size > 1 && swr_span_has((swr_span){first.data, first.size - 1}, ':');
        // NetworkX's dictionary may follow two names with no blank.
        if (memmem(first.data, first.size, "{'", 2)) return false;
        if (!swr_span_ends(first, ":") && !swr_span_is(swr_span_word(&line), ":")) return false;
    }
    return lines > 0 && (alone < lines || !inner);
}

// Under the name .adj, lines of one width are still an edge list if a node starts two of them, or they end in
// fractions.
static bool lists_neighbours(swr_span rest) {
    uint64_t widths = 0;
    swr_span firsts[HEAD_LINES];
    bool like_arcs = false;
    int count = 0;
    for (swr_span line; (line = swr_next_line(&rest, "#%")).size;) {
        swr_span first = swr_span_word(&line), last = first;
        int width = 1;
        for (swr_span word; width < 63 && (word = swr_span_word(&line)).size; width++) last = word;
        widths |= (uint64_t)1 << width;
        for (int i = 0; i < count; i++) like_arcs |= swr_span_equal(firsts[i], first);
        if (count < HEAD_LINES) firsts[count++] = first;
        like_arcs |= width == 3 && swr_is_number(last) && !swr_is_count(last);
    }
    return __builtin_popcountll(widths) > 1 || widths >= 16 || (widths == 8 && !like_arcs);
}

static swr_evidence fits_dimacs(const swr_head *head) {
    return is_dimacs(head->text) ? SWR_LIKELY : SWR_UNFIT;
}
static swr_evidence fits_kleinberg(const swr_head *head) {
    return is_kleinberg(head->text, head->whole) ? SWR_LIKELY : SWR_UNFIT;
}
static swr_evidence fits_ldbc(const swr_head *head) {
    return swr_span_is(head->extension, "e") ? SWR_NAMED : SWR_UNFIT;
}

static swr_evidence fits_rankmaniac(const swr_head *head) {
    return swr_span_starts(swr_next_line(&(swr_span){head->text.data, head->text.size}, "#%"), "NodeId:")
               ? SWR_LIKELY
               : SWR_UNFIT;
}

// Wide rows of integers, each of which starts with another, could be lists too.
static swr_evidence fits_adjacency(const swr_head *head) {
    const swr_sample *sample = head->sample;
    if (has_colons(head->text)) return SWR_LIKELY;
    if (swr_span_among(head->extension, "adj adjlist adj_list") && lists_neighbours(head->text))
        return SWR_NAMED;
    return swr_usual_width(sample, 0) > 3 && swr_fits_matrix(head) == SWR_POSSIBLE ? SWR_POSSIBLE : SWR_UNFIT;
}

// Most rows have two ends, and perhaps a weight. In a wider table, a header or an option must name the ends.
static swr_evidence fits_edges(const swr_head *head) {
    int width = swr_usual_width(head->sample, 0), votes = 0;
    EACH_ROW(head->sample, 0, row) votes += row->count == width ? 1 : -1;
    return votes >= 0 && width <= 3 + !swr_row_field(head->sample->rows, 0).size ? SWR_POSSIBLE : SWR_UNFIT;
}

static const struct reading {
    const char *name, *description;
    swr_evidence (*fits)(const swr_head *head);
    bool delimited; // it has a use for --delimiter
} readings[] = {{"matrix", "a matrix", swr_fits_matrix, true},
                {"tuples", "tuples", swr_fits_tuples},
                {"edge-index", "an edge index", swr_fits_edge_index, true},
                {"metis", "METIS", swr_fits_metis},
                {"adjacency", "lists of neighbours", fits_adjacency},
                {"rankmaniac", "Rankmaniac lines", fits_rankmaniac},
                {"dimacs", "DIMACS", fits_dimacs},
                {"kleinberg", "Kleinberg's lines", fits_kleinberg},
                {"sif", "SIF", swr_fits_sif},
                {"ntriples", "N-Triples", swr_fits_ntriples},
                {"ldbc", "LDBC's edges", fits_ldbc},
                {"edges", "an edge list", fits_edges, true}};

static swr_status try_lists(const swr_reader *reader, const swr_sample *sample, const char **format,
                            swr_error *error) {
    const swr_graph_options *options = reader->options;
    swr_list_reading lists = {0};
    if (!options->weight_column && !options->where_count && !options->bipartite)
        TRY(swr_find_list_reading(reader, sample, &lists, error));
    *format = lists.start ? "lists" : NULL;
    return SWR_OK;
}

static swr_status weigh_readings(const swr_reader *reader, const swr_head *head, const char **format,
                                 swr_error *error) {
    bool delimited = reader->options->delimiter, literal = false;
    const struct reading *best = NULL, *rival = NULL;
    swr_evidence most = SWR_UNFIT;
    for (const struct reading *r = readings; r < readings + COUNT_OF(readings); r++) {
        swr_evidence own = delimited && !r->delimited ? SWR_UNFIT : r->fits(head);
        if (own < MAX(most, SWR_POSSIBLE)) continue;
        rival = own == most ? r : NULL;
        if (own > most) best = r;
        most = own;
    }
    if (!delimited && !(best && best->fits == swr_fits_tuples)) TRY(swr_fits_literal(head, &literal, error));
    if ((*format = literal ? "json" : NULL)) return SWR_OK;
    if (most < SWR_NAMED || best->fits == swr_fits_matrix) TRY(swr_refuse_blemish(head, error));
    if (most < SWR_LIKELY && !delimited) TRY(swr_refuse_oddities(head, error));
    if (most < SWR_NAMED) TRY(try_lists(reader, head->sample, format, error));
    if (*format) return SWR_OK;
    if (best && rival)
        return REFUSE("it could be %s or %s; settle it with `format=%s` or `format=%s`", best->description,
                      rival->description, best->name, rival->name);
    // Where nothing fits, the reader of tables looks for a header, or says which line is no arc.
    *format = best && best->fits != fits_edges ? best->name : NULL;
    return SWR_OK;
}

swr_status swr_detect_format(swr_reader *reader, const char **format, swr_error *error) {
    const swr_text *text = reader->text;
    const swr_graph_options *options = reader->options;
    SCOPED_SAMPLE *sample = NULL;
    swr_dialect dialect;
    *format = NULL;
    if (!text->rest.size || swr_span_starts(text->rest, SWR_EDGES_MARK) || (*format = signed_format(text)))
        return SWR_OK;
    if (text->markup)
        return REFUSE("this is HTML, or XML that is neither GraphML nor GEXF; a failed download often leaves "
                      "such a page");
    TRY(swr_sniff_dialect(text->rest, options->delimiter, 2, &dialect, error));
    TRY(swr_sample_take(text, dialect, options->comments, &sample, error));
    if (options->from_column || options->to_column) return try_lists(reader, sample, format, error);
    return weigh_readings(reader, &(swr_head){text->rest, text->ended, reader->extension, sample}, format,
                          error);
}
