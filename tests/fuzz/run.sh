#!/bin/sh
# Fuzzes each parser in turn, from the samples: run.sh PROGRAM [libFuzzer's options], such as -max_total_time=60.
set -eu
program=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
work=$(mktemp -d)
# A zstd stream may ask for a window of 2 GB, which is touched only as it fills.
for target in ${SWARMRANK_FUZZ_TARGETS:-auto edges counted mtx adjacency lists tuples edge-index rankmaniac kleinberg konect gml graphml pajek \
    metis dimacs matrix sif ntriples json dot gdf dl ligra npy npz xlsx bv swr nodes vector batch particles changes pagerank-map pagerank-reduce process-reduce}; do
    mkdir "$work/$target"
    if ! SWARMRANK_FUZZ_TARGET=$target "$program" "$work/$target" samples -max_len=2048 -timeout=20 -close_fd_mask=3 \
        -rss_limit_mb=4096 -artifact_prefix="$work/" "$@" >"$work/log" 2>&1; then
        grep -v '^#[0-9]' "$work/log" | tail -n 40
        echo "The $target parser failed; the input is in $work"
        exit 1
    fi
    echo "$target: $(tail -n 1 "$work/log")"
done
rm -r "$work"
