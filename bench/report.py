"""Measures swarmrank and its peers, and writes the marked parts of docs/performance.md."""

import argparse
import json
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from best_of_each import against_a_push
from card import on_a_card, without_a_card
from from_python import against_libraries
from graphs import Graph, graphs_in
from harness import ROOT, Harness, output_of, seconds_of, table
from large import against_other_ways, by_stage, linux_identifiers
from local import queries, updates
from real import against_peers, against_plain_loop, on_a_busy_machine, plain_seconds

PAGE = ROOT / "docs/performance.md"


class Report:
    def __init__(self, options: argparse.Namespace) -> None:
        self.h = Harness(options.build.resolve(), options.build.resolve() / "bench/data")
        self.h.work.mkdir(parents=True, exist_ok=True)
        self.more_large: list[Path] = options.large
        self.scale, self.peer_scale = options.scale, options.peer_scale
        paths = options.graphs or [ROOT / "datasets/debian-packages.tsv.gz"]
        self.graphs = [graph for path in paths for graph in graphs_in(self.h, path)]

    def kronecker(self) -> Graph:
        return Graph(self.h, self.h.generate("kronecker", self.peer_scale, "swr"), [])

    def machine(self) -> str:
        machine = self.h.run("bench", ROOT / "datasets/monti.tsv", "--backend", "reference", "--layout", "csr")[
            "machine"
        ]
        return f"Measured on {machine['cpu']}; {machine['build']}. GPU: {machine['gpu'] or 'none'}."

    def job(self) -> str:
        return against_other_ways(self.h)

    def large(self) -> str:
        return by_stage(self.h, [linux_identifiers(self.h), *self.more_large])

    def real(self) -> str:
        return against_plain_loop(self.h, self.graphs)

    def peers(self) -> str:
        return against_peers(self.h, self.graphs)

    def python(self) -> str:
        return against_libraries(self.graphs)

    def matrix(self) -> str:
        return against_a_push(self.h, self.graphs)

    def busy(self) -> str:
        return on_a_busy_machine(self.h, self.graphs)

    def card(self) -> str:
        return on_a_card(self.h, [*self.graphs, self.kronecker()])

    def emulated(self) -> str:
        return without_a_card(self.h, self.graphs, self.scale)

    def commands(self) -> str:
        rows: list[list[object]] = []
        for path in (self.h.generate(kind, self.scale, "tsv") for kind in ("kronecker", "uniform")):
            words: list[object] = [self.h.command, "rank", path, "--quiet"]
            seconds, counting = self.h.wall_seconds(words, ["wc", "-l", path])
            text, mapped = (
                self.h.best(*words[1:]),
                self.h.run("rank", self.h.generate(path.stem.split("-")[0], self.scale, "swr")),
            )
            rows.append(
                [
                    path.stem,
                    seconds,
                    seconds / counting,
                    *text["seconds"].values(),
                    plain_seconds(self.h, path) / seconds_of(text),
                    mapped["seconds"]["load"],
                    self.h.peak_bytes(*words) / text["graph"]["arcs"],
                ]
            )
        tiny = self.h.wall_seconds(
            [self.h.command, "rank", ROOT / "datasets/matches.csv", "--from", "1", "--to", "2", "--quiet"]
        )[0]
        header = [
            "Text file",
            "Whole command, s",
            "Over `wc -l`",
            "Load",
            "Prepare",
            "Solve",
            "Speed of those two over the plain loop",
            "Load as `.swr`",
            "Peak bytes an arc",
        ]
        return table(header, rows) + f"\n\nRanking a graph of ten arcs takes {1e3 * tiny:.1f} ms as a whole process."

    def methods(self) -> str:
        methods = ["power --precision double", "power", "jacobi", "gauss-seidel", "extrapolated", "anderson", "auto"]
        cycle = self.h.work / "cycle.tsv"
        cycle.write_text("".join(f"{(node + 1) % 200000}\t{node}\n" for node in range(200000)))
        rows: list[list[object]] = []
        for graph in [*self.graphs[:3], self.kronecker(), Graph(self.h, cycle, ["--source", "0"])]:
            runs = [self.h.best("rank", *graph.words, "--method", *method.split()) for method in methods]
            rows.append([graph.name, *(f"{run['sweeps']}, {1e3 * run['seconds']['solve']:.0f} ms" for run in runs)])
        return table(["Graph", "power, in double", *methods[1:]], rows)

    def scaling(self) -> str:
        rows: list[list[object]] = []
        for scale in range(self.scale - 1, self.scale + 3, 3):
            graph = self.h.generate("kronecker", scale, "swr")
            results = self.h.run("bench", graph, "--backend", "openmp", "--layout", "tiles", "--repeats", 3)["results"]
            rows.append([graph.stem, *(1 / result["gteps"] for result in results)])
            graph.unlink()
        return table(["Graph", "ns an arc and sweep, double", "single"], rows)

    def queries(self) -> str:
        return queries(self.h, self.graphs)

    def updates(self) -> str:
        return updates(self.h, self.graphs)

    def swarm(self) -> str:
        rows: list[list[object]] = []
        for graph in [*self.graphs[:3], self.kronecker()]:
            runs = [
                self.h.best("rank", *graph.words, "--method", "swarm", "--estimator", name, "--particles-per-node", 2)
                for name in ("survival", "decay")
            ]
            costs = [run["error_estimate"] ** 2 * run["seconds"]["solve"] for run in runs]
            rows.append(
                [
                    graph.name,
                    runs[1]["steps"] / runs[1]["seconds"]["solve"] / 1e6,
                    costs[1] / costs[0],
                    self.h.run("compare", *graph.words)["verdict"],
                ]
            )
        return table(
            ["Graph", "Million steps a second", "Time to an error: decay over survival", "What `compare` says"], rows
        )

    def paper(self) -> str:
        return output_of(self.h.build / "bench/paper").strip()

    def mpi(self) -> str:
        program, graph = self.h.build / "swarmrank-mpi", self.h.generate("kronecker", self.scale, "swr")
        if not program.exists() or not shutil.which("mpirun"):
            return "MPI is not installed."
        rows: list[list[object]] = []
        for processes, threads in ((1, 2), (2, 1), (4, 1)):
            launcher = (
                "mpirun",
                "--allow-run-as-root",
                "--oversubscribe",
                "--bind-to",
                "none",
                "--mca",
                "btl",
                "self,vader",
                "--mca",
                "oob_tcp_if_include",
                "lo",
                "-n",
                processes,
            )
            words = [program, "rank", graph, "--threads", threads, "--json", "--quiet"]
            run = min(
                (json.loads(output_of(*launcher, *words)) for _ in range(2)), key=lambda run: run["seconds"]["solve"]
            )
            traded = run["device"].split("(")[1].split(" exchanged")[0]
            rows.append(
                [
                    processes,
                    threads,
                    run["sweeps"],
                    run["seconds"]["solve"],
                    self.h.peak_bytes(*words, launcher=launcher) // 10**6,
                    traded,
                ]
            )
        return table(
            [
                f"Processes, on {graph.stem}",
                "Threads each",
                "Sweeps",
                "Solve, s",
                "Peak MB of the largest",
                "Exchanged a sweep",
            ],
            rows,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "graphs",
        nargs="*",
        type=Path,
        help="graphs, or folders of them",
    )
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--scale", type=int, default=22, help="of the generated graphs")
    parser.add_argument("--peer-scale", type=int, default=20, help="of the one that each method and the swarm get")
    parser.add_argument("--large", type=Path, action="append", default=[], help="another large edge list")
    parser.add_argument("--only", help="the parts to measure, between commas")
    options = parser.parse_args()
    report = Report(options)
    for part in options.only.split(",") if options.only else re.findall(r"<!-- (\w+) -->", PAGE.read_text("utf-8")):
        measure: Callable[[], str] = getattr(report, part)
        text = measure()
        print(text, end="\n\n", flush=True)
        before, rest = PAGE.read_text("utf-8").split(f"<!-- {part} -->")
        PAGE.write_text(f"{before}<!-- {part} -->\n{text}\n{rest[rest.index('<!-- /') :]}", "utf-8")


if __name__ == "__main__":
    main()
