#include "host/cli/cli.h"

int swr_command_main(int argc, char **argv, swr_graph_source read) {
    static const swr_command *const commands[] = {&swr_rank_command,      &swr_compare_command,
                                                  &swr_bench_command,     &swr_update_command,
                                                  &swr_sweep_command,     &swr_hits_command,
                                                  &swr_salsa_command,     &swr_info_command,
                                                  &swr_convert_command,   &swr_generate_command,
                                                  &swr_devices_command,   &swr_selftest_command,
                                                  &swr_mapreduce_command, NULL};
    swr_program program = {"swarmrank",
                           "PageRank with a proven error bound, on NVIDIA cards and CPUs",
                           commands,
                           {read, swr_solver_create}};
    swr_error error = {0};
    swr_prepare_process(program.name);
    swr_status status = swr_program_run(&program, argc, argv, &error);
    if (status != SWR_OK) fprintf(stderr, "swarmrank: %s\n", swr_with_flags(error.message).text);
    return swr_exit_status(status);
}
