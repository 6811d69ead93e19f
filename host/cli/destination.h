// Where results go: standard output, and the file of -o.
#pragma once
#include "host/cli/json.h"

// A terminal gets an aligned table. A pipe gets plain tab-separated lines, and a .tsv file the same with
// names quoted where they would not read back.
typedef enum { SWR_AS_TABLE, SWR_AS_LINES, SWR_AS_TSV, SWR_AS_CSV, SWR_AS_JSON } swr_style;

static inline bool swr_is_for_people(swr_style style) {
    return style == SWR_AS_TABLE || style == SWR_AS_LINES;
}

typedef struct {
    swr_output output;
    swr_json json;
    swr_style style;
    int32_t top;  // how many nodes it gets
    bool written; // ahead of the others
} swr_destination;

typedef struct {
    int count;
    swr_destination each[2];
} swr_destinations;

#define EACH_DESTINATION(destinations, destination)                                                          \
    for (swr_destination *destination = (destinations)->each;                                                \
         destination < (destinations)->each + (destinations)->count; destination++)

// Opened before the work, so that a bad path costs none of it.
swr_status swr_destinations_open(const swr_settings *settings, swr_destinations *destinations,
                                 swr_error *error);
// Closes the JSON object. Passes `outcome` on, unless writing fails.
swr_status swr_destinations_commit(swr_destinations *destinations, swr_status outcome, swr_error *error);
void swr_destinations_close(swr_destinations *destinations);
#define SCOPED_DESTINATIONS CLEANUP(swr_destinations_close) swr_destinations

// Refuses an output that would replace one of the command's graphs.
swr_status swr_protect_inputs(const swr_settings *settings, const char *path, swr_error *error);
// A cell of a row, and the separator after it; in a table, padded to `width`, on the left if it is negative.
void swr_put_field(swr_destination *destination, const char *text, int width, bool last);

// A best-first list of nodes.
typedef struct {
    const swr_graph *graph;
    const swr_ranking *ranking;
    int32_t *nodes;
    int32_t count, certified;
    double factor;
} swr_listing;

// How many nodes the destinations that are not yet written get at most.
int32_t swr_destinations_top(const swr_settings *settings, const swr_destinations *destinations);
// Long enough for those.
swr_status swr_listing_make(const swr_settings *settings, const swr_destinations *destinations,
                            const swr_graph *graph, const swr_ranking *ranking, swr_listing *listing,
                            swr_error *error);
void swr_listing_free(swr_listing *listing);
#define SCOPED_LISTING CLEANUP(swr_listing_free) swr_listing
// In JSON, a list under `key`. Otherwise rows, which begin with `group` unless it is NULL.
void swr_put_listing(const swr_settings *settings, swr_destination *destination, const swr_listing *listing,
                     const char *key, const char *group);
// The header of a CSV file of listings; `group` names their first column.
void swr_put_listing_header(swr_destination *destination, const swr_graph *graph, const char *group);
