// Files that people take for graphs, and layouts that are known but not read. Each is refused with what it
// is.
#include "formats/readers/evidence.h"

swr_status swr_refuse_foreign(swr_span head, swr_span extension, swr_error *error) {
    if (HAS_MAGIC(head, "version https://git-lfs"))
        return REFUSE("this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`");
    if (HAS_MAGIC(head, "\xd0\xcf\x11\xe0"))
        return REFUSE("this is an old Excel workbook, or one with a password; save it as .xlsx or CSV");
    if (HAS_MAGIC(head, "7z\xbc\xaf") || HAS_MAGIC(head, "Rar!\x1a"))
        return REFUSE("this kind of archive is not read; unpack it first");
    if (HAS_MAGIC(head, "PAR1\x15") || HAS_MAGIC(head, "ARROW1\0"))
        return REFUSE("this is %s, which the Python package reads: pip install 'swarmrank[parquet]', and use "
                      "its command",
                      head.data[0] == 'P' ? "Parquet" : "Feather");
    if (HAS_MAGIC(head, "SQLite format"))
        return REFUSE("this is an SQLite database; export the arcs: sqlite3 -csv -header FILE 'select a, b "
                      "from links' > arcs.csv");
    if (HAS_MAGIC(head, "MATLAB "))
        return REFUSE("this is a MATLAB file; export its matrix in Python: scipy.io.mmwrite('A.mtx', "
                      "scipy.io.loadmat(FILE)['A'])");
    if (HAS_MAGIC(head, "%PDF-") || HAS_MAGIC(head, "\x89HDF"))
        return REFUSE("this is a binary format that is not read; export the arcs as CSV");
    if (swr_span_is(extension, "graph") && swr_span_has(head, 0) && swr_span_has(head, '\xff') &&
        !HAS_MAGIC(head, "\xff\xfe") && !HAS_MAGIC(head, "\xfe\xff"))
        return REFUSE("it is binary; a WebGraph file needs its .properties file beside it");
    if (swr_span_is(extension, "swr") && head.size < 8 && head.size && head.data[0] == '\x89')
        return REFUSE("the .swr file is truncated: it was cut short");
    return SWR_OK;
}

// A node and a count, and then so many lines, each with a neighbour alone or with a dictionary.
static bool has_counted_lists(const swr_head *head) {
    swr_span rest = head->text;
    int64_t neighbours = 0, lists = 0, count;
    for (swr_span line; lists < SWR_SAMPLE_ROWS && (line = swr_next_line(&rest, "#")).size; lists++) {
        size_t name = strcspn(line.data, " \t,|\n");
        if (name >= line.size || !swr_parse_count(swr_span_after(line, name + 1), &count)) return false;
        for (; count && (line = swr_next_line(&rest, "#")).size; count--, neighbours++)
            if (strcspn(line.data, " \t,|\n") < line.size && !swr_span_ends(line, "}")) return false;
    }
    return neighbours > 1;
}

// "# name" opens each node's list, and some of the names in the lists open one too.
static bool is_lgl(const swr_head *head) {
    int recurring = 0, lines = 0;
    swr_span rest = head->text;
    for (swr_span line; lines++ < SWR_SAMPLE_ROWS && (line = swr_next_line(&rest, "")).size;) {
        swr_span first = swr_span_word(&line), second = swr_span_word(&line);
        bool opens = swr_span_is(first, "#");
        if (swr_span_word(&line).size ||
            (opens ? !second.size : lines == 1 || (second.size && !swr_is_number(second))))
            return false;
        recurring += opens && lines > 1 && (!swr_is_number(second) || swr_span_is(head->extension, "lgl")) &&
                     swr_recurs(head->sample, 0, second, (swr_span){0});
    }
    return recurring > 0 || swr_span_is(head->extension, "lgl");
}

static bool is_one_column(const swr_sample *sample) {
    int rows = 0;
    EACH_ROW(sample, 0, row) {
        if (row->count > 1) return false;
        rows++;
    }
    return rows > 2;
}

swr_status swr_refuse_oddities(const swr_head *head, swr_error *error) {
    swr_span rest = head->text, first = swr_next_line(&rest, "#%");
    for (swr_span lines = head->text, line;
         lines.data < head->text.data + 4096 && (line = swr_next_line(&lines, "")).size;)
        if ((swr_span_starts(line, "CREATE TABLE ") || swr_span_starts(line, "INSERT INTO ")) &&
            swr_span_has(line, '('))
            return REFUSE("this is SQL; load it, and export the arcs: mysql -B -e 'select a, b from links' "
                          "DATABASE > arcs.tsv");
    if (swr_span_is(head->extension, "tgf"))
        return REFUSE("this is Trivial Graph Format, which has two tables; keep the arcs: sed '1,/^#/d' FILE "
                      "> arcs.txt");
    if (head->sample->count > 1 && head->sample->rows[0].count == 2 &&
        swr_span_is(head->sample->rows[0].fields.items[0], "id") &&
        swr_span_among(head->sample->rows[0].fields.items[1], "label name"))
        return REFUSE(
            "this is a table of nodes, with no arcs; give it as `nodes_path`, beside a file of arcs");
    if (is_lgl(head))
        return REFUSE("this looks like igraph's LGL, which is not read; write the graph as NCOL or GraphML");
    if (has_counted_lists(head))
        return REFUSE("this looks like lists of neighbours, each under a node and a count, which are not "
                      "read; write an arc to a line");
    if (swr_span_starts(first, "@prefix ") || swr_span_starts(first, "@base "))
        return REFUSE("this is RDF in Turtle, which is not read; write it as N-Triples");
    if (swr_span_starts(first, "(") && memmem(first.data, first.size, ") (", 3) && swr_span_has(first, ','))
        return REFUSE("the names look like Python's tuples, with blanks inside; write the graph with tabs "
                      "between them");
    if (!is_one_column(head->sample)) return SWR_OK;
    if (swr_span_has(first, ':') && swr_span_ends(first, ":"))
        return REFUSE(
            "this looks like lists of neighbours between colons; give `format=adjacency` `delimiter=:`");
    return REFUSE("each line has one field, such as \"%.*s\", and an arc needs two; `delimiter` names what "
                  "stands between them",
                  SHOWN(first));
}
