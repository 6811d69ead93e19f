#include "host/cli/session.h"

int main(int argc, char **argv) {
    static const swr_command *const commands[] = {&swr_rank_command, &swr_info_command, &swr_generate_command, &swr_devices_command, NULL};
    swr_program program = {"swarmrank", "PageRank with a proven error bound, on NVIDIA cards and CPUs", commands, {swr_read_arguments, swr_solver_create}};
    swr_error error = {0};
    swr_status status = swr_program_run(&program, argc, argv, &error);
    if (status != SWR_OK) fprintf(stderr, "swarmrank: %s\n", error.message);
    return swr_exit_status(status);
}
