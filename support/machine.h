// What this machine has: threads, caches, memory and a clock.
#pragma once
#include "swarmrank.h"

#include <stdio.h>

enum { SWR_MAX_THREADS = 1024 };

// Turns 0 into all the threads that OpenMP would use, within a container's quota.
swr_status swr_resolve_threads(int *threads, swr_error *error);
// The largest cache that a core has to itself.
int64_t swr_core_cache_bytes(void);
int64_t swr_memory_total(void);
// The least of free memory, the control group's allowance and the process's limits.
int64_t swr_memory_available(void);
int64_t swr_memory_in_use(void);
void swr_processor_name(char *name, size_t size);
// What the control group allows, or INT64_MAX. `root` is put before the system's paths.
int64_t swr_core_quota(const char *root);
int64_t swr_memory_quota(const char *root);
const char *swr_temporary_folder(void);
// In that folder, with no name. NULL, with errno, on failure.
FILE *swr_temporary_file(void);
double swr_seconds(void);
// Differs between runs, so that no file can be made to collide in a hash table.
uint64_t swr_hash_seed(void);
