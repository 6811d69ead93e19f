#include "host/cli/report.h"

static swr_status run(swr_settings *settings, swr_error *error) {
    static const swr_column columns[] = {{"backend", "back end"},        {"device", "device", "%.0f"},
                                         {"available", "usable", "?"},   {"emulated", NULL, "?"},
                                         {"memory_bytes", NULL, "%.0f"}, {"free_bytes", NULL, "%.0f"},
                                         {"memory", "memory"},           {"name", "name"},
                                         {"details", "details"}};
    SCOPED_DESTINATIONS destinations = {0};
    SCOPED_REPORT report = REPORT_OF(columns);
    TRY(swr_destinations_open(settings, &destinations, error));
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++)
        for (int device = 0, count = 1; device < count; device++) {
            swr_device_info info = SWR_DEVICE_INFO_INIT;
            swr_error reason;
            bool found = swr_device_query(backend, device, &info, &reason) == SWR_OK;
            swr_number_text memory = swr_format_bytes((double)info.memory_bytes);
            count = MAX(count, info.count);
            TRY(swr_report_add(
                &report,
                (swr_cell[]){TEXT(swr_backend_name(backend)), NUMBER(device), NUMBER(found),
                             NUMBER(info.emulated), NUMBER(found ? (double)info.memory_bytes : NAN),
                             NUMBER(found ? (double)info.free_bytes : NAN), TEXT(found ? memory.text : NULL),
                             TEXT(found ? info.name : NULL), TEXT(found ? info.details : reason.message)},
                error));
        }
    EACH_DESTINATION(&destinations, destination) {
        if (destination->style == SWR_AS_JSON) swr_json_open(&destination->json, NULL, '{');
        swr_put_report(destination, &report, "devices");
    }
    return swr_destinations_commit(&destinations, SWR_OK, error);
}

const swr_command swr_devices_command = {"devices",
                                         "",
                                         "List the back ends and their devices",
                                         "One that cannot be used is listed with the reason.",
                                         "devices\ndevices --json",
                                         SWR_JSON_GROUP,
                                         0,
                                         0,
                                         run};
