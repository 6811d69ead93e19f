"""Graphs from arrays, matrices and lists."""

import operator
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _core
from ._manners import has, packed, plain, untensored
from ._options import for_graph

ARCS, CSR, CSC = range(3)
Options: TypeAlias = dict[str, Any]


class Built(NamedTuple):
    handle: object
    """None for a graph with no nodes."""
    objects: Sequence[Any] | None = None
    """If the nodes are named by their places in a list, that list."""
    in_order: bool = False
    """Whether node i is that list's item i."""


def _integers(values: Any) -> Any:
    return packed(values, np.int32 if values.dtype == np.int32 else np.int64)


def weights_of(values: Any, options: Options) -> Any:
    if values is None or options.get("unweighted"):
        return None
    try:
        array = np.asarray(untensored(values))
        if array.dtype.kind in "cmM" or array.ndim != 1:
            raise TypeError(f"they have type {array.dtype} and shape {array.shape}")
        return packed(array, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the weights must be real numbers: {error}") from None


def numbered(kind: int, objects: Sequence[Any], first: Any, second: Any, weights: Any, options: Options) -> Built:
    if len(objects) >= 2**31:
        raise ValueError(f"the graph has {len(objects)} nodes, and may have at most {2**31 - 1}")
    if not objects:
        return Built(None)
    handle = _core.from_arrays(kind, len(objects), first, second, weights_of(weights, options), for_graph(options))
    return Built(handle, objects, True)


def from_sparse(matrix: Any, options: Options) -> Built:
    if len(matrix.shape) != 2 or (matrix.shape[0] != matrix.shape[1] and not options.get("bipartite")):
        raise ValueError(
            f"a graph's matrix must be square, and this has shape {matrix.shape};"
            " bipartite=True reads one whose rows and columns are different nodes"
        )
    # Repeats are parts of one entry, and a stored zero is no arc, even without weights.
    if options.pop("unweighted", False):
        matrix = matrix.tocsr(copy=True) != 0
    compressed = matrix.format in ("csr", "csc") and not options.get("bipartite")
    matrix = matrix if compressed else matrix.tocoo()
    values = matrix.data[: matrix.nnz]
    if values.dtype != np.float64 and (values == 1).all():
        values = None
    if not compressed:
        return _from_entries(matrix.shape, matrix.row, matrix.col, values, options)
    first, second = _integers(matrix.indptr), _integers(matrix.indices[: matrix.nnz])
    return numbered(CSC if matrix.format == "csc" else CSR, range(matrix.shape[0]), first, second, values, options)


def _values_of(column: Any) -> Any:
    """NumPy would turn times into integers."""
    if has(column, "dtype") and getattr(column.dtype, "kind", "") in ("m", "M"):
        return list(column)
    return np.asarray(column) if hasattr(column, "__array__") else column


def from_columns(sources: Any, targets: Any, weights: Any, options: Options) -> Built:
    sources, targets = untensored(sources), untensored(targets)
    if len(sources) != len(targets):
        raise ValueError(f"there are {len(sources)} sources and {len(targets)} targets")
    if not len(sources):
        return Built(None)
    ends = [_values_of(sources), _values_of(targets)]
    if any(getattr(end, "ndim", 1) != 1 for end in ends):
        raise ValueError("the sources and the targets must each have one dimension")
    if options.get("id_range"):
        ends = [np.asarray(end) for end in ends]
    if all(
        isinstance(end, np.ndarray) and end.dtype.kind in "iu" and (end.dtype != np.uint64 or (end < 2**63).all())
        for end in ends
    ):
        first, second = map(_integers, ends)
        return Built(_core.from_arrays(ARCS, 0, first, second, weights_of(weights, options), for_graph(options)))
    if options.get("id_range"):
        raise ValueError("id_range needs integers")
    both: list[Any] = [None] * (2 * len(sources))
    both[::2], both[1::2] = (end.tolist() if isinstance(end, np.ndarray) else end for end in ends)
    if any(hasattr(kind, "__dlpack__") for kind in set(map(type, both))):
        both = list(map(plain, both))
    numbers = dict(zip(dict.fromkeys(both), count()))
    # Only NaN differs from itself, and pandas's NA will not say.
    if any(node is None or type(node).__name__ == "NAType" or node != node for node in numbers):
        raise ValueError("an end of an arc is missing: it is None or NaN")
    coded = np.fromiter(map(numbers.__getitem__, both), np.int32, len(both))
    return numbered(ARCS, list(numbers), coded[::2].copy(), coded[1::2].copy(), weights, options)


def from_edge_index(ends: Any, weights: Any, options: Options) -> Built:
    if ends.size and (ends.dtype.kind not in "iu" or ends.min() < 0):
        raise ValueError(
            "an edge_index must hold integers from 0; for a matrix that is not square, give bipartite=True"
        )
    options.pop("input_format", None)
    least, given = int(ends.max()) + 1 if ends.size else 0, options.pop("nodes", None)
    nodes = least if given is None else operator.index(given)
    if nodes < least:
        raise ValueError(f"nodes is {nodes}, and the edge_index names the node {least - 1}")
    return numbered(ARCS, range(nodes), _integers(ends[0]), _integers(ends[1]), weights, options)


def _from_entries(shape: tuple[int, int], rows: Any, columns: Any, values: Any, options: Options) -> Built:
    nodes: Sequence[Any] = range(shape[0])
    if options.pop("bipartite", False):
        nodes = [f"{side}:{i}" for side, size in zip(("left", "right"), shape, strict=True) for i in range(size)]
        columns, options["undirected"] = columns.astype(np.int64) + shape[0], True
    return numbered(ARCS, nodes, _integers(rows), _integers(columns), values, options)


def from_array(array: Any, options: Options) -> Built:
    array, reading = np.asarray(array), options.pop("input_format", None)
    height, width = array.shape if array.ndim == 2 else (-1, -2)
    # Arcs in rows come first: the other readings of such a shape must be named.
    in_rows, bipartite = width in (2, 3), options.get("bipartite")
    oblong = bipartite and array.ndim == 2 and (reading or not in_rows)
    fits = {
        "matrix": (height == width or oblong) and array.dtype.kind in "biuf",
        "edges": in_rows,
        "edge_index": height == 2 and (reading or not (in_rows or bipartite)),
    }
    readings = [name for name, fit in fits.items() if fit and reading in (None, name)]
    if len(readings) != 1:
        raise ValueError(
            f"an array of shape {array.shape} could be a matrix or arcs; give input_format='matrix' or 'edges'"
            if readings
            else f"an array must be a square matrix, have an arc in each row, or be an edge_index, and this has shape"
            f" {array.shape}; bipartite=True reads a matrix whose rows and columns are different nodes"
        )
    if readings == ["edge_index"]:
        return from_edge_index(array, None, options)
    if readings == ["matrix"]:
        rows, columns = np.nonzero(array)
        return _from_entries((height, width), rows, columns, array[rows, columns], options)
    ends = array[:, :2]
    # A column of weights makes the ids real too.
    if ends.dtype.kind == "f" and (np.abs(ends) < 2**53).all() and (ends % 1 == 0).all():
        ends = ends.astype(np.int64)
    return from_columns(ends[:, 0], ends[:, 1], array[:, 2] if array.shape[1] > 2 else None, options)
