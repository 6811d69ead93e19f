// Arcs as Python and Spark print them: (a, b) or (a, b, weight), one to a line, or all in a list.
#include "formats/readers/evidence.h"

swr_span swr_python_item(swr_span *rest, char separator) {
    *rest = swr_span_trim(*rest);
    bool quoted = rest->size > 1 && (rest->data[0] == '\'' || rest->data[0] == '"');
    const char *start = rest->data, *close = quoted ? memchr(start + 1, *start, rest->size - 1) : NULL;
    if (close) *rest = swr_span_between(close, start + rest->size);
    swr_span tail = swr_span_cut(rest, separator);
    return swr_span_trim(swr_span_between(start, tail.data + tail.size));
}

swr_span swr_python_unquoted(swr_span item) {
    if (swr_span_starts(item, "np.") && swr_span_ends(item, ")") && swr_span_has(item, '(')) {
        swr_span_cut(&item, '(');
        item.size--;
    }
    if (swr_span_starts(item, "u'")) item = swr_span_after(item, 1);
    bool quoted = item.size > 1 && strchr("'\"", item.data[0]) && item.data[item.size - 1] == item.data[0];
    return quoted ? (swr_span){item.data + 1, item.size - 2} : item;
}

// Takes the next tuple off a line, and returns how many items it has, or 0 if it is none of two or three.
static int next_tuple(swr_span *line, swr_span items[3]) {
    size_t end = 1;
    int count = 0;
    if (!swr_span_starts(*line, "(")) return 0;
    for (char quote = 0; end < line->size && (quote || !strchr("()[{", line->data[end])); end++)
        if (quote ? line->data[end] == quote
                  : strchr("'\"", line->data[end]) && strchr("(, ", line->data[end - 1]))
            quote = (char)(quote ? 0 : line->data[end]);
    if (end == line->size || line->data[end] != ')') return 0;
    swr_span inside = {line->data + 1, end - 1};
    while (inside.size && count < 3) items[count++] = swr_python_unquoted(swr_python_item(&inside, ','));
    *line = swr_span_after(*line, end + 1);
    if (swr_span_starts(*line, ",")) *line = swr_span_trim(swr_span_after(*line, 1));
    return inside.size || count < 2 ? 0 : count;
}

swr_evidence swr_fits_tuples(const swr_head *head) {
    swr_span rest = head->text, line = swr_next_line(&rest, "#"), items[3];
    if (swr_span_starts(line, "["))
        line = swr_span_trim(swr_span_after(line, 1));
    else if (next_tuple(&(swr_span){line.data, line.size}, items) &&
             memchr(line.data + 1, '(', line.size - 1))
        return SWR_UNFIT;
    if (!line.size) line = swr_next_line(&rest, "#");
    return next_tuple(&line, items) && (!line.size || strchr("(]", line.data[0])) ? SWR_LIKELY : SWR_UNFIT;
}

swr_status swr_read_tuples(swr_reader *reader, swr_error *error) {
    bool open = false;
    for (swr_span line, items[3];;) {
        TRY(swr_text_content_line(reader->text, "#", &line, error));
        if (!line.data) return open ? REFUSE("the list is never closed; the file was cut short") : SWR_OK;
        if (swr_span_starts(line, "[") && !open) {
            open = true;
            line = swr_span_trim(swr_span_after(line, 1));
        }
        while (line.size && !(open && swr_span_is(line, "]"))) {
            swr_key from, to;
            double weight = 1;
            swr_span shown = line;
            int count = next_tuple(&line, items);
            if (!count)
                return REFUSE("\"%.*s\" should be (source, target) or (source, target, weight)",
                              SHOWN(shown));
            TRY(swr_builder_key(reader->builder, items[0], &from, error));
            TRY(swr_builder_key(reader->builder, items[1], &to, error));
            if (count == 3) TRY(swr_reader_weight(reader, items[2], &weight, error));
            TRY(swr_reader_add(reader, from, to, weight, false, error));
        }
        open &= !line.size;
    }
}
