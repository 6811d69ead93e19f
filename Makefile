# A front door to CMake. Each target installs what it needs first.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
CTEST = ctest --test-dir $(BUILD) --output-on-failure --no-tests=error -j $(JOBS)

define compile
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) -j $(JOBS) $(1) -- $(if $(wildcard $(BUILD)/build.ninja),,--no-print-directory)
endef

.PHONY: all run test test-all bench package clean

all:
	scripts/setup.sh build
	$(call compile)

run: all
	$(BUILD)/swarmrank rank datasets/debian-packages.tsv.gz

test:
	scripts/setup.sh build test
	$(call compile)
	$(CTEST) -LE engines

test-all:
	scripts/setup.sh build test engines
	$(call compile)
	$(CTEST) $(CTEST_FLAGS)

bench:
	scripts/setup.sh build bench
	$(call compile)
	.venv/bin/python bench/report.py --build $(BUILD) $(GRAPHS) $(BENCH_FLAGS)

package: all
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
