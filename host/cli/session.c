#include "host/cli/session.h"

#include "host/cli/options.h"
#include "support/machine.h"

#include <unistd.h>

enum { TELEPORT_FILE, DANGLING_FILE, START_FILE };

void swr_session_close(swr_session *session) {
    for (int i = 0; i < COUNT_OF(session->files); i++) swr_distribution_destroy(session->files[i]);
    free(session->sources.items);
    free(session->groups);
    swr_solver_destroy(session->solver);
    swr_graph_destroy(session->graph);
    *session = (swr_session){0};
}

swr_status swr_read_arguments(const swr_settings *settings, swr_graph **graph, swr_error *error) {
    return swr_graph_read_parts(settings->arguments.items, settings->arguments.count, &settings->graph, graph,
                                error);
}

// A failure shows again when the solver is made.
static void *start_card(void *context) {
    const swr_solver_options *options = context;
    swr_device_start(options->backend, options->device, NULL);
    return NULL;
}

// Only a card that is sure to be used, since a start cannot be called off.
static bool expects_card(const swr_settings *settings) {
    // The processes of a cluster choose their cards later.
    if (settings->engine.agree || !(settings->command->groups & SWR_MACHINE_GROUP)) return false;
    return swr_is_gpu(settings->solver.backend);
}

swr_status swr_session_load(swr_session *session, const swr_settings *settings, swr_error *error) {
    *session = (swr_session){.settings = settings, .pagerank = settings->pagerank};
    double start = swr_seconds();
    CLEANUP(swr_aside_await) swr_aside aside = {0};
    if (expects_card(settings)) swr_aside_start(&aside, start_card, (void *)&settings->solver);
    TRY(settings->engine.read(settings, &session->graph, error));
    session->shown = session->graph;
    session->load_seconds = swr_seconds() - start;
    return SWR_OK;
}

void swr_session_introduce(const swr_session *session) {
    const swr_graph_summary *graph = swr_graph_describe(session->graph);
    swr_say(session->settings, "graph: %s, %s, %s; %s nodes, %s arcs, %s dangling", graph->format,
            graph->undirected ? "undirected" : "directed", graph->weighted ? "weighted" : "unweighted",
            swr_format_count(graph->nodes).text, swr_format_count(graph->arcs).text,
            swr_format_count(graph->dangling).text);
    if (*graph->first_arc) swr_say(session->settings, "first arc: %s", graph->first_arc);
    for (swr_span rest = swr_span_of(graph->notes); rest.size;) {
        swr_span note = swr_span_cut(&rest, '\n');
        swr_say(session->settings, "note: %.*s", (int)note.size, note.data);
    }
}

void swr_say_unknown(const swr_settings *settings, const char *where, int64_t count) {
    if (count)
        swr_say(settings, "note: %s names %s nodes that the graph lacks; they are passed over", where,
                swr_format_count(count).text);
}

static swr_status read_choice(swr_session *session, const char *option, const char *given, const char *words,
                              const swr_distribution_kind *kinds, int file, swr_distribution *distribution,
                              swr_error *error) {
    int index = given ? swr_choice_index(words, swr_span_of(given)) : 0;
    *distribution = (swr_distribution){index < 0 ? SWR_DISTRIBUTION_VALUES : kinds[index]};
    if (index >= 0) return SWR_OK;
    if (strcmp(given, "-") != 0 && access(given, F_OK) != 0)
        return REFUSE("%s takes %s or a file, and there is no file \"%.200s\"", option, words, given);
    swr_distribution_destroy(TAKE(session->files[file]));
    int64_t unknown = 0;
    TRY(swr_distribution_read(session->shown, given, &session->files[file],
                              session->settings->skips_missing ? &unknown : NULL, error));
    swr_say_unknown(session->settings, given, unknown);
    *distribution = *session->files[file];
    return SWR_OK;
}

swr_status swr_session_teleport(swr_session *session, const char *where, swr_error *error) {
    static const swr_distribution_kind kinds[] = {SWR_DISTRIBUTION_UNIFORM, SWR_DISTRIBUTION_IN_DEGREE,
                                                  SWR_DISTRIBUTION_OUT_DEGREE};
    return read_choice(session, "--teleport", where, "uniform|in-degree|out-degree", kinds, TELEPORT_FILE,
                       &session->pagerank.teleport, error);
}

static swr_status find_sources(swr_session *session, swr_error *error) {
    const swr_words *names = &session->settings->sources;
    TRY(swr_forbid(session->settings, "teleport", "and --source both say where to teleport; give one",
                   error));
    int64_t unknown = 0;
    for (int64_t i = 0; i < names->count; i++) {
        int32_t node;
        swr_status status = swr_graph_find_node(session->shown, names->items[i], &node, error);
        if (status == SWR_ERROR_INPUT && session->settings->skips_missing && ++unknown < names->count)
            continue;
        if (status != SWR_OK) swr_error_prefix(error, "--source: ");
        TRY(status);
        bool repeated = false;
        for (int64_t j = 0; j < session->sources.count; j++) repeated |= session->sources.items[j] == node;
        if (!repeated) PUSH(session->sources, node);
    }
    swr_say_unknown(session->settings, "--source", unknown);
    session->pagerank.teleport =
        (swr_distribution){SWR_DISTRIBUTION_VALUES, session->sources.count, session->sources.items};
    return SWR_OK;
}

swr_status swr_session_model(swr_session *session, swr_error *error) {
    static const swr_distribution_kind rules[] = {SWR_DISTRIBUTION_DEFAULT, SWR_DISTRIBUTION_UNIFORM,
                                                  SWR_DISTRIBUTION_SELF};
    const swr_settings *settings = session->settings;
    TRY(settings->sources.count ? find_sources(session, error)
                                : swr_session_teleport(session, settings->teleport, error));
    TRY(read_choice(session, "--dangling", settings->dangling, "teleport|uniform|self", rules, DANGLING_FILE,
                    &session->pagerank.dangling, error));
    if (!settings->start) return SWR_OK;
    int64_t unknown;
    TRY(swr_distribution_read(session->shown, settings->start, &session->files[START_FILE], &unknown, error));
    session->pagerank.start = *session->files[START_FILE];
    swr_say_unknown(settings, settings->start, unknown);
    return SWR_OK;
}

swr_status swr_session_prepare(swr_session *session, int64_t solves, swr_error *error) {
    swr_solver_options options = session->settings->solver;
    options.solves = solves;
    TRY(session->settings->engine.create(session->graph, &options, &session->solver, error));
    session->machine = swr_solver_describe(session->solver);
    return SWR_OK;
}

void swr_session_dismiss_solver(swr_session *session) {
    swr_solver_summary *kept = &session->last_machine;
    *kept = *session->machine;
    snprintf(session->device, sizeof session->device, "%s", kept->device);
    snprintf(session->fallback, sizeof session->fallback, "%s", kept->fallback);
    kept->device = session->device;
    kept->fallback = session->fallback;
    session->machine = kept;
    swr_solver_destroy(TAKE(session->solver));
}

swr_status swr_session_swarm(swr_session *session, swr_swarm_options *swarm, swr_error *error) {
    const swr_settings *settings = session->settings;
    double damping = session->pagerank.damping;
    *swarm = settings->swarm;
    swarm->teleport = session->pagerank.teleport;
    swarm->dangling = session->pagerank.dangling;
    if (!(damping >= 0 && damping < 1))
        return REFUSE("the damping is %g, and must be at least 0 and less than 1", damping);
    if (swr_given(settings, "damping") && !swr_given(settings, "decay")) swarm->decay = 1 - damping;
    if (swr_given(settings, "damping") && fabs(swarm->decay + damping - 1) > 1e-12)
        return REFUSE("--decay is 1 less --damping, and the two that are given disagree; give one");
    if (!settings->particle_file) return SWR_OK;
    swr_particle_group defaults = {0, 1, 1, swarm->decay, swarm->return_probability};
    TRY(swr_particle_groups_read(session->shown, settings->particle_file, &defaults, &session->groups,
                                 &swarm->group_count, error));
    swarm->groups = session->groups;
    return SWR_OK;
}

swr_status swr_session_open(swr_session *session, const swr_settings *settings, swr_error *error) {
    TRY(swr_session_load(session, settings, error));
    swr_session_introduce(session);
    TRY(swr_session_model(session, error));
    return swr_session_prepare(session, 1, error);
}

void swr_say_solver(const swr_settings *settings, const swr_solver_summary *solver) {
    char threads[32] = "";
    if (!swr_is_gpu(solver->backend))
        snprintf(threads, sizeof threads, ", %d thread%s", solver->threads, solver->threads == 1 ? "" : "s");
    swr_say(settings, "back end: %s on %s%s, %s layout%s%s", swr_backend_name(solver->backend),
            solver->device, threads, swr_layout_name(solver->layout), *solver->fallback ? "; no GPU: " : "",
            solver->fallback);
}

static bool has_particles(const swr_ranking_summary *result) {
    return result->method == SWR_METHOD_SWARM || result->method == SWR_METHOD_HYBRID;
}

void swr_say_result(const swr_session *session, const swr_ranking_summary *result, int32_t certified) {
    const swr_solver_summary *solver = session->machine;
    char bound[96] = "";
    // Rounded up, so that what is printed is still a bound.
    if (!isnan(result->error_bound))
        snprintf(bound, sizeof bound, "; L1 error at most %.2e%s; %d leading place%s proven",
                 result->error_bound * 1.005, result->verified ? ", verified" : "", certified,
                 certified == 1 ? "" : "s");
    swr_say_solver(session->settings, solver);
    swr_say(session->settings, "method: %s", *result->plan ? result->plan : swr_method_name(result->method));
    if (result->method == SWR_METHOD_HITS)
        snprintf(bound, sizeof bound, "; the last change was %.2e", result->last_change);
    if (has_particles(result))
        swr_say(session->settings, "result: %s particles, %s steps; L1 error by chance about %.2g%s",
                swr_format_count(result->particles).text, swr_format_count(result->steps).text,
                result->error_estimate, bound);
    else
        swr_say(session->settings, "result: %" PRId64 " sweep%s%s", result->sweeps,
                result->sweeps == 1 ? "" : "s", bound);
    swr_say(session->settings, "seconds: load %.3f, prepare %.3f, solve %.3f%s", session->load_seconds,
            solver->prepare_seconds, result->solve_seconds,
            solver->emulated ? " (emulated: these say nothing about a card)" : "");
}

void swr_json_graph(swr_json *json, const swr_graph *graph) {
    const swr_graph_summary *summary = swr_graph_describe(graph);
    swr_json_open(json, "graph", '{');
    swr_json_integer(json, "nodes", summary->nodes);
    swr_json_integer(json, "arcs", summary->arcs);
    swr_json_integer(json, "dangling", summary->dangling);
    swr_json_close(json, '}');
}

void swr_json_result(swr_json *json, const swr_session *session, const swr_ranking_summary *result,
                     int32_t certified) {
    const swr_solver_summary *solver = session->machine;
    if (json->depth == 0) swr_json_open(json, NULL, '{');
    swr_json_graph(json, session->shown);
    swr_json_text(json, "backend", swr_backend_name(solver->backend));
    swr_json_text(json, "device", solver->device);
    swr_json_text(json, "layout", swr_layout_name(solver->layout));
    swr_json_text(json, "method", swr_method_name(result->method));
    swr_json_text(json, "precision", swr_precision_name(result->precision));
    if (*result->plan) swr_json_text(json, "plan", result->plan);
    swr_json_integer(json, "sweeps", result->sweeps);
    swr_json_flag(json, "converged", result->converged);
    swr_json_flag(json, "verified", result->verified);
    swr_json_number(json, "error_bound", result->error_bound);
    swr_json_integer(json, "certified_top", certified);
    if (has_particles(result)) {
        swr_json_integer(json, "particles", result->particles);
        swr_json_integer(json, "steps", result->steps);
        swr_json_number(json, "error_estimate", result->error_estimate);
    }
    if (result->rounds) swr_json_integer(json, "rounds", result->rounds);
    if (result->method == SWR_METHOD_HITS) swr_json_number(json, "last_change", result->last_change);
    swr_json_open(json, "seconds", '{');
    swr_json_number(json, "load", session->load_seconds);
    swr_json_number(json, "prepare", solver->prepare_seconds);
    swr_json_number(json, "solve", result->solve_seconds);
    swr_json_close(json, '}');
}

void swr_add_result(swr_ranking_summary *total, const swr_ranking_summary *one) {
    swr_ranking_summary before = *total;
    *total = *one;
    if (before.nodes == 0) return;
    // Where some were swept, that is what took the time.
    if (one->method == SWR_METHOD_PUSH) *total = before;
    total->particles = before.particles + one->particles;
    total->steps = before.steps + one->steps;
    total->verified = before.verified && one->verified;
    total->error_estimate = fmax(before.error_estimate, one->error_estimate);
    total->converged = before.converged && one->converged;
    total->sweeps = before.sweeps + one->sweeps;
    total->solve_seconds = before.solve_seconds + one->solve_seconds;
    total->error_bound = fmax(one->error_bound, before.error_bound);
}

swr_status swr_put_ranking(const swr_session *session, swr_destinations *destinations,
                           const swr_ranking *ranking, const swr_ranking_summary *result, swr_error *error) {
    SCOPED_LISTING listing = {0};
    TRY(swr_listing_make(session->settings, destinations, session->shown, ranking, &listing, error));
    swr_say_result(session, result,
                   MIN(listing.certified, session->settings->all ? INT32_MAX : session->settings->top));
    EACH_DESTINATION(destinations, destination) {
        if (destination->written) continue;
        if (destination->style == SWR_AS_JSON)
            swr_json_result(&destination->json, session, result, MIN(listing.certified, destination->top));
        swr_put_listing_header(destination, session->shown, NULL);
        swr_put_listing(session->settings, destination, &listing, "ranks", NULL);
    }
    return SWR_OK;
}
