#include "host/cli/machine.h"
#include "host/cli/report.h"
#include "support/machine.h"

typedef struct {
    swr_backend backend;
    int passed, failed;
    swr_report *failures;
} tally;

static void count(const char *check, const char *failure, void *context) {
    tally *t = context;
    t->passed += !failure;
    t->failed += failure != NULL;
    // Without memory to list it, a failure is still counted.
    if (failure)
        swr_report_add(t->failures,
                       (swr_cell[]){TEXT(swr_backend_name(t->backend)), TEXT(check), TEXT(failure)}, NULL);
}

static swr_status run(swr_settings *settings, swr_error *error) {
    static const swr_column columns[] = {{"backend", "back end"},
                                         {"passed", "passed", "%.0f"},
                                         {"failed", "failed", "%.0f"},
                                         {"seconds", "seconds", "%.1f"},
                                         {"result", "result"}};
    static const swr_column failure_columns[] = {
        {"backend", "back end"}, {"check", "failed check"}, {"cause", "cause"}};
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_REPORT report = REPORT_OF(columns), failures = REPORT_OF(failure_columns);
    swr_machine machine = swr_describe_machine(settings->solver.device);
    swr_backend wanted = settings->solver.backend;
    swr_error worst = {0};
    TRY(swr_destinations_open(settings, &destinations, error));
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++) {
        if (wanted == SWR_BACKEND_AUTO ? backend == SWR_BACKEND_REFERENCE : backend != wanted) continue;
        tally t = {backend, .failures = &failures};
        swr_error outcome = {SWR_OK, "ok"};
        double start = swr_seconds();
        bool gpu = swr_is_gpu(backend), absent = swr_selftest(backend, gpu ? settings->solver.device : 0,
                                                              count, &t, &outcome) == SWR_ERROR_DEVICE;
        // Having no card is no failure, unless one was asked for.
        if (absent && wanted == SWR_BACKEND_AUTO && !swr_given(settings, "device"))
            swr_error_prefix(&outcome, "skipped: ");
        else if (outcome.status != SWR_OK)
            worst = outcome;
        TRY(swr_report_add(&report,
                           (swr_cell[]){TEXT(swr_backend_name(backend)), NUMBER(t.passed), NUMBER(t.failed),
                                        NUMBER(gpu && machine.card.emulated ? NAN : swr_seconds() - start),
                                        TEXT(outcome.message)},
                           error));
    }
    EACH_DESTINATION(&destinations, destination) {
        bool json = destination->style == SWR_AS_JSON;
        if (json) swr_json_open(&destination->json, NULL, '{');
        if (json)
            swr_json_machine(&destination->json, &machine);
        else
            swr_put_machine(&destination->output, &machine);
        swr_put_report(destination, &report, "results");
        if (json || failures.cells.count) swr_put_report(destination, &failures, "failures");
    }
    TRY(swr_destinations_commit(&destinations, SWR_OK, error));
    return swr_error_forward(&worst, error);
}

const swr_command swr_selftest_command = {
    "selftest",
    "",
    "Check every kernel against the reference",
    "The report names the card, the driver and the build, and is fit for a bug ticket.",
    "selftest\nselftest --backend cuda --device 1",
    SWR_BACKEND_GROUP | SWR_DEVICE_GROUP | SWR_JSON_GROUP,
    0,
    0,
    run};
