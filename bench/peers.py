"""Times one peer on one graph: peers.py PEER GRAPH.npz DAMPING ERROR. Prints JSON.

The peers' tolerances mean different things, so each is first run to find the loosest of its own settings whose true
L1 error is at most ERROR. Building its graph is not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

Solve = Callable[[float], Any]
MOST_STEPS = 100000


def matrix_of(nodes: int, sources: Any, targets: Any) -> Any:
    import scipy.sparse

    return scipy.sparse.csr_array((np.ones(len(sources)), (targets, sources)), shape=(nodes, nodes))


def with_igraph(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import igraph

    graph = igraph.Graph(n=nodes, edges=np.column_stack([sources, targets]), directed=True)
    return lambda _: graph.pagerank(damping=damping, implementation="prpack")


def with_networkit(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import networkit

    graph = networkit.Graph(nodes, directed=True)
    graph.addEdges((sources.astype(np.uint64), targets.astype(np.uint64)))

    def solve(tolerance: float) -> Any:
        centrality = networkit.centrality
        run = centrality.PageRank(graph, damping, tolerance, False, centrality.SinkHandling.DistributeSinks)
        run.norm = centrality.Norm.L1_NORM
        return run.run().scores()

    return solve


def with_graphblas(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import graphblas as gb

    matrix = gb.io.from_scipy_sparse(matrix_of(nodes, sources, targets))
    degrees = np.bincount(sources, minlength=nodes)
    shares = gb.Vector.from_dense(damping / np.maximum(degrees, 1))
    dangling = gb.Vector.from_coo(np.flatnonzero(degrees == 0), 1.0, size=nodes)
    # Without repeats the values need not be read.
    semiring = gb.semiring.plus_second if matrix.nvals == len(sources) else gb.semiring.plus_times

    def solve(tolerance: float) -> Any:
        x, y, scaled = (gb.Vector.from_scalar(1 / nodes, nodes) for _ in range(3))
        for _ in range(MOST_STEPS):
            scaled << x.ewise_mult(shares)
            y[:] = (1 - damping + damping * x.inner(dangling).new().get(0.0)) / nodes
            y(gb.binary.plus) << matrix.mxv(scaled, semiring)
            x(gb.binary.minus) << y
            x << x.apply(gb.unary.abs)
            x, y = y, x
            if y.reduce().new().get(0.0) < tolerance:
                break
        return x.to_dense()

    return solve


def with_scipy(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    matrix = matrix_of(nodes, sources, targets)
    degrees = np.bincount(sources, minlength=nodes)
    shares, dangling = damping / np.maximum(degrees, 1), np.flatnonzero(degrees == 0)

    def solve(tolerance: float) -> Any:
        x = np.full(nodes, 1 / nodes)
        for _ in range(MOST_STEPS):
            x, before = matrix @ (x * shares) + (1 - damping + damping * x[dangling].sum()) / nodes, x
            if np.abs(x - before).sum() < tolerance:
                break
        return x

    return solve


def with_networkx(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import networkx

    graph = networkx.from_scipy_sparse_array(matrix_of(nodes, sources, targets).T, create_using=networkx.DiGraph)
    return lambda tolerance: list(
        networkx.pagerank(graph, damping, max_iter=MOST_STEPS, tol=tolerance / nodes).values()
    )


def with_rustworkx(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import rustworkx

    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(nodes))
    graph.extend_from_edge_list(list(zip(sources.tolist(), targets.tolist(), strict=True)))
    return lambda tolerance: list(
        rustworkx.pagerank(graph, damping, tol=tolerance / nodes, max_iter=MOST_STEPS).values()
    )


def with_fast_pagerank(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import fast_pagerank
    import scipy.sparse

    matrix = scipy.sparse.csr_matrix(matrix_of(nodes, sources, targets).T)
    return lambda tolerance: fast_pagerank.pagerank_power(matrix, damping, MOST_STEPS, tolerance)


def with_cugraph(nodes: int, sources: Any, targets: Any, damping: float) -> Solve:
    import cudf
    import cugraph

    arcs = matrix_of(nodes, sources, targets).tocoo()
    table = cudf.DataFrame({"from": arcs.col, "to": arcs.row, "weight": arcs.data})
    graph = cugraph.Graph(directed=True)
    graph.from_cudf_edgelist(table, "from", "to", weight="weight", renumber=False, store_transposed=True)
    return lambda tolerance: (
        cugraph.pagerank(graph, damping, max_iter=MOST_STEPS, tol=tolerance)
        .sort_values("vertex")["pagerank"]
        .to_numpy()
    )


PEERS = {
    "igraph": with_igraph,
    "NetworKit": with_networkit,
    "GraphBLAS": with_graphblas,
    "SciPy": with_scipy,
    "NetworkX": with_networkx,
    "cuGraph": with_cugraph,
}


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def loosest(solve: Solve, truth: Any, wanted: float) -> tuple[float, float, float]:
    """The tolerance, the time and the true error. It gives up on a peer whose error no longer falls."""
    tolerance, before = 8 * wanted, float("inf")
    while True:
        seconds, scores = timed(partial(solve, tolerance))
        error = float(np.abs(np.asarray(scores) - truth).sum())
        if error <= wanted or (error >= before and tolerance < wanted / 1000):
            return tolerance, seconds, error
        tolerance, before = tolerance * min(0.8 * wanted / error, 0.5), error


def measure(peer: str, path: str, damping: float, wanted: float) -> dict[str, Any]:
    data = np.load(path)
    truth = data["truth"]
    try:
        solve = PEERS[peer](len(truth), data["sources"], data["targets"], damping)
    except ImportError:
        return {"missing": "not installed"}
    tolerance, seconds, error = loosest(solve, truth, wanted)
    repeats = [timed(lambda: solve(tolerance))[0] for _ in range(2 if seconds < 2 else 0)]
    return {"seconds": min([seconds, *repeats]), "error": error}


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], float(sys.argv[3]), float(sys.argv[4]))))
