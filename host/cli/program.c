// From the command line to a command's settings.
#include "host/cli/options.h"

#include <argp.h>
#include <signal.h>
#include <unistd.h>

enum { FIRST_KEY = 0x100, USAGE_STATUS = 2, TEXT_BYTES = 4096, LONGEST_ARGUMENT = 48 };

typedef struct {
    swr_settings settings;
    swr_error error;
} parser;

// Also 1e6 and 2^20; a size in bytes may end in K, M, G or T.
static bool parse_integer(swr_span text, bool bytes, int64_t *value) {
    double real, unit = 1;
    int64_t exponent;
    if (swr_parse_count(text, value)) return true;
    if (bytes && swr_span_ends(text, "b")) text.size -= swr_span_ends(text, "ib") ? 2 : 1;
    const char *suffix = bytes && text.size ? strchr("kmgt", text.data[text.size - 1] | ' ') : NULL;
    if (suffix) unit = pow(1024, (double)(5 - strlen(suffix)));
    text.size -= suffix != NULL;
    if (swr_span_starts(text, "2^") && swr_parse_count(swr_span_after(text, 2), &exponent))
        real = exp2((double)exponent);
    else if (!swr_parse_real(text, false, &real))
        return false;
    real = bytes ? floor(real * unit) : real;
    if (!(real >= 0 && real < 0x1p63) || real != floor(real)) return false;
    *value = (int64_t)real;
    return true;
}

static swr_status add_word(swr_words *words, const char *word, swr_error *error) {
    PUSH(*words, word);
    return SWR_OK;
}

static swr_status set_option(swr_settings *settings, const swr_option *option, const char *argument,
                             swr_error *error) {
    void *field = (char *)settings + option->offset;
    swr_span text = swr_span_of(argument ? argument : "");
    int64_t number, most = option->type == SWR_INT ? INT32_MAX : INT64_MAX;
    settings->given[option - swr_options] = true;
    switch (option->type) {
    case SWR_FLAG: *(bool *)field = true; return SWR_OK;
    case SWR_TEXT:
        *(const char **)field = argument;
        return text.size ? SWR_OK : REFUSE("--%s is given an empty value", option->name);
    case SWR_WORDS: return add_word(field, argument, error);
    case SWR_REAL:
        return swr_parse_real(text, false, field)
                   ? SWR_OK
                   : REFUSE("--%s takes a number, not \"%.*s\"", option->name, SHOWN(text));
    case SWR_CHOICE:
        *(int *)field = swr_choice_index(option->argument, text);
        return *(int *)field >= 0
                   ? SWR_OK
                   : REFUSE("--%s takes %s, not \"%.*s\"", option->name, option->argument, SHOWN(text));
    default:
        if (!parse_integer(text, option->type == SWR_BYTES, &number) || number < option->least ||
            number > most)
            return REFUSE("--%s takes %s from %" PRId64 " to %" PRId64 ", not \"%.*s\"", option->name,
                          option->type == SWR_BYTES ? "a size such as 512M or 4G, in bytes"
                                                    : "a whole number",
                          option->least, most, SHOWN(text));
        if (option->type == SWR_INT)
            *(int *)field = (int)number;
        else
            *(int64_t *)field = number;
        return SWR_OK;
    }
}

static error_t take(int key, char *argument, struct argp_state *state) {
    parser *p = state->input;
    if (key == ARGP_KEY_ARG)
        return add_word(&p->settings.arguments, argument, &p->error) == SWR_OK ? 0 : EINVAL;
    for (int i = 0; key && i < swr_option_count; i++)
        if (swr_options[i].group && key == swr_option_letter(&swr_options[i])) key = FIRST_KEY + i;
    if (key < FIRST_KEY || key >= FIRST_KEY + swr_option_count) return ARGP_ERR_UNKNOWN;
    return set_option(&p->settings, &swr_options[key - FIRST_KEY], argument, &p->error) == SWR_OK ? 0
                                                                                                  : EINVAL;
}

// argp leaves a blank line between groups, so a heading's options are one. It cannot fold an option's own
// line, so a long list of choices goes into the text beside it.
static void list_options(const swr_command *command, struct argp_option *options, char texts[TEXT_BYTES]) {
    int used = 0;
    const char *heading = NULL;
    for (int i = 0, group = 0; i < swr_option_count; i++) {
        const swr_option *option = &swr_options[i];
        if (option->type == SWR_HEADING) heading = option->name;
        if (!(option->group & command->groups)) continue;
        if (heading) *options++ = (struct argp_option){.doc = TAKE(heading), .group = ++group};
        // Scripts find a flag at the start of its line in the help, so its text names its letter.
        int letter = swr_option_letter(option), key = letter && option->argument ? letter : FIRST_KEY + i;
        if (letter && key != letter)
            *options++ = (struct argp_option){NULL, letter, NULL, OPTION_HIDDEN, .group = group};
        *options =
            (struct argp_option){option->name, key, option->argument, .doc = option->help, .group = group};
        if (option->argument && strlen(option->argument) > LONGEST_ARGUMENT) {
            options->arg = "NAME";
            options->doc = texts + used;
            used += snprintf(texts + used, TEXT_BYTES - (size_t)used, "%s. One of:", option->help);
            for (swr_span rest = swr_span_of(option->argument); rest.size;) {
                swr_span choice = swr_span_cut(&rest, '|');
                used += snprintf(texts + used, TEXT_BYTES - (size_t)used, " %.*s%s", (int)choice.size,
                                 choice.data, rest.size ? "," : "");
            }
            used++;
        }
        options++;
    }
}

static swr_status reconcile(swr_settings *s, swr_error *error) {
    // As --method lists them.
    static const swr_method methods[] = {
        SWR_METHOD_AUTO,         SWR_METHOD_POWER,        SWR_METHOD_JACOBI,
        SWR_METHOD_GAUSS_SEIDEL, SWR_METHOD_EXTRAPOLATED, SWR_METHOD_ANDERSON,
        SWR_METHOD_SWARM,        SWR_METHOD_PUSH,         SWR_METHOD_HYBRID};
    const swr_command *command = s->command;
    if (s->arguments.count < command->fewest_arguments || s->arguments.count > command->most_arguments)
        return REFUSE("%s takes %s; `%s --help` has examples", command->name,
                      *command->arguments ? command->arguments : "no arguments", command->name);
    if (s->verify && s->no_verify) return REFUSE("--verify and --no-verify contradict each other; give one");
    if (s->all) TRY(swr_forbid(s, "top", "and --all contradict each other; give one", error));
    if (!s->plot) TRY(swr_forbid(s, "plot-kind", "needs --plot", error));
    if (s->plot && !swr_span_ends(swr_span_of(s->plot), ".svg"))
        return REFUSE("%s: --plot writes an .svg file", s->plot);
    if (s->delimiter) {
        s->graph.delimiter = (char)(swr_span_among(swr_span_of(s->delimiter), "tab \\t") ? '\t'
                                    : strcmp(s->delimiter, "space") == 0                 ? ' '
                                    : s->delimiter[1]                                    ? 0
                                                                                         : s->delimiter[0]);
        if (!s->graph.delimiter || strchr("\"\r\n", s->graph.delimiter) || (uint8_t)s->graph.delimiter > 127)
            return REFUSE("--delimiter takes one ASCII character other than a quote, or `tab` or `space`, "
                          "not \"%.20s\"",
                          s->delimiter);
    }
    s->solver.verify = s->verify ? SWR_YES : s->no_verify ? SWR_NO : SWR_AUTO;
    s->graph.where = s->where.items;
    s->graph.where_count = s->where.count;
    s->graph.duplicates_once = s->duplicates;
    s->graph.threads = s->generate.threads = s->solver.threads;
    s->generate.seed = s->swarm.seed = (uint64_t)s->seed;
    s->quiet |= s->engine.silent;
    s->method = methods[s->method];
    if (s->method != SWR_METHOD_SWARM) s->pagerank.method = (swr_method)s->method;
    if (s->method == SWR_METHOD_HYBRID) s->pagerank.particles = s->swarm.particles;
    s->pagerank.seed = (uint64_t)s->seed;
    if (!s->quiet && isatty(STDERR_FILENO))
        s->graph.progress = s->pagerank.progress = s->swarm.progress = swr_show_progress;
    return SWR_OK;
}

static void parser_free(parser *p) {
    free(p->settings.arguments.items);
    free(p->settings.sources.items);
    free(p->settings.where.items);
}

static swr_status run_command(const swr_program *program, const swr_command *command, int argc, char **argv,
                              swr_error *error) {
    struct argp_option options[SWR_MOST_OPTIONS + 1] = {{0}};
    char name[64], text[TEXT_BYTES], choices[TEXT_BYTES];
    list_options(command, options, choices);
    snprintf(name, sizeof name, "%s %s", program->name, command->name);
    int used = snprintf(text, sizeof text, "%s. %s\vExamples:", command->summary, command->details);
    for (swr_span rest = swr_span_of(command->examples); rest.size && used < TEXT_BYTES;) {
        swr_span line = swr_span_cut(&rest, '\n');
        used += snprintf(text + used, sizeof text - (size_t)used, "\n  %s %.*s", program->name,
                         (int)line.size, line.data);
    }
    CLEANUP(parser_free) parser p = {swr_default_settings()};
    p.settings.command = command;
    p.settings.engine = program->engine;
    argv[0] = name;
    argp_err_exit_status = USAGE_STATUS;
    if (argp_parse(&(struct argp){options, take, command->arguments, text}, argc, argv, 0, NULL, &p) != 0)
        return p.error.status != SWR_OK ? swr_error_forward(&p.error, error)
                                        : FAIL(SWR_ERROR_MEMORY, "out of memory while reading the options");
    TRY(reconcile(&p.settings, error));
    // A reader that leaves early, as `head` does, must not cost a file.
    if (swr_writes_files(&p.settings)) signal(SIGPIPE, SIG_IGN);
    swr_status status = command->run(&p.settings, error);
    swr_clear_progress();
    return status;
}

static void write_overview(const swr_program *program, swr_output *out) {
    swr_put_format(out, "Usage: %s COMMAND [OPTION...]\n%s.\n\nCommands:\n", program->name, program->summary);
    for (const swr_command *const *command = program->commands; *command; command++)
        swr_put_format(out, "  %-10s %s\n", (*command)->name, (*command)->summary);
    swr_put_text(out, "\nExamples:\n");
    for (int i = 0; i < 4 && program->commands[i]; i++)
        swr_put_format(out, "  %s %.*s\n", program->name, (int)strcspn(program->commands[i]->examples, "\n"),
                       program->commands[i]->examples);
    swr_put_format(out,
                   "\n`%s COMMAND --help` lists a command's options; --version gives the version,\nand "
                   "--manual the manual page.\n",
                   program->name);
}

swr_status swr_program_run(const swr_program *program, int argc, char **argv, swr_error *error) {
    if (argc < 2)
        return REFUSE("give a command, such as `%s rank GRAPH`; --help lists them all", program->name);
    bool help = swr_span_among(swr_span_of(argv[1]), "--help -h -? help"),
         version = swr_span_among(swr_span_of(argv[1]), "--version -V");
    for (const swr_command *const *command = program->commands; *command; command++) {
        if (strcmp(argv[1], (*command)->name) == 0)
            return run_command(program, *command, argc - 1, argv + 1, error);
        if (help && argc > 2 && strcmp(argv[2], (*command)->name) == 0)
            return run_command(program, *command, 2, (char *[]){argv[0], "--help", NULL}, error);
    }
    if (!help && !version && strcmp(argv[1], "--manual") != 0)
        return REFUSE("\"%.80s\" is not a command; `%s --help` lists them", argv[1], program->name);
    if (program->engine.silent) return SWR_OK;
    CLEANUP(swr_output_close) swr_output out = {0};
    TRY(swr_output_open(&out, "-", error));
    if (help)
        write_overview(program, &out);
    else if (version)
        swr_put_format(&out, "%s %s\n", program->name, swr_version());
    else
        swr_write_manual(program, &out);
    return swr_output_commit(&out, error);
}

int swr_exit_status(swr_status status) {
    return status == SWR_OK              ? 0
           : status == SWR_ERROR_INPUT   ? USAGE_STATUS
           : status == SWR_NOT_CONVERGED ? 3
                                         : 1;
}
