// An overlay in the making. overlay.c turns changes into events, and patches.c plays them.
#pragma once
#include "formats/graph/overlay.h"

// Change i happens at i + SWR_FIRST_CHANGE. The arcs that were there already are older.
enum { SWR_OLD_ARC = 1, SWR_FIRST_CHANGE };

// A change takes about as long as a sweep does over so many arcs.
enum { SWR_ARCS_A_CHANGE = 32 };

// The addition or removal of one arc.
typedef struct {
    int32_t from, to;
    double weight; // 0 for a removal
    int64_t time;
    int64_t cut; // when either end was last removed, before this
} swr_arc_event;

typedef struct {
    swr_overlay overlay; // at first, an id's `patch` says only whether it is to have one
    LIST(swr_arc_event) events;
    LIST(int64_t) removed; // for each id: when it last was; empty if none has been
} swr_draft;

static inline int64_t swr_last_cut(const swr_draft *d, int32_t from, int32_t to) {
    int64_t first = from < d->removed.count ? d->removed.items[from] : 0;
    return to < d->removed.count ? MAX(first, d->removed.items[to]) : first;
}

// Makes the patches from the old overlay's arcs and the events. `missing` gets the time of the first removal
// that finds no arc, or INT64_MAX.
swr_status swr_make_patches(swr_draft *draft, swr_overlay *old, int64_t *missing, swr_error *error);
