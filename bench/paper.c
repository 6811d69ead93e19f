// Rodriguez and Bollen's experiments, on their scale-free graphs. Prints Markdown.
#include "host/pagerank/ranking.h"
#include "host/solver/solver.h"

enum { GRAPHS = 200, NODES = 1000, SOURCES = 10 };
typedef enum { GLOBAL, PERSONALISED, IN_DEGREE } goal;

typedef struct {
    const char *name, *published;
    goal goal;
    int64_t each, cap;
    double fraction, decay, return_probability;
    bool one_move;
} experiment;

static const experiment experiments[] = {
    {"1 particle a node", "", GLOBAL, 1, 0, 1, 0.15},
    {"3 a node", "", GLOBAL, 3, 0, 1, 0.15},
    {"10 a node", "", GLOBAL, 10, 0, 1, 0.15},
    {"1 a node, cap 2", "", GLOBAL, 1, 2, 1, 0.15},
    {"1 a node, cap 4", "0.953", GLOBAL, 1, 4, 1, 0.15},
    {"1 a node, cap 8", "", GLOBAL, 1, 8, 1, 0.15},
    {"fraction 0.1", "", GLOBAL, 1, 0, 0.1, 0.15},
    {"fraction 0.335", "about 0.95", GLOBAL, 1, 0, 0.335, 0.15},
    {"fraction 0.45, cap 8", "about 0.95", GLOBAL, 1, 8, 0.45, 0.15},
    {"10 sources, decay form, 100 each", "", PERSONALISED, 100, 0, 1, 0.15},
    {"10 sources, decay form, 1,600 each", "", PERSONALISED, 1600, 0, 1, 0.15},
    {"10 sources, priors form, 100 each", "", PERSONALISED, 100, 100, 1, 0, 0.15},
    {"10 sources, priors form, 1,600 each", "", PERSONALISED, 1600, 100, 1, 0, 0.15},
    {"in-degree, decay 0.995, 20 a node", "0.997", IN_DEGREE, 20, 0, 1, 0.995},
    {"in-degree, one move, 20 a node", "", IN_DEGREE, 20, 0, 1, 0.15, 0, true}};

typedef struct {
    double pearson, squares, error, speedup;
} totals;

static swr_status run(swr_solver *solver, const experiment *e, uint64_t seed, totals *sums,
                      swr_error *error) {
    static const int32_t sources[SOURCES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    SCOPED_RANKING *exact = NULL, *swarm = NULL;
    swr_similarity like = SWR_SIMILARITY_INIT;
    swr_pagerank_options model = SWR_PAGERANK_OPTIONS_INIT;
    swr_swarm_options o = {sizeof o,
                           0,
                           e->each,
                           e->fraction,
                           e->cap,
                           e->decay,
                           e->return_probability,
                           1e-8,
                           SWR_ESTIMATOR_DECAY,
                           e->one_move,
                           seed};
    model.method = SWR_METHOD_POWER;
    if (e->goal == PERSONALISED)
        model.teleport = o.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, SOURCES, sources};
    // With no damping, the scores are the teleport vector.
    if (e->goal == IN_DEGREE) model.teleport.kind = SWR_DISTRIBUTION_IN_DEGREE;
    if (e->goal == IN_DEGREE) model.damping = 0;
    TRY(swr_pagerank(solver, &model, &exact, error));
    TRY(swr_swarm(solver, &o, &swarm, error));
    TRY(swr_ranking_compare(swarm, exact, 1, &like, error));
    sums->pearson += like.pearson / GRAPHS;
    sums->squares += like.pearson * like.pearson / GRAPHS;
    sums->error += like.l1_distance / GRAPHS;
    sums->speedup += log(exact->summary.solve_seconds / swarm->summary.solve_seconds) / GRAPHS;
    return SWR_OK;
}

static swr_status run_all(totals *sums, swr_error *error) {
    for (uint64_t seed = 0; seed < GRAPHS; seed++) {
        SCOPED_GRAPH *graph = NULL;
        SCOPED_SOLVER *solver = NULL;
        TRY(swr_graph_generate(&(swr_generate_options){sizeof(swr_generate_options), SWR_SCALE_FREE, NODES,
                                                       .gamma = 2.5, .seed = seed},
                               &graph, error));
        TRY(swr_solver_create(
            graph, &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP, .threads = 1},
            &solver, error));
        for (int i = 0; i < COUNT_OF(experiments); i++)
            TRY(run(solver, &experiments[i], seed, &sums[i], error));
    }
    return SWR_OK;
}

int main(void) {
    totals sums[COUNT_OF(experiments)] = {{0}};
    swr_error error;
    if (run_all(sums, &error) != SWR_OK) return fprintf(stderr, "%s\n", error.message) > 0;
    puts("| Setting | Pearson, published | Pearson (spread between graphs) | L1 error | Speed over power "
         "iteration to 1e-8 |\n|---|---|---|---|---|");
    for (int i = 0; i < COUNT_OF(experiments); i++) {
        totals t = sums[i];
        printf("| %s | %s | %.3f (%.3f) | %.3f | ", experiments[i].name, experiments[i].published, t.pearson,
               sqrt(fmax(t.squares - t.pearson * t.pearson, 0)), t.error);
        if (experiments[i].goal != IN_DEGREE) printf("%.2g", exp(t.speedup));
        puts(" |");
    }
    return 0;
}
