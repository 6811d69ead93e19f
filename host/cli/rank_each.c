// rank --each: many graphs, each to its own output. A thread loads the next while this one is solved.
#include "host/cli/session.h"

#include <limits.h>
#include <pthread.h>
#include <sys/stat.h>

typedef struct {
    swr_settings settings;
    swr_session session;
    swr_error error;
    char output[PATH_MAX];
    pthread_t thread;
    bool threaded;
} task;

// {} is the graph's file name, without its extension and that of its compression.
static void output_path(const char *pattern, const char *graph, char path[PATH_MAX]) {
    swr_span name = swr_span_of(graph), extension = swr_path_extension(graph);
    while (name.size > 1 && swr_span_ends(name, "/")) name.size--;
    if (extension.size && extension.data > graph + 1) name.size = (size_t)(extension.data - 1 - graph);
    while (swr_span_has(name, '/')) swr_span_cut(&name, '/');
    const char *place = strstr(pattern, "{}");
    snprintf(path, PATH_MAX, "%.*s%.*s%s", (int)(place - pattern), pattern, (int)name.size, name.data,
             place + 2);
}

static int by_output(const void *a, const void *b) {
    char left[PATH_MAX], right[PATH_MAX];
    output_path("{}", *(const char *const *)a, left);
    output_path("{}", *(const char *const *)b, right);
    return strcmp(left, right);
}

static swr_status check_outputs(const swr_settings *settings, swr_error *error) {
    const swr_words *graphs = &settings->arguments;
    SCOPED const char **sorted = NULL;
    char path[PATH_MAX];
    if (!settings->output || !strstr(settings->output, "{}"))
        return REFUSE("--each needs -o with {} for each graph's name, as in -o 'ranks/{}.tsv'");
    NEW(sorted, graphs->count);
    memcpy((void *)sorted, (const void *)graphs->items, (size_t)graphs->count * sizeof *sorted);
    qsort((void *)sorted, (size_t)graphs->count, sizeof *sorted, by_output);
    for (int64_t i = 0; i < graphs->count; i++) {
        output_path(settings->output, sorted[i], path);
        if (i && by_output(&sorted[i - 1], &sorted[i]) == 0)
            return REFUSE("%s and %s would both be written to %s; rename one", sorted[i - 1], sorted[i],
                          path);
        TRY(swr_protect_inputs(settings, path, error));
    }
    return SWR_OK;
}

static void *load(void *context) {
    task *t = context;
    t->error.status = swr_session_load(&t->session, &t->settings, &t->error);
    return NULL;
}

static void start(task *t, const swr_settings *settings, int64_t index) {
    t->settings = *settings;
    t->settings.arguments = (swr_words){settings->arguments.items + index, 1};
    t->settings.graph.progress = NULL;
    t->settings.output = t->output;
    output_path(settings->output, settings->arguments.items[index], t->output);
    t->threaded = pthread_create(&t->thread, NULL, load, t) == 0;
    if (!t->threaded) load(t);
}

// A failure shows when the file is opened.
static void make_folders(char *path) {
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        mkdir(path, 0777);
    }
}

static swr_status finish(task *t, swr_error *error) {
    SCOPED_DESTINATIONS destinations = {0};
    TRY(t->error.status);
    swr_say(&t->settings, "%s -> %s", t->settings.arguments.items[0], t->output);
    make_folders(t->output);
    swr_status status = swr_destinations_open(&t->settings, &destinations, error);
    if (status == SWR_OK) status = swr_rank_loaded(&t->session, &destinations, error);
    if (status != SWR_OK) swr_error_prefix(error, "%s: ", t->settings.arguments.items[0]);
    return status;
}

swr_status swr_rank_each(const swr_settings *settings, swr_error *error) {
    task tasks[2];
    int64_t count = settings->arguments.count, failures = 0;
    swr_status worst = SWR_OK;
    TRY(check_outputs(settings, error));
    start(tasks, settings, 0);
    for (int64_t i = 0; i < count; i++) {
        task *t = &tasks[i % 2];
        if (t->threaded) pthread_join(t->thread, NULL);
        if (i + 1 < count) start(&tasks[(i + 1) % 2], settings, i + 1);
        swr_status status = finish(t, &t->error);
        swr_session_close(&t->session);
        if (status == SWR_OK) continue;
        swr_clear_progress();
        fprintf(stderr, "swarmrank: %s\n", swr_with_flags(t->error.message).text);
        failures++;
        worst = MAX(worst, status);
    }
    return failures ? FAIL(worst, "%" PRId64 " of %" PRId64 " graphs failed or missed the tolerance",
                           failures, count)
                    : SWR_OK;
}
