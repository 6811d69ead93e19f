"""Many personalised rankings of one graph."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._manners import has, packed, untensored, warn
from ._nodes import Nodes
from ._ranks import NotConverged, Ranks
from ._seeds import sources_of

if TYPE_CHECKING:
    from ._core import Queries
    from ._graph import Graph

# Queries are solved so many at a time, and no more than have this many scores in all.
_MOST_RESULTS, _MOST_ROWS, _MOST_SCORES, _FEWEST_QUERIES = 1024, 2**16, 2**24, 16


def _listed(nodes: Nodes, queries: Any, skip: bool) -> Callable[[int], Queries]:
    """A function that gives the next so many."""
    queries = untensored(queries)
    weighs = has(queries, "iloc") and (
        queries.ndim > 1 or queries.dtype.kind == "f" or _has_nodes_as_index(nodes, queries)
    )
    if weighs or isinstance(queries, dict):
        warn(
            "each item of this dict, Series or DataFrame is read as a query, and not as a weight by its key or index;"
            " give list(queries) to mean that, [queries] for one weighted query, or a matrix as teleport"
        )
    if isinstance(queries, np.ndarray) and queries.ndim == 1:
        queries = queries.tolist()
    rest = iter([queries] if isinstance(queries, str) else queries)

    def take(count: int) -> Queries:
        some = list(islice(rest, count))
        if (numbers := nodes.numbers_of(some) if some else []) is not None:
            return np.arange(len(some) + 1), np.array(numbers, np.int32), None
        rows = [sources_of(nodes, query, skip) for query in some]
        if any(numbers is None and len(values) != nodes.count for numbers, values in rows):
            raise ValueError(f"a query's vector needs a value for each of the {nodes.count} nodes")
        columns = [np.arange(nodes.count, dtype=np.int32) if numbers is None else numbers for numbers, _ in rows]
        values = [np.ones(len(numbers)) if values is None else values for numbers, values in rows]
        return np.cumsum([0, *map(len, columns)]), np.concatenate(columns), np.concatenate(values)

    return take


def _has_nodes_as_index(nodes: Nodes, series: Any) -> bool:
    numeric = series.dtype.kind in "iub" and not has(series.index, "step")
    return bool(numeric and all(nodes.find(label) is not None for label in series.index))


def _rows_of(nodes: Nodes, matrix: Any) -> Callable[[int], Queries]:
    """Likewise, for the rows of a matrix."""
    if has(matrix, "iloc") and not has(matrix.columns, "step"):
        for label in matrix.columns:
            nodes.number_of(label)
        matrix = matrix.reindex(columns=nodes.all, fill_value=0)
    matrix = matrix.tocsr() if has(matrix, "tocoo") else np.asarray(untensored(matrix))
    if matrix.ndim != 2 or matrix.shape[1] != nodes.count:
        raise ValueError(f"teleport needs a row for each query and {nodes.count} columns, and has shape {matrix.shape}")
    done = 0

    def take(count: int) -> Queries:
        nonlocal done
        some, done = matrix[done : done + count], min(done + count, matrix.shape[0])
        if has(some, "tocoo"):
            return packed(some.indptr, np.int64), packed(some.indices, np.int32), packed(some.data, np.float64)
        rows, columns = np.nonzero(some)
        offsets = np.searchsorted(rows, np.arange(len(some) + 1))
        return offsets, packed(columns, np.int32), packed(some[rows, columns], np.float64)

    return take


class Batch(Iterator[Ranks]):
    """The rankings of `Graph.batch`, which are solved as they are asked for: one by one, or the rest as a matrix."""

    def __init__(self, graph: Graph, queries: Any, teleport: Any, skip: bool, options: dict[str, Any]) -> None:
        if queries is not None and teleport is not None:
            raise ValueError("the queries and teleport both say where to teleport; give one")
        if has(queries, "tocoo"):
            teleport = queries
        nodes = graph._nodes
        self._graph, self._options = graph, options
        self._take = (
            _listed(nodes, nodes.all if queries is None else queries, skip)
            if teleport is None
            else _rows_of(nodes, teleport)
        )
        self._width = min(options.get("top") or nodes.count, nodes.count)
        self._ready: deque[tuple[str | None, Ranks]] = deque()

    def _next_queries(self, most: int) -> Queries | None:
        queries = self._take(max(min(_MOST_SCORES // max(self._width, 1), most), _FEWEST_QUERIES))
        return queries if len(queries[0]) > 1 else None

    def __next__(self) -> Ranks:
        if not self._ready:
            queries = self._next_queries(_MOST_RESULTS)
            if queries is None:
                raise StopIteration
            with self._graph._lock:
                miss, results = _core.batch(self._graph._solver, self._options, queries)
            self._ready.extend(
                (miss, Ranks(self._graph._nodes, result, self._options.get("top"))) for result in results
            )
        miss, ranks = self._ready.popleft()
        if miss and not ranks.converged:
            raise NotConverged(miss, ranks)
        return ranks

    def _pieces(self) -> Iterator[tuple[Any, Any, Any]]:
        """The lengths, columns and values of a few rows at a time."""
        while self._ready:
            columns, values = next(self)._best(self._width)
            yield np.array([np.count_nonzero(values)]), columns[values != 0].astype(np.int32), values[values != 0]
        while queries := self._next_queries(_MOST_ROWS):
            count = len(queries[0]) - 1
            room = count * self._width
            lengths, columns, values = np.empty(count, np.int32), np.empty(room, np.int32), np.empty(room)
            with self._graph._lock:
                miss, used = _core.batch_matrix((self._graph._solver, self._options, queries), lengths, columns, values)
            if miss:
                raise NotConverged(miss)
            yield lengths, columns[:used], values[:used]

    def _csr(self) -> tuple[Any, Any, Any]:
        lengths, columns, values = [np.zeros(1, np.int64)], bytearray(), bytearray()
        # A large bytearray grows where it is, so the result is never held twice.
        for piece in self._pieces():
            lengths.append(piece[0])
            columns += piece[1].data
            values += piece[2].data
        return np.frombuffer(values, np.float64), np.frombuffer(columns, np.int32), np.cumsum(np.concatenate(lengths))

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array` with a row for each query that is left, and a column for each node."""
        import scipy.sparse

        values, columns, offsets = self._csr()
        offsets = offsets.astype(np.int32) if len(values) < 2**31 else offsets
        matrix = scipy.sparse.csr_array((values, columns, offsets), shape=(len(offsets) - 1, len(self._graph)))
        matrix.sort_indices()
        return matrix

    def to_numpy(self) -> NDArray[np.float64]:
        """The same, dense. With `top`, all but the best of a row are 0."""
        values, columns, offsets = self._csr()
        matrix = np.zeros((len(offsets) - 1, len(self._graph)))
        for row, first, end in zip(matrix, offsets, offsets[1:], strict=False):
            row[columns[first:end]] = values[first:end]
        return matrix
