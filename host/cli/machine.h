// The machine and the build, as a published figure or a bug ticket needs them.
#pragma once
#include "host/cli/json.h"

typedef struct {
    char build[160], system[256], cpu[540], gpu[1040];
    bool has_gpu;
    swr_device_info card;
} swr_machine;

swr_machine swr_describe_machine(int device);
void swr_put_machine(swr_output *output, const swr_machine *machine);
void swr_json_machine(swr_json *json, const swr_machine *machine);
