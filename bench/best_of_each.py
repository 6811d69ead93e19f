"""The best nodes from every node, as a SciPy matrix: against the command, and against a push in Numba."""

import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import swarmrank
from graphs import Graph
from harness import Harness, output_of, table

TOP, JUDGED, DAMPING = 32, 200, 0.85
MOST_NODES, MOST_PUSH_SECONDS = 150000, 2
THRESHOLDS = (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7)


def push_each(offsets: Any, targets: Any, sources: Any, threshold: float) -> Any:
    """Andersen, Chung and Lang's push, kept in dicts and a list, which is the method of PyTorch Geometric's get_ppr."""
    best = np.full((len(sources), TOP), -1)
    for row in numba.prange(len(sources)):
        source = sources[row]
        scores, residuals, queue = {source: 0.0}, {source: 1 - DAMPING}, [source]
        while queue:
            node = queue.pop()
            mass, residuals[node] = residuals[node], 0.0
            scores[node] = scores.get(node, 0.0) + mass
            for target in targets[offsets[node] : offsets[node + 1]]:
                residuals[target] = residuals.get(target, 0.0) + DAMPING * mass / (offsets[node + 1] - offsets[node])
                enough = (1 - DAMPING) * threshold * (offsets[target + 1] - offsets[target])
                if residuals[target] >= enough and target not in queue:
                    queue.append(target)
        order = np.argsort(-np.array(list(scores.values())))[:TOP]
        best[row, : len(order)] = np.array(list(scores.keys()))[order]
    return best


def seconds_for(call: Callable[..., Any], *arguments: object) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - start, result


def overlap(found: Any, truths: Any) -> float:
    """A tie for the last place counts."""
    shares = []
    for nodes, truth in zip(found, truths, strict=True):
        count = min(TOP, int(np.count_nonzero(truth)))
        shares.append(np.count_nonzero(truth[nodes[nodes >= 0]] >= np.sort(truth)[-count] * (1 - 1e-6)) / count)
    return float(np.mean(shares))


def against_a_push(h: Harness, graphs: list[Graph]) -> str:
    push = numba.njit(parallel=True)(push_each)
    rows: list[list[object]] = []
    for graph in [graph for graph in graphs if len(graph.numbered[0]) <= MOST_NODES][:1]:
        ends, nodes = graph.numbered[1].T.astype(np.int64), len(graph.numbered[0])
        words = [h.command, "rank", graph.edge_list, "--each-source", "--top", TOP, "--method", "hybrid", "--quiet"]
        command = seconds_for(output_of, *words, "-o", h.work / "each.tsv")[0]
        own, matrix = seconds_for(lambda ends: swarmrank.Graph(ends).batch(top=TOP, method="hybrid").to_scipy(), ends)
        sample = np.random.default_rng(1).choice(nodes, JUDGED, replace=False)
        truths = swarmrank.Graph(ends).batch(sample).to_numpy()
        goal = overlap([matrix[[node]].indices for node in sample], truths)
        order = np.argsort(ends[0], kind="stable")
        arcs = np.searchsorted(ends[0, order], np.arange(nodes + 1)), ends[1, order]
        push(*arcs, sample[:1], 1.0)
        for threshold in THRESHOLDS:
            seconds, found = seconds_for(push, *arcs, sample, threshold)
            if (reached := overlap(found, truths)) >= goal or seconds > MOST_PUSH_SECONDS:
                break
        peer = seconds * nodes / len(sample)
        rows.append([graph.name, own, own / command, goal, f"{threshold:.0e}", reached, peer / own])
    header = ["Graph", "`to_scipy()`, s", "Over the command's", "Overlap", "The push's threshold", "Its overlap"]
    return table([*header, "Its time over ours"], rows)
