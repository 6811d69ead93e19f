#pragma once
#include "formats/graph/overlay.h"

// Applies lines of `+ a b [weight]`, `- a b`, `+ a` and `- a`: all of them, or none.
swr_status swr_overlay_apply_file(swr_overlay *overlay, const char *path, swr_error *error);
