// The steps that the ranking commands have in common: load, prepare, read the model, sum up.
#pragma once
#include "host/cli/destination.h"

typedef struct {
    const swr_settings *settings;
    swr_graph *graph;
    swr_solver *solver;
    const swr_graph *shown; // what names and counts come from: the graph, unless it has been changed
    const swr_solver_summary *machine;
    // What `machine` points to once the solver has gone.
    swr_solver_summary last_machine;
    char device[256], fallback[sizeof(swr_error)];
    double load_seconds;
    swr_pagerank_options pagerank; // with its vectors in place
    swr_distribution *files[3];
    LIST(int32_t) sources;
    swr_particle_group *groups;
} swr_session;

void swr_session_close(swr_session *session);
#define SCOPED_SESSION CLEANUP(swr_session_close) swr_session

// Reads the command's arguments as one graph.
swr_status swr_read_arguments(const swr_settings *settings, swr_graph **graph, swr_error *error);
swr_status swr_session_load(swr_session *session, const swr_settings *settings, swr_error *error);
// Says what was understood of the graph.
void swr_session_introduce(const swr_session *session);
// Resolves --teleport, --source, --dangling and --start against the graph.
swr_status swr_session_model(swr_session *session, swr_error *error);
swr_status swr_session_teleport(swr_session *session, const char *where, swr_error *error);
// The swarm's options, once the model is resolved.
swr_status swr_session_swarm(swr_session *session, swr_swarm_options *swarm, swr_error *error);
swr_status swr_session_prepare(swr_session *session, int64_t solves, swr_error *error);
// Frees the solver, to make room for sorting and writing.
void swr_session_dismiss_solver(swr_session *session);
// All of the above but that.
swr_status swr_session_open(swr_session *session, const swr_settings *settings, swr_error *error);

static inline void swr_release_ranking(swr_ranking **ranking) { swr_ranking_destroy(*ranking); }
#define OWNED_RANKING CLEANUP(swr_release_ranking) swr_ranking
static inline void swr_release_solver(swr_solver **solver) { swr_solver_destroy(*solver); }
#define OWNED_SOLVER CLEANUP(swr_release_solver) swr_solver

// A solve with the session's options, which resumes from the checkpoint and keeps it up to date.
swr_status swr_solve_with_checkpoints(swr_session *session, swr_ranking **ranking, swr_error *error);
swr_status swr_rank_batch(swr_session *session, swr_destinations *destinations, swr_error *error);
// Ranks a graph that is loaded.
swr_status swr_rank_loaded(swr_session *session, swr_destinations *destinations, swr_error *error);
swr_status swr_rank_each(const swr_settings *settings, swr_error *error);
// The summary, and in each destination the result's fields and its nodes; JSON is left open.
swr_status swr_put_ranking(const swr_session *session, swr_destinations *destinations,
                           const swr_ranking *ranking, const swr_ranking_summary *result, swr_error *error);

void swr_say_unknown(const swr_settings *settings, const char *where, int64_t count);
void swr_say_solver(const swr_settings *settings, const swr_solver_summary *solver);
void swr_say_result(const swr_session *session, const swr_ranking_summary *result, int32_t certified);
void swr_json_graph(swr_json *json, const swr_graph *graph);
// Opens the outer object, with the fields that every ranking command has.
void swr_json_result(swr_json *json, const swr_session *session, const swr_ranking_summary *result,
                     int32_t certified);
// Folds one more result into the summary of several: sweeps and times add up, and the worst bound stands.
void swr_add_result(swr_ranking_summary *total, const swr_ranking_summary *one);
