// Tables with a node and all its neighbours in each row: in cells of their own, or together in one.
#pragma once
#include "formats/readers/evidence.h"

typedef struct {
    int node, column; // the second is the first that holds neighbours
    char separator;   // within that cell; 0: each cell from there on is one
    bool weighted;    // as in name:weight
    bool has_nulls;   // a null word in that cell is an empty list
} swr_cutting;

typedef struct {
    swr_cutting cutting;
    int column;
    swr_span rest;
} swr_list_cursor;

swr_list_cursor swr_list_open(const swr_row *row, swr_cutting cutting);
bool swr_list_next(const swr_row *row, swr_list_cursor *at, swr_span *name, swr_span *weight);
// As Python prints a list, a tuple, a set or a dictionary.
bool swr_is_bracketed(swr_span cell);

typedef struct {
    swr_dialect dialect;
    swr_cutting cutting;
    const char *start; // the first row that is neither title nor header; NULL if no reading fits
    int widest;        // that a row may be
    bool reversed;     // the header says that the neighbours point to the node
    swr_span header, doubtful_header;
} swr_list_reading;

// Tries each way of cutting the first rows, and takes that whose neighbours look most like the rows' nodes.
swr_status swr_find_list_reading(const swr_reader *reader, const swr_sample *sample,
                                 swr_list_reading *reading, swr_error *error);
