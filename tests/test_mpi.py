"""swarmrank-mpi, on one machine: shared memory between the processes, and loopback for their launcher."""

import json
import os
import random
import subprocess
import time

from support import BUILD, ON_EMULATOR, SAMPLES, WEIGHTED, Case, lines, main, needs_emulator, pagerank, scores_of

PROGRAM = BUILD / "swarmrank-mpi"
LOCAL = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}
chance = random.Random(1)
ARCS = [
    (3 * chance.randrange(250), 3 * chance.randrange(1 + chance.randrange(300)), chance.randrange(4))
    for _ in range(3000)
]


class Mpi(Case):
    def mpi(self, count, *words, env=None, **more):
        return self.execute("mpirun", "-n", count, PROGRAM, *words, env={**LOCAL, **(env or {})}, **more)

    def check(self, count, graph, expected, *options, **more):
        result = json.loads(self.mpi(count, "rank", graph, "--json", "--all", *options, **more).stdout)
        self.assertLessEqual(result["error_bound"], 1e-8)
        self.assert_close(scores_of(result), expected, result["error_bound"] + 1e-13)
        return result

    def build(self, count, *options):
        for i in range(4):
            self.write(f"parts/part-{i}", lines(ARCS[i::4]))
        self.mpi(count, "convert", "parts", "g.swr", *options)

    @needs_emulator
    def test_each_process_takes_a_card_of_its_own(self):
        log = self.write("contexts", "")
        env = {**ON_EMULATOR, "SWARMRANK_EMULATED_CARDS": "3", "SWARMRANK_EMULATED_CONTEXTS": str(log)}
        self.build(1)
        self.check(3, "g.swr", pagerank(ARCS), "--backend", "cuda", "--method", "gauss-seidel", env=env)
        self.assertEqual(sorted(log.read_text().split()), ["0", "1", "2"])

    def test_mixing_saves_as_many_sweeps_as_in_one_process(self):
        self.swarmrank("generate", "kronecker", "g.swr", "--size", "2^14")
        alone = self.json("rank", "g.swr")["sweeps"]
        for count in (1, 3):
            self.assertLessEqual(json.loads(self.mpi(count, "rank", "g.swr", "--json").stdout)["sweeps"], 1.5 * alone)

    def test_processes_that_see_different_things_are_refused(self):
        for folder, weight in (("a", 1), ("b", 2)):
            self.write(f"{folder}/v", f"1 1\n2 {weight}\n")
            self.write(f"{folder}/batch", f"q 1 1\nq 2 {weight}\n")
            self.write(f"{folder}/parts/0", "1 2\n" * weight)
            self.swarmrank("convert", self.write("g", lines([*WEIGHTED, (3, 2, weight)])), f"{folder}/own.swr")
            self.swarmrank("convert", SAMPLES / "graph.tsv", f"{folder}/g.swr")
        self.swarmrank("rank", "a/g.swr", "--checkpoint", "a/k")
        cases = {
            "the graph": (["rank", "own.swr"], []),
            "the teleport": (["rank", "g.swr", "--teleport", "v"], []),
            "the batch": (["rank", "g.swr", "--batch", "batch"], []),
            "the checkpoint": (["rank", "g.swr", "--checkpoint", "k"], []),
            "their options": (["rank", "g.swr"], ["--damping", 0.5]),
            "the parts": (["convert", "parts", "../out.swr"], []),
        }
        for what, (words, more) in cases.items():
            first, second = (["-n", 1, "-wdir", self.folder / folder, PROGRAM, *words] for folder in "ab")
            done = self.execute("mpirun", *first, ":", *second, *more, env=LOCAL, status=2)
            self.assertIn(f"differ in {what}", done.stderr)

    def test_one_process_on_a_graph_without_cycles_and_bound_to_a_core(self):
        self.swarmrank("convert", self.write("g", "a b\nb c\n"), "g.swr")
        self.check(1, "g.swr", pagerank(["ab", "bc"]))
        if os.cpu_count() > 1:
            done = self.execute("mpirun", "-n", 1, "--bind-to", "hwthread", PROGRAM, "rank", "g.swr", env=LOCAL)
            self.assertIn("--bind-to none", done.stderr)

    def test_any_number_of_processes_builds_and_ranks(self):
        for count, layout, method in zip(
            range(1, 6),
            ["auto", "csr", "tiles", "sell", "ell"],
            ["auto", "gauss-seidel", "power", "anderson", "jacobi"],
            strict=True,
        ):
            self.build(6 - count)
            self.check(count, "g.swr", pagerank(ARCS), "--layout", layout, "--method", method, "--verify")
        self.build(3, "--reverse", "--unweighted", "--id-range", "--drop-loops")
        expected = pagerank(
            [(b, a) for a, b, _ in ARCS if a != b],
            range(max(max(arc[:2]) for arc in ARCS)),
            teleport={"3": 1},
            dangling="self",
        )
        self.check(3, "g.swr", expected, "--source", "3", "--dangling", "self", "--precision", "single")
        self.assert_close(self.scores("g.swr", "--source", "3", "--dangling", "self"), expected)

    def test_more_processes_than_nodes(self):
        self.check(7, SAMPLES / "graph-version-1.swr", pagerank(WEIGHTED))

    @needs_emulator
    def test_a_card_for_each_process(self):
        self.build(2)
        for count, backend in ((2, "cuda"), (5, "cuda"), (3, "cusparse")):
            self.assertTrue(
                self.check(count, "g.swr", pagerank(ARCS), "--backend", backend, env=ON_EMULATOR)["verified"]
            )

    def test_a_killed_run_resumes_on_other_processes(self):
        self.swarmrank("convert", self.write("cycle", lines((i, (i + 1) % 50) for i in range(50))), "g.swr")
        options = [
            "g.swr",
            "--source",
            "0",
            "--damping",
            "0.999",
            "--tol",
            "1e-6",
            "--max-sweeps",
            "1e6",
            "--checkpoint",
            "saved",
        ]
        words = [
            "mpirun",
            "-n",
            "2",
            PROGRAM,
            "rank",
            *options,
            "--method",
            "power",
            "--checkpoint-sweeps",
            "2",
            "--quiet",
        ]
        with subprocess.Popen(words, cwd=self.folder, env={**os.environ, **LOCAL}, stdin=subprocess.DEVNULL) as run:
            while run.poll() is None and not (self.folder / "saved").exists():
                time.sleep(0.01)
            run.terminate()
        done = self.mpi(3, "rank", *options, "--checkpoint-sweeps", "50000", "--json", "--all")
        self.assertIn("resuming", done.stderr)
        self.assert_close(
            scores_of(json.loads(done.stdout)), {str(i): 1e-3 * 0.999**i / (1 - 0.999**50) for i in range(50)}, 1e-6
        )

    def test_a_failure_ends_all_with_one_message(self):
        self.build(2)
        self.write("parts/part-1", "1 2 1\n1 x 1\n")
        for words, status, cause in (
            (["rank", "g.swr", "--method", "swarm"], 2, "--method swarm"),
            (["rank", "g.swr", "--reverse"], 2, "--reverse"),
            (["rank", "g.swr", "-o", "no/such.tsv"], 1, "no/such.tsv"),
            (["convert", "parts", "h.swr"], 2, "part-1:2"),
            (["rank", "g.swr", "--max-sweeps", "2"], 3, "raise --max-sweeps"),
        ):
            self.assertEqual(self.mpi(3, *words, status=status).stderr.count(cause), 1)


main(None if PROGRAM.exists() else "there is no MPI")
