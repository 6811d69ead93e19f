// Where results go: standard output, and the file of -o.
#pragma once
#include "host/cli/json.h"

// A terminal gets an aligned table. A pipe gets plain tab-separated lines, and a .tsv file the same with
// names quoted where they would not read back.
typedef enum { SWR_AS_TABLE, SWR_AS_LINES, SWR_AS_TSV, SWR_AS_CSV, SWR_AS_JSON } swr_style;

typedef struct {
    swr_output output;
    swr_json json;
    swr_style style;
    int32_t top;  // how many nodes it gets
    bool written; // ahead of the others
} swr_outlet;

typedef struct {
    int count;
    swr_outlet each[2];
} swr_outlets;

#define EACH_OUTLET(outlets, outlet)                                                                         \
    for (swr_outlet *outlet = (outlets)->each; outlet < (outlets)->each + (outlets)->count; outlet++)

// Opened before the work, so that a bad path costs none of it.
swr_status swr_outlets_open(const swr_settings *settings, swr_outlets *outlets, swr_error *error);
// Closes the JSON object. Passes `outcome` on, unless writing fails.
swr_status swr_outlets_commit(swr_outlets *outlets, swr_status outcome, swr_error *error);
void swr_outlets_close(swr_outlets *outlets);
#define SCOPED_OUTLETS CLEANUP(swr_outlets_close) swr_outlets

// Refuses an output that would replace one of the command's graphs.
swr_status swr_protect_inputs(const swr_settings *settings, const char *path, swr_error *error);
// A cell of a row, and the separator after it; in a table, padded to `width`, on the left if it is negative.
void swr_put_field(swr_outlet *outlet, const char *text, int width, bool last);

// A best-first list of nodes.
typedef struct {
    const swr_graph *graph;
    const swr_ranking *ranking;
    int32_t *nodes;
    int32_t count, certified;
    double factor;
} swr_listing;

// How many nodes the outlets that are not yet written get at most.
int32_t swr_outlets_top(const swr_settings *settings, const swr_outlets *outlets);
// Long enough for those.
swr_status swr_listing_make(const swr_settings *settings, const swr_outlets *outlets, const swr_graph *graph,
                            const swr_ranking *ranking, swr_listing *listing, swr_error *error);
void swr_listing_free(swr_listing *listing);
#define SCOPED_LISTING CLEANUP(swr_listing_free) swr_listing
// In JSON, a list under `key`. Otherwise rows, which begin with `group` unless it is NULL.
void swr_put_listing(const swr_settings *settings, swr_outlet *outlet, const swr_listing *listing,
                     const char *key, const char *group);
// The header of a CSV file of listings; `group` names their first column.
void swr_put_listing_header(swr_outlet *outlet, const swr_graph *graph, const char *group);
