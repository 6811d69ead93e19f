// Each method over a ladder of tolerances or of sizes, against a tight solution. The push and the hybrid take
// part where there are sources.
#include "host/cli/picture.h"
#include "host/cli/report.h"

enum {
    FIRST_PARTICLES = 1000,
    EMULATED_PARTICLES = 10000,
    MOST_RUNGS = 32,
    MOST_REPEATS = 5,
    LOCAL_TOP = 100
};
static const double tolerances[] = {3, 1, 0.3, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8}, tight = 1e-11;
// With this error, a quarter of all score is in the wrong place; with this overlap, the best have been found.
static const double useless = 0.5, found = 0.9;
// A run that is shorter is repeated, and its best time kept.
static const double steady_seconds = 0.05;

enum { POWER, SWARM, PUSH, HYBRID, CONTESTANTS };
static const swr_method methods[] = {SWR_METHOD_POWER, SWR_METHOD_SWARM, SWR_METHOD_PUSH, SWR_METHOD_HYBRID};
static const char *const titles[] = {"power iteration", "particle swarm", "push", "hybrid"};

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
    double seconds, error, overlap;
} rung;

typedef struct {
    int count;
    rung rungs[MOST_RUNGS];
} ladder;

typedef struct {
    swr_session session;
    swr_swarm_options swarm;
    swr_ranking *truth;
    swr_report report;
    int contestants, top;
    ladder ladders[CONTESTANTS];
} contest;

static void contest_free(contest *c) {
    swr_ranking_destroy(c->truth);
    swr_report_free(&c->report);
    swr_session_close(&c->session);
}

static swr_status climb(contest *c, int who, swr_error *error) {
    swr_session *session = &c->session;
    OWNED_RANKING *ranking = NULL;
    swr_similarity like = SWR_SIMILARITY_INIT;
    ladder *l = &c->ladders[who];
    bool swarms = who == SWARM || who == HYBRID;
    session->pagerank.method = methods[who];
    session->pagerank.particles = c->swarm.particles;
    double seconds = INFINITY, spent = 0;
    // The first rung also warms up.
    for (int repeat = -(l->count == 0);
         repeat < (session->machine->emulated ? 1 : MOST_REPEATS) && spent < steady_seconds; repeat++) {
        swr_ranking_destroy(TAKE(ranking));
        swr_status status = who == SWARM ? swr_swarm(session->solver, &c->swarm, &ranking, error)
                                         : swr_pagerank(session->solver, &session->pagerank, &ranking, error);
        if (!swr_has_result(status)) return status;
        seconds = fmin(seconds, swr_ranking_describe(ranking)->solve_seconds);
        spent += repeat < 0 ? 0 : seconds;
    }
    const swr_ranking_summary *result = swr_ranking_describe(ranking);
    double work = swarms        ? (double)result->steps
                  : who == PUSH ? NAN
                                : (double)result->sweeps * (double)swr_graph_describe(session->graph)->arcs;
    if (session->machine->emulated) seconds = NAN;
    TRY(swr_ranking_compare(ranking, c->truth, c->top, &like, error));
    l->rungs[l->count++] = (rung){seconds, like.l1_distance, like.top_overlap};
    return swr_report_add(&c->report,
                          (swr_cell[]){TEXT(swr_method_name(result->method)),
                                       TEXT(swr_backend_name(session->machine->backend)),
                                       NUMBER(swarms ? NAN : session->pagerank.tolerance),
                                       NUMBER(swarms ? (double)c->swarm.particles : NAN), NUMBER(seconds),
                                       NUMBER(work / seconds), NUMBER(like.l1_distance), NUMBER(like.pearson),
                                       NUMBER(like.kendall), NUMBER(like.top_overlap)},
                          error);
}

static const rung *top_rung(const contest *c, int who) {
    return &c->ladders[who].rungs[c->ladders[who].count - 1];
}

static swr_status climb_all(contest *c, swr_error *error) {
    swr_session *session = &c->session;
    int64_t most = c->swarm.particles           ? c->swarm.particles
                   : session->machine->emulated ? EMULATED_PARTICLES
                                                : SWR_MOST_PARTICLES;
    for (int who = 0; who < c->contestants; who++) {
        for (int i = 0; (who == POWER || who == PUSH) && i < COUNT_OF(tolerances); i++) {
            session->pagerank.tolerance = tolerances[i];
            TRY(climb(c, who, error));
        }
        if (who == POWER || who == PUSH) continue;
        // Once it takes longer than the tightest power iteration, a larger swarm can only lose by more.
        double enough = swr_given(session->settings, "particles")
                            ? INFINITY
                            : fmax(top_rung(c, POWER)->seconds / 2, steady_seconds);
        for (c->swarm.particles = MIN(FIRST_PARTICLES, most);;
             c->swarm.particles = MIN(10 * c->swarm.particles, most)) {
            TRY(climb(c, who, error));
            if (c->swarm.particles == most || top_rung(c, who)->seconds > enough ||
                top_rung(c, who)->error < 1e-9)
                break;
        }
    }
    return SWR_OK;
}

// The least time in which a rung is at least this good.
static double time_to_reach(const ladder *l, double error, double overlap) {
    double least = INFINITY;
    for (const rung *r = l->rungs; r < l->rungs + l->count; r++)
        if (r->error <= error && r->overlap >= overlap) least = fmin(least, r->seconds);
    return least;
}

static void judge_swarm(const contest *c, char *verdict, size_t size) {
    const ladder *power = &c->ladders[POWER], *swarm = &c->ladders[SWARM];
    rung best = {0, INFINITY}, won = {0, INFINITY};
    for (const rung *r = swarm->rungs; r < swarm->rungs + swarm->count; r++) {
        if (r->error < best.error) best = *r;
        if (r->error < fmin(won.error, useless) && r->seconds < time_to_reach(power, r->error, 0)) won = *r;
    }
    if (isfinite(won.error))
        snprintf(verdict, size,
                 "The swarm wins at an L1 error of about %.2g, where it is %.1f times as fast; %s.",
                 won.error, time_to_reach(power, won.error, 0) / won.seconds,
                 won.error > best.error
                     ? "for anything more accurate, power iteration wins"
                     : "larger swarms were not tried, and only power iteration proves its error");
    else
        snprintf(verdict, size,
                 "Power iteration wins at every useful accuracy: it passes the swarm's best L1 error, %.2g, "
                 "%.1f times as fast.",
                 best.error, best.seconds / time_to_reach(power, best.error, 0));
}

static void judge_all(const contest *c, char *verdict, size_t size) {
    double times[CONTESTANTS], power = top_rung(c, POWER)->seconds, push = top_rung(c, PUSH)->seconds;
    int first = POWER, second = SWARM;
    for (int who = 0; who < CONTESTANTS; who++) {
        times[who] = time_to_reach(&c->ladders[who], INFINITY, found);
        if (times[who] < times[first]) first = who;
    }
    if (first == second) second = POWER;
    for (int who = 0; who < CONTESTANTS; who++)
        if (who != first && times[who] < times[second]) second = who;
    snprintf(verdict, size,
             "For %.0f%% of the best %d, %s wins: %.3g ms, against %.3g for %s. For a proven 1e-8, %s wins, "
             "and is "
             "%.1f times as fast as %s.",
             100 * found, c->top, titles[first], 1e3 * times[first], 1e3 * times[second], titles[second],
             titles[push < power ? PUSH : POWER], fmax(power / push, push / power),
             titles[push < power ? POWER : PUSH]);
}

static swr_status draw(const contest *c, swr_picture *picture, swr_error *error) {
    bool local = c->contestants > PUSH;
    picture->chart = (swr_chart){c->session.machine->emulated ? "No times: the device is emulated"
                                 : local                      ? "Overlap with the true best against time"
                                                              : "Error against time",
                                 "seconds",
                                 local ? "overlap" : "L1 error",
                                 true,
                                 !local,
                                 true};
    for (int who = 0; who < c->contestants; who++) {
        const ladder *l = &c->ladders[who];
        TRY(swr_chart_series(&picture->chart, titles[who], error));
        for (const rung *r = l->rungs; r < l->rungs + l->count; r++)
            TRY(swr_chart_point(&picture->chart, r->seconds, local ? r->overlap : r->error, error));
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
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_PICTURE picture = {0};
    CLEANUP(contest_free) contest c = {.report = REPORT_OF(columns)};
    char verdict[256] = "The device is emulated, so neither method can be called the faster.";
    if (!settings->verify) settings->solver.verify = SWR_NO;
    TRY(swr_destinations_open(settings, &destinations, error));
    TRY(swr_picture_open(settings, &picture, error));
    TRY(swr_session_open(&c.session, settings, error));
    TRY(swr_session_swarm(&c.session, &c.swarm, error));
    TRY(find_truth(&c, error));
    bool local = settings->sources.count && c.session.pagerank.damping <= 0.9999;
    c.contestants = local ? CONTESTANTS : PUSH;
    c.top = local && !swr_given(settings, "top") ? LOCAL_TOP : settings->top;
    TRY(climb_all(&c, error));
    if (!c.session.machine->emulated) (local ? judge_all : judge_swarm)(&c, verdict, sizeof verdict);
    swr_say_solver(settings, c.session.machine);
    swr_say(settings, "errors are against a solution whose own is at most %.1e",
            swr_ranking_describe(c.truth)->error_bound);
    EACH_DESTINATION(&destinations, destination) {
        if (destination->style == SWR_AS_JSON)
            swr_json_result(&destination->json, &c.session, swr_ranking_describe(c.truth), 0);
        swr_put_report(destination, &c.report, "results");
        if (destination->style == SWR_AS_JSON) swr_json_text(&destination->json, "verdict", verdict);
        if (swr_is_for_people(destination->style)) swr_put_format(&destination->output, "\n%s\n", verdict);
    }
    TRY(swr_destinations_commit(&destinations, SWR_OK, error));
    return draw(&c, &picture, error);
}

const swr_command swr_compare_command = {
    "compare",
    "GRAPH...",
    "The methods side by side: time and accuracy",
    "It runs the swarm and power iteration on one back end, and with --source the push and the hybrid too. "
    "It ends by saying which wins at which accuracy.",
    "compare web.swr --plot compare.svg\ncompare web.swr --source 4037",
    SWR_SOLVES | SWR_MODELS | SWR_SWARM_GROUP | SWR_SEED_GROUP | SWR_TOP_GROUP | SWR_PLOT_GROUP,
    1,
    INT32_MAX,
    run};
