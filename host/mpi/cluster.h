// swarmrank-mpi. MPI's own errors abort every process, so its calls are not checked here.
#pragma once
#include "formats/binary/binary.h"
#include "host/cli/cli.h"
#include "host/solver/solver.h"

#include <mpi.h>

static inline swr_band swr_own_band(void) {
    swr_band band;
    MPI_Comm_rank(MPI_COMM_WORLD, &band.number);
    MPI_Comm_size(MPI_COMM_WORLD, &band.count);
    return band;
}

// Among the processes on its own machine. All must call this together.
swr_band swr_band_on_machine(void);
// Each one's share of that machine's cores.
int swr_fair_threads(swr_band machine);

// How many items go to, or come from, each process, and where each one's begin.
typedef struct {
    int *counts, *starts;
    int total;
} swr_shares;

swr_status swr_shares_create(swr_shares *shares, swr_error *error);
// Given the counts, fills the starts and the total.
swr_status swr_shares_settle(swr_shares *shares, swr_error *error);
// What this process will get, when each sends as its own `sent` says.
swr_status swr_shares_answer(const swr_shares *sent, swr_shares *received, swr_error *error);
void swr_shares_exchange(const void *from, const swr_shares *sent, void *to, const swr_shares *received,
                         MPI_Datatype type);
void swr_shares_free(swr_shares *shares);
#define SCOPED_SHARES CLEANUP(swr_shares_free) swr_shares

// A set of ids, in which each knows its place.
typedef struct {
    uint64_t *bits;
    int32_t *before; // the members in earlier words
    int64_t words;
    int32_t count;
} swr_id_set;

swr_status swr_id_set_create(int64_t ids, swr_id_set *set, swr_error *error);
// Once all are in.
void swr_id_set_number(swr_id_set *set);
void swr_id_set_free(swr_id_set *set);
static inline void swr_id_set_add(swr_id_set *set, uint32_t id) {
    set->bits[id / 64] |= (uint64_t)1 << id % 64;
}
static inline bool swr_id_set_has(const swr_id_set *set, uint32_t id) {
    return set->bits[id / 64] >> id % 64 & 1;
}
static inline int32_t swr_id_set_place(const swr_id_set *set, uint32_t id) {
    return set->before[id / 64] + __builtin_popcountll(set->bits[id / 64] & (((uint64_t)1 << id % 64) - 1));
}

// This process's rows as a graph of their own, and which scores it trades with the others.
typedef struct {
    swr_shares bands; // of rows
    int32_t first_row;
    swr_graph *graph;
    swr_solver *solver; // NULL with no rows
    swr_shares sent, received;
    int64_t *sent_slots, *received_slots;
} swr_part;

swr_status swr_part_create(const swr_graph *whole, swr_solver_options options, swr_part *part,
                           swr_error *error);
void swr_part_free(swr_part *part);

// A solver whose back end is all the processes together.
swr_status swr_cluster_solver_create(const swr_graph *graph, const swr_solver_options *options,
                                     swr_solver **solver, swr_error *error);
extern const swr_command swr_cluster_convert_command;
