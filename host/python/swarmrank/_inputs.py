"""From what people have to the library's graph: which reader takes what."""

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from . import _core
from ._arrays import Built, Options, from_array, from_columns, from_edge_index, from_sparse
from ._files import is_stream, on_disk, open_table
from ._frames import from_pandas, from_stream
from ._manners import has, untensored, warn
from ._networks import from_dict, from_igraph, from_networkx
from ._options import for_graph


def from_files(files: Iterable[Any], options: Options) -> Built:
    with on_disk(files) as (names, shown):
        stream = open_table(names)
        if stream is not None:
            return from_stream(stream, options)
        try:
            return Built(_core.read([os.fsencode(name) for name in names], for_graph(options)))
        except ValueError as error:
            kind = (
                ValueError
                if "cannot open" not in str(error)
                else OSError
                if all(map(os.path.exists, names))
                else FileNotFoundError
            )
            raise kind(shown(str(error))) from None


def from_rows(rows: Iterable[Any], options: Options) -> Built:
    rows = list(rows)
    kinds = set(map(type, rows))
    if rows and all(isinstance(row, str | bytes | os.PathLike) or is_stream(row) for row in rows):
        return from_files(rows, options)
    if any(hasattr(kind, "__dlpack__") for kind in kinds):
        rows = [np.asarray(untensored(row)).tolist() for row in rows]
    widths = {len(row) if isinstance(row, tuple | list) else 0 for row in rows}
    square = widths == {len(rows)} and all(isinstance(cell, Real) for row in rows for cell in row)
    if options.get("input_format") in ("matrix", "edge_index") or (square and len(rows) > 3):
        return from_array(rows, options)
    if len(widths) > 1 or widths - {2, 3}:
        raise ValueError("every arc must be (source, target), or every arc (source, target, weight)")
    if options.get("input_format") == "edges":
        del options["input_format"]
    elif square and tuple not in kinds:
        warn("this square list is read as arcs, and could be a matrix; give input_format='edges' or 'matrix'")
    columns = list(zip(*rows, strict=True)) or [(), ()]
    return from_columns(columns[0], columns[1], columns[2] if len(columns) > 2 else None, options)


def build(data: Any, options: Options) -> Built:
    """It may change `options`."""
    data = untensored(data)
    if isinstance(data, tuple) and len(data) in (2, 3):
        parts = [untensored(part) for part in data]
        if len(parts) == 2 and isinstance(parts[0], np.ndarray) and parts[0].ndim == 2 and len(parts[0]) == 2:
            return from_edge_index(parts[0], parts[1], options)
        if all(isinstance(part, list | range) or hasattr(part, "__array__") for part in parts):
            return from_columns(parts[0], parts[1], parts[2] if len(parts) > 2 else None, options)
    if isinstance(data, str | bytes | os.PathLike):
        return from_files([data], options)
    if isinstance(data, np.ndarray):
        return from_array(data, options)
    for sign, reader in _READERS:
        if has(data, sign):
            return reader(data, options)
    if is_stream(data):
        return from_files([data], options)
    if isinstance(data, Mapping):
        return from_dict(data, options)
    if has(data, "items") or not isinstance(data, Iterable):
        raise TypeError(f"a {type(data).__name__} is not a graph; give a path, a table, a matrix, arrays or pairs")
    return from_rows(data, options)


_READERS: list[tuple[str, Callable[[Any, Options], Built]]] = [
    ("tocoo", from_sparse),
    ("is_multigraph", from_networkx),
    ("get_edgelist", from_igraph),
    ("iloc", from_pandas),
    ("__arrow_c_stream__", lambda table, options: from_stream(table.__arrow_c_stream__(), options)),
    ("collect", lambda lazy, options: build(lazy.collect(), options)),
]
