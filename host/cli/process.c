// What a command sets up for its whole process. The library leaves all this alone.
#include "host/cli/cli.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static char bus_message[256];
static size_t bus_message_size;

static void on_bus_error(UNUSED int number) {
    UNUSED ssize_t written = write(STDERR_FILENO, bus_message, bus_message_size);
    _exit(1);
}

void swr_prepare_process(const char *name) {
    // The next file that was opened would take a closed one's place. These stand-ins fail as a closed one
    // does.
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0 && open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY) != file)
            _exit(1);
    // A full disk quota should be an error with a message, not a signal.
    signal(SIGXFSZ, SIG_IGN);
    bus_message_size = (size_t)snprintf(bus_message, sizeof bus_message,
                                        "%s: the graph's .swr file was truncated, or its disk failed, while "
                                        "it was in use; replace such a file by renaming another over it\n",
                                        name);
    signal(SIGBUS, on_bus_error);
    swr_tune_heap();
}
