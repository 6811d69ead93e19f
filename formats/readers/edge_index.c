// Two rows of integers: the sources, and below them the targets.
#include "formats/readers/evidence.h"

// Up to three columns could be two arcs.
swr_evidence swr_fits_edge_index(const swr_head *head) {
    const swr_row *rows = head->sample->rows;
    if (head->sample->count != 2 || !head->sample->whole || rows[0].count != rows[1].count ||
        rows[0].count < 5)
        return SWR_UNFIT;
    for (int i = 0; i < 2 * rows[0].count; i++) {
        double id;
        if (!swr_parse_real(rows[i % 2].fields.items[i / 2], false, &id) || !(id >= 0) || id != floor(id))
            return SWR_UNFIT;
    }
    return SWR_LIKELY;
}

swr_status swr_add_indexed_arc(swr_reader *reader, double from, double to, swr_error *error) {
    if (!(from >= 0 && to >= 0 && from < INT32_MAX && to < INT32_MAX) || from != floor(from) ||
        to != floor(to))
        return REFUSE("an edge index holds integers from 0 to %d, and this has the arc %g, %g", INT32_MAX - 1,
                      from, to);
    return swr_reader_add(reader, (swr_key)from, (swr_key)to, 1, false, error);
}

swr_status swr_read_edge_index(swr_reader *reader, swr_error *error) {
    SCOPED_SAMPLE *sample = NULL;
    swr_dialect dialect;
    TRY(swr_sniff_dialect(reader->text->rest, reader->options->delimiter, 2, &dialect, error));
    TRY(swr_sample_take(reader->text, dialect, SWR_YES, &sample, error));
    if (sample->count != 2 || !sample->whole || sample->rows[0].count != sample->rows[1].count)
        return REFUSE("an edge index has two rows of one length");
    for (int i = 0; i < sample->rows[0].count; i++) {
        double ends[2];
        for (int end = 0; end < 2; end++)
            TRY(swr_table_number(dialect, sample->rows[end].fields.items[i], "id", &ends[end], error));
        TRY(swr_add_indexed_arc(reader, ends[0], ends[1], error));
    }
    return SWR_OK;
}
