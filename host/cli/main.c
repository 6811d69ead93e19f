#include "host/cli/session.h"

int main(int argc, char **argv) { return swr_command_main(argc, argv, swr_read_arguments); }
