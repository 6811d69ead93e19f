// Power iteration over a ladder of tolerances, and the swarm over a ladder of sizes, against a tight
// solution.
#include "host/cli/picture.h"
#include "host/cli/report.h"

enum { FIRST_PARTICLES = 1000, EMULATED_PARTICLES = 10000, MOST_RUNGS = 32, MOST_REPEATS = 5 };
static const double tolerances[] = {3, 1, 0.3, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8}, tight = 1e-11;
// With this error, a quarter of all score is in the wrong place.
static const double useless = 0.5;
// A run that is shorter is repeated, and its best time kept.
static const double steady_seconds = 0.05;

static const swr_column columns[] = {{"method", "method"},
                                     {"backend", NULL},
                                     {"tolerance", "tolerance", "%g"},
                                     {"particles", "particles", "%.0f"},
                                     {"seconds", "seconds", "%.5f"},
                                     {"rate", "arcs or steps/s", "%.3g"},
                                     {"l1_error", "L1 error", "%.2e"},
                                     {"pearson", "Pearson", "%.5f"},
                                     {"kendall", "Kendall", "%.4f"},
                                     {"top_overlap", "top overlap", "%.2f"}};

typedef struct {
    int count;
    swr_point rungs[MOST_RUNGS]; // seconds and error
} ladder;

typedef struct {
    swr_session session;
    swr_swarm_options swarm;
    swr_ranking *truth;
    swr_report report;
    ladder power, particles;
} contest;

static void contest_free(contest *c) {
    swr_ranking_destroy(c->truth);
    swr_report_free(&c->report);
    swr_session_close(&c->session);
}

static swr_status climb(contest *c, ladder *l, swr_error *error) {
    const swr_session *session = &c->session;
    OWNED_RANKING *ranking = NULL;
    swr_similarity like = SWR_SIMILARITY_INIT;
    bool swarms = l == &c->particles;
    double seconds = INFINITY, spent = 0;
    // The first rung also warms up.
    for (int repeat = -(l->count == 0);
         repeat < (session->machine->emulated ? 1 : MOST_REPEATS) && spent < steady_seconds; repeat++) {
        swr_ranking_destroy(TAKE(ranking));
        swr_status status = swarms ? swr_swarm(session->solver, &c->swarm, &ranking, error)
                                   : swr_pagerank(session->solver, &session->pagerank, &ranking, error);
        if (!swr_has_result(status)) return status;
        seconds = fmin(seconds, swr_ranking_describe(ranking)->solve_seconds);
        spent += repeat < 0 ? 0 : seconds;
    }
    const swr_ranking_summary *result = swr_ranking_describe(ranking);
    double work = swarms ? (double)result->steps
                         : (double)result->sweeps * (double)swr_graph_describe(session->graph)->arcs;
    if (session->machine->emulated) seconds = NAN;
    TRY(swr_ranking_compare(ranking, c->truth, session->settings->top, &like, error));
    l->rungs[l->count++] = (swr_point){seconds, like.l1_distance};
    return swr_report_add(&c->report,
                          (swr_cell[]){TEXT(swr_method_name(result->method)),
                                       TEXT(swr_backend_name(session->machine->backend)),
                                       NUMBER(swarms ? NAN : session->pagerank.tolerance),
                                       NUMBER(swarms ? (double)result->particles : NAN), NUMBER(seconds),
                                       NUMBER(work / seconds), NUMBER(like.l1_distance), NUMBER(like.pearson),
                                       NUMBER(like.kendall), NUMBER(like.top_overlap)},
                          error);
}

static swr_status climb_both(contest *c, swr_error *error) {
    swr_session *session = &c->session;
    int64_t most = c->swarm.particles           ? c->swarm.particles
                   : session->machine->emulated ? EMULATED_PARTICLES
                                                : SWR_MOST_PARTICLES;
    session->pagerank.method = SWR_METHOD_POWER;
    for (int i = 0; i < COUNT_OF(tolerances); i++) {
        session->pagerank.tolerance = tolerances[i];
        TRY(climb(c, &c->power, error));
    }
    // Once it takes longer than the tightest power iteration, a larger swarm can only lose by more.
    double enough = swr_given(session->settings, "particles")
                        ? INFINITY
                        : fmax(c->power.rungs[c->power.count - 1].x / 2, steady_seconds);
    for (c->swarm.particles = MIN(FIRST_PARTICLES, most);;
         c->swarm.particles = MIN(10 * c->swarm.particles, most)) {
        TRY(climb(c, &c->particles, error));
        if (c->swarm.particles == most || c->particles.rungs[c->particles.count - 1].x > enough)
            return SWR_OK;
    }
}

// The least time in which a rung is at least this accurate.
static double time_to_reach(const ladder *l, double error) {
    double least = INFINITY;
    for (int i = 0; i < l->count; i++)
        if (l->rungs[i].y <= error) least = fmin(least, l->rungs[i].x);
    return least;
}

static void give_verdict(const contest *c, char *verdict, size_t size) {
    swr_point best = {0, INFINITY}, won = {0, INFINITY};
    for (const swr_point *rung = c->particles.rungs; rung < c->particles.rungs + c->particles.count; rung++) {
        if (rung->y < best.y) best = *rung;

        if (rung->y < fmin(won.y, useless) && rung->x < time_to_reach(&c->power, rung->y)) won = *rung;
    }
    if (c->session.machine->emulated)
        snprintf(verdict, size, "The device is emulated, so neither method can be called the faster.");
    else if (isfinite(won.y))
        snprintf(verdict, size,
                 "The swarm wins at an L1 error of about %.2g, where it is %.1f times as fast; %s.", won.y,
                 time_to_reach(&c->power, won.y) / won.x,
                 won.y > best.y ? "for anything more accurate, power iteration wins"
                                : "larger swarms were not tried, and only power iteration proves its error");
    else
        snprintf(verdict, size,
                 "Power iteration wins at every useful accuracy: it passes the swarm's best L1 error, %.2g, "
                 "%.1f times as fast.",
                 best.y, best.x / time_to_reach(&c->power, best.y));
}

static swr_status draw(const contest *c, swr_picture *picture, swr_error *error) {
    picture->chart =
        (swr_chart){c->session.machine->emulated ? "No times: the device is emulated" : "Error against time",
                    "seconds",
                    "L1 error",
                    true,
                    true,
                    true};
    for (const ladder *l = &c->power; l; l = l == &c->power ? &c->particles : NULL) {
        TRY(swr_chart_series(&picture->chart, l == &c->power ? "power iteration" : "particle swarm", error));
        for (int i = 0; i < l->count; i++)
            TRY(swr_chart_point(&picture->chart, l->rungs[i].x, l->rungs[i].y, error));
    }
    return swr_picture_finish(picture, error);
}

// Every result is measured against this one, so it comes from the CPU, and the others need no check of their
// own.
static swr_status find_truth(contest *c, swr_error *error) {
    OWNED_SOLVER *cpu = NULL;
    swr_pagerank_options options = c->session.pagerank;
    options.tolerance = tight;
    options.method = SWR_METHOD_ANDERSON;
    TRY(swr_solver_create(c->session.graph,
                          &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP,
                                                .threads = c->session.settings->solver.threads},
                          &cpu, error));
    swr_status status = swr_pagerank(cpu, &options, &c->truth, error);
    return swr_has_result(status) ? SWR_OK : status;
}

static swr_status run(swr_settings *settings, swr_error *error) {
    SCOPED_OUTLETS outlets = {0};
    SCOPED_PICTURE picture = {0};
    CLEANUP(contest_free) contest c = {.report = REPORT_OF(columns)};
    char verdict[256];
    TRY(swr_forbid(settings, "particles-per-node particle-file in-degree decay",
                   "does not apply here: both methods estimate one PageRank, and --particles ends the ladder",
                   error));
    if (!settings->verify) settings->solver.verify = SWR_NO;
    TRY(swr_outlets_open(settings, &outlets, error));
    TRY(swr_picture_open(settings, &picture, error));
    TRY(swr_session_open(&c.session, settings, error));
    TRY(swr_session_swarm(&c.session, &c.swarm, error));
    TRY(find_truth(&c, error));
    TRY(climb_both(&c, error));
    give_verdict(&c, verdict, sizeof verdict);
    swr_say_solver(settings, c.session.machine);
    swr_say(settings, "errors are against a solution whose own is at most %.1e",
            swr_ranking_describe(c.truth)->error_bound);
    EACH_OUTLET(&outlets, outlet) {
        if (outlet->style == SWR_AS_JSON)
            swr_json_result(&outlet->json, &c.session, swr_ranking_describe(c.truth), 0);
        swr_put_report(outlet, &c.report, "results");
        if (outlet->style == SWR_AS_JSON) swr_json_text(&outlet->json, "verdict", verdict);
        if (outlet->style <= SWR_AS_LINES) swr_put_format(&outlet->output, "\n%s\n", verdict);
    }
    TRY(swr_outlets_commit(&outlets, SWR_OK, error));
    return draw(&c, &picture, error);
}

const swr_command swr_compare_command = {"compare",
                                         "GRAPH...",
                                         "The swarm against power iteration: time and accuracy",
                                         "It runs both on one back end, for the global ranking or for "
                                         "--source, and ends by saying which wins at which accuracy.",
                                         "compare web.swr --plot compare.svg\ncompare web.swr --source 4037",
                                         SWR_SOLVES | SWR_MODELS | SWR_SWARM_GROUP | SWR_SEED_GROUP |
                                             SWR_TOP_GROUP | SWR_PLOT_GROUP,
                                         1,
                                         INT32_MAX,
                                         run};
