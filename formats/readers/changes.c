#include "formats/readers/changes.h"

#include "formats/readers/reader.h"

typedef struct {
    swr_table table;
    swr_strings names; // two for each change
    LIST(swr_change) changes;
    LIST(int64_t) lines;
} change_file;

static void change_file_free(change_file *f) {
    swr_table_close(&f->table);
    swr_strings_free(&f->names);
    free(f->changes.items);
    free(f->lines.items);
}

static swr_status read_change(change_file *f, bool unweighted, swr_error *error) {
    const swr_row *row = &f->table.row;
    swr_span sign = swr_row_field(row, 0);
    bool adds = swr_span_is(sign, "+");
    // A spreadsheet or a word processor may have turned the minus into a dash.
    swr_change change = {.removes = !adds && swr_span_among(sign, "- \xe2\x88\x92 \xe2\x80\x93"),
                         .weight = 1};
    if ((!change.removes && !adds) || row->count < 2 || row->count > 4 - change.removes ||
        !swr_row_field(row, 1).size || (row->count > 2 && !swr_row_field(row, 2).size))
        return REFUSE(
            "\"%.*s\" should be `+ a b [weight]`, `- a b`, `+ a` or `- a`; quote a name that has spaces",
            SHOWN(row->line));
    if (row->count == 4 && !unweighted)
        TRY(swr_table_weight(f->table.dialect, swr_row_field(row, 3), &change.weight, error));
    for (int i = 1; i <= 2; i++) TRY(swr_strings_add(&f->names, swr_row_field(row, i), error));
    PUSH(f->changes, change);
    PUSH(f->lines, f->table.text.line);
    return SWR_OK;
}

static swr_status apply(change_file *f, swr_overlay *overlay, const char *path, swr_error *error) {
    const swr_row *row = &f->table.row;
    int64_t failed;
    TRY(swr_table_open_path(&f->table, path, 3, error));
    for (;;) {
        TRY(swr_table_next(&f->table, error));
        if (row->count == 0) break;
        bool header =
            f->changes.count == 0 && swr_span_among(swr_row_field(row, 0), "op operation action change sign");
        if (!row->marked && !header) TRY(read_change(f, overlay->base->unweighted, error));
    }
    for (int64_t i = 0; i < f->changes.count; i++) {
        swr_span to = swr_strings_at(&f->names, 2 * i + 1);
        f->changes.items[i].from = swr_strings_at(&f->names, 2 * i).data;
        f->changes.items[i].to = to.size ? to.data : NULL;
    }
    swr_status status = swr_overlay_apply(overlay, f->changes.items, f->changes.count, &failed, error);
    f->table.text.line = failed < 0 || !f->lines.items ? 0 : f->lines.items[failed];
    return status;
}

swr_status swr_overlay_apply_file(swr_overlay *overlay, const char *path, swr_error *error) {
    CLEANUP(change_file_free) change_file f = {0};
    return swr_text_locate(&f.table.text, path, apply(&f, overlay, path, error), error);
}
