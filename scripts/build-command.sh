#!/bin/sh
# build-command.sh FOLDER [CMAKE_FLAG...] builds the command, and if this machine has a card, the plug-in for that card
# alone. Whatever is wrong with CUDA costs one line, never the command.
set -eu
build=$1
shift
log=$build/command.log
mkdir -p "$build"
make_target() { cmake --build "$build" -j "$(getconf _NPROCESSORS_ONLN)" --target "$1" >>"$log" 2>&1; }

cards=$(nvidia-smi --query-gpu=compute_cap --format=csv,noheader 2>/dev/null | grep -E '^[0-9]+\.[0-9]$' |
    tr -d . | sort -nu | paste -sd ';')
[ -z "$cards" ] || export CUDAARCHS="${CUDAARCHS:-$cards}"

echo "Building $build/swarmrank"
if ! { cmake -S . -B "$build" "$@" >"$log" 2>&1 && make_target swarmrank; }; then
    cat "$log"
    exit 1
fi
if [ -z "$cards" ]; then
    echo "It is for the CPU: nvidia-smi lists no card."
elif reason=$(grep -o 'without a CUDA toolkit.*' "$log"); then
    echo "It is for the CPU: $reason"
elif ! make_target swarmrank-cuda; then
    echo "It is for the CPU: the CUDA plug-in does not compile; $log says why."
fi
