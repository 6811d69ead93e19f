// What a bundle asks of an archive.
#pragma once
#include "formats/source/bundle.h"

swr_status swr_bundle_add_name(swr_bundle *bundle, const char *name, swr_error *error);
swr_status swr_archive_open_member(swr_bundle *bundle, int64_t member, swr_bytes **bytes, swr_error *error);
void swr_archive_close(swr_bundle *bundle);
