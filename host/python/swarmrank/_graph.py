"""A graph that is ready to be ranked."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Unpack, cast

from . import _core
from ._inputs import build
from ._nodes import Nodes
from ._options import MACHINE, AllOptions, GraphOptions, RankOptions, SolveOptions, for_graph, for_solve, sources_of
from ._ranks import NotConverged, Ranks, results_of

# A batch is solved so many queries at a time, and no more than have this many scores in all.
_MOST_QUERIES, _MOST_SCORES, _FEWEST_QUERIES = 1024, 2**24, 16


def nodes_of(handle: object, objects: Sequence[Any] | None, renumbered: bool) -> Nodes:
    count, _, integers, _, _ = _core.describe(handle)
    if objects is not None and not renumbered:
        return Nodes(count, objects=objects)
    return Nodes(count, _core.names(handle), bool(integers), objects)


class Graph:
    """A graph that is laid out, and on a GPU uploaded, once. Threads may share it; their solves take turns.

    `data` is any of:

    - a path, or a list of paths, in any format that the command reads;
    - a table with an arc in each row, from pandas, Polars, PyArrow, DuckDB or whatever else speaks Arrow;
    - a SciPy or NumPy matrix, whose entry (i, j) is the arc from i to j;
    - a tuple of arrays: (sources, targets) or (sources, targets, weights);
    - a list, or a NumPy array, of (source, target) or (source, target, weight);
    - a NetworkX or igraph graph.

    The keywords are the command's options for a graph and for the machine, such as `undirected=True`,
    `weight="count"` or `backend="cuda"`. `--from` is `from_`. Bad input raises `ValueError` or `OSError`.
    """

    arcs: int
    """How many it has, after all options. An undirected edge is two."""

    def __init__(self, data: Any, /, **options: Unpack[GraphOptions]) -> None:
        self._machine = for_graph({key: value for key, value in options.items() if key in MACHINE})
        reading = {key: value for key, value in options.items() if key not in MACHINE or key == "threads"}
        self._handle, objects = build(data, reading)
        self._nodes = nodes_of(self._handle, objects, bool(options.get("drop_isolated")))
        self._solver = _core.solver(self._handle, self._machine)
        self._lock = threading.Lock()
        self.arcs = _core.describe(self._handle)[1]

    @property
    def nodes(self) -> list[Any]:
        """A new list of the nodes, in the order of every result's."""
        return list(self._nodes.all)

    @property
    def notes(self) -> list[str]:
        """The first arc as it was read, and what was assumed or passed over. One glance should expose a misreading."""
        first, notes = _core.describe(self._handle)[3:]
        return [f"first arc: {first}"] * bool(first and self._nodes.objects is None) + notes.splitlines()

    def __len__(self) -> int:
        return self._nodes.count

    def __repr__(self) -> str:
        return f"<Graph of {len(self):,} nodes and {self.arcs:,} arcs>"

    def _solve(self, call: str, options: dict[str, Any]) -> Any:
        with self._lock:
            outcome = _core.solve(call, self._solver, options)
        return results_of(self._nodes, outcome)

    def pagerank(self, **options: Unpack[RankOptions]) -> Ranks:
        """PageRank, to a proven error of `tol`, or `NotConverged`.

        `sources` is a node, a list of nodes or a dict of weights, to which alone the surfer teleports. `teleport`,
        `dangling` and `start` take the command's words, a dict, or an array in the order of `nodes`.
        `method="hybrid"` finds a source's best nodes soonest, and `method="swarm"` uses particles alone.
        """
        made = for_solve(self._nodes, options)
        if options.get("method") != "swarm":
            return cast(Ranks, self._solve("pagerank", made))
        damping = made.pop("damping", 0.85)
        if not 0 <= damping < 1:
            raise ValueError(f"the damping is {damping}, and must be at least 0 and less than 1")
        del made["method"]
        return cast(Ranks, self._solve("swarm", made | {"decay": 1 - damping} if damping != 0.85 else made))

    def batch(
        self, queries: Iterable[Any], /, *, top: int | None = None, **options: Unpack[SolveOptions]
    ) -> Iterator[Ranks]:
        """A ranking for each query, in order, on all threads. A query is what `sources` takes.

        With `top`, only so many of the best nodes are sure to be kept, and the others may score 0. That is quicker,
        and holds far less.
        """
        made = for_solve(self._nodes, {**options, "top": top})
        size = _MOST_QUERIES if top else max(min(_MOST_SCORES // len(self), _MOST_QUERIES), _FEWEST_QUERIES)
        rest = iter([queries] if isinstance(queries, str) else queries)
        while teleports := [sources_of(self._nodes, query) for query in islice(rest, size)]:
            with self._lock:
                miss, results = _core.batch(self._solver, made, teleports)
            for ranks in (Ranks(self._nodes, result) for result in results):
                if miss and not ranks.converged:
                    raise NotConverged(miss, ranks)
                yield ranks

    def hits(self, *, tol: float = 1e-8, max_sweeps: int = 100000) -> tuple[Ranks, Ranks]:
        """Kleinberg's hubs and authorities. `tol` is on the last change, which proves nothing."""
        return cast(tuple[Ranks, Ranks], self._solve("hits", for_graph({"tol": tol, "max_sweeps": max_sweeps})))

    def salsa(self) -> tuple[Ranks, Ranks]:
        """SALSA's hubs and authorities."""
        return cast(tuple[Ranks, Ranks], self._solve("salsa", {}))


def pagerank(data: Any, /, **options: Unpack[AllOptions]) -> Ranks:
    """PageRank of anything that `Graph` takes, with the keywords of `Graph` and of `Graph.pagerank`."""
    given: dict[str, Any] = dict(options)
    if not isinstance(data, Graph):
        data = Graph(data, **{key: given.pop(key) for key in options if key in GraphOptions.__optional_keys__})
    return cast(Graph, data).pagerank(**given)
