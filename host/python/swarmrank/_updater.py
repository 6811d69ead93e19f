"""A graph that changes."""

from __future__ import annotations

import operator
import threading
from collections.abc import Iterable, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, cast

from . import _core
from ._graph import Graph
from ._nodes import Nodes
from ._options import RankOptions, for_solve, spelt_out
from ._ranks import Ranks, results_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Updater:
    """A graph with changes over it, and its latest ranks, from which the next are found. `graph` stays as it is."""

    def __init__(self, graph: Graph, /) -> None:
        if not graph:
            raise ValueError("an Updater needs a graph with a node at least")
        self._handle = _core.updater(graph._handle, graph._machine)
        self._lock = threading.Lock()
        self._nodes: Nodes | None = graph._nodes
        self._integers, objects = graph._nodes.integers, graph._nodes.objects
        self._numbers = None if objects is None else dict(zip(objects, count()))

    def _name_of(self, node: Any) -> str:
        if self._numbers is not None:
            return str(self._numbers.setdefault(node, len(self._numbers)))
        if isinstance(node, str) == self._integers or not (isinstance(node, str) or hasattr(node, "__index__")):
            raise ValueError(f"this graph's nodes are {'integers' if self._integers else 'text'}, and {node!r} is not")
        return node if isinstance(node, str) else str(operator.index(node))

    def change(self, changes: Iterable[Sequence[Any]], /) -> None:
        """Applies all the changes in order, or none: ("+", a, b), ("+", a, b, weight), ("-", a, b), ("+", a), ("-", a).

        Adding an arc adds its ends. Removing one removes its repeats, and removing a node removes its arcs.
        """
        listed, named = list(changes), []
        with self._lock:
            for change in listed:
                if not 2 <= len(change) <= 4 or change[0] not in ("+", "-")[: 5 - len(change)]:
                    raise ValueError(f"{change!r} should be ('+', a, b[, weight]), ('-', a, b), ('+', a) or ('-', a)")
                other = self._name_of(change[2]) if len(change) > 2 else None
                named.append((change[0] == "-", self._name_of(change[1]), other, change[3] if len(change) > 3 else 1))
            try:
                _core.change(self._handle, named)
            except ValueError as error:
                # The library knows objects only by their numbers.
                place = str(error).partition(":")[0].removeprefix("change ")
                if self._numbers is None or "the graph has no" not in str(error) or not place.isdigit():
                    raise
                raise ValueError(f"change {place}: the graph lacks what {listed[int(place)]!r} removes") from None
            self._nodes = None

    @spelt_out(RankOptions)
    def pagerank(self, **options: Unpack[RankOptions]) -> Ranks:
        """As `Graph.pagerank`, with the same proven bound. `method` may also be "aggregation"."""
        with self._lock:
            if self._nodes is None:
                objects = None if self._numbers is None else list(self._numbers)
                self._nodes = Nodes(_core.describe(self._handle)[0], _core.names(self._handle), self._integers, objects)
            nodes = self._nodes
            outcome = _core.solve("update", self._handle, for_solve(nodes, options))
        return cast(Ranks, results_of(nodes, outcome, options.get("top")))
