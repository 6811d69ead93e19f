// What goes to standard error: the summary, and the progress bar.
#include "host/cli/cli.h"
#include "support/machine.h"

#include <stdarg.h>

enum { BAR_WIDTH = 24 };

static struct {
    const char *phase;
    double start, drawn, fraction;
    bool visible;
} bar;

void swr_clear_progress(void) {
    if (bar.visible) fputs("\r\033[K", stderr);
    bar.visible = false;
    bar.phase = NULL;
}

void swr_say(const swr_settings *settings, const char *format, ...) {
    if (settings->quiet) return;
    char raw[1200], line[2 * sizeof raw];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    swr_escape_terminal(swr_with_flags(raw).text, line, sizeof line);
    swr_clear_progress();
    fprintf(stderr, "%s\n", line);
}

bool swr_show_progress(const swr_progress *progress, void *user_data) {
    (void)user_data;
    double now = swr_seconds();
    if (!bar.phase || strcmp(bar.phase, progress->phase) != 0) {
        bar.phase = progress->phase;
        bar.start = now;
        bar.fraction = 0;
    }
    if (now - bar.start < 1 || now - bar.drawn < 0.1) return true;
    bar.drawn = now;
    bar.visible = true;
    bar.fraction = fmax(bar.fraction, progress->fraction);
    fprintf(stderr, "\r\033[K%s ", progress->phase);
    if (bar.fraction > 0)
        fprintf(stderr, "[%-*.*s] %3.0f%%, about %.0f s left", BAR_WIDTH, (int)(bar.fraction * BAR_WIDTH),
                "########################", 100 * bar.fraction,
                ceil((now - bar.start) * (1 - bar.fraction) / bar.fraction));
    else
        fprintf(stderr, "for %.0f s", now - bar.start);
    if (progress->sweeps) fprintf(stderr, ", error %.0e", progress->error_bound);
    return true;
}
