#include "host/cli/report.h"

enum { WIDEST_COLUMN = 60 };

swr_status swr_report_add(swr_report *report, const swr_cell *row, swr_error *error) {
    for (int i = 0; i < report->column_count; i++) {
        SCOPED char *text = NULL;
        if (row[i].text) {
            NEW(text, (int64_t)strlen(row[i].text) + 1);
            memcpy(text, row[i].text, strlen(row[i].text) + 1);
        }
        PUSH(report->cells, (swr_cell){row[i].number, text});
        text = NULL;
    }
    return SWR_OK;
}

void swr_report_free(swr_report *report) {
    for (int64_t i = 0; i < report->cells.count; i++) free((char *)report->cells.items[i].text);
    free(report->cells.items);
}

static bool is_flag(const swr_column *column) { return column->format && *column->format == '?'; }

void swr_put_report_row(swr_json *json, const swr_report *report, int64_t row) {
    for (int i = 0; i < report->column_count; i++) {
        const swr_column *column = &report->columns[i];
        swr_cell cell = report->cells.items[row * report->column_count + i];
        if (!column->format)
            swr_json_text(json, column->key, cell.text);
        else if (is_flag(column))
            swr_json_flag(json, column->key, cell.number != 0);
        else
            swr_json_number(json, column->key, cell.number);
    }
}

// Row -1 is the heading.
static const char *text_of(const swr_report *report, int64_t row, int index, bool aligned,
                           swr_number_text *buffer) {
    const swr_column *column = &report->columns[index];
    if (row < 0) return aligned ? column->title : column->key;
    swr_cell cell = report->cells.items[row * report->column_count + index];
    if (!column->format) return cell.text ? cell.text : "";
    if (is_flag(column)) return cell.number != 0 ? "yes" : "no";
    if (!isfinite(cell.number)) return aligned ? "-" : "";
    if (aligned)
        snprintf(buffer->text, sizeof buffer->text, column->format, cell.number);
    else
        *buffer = swr_format_real(cell.number);
    return buffer->text;
}

// People read a report in a pipe too, so standard output always gets the aligned form.
void swr_put_report(swr_destination *destination, const swr_report *report, const char *key) {
    int64_t rows = report->cells.count / report->column_count;
    if (destination->style == SWR_AS_JSON) {
        swr_json_open(&destination->json, key, '[');
        for (int64_t row = 0; row < rows; row++) {
            swr_json_open(&destination->json, NULL, '{');
            swr_put_report_row(&destination->json, report, row);
            swr_json_close(&destination->json, '}');
        }
        swr_json_close(&destination->json, ']');
        return;
    }
    bool aligned = swr_is_for_people(destination->style);
    swr_style style = destination->style;
    swr_number_text buffer;
    int widths[SWR_MOST_COLUMNS] = {0}, last = 0;
    for (int i = 0; i < report->column_count; i++) {
        if (aligned && !report->columns[i].title) continue;
        last = i;
        for (int64_t row = -1; row < rows; row++) {
            int width = swr_terminal_width(text_of(report, row, i, aligned, &buffer));
            widths[i] = MIN(MAX(widths[i], width), WIDEST_COLUMN);
        }
    }
    if (aligned) destination->style = SWR_AS_TABLE;
    for (int64_t row = -1; row < rows; row++)
        for (int i = 0; i <= last; i++)
            if (widths[i])
                swr_put_field(destination, text_of(report, row, i, aligned, &buffer),
                              report->columns[i].format ? -widths[i] : widths[i], i == last);
    destination->style = style;
}
