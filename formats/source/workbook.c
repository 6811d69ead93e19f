#include "formats/source/workbook.h"

#include "support/escape.h"
#include "support/number.h"

#include <expat.h>

enum {
    DEEPEST = 256,
    MOST_SHEETS = 4096,
    MOST_ROWS = 1 << 20,
    MOST_COLUMNS = 1 << 14,
    LONGEST_CELL = 1 << 17,
    LONGEST_TAG = 16 << 20,
    READ_STEP = 1 << 18
};

typedef struct part part;
struct part {
    swr_workbook *book;
    swr_status (*begin)(part *p, swr_span name, const char **attributes, swr_error *error);
    swr_status (*end)(part *p, swr_span name, swr_error *error);
    XML_Parser parser;
    swr_error error;
    int depth;
    bool in_text, in_phonetics;
    LIST(char) text;
    swr_dictionary relations; // by their ids, with
    swr_strings targets;
    swr_output *out;
    int64_t row, filled_row, column, written_columns, widest,
        margin;          // the last counts the empty columns on the left
    LIST(size_t) starts; // of the rows that have content
    char type;           // the first letter of a cell's
};

static void part_free(part *p) {
    if (p->parser) XML_ParserFree(TAKE(p->parser));
    free(p->text.items);
    free(p->starts.items);
    swr_dictionary_free(&p->relations);
    swr_strings_free(&p->targets);
}

static swr_span local_name(const char *name) {
    return swr_span_of(strchr(name, ':') ? strchr(name, ':') + 1 : name);
}

static swr_span attribute(const char **attributes, const char *name) {
    while (*attributes && !swr_span_is(local_name(*attributes), name)) attributes += 2;
    return swr_span_of(*attributes ? attributes[1] : "");
}

static swr_span text_of(const part *p) {
    return (swr_span){p->text.items ? p->text.items : "", (size_t)p->text.count};
}

static void stop_unless(part *p, swr_status status) {
    if (status != SWR_OK) XML_StopParser(p->parser, XML_FALSE);
}

// A text may come in runs, and the pronunciation of Japanese is no part of it.
static void on_begin(void *context, const char *full_name, const char **attributes) {
    part *p = context;
    swr_span name = local_name(full_name);
    swr_error *error = &p->error;
    if (++p->depth > DEEPEST)
        stop_unless(p, REFUSE("the workbook's XML is nested deeper than the limit of %d", DEEPEST));
    p->in_phonetics |= swr_span_is(name, "rPh");
    p->in_text = !p->in_phonetics && name.size == 1 && strchr("tv", name.data[0]);
    if (p->error.status == SWR_OK && p->begin) stop_unless(p, p->begin(p, name, attributes, &p->error));
}

static void on_end(void *context, const char *full_name) {
    part *p = context;
    p->depth--;
    p->in_text = false;
    p->in_phonetics &= !swr_span_is(local_name(full_name), "rPh");
    if (p->error.status == SWR_OK && p->end) stop_unless(p, p->end(p, local_name(full_name), &p->error));
}

static swr_status add_text(part *p, swr_span text, swr_error *error) {
    if (p->text.count + (int64_t)text.size > LONGEST_CELL)
        return REFUSE("a cell is longer than the limit of %d bytes", LONGEST_CELL);
    RESERVE(p->text.items, p->text.capacity, p->text.count + (int64_t)text.size + 1);
    *(char *)mempcpy(p->text.items + p->text.count, text.data, text.size) = 0;
    p->text.count += (int64_t)text.size;
    return SWR_OK;
}

static void on_text(void *context, const char *text, int size) {
    part *p = context;
    if (p->in_text && p->error.status == SWR_OK)
        stop_unless(p, add_text(p, (swr_span){text, (size_t)size}, &p->error));
}

static void on_doctype(void *context, UNUSED const char *name, UNUSED const char *system,
                       UNUSED const char *public, UNUSED int subset) {
    part *p = context;
    swr_error *error = &p->error;
    stop_unless(p, REFUSE("a part of the workbook declares a document type; entities can expand without "
                          "limit, so none is read"));
}

static swr_status parse(part *p, const char *name, swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    int64_t member = swr_bundle_find(p->book->bundle, name);
    if (member < 0) return REFUSE("the workbook is damaged: it has no %.100s", name);
    TRY(swr_bundle_open(p->book->bundle, member, &bytes, error));
    if (p->parser) XML_ParserFree(p->parser);
    if (!(p->parser = XML_ParserCreate(NULL)))
        return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing XML");
    XML_SetUserData(p->parser, p);
    XML_SetElementHandler(p->parser, on_begin, on_end);
    XML_SetCharacterDataHandler(p->parser, on_text);
    XML_SetStartDoctypeDeclHandler(p->parser, on_doctype);
    size_t got = 1;
    for (int64_t fed = 0, parsed = 0; got; fed += (int64_t)got) {
        void *buffer = XML_GetBuffer(p->parser, READ_STEP);
        if (!buffer) return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing XML");
        TRY(swr_bytes_read(bytes, buffer, READ_STEP, &got, error));
        bool sound = XML_ParseBuffer(p->parser, (int)got, got == 0) == XML_STATUS_OK;
        TRY(swr_error_forward(&p->error, error));
        if (!sound)
            return REFUSE("the workbook is damaged or cut short: %.100s is not well-formed XML", name);
        parsed = MAX(parsed, XML_GetCurrentByteIndex(p->parser));
        if (fed - parsed > LONGEST_TAG)
            return REFUSE("a tag or comment is longer than the limit of %d MiB", LONGEST_TAG >> 20);
    }
    return SWR_OK;
}

static swr_status begin_relation(part *p, swr_span name, const char **attributes, swr_error *error) {
    char path[512];
    int32_t number;
    swr_span target = attribute(attributes, "Target");
    if (!swr_span_is(name, "Relationship") || !swr_span_ends(attribute(attributes, "Type"), "/worksheet"))
        return SWR_OK;
    TRY(swr_dictionary_add(&p->relations, attribute(attributes, "Id"), &number, error));
    snprintf(path, sizeof path, "%s%s", swr_span_starts(target, "/") ? "" : "xl/",
             target.data + swr_span_starts(target, "/"));
    return number == swr_strings_count(&p->targets) ? swr_strings_add(&p->targets, swr_span_of(path), error)
                                                    : SWR_OK;
}

static swr_status begin_sheet(part *p, swr_span name, const char **attributes, swr_error *error) {
    int32_t number =
        swr_span_is(name, "sheet") ? swr_dictionary_find(&p->relations, attribute(attributes, "id")) : -1;
    if (number < 0 || swr_span_ends(attribute(attributes, "state"), "hidden")) return SWR_OK;
    for (int64_t i = 0; i < swr_strings_count(&p->book->targets); i++)
        if (swr_span_equal(swr_strings_at(&p->book->targets, i), swr_strings_at(&p->targets, number)))
            return REFUSE("the workbook is damaged: two of its sheets share one part");
    if (swr_strings_count(&p->book->names) == MOST_SHEETS)
        return REFUSE("it has more sheets than the limit of %d", MOST_SHEETS);
    TRY(swr_strings_add(&p->book->names, attribute(attributes, "name"), error));
    return swr_strings_add(&p->book->targets, swr_strings_at(&p->targets, number), error);
}

static swr_status end_shared(part *p, swr_span name, swr_error *error) {
    if (!swr_span_is(name, "si")) return SWR_OK;
    TRY(swr_strings_add(&p->book->shared, text_of(p), error));
    p->text.count = 0;
    return SWR_OK;
}

swr_status swr_workbook_open(swr_workbook *book, swr_bundle *bundle, swr_error *error) {
    CLEANUP(part_free) part p = {book, begin_relation};
    book->bundle = bundle;
    TRY(parse(&p, "xl/_rels/workbook.xml.rels", error));
    p.begin = begin_sheet;
    TRY(parse(&p, "xl/workbook.xml", error));
    p.begin = NULL;
    p.end = end_shared;
    p.text.count = 0;
    return swr_bundle_find(bundle, "xl/sharedStrings.xml") < 0 ? SWR_OK
                                                               : parse(&p, "xl/sharedStrings.xml", error);
}

// Empty rows and cells are left out of the file, so the others give their places: "7", and "B7".
static swr_status begin_cell(part *p, swr_span name, const char **attributes, swr_error *error) {
    bool row = swr_span_is(name, "row");
    if (!row && !swr_span_is(name, "c")) return SWR_OK;
    swr_span place = attribute(attributes, "r"), type = attribute(attributes, "t");
    int64_t number = 0, *own = row ? &p->row : &p->column;
    for (size_t i = 0; !row && i < MIN(place.size, 4) && place.data[i] >= 'A'; i++)
        number = 26 * number + place.data[i] - 'A' + 1;
    if (!place.size)
        number = *own + 1;
    else if (row)
        swr_parse_count(place, &number);
    if (number <= *own || number > (row ? MOST_ROWS : MOST_COLUMNS))
        return REFUSE(
            "the workbook is damaged: the cell or row \"%.*s\" is out of order, or beyond the limit",
            SHOWN(place));
    for (; row && p->row + 1 < number; p->row++) swr_put_char(p->out, '\n');
    *own = number;
    p->type = (char)(swr_span_is(type, "str") ? 'i' : type.size ? type.data[0] : 'n');
    p->text.count = 0;
    return SWR_OK;
}

static void pad_to(part *p, int64_t column) {
    for (; p->written_columns + 1 < column; p->written_columns++) swr_put_char(p->out, '\t');
}

static swr_status end_cell(part *p, swr_span name, swr_error *error) {
    swr_span text = text_of(p);
    int64_t index;
    double number;
    if (swr_span_is(name, "row")) {
        if (p->starts.count && p->filled_row == p->row) pad_to(p, p->widest);
        swr_put_char(p->out, '\n');
        p->column = p->written_columns = 0;
        if (p->out->failure) return FAIL(SWR_ERROR_MEMORY, "out of memory while reading a sheet");
    }
    // A formula's error is left empty, so that it is no name.
    if (!swr_span_is(name, "c") || !text.size || p->type == 'e') return SWR_OK;
    if (p->type == 's') {
        if (!swr_parse_count(text, &index) || index >= swr_strings_count(&p->book->shared))
            return REFUSE("the workbook is damaged: a cell refers to a text that it lacks");
        text = swr_strings_at(&p->book->shared, index);
    }
    if (p->filled_row != p->row) PUSH(p->starts, p->out->used);
    p->filled_row = p->row;
    p->margin = MIN(p->margin, p->column - 1);
    pad_to(p, p->column);
    p->widest = MAX(p->widest, p->column);
    if (p->type == 'b')
        swr_put_text(p->out, text.data[0] == '0' ? "false" : "true");
    else if (p->type == 'n' && text.size < 16 && swr_parse_real(text, false, &number) && number >= 1 &&
             number == floor(number))
        swr_put_number(p->out, number);
    else if (text.size)
        swr_put_cell(p->out, text.data, '\t');
    return swr_check_expansion(p->book->bundle->packed_bytes, (int64_t)p->out->used, error);
}

static void drop_margin(const part *p) {
    size_t kept = p->starts.count ? p->starts.items[0] : p->out->used;
    for (int64_t i = 0; i < p->starts.count; i++) {
        size_t end = i + 1 < p->starts.count ? p->starts.items[i + 1] : p->out->used,
               first = MIN(p->starts.items[i] + (size_t)p->margin, end);
        memmove(p->out->buffer + kept, p->out->buffer + first, end - first);
        kept += end - first;
    }
    p->out->used = kept;
}

swr_status swr_workbook_sheet(swr_workbook *book, int64_t sheet, swr_output *text, swr_error *error) {
    CLEANUP(part_free) part p = {book, begin_cell, end_cell, .out = text, .margin = MOST_COLUMNS};
    TRY(swr_output_to_memory(text, error));
    TRY(parse(&p, swr_strings_at(&book->targets, sheet).data, error));
    drop_margin(&p);
    return SWR_OK;
}

void swr_workbook_close(swr_workbook *book) {
    swr_strings_free(&book->names);
    swr_strings_free(&book->targets);
    swr_strings_free(&book->shared);
}
