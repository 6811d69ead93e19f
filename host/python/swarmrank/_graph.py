"""A graph that is ready to be ranked."""

from __future__ import annotations

import math
import os
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from . import _core
from ._batch import Batch
from ._inputs import build
from ._manners import warn
from ._nodes import Nodes
from ._options import (
    MACHINE,
    AllOptions,
    GraphOptions,
    RankOptions,
    SolveOptions,
    for_graph,
    for_solve,
    skips,
    spelt_out,
)
from ._ranks import Ranks, results_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A graph that is kept is taken to be asked this often, which helps a GPU to repay its start.
_SOLVES_IF_KEPT = 16


class Graph:
    """A graph that is laid out, and on a GPU uploaded, once. Threads may share it; their solves take turns.

    `data` is any of:

    - a path, a list of paths, or an open file, in any format that the command reads;
    - a table with an arc in each row, from pandas, Polars, PyArrow, DuckDB or whatever else speaks Arrow;
    - a SciPy or NumPy matrix, whose entry (i, j) is the arc from i to j;
    - a tuple of arrays: (sources, targets) or (sources, targets, weights);
    - a list, or a NumPy array, of (source, target) or (source, target, weight);
    - an edge_index of shape (2, E), or a tuple of that and the weights;
    - a dict with the targets of each node;
    - a NetworkX or igraph graph.

    A tensor may stand wherever an array does.

    The keywords are the command's options for a graph and for the machine, such as `undirected=True`,
    `weight="count"` or `backend="cuda"`. `--from` is `from_`. Bad input raises `ValueError` or `OSError`.
    """

    arcs: int
    """How many it has, after all options. An undirected edge is two."""

    @spelt_out(GraphOptions)
    def __init__(self, data: Any, /, **options: Unpack[GraphOptions]) -> None:
        self._open(data, dict(options), _SOLVES_IF_KEPT)

    def _open(self, data: Any, options: dict[str, Any], solves: int) -> None:
        self._machine = for_graph({key: value for key, value in options.items() if key in MACHINE}) | {"solves": solves}
        reading = {key: value for key, value in options.items() if key not in MACHINE or key == "threads"}
        self._handle, objects, in_order = build(data, reading)
        self._nodes, self.arcs, self._notes = Nodes(0, objects=[]), 0, []
        if self._handle is not None:
            count, self.arcs, integers, first, notes, weighted, _ = _core.describe(self._handle)
            in_order &= not options.get("drop_isolated")
            self._nodes = Nodes(count, None if in_order else _core.names(self._handle), bool(integers), objects)
            self._notes = [f"first arc: {first}"] * bool(first and objects is None) + notes.splitlines()
            if weighted and options.get("weight", "") is None:
                warn("weight=None means the usual weights, and this graph has some; unweighted=True ignores them")
            for note in self._notes:
                if "weight=" in note or "from_=" in note or "reverse=" in note:
                    warn(note)
        self._start()

    def _start(self) -> None:
        self._solver = self._handle and _core.solver(self._handle, self._machine)
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key not in ("_solver", "_lock")}
        if self._handle is None:
            return state
        with tempfile.TemporaryDirectory() as folder:
            _core.write(self._handle, os.fsencode(path := Path(folder, "graph.swr")))
            return state | {"_handle": path.read_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._handle is not None:
            with tempfile.NamedTemporaryFile(suffix=".swr") as file:
                Path(file.name).write_bytes(state["_handle"])
                self._handle = _core.read([os.fsencode(file.name)], {})
        self._start()

    @property
    def fallback(self) -> str:
        """Why `backend="auto"` did not take a GPU; otherwise empty."""
        with self._lock:
            return _core.fallback(self._solver) if self._solver else ""

    @property
    def nodes(self) -> list[Any]:
        """A new list of the nodes, in the order of every result's."""
        return list(self._nodes.all)

    @property
    def notes(self) -> list[str]:
        """The first arc as it was read, and what was assumed or passed over. One glance should expose a misreading."""
        return list(self._notes)

    def __len__(self) -> int:
        return self._nodes.count

    def __repr__(self) -> str:
        return f"<Graph of {len(self):,} nodes and {self.arcs:,} arcs>"

    def _solve(self, call: str, options: dict[str, Any]) -> Any:
        if not self:
            nothing = (
                None,
                bytearray(),
                0.0 if call == "pagerank" else math.nan,
                math.nan,
                0,
                call,
                1,
                0,
                "openmp",
                "",
            )
            return results_of(self._nodes, (None, [nothing] * (2 if call in ("hits", "salsa") else 1)))
        with self._lock:
            outcome = _core.solve(call, self._solver, options)
        return results_of(self._nodes, outcome, options.get("top"))

    @spelt_out(RankOptions)
    def pagerank(self, **options: Unpack[RankOptions]) -> Ranks:
        """PageRank, to a proven error of `tol`, or `NotConverged`.

        `sources` is a node, a list of nodes, a mask or a dict of weights, to which alone the surfer teleports;
        `missing="skip"` passes over those that the graph lacks. `teleport`,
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

    @spelt_out(SolveOptions)
    def batch(
        self,
        queries: Iterable[Any] | None = None,
        /,
        *,
        teleport: Any = None,
        top: int | None = None,
        **options: Unpack[SolveOptions],
    ) -> Batch:
        """A ranking for each query, in order, on all threads.

        A query is what `sources` takes, or a row of the dense or sparse matrix `teleport`. With neither, each node is
        one. With `top`, only so many of the best nodes are sure to be kept, which is quicker, and holds far less.
        """
        return Batch(self, queries, teleport, skips(options), for_solve(self._nodes, {**options, "top": top}))

    def hits(self, *, tol: float = 1e-8, max_sweeps: int = 100000) -> tuple[Ranks, Ranks]:
        """Kleinberg's hubs and authorities. `tol` is on the last change, which proves nothing."""
        return cast(tuple[Ranks, Ranks], self._solve("hits", for_graph({"tol": tol, "max_sweeps": max_sweeps})))

    def salsa(self) -> tuple[Ranks, Ranks]:
        """SALSA's hubs and authorities."""
        return cast(tuple[Ranks, Ranks], self._solve("salsa", {}))


@spelt_out(AllOptions)
def pagerank(data: Any, /, **options: Unpack[AllOptions]) -> Ranks:
    """PageRank of anything that `Graph` takes, with the keywords of `Graph` and of `Graph.pagerank`."""
    given: dict[str, Any] = dict(options)
    graph = data if isinstance(data, Graph) else Graph.__new__(Graph)
    if graph is not data:
        graph._open(data, {key: given.pop(key) for key in options if key in GraphOptions.__optional_keys__}, 1)
    return graph.pagerank(**given)
