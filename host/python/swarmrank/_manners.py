"""Other libraries' objects, which are known by their manners, and never imported."""

import sys
import warnings
from typing import Any

import numpy as np


def warn(message: str) -> None:
    """At the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def has(thing: Any, name: str) -> bool:
    """On the type, since a DataFrame answers to the names of its columns too."""
    return hasattr(type(thing), name)


def untensored(thing: Any) -> Any:
    """A tensor as a NumPy array, and anything else as it is."""
    if isinstance(thing, np.ndarray) or not has(thing, "__dlpack__") or has(thing, "null_count"):
        return thing
    for step in ("detach", "cpu"):
        thing = getattr(thing, step)() if has(thing, step) else thing
    try:
        return np.from_dlpack(thing)
    except (BufferError, RuntimeError, TypeError):
        return np.asarray(thing)


def plain(node: Any) -> Any:
    """A tensor of one number as that number, since a tensor is hashed by its identity."""
    if not has(node, "__dlpack__"):
        return node
    array = np.asarray(untensored(node))
    if array.ndim:
        raise ValueError(f"a tensor of shape {array.shape} is not a node; give tolist() of it")
    return array.item()


def packed(values: Any, dtype: Any) -> Any:
    """As C reads an array, and copied only if need be."""
    array = np.asarray(untensored(values), dtype, "C")
    return array if array.flags.aligned else array.copy()
