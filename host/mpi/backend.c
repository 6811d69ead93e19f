// A back end that is all the processes together, so that the algorithms run on it unchanged. Every process
// runs them, sees the very same sums, and so takes the very same decisions.
#include "host/mpi/cluster.h"
#include "support/machine.h"

#include <sys/mman.h>

typedef struct {
    swr_device device;
    swr_backend_table table;
    swr_part part;
    double *sent, *received, *gathered;
    swr_step_result last;
} cluster;

// Calls the process's own back end, if it has any rows.
#define LOCALLY(c, function, ...)                                                                            \
    ((c)->part.solver ? (c)->part.solver->table->function((c)->part.solver->device, __VA_ARGS__) : SWR_OK)

// In the order of the processes, which MPI's own reductions do not promise.
static void add_up(const cluster *c, double *values, int count) {
    MPI_Allgather(values, count, MPI_DOUBLE, c->gathered, count, MPI_DOUBLE, MPI_COMM_WORLD);
    for (int i = 0, processes = swr_own_band().count; i < count; i++) {
        swr_sum sum = {0};
        for (int process = 0; process < processes; process++)
            swr_sum_add(&sum, c->gathered[process * count + i]);
        values[i] = swr_sum_value(sum);
    }
}

static swr_status allocate(swr_device *device, swr_vector *vector, swr_error *error) {
    vector->data = NULL;
    TRY(LOCALLY((cluster *)device, allocate, vector, error));
    if (!vector->data) vector->data = device;
    return SWR_OK;
}

static void release(swr_device *device, swr_vector *vector) {
    const swr_solver *own = ((cluster *)device)->part.solver;
    if (own) own->table->release(own->device, vector);
    vector->data = NULL;
}

typedef struct {
    swr_node_value value;
    const void *context;
    int32_t first_row;
} band_values;

static double value_in_band(const void *context, int32_t row) {
    const band_values *b = context;
    return b->value(b->context, b->first_row + row);
}

static swr_status fill(swr_device *device, const swr_vector *vector, int lane, swr_node_value value,
                       const void *context, swr_error *error) {
    const cluster *c = (cluster *)device;
    band_values band = {value, context, c->part.first_row};
    return LOCALLY(c, fill, vector, lane, value_in_band, &band, error);
}

static swr_status fetch(swr_device *device, const swr_vector *vector, double *const *scores,
                        swr_error *error) {
    const cluster *c = (cluster *)device;
    TRY(LOCALLY(c, fetch, vector, &(double *){*scores + c->part.first_row}, error));
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, *scores, c->part.bands.counts, c->part.bands.starts,
                   MPI_DOUBLE, MPI_COMM_WORLD);
    return SWR_OK;
}

static swr_status scatter(swr_device *device, const swr_vector *vector, int64_t count,
                          const int64_t *elements, const double *values, swr_error *error) {
    const cluster *c = (cluster *)device;
    SCOPED LIST(int64_t) own_elements = {0};
    SCOPED LIST(double) own_values = {0};
    for (int64_t i = 0; c->part.solver && i < count; i++) {
        int64_t row = elements[i] - c->part.first_row;
        if (row < 0 || row >= c->part.solver->matrix.rows) continue;
        PUSH(own_elements, swr_slot_of(&c->part.solver->matrix, (int32_t)row));
        PUSH(own_values, values[i]);
    }
    return own_values.count
               ? LOCALLY(c, scatter, vector, own_values.count, own_elements.items, own_values.items, error)
               : SWR_OK;
}

static swr_status combine(swr_device *device, const swr_combination *combination, swr_error *error) {
    return LOCALLY((cluster *)device, combine, combination, error);
}

static swr_status dots(swr_device *device, const swr_vector *vector, int count,
                       const swr_vector *const *others, swr_lanes *results, swr_error *error) {
    const cluster *c = (cluster *)device;
    double sums[SWR_MOST_TERMS] = {0};
    TRY(LOCALLY(c, dots, vector, count, others, results, error));
    for (int i = 0; c->part.solver && i < count; i++) sums[i] = results[i].lane[0];
    add_up(c, sums, count);
    for (int i = 0; i < count; i++) results[i].lane[0] = sums[i];
    return SWR_OK;
}

static swr_status step_together(cluster *c, const swr_step *step, swr_error *error) {
    swr_step_result own = {0};
    TRY(LOCALLY(c, iterate, step, &own, error));
    double sums[] = {own.change.lane[0], own.mass.lane[0], own.total.lane[0]};
    add_up(c, sums, COUNT_OF(sums));
    c->last = (swr_step_result){{{sums[0]}}, {{sums[1]}}, {{sums[2]}}, .mass_depth = c->device.mass_depth};
    return SWR_OK;
}

static swr_status iterate(swr_device *device, const swr_step *given, swr_step_result *result,
                          swr_error *error) {
    cluster *c = (cluster *)device;
    const swr_part *part = &c->part;
    swr_step step = *given;
    int64_t sweeps = 0;
    step.resume = false;
    step.sweeps = 0;
    // cuSPARSE leaves out a mass that its step does not use.
    if (!given->resume || c->table.id == SWR_BACKEND_CUSPARSE) TRY(step_together(c, &step, error));
    for (step.sweeps = 1; sweeps < given->sweeps; step.in = step.out) {
        if (part->sent.total)
            TRY(LOCALLY(c, gather, step.in, part->sent.total, part->sent_slots, c->sent, error));
        swr_shares_exchange(c->sent, &part->sent, c->received, &part->received, MPI_DOUBLE);
        if (part->received.total)
            TRY(LOCALLY(c, scatter, step.in, part->received.total, part->received_slots, c->received, error));
        for (int i = 0; i < step.term_count; i++)
            step.terms[i] = (swr_source_term){
                given->terms[i].vector,
                swr_term_factor(&given->terms[i], c->last.mass.lane[0], c->last.total.lane[0])};
        TRY(step_together(c, &step, error));
        if (++sweeps == given->sweeps || swr_step_settled(given, &c->last) ||
            c->table.id == SWR_BACKEND_CUSPARSE)
            break;
    }
    *result = c->last;
    result->sweeps = sweeps;
    return SWR_OK;
}

static void destroy(swr_device *device) {
    cluster *c = (cluster *)device;
    swr_part_free(&c->part);
    free(c->sent);
    free(c->received);
    free(c->gathered);
    free(c);
}

static double sum_over_processes(double own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MPI_Bcast(&own, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return own;
}

// Whatever an algorithm asks of a solver must have one answer everywhere, so each is the worst of the
// processes'.
static void agree(swr_solver *solver, cluster *c) {
    const swr_solver *own = c->part.solver;
    enum { GPU, NO_SEIDEL, BACKEND, KIND, LONG_LIMIT, PIECE, MASS_DEPTH, LONGEST_ROW, FACTS };
    int64_t facts[FACTS] = {0}, traded = c->part.received.total, nodes = solver->graph->summary.nodes;
    if (own)
        memcpy(facts,
               (int64_t[FACTS]){own->table->gpu, !own->table->gauss_seidel, own->table->id, own->matrix.kind,
                                own->matrix.long_limit, own->device->piece, own->device->mass_depth,
                                own->longest_row},
               sizeof facts);
    MPI_Allreduce(MPI_IN_PLACE, facts, FACTS, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &traded, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    c->table = (swr_backend_table){.id = (swr_backend)facts[BACKEND],
                                   .gauss_seidel = !facts[NO_SEIDEL],
                                   .destroy = destroy,
                                   .allocate = allocate,
                                   .release = release,
                                   .fill = fill,
                                   .fetch = fetch,
                                   .scatter = scatter,
                                   .combine = combine,
                                   .dots = dots,
                                   .iterate = iterate};
    solver->matrix = (swr_matrix){(swr_layout)facts[KIND], (int32_t)nodes, (int32_t)nodes, nodes,
                                  .long_limit = facts[LONG_LIMIT]};
    c->device = (swr_device){&solver->matrix, 1, facts[MASS_DEPTH] + 2, facts[PIECE]};
    solver->longest_row = facts[LONGEST_ROW];
    if (facts[GPU] && solver->options.verify == SWR_AUTO) solver->options.verify = SWR_YES;
    solver->summary =
        own ? own->summary : (swr_solver_summary){c->table.id, solver->matrix.kind, .fallback = ""};
    solver->options.threads = MAX(solver->summary.threads, 1);
    snprintf(solver->info.name, sizeof solver->info.name, "%d processes (%s exchanged a sweep), each %.160s",
             swr_own_band().count, swr_format_bytes(8 * (double)traded).text, own ? own->info.name : "");
    solver->summary.device = solver->info.name;
}

swr_status swr_cluster_solver_create(const swr_graph *graph, const swr_solver_options *options,
                                     swr_solver **created, swr_error *error) {
    SCOPED_SOLVER *solver = NULL;
    cluster *c;
    double start = swr_seconds();
    NEW_ZEROED(solver, 1);
    NEW_ZEROED(c, 1);
    c->table.destroy = destroy;
    *solver = (swr_solver){graph, *options, .table = &c->table, .device = &c->device,
                           .sum_over_processes = sum_over_processes};
    TRY(swr_part_create(graph, *options, &c->part, error));
    NEW(c->sent, c->part.sent.total);
    NEW(c->received, c->part.received.total);
    NEW(c->gathered, (int64_t)swr_own_band().count * SWR_MOST_TERMS);
    solver->first_row = c->part.first_row;
    solver->end_row = solver->first_row + c->part.graph->in.rows;
    agree(solver, c);
    // The solve seldom looks at the whole graph's offsets and out-weights again.
    madvise(graph->mapping, (size_t)graph->mapped_bytes, MADV_DONTNEED);
    solver->summary.prepare_seconds = swr_seconds() - start;
    *created = TAKE(solver);
    return SWR_OK;
}
