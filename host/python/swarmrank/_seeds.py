"""Where the surfer teleports: from what people give, to the nodes' numbers and their values."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._manners import has, packed, plain, untensored, warn
from ._nodes import Nodes


def _numbers(nodes: Nodes, given: list[Any], skip: bool) -> list[int | None]:
    numbers = [(nodes.find if skip else nodes.number_of)(plain(node)) for node in given]
    if given and all(number is None for number in numbers):
        raise ValueError(f"the graph has none of the nodes that are given, such as {given[0]!r}")
    return numbers


def vector_of(nodes: Nodes, key: str, given: Any, skip: bool) -> tuple[Any, Any]:
    """From values by node; or from one for each node, and then with None for the numbers."""
    if getattr(given, "_nodes", None) is nodes:
        given = given.scores
    if has(given, "tocoo"):
        given = np.squeeze(given.toarray())
    if not hasattr(given, "items"):
        values = packed(given, np.float64)
        if values.ndim != 1:
            raise ValueError(f"{key} needs values by node, or one value for each node")
        return None, values
    pairs = list(given.items())
    numbers = _numbers(nodes, [pair[0] for pair in pairs], skip)
    known = [(number, pair[1]) for number, pair in zip(numbers, pairs, strict=True) if number is not None]
    return np.array([pair[0] for pair in known], np.int32), np.array([pair[1] for pair in known], np.float64)


def _is_flag(nodes: Nodes, node: Any) -> bool:
    """True equals 1, but names a node only where that node is True."""
    number = nodes.find(node) if isinstance(node, bool | np.bool_) else -1
    return number is None or (number >= 0 and not isinstance(nodes.all[number], bool | np.bool_))


def sources_of(nodes: Nodes, given: Any, skip: bool) -> tuple[Any, Any]:
    """A node, several nodes, a mask, or weights by node. A tuple is a node if the graph has it."""
    given = untensored(given)
    if has(given, "iloc") and given.ndim == 1 and given.dtype.kind in "iu" and has(given.index, "step"):
        warn("a Series of sources is read as weights by its index; give its to_dict(), or for nodes, its tolist()")
    if hasattr(given, "items") or has(given, "tocoo"):
        return vector_of(nodes, "sources", given, skip)
    given = given.tolist() if isinstance(given, np.ndarray) else given
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    if several and isinstance(given, tuple | frozenset):
        several = nodes.find(given) is None
    listed = list(given.to_pylist() if has(given, "to_pylist") else given) if several else [given]
    flags = [_is_flag(nodes, node) for node in listed]
    if any(flags):
        if not all(flags) or len(listed) != nodes.count:
            raise ValueError(f"a mask of sources needs a bool for each of the {nodes.count} nodes")
        return np.flatnonzero(listed).astype(np.int32), None
    if len(listed) == nodes.count > 2 and all(isinstance(node, int | float) and 0 <= node <= 1 for node in listed):
        raise ValueError("these sources look like a value for each node; give that as teleport, or as a mask of bools")
    numbers = dict.fromkeys(_numbers(nodes, listed, skip))
    return np.array([number for number in numbers if number is not None], np.int32), None
