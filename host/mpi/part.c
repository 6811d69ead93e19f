// A process reads its own band of rows. The sources that lie in other bands become ghosts: columns after its
// rows, whose scores it is sent before each sweep. Nothing else is exchanged.
#include "host/mpi/cluster.h"
#include "support/machine.h"

#include <omp.h>
#include <unistd.h>

void swr_part_free(swr_part *part) {
    swr_solver_destroy(part->solver);
    swr_graph_destroy(part->graph);
    swr_shares_free(&part->bands);
    swr_shares_free(&part->sent);
    swr_shares_free(&part->received);
    free(part->sent_slots);
    free(part->received_slots);
}

static swr_status read_rows(const swr_csr *whole, int32_t first, int32_t rows, swr_csr *own,
                            swr_error *error) {
    int64_t begin = whole->offsets[first], count = whole->offsets[first + rows] - begin;
    own->rows = rows;
    NEW(own->offsets, (int64_t)rows + 1);
    for (int64_t row = 0; row <= rows; row++) own->offsets[row] = whole->offsets[first + row] - begin;
    NEW(own->columns, count);
    TRY(swr_read_at(whole->file->descriptor, own->columns, 4 * count, whole->file->columns_at + 4 * begin,
                    error));
    if (!whole->file->weights_at) return SWR_OK;
    NEW(own->weights, count);
    return swr_read_at(whole->file->descriptor, own->weights, 8 * count, whole->file->weights_at + 8 * begin,
                       error);
}

// Renumbers the columns, and lists the ghosts by their numbers in the whole graph.
static swr_status find_ghosts(const swr_graph *whole, swr_part *part, int32_t **ghosts, swr_error *error) {
    swr_graph *own = part->graph;
    int32_t *columns = own->in.columns, first = part->first_row, rows = own->in.rows;
    int64_t entries = swr_csr_entries(&own->in);
    CLEANUP(swr_id_set_free) swr_id_set set = {0};
    TRY(swr_id_set_create(whole->in.rows, &set, error));
    for (int64_t at = 0; at < entries; at++)
        set.bits[columns[at] >> 6] |= (uint64_t)((uint32_t)(columns[at] - first) >= (uint32_t)rows)
                                      << (columns[at] & 63);
    swr_id_set_number(&set);
    NEW(*ghosts, set.count);
    NEW(own->out_weight, (int64_t)rows + set.count);
    SCOPED int32_t *renumbered = NULL;
    NEW(renumbered, whole->in.rows);
    for (int32_t node = 0, owner = 0; node < whole->in.rows; node++) {
        bool ghost = swr_id_set_has(&set, (uint32_t)node);
        renumbered[node] = ghost ? rows + own->ghosts : node - first;
        if (ghost || (uint32_t)(node - first) < (uint32_t)rows)
            own->out_weight[renumbered[node]] = whole->out_weight[node];
        if (!ghost) continue;
        while (node - part->bands.starts[owner] >= part->bands.counts[owner]) owner++;
        (*ghosts)[own->ghosts++] = node;
        part->received.counts[owner]++;
    }
    for (int64_t at = 0; at < entries; at++) {
        __builtin_prefetch(renumbered + columns[MIN(at + 32, entries - 1)]);
        columns[at] = renumbered[columns[at]];
    }
    own->summary = (swr_graph_summary){.nodes = rows, .arcs = entries};
    return swr_shares_settle(&part->received, error);
}

swr_band swr_band_on_machine(void) {
    MPI_Comm machine;
    swr_band band;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &band.number);
    MPI_Comm_size(machine, &band.count);
    MPI_Comm_free(&machine);
    return band;
}

int swr_fair_threads(swr_band machine) {
    return (int)MAX(MIN(sysconf(_SC_NPROCESSORS_ONLN), swr_core_quota("")) / machine.count, 1);
}

// The processes on one machine share its cores, and take its cards in turn.
static void share_machine(swr_solver_options *options) {
    swr_band machine = swr_band_on_machine();
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    if (options->threads == 0) options->threads = MIN(omp_get_max_threads(), swr_fair_threads(machine));
    if ((options->backend == SWR_BACKEND_AUTO || swr_is_gpu(options->backend)) &&
        swr_device_query(SWR_BACKEND_CUDA, options->device, &info, NULL) == SWR_OK)
        options->device += machine.number % (info.count - options->device);
}

swr_status swr_part_create(const swr_graph *whole, swr_solver_options options, swr_part *part,
                           swr_error *error) {
    swr_band band = swr_own_band();
    SCOPED int32_t *ghosts = NULL, *wanted = NULL;
    options.lazy = false;
    share_machine(&options);
    TRY(swr_shares_create(&part->bands, error));
    TRY(swr_shares_create(&part->received, error));
    for (int i = 0; i < band.count; i++)
        part->bands.counts[i] = swr_band_start(&whole->in, (swr_band){i + 1, band.count}) -
                                swr_band_start(&whole->in, (swr_band){i, band.count});
    TRY(swr_shares_settle(&part->bands, error));
    part->first_row = part->bands.starts[band.number];
    NEW_ZEROED(part->graph, 1);
    swr_csr *own = &part->graph->in;
    TRY(read_rows(&whole->in, part->first_row, part->bands.counts[band.number], own, error));
    TRY(find_ghosts(whole, part, &ghosts, error));
    if (own->rows)
        TRY(swr_solver_create_tuned(part->graph, &options, &(swr_tuning){.whole = true}, &part->solver,
                                    error));
    // A layout with its own copy has no more use for these.
    if (part->solver && !part->solver->matrix.borrowed) {
        free(TAKE(own->offsets));
        free(TAKE(own->columns));
        free(TAKE(own->weights));
    }
    free(TAKE(part->graph->out_weight));
    TRY(swr_shares_answer(&part->received, &part->sent, error));
    NEW(wanted, part->sent.total);
    NEW(part->sent_slots, part->sent.total);
    NEW(part->received_slots, part->received.total);
    swr_shares_exchange(ghosts, &part->received, wanted, &part->sent, MPI_INT32_T);
    for (int i = 0; part->solver && i < part->sent.total; i++)
        part->sent_slots[i] = swr_slot_of(&part->solver->matrix, wanted[i] - part->first_row);
    for (int i = 0; part->solver && i < part->received.total; i++)
        part->received_slots[i] = swr_slot_of(&part->solver->matrix, own->rows + i);
    return SWR_OK;
}
