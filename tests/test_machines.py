"""Other people's machines, through mocks of the driver and the toolkit, and through the emulated device."""

import os
import re
import shutil

from support import BUILD, COMMAND, DATASETS, EMULATED, ON_EMULATOR, ROOT, Case, main, needs_emulator

GRAPH = DATASETS / "monti.tsv"


class Cards(Case):
    def with_driver(self):
        self.execute("cc", "-shared", "-o", "libcuda.so.1", self.write("driver.c", "int driver;"))
        return {"LD_LIBRARY_PATH": str(self.folder), "SWARMRANK_EMULATED_CONTEXTS": str(self.write("contexts", ""))}

    @needs_emulator
    def test_auto_gives_the_true_reason_and_takes_a_card_sooner_for_a_batch(self):
        command, env = shutil.copy(COMMAND, self.folder), self.with_driver()
        self.swarmrank("generate", "uniform", "g.swr", "--size", "2^8")
        words = [command, "rank", "g.swr", "--threads", 1, "--tol", 0.5]
        self.assertRegex(self.execute(*words, env=env).stderr, "no GPU: libswarmrank-cuda.so was not found")
        shutil.copy(EMULATED, self.folder / "libswarmrank-cuda.so")
        self.assertRegex(self.execute(*words, env=env).stderr, "no GPU: the CPU will be done before")
        self.assertEqual((self.folder / "contexts").read_text(), "")
        self.write("queries", "".join(f"q{i} 1\n" for i in range(1500)))
        self.assertRegex(self.execute(*words, "--batch", "queries", "--method", "push", env=env).stderr, "end: cuda")

    @needs_emulator
    def test_devices_says_why_a_card_cannot_be_used(self):
        for setting, value, cause in (
            ("CAPABILITY", "61", r"capability 6\.1, and this build, with CUDA \d+\.\d, needs 7\.0"),
            ("DRIVER", "11040", r"serves CUDA 11\.4, and this build needs CUDA 1\d"),
        ):
            card = self.json("devices", env={**ON_EMULATOR, f"SWARMRANK_EMULATED_{setting}": value})["devices"][0]
            self.assertFalse(card["available"])
            self.assertRegex(card["details"], cause)

    @needs_emulator
    def test_selftest_launches_every_kernel(self):
        log = self.write("kernels", "")
        self.swarmrank("selftest", env={**ON_EMULATOR, "SWARMRANK_EMULATED_KERNELS": str(log)})
        source = "".join(path.read_text() for path in (ROOT / "kernels/cuda").glob("*.cu"))
        names = "|".join(re.findall(r"__global__ void\s+(?:__launch_bounds__\(.*?\)\s+)?(\w+)\(", source))
        symbols = self.execute("nm", "--demangle", EMULATED).stdout
        kernels = re.findall(rf"^(\w+) t ((?:void )?(?:{names})(?:<[^>]*>)?)\([^()]*\)$", symbols, re.MULTILINE)
        launched = set(map(int, log.read_text().split()))
        self.assertGreater(len(kernels), 40)
        self.assertEqual([name for place, name in kernels if int(place, 16) not in launched], [])

    @needs_emulator
    def test_bench_times_whole_solves_and_sums_up(self):
        solves = self.json("bench", GRAPH, "--repeats", 1, env=ON_EMULATOR)["solves"]
        cases = [(backend, method) for backend in ("cuda", "cusparse", "openmp") for method in ("auto", "power")]
        self.assertEqual([(row["backend"], row["method"]) for row in solves], cases)
        for row in solves:
            self.assertLess(row["l1_error"], 1e-8)
            self.assertEqual(row["seconds"] is None, row["backend"] != "openmp")
        summary = self.swarmrank("bench", GRAPH, "--repeats", 1, env=ON_EMULATOR).stdout
        self.assertRegex(summary, r"over cuSPARSE's: not measured\n(.*\n){2}.*swarm's error: \d")

    def test_compare_lists_only_its_own_options(self):
        self.assertNotRegex(self.swarmrank("compare", "--help").stdout, "--particle-file|--in-degree|--decay")


class Builds(Case):
    """Each configures the project, with a mock in place of the compiling."""

    def build(self, *flags):
        mocks = {
            "nvidia-smi": "echo 8.6",
            "cmake": f'[ "$1" = --build ] && echo "$@" >> {self.folder}/built || exec {shutil.which("cmake")} "$@"',
        }
        for name, script in mocks.items():
            self.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)
        words = ["scripts/build-command.sh", self.folder / "b", "-DSWARMRANK_TESTS=OFF", "-DSWARMRANK_MPI=OFF", *flags]
        env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}"}
        said = self.execute("env", "--unset=CUDAARCHS", "--chdir", ROOT, *words, env=env).stdout.splitlines()
        return said[1:], re.findall(r"--target (\S+)", (self.folder / "built").read_text())

    @needs_emulator
    def test_a_card_gets_the_plugin_for_its_own_architecture(self):
        self.assertEqual(
            self.build(f"-DCMAKE_CUDA_HOST_COMPILER={shutil.which('g++')}"), ([], ["swarmrank", "swarmrank-cuda"])
        )
        self.assertIn("CMAKE_CUDA_ARCHITECTURES:STRING=86\n", (self.folder / "b/CMakeCache.txt").read_text())

    @needs_emulator
    def test_a_toolkit_that_cannot_compile_costs_one_line(self):
        compiler = self.write("g++", f'#!/bin/sh\nexec {shutil.which("g++")} -U__GNUC__ -D__GNUC__=99 "$@"\n')
        compiler.chmod(0o755)
        (line,), built = self.build(f"-DCMAKE_CUDA_HOST_COMPILER={compiler}")
        self.assertRegex(line, "for the CPU: .* unsupported GNU version")
        self.assertEqual(built, ["swarmrank"])

    def test_make_run_asks_for_a_card_that_works(self):
        for env, backend in ((ON_EMULATOR, "cuda"), ({"CUDA_VISIBLE_DEVICES": ""}, "openmp")):
            if backend == "cuda" and not EMULATED.exists():
                continue
            done = self.execute("make", "-C", ROOT, "--assume-old=command", f"BUILD={BUILD}", "run", env=env)
            self.assertIn(f"back end: {backend}", done.stderr)

    def test_so_does_a_missing_one(self):
        (line,), built = self.build("-DCMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON")
        self.assertRegex(line, "for the CPU: without a CUDA toolkit")
        self.assertEqual(built, ["swarmrank"])

    def test_a_file_that_needs_a_missing_library_is_refused_with_that_cause(self):
        absent = "-DSWARMRANK_WITHOUT=libisal;libzstd;liblzma;bzip2;libarchive;expat;jansson;libutf8proc"
        off = [f"-DSWARMRANK_{part}=OFF" for part in ("CUDA", "MPI", "TESTS")]
        self.execute("cmake", "-S", ROOT, "-B", "b", absent, *off, "-DCMAKE_BUILD_TYPE=None")
        self.execute("cmake", "--build", "b", "-j", os.cpu_count(), "--target", "swarmrank")
        self.execute("b/swarmrank", "rank", GRAPH)
        for content, library in (
            (b"\x1f\x8b\x08", "ISA-L"),
            (b"\x28\xb5\x2f\xfd", "libzstd"),
            (b"PK\3\4", "libarchive"),
            (b"<graphml></graphml>", "Expat"),
            (b'{"a": ["b"]}', "Jansson"),
        ):
            done = self.execute("b/swarmrank", "rank", self.write("file", content), status=2)
            self.assertIn(f"needs {library}, and this swarmrank was built without it", done.stderr)


main()
