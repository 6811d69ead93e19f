"""The Python package against other libraries, from what a user has in memory to scores."""

import timeit
import warnings
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

import igraph
import networkx
import numpy as np
import pandas
import peers
import swarmrank
from graphs import Graph
from harness import table

DAMPING, WANTED, TIGHTEST = 0.85, 1e-8, 1e-11
MATRIX_PEERS = {
    "igraph": peers.with_igraph,
    "rustworkx": peers.with_rustworkx,
    "fast-pagerank": peers.with_fast_pagerank,
    "SciPy": peers.with_scipy,
}


def speed(theirs: Callable[[], Any], *own: Callable[[], Any], rounds: int) -> list[float]:
    """They take turns, so that a slow minute slows all."""
    times = np.array([[peers.timed(call)[0] for call in (theirs, *own)] for _ in range(rounds)]).min(axis=0)
    return [float(times[0] / seconds) for seconds in times[1:]]


def from_a_matrix(graph: Graph) -> tuple[str, float]:
    nodes, (sources, targets) = len(graph.truth), graph.numbered[1].T
    matrix = peers.matrix_of(nodes, targets, sources)
    entries = []
    for name, make in MATRIX_PEERS.items():
        solve = make(nodes, sources, targets, DAMPING)
        tolerance, seconds, error = peers.loosest(solve, graph.truth, WANTED)
        entries.append((seconds, name, partial(solve, tolerance), error))
    _, name, theirs, error = min(entries)
    tol = max(error, TIGHTEST) if name == "igraph" else WANTED
    return name, speed(theirs, lambda: swarmrank.pagerank(matrix, tol=tol).scores, rounds=5)[0]


def from_a_frame(graph: Graph) -> float:
    names = np.array([f"n{name.decode()}" for name in graph.numbered[0]], object)
    frame = pandas.DataFrame({"source": names[graph.numbered[1][:, 0]], "target": names[graph.numbered[1][:, 1]]})
    return speed(
        lambda: igraph.Graph.DataFrame(frame, use_vids=False).pagerank(),
        lambda: swarmrank.pagerank(frame, tol=TIGHTEST).scores,
        rounds=2,
    )[0]


def from_networkx(graph: Graph) -> list[float]:
    nodes, arcs = len(graph.truth), graph.numbered[1]
    matrix = peers.matrix_of(nodes, arcs[:, 1], arcs[:, 0])
    held = networkx.empty_graph(nodes, networkx.DiGraph)
    if matrix.nnz == len(arcs):
        held.add_edges_from(arcs.tolist())
    else:
        held = networkx.from_scipy_sparse_array(matrix, create_using=networkx.DiGraph)
    # NetworkX takes the same steps as the SciPy loop.
    tolerance = peers.loosest(peers.with_scipy(nodes, arcs[:, 0], arcs[:, 1], DAMPING), graph.truth, WANTED)[0]
    later = partial(networkx.pagerank, held, backend="swarmrank")
    theirs = partial(networkx.pagerank, held, tol=tolerance / nodes, max_iter=peers.MOST_STEPS)
    return speed(theirs, lambda: (held.__networkx_cache__.clear(), later()), later, rounds=2)


def against_libraries(graphs: list[Graph]) -> str:
    warnings.filterwarnings("ignore", "Note: conversions to backend graphs")
    rows: list[list[Any]] = [[g.name, *from_a_matrix(g), from_a_frame(g), *from_networkx(g)] for g in graphs]
    rows.append(["Geometric mean", "", *(geometric_mean(row[column] for row in rows) for column in range(2, 6))])
    ends = np.array([0, 1, 2, 2]), np.array([1, 2, 0, 3])
    tiny = min(timeit.repeat(lambda: swarmrank.pagerank(ends), number=1000))
    header = ["Graph", "Fastest peer on a matrix", "From a matrix", "From a DataFrame", "NetworkX, first call", "Later"]
    return table(header, rows) + f"\n\nA graph of four nodes takes {1e3 * tiny:.0f} µs, from two arrays to its result."
