// Which format a text is in, from its first block. The extension settles only what the content leaves open.
#include "formats/readers/reader.h"

enum { HEAD_LINES = 64 };

swr_status swr_refuse_foreign(swr_span head, swr_span extension, swr_error *error) {
    if (HAS_MAGIC(head, "version https://git-lfs"))
        return REFUSE("this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`");
    if (HAS_MAGIC(head, "\xd0\xcf\x11\xe0"))
        return REFUSE("this is an Excel workbook; save the table as CSV");
    if (HAS_MAGIC(head, "7z\xbc\xaf") || HAS_MAGIC(head, "Rar!\x1a"))
        return REFUSE("this kind of archive is not read; unpack it first");
    if (HAS_MAGIC(head, "PAR1\x15") || HAS_MAGIC(head, "%PDF-") || HAS_MAGIC(head, "MATLAB 5.0") ||
        HAS_MAGIC(head, "\x93NUMPY"))
        return REFUSE("this is a binary format that is not read; export the arcs as CSV");
    if (swr_span_is(extension, "graph") && swr_span_has(head, 0) && swr_span_has(head, '\xff') &&
        !HAS_MAGIC(head, "\xff\xfe") && !HAS_MAGIC(head, "\xfe\xff"))
        return REFUSE("it is binary; a WebGraph file needs its .properties file beside it");
    if (swr_span_is(extension, "swr") && head.size < 8 && head.size && head.data[0] == '\x89')
        return REFUSE("the .swr file is truncated: it was cut short");
    return SWR_OK;
}

static swr_span next_line(swr_span *rest, const char *marks) {
    while (rest->size) {
        swr_span line = swr_span_trim(swr_span_cut(rest, '\n'));
        if (line.size && !strchr(marks, line.data[0])) return line;
    }
    return swr_span_of("");
}

static bool is_count(swr_span word) { return swr_parse_count(word, &(int64_t){0}); }

// The word `graph`, and then `bracket`, perhaps on the next line.
static bool opens_graph(swr_span line, char bracket) {
    return swr_span_starts(line, "graph") && line.data[5 + strspn(line.data + 5, " \t\n")] == bracket;
}

static bool is_dimacs(swr_span rest) {
    swr_span line, tag;
    do line = next_line(&rest, "#%");
    while (swr_span_is(tag = swr_span_word(&line), "c"));
    return swr_span_is(tag, "p") &&
           swr_span_among(swr_span_word(&line), "sp edge edges col max min asn tw") &&
           is_count(swr_span_word(&line)) && is_count(swr_span_word(&line));
}

static bool is_kleinberg(swr_span rest, bool whole) {
    bool nodes = false, arcs = false;
    for (swr_span line; (line = next_line(&rest, "#%")).size;) {
        swr_span tag = swr_span_word(&line);
        bool arc = swr_span_is(tag, "e");
        if (!is_count(swr_span_word(&line)) ||
            (arc ? !nodes || !is_count(swr_span_word(&line)) : !swr_span_is(tag, "n")))
            return nodes && arcs;
        arcs |= arc;
        nodes = true;
    }
    return nodes && (arcs || !whole);
}

static bool has_colons(swr_span rest) {
    int lines = 0;
    for (swr_span line; lines < HEAD_LINES && (line = next_line(&rest, "#%")).size; lines++) {
        swr_span first = swr_span_word(&line);
        if (!swr_span_ends(first, ":") && !swr_span_is(swr_span_word(&line), ":")) return false;
    }
    return lines > 0;
}

static swr_status refuse_other_text(const swr_text *text, swr_span first, swr_error *error) {
    swr_span words = first, word = swr_span_word(&words);
    const char *second = first.size ? first.data + 1 + strspn(first.data + 1, " \t\n") : "";
    if ((swr_span_starts(first, "{") && *second == '"') ||
        (swr_span_starts(first, "[") && *second && strchr("[{", *second)))
        return REFUSE("this is JSON, which has no one form for a graph; export the arcs as CSV or GraphML");
    if (swr_span_starts(word, "digraph{") ||
        (swr_span_among(word, "digraph graph strict") &&
         (swr_span_has(first, '{') ||
          first.data[first.size + strspn(first.data + first.size, " \t\n")] == '{')))
        return REFUSE("this is Graphviz DOT, which is not read; convert it with gv2gml");
    if (text->markup)
        return REFUSE("this is HTML, or XML that is neither GraphML nor GEXF; a failed download often leaves "
                      "such a page");
    return SWR_OK;
}

static const char *marked_format(swr_span all) {
    swr_span rest = all;
    for (int lines = 0; lines < HEAD_LINES && rest.size; lines++) {
        swr_span line = next_line(&rest, "#"), words = line.size ? swr_span_after(line, 1) : line;
        // Even a spoilt banner counts, or the line of sizes would pass for an arc.
        if (memmem(line.data, line.size, "%%MatrixMarket", 14)) return "mtx";
        if (swr_span_starts(line, "%")) {
            while (swr_span_starts(words, "%")) words = swr_span_after(words, 1);
            swr_span word = swr_span_word(&words);
            if (swr_span_is(word, "MatrixMarket")) return "mtx";
            if (lines == 0 && swr_span_among(word, "sym asym bip")) return "konect";
        }
        if (swr_span_starts(line, "*vertices") && is_count((swr_span_word(&words), swr_span_word(&words))))
            return "pajek";
        if (opens_graph(line, '[')) return "gml";
    }
    return NULL;
}

// Under the name .adj, lines of one width are still an edge list if a node starts two of them, or they end in
// fractions.
static bool lists_neighbours(swr_span rest) {
    uint64_t widths = 0;
    swr_span firsts[HEAD_LINES];
    bool like_arcs = false;
    int count = 0;
    for (swr_span line; (line = next_line(&rest, "#%")).size;) {
        swr_span first = swr_span_word(&line), last = first;
        int width = 1;
        for (swr_span word; width < 63 && (word = swr_span_word(&line)).size; width++) last = word;
        widths |= (uint64_t)1 << width;
        for (int i = 0; i < count; i++) like_arcs |= swr_span_equal(firsts[i], first);
        if (count < HEAD_LINES) firsts[count++] = first;
        like_arcs |= width == 3 && swr_is_number(last) && !is_count(last);
    }
    return __builtin_popcountll(widths) > 1 || widths >= 16 || (widths == 8 && !like_arcs);
}

swr_status swr_detect_format(swr_reader *reader, const char **format, swr_error *error) {
    const swr_text *text = reader->text;
    const swr_graph_options *options = reader->options;
    swr_span all = text->rest, rest = all, first = next_line(&rest, "#%");
    *format = NULL;
    if (!all.size || swr_span_starts(all, SWR_EDGES_MARK)) return SWR_OK;
    if (text->markup &&
        (memmem(all.data, all.size, "<graphml", 8) || memmem(all.data, all.size, ":graphml", 8)))
        *format = "graphml";
    else if (text->markup && memmem(all.data, all.size, "<gexf", 5))
        *format = "gexf";
    else if (!text->markup)
        *format = marked_format(all);
    if (*format) return SWR_OK;
    TRY(refuse_other_text(text, first, error));
    if (options->from_column || options->to_column || options->delimiter) return SWR_OK;
    swr_choice metis =
        swr_looks_like_metis(all, text->ended, swr_span_among(reader->extension, "graph metis"));
    if (metis == SWR_AUTO)
        return REFUSE(
            "it could be METIS or an edge list; settle it with --input-format metis or --input-format edges");
    if (swr_span_starts(first, "NodeId:"))
        *format = "rankmaniac";
    else if (is_dimacs(all))
        *format = "dimacs";
    else if (is_kleinberg(all, text->ended))
        *format = "kleinberg";
    else if (has_colons(all))
        *format = "adjacency";
    else if (metis == SWR_YES)
        *format = "metis";
    else if (swr_span_among(reader->extension, "adj adjlist adj_list"))
        *format = lists_neighbours(all) ? "adjacency" : NULL;
    else if (swr_span_is(reader->extension, "e"))
        *format = "ldbc";
    return SWR_OK;
}
