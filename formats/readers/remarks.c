// Edge lists and Matrix Market have no place for some nodes' names or labels, so our writers put them in
// comments, which other programs pass over: a mark, "swarmrank node", the name and the label, between tabs.
#include "formats/readers/reader.h"

static swr_status add_unescaped(swr_strings *strings, swr_span field, swr_error *error) {
    SCOPED char *plain = NULL;
    size_t size = 0;
    NEW(plain, (int64_t)field.size);
    for (size_t i = 0; i < field.size; i++) {
        char c = field.data[i];
        if (c == '\\' && ++i < field.size)
            c = (char)(field.data[i] == 't'   ? '\t'
                       : field.data[i] == 'n' ? '\n'
                       : field.data[i] == 'r' ? '\r'
                                              : field.data[i]);
        plain[size++] = c;
    }
    return swr_strings_add(strings, (swr_span){plain, size}, error);
}

swr_status swr_read_node_remarks(swr_reader *reader, swr_strings *fields, swr_error *error) {
    for (swr_text *text = reader->text;;) {
        swr_span line;
        TRY(swr_text_refill(text, error));
        if (text->rest.size < 2 || !swr_is_mark(text->rest.data[0]) ||
            !swr_span_starts(swr_span_after(text->rest, 1), SWR_NODE_REMARK))
            return SWR_OK;
        TRY(swr_text_line(text, &line, error));
        swr_span_cut(&line, '\t');
        for (int i = 0; i < 2; i++) TRY(add_unescaped(fields, swr_span_cut(&line, '\t'), error));
    }
}

swr_status swr_declare_remarked(swr_builder *builder, const swr_strings *fields, swr_key *keys,
                                swr_error *error) {
    for (int64_t i = 0; i < swr_strings_count(fields) / 2; i++) {
        swr_key key;
        TRY(swr_builder_key(builder, swr_strings_at(fields, 2 * i), &key, error));
        TRY(swr_builder_declare(builder, key, swr_strings_at(fields, 2 * i + 1), error));
        if (keys) keys[i] = key;
    }
    return SWR_OK;
}
