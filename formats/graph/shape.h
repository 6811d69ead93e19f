// What samples of a graph's arcs say about it. They are taken at fixed places, so the answers repeat.
#pragma once
#include "formats/graph/graph.h"

// The share of arcs that read a cache line of scores which the arcs just before them did not, if the nodes
// stood in the order of `ids`, or with NULL of their numbers.
double swr_miss_rate(const swr_csr *in, const uint32_t *ids);
// The same for the rows that arcs lead to, in the order of the input.
double swr_source_miss_rate(const swr_csr_source *source);

typedef struct {
    double distance; // the mean bits in the difference between an arc's ends
    double forward;  // the share of arcs that lead to a later node
} swr_locality;
swr_locality swr_sample_locality(const swr_csr *in, const uint32_t *ids);

// The share of arcs that have a twin of the same weight the other way.
double swr_reciprocity(const swr_csr *in);
// Whether a few nodes send so many of the arcs that it pays to put them side by side.
bool swr_is_skewed(const swr_graph *graph);
// The share of nodes that only the node before leads to, when the same holds for that node.
double swr_chain_share(const swr_csr *in);

// The shares of the nodes that swr_can_eliminate, and of the arcs that end at one.
typedef struct {
    double nodes, arcs;
} swr_eliminable;
swr_eliminable swr_sample_eliminable(const swr_graph *graph);
