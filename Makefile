# A front door to CMake. Each target installs what it needs first.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
CONDA ?= micromamba
CONDA_ENV ?= $(abspath $(BUILD)-conda)
CTEST = ctest --test-dir $(BUILD) --output-on-failure --no-tests=error -j $(JOBS)
MAKEFLAGS += --no-print-directory

define compile
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) -j $(JOBS)
endef

.PHONY: all command run test test-all test-races test-arm test-python bench package wheel portable-wheel install-wheel clean

all:
	scripts/setup.sh build
	$(compile)

# Without the tests and the code for other cards, which take most of a whole build.
command:
	@scripts/setup.sh build
	@scripts/build-command.sh $(BUILD) $(CMAKE_FLAGS)

# This graph is too small for `auto` to take a card, so a card that works is asked for.
run: command
	$(BUILD)/swarmrank rank datasets/debian-packages.tsv.gz --top 5 \
	    $$($(BUILD)/swarmrank devices | grep -Eq '^ *cuda +0 +yes' && echo --backend cuda)

test:
	scripts/setup.sh build test
	$(compile)
	$(CTEST) -LE engines

test-all:
	scripts/setup.sh build test engines
	$(compile)
	$(CTEST) $(CTEST_FLAGS)

test-races:
	scripts/setup.sh build test
	cmake -S . -B $(BUILD)-races $(CMAKE_FLAGS) -DSWARMRANK_RACES=ON -DSWARMRANK_CUDA=OFF -DSWARMRANK_MPI=OFF
	cmake --build $(BUILD)-races -j $(JOBS) --target swarmrank
	cd tests && SWARMRANK_BUILD=$(abspath $(BUILD)-races) setarch -R python3 -B test_threads.py

# The CPU kernels for aarch64, under QEMU, with none of the optional libraries. Its loader hangs with any libc but its own.
test-arm:
	scripts/setup.sh build arm
	PKG_CONFIG_LIBDIR=/usr/lib/aarch64-linux-gnu/pkgconfig cmake -S . -B $(BUILD)-arm --toolchain cmake/aarch64.cmake \
	    -DSWARMRANK_CUDA=OFF -DSWARMRANK_MPI=OFF -DSWARMRANK_TESTS=OFF
	cmake --build $(BUILD)-arm -j $(JOBS) --target swarmrank
	qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib $(BUILD)-arm/swarmrank selftest

test-python: install-wheel
	scripts/setup.sh python
	.venv/bin/pytest -q tests/python

bench: install-wheel
	scripts/setup.sh bench python
	$(compile)
	.venv/bin/python bench/report.py --build $(BUILD) $(GRAPHS) $(BENCH_FLAGS)

package: all
	cd $(BUILD) && cpack

# cuSPARSE and cuBLAS stay out: they are a gigabyte, and only the yardstick back end needs them.
wheel:
	scripts/setup.sh build wheel
	rm -rf dist
	.venv/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist/plain \
	    --config-settings build-dir=$(BUILD)-wheel .
	PATH="$(CURDIR)/.venv/bin:$$PATH" auditwheel repair --wheel-dir dist \
	    --exclude 'libcusparse.so*' --exclude 'libcublas.so*' dist/plain/*.whl
	rm -r dist/plain

# A wheel for glibc 2.28, with CUDA 12. CONDA may also be conda or mamba.
# ICU would need a newer C++ library than RHEL 8 has, so Graphviz gives way to a build of libxml2 without it.
portable-wheel:
	sed 's/- graphviz/- libxml2-16=2.15.4=hbdfff7e_*/' environment.yml >$(CONDA_ENV).yml
	[ -d $(CONDA_ENV) ] || $(CONDA) env create --yes --prefix $(CONDA_ENV) --file $(CONDA_ENV).yml
	$(CONDA) run --prefix $(CONDA_ENV) scripts/portable-wheel.sh $(BUILD)-portable

install-wheel: wheel
	.venv/bin/pip install --quiet --disable-pip-version-check --no-deps --force-reinstall dist/*.whl

clean:
	rm -rf $(BUILD) $(addprefix $(BUILD)-,wheel races arm portable conda conda.yml) dist
