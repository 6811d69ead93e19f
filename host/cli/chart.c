// The colours are Okabe and Ito's, which colour-blind readers can tell apart; dashes differ too.
#include "host/cli/chart.h"

#include "support/escape.h"

enum { PLOT_WIDTH = 560, PLOT_HEIGHT = 360, TOP = 52, BOTTOM = 60, ROW = 20, LETTER = 7, LEGEND_KEY = 64 };

static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const char *const dashes[] = {"none", "8 4", "2 3", "10 3 2 3"};

swr_status swr_chart_series(swr_chart *chart, const char *name, swr_error *error) {
    PUSH(chart->series, (swr_series){""});
    snprintf(chart->series.items[chart->series.count - 1].name, sizeof chart->series.items->name, "%s", name);
    return SWR_OK;
}

swr_status swr_chart_point(swr_chart *chart, double x, double y, swr_error *error) {
    swr_point point = {chart->log_x ? log10(x) : x, chart->log_y ? log10(y) : y};
    if (isfinite(point.x) && isfinite(point.y))
        PUSH(chart->series.items[chart->series.count - 1].points, point);
    return SWR_OK;
}

swr_status swr_chart_bar(swr_chart *chart, const char *series, const char *name, double value,
                         swr_error *error) {
    swr_bar bar = {.value = value};
    if (!isfinite(value)) return SWR_OK;
    while (bar.series < chart->series.count && strcmp(chart->series.items[bar.series].name, series) != 0)
        bar.series++;
    if (bar.series == chart->series.count) TRY(swr_chart_series(chart, series, error));
    snprintf(bar.name, sizeof bar.name, "%s", name);
    PUSH(chart->bars, bar);
    return SWR_OK;
}

void swr_chart_free(swr_chart *chart) {
    for (int64_t i = 0; i < chart->series.count; i++) free(chart->series.items[i].points.items);
    free(chart->series.items);
    free(chart->bars.items);
}

typedef struct {
    double least, most, step;
    double start, length; // in pixels; the length is negative upwards
    bool logarithmic;
} axis;

static void include(axis *a, double value) {
    a->least = fmin(a->least, value);
    a->most = fmax(a->most, value);
}

// Widens the axis to round ticks.
static void settle(axis *a) {
    if (a->least > a->most) a->least = a->most = 0;
    double rough = (a->most > a->least ? a->most - a->least : fmax(fabs(a->most), 1)) / 7,
           power = pow(10, floor(log10(rough)));
    a->step = a->logarithmic ? ceil(rough * 0.7)
                             : power * (rough > 5 * power   ? 10
                                        : rough > 2 * power ? 5
                                        : rough > power     ? 2
                                                            : 1);
    a->least = floor(a->least / a->step + 1e-9) * a->step;
    a->most = fmax(ceil(a->most / a->step - 1e-9) * a->step, a->least + a->step);
}

static double pixel(const axis *a, double value) {
    return a->start + (value - a->least) / (a->most - a->least) * a->length;
}

static void put_text(swr_output *out, double x, double y, const char *anchor, const char *attributes,
                     const char *text) {
    swr_put_format(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\"%s>", x, y, anchor, attributes);
    swr_put_xml(out, text);
    swr_put_text(out, "</text>\n");
}

static void put_ticks(swr_output *out, const axis *a, const axis *across) {
    for (int64_t tick = llround(a->least / a->step); tick <= llround(a->most / a->step); tick++) {
        char label[32];
        double value = (double)tick * a->step, at = pixel(a, value);
        if (a->logarithmic && fabs(value) > 3)
            snprintf(label, sizeof label, "1e%.0f", value);
        else
            snprintf(label, sizeof label, "%g", a->logarithmic ? pow(10, value) : value);
        bool upright = a->length < 0;
        swr_put_format(out, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#ddd\"/>\n", upright ? across->start : at,
                       upright ? at : across->start, upright ? 'h' : 'v', across->length);
        put_text(out, upright ? across->start - 8 : at, upright ? at + 4 : across->start + 18,
                 upright ? "end" : "middle", "", label);
    }
}

static void put_stroke(swr_output *out, int64_t series, bool bar) {
    swr_put_format(out, "\" fill=\"none\" stroke=\"%s\" stroke-width=\"%d\" stroke-dasharray=\"%s\"/>\n",
                   colours[series % COUNT_OF(colours)], bar ? 14 : 2,
                   dashes[bar ? 0 : series % COUNT_OF(dashes)]);
}

static void put_marks(const swr_chart *chart, const axis *x, const axis *y, swr_output *out) {
    for (int64_t i = 0; i < chart->series.count; i++) {
        const swr_series *s = &chart->series.items[i];
        swr_put_format(out, "<path d=\"M%.1f %" PRId64 "h32", x->start + x->length + 20, TOP + 10 + ROW * i);
        for (int64_t j = 0; j < s->points.count; j++)
            swr_put_format(out, "%c%.1f %.1f", j ? 'L' : 'M', pixel(x, s->points.items[j].x),
                           pixel(y, s->points.items[j].y));
        put_stroke(out, i, chart->bars.count > 0);
        put_text(out, x->start + x->length + LEGEND_KEY - 4, (double)(TOP + 14 + ROW * i), "start", "",
                 s->name);
        for (int64_t j = 0; (chart->markers || s->points.count == 1) && j < s->points.count; j++)
            swr_put_format(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\" fill=\"%s\"/>\n",
                           pixel(x, s->points.items[j].x), pixel(y, s->points.items[j].y),
                           colours[i % COUNT_OF(colours)]);
    }
    for (int64_t i = 0; i < chart->bars.count; i++) {
        const swr_bar *bar = &chart->bars.items[i];
        char value[32];
        double middle = TOP + ROW * ((double)i + 1);
        snprintf(value, sizeof value, "%.3g", bar->value);
        swr_put_format(out, "<path d=\"M%.1f %.1fH%.1f", x->start, middle, pixel(x, bar->value));
        put_stroke(out, bar->series, true);
        put_text(out, x->start - 8, middle + 4, "end", "", bar->name);
        put_text(out, pixel(x, bar->value) + 5, middle + 4, "start", "", value);
    }
}

swr_status swr_chart_draw(const swr_chart *chart, swr_output *out, swr_error *error) {
    int64_t height = chart->bars.count ? ROW * (chart->bars.count + 1) : PLOT_HEIGHT, names = 6, legend = 0;
    axis x = {INFINITY, -INFINITY, 0, 0, PLOT_WIDTH, chart->log_x},
         y = {INFINITY, -INFINITY, 0, (double)(TOP + height), (double)-height, chart->log_y};
    for (const swr_series *s = chart->series.items; s && s < chart->series.items + chart->series.count; s++) {
        legend = MAX(legend, (int64_t)strlen(s->name));
        for (int64_t i = 0; i < s->points.count; i++) {
            include(&x, s->points.items[i].x);
            include(&y, s->points.items[i].y);
        }
    }
    for (int64_t i = 0; i < chart->bars.count; i++) {
        names = MAX(names, (int64_t)strlen(chart->bars.items[i].name));
        include(&x, 0);
        include(&x, 1.08 * chart->bars.items[i].value);
    }
    settle(&x);
    settle(&y);
    x.start = (double)(44 + LETTER * names);
    double width = x.start + PLOT_WIDTH + (double)(LEGEND_KEY + LETTER * legend + 16),
           all = (double)(TOP + MAX(height, ROW * chart->series.count) + BOTTOM);
    swr_put_format(out,
                   "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 "
                   "%.0f %.0f\" font-family=\"sans-serif\" font-size=\"12\">\n"
                   "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                   width, all, width, all);
    put_text(out, width / 2, 30, "middle", " font-size=\"16\" font-weight=\"bold\"", chart->title);
    put_text(out, x.start + PLOT_WIDTH / 2.0, y.start + 44, "middle", " font-size=\"13\"", chart->x_label);
    put_text(out, -(y.start + y.length / 2), 20, "middle", " font-size=\"13\" transform=\"rotate(-90)\"",
             chart->y_label);
    put_ticks(out, &x, &y);
    if (!chart->bars.count) put_ticks(out, &y, &x);
    swr_put_format(out,
                   "<rect x=\"%.1f\" y=\"%d\" width=\"%d\" height=\"%" PRId64
                   "\" fill=\"none\" stroke=\"#444\"/>\n",
                   x.start, TOP, PLOT_WIDTH, height);
    put_marks(chart, &x, &y, out);
    swr_put_text(out, "</svg>\n");
    return swr_output_commit(out, error);
}
