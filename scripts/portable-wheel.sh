#!/bin/sh
# portable-wheel.sh FOLDER, in the environment of environment.yml, leaves a manylinux_2_28 wheel in dist.
set -eu
cd "$(dirname "$0")/.."
python -m pip install --quiet --requirement scripts/requirements-wheel.txt
# A card runs the code of any earlier one of its own series, and newer series compile the PTX.
CUDAARCHS="70-real;75-real;80-real;90" python -m pip wheel --quiet --no-deps --wheel-dir "$1/plain" \
    --config-settings build-dir="$1" .
LD_LIBRARY_PATH="$CONDA_PREFIX/lib" auditwheel repair --wheel-dir dist --plat "manylinux_2_28_$(uname -m)" \
    --exclude 'libcusparse.so*' --exclude 'libcublas.so*' "$1"/plain/*.whl
