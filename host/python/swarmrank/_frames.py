"""Tables. The library chooses the columns of every one, as it does under a file's header."""

import contextlib
from typing import Any

import numpy as np

from . import _core
from ._arrays import Built, Options, from_array
from ._manners import packed, warn
from ._options import for_graph

_ROWS_TO_PLAN_BY = 200
_NO_ARROW = (ImportError, AttributeError, TypeError, ValueError, NotImplementedError, OverflowError)


def from_stream(stream: object, options: Options) -> Built:
    try:
        return Built(_core.from_arrow(stream, for_graph(options)))
    except ValueError as error:
        if "the table has no rows" not in str(error):
            raise
        return Built(None)


def _kind_of(column: Any) -> str:
    """Whether the library can name nodes by it: "integers", "text", or else "objects"."""
    from pandas.api.types import infer_dtype

    values = column.cat.categories if column.dtype == "category" else column
    kind = infer_dtype(values, skipna=True)
    if kind == "floating":
        whole = values.dropna().to_numpy(float)
        return "integers" if ((np.abs(whole) < 2**53) & (whole == np.floor(whole))).all() else "objects"
    small = kind == "integer" and (values.dtype != object or -(2**63) <= values.min() <= values.max() < 2**63)
    return "text" if kind == "string" else "integers" if small else "objects"


def _as_arrow(label: Any, column: Any) -> tuple[Any, ...]:
    """As columns.c takes it. What is not a number goes as its text."""
    absent = column.isna().to_numpy()
    head = str(label).encode(errors="replace")
    valid = np.packbits(~absent, bitorder="little") if absent.any() else None
    if column.dtype == "category":
        column = column.astype(object)
    column = column.infer_objects()
    kind = column.dtype.kind
    if kind == "b":
        return head, "b", valid, np.packbits(column.to_numpy(bool, na_value=False), bitorder="little"), None, None
    if kind in "iuf":
        letter, dtype = {"i": ("l", np.int64), "u": ("L", np.uint64), "f": ("g", np.float64)}[kind]
        return head, letter, valid, packed(column.to_numpy(dtype, na_value=0), dtype), None, None
    try:
        codes, uniques = column.factorize()
    except TypeError:
        codes, uniques = column.map(str).factorize()
    words = [str(word).encode(errors="surrogateescape") for word in uniques]
    offsets, text = np.cumsum([0, *map(len, words)]), np.frombuffer(b"".join(words) + b"\0", np.uint8)
    return head, "l", valid, packed(np.maximum(codes, 0), np.int64), offsets, text


def _read(frame: Any, options: Options) -> object:
    with contextlib.suppress(*_NO_ARROW):
        stream = None
        stream = frame.reset_index(drop=True).__arrow_c_stream__()
    if stream is not None:
        return _core.from_arrow(stream, for_graph(options))
    return _core.from_columns([_as_arrow(*item) for item in frame.items()], len(frame), for_graph(options))


def _plan(frame: Any, options: Options) -> tuple[int, ...]:
    """The places of the ends, from the first rows."""
    head = frame.head(_ROWS_TO_PLAN_BY)
    columns = [
        _as_arrow(label, column if column.dtype.kind in "iu" else column.map(str)) for label, column in head.items()
    ]
    # With the sides apart, the ends may be of any two types.
    chosen = {key: options.get(key) for key in ("from_", "to")} | {"bipartite": True}

    def places(**more: Any) -> tuple[int, ...]:
        return _core.describe(_core.from_columns(columns, len(head), for_graph(chosen | more)))[6][:2]

    # The weights are not read if that can be helped, since `where` may leave bad ones out.
    with contextlib.suppress(ValueError):
        return places(unweighted=True)
    return places(weight=options.get("weight"))


def _with_index(frame: Any, options: Options) -> Any:
    """The index joins the columns if an end is in it."""
    index = frame.index.to_frame(index=False)
    named = any(name is not None for name in frame.index.names)
    frame = frame.reset_index(drop=True)
    if index.shape[1] == 1 and not named and index.dtypes.iloc[0].kind in "iu":
        return frame
    from pandas import concat

    index.columns = [f"index {label}" if isinstance(label, int) else label for label in index.columns]
    last = concat([frame, index], axis=1)
    with contextlib.suppress(ValueError):
        if max(_plan(last, options)) >= frame.shape[1] or options.get("weight", "") in [*filter(None, index.columns)]:
            return last
    try:
        _plan(frame, options)
    except ValueError:
        return concat([index, frame], axis=1) if named else frame
    if options.get("from_") is None or options.get("to") is None:
        warn("the frame's index is not used; if it holds an end of the arcs, name the ends with from_ and to")
    return frame


def _is_labelled_matrix(frame: Any, options: Options) -> bool:
    """Its rows and its columns have the same labels."""
    if frame.shape != (len(frame), len(frame)) or options.get("from_") is not None or options.get("to") is not None:
        return False
    return len(frame) > 0 and frame.index.is_unique and set(frame.index) == set(frame.columns)


def _with_objects_as_nodes(frame: Any, places: tuple[int, ...], options: Options) -> Built:
    """The library gets their numbers in a list."""
    from pandas import concat

    codes, uniques = concat([frame.iloc[:, place].astype(object) for place in places]).factorize()
    if (codes < 0).any():
        raise ValueError(
            f"row {np.argmin(codes) % len(frame)}, counted from 0: an end of the arc is missing: it is null"
        )
    frame = frame.copy(deep=False)
    for place, own in zip(places, np.split(codes, 2), strict=True):
        frame.isetitem(place, own)
    return Built(_read(frame, options), list(uniques))


def from_pandas(frame: Any, options: Options) -> Built:
    if frame.ndim != 2:
        raise TypeError("a Series is not a graph; give a DataFrame, its reset_index(), or a tuple of two Series")
    if _is_labelled_matrix(frame, options) and options.get("input_format") != "edges":
        labels, values = list(frame.columns), frame.reindex(frame.columns).to_numpy()
        # Labels from 0 are pandas's own, and say nothing.
        if labels != list(range(len(labels))):
            return from_array(values, options | {"input_format": "matrix"})._replace(objects=labels)
        return from_array(values, options)
    if not len(frame):
        return Built(None)
    # The library counts columns from 1, and pandas may have labelled them from 0.
    for key in ("from_", "to", "weight"):
        if isinstance(options.get(key), int) and options[key] in frame.columns:
            frame = frame.rename(columns={options[key]: f"column {options[key]}"})
            options[key] = f"column {options[key]}"
    frame = _with_index(frame, options)
    places = _plan(frame, options)
    first, second = (frame.iloc[:, place] for place in places)
    kinds = {_kind_of(first), _kind_of(second)}
    # Where 7 and "7" both appear, the library says what to do.
    apart = len(kinds) > 1 and set(map(str, first.unique())).isdisjoint(map(str, second.unique()))
    if ("objects" in kinds or apart) and not options.get("bipartite"):
        return _with_objects_as_nodes(frame, places, options)
    return Built(_read(frame, options))
