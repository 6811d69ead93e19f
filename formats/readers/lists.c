// Reads a table of lists of neighbours, in the way that its first rows show.
#include "formats/readers/list_reading.h"
#include "formats/readers/marks.h"
#include "formats/source/literal.h"

bool swr_is_bracketed(swr_span cell) {
    return swr_span_is(cell, "set()") || (cell.size >= 2 && strchr("[({", cell.data[0]) &&
                                          cell.data[cell.size - 1] == swr_closer_of(cell.data[0]) &&
                                          !memchr(cell.data + 1, cell.data[0], cell.size - 1));
}

swr_list_cursor swr_list_open(const swr_row *row, swr_cutting c) {
    swr_span cell = swr_row_field(row, c.column);
    if (swr_span_is(cell, "set()") || (c.has_nulls && swr_is_null_word(cell))) cell.size = 0;
    return (swr_list_cursor){c, c.column,
                             swr_is_bracketed(cell) ? (swr_span){cell.data + 1, cell.size - 2} : cell};
}

bool swr_list_next(const swr_row *row, swr_list_cursor *at, swr_span *name, swr_span *weight) {
    swr_cutting c = at->cutting;
    swr_span item = {0};
    // A spreadsheet, or R, may pad short rows with null words.
    while (!item.size || (!c.separator && c.has_nulls && swr_is_null_word(item) &&
                          (at->column == row->count || swr_is_null_word(row->fields.items[at->column])))) {
        if (c.separator ? !at->rest.size : at->column >= row->count) return false;
        item = c.separator ? swr_python_item(&at->rest, c.separator) : row->fields.items[at->column++];
    }
    const char *colon = c.weighted ? memrchr(item.data, ':', item.size) : NULL;
    *weight = colon ? swr_span_trim(swr_span_between(colon + 1, item.data + item.size)) : swr_span_of("");
    *name = colon ? swr_span_trim(swr_span_between(item.data, colon)) : item;
    if (c.separator) *name = swr_python_unquoted(*name);
    return true;
}

static swr_status read_row(swr_reader *reader, const swr_row *row, const swr_list_reading *r,
                           swr_error *error) {
    swr_cutting c = r->cutting;
    swr_key node, other;
    swr_list_cursor at = swr_list_open(row, c);
    int64_t stated;
    if (row->count > r->widest || swr_span_starts(row->line, "```") ||
        (!c.separator && c.column == 2 &&
         !(swr_parse_count(swr_row_field(row, 1), &stated) && stated == row->count - 2)))
        return REFUSE("\"%.*s\" is not a list like those above it", SHOWN(row->line));
    TRY(swr_builder_key(reader->builder, swr_row_field(row, c.node), &node, error));
    TRY(swr_builder_declare(reader->builder, node, swr_span_of(""), error));
    for (swr_span name, text; swr_list_next(row, &at, &name, &text);) {
        double weight = 1;
        if (c.weighted) TRY(swr_reader_weight(reader, text, &weight, error));
        TRY(swr_builder_key(reader->builder, name, &other, error));
        TRY(swr_reader_add(reader, r->reversed ? other : node, r->reversed ? node : other, weight, false,
                           error));
    }
    return SWR_OK;
}

static void describe(swr_builder *builder, const swr_list_reading *r) {
    swr_note(&builder->notes, "each row has a node in column %d, and the nodes that %s %s column %d",
             r->cutting.node + 1, r->reversed ? "point to it" : "it points to",
             r->cutting.separator ? "are listed in" : "begin in", r->cutting.column + 1);
    if (r->header.size) swr_note(&builder->notes, "\"%.*s\" is taken for a header", SHOWN(r->header));
    if (r->doubtful_header.size)
        swr_note(&builder->notes,
                 "the first row, \"%.*s\", is read as a list; `header=yes` makes it a header",
                 SHOWN(r->doubtful_header));
}

swr_status swr_read_lists(swr_reader *reader, swr_error *error) {
    swr_text *text = reader->text;
    SCOPED_SAMPLE *sample = NULL;
    SCOPED_ROW row = {0};
    CLEANUP(swr_strings_free) swr_strings header = {0};
    swr_dialect dialect;
    swr_list_reading r;
    TRY(swr_sniff_dialect(text->rest, reader->options->delimiter, 2, &dialect, error));
    if (dialect.delimiter != ' ') TRY(swr_text_respect_quotes(text, dialect.delimiter, error));
    TRY(swr_sample_take(text, dialect, reader->options->comments, &sample, error));
    TRY(swr_find_list_reading(reader, sample, &r, error));
    if (!r.start)
        return REFUSE(
            "its rows do not look like lists of neighbours; `format=adjacency` takes each cell for a name");
    describe(reader->builder, &r);
    reader->builder->names_in_doubt = true;
    // Files that were joined have it again.
    TRY(swr_strings_add(&header, r.header.size ? r.header : swr_span_of(""), error));
    swr_text_skip(text, (size_t)(r.start - text->rest.data));
    for (;;) {
        TRY(swr_next_row(text, r.dialect, &row, error));
        if (!row.count) return SWR_OK;
        if ((!row.marked || reader->options->comments == SWR_NO) &&
            !swr_span_equal(row.line, swr_strings_at(&header, 0)))
            TRY(read_row(reader, &row, &r, error));
    }
}
