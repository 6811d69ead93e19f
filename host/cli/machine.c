#include "host/cli/machine.h"

#include <sys/utsname.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define BUILD_KIND "optimised"
#else
#define BUILD_KIND "a debugging build"
#endif

swr_machine swr_describe_machine(int device) {
    swr_machine m = {.card = SWR_DEVICE_INFO_INIT};
    swr_device_info cpu = SWR_DEVICE_INFO_INIT;
    swr_error reason;
    struct utsname system;
    snprintf(m.build, sizeof m.build, "swarmrank %s, " COMPILER ", " BUILD_KIND, swr_version());
    if (uname(&system) == 0)
        snprintf(m.system, sizeof m.system, "%s %s %s", system.sysname, system.release, system.machine);
    if (swr_device_query(SWR_BACKEND_OPENMP, 0, &cpu, NULL) == SWR_OK)
        snprintf(m.cpu, sizeof m.cpu, "%s, %s", cpu.name, cpu.details);
    m.has_gpu = swr_device_query(SWR_BACKEND_CUDA, device, &m.card, &reason) == SWR_OK;
    if (m.has_gpu)
        snprintf(m.gpu, sizeof m.gpu, "%s, %s, %s", m.card.name,
                 swr_format_bytes((double)m.card.memory_bytes).text, m.card.details);
    else
        snprintf(m.gpu, sizeof m.gpu, "none: %s", reason.message);
    return m;
}

void swr_put_machine(swr_output *output, const swr_machine *m) {
    swr_put_format(output, "build:  %s\nsystem: %s\ncpu:    %s\n", m->build, m->system, m->cpu);
    swr_put_text(output, "gpu:    ");
    swr_put_terminal(output, m->gpu);
    swr_put_text(output, "\n\n");
}

void swr_json_machine(swr_json *json, const swr_machine *m) {
    swr_json_open(json, "machine", '{');
    swr_json_text(json, "build", m->build);
    swr_json_text(json, "system", m->system);
    swr_json_text(json, "cpu", m->cpu);
    swr_json_text(json, "gpu", m->has_gpu ? m->gpu : NULL);
    swr_json_close(json, '}');
}
