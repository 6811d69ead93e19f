// A small table of results, which every style can show.
#pragma once
#include "host/cli/destination.h"

enum { SWR_MOST_COLUMNS = 24 };

typedef struct {
    const char *key;
    const char *title;  // in an aligned table; NULL leaves the column out of it
    const char *format; // of a double, there. NULL: the column is text; "?": true or false
} swr_column;

// An absent number is NaN, and absent text is NULL.
typedef struct {
    double number;
    const char *text;
} swr_cell;

typedef struct {
    const swr_column *columns;
    int column_count;
    LIST(swr_cell) cells;
} swr_report;

#define REPORT_OF(table)                                                                                     \
    { .columns = (table), .column_count = COUNT_OF(table) }
#define NUMBER(value)                                                                                        \
    { (double)(value) }
#define TEXT(value)                                                                                          \
    { 0, (value) }

// Copies a row.
swr_status swr_report_add(swr_report *report, const swr_cell *row, swr_error *error);
// In JSON, a list of objects under `key`.
void swr_put_report(swr_destination *destination, const swr_report *report, const char *key);
// The fields of one row, into an open JSON object.
void swr_put_report_row(swr_json *json, const swr_report *report, int64_t row);
void swr_report_free(swr_report *report);
#define SCOPED_REPORT CLEANUP(swr_report_free) swr_report
