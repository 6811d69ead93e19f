// Edge lists that a collection describes in its own way: KONECT in a header, LDBC in a file beside.
#include "formats/readers/arc_rows.h"

swr_status swr_read_ldbc(swr_reader *reader, swr_error *error) {
    swr_builder *builder = reader->builder;
    swr_span directed = swr_property(reader->properties, ".directed");
    builder->undirected |= swr_span_is(directed, "false");
    for (int i = 0; i < builder->options.threads; i++)
        builder->arc_buffers[i].mirror_all |= swr_span_is(directed, "false");
    if (!directed.size && !builder->options.undirected)
        swr_note(&builder->notes, "no .properties file gives the direction, so the arcs go one way; "
                                  "`undirected` makes them go both");
    return swr_read_plain_edges(reader, error);
}

static swr_status declare_sides(swr_builder *builder, const int64_t counts[2], swr_error *error) {
    TRY(swr_require_memory(100 * ((double)counts[0] + (double)counts[1]), "a graph of the declared nodes",
                           error));
    for (int side = 0; side < 2; side++)
        for (int64_t id = 1; id <= counts[side]; id++) {
            char digits[SWR_NUMBER_BYTES];
            swr_key key;
            TRY(swr_side_key(builder, side, swr_span_between(digits, swr_put_count(digits, (uint64_t)id)),
                             &key, error));
            TRY(swr_builder_declare(builder, key, swr_span_of(""), error));
        }
    return SWR_OK;
}

swr_status swr_read_konect(swr_reader *reader, swr_error *error) {
    swr_span line;
    swr_arc_tally tally;
    int64_t arcs = -1, counts[2] = {0};
    TRY(swr_text_content_line(reader->text, "#", &line, error));
    if (swr_span_starts(line, "%")) line = swr_span_after(line, 1);
    swr_span kind = swr_span_word(&line), values = swr_span_word(&line);
    if (!swr_span_among(kind, "sym asym bip"))
        return REFUSE("a KONECT file starts with \"%% sym\", \"%% asym\" or \"%% bip\"");
    if (swr_span_is(values, "dynamic"))
        return REFUSE("a dynamic network lists arcs as they come and go, so it is not one graph");
    bool plain = swr_span_is(values, "unweighted") || !values.size;
    swr_arc_plan plan = {.dialect.delimiter = ' ',
                         .to = 1,
                         .weight = reader->options->unweighted ? -1 : 2,
                         .type = -1,
                         .fewest_fields = 2,
                         .most_fields = 4,
                         .weight_optional = plain || swr_span_is(values, "positive"),
                         .undirected = !swr_span_is(kind, "asym"),
                         .bipartite = swr_span_is(kind, "bip")};
    reader->builder->weighted |= !plain;
    TRY(swr_text_refill(reader->text, error));
    swr_span rest = reader->text->rest;
    while (swr_span_starts(rest, "\n")) rest = swr_span_after(rest, 1);
    line = swr_span_cut(&rest, '\n');
    if (swr_span_is(swr_span_word(&line), "%") && swr_parse_count(swr_span_word(&line), &arcs))
        for (int side = 0; side < 2; side++)
            if (!swr_parse_count(swr_span_word(&line), &counts[side])) counts[side] = 0;
    if (MAX(counts[0], counts[1]) >= INT32_MAX)
        return REFUSE("it declares more nodes than the limit of %d", INT32_MAX - 1);
    plan.first_node = !plan.bipartite && counts[0];
    plan.numbered_nodes = plan.first_node ? MAX(counts[0], counts[1]) : 0;
    TRY(swr_parse_arc_rows(reader, &plan, &tally, error));
    if (arcs >= 0) TRY(swr_reader_check_count(reader, "edges", arcs, tally.rows, error));
    if (!plan.bipartite)
        return plan.numbered_nodes ? swr_builder_declare_range(reader->builder, 1, plan.numbered_nodes, error)
                                   : SWR_OK;
    swr_note(&reader->builder->notes,
             "the two sides count their ids apart, so the nodes are named left:ID and right:ID");
    return declare_sides(reader->builder, counts, error);
}
