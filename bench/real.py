"""Real graphs with default settings: against a plain loop, against other libraries, and on a busy machine."""

import json
import os
import subprocess
import sys
import time
from statistics import geometric_mean
from typing import Any

import numpy as np
from graphs import Graph
from harness import ROOT, Harness, output_of, seconds_of, table
from peers import PEERS

RUNS = 7
MOST_NETWORKX_ARCS = 500000
PEER_SECONDS = 120


def plain_seconds(h: Harness, edge_list: object) -> float:
    return float(json.loads(output_of(h.build / "bench/plain", edge_list))["seconds"])


def against_plain_loop(h: Harness, graphs: list[Graph]) -> str:
    rows: list[list[Any]] = []
    for graph in graphs:
        plain, solving, whole = [], [], []
        for _ in range(RUNS):
            plain.append(plain_seconds(h, graph.edge_list))
            start = time.perf_counter()
            run = h.run("rank", *graph.words, "-o", h.work / "scores.tsv")
            whole.append(time.perf_counter() - start)
            solving.append(seconds_of(run))
        sweeps = ", ".join(str(h.run("rank", *graph.words, "--threads", count)["sweeps"]) for count in (2, 8, 32))
        times = [1e3 * min(each) for each in (plain, solving, whole)]
        ratios = [times[0] / times[1], times[0] / times[2]]
        rows.append(
            [graph.name, f"{run['graph']['arcs']:,}", times[0], times[1], ratios[0], times[2], ratios[1], sweeps]
        )
    means = [geometric_mean(row[column] for row in rows) for column in (4, 6)]
    rows.append(["Geometric mean", "", "", "", means[0], "", means[1], ""])
    header = ["Graph", "Arcs", "Plain loop, ms", "Prepare and solve, ms", "Speed", "Whole command, ms", "Speed"]
    return table([*header, "Sweeps on 2, 8, 32 threads"], rows)


def ask_peer(h: Harness, peer: str, damping: float, tolerance: float) -> Any:
    words = [sys.executable, ROOT / "bench/peers.py", peer, h.work / "peer.npz", damping, tolerance]
    try:
        return json.loads(output_of(*words, timeout=PEER_SECONDS))
    except subprocess.TimeoutExpired:
        return {"missing": f"no result in {PEER_SECONDS} s"}


def against_peers(h: Harness, graphs: list[Graph]) -> str:
    damping, tolerance = 0.85, 1e-8
    rows: list[list[object]] = []
    bars = ""
    for graph in graphs:
        arcs, truth = graph.numbered[1], graph.truth
        np.savez(h.work / "peer.npz", sources=arcs[:, 0], targets=arcs[:, 1], truth=truth)

        def own(tolerance: float, backend: str = "openmp", graph: Graph = graph) -> float:
            return seconds_of(h.best("rank", *graph.words, "--tol", tolerance, "--backend", backend))

        row: list[object] = [graph.name, f"{1e3 * own(tolerance):.3g} ms ({np.abs(graph.scores() - truth).sum():.0e})"]
        for peer in PEERS:
            too_large = peer == "NetworkX" and len(arcs) > MOST_NETWORKX_ARCS
            result: Any = {"missing": "not run"} if too_large else ask_peer(h, peer, damping, tolerance)
            if "missing" in result:
                row.append(result["missing"])
                continue
            ratio = result["seconds"] / own(
                max(result["error"], 1e-11) if peer == "igraph" else tolerance,
                "cuda" if peer == "cuGraph" else "openmp",
            )
            row.append(f"{ratio:.1f}× ({result['error']:.0e})")
            bars += f"{peer}\t{graph.name}: {peer}\t{ratio}\n" * (peer not in ("NetworkX", "SciPy"))
        rows.append(row)
    labels = ["How much longer each peer takes than swarmrank", "its time over swarmrank's", "graph and peer"]
    output_of(h.build / "bench/chart", ROOT / "docs/peers.svg", *labels, text=bars)
    return table(["Graph", "swarmrank", *PEERS], rows) + "\n\n![The peers' times](peers.svg)"


def on_a_busy_machine(h: Harness, graphs: list[Graph]) -> str:
    count = 2 * len(os.sched_getaffinity(0))

    def seconds(graph: Graph, at_once: int) -> float:
        words = [str(word) for word in (h.command, "rank", *graph.words, "--quiet")]
        start = time.perf_counter()
        for _ in range(count // at_once):
            runs = [subprocess.Popen(words, stdout=subprocess.DEVNULL) for _ in range(at_once)]
            if any([run.wait() for run in runs]):
                sys.exit(f"ranking {graph.name} failed")
        return time.perf_counter() - start

    ratios = []
    for graph in graphs:
        pairs = [(seconds(graph, count), seconds(graph, 1)) for _ in range(RUNS)]
        ratios.append(sum(pair[0] for pair in pairs) / sum(pair[1] for pair in pairs))
    return (
        f"{count} runs started at once take {min(ratios):.2f} to {max(ratios):.2f} times as long as the same runs in a"
        " row, over these graphs."
    )
