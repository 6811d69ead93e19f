/* swarmrank: sparse PageRank with a proven error bound, on NVIDIA cards and CPUs.
 *
 * A call that can fail returns a status and, unless `error` is NULL, describes the failure there.
 * Options start from their _INIT macro; NULL means the defaults. Every destroy accepts NULL.
 * A graph may be shared by threads; a solver serves one thread at a time. */
#ifndef SWARMRANK_H
#define SWARMRANK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SWR_VERSION "0.1.0"
#define SWR_API __attribute__((visibility("default")))

/* The version of the library that is loaded. */
SWR_API const char *swr_version(void);

/* ---- Status and progress ---- */

typedef enum {
    SWR_OK = 0,
    SWR_NOT_CONVERGED = 1, /* the result is still returned, with its true bound */
    SWR_CANCELLED = 2,
    SWR_ERROR_INPUT = 3, /* a bad argument or file */
    SWR_ERROR_IO = 4,
    SWR_ERROR_MEMORY = 5,
    SWR_ERROR_DEVICE = 6,
    SWR_ERROR_VERIFICATION = 7
} swr_status;

typedef struct {
    swr_status status;
    char message[1020];
} swr_error;

typedef struct {
    const char *phase;  /* "reading", "solving" or "walking" */
    double fraction;    /* an estimate from 0 to 1; negative when unknown */
    int64_t sweeps;     /* while solving */
    double error_bound; /* while solving: an estimate, proven only in the result */
} swr_progress;

/* Returns false to cancel. Calls never overlap, but may come from a worker thread. */
typedef bool (*swr_progress_callback)(const swr_progress *progress, void *user_data);

/* ---- Graphs ---- */

typedef struct swr_graph swr_graph;

typedef enum { SWR_AUTO = 0, SWR_YES = 1, SWR_NO = 2 } swr_choice;

typedef struct {
    size_t size;
    const char *format;        /* NULL: known by content */
    const char *encoding;      /* an iconv name; NULL: known by content */
    const char *from_column;   /* a name, or a number from 1 */
    const char *to_column;     /* likewise */
    const char *weight_column; /* likewise, or the name of an attribute */
    const char *nodes_path;    /* a file of more nodes, and labels */
    swr_choice header;         /* whether a table's first row names its columns */
    swr_choice comments;       /* whether a row that starts with # or % is a comment */
    char delimiter;            /* between a table's fields; ' ' is any blanks; 0: known by content */
    bool unweighted;
    bool undirected;
    bool reverse;
    bool duplicates_once; /* keep only the first of repeated arcs */
    bool drop_loops;
    bool drop_isolated;
    bool id_range;        /* every integer from 0 to the largest id is a node */
    int threads;          /* 0: all */
    int64_t memory_limit; /* bytes; a .swr file's arcs are streamed if they would pass it. 0: what is free */
    swr_progress_callback progress;
    void *user_data;
    const char *const *where; /* "COLUMN=VALUE" or "COLUMN!=VALUE": only rows that meet all are read */
    int64_t where_count;
    const char *sheet;  /* of a workbook; NULL: known by the sheets' names */
    bool bipartite;     /* the two ends are of two kinds, named left:ID and right:ID, and arcs go both ways */
    bool numeric_ids;   /* 3.0 and 3e+00 are the node 3 */
    int32_t join_twins; /* 1: blanks around a name, and how its accents are composed, do not count; 2: nor
                           does case */
    swr_choice nulls;   /* whether NULL, NA and the like, at an end of a table's row, make no arc */
} swr_graph_options;
#define SWR_GRAPH_OPTIONS_INIT                                                                               \
    { .size = sizeof(swr_graph_options) }

/* Reads a file, a folder of parts, or standard input for "-". Nodes are numbered from 0 as they first appear.
 * A .swr file is mapped, and must not be changed in place while the graph lives. */
SWR_API swr_status swr_graph_read(const char *path, const swr_graph_options *options, swr_graph **graph,
                                  swr_error *error);

SWR_API swr_status swr_graph_read_parts(const char *const *paths, int64_t count,
                                        const swr_graph_options *options, swr_graph **graph,
                                        swr_error *error);

/* These two copy the caller's arrays. `weights` may be NULL. Node i is named "i". */
SWR_API swr_status swr_graph_from_arcs(int32_t nodes, int64_t arcs, const int32_t *from, const int32_t *to,
                                       const double *weights, const swr_graph_options *options,
                                       swr_graph **graph, swr_error *error);
/* Row i, from offsets[i] to offsets[i + 1], lists the arcs out of node i. */
SWR_API swr_status swr_graph_from_csr(int32_t nodes, const int64_t *offsets, const int32_t *targets,
                                      const double *weights, const swr_graph_options *options,
                                      swr_graph **graph, swr_error *error);

typedef enum {
    SWR_ARRAYS_ARCS = 0, /* `first` has the sources, and `second` the targets */
    SWR_ARRAYS_CSR = 1,  /* `first` has an offset for each node and one more, and `second` the targets */
    SWR_ARRAYS_CSC = 2   /* likewise, but `second` has the sources of the arcs into each node */
} swr_arrays_kind;

typedef struct {
    size_t size;
    swr_arrays_kind kind;
    int32_t nodes; /* for arcs it may be 0: the ends are then any ids, and name the nodes that appear */
    int64_t arcs;
    const void *first, *second;
    bool wide_first, wide_second; /* int64_t, not int32_t */
    const double *weights;        /* may be NULL */
    const char *const *names;     /* one for each node, all different; NULL: node i is named "i" */
} swr_arrays;
#define SWR_ARRAYS_INIT                                                                                      \
    { .size = sizeof(swr_arrays) }

/* The graph does not point into the arrays. */
SWR_API swr_status swr_graph_from_arrays(const swr_arrays *arrays, const swr_graph_options *options,
                                         swr_graph **graph, swr_error *error);

/* Reads a table through the Arrow C stream interface, and releases the stream whatever happens. Columns are
 * chosen as under a file's header. The ends may be integers or text, also in dictionaries. */
struct ArrowArrayStream;
SWR_API swr_status swr_graph_from_arrow(struct ArrowArrayStream *stream, const swr_graph_options *options,
                                        swr_graph **graph, swr_error *error);

SWR_API void swr_graph_destroy(swr_graph *graph);

/* Structs that the library returns by pointer belong to their handle, and may gain fields. */
typedef struct {
    int32_t nodes;
    int32_t dangling;
    int64_t arcs;
    bool weighted;
    bool undirected;
    bool labelled;
    const char *format;
    const char *notes;     /* what the reader assumed or passed over, a sentence a line; may be empty */
    const char *first_arc; /* as it was read, and from which columns, in words; may be empty */
    bool integer_ids;      /* the names were given in memory, as integers */
    int from_column, to_column, weight_column; /* of the first table, from 1; 0: none */
} swr_graph_summary;

SWR_API const swr_graph_summary *swr_graph_describe(const swr_graph *graph);

#define SWR_NAME_BUFFER 16

/* The node's UTF-8 name, held by the graph or written into `buffer`; NULL if there is no such node. */
SWR_API const char *swr_graph_node_name(const swr_graph *graph, int32_t node, char buffer[SWR_NAME_BUFFER]);
/* NULL where the node has no label. */
SWR_API const char *swr_graph_node_label(const swr_graph *graph, int32_t node);
SWR_API swr_status swr_graph_find_node(const swr_graph *graph, const char *name, int32_t *node,
                                       swr_error *error);

/* The sources of the arcs into a node, and their weights or NULL. Returns their number; -1 if there is no
 * such node, or the arcs are not in memory. */
SWR_API int64_t swr_graph_arcs_into(const swr_graph *graph, int32_t node, const int32_t **sources,
                                    const double **weights);

typedef struct {
    size_t size;
    int64_t loops;
    int64_t repeats; /* arcs beyond the first between the same two nodes */
    int64_t largest_in_degree, largest_out_degree;
    int64_t median_in_degree, median_out_degree;
    int32_t without_in_arcs, isolated;
    int32_t weak_components, largest_weak_component;
    int32_t strong_components, largest_strong_component;
} swr_graph_statistics;
#define SWR_GRAPH_STATISTICS_INIT                                                                            \
    { .size = sizeof(swr_graph_statistics) }

SWR_API swr_status swr_graph_measure(const swr_graph *graph, swr_graph_statistics *statistics,
                                     swr_error *error);

/* `format` is NULL to go by the extension. The file is replaced only once it is whole. */
SWR_API swr_status swr_graph_write(const swr_graph *graph, const char *path, const char *format,
                                   swr_error *error);

typedef enum { SWR_KRONECKER = 0, SWR_UNIFORM = 1, SWR_GRID = 2, SWR_SCALE_FREE = 3 } swr_generator;

typedef struct {
    size_t size;
    swr_generator kind;
    int32_t nodes; /* a power of two for Kronecker */
    int32_t width; /* of a grid; 0: as near to square as it can be */
    double degree; /* arcs a node, for Kronecker and uniform */
    double gamma;  /* the scale-free exponent */
    uint64_t seed; /* the graph depends on this, not on the threads */
    int threads;
} swr_generate_options;
#define SWR_GENERATE_OPTIONS_INIT                                                                            \
    { .size = sizeof(swr_generate_options), .nodes = 1024, .degree = 16, .gamma = 2.5, .seed = 1 }

SWR_API swr_status swr_graph_generate(const swr_generate_options *options, swr_graph **graph,
                                      swr_error *error);
/* Writes the same graph as swr_graph_write would; an edge list is streamed, in constant memory. */
SWR_API swr_status swr_generate_file(const swr_generate_options *options, const char *path,
                                     const char *format, swr_error *error);

/* ---- Distributions over the nodes ---- */

typedef enum {
    SWR_DISTRIBUTION_DEFAULT = 0, /* teleport: uniform. Dangling and start: see swr_pagerank_options */
    SWR_DISTRIBUTION_UNIFORM = 1,
    SWR_DISTRIBUTION_IN_DEGREE = 2,
    SWR_DISTRIBUTION_OUT_DEGREE = 3,
    SWR_DISTRIBUTION_VALUES = 4,
    SWR_DISTRIBUTION_SELF = 5 /* as a dangling rule only: the node keeps its score */
} swr_distribution_kind;

/* Values are 0 or more, and are normalised. Those given twice for one node add up. */
typedef struct {
    swr_distribution_kind kind;
    int64_t count;
    const int32_t *nodes; /* NULL: one value for every node, in order */
    const double *values; /* NULL: 1 each */
} swr_distribution;

/* Reads lines of `node value`, or a list of nodes. A name that the graph lacks is an error if `unknown` is
 * NULL; otherwise such lines are passed over, and counted there. */
SWR_API swr_status swr_distribution_read(const swr_graph *graph, const char *path,
                                         swr_distribution **distribution, int64_t *unknown, swr_error *error);
/* Only for what swr_distribution_read returned. */
SWR_API void swr_distribution_destroy(swr_distribution *distribution);

/* ---- Solvers ---- */

typedef struct swr_solver swr_solver;

typedef enum {
    SWR_BACKEND_AUTO = 0,
    SWR_BACKEND_CUDA = 1,
    SWR_BACKEND_CUSPARSE = 2,
    SWR_BACKEND_OPENMP = 3,
    SWR_BACKEND_REFERENCE = 4
} swr_backend;

typedef enum {
    SWR_LAYOUT_AUTO = 0,
    SWR_LAYOUT_CSR = 1,
    SWR_LAYOUT_ELL = 2,
    SWR_LAYOUT_SELL = 3,
    SWR_LAYOUT_TILES = 4
} swr_layout;

/* The precision of the sweeps. The bound is always proven in double. */
typedef enum { SWR_PRECISION_AUTO = 0, SWR_PRECISION_DOUBLE = 1, SWR_PRECISION_SINGLE = 2 } swr_precision;

typedef enum {
    SWR_METHOD_AUTO = 0,
    SWR_METHOD_POWER = 1,
    SWR_METHOD_JACOBI = 2,
    SWR_METHOD_GAUSS_SEIDEL = 3,
    SWR_METHOD_EXTRAPOLATED = 4,
    SWR_METHOD_ANDERSON = 5,
    SWR_METHOD_SWARM = 6,       /* only in results: see swr_swarm */
    SWR_METHOD_PUSH = 7,        /* costs what it touches: for a few sources, or after a faint change */
    SWR_METHOD_AGGREGATION = 8, /* only for swr_update */
    SWR_METHOD_HITS = 9,        /* only in results */
    SWR_METHOD_SALSA = 10,      /* likewise */
    SWR_METHOD_HYBRID = 11      /* a short push, and particles for the rest; it has no tolerance to miss */
} swr_method;

/* The names that the command uses; NULL past the last value. */
SWR_API const char *swr_backend_name(swr_backend backend);
SWR_API const char *swr_layout_name(swr_layout layout);
SWR_API const char *swr_precision_name(swr_precision precision);
SWR_API const char *swr_method_name(swr_method method);

typedef struct {
    size_t size;
    swr_backend backend;
    swr_layout layout;
    swr_precision precision;
    swr_choice verify; /* check each result by an independent CPU sweep; automatic: a GPU's only */
    int threads;       /* 0: all */
    int device;
    bool lazy; /* on the CPU, lay the graph out only once a solve needs sweeps, which a push may never do */
    int64_t solves; /* about how many will follow; 0: one. The more, the sooner a GPU repays its start */
} swr_solver_options;
#define SWR_SOLVER_OPTIONS_INIT                                                                              \
    { .size = sizeof(swr_solver_options) }

/* Picks a back end, lays the graph out and uploads it. The graph must outlive the solver. */
SWR_API swr_status swr_solver_create(const swr_graph *graph, const swr_solver_options *options,
                                     swr_solver **solver, swr_error *error);
SWR_API void swr_solver_destroy(swr_solver *solver);

typedef struct {
    swr_backend backend;
    swr_layout layout;
    int threads;
    bool emulated;
    const char *device;
    const char *fallback;   /* why the automatic choice is not a GPU; otherwise empty */
    int64_t stored_entries; /* arcs and padding */
    double prepare_seconds; /* ordering, layout and upload */
    double upload_seconds;  /* the last of those */
} swr_solver_summary;

SWR_API const swr_solver_summary *swr_solver_describe(const swr_solver *solver);

typedef struct {
    size_t size;
    char name[256];
    char details[256]; /* instruction set, or compute capability and driver */
    int count;         /* of devices that this back end has */
    bool emulated;
    int64_t memory_bytes, free_bytes;
} swr_device_info;
#define SWR_DEVICE_INFO_INIT                                                                                 \
    { .size = sizeof(swr_device_info) }

/* Fails with SWR_ERROR_DEVICE, and the reason, where the back end or the device is missing. */
SWR_API swr_status swr_device_query(swr_backend backend, int device, swr_device_info *info, swr_error *error);

/* Starts a card, which takes a few tenths of a second, so that swr_solver_create need not. It is meant for
 * another thread, while the graph is read. */
SWR_API swr_status swr_device_start(swr_backend backend, int device, swr_error *error);

/* About how many bytes a default solve needs: on the card for a GPU; otherwise in all, with the graph. */
SWR_API int64_t swr_memory_estimate(const swr_graph *graph, swr_backend backend);

/* ---- PageRank ---- */

typedef struct swr_ranking swr_ranking;

typedef struct {
    size_t size;
    swr_method method;
    double damping;
    double tolerance; /* on the L1 distance from the true vector */
    int64_t max_sweeps;
    int64_t iterations;  /* 0 or more: exactly so many plain power steps, with no tolerance */
    int32_t certify_top; /* stop early once so many leading places are proven; 0: never */
    int32_t set_size;    /* aggregation: the nodes that are kept apart; 0: 1,500 */
    bool extrapolate;    /* aggregation: quadratic extrapolation of its rounds */
    swr_distribution teleport;
    swr_distribution dangling; /* by default the teleport vector */
    swr_distribution start;    /* by default the teleport vector; uniform with `iterations` */
    swr_progress_callback progress;
    void *user_data;
    /* Only so many of the best nodes are wanted; 0: all. Others may be left out, and then read as 0: the
     * bound covers only the scores that swr_ranking_entries lists. */
    int32_t top;
    /* Gets the ranking of swr_pagerank on another thread, while it is being verified, so that writing can
     * begin. It is right only if the call then succeeds, on the same back end. */
    void (*preview)(const swr_ranking *ranking, void *preview_data);
    void *preview_data;
    int64_t particles; /* of the hybrid method; 0: 6,000 */
    uint64_t seed;     /* likewise */
    /* While swr_pagerank sweeps, this gets every node's score so far, about every `checkpoint_sweeps` sweeps.
     * It changes nothing in the solve. Returns false to cancel. */
    bool (*checkpoint)(const double *scores, int64_t sweeps, void *checkpoint_data);
    void *checkpoint_data;
    int64_t checkpoint_sweeps;
    swr_distribution resume; /* such scores, from an earlier call with the same `start` */
} swr_pagerank_options;
#define SWR_PAGERANK_OPTIONS_INIT                                                                            \
    {                                                                                                        \
        .size = sizeof(swr_pagerank_options), .damping = 0.85, .tolerance = 1e-8, .max_sweeps = 100000,      \
        .iterations = -1, .seed = 1                                                                          \
    }

/* There is a ranking to destroy after SWR_OK and after SWR_NOT_CONVERGED. */
SWR_API swr_status swr_pagerank(swr_solver *solver, const swr_pagerank_options *options,
                                swr_ranking **ranking, swr_error *error);

/* Gets the rankings in order, each valid during the call. Returns false to cancel. It must not use the
 * solver. */
typedef bool (*swr_batch_callback)(int64_t index, const swr_ranking *ranking, void *user_data);

/* One ranking for each of `teleports`, which replace the options' own; with NULL, vector i is node i alone.
 * Local ones are spread over the threads, and the others share passes over the graph.
 * Memory does not grow with `count`. SWR_NOT_CONVERGED means that all were delivered, and some missed. */
SWR_API swr_status swr_pagerank_batch(swr_solver *solver, const swr_pagerank_options *options, int64_t count,
                                      const swr_distribution *teleports, swr_batch_callback deliver,
                                      void *user_data, swr_error *error);

typedef struct {
    int32_t nodes;
    swr_method method;
    swr_precision precision;
    bool converged;
    bool verified;
    int64_t sweeps;     /* every pass over the whole graph */
    double error_bound; /* proven, on the L1 error; NaN where nothing proved one */
    double solve_seconds;
    int64_t particles, steps; /* of a swarm or a hybrid */
    double error_estimate;    /* of those: the L1 error that is due to chance. NaN for other methods */
    int64_t rounds;           /* of an update */
    double last_change;       /* of HITS */
    char plan[256];           /* the method in full, in words that may change; or empty */
} swr_ranking_summary;

SWR_API const swr_ranking_summary *swr_ranking_describe(const swr_ranking *ranking);
/* NaN if there is no such node. */
SWR_API double swr_ranking_score(const swr_ranking *ranking, int32_t node);
/* Copies the score of every node, in node order. */
SWR_API void swr_ranking_scores(const swr_ranking *ranking, double *scores);
/* The scores that the ranking holds, and their nodes in ascending order; any other node scores 0. `nodes` is
 * NULL if it holds every node. Returns their number. The arrays belong to the ranking. */
SWR_API int64_t swr_ranking_entries(const swr_ranking *ranking, const int32_t **nodes, const double **scores);
/* The `count` best nodes, at most all of them; ties are in node order. `certified`, unless NULL,
 * gets the number of leading places that the bound proves. */
SWR_API swr_status swr_ranking_top(const swr_ranking *ranking, int32_t count, int32_t *nodes,
                                   int32_t *certified, swr_error *error);
SWR_API void swr_ranking_destroy(swr_ranking *ranking);

/* ---- The particle swarm ---- */

typedef enum {
    SWR_ESTIMATOR_AUTO = 0,
    SWR_ESTIMATOR_DECAY = 1,   /* a particle's energy fades */
    SWR_ESTIMATOR_SURVIVAL = 2 /* it stays whole, and the particle may die at each step */
} swr_estimator;

typedef struct {
    int32_t home;
    int64_t count;
    double energy; /* negative for distrust */
    double decay, return_probability;
} swr_particle_group;

#define SWR_MOST_PARTICLES ((int64_t)1 << 40)

typedef struct {
    size_t size;
    int64_t particles;          /* in all; or else */
    int64_t particles_per_node; /* on each home. With neither: 10, and at least 100,000 in all */
    double seed_fraction; /* the share of the teleport vector's nodes, drawn at random, that are homes */
    int64_t max_steps;    /* the most deposits in a life; 0: no cap */
    double decay;         /* 1 - damping */
    double return_probability;
    double death_energy;
    swr_estimator estimator;
    bool in_degree; /* homes by out-degree, and only the arrivals after one move count */
    uint64_t seed;
    swr_distribution teleport, dangling;
    const swr_particle_group *groups; /* in place of the teleport vector and the counts */
    int64_t group_count;
    swr_progress_callback progress;
    void *user_data;
} swr_swarm_options;
#define SWR_SWARM_OPTIONS_INIT                                                                               \
    { .size = sizeof(swr_swarm_options), .seed_fraction = 1, .decay = 0.15, .death_energy = 1e-8, .seed = 1 }

/* The scores are the nodes' net energies, divided by the sum of their sizes. For one seed they are the same
 * to the last bit on every back end. The first swarm on a solver adds its set-up to `prepare_seconds`. */
SWR_API swr_status swr_swarm(swr_solver *solver, const swr_swarm_options *options, swr_ranking **ranking,
                             swr_error *error);

/* Reads lines of `home [count [energy [decay [return_probability]]]]`. What a line leaves out is taken from
 * `defaults`. Release the groups with free(). */
SWR_API swr_status swr_particle_groups_read(const swr_graph *graph, const char *path,
                                            const swr_particle_group *defaults, swr_particle_group **groups,
                                            int64_t *count, swr_error *error);

/* ---- Batch files ---- */

typedef struct {
    int64_t count;
    const char *const *names;
    const swr_distribution *teleports;
} swr_batch;

/* Reads lines of `name node [weight]`. The vectors stand in the order in which their names first appear. */
SWR_API swr_status swr_batch_read(const swr_graph *graph, const char *path, swr_batch **batch,
                                  swr_error *error);
/* Likewise; but unless `unknown` is NULL, nodes that the graph lacks are counted there and passed over. */
SWR_API swr_status swr_batch_read_known(const swr_graph *graph, const char *path, swr_batch **batch,
                                        int64_t *unknown, swr_error *error);
SWR_API void swr_batch_destroy(swr_batch *batch);

/* ---- Updating ---- */

/* A graph that changes, and its latest scores. Changes lie beside the resident graph, which is laid out again
 * only when they are large. */
typedef struct swr_updater swr_updater;

typedef struct {
    bool removes;
    const char *from; /* a name */
    const char *to;   /* NULL: the change is to the node `from` */
    double weight;    /* of an added arc */
} swr_change;

/* The graph must outlive the updater. */
SWR_API swr_status swr_updater_create(const swr_graph *graph, const swr_solver_options *options,
                                      swr_updater **updater, swr_error *error);
SWR_API void swr_updater_destroy(swr_updater *updater);
/* Applies all the changes, in order, or none. Adding an arc adds its ends; removing one removes its repeats;
 * removing a node removes its arcs. The options with which the graph was read apply to them too. */
SWR_API swr_status swr_updater_change(swr_updater *updater, const swr_change *changes, int64_t count,
                                      swr_error *error);
/* The same, from lines of `+ a b [weight]`, `- a b`, `+ a` and `- a`. */
SWR_API swr_status swr_updater_read_changes(swr_updater *updater, const char *path, swr_error *error);
/* The graph as it stands, for its counts and names alone; good until the next change or update. Its
 * numbering, which rankings and distributions share, is the original's without removed nodes, and then the
 * added ones. */
SWR_API const swr_graph *swr_updater_view(const swr_updater *updater);
/* A whole copy of the graph as it stands. */
SWR_API swr_status swr_updater_snapshot(const swr_updater *updater, swr_graph **graph, swr_error *error);
/* NULL before the first update. Its `prepare_seconds` is that of the last update alone. */
SWR_API const swr_solver_summary *swr_updater_describe(const swr_updater *updater);
/* As swr_pagerank, with the same proven bound. It starts from `start` if that is given, else from its last
 * result. */
SWR_API swr_status swr_update(swr_updater *updater, const swr_pagerank_options *options,
                              swr_ranking **ranking, swr_error *error);

/* ---- Analysis ---- */

/* Each result adds up to 1. Of the options, only the tolerance, the cap and the progress callback count; the
 * tolerance is on the last change, which proves nothing. */
SWR_API swr_status swr_hits(swr_solver *solver, const swr_pagerank_options *options, swr_ranking **hubs,
                            swr_ranking **authorities, swr_error *error);
SWR_API swr_status swr_salsa(swr_solver *solver, swr_ranking **hubs, swr_ranking **authorities,
                             swr_error *error);

SWR_API swr_status swr_ranking_gini(const swr_ranking *ranking, double *gini, swr_error *error);

typedef struct {
    size_t size;
    double l1_distance, pearson;
    double kendall;     /* tau-b; scores that agree to about seven digits are tied */
    double top_overlap; /* the share of the first ranking's best that are among the second's, or tied with
                           them */
} swr_similarity;
#define SWR_SIMILARITY_INIT                                                                                  \
    { .size = sizeof(swr_similarity) }

/* A correlation is NaN where a ranking has only one value. */
SWR_API swr_status swr_ranking_compare(const swr_ranking *ranking, const swr_ranking *other, int32_t top,
                                       swr_similarity *similarity, swr_error *error);

/* ---- Measuring a machine ---- */

typedef struct {
    size_t size;
    double l1_error;
    double seconds;          /* the median, of a sweep or of a whole swarm */
    double spread;           /* the slowest less the fastest, over the median */
    double work;             /* arcs or steps in that time */
    double bytes;            /* the least that a sweep must move; NaN for a swarm */
    double device_bandwidth; /* bytes a second, in a plain copy on the same device */
    int64_t memory_bytes;    /* of the layout and the vectors */
    int64_t streamed_bytes;  /* of the layout, for which a card had no room */
} swr_measurement;
#define SWR_MEASUREMENT_INIT                                                                                 \
    { .size = sizeof(swr_measurement) }

/* Checks a solve against `truth`, which is the default PageRank; warms up; and times power sweeps, or with
 * `swarm` a swarm, `repeats` times. On an emulated device, times and bandwidth are NaN. */
SWR_API swr_status swr_benchmark(swr_solver *solver, const swr_ranking *truth, bool swarm, int repeats,
                                 swr_measurement *measurement, swr_error *error);

typedef struct {
    size_t size;
    int block_threads, blocks_a_processor; /* the second is 0 for as many as the card can hold */
    int longest_short_row, piece;          /* the arcs that one thread, and one warp, may sum */
    double speedup;                        /* over the defaults; NaN on an emulated device */
    char path[1024];                       /* where it is stored */
} swr_tuning_result;
#define SWR_TUNING_RESULT_INIT                                                                               \
    { .size = sizeof(swr_tuning_result) }

/* Searches the cuda back end's settings on this graph, and stores the best in the user's cache folder, where
 * later solvers on such a device find it. */
SWR_API swr_status swr_tune(const swr_graph *graph, int device, swr_tuning_result *result, swr_error *error);

/* `failure` is NULL if the check passed. */
typedef void (*swr_check_callback)(const char *check, const char *failure, void *user_data);
/* Checks each kernel of a back end against the reference; SWR_ERROR_VERIFICATION if any check failed. */
SWR_API swr_status swr_selftest(swr_backend backend, int device, swr_check_callback report, void *user_data,
                                swr_error *error);

#ifdef __cplusplus
}
#endif
#endif
