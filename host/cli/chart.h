// The one plotting layer: line charts and bar charts, as SVG.
#pragma once
#include "support/base.h"
#include "support/output.h"

typedef struct {
    double x, y;
} swr_point;

typedef struct {
    char name[96];
    LIST(swr_point) points;
} swr_series;

typedef struct {
    char name[160];
    double value;
    int series; // gives its colour
} swr_bar;

typedef struct {
    const char *title, *x_label, *y_label;
    bool log_x, log_y, markers;
    LIST(swr_series) series;
    LIST(swr_bar) bars; // with any, they are drawn in place of lines
} swr_chart;

swr_status swr_chart_series(swr_chart *chart, const char *name, swr_error *error);
// Adds to the last series. A point that the axes cannot show is left out.
swr_status swr_chart_point(swr_chart *chart, double x, double y, swr_error *error);
// Bars of one `series` name share a colour.
swr_status swr_chart_bar(swr_chart *chart, const char *series, const char *name, double value,
                         swr_error *error);
// Draws, and commits the output.
swr_status swr_chart_draw(const swr_chart *chart, swr_output *output, swr_error *error);
void swr_chart_free(swr_chart *chart);
#define SCOPED_CHART CLEANUP(swr_chart_free) swr_chart
