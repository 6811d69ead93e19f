"""From what people have to the library's graph. Other libraries are known by their manners, and never imported."""

import os
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from operator import methodcaller
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._files import open_table
from ._options import for_graph, packed

ARCS, CSR, CSC = range(3)
Options: TypeAlias = dict[str, Any]
# The graph, and if its nodes are named by their places in a list of objects, that list.
Built: TypeAlias = tuple[object, Sequence[Any] | None]


def _integers(values: Any) -> Any:
    return packed(values, np.int32 if values.dtype == np.int32 else np.int64)


def _weights(values: Any, options: Options) -> Any:
    if values is None or options.get("unweighted"):
        return None
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM" or array.ndim != 1:
            raise TypeError(f"they have type {array.dtype} and shape {array.shape}")
        return packed(array, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the weights must be real numbers: {error}") from None


def _numbered(kind: int, objects: Sequence[Any], first: Any, second: Any, weights: Any, options: Options) -> Built:
    if not 0 < len(objects) < 2**31:
        raise ValueError(f"the graph has {len(objects) or 'no'} nodes; it needs 1 to {2**31 - 1}")
    return _core.from_arrays(kind, len(objects), first, second, _weights(weights, options), for_graph(options)), objects


def from_files(paths: Iterable[Any], options: Options) -> Built:
    names = [os.fsdecode(path) for path in paths]
    stream = open_table(names)
    if stream is not None:
        return _core.from_arrow(stream, for_graph(options)), None
    try:
        return _core.read([os.fsencode(name) for name in names], for_graph(options)), None
    except ValueError as error:
        if "cannot open" not in str(error):
            raise
        raise (OSError if all(map(os.path.exists, names)) else FileNotFoundError)(str(error)) from None


def from_sparse(matrix: Any, options: Options) -> Built:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a graph's matrix must be square, and this has shape {matrix.shape}")
    nodes = range(matrix.shape[0])
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocoo()
        kind, first, second, values = ARCS, matrix.row, matrix.col, matrix.data
    else:
        end = matrix.indptr[-1]
        kind, first, second, values = (
            CSC if matrix.format == "csc" else CSR,
            matrix.indptr,
            matrix.indices[:end],
            matrix.data[:end],
        )
    # A stored zero is no arc, even without weights.
    if options.pop("unweighted", False):
        values = values != 0
    if values.dtype != np.float64 and (values == 1).all():
        values = None
    return _numbered(kind, nodes, _integers(first), _integers(second), values, options)


def from_columns(sources: Any, targets: Any, weights: Any, options: Options) -> Built:
    if len(sources) != len(targets):
        raise ValueError(f"there are {len(sources)} sources and {len(targets)} targets")
    ends = [np.asarray(end) if hasattr(end, "__array__") else end for end in (sources, targets)]
    if any(getattr(end, "ndim", 1) != 1 for end in ends):
        raise ValueError("the sources and the targets must each have one dimension")
    if options.get("id_range"):
        ends = [np.asarray(end) for end in ends]
    if all(
        isinstance(end, np.ndarray) and end.dtype.kind in "iu" and (end.dtype != np.uint64 or (end < 2**63).all())
        for end in ends
    ):
        first, second = map(_integers, ends)
        return _core.from_arrays(ARCS, 0, first, second, _weights(weights, options), for_graph(options)), None
    if options.get("id_range"):
        raise ValueError("id_range needs integers")
    both: list[Any] = [None] * (2 * len(sources))
    both[::2], both[1::2] = (end.tolist() if isinstance(end, np.ndarray) else end for end in ends)
    numbers = dict(zip(dict.fromkeys(both), count()))
    # Only NaN differs from itself, and pandas's NA will not say.
    if any(node is None or type(node).__name__ == "NAType" or node != node for node in numbers):
        raise ValueError("an end of an arc is missing: it is None or NaN")
    coded = np.fromiter(map(numbers.__getitem__, both), np.int32, len(both))
    return _numbered(ARCS, list(numbers), coded[::2].copy(), coded[1::2].copy(), weights, options)


def from_rows(rows: Iterable[Any], options: Options) -> Built:
    rows = list(rows)
    if rows and all(isinstance(row, str | bytes | os.PathLike) for row in rows):
        return from_files(rows, options)
    widths = {len(row) if isinstance(row, tuple | list) else 0 for row in rows}
    if len(widths) > 1 or widths - {2, 3}:
        raise ValueError("every arc must be (source, target), or every arc (source, target, weight)")
    columns = list(zip(*rows, strict=True)) or [(), ()]
    return from_columns(columns[0], columns[1], columns[2] if len(columns) > 2 else None, options)


def from_array(array: Any, options: Options) -> Built:
    array, reading = np.asarray(array), options.pop("input_format", None)
    fits = {
        "matrix": array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf",
        "edges": array.ndim == 2 and array.shape[1] in (2, 3),
    }
    readings = [name for name, fit in fits.items() if fit and reading in (None, name)]
    if len(readings) != 1:
        raise ValueError(
            f"an array of shape {array.shape} could be a matrix or arcs; give input_format='matrix' or 'edges'"
            if readings
            else f"an array must be a square matrix, or have an arc in each row, and this has shape {array.shape}"
        )
    if readings == ["matrix"]:
        rows, columns = np.nonzero(array)
        return _numbered(ARCS, range(len(array)), _integers(rows), _integers(columns), array[rows, columns], options)
    ends = array[:, :2]
    # A column of weights makes the ids real too.
    if ends.dtype.kind == "f" and (np.abs(ends) < 2**53).all() and (ends % 1 == 0).all():
        ends = ends.astype(np.int64)
    return from_columns(ends[:, 0], ends[:, 1], array[:, 2] if array.shape[1] > 2 else None, options)


def _weight_name(options: Options) -> tuple[Any, bool]:
    """The attribute, and whether it was asked for."""
    name = options.pop("weight", None)
    return ("weight", False) if name is None else (name, True)


def from_networkx(graph: Any, options: Options) -> Built:
    nodes, adjacent = list(graph), graph._adj
    rows = [adjacent[node] for node in nodes]
    numbers = dict(zip(nodes, count()))
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    targets = np.fromiter(map(numbers.__getitem__, chain.from_iterable(rows)), np.int32, lengths.sum())
    sources = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)

    def edges() -> Iterable[Any]:
        return chain.from_iterable(map(methodcaller("values"), rows))

    if graph.is_multigraph():
        rows = list(edges())
        repeats = np.fromiter(map(len, rows), np.int64, len(rows))
        sources, targets = np.repeat(sources, repeats), np.repeat(targets, repeats)
    name, asked = _weight_name(options)
    weights = None
    if not options.get("unweighted") and any(edges()):
        weights = _weights([edge.get(name, 1) for edge in edges()], options)
    if asked and len(targets) and not any(name in edge for edge in edges()):
        raise ValueError(f"no edge has the attribute {name!r}")
    if not graph.is_directed():
        # It lists each edge both ways, and the library does that itself.
        options["undirected"], kept = True, sources <= targets
        sources, targets, weights = sources[kept], targets[kept], None if weights is None else weights[kept]
    return _numbered(ARCS, nodes, sources, targets, weights, options)


def from_igraph(graph: Any, options: Options) -> Built:
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    nodes = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if len(set(nodes)) < len(nodes):
        raise ValueError("two vertices have the same name; make the names differ, or delete them")
    name, asked = _weight_name(options)
    if asked and name not in graph.es.attributes():
        raise ValueError(f"no edge has the attribute {name!r}")
    weights = graph.es[name] if name in graph.es.attributes() else None
    options["undirected"] = options.get("undirected") or not graph.is_directed()
    return _numbered(ARCS, nodes, ends[::2].copy(), ends[1::2].copy(), weights, options)


def _pandas_column(frame: Any, given: Any, usual: list[Any]) -> Any:
    """By its label, or by its number from 1."""
    for label in usual if given is None else [given]:
        if label in frame.columns:
            return frame[label]
    if isinstance(given, int) and 1 <= given <= frame.shape[1]:
        return frame.iloc[:, given - 1]
    if given is not None:
        raise ValueError(f"there is no column {given!r} among {list(frame.columns)}")
    return None


def _is_labelled_matrix(frame: Any, options: Options) -> bool:
    """Its rows and its columns have the same labels."""
    if frame.shape != (len(frame), len(frame)) or options.get("from_") is not None or options.get("to") is not None:
        return False
    return len(frame) > 0 and frame.index.is_unique and set(frame.index) == set(frame.columns)


def from_pandas(frame: Any, options: Options) -> Built:
    if frame.ndim != 2:
        raise TypeError("a Series is not a graph; give a DataFrame, or a tuple of two Series")
    if _is_labelled_matrix(frame, options) and options.get("input_format") != "edges":
        labels, values = list(frame.columns), frame.reindex(frame.columns).to_numpy()
        # Labels from 0 are pandas's own, and say nothing.
        if labels != list(range(len(labels))):
            return from_array(values, options | {"input_format": "matrix"})[0], labels
        return from_array(values, options)
    # The library counts columns from 1, and pandas may have labelled them from 0.
    for key in ("from_", "to", "weight"):
        if isinstance(options.get(key), int) and options[key] in frame.columns:
            frame = frame.rename(columns={options[key]: f"column {options[key]}"})
            options[key] = f"column {options[key]}"
    try:
        stream = frame.reset_index(drop=True).__arrow_c_stream__()
    except (ImportError, AttributeError, TypeError, ValueError, NotImplementedError, OverflowError):
        stream = None
    try:
        if stream is not None:
            return _core.from_arrow(stream, for_graph(options)), None
    except ValueError as error:
        if "name nodes" not in str(error):
            raise
    # Without PyArrow, or with nodes that are other objects than numbers and text.
    sources = _pandas_column(frame, options.pop("from_", None), ["source", "src", "from", 0])
    targets = _pandas_column(frame, options.pop("to", None), ["target", "dst", "to", 1])
    weights = _pandas_column(
        frame, options.pop("weight", None), [c for c in frame.columns if str(c).lower() == "weight"] + [2]
    )
    if sources is None or targets is None:
        raise ValueError(f"give from_ and to, to say which of the columns {list(frame.columns)} hold the arcs")
    return from_columns(sources.to_numpy(), targets.to_numpy(), weights, options)


def build(data: Any, options: Options) -> Built:
    """It may change `options`."""
    if (
        isinstance(data, tuple)
        and len(data) in (2, 3)
        and all(isinstance(part, list | range) or hasattr(part, "__array__") for part in data)
    ):
        return from_columns(data[0], data[1], data[2] if len(data) > 2 else None, options)
    if isinstance(data, str | bytes | os.PathLike):
        return from_files([data], options)
    if isinstance(data, np.ndarray):
        return from_array(data, options)
    # On the type, since a DataFrame answers to the names of its columns too.
    for sign, reader in _READERS:
        if hasattr(type(data), sign):
            return reader(data, options)
    if hasattr(type(data), "items") or not isinstance(data, Iterable):
        raise TypeError(f"a {type(data).__name__} is not a graph; give a path, a table, a matrix, arrays or pairs")
    return from_rows(data, options)


_READERS: list[tuple[str, Callable[[Any, Options], Built]]] = [
    ("tocoo", from_sparse),
    ("is_multigraph", from_networkx),
    ("get_edgelist", from_igraph),
    ("iloc", from_pandas),
    (
        "__arrow_c_stream__",
        lambda table, options: (_core.from_arrow(table.__arrow_c_stream__(), for_graph(options)), None),
    ),
]
