// Draws a bar chart with the command's own plotting layer: chart OUT.svg TITLE X_LABEL Y_LABEL, with lines of
// `series<TAB>name<TAB>value` on standard input.
#include "host/cli/chart.h"

static swr_status draw(char **arguments, swr_error *error) {
    SCOPED_CHART chart = {arguments[1], arguments[2], arguments[3]};
    CLEANUP(swr_output_close) swr_output output = {0};
    for (char series[96], name[160], value[32];
         scanf(" %95[^\t]\t%159[^\t]\t%31s", series, name, value) == 3;)
        TRY(swr_chart_bar(&chart, series, name, strtod(value, NULL), error));
    TRY(swr_output_open(&output, arguments[0], error));
    return swr_chart_draw(&chart, &output, error);
}

int main(int argc, char **argv) {
    swr_error error = {SWR_ERROR_INPUT, "usage: chart OUT.svg TITLE X_LABEL Y_LABEL"};
    if (argc == 5 && draw(argv + 1, &error) == SWR_OK) return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
