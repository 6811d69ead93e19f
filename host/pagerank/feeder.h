#pragma once
#include "host/pagerank/queue.h"

// Solves the queue's wide queries by sweeps, from `first` on, and delivers all.
swr_status swr_sweep_queries(swr_queue *queue, int64_t first, swr_error *error);
