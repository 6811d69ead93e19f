// What the commands share.
#pragma once
#include "support/base.h"
#include "support/escape.h"
#include "support/number.h"

// Groups of options. A command takes any set of them.
enum {
    SWR_GRAPH_GROUP = 1 << 0,
    SWR_DAMPING_GROUP = 1 << 1,
    SWR_TELEPORT_GROUP = 1 << 2,
    SWR_DANGLING_GROUP = 1 << 3,
    SWR_METHOD_GROUP = 1 << 4,
    SWR_STOP_GROUP = 1 << 5,
    SWR_START_GROUP = 1 << 6,
    SWR_RANK_GROUP = 1 << 7,
    SWR_SWARM_GROUP = 1 << 8,
    SWR_SEED_GROUP = 1 << 9,
    SWR_MACHINE_GROUP = 1 << 10,
    SWR_DEVICE_GROUP = 1 << 11,
    SWR_THREADS_GROUP = 1 << 12,
    SWR_TOP_GROUP = 1 << 13,
    SWR_SCORES_GROUP = 1 << 14,
    SWR_JSON_GROUP = 1 << 15,
    SWR_FILE_GROUP = 1 << 16,
    SWR_PLOT_GROUP = 1 << 17,
    SWR_PICTURE_GROUP = 1 << 18,
    SWR_QUIET_GROUP = 1 << 19,
    SWR_WRITE_GROUP = 1 << 20,
    SWR_GENERATE_GROUP = 1 << 21,
    SWR_BENCH_GROUP = 1 << 22,
    SWR_UPDATE_GROUP = 1 << 23,
    SWR_SWEEP_GROUP = 1 << 24,
    SWR_MAPREDUCE_GROUP = 1 << 25,
    SWR_BACKEND_GROUP = 1 << 26,
    SWR_HOMES_GROUP = 1 << 27, // the swarm's options that `compare` sets itself

    SWR_READS = SWR_GRAPH_GROUP | SWR_THREADS_GROUP | SWR_QUIET_GROUP,
    SWR_SOLVES = SWR_READS | SWR_BACKEND_GROUP | SWR_MACHINE_GROUP | SWR_DEVICE_GROUP | SWR_JSON_GROUP |
                 SWR_FILE_GROUP,
    SWR_MODELS = SWR_DAMPING_GROUP | SWR_TELEPORT_GROUP | SWR_DANGLING_GROUP,
};

enum { SWR_MOST_OPTIONS = 128 };

typedef struct {
    const char **items;
    int64_t count, capacity;
} swr_words;

typedef struct swr_settings swr_settings;

typedef swr_status (*swr_graph_source)(const swr_settings *settings, swr_graph **graph, swr_error *error);

// Where a graph and its solver come from. The MPI command has its own.
typedef struct {
    swr_graph_source read;
    swr_status (*create)(const swr_graph *graph, const swr_solver_options *options, swr_solver **solver,
                         swr_error *error);
    bool silent; // another process writes the results
    bool piped;  // a launcher poses as a terminal, whatever is behind it
    // NULL for one process. The first refuses unless all have the same hash of `what`; the second adds theirs
    // up.
    swr_status (*agree)(const char *what, uint64_t hash, swr_error *error);
    uint64_t (*add_up)(uint64_t own);
} swr_engine;

struct swr_settings {
    const struct swr_command *command;
    swr_engine engine;
    swr_words arguments;
    bool given[SWR_MOST_OPTIONS];

    swr_graph_options graph;
    const char *delimiter;
    int duplicates;
    swr_solver_options solver;
    bool verify, no_verify;
    swr_pagerank_options pagerank;
    int method;
    const char *teleport, *dangling, *start, *batch;
    swr_words sources, where;
    swr_generate_options generate;
    int64_t seed;

    int top, scale;
    bool all, json, quiet, each, each_source;
    const char *output, *output_format, *plot;
    int plot_kind;

    swr_swarm_options swarm;
    const char *particle_file, *checkpoint, *changes, *save_graph, *dampings, *teleports;
    int skips_missing, checkpoint_sweeps, update_method, movers, repeats;
    bool tune, link_shares;
    double dangling_share;
};

typedef struct swr_command {
    const char *name, *arguments, *summary;
    const char *details;  // a paragraph
    const char *examples; // a line each, after the program's name
    unsigned groups;
    int fewest_arguments, most_arguments;
    swr_status (*run)(swr_settings *settings, swr_error *error);
} swr_command;

typedef struct {
    const char *name, *summary;
    const swr_command *const *commands; // ends in NULL
    swr_engine engine;
} swr_program;

// All of `swarmrank`. Returns its exit status.
int swr_command_main(int argc, char **argv, swr_graph_source read);
// Before anything else.
void swr_prepare_process(const char *name);
// Then standard output is only a view of the results, and its reader may leave.
static inline bool swr_writes_files(const swr_settings *s) {
    return (s->output && strcmp(s->output, "-") != 0 && strcmp(s->output, "/dev/stdout") != 0) || s->plot ||
           s->save_graph;
}
// Parses and runs. The status's message is left for the caller to print.
swr_status swr_program_run(const swr_program *program, int argc, char **argv, swr_error *error);
int swr_exit_status(swr_status status);
bool swr_given(const swr_settings *settings, const char *option);
// Refuses the first of these space-separated options that was given: "--x " and then `reason`.
swr_status swr_forbid(const swr_settings *settings, const char *options, const char *reason,
                      swr_error *error);

extern const swr_command swr_rank_command, swr_compare_command, swr_bench_command, swr_update_command,
    swr_sweep_command, swr_hits_command, swr_salsa_command, swr_info_command, swr_convert_command,
    swr_generate_command, swr_devices_command, swr_selftest_command, swr_mapreduce_command;

// A message of the library's, with its options spelt as the command's.
typedef struct {
    char text[1400];
} swr_message;
swr_message swr_with_flags(const char *text);

// A line on standard error, unless --quiet.
PRINTF_LIKE(2) void swr_say(const swr_settings *settings, const char *format, ...);
// A bar on a terminal, once the work has taken a second. Its user data is unused.
bool swr_show_progress(const swr_progress *progress, void *user_data);
void swr_clear_progress(void);
