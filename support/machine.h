// What this machine has: threads, caches, memory and a clock.
#pragma once
#include "swarmrank.h"

enum { SWR_MAX_THREADS = 1024 };

// Turns 0 into all the threads that OpenMP would use.
swr_status swr_resolve_threads(int *threads, swr_error *error);
// The largest cache that a core has to itself.
int64_t swr_core_cache_bytes(void);
int64_t swr_memory_total(void);
// The least of free memory, the control group's allowance and the process's limits.
int64_t swr_memory_available(void);
int64_t swr_memory_in_use(void);
void swr_processor_name(char *name, size_t size);
double swr_seconds(void);
// Differs between runs, so that no file can be made to collide in a hash table.
uint64_t swr_hash_seed(void);
