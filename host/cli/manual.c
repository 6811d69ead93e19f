// The manual page, in roff, from the same tables as --help.
#include "host/cli/options.h"

static void put_roff(swr_output *out, swr_span text) {
    swr_put_text(out, "\\&");
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        const char *special = c == '\\'   ? "\\e"
                              : c == '-'  ? "\\-"
                              : c == '\'' ? "\\(aq"
                              : c == '`'  ? "\\(ga"
                              : c == '^'  ? "\\(ha"
                                          : NULL;
        swr_put_span(out, special ? swr_span_of(special) : (swr_span){&c, 1});
    }
}

static void put_line(swr_output *out, const char *before, const char *text, const char *after) {
    swr_put_text(out, before);
    put_roff(out, swr_span_of(text));
    swr_put_text(out, after);
}

static void put_command(const swr_program *program, const swr_command *command, swr_output *out) {
    swr_put_format(out, ".SS %s %s\n", command->name, command->arguments);
    put_line(out, "", command->summary, ".\n");
    put_line(out, "", command->details, "\n.PP\n.EX\n");
    for (swr_span rest = swr_span_of(command->examples); rest.size; swr_put_char(out, '\n')) {
        put_line(out, "", program->name, " ");
        put_roff(out, swr_span_cut(&rest, '\n'));
    }
    swr_put_text(out, ".EE\n");
}

static void put_option(const swr_program *program, const swr_option *option, const char **heading,
                       swr_output *out) {
    char users[256] = "";
    for (const swr_command *const *command = program->commands; *command; command++)
        if ((*command)->groups & option->group)
            stpcpy(stpcpy(users + strlen(users), *users ? ", " : ""), (*command)->name);
    if (!*users) return;
    if (*heading) swr_put_format(out, ".SS %s\n", TAKE(*heading));
    swr_put_text(out, ".TP\n");
    if (swr_option_letter(option)) swr_put_format(out, "\\fB\\-%c\\fR, ", swr_option_letter(option));
    put_line(out, "\\fB\\-\\-", option->name, "\\fR");
    put_line(out, " \\fI", option->argument ? option->argument : "", "\\fR\n");
    put_line(out, "", option->help, ".\n");
    put_line(out, "For ", users, ".\n");
}

void swr_write_manual(const swr_program *program, swr_output *out) {
    static const char *const environment[][2] = {
        {"SWARMRANK_CUDA_PLUGIN",
         "A module to open for the cuda and cusparse back ends, in place of the installed ones."},
        {"SWARMRANK_ISA", "avx512, avx2 or portable: the CPU kernels to use, in place of the best."},
        {"OMP_NUM_THREADS", "The number of threads, where --threads is not given."},
        {"XDG_CACHE_HOME", "Where bench --tune keeps its results, under swarmrank/; ~/.cache by default."}};
    static const char *const statuses[] = {
        "Done.", "The machine failed: I/O, memory, the device, or a verification.",
        "Wrong usage or bad input.",
        "The tolerance was not reached; the scores and their true bound are still written."};
    swr_put_format(out, ".TH SWARMRANK 1 \"\" \"swarmrank %s\"\n.SH NAME\n%s \\- %s\n", swr_version(),
                   program->name, program->summary);
    swr_put_format(out, ".SH SYNOPSIS\n.B %s\n.I COMMAND\n.RI [ OPTION ...]\n.SH COMMANDS\n", program->name);
    for (const swr_command *const *command = program->commands; *command; command++)
        put_command(program, *command, out);
    swr_put_text(out, ".SH OPTIONS\nDefaults are in parentheses.\n");
    const char *heading = NULL;
    for (const swr_option *option = swr_options; option < swr_options + swr_option_count; option++) {
        if (option->type == SWR_HEADING) heading = option->name;
        put_option(program, option, &heading, out);
    }
    swr_put_text(out, ".SH ENVIRONMENT\n");
    for (int i = 0; i < COUNT_OF(environment); i++) {
        put_line(out, ".TP\n.B ", environment[i][0], "\n");
        put_line(out, "", environment[i][1], "\n");
    }
    swr_put_text(out, ".SH EXIT STATUS\n");
    for (int i = 0; i < COUNT_OF(statuses); i++) swr_put_format(out, ".TP\n.B %d\n%s\n", i, statuses[i]);
}
