# A front door to CMake. Each target installs what it needs first.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
CTEST = ctest --test-dir $(BUILD) --output-on-failure --no-tests=error -j $(JOBS)
MAKEFLAGS += --no-print-directory

define compile
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) -j $(JOBS)
endef

.PHONY: all command run test test-all test-races test-python bench package wheel install-wheel clean

all:
	scripts/setup.sh build
	$(compile)

# Without the GPU plug-ins and the tests, which take most of a whole build.
command:
	@scripts/setup.sh build
	@echo "Building $(BUILD)/swarmrank for the CPU; 'make' adds the GPU back ends."
	@cmake -S . -B $(BUILD) $(CMAKE_FLAGS) >/dev/null
	@cmake --build $(BUILD) -j $(JOBS) --target swarmrank >$(BUILD)/command.log 2>&1 || { cat $(BUILD)/command.log; false; }

run: command
	$(BUILD)/swarmrank rank datasets/debian-packages.tsv.gz --top 5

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

install-wheel: wheel
	.venv/bin/pip install --quiet --disable-pip-version-check --no-deps --force-reinstall dist/*.whl

clean:
	rm -rf $(BUILD) $(BUILD)-wheel $(BUILD)-races dist
