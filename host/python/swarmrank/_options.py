"""The keywords, which follow the command's options, and what the library is given for them. None means the default."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._nodes import Nodes

Vector: TypeAlias = Mapping[Any, float] | ArrayLike
"""Values by node, or one for each node in order. They are normalised."""


class GraphOptions(TypedDict, total=False):
    from_: str | int | None
    to: str | int | None
    weight: Hashable
    where: str | Iterable[str] | None
    sheet: str | None
    input_format: str | None
    nodes: str | os.PathLike[str] | None
    unweighted: bool
    undirected: bool
    reverse: bool
    bipartite: bool
    numeric_ids: bool
    duplicates: Literal["sum", "once"]
    drop_loops: bool
    drop_isolated: bool
    id_range: bool
    header: bool | None
    comments: bool | None
    delimiter: str | None
    encoding: str | None
    memory_limit: int | None
    backend: Literal["auto", "cuda", "cusparse", "openmp", "reference"]
    layout: Literal["auto", "csr", "ell", "sell", "tiles"]
    precision: Literal["auto", "double", "single"]
    verify: bool | None
    threads: int | None
    device: int | None


class SolveOptions(TypedDict, total=False):
    damping: float
    dangling: Literal["teleport", "uniform", "self"] | Vector | None
    method: Literal[
        "auto", "power", "jacobi", "gauss-seidel", "extrapolated", "anderson", "swarm", "push", "aggregation", "hybrid"
    ]
    tol: float
    max_sweeps: int
    iterations: int | None
    start: Vector | None
    certify_top: int | None
    particles: int | None
    random_seed: int


class RankOptions(SolveOptions, total=False):
    sources: Iterable[Hashable] | Hashable
    teleport: Literal["uniform", "in-degree", "out-degree"] | Vector | None
    particles_per_node: int | None
    seed_fraction: float
    max_steps: int | None
    return_probability: float
    estimator: Literal["auto", "decay", "survival"]


class AllOptions(GraphOptions, RankOptions, total=False):
    pass


MACHINE = frozenset(("backend", "layout", "precision", "verify", "threads", "device"))
_TEXTS = frozenset(("from_", "to", "weight", "sheet", "input_format", "encoding"))
_COUNTS = frozenset(("max_sweeps", "iterations", "particles", "particles_per_node", "max_steps", "memory_limit"))
_METHODS = ["auto", "power", "jacobi", "gauss-seidel", "extrapolated", "anderson", "swarm", "push", "aggregation"]
_THREE_WAYS = {True: 1, False: 2, "auto": 0, "yes": 1, "no": 2}
_CHOICES: dict[str, Mapping[Any, int]] = {
    "backend": {"auto": 0, "cuda": 1, "cusparse": 2, "openmp": 3, "reference": 4},
    "layout": {"auto": 0, "csr": 1, "ell": 2, "sell": 3, "tiles": 4},
    "precision": {"auto": 0, "double": 1, "single": 2},
    "method": {name: number for number, name in enumerate(_METHODS)} | {"hybrid": 11},
    "estimator": {"auto": 0, "decay": 1, "survival": 2},
    "duplicates": {"sum": 0, "once": 1},
    "header": _THREE_WAYS,
    "comments": _THREE_WAYS,
    "verify": _THREE_WAYS,
}
_RULES: dict[str, Mapping[Any, int]] = {
    "teleport": {"uniform": 1, "in-degree": 2, "out-degree": 3},
    "dangling": {"teleport": 0, "uniform": 1, "self": 5},
    "start": {"uniform": 1},
}
_VALUES = 4


def packed(values: Any, dtype: Any) -> Any:
    """As C reads an array, and copied only if need be."""
    array = np.asarray(values, dtype, "C")
    return array if array.flags.aligned else array.copy()


def _choose(key: str, value: Any, choices: Mapping[Any, int]) -> int:
    if value not in choices:
        raise ValueError(f"{key} takes {', '.join(map(repr, choices))}, not {value!r}")
    return choices[value]


def _plain(key: str, value: Any) -> Any:
    if key in _CHOICES:
        return _choose(key, value, _CHOICES[key])
    if key in _TEXTS:
        return str(value).encode()
    if key in _COUNTS:
        if value < (key in ("max_sweeps", "particles")) or value % 1 != 0:
            raise ValueError(f"{key} is {value!r}, and must be a positive whole number")
        return int(value)
    if key == "where":
        return [condition.encode() for condition in ([value] if isinstance(value, str) else value)]
    if key == "delimiter":
        value = {"tab": "\t", "space": " "}.get(value, value)
        if len(value) != 1 or not value.isascii() or value in '"\r\n':
            raise ValueError(f"delimiter takes one ASCII character other than a quote, not {value!r}")
        return ord(value)
    return os.fsencode(value) if key == "nodes" else value


def for_graph(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _plain(key, value) for key, value in options.items() if value is not None}


def sources_of(nodes: Nodes, given: Any) -> tuple[int, Any, Any]:
    """A node, several nodes, or weights by node. A tuple is a node if the graph has it."""
    if hasattr(given, "items"):
        return _vector(nodes, "teleport", given)
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    if several and isinstance(given, tuple | frozenset):
        several = nodes.find(given) is None
    numbers = list(dict.fromkeys(map(nodes.number_of, given))) if several else [nodes.number_of(given)]
    return _VALUES, np.array(numbers, np.int32), None


def _vector(nodes: Nodes, key: str, given: Any) -> tuple[int, Any, Any]:
    if isinstance(given, str):
        return _choose(key, given, _RULES[key]), None, None
    if getattr(given, "_nodes", None) is nodes:
        given = given.scores
    if not hasattr(given, "items"):
        values = packed(given, np.float64)
        if values.ndim != 1:
            raise ValueError(f"{key} needs values by node, or one value for each node")
        return _VALUES, None, values
    # Old scores may be those of nodes that have gone.
    pairs = [((nodes.find if key == "start" else nodes.number_of)(node), value) for node, value in given.items()]
    known = [pair for pair in pairs if pair[0] is not None]
    return _VALUES, np.array([pair[0] for pair in known], np.int32), np.array([pair[1] for pair in known], np.float64)


def for_solve(nodes: Nodes, options: Mapping[str, Any]) -> dict[str, Any]:
    made = {
        key: _vector(nodes, key, value) if key in _RULES else _plain(key, value)
        for key, value in options.items()
        if value is not None
    }
    if "sources" in made:
        if "teleport" in made:
            raise ValueError("teleport and sources both say where to teleport; give one")
        made["teleport"] = sources_of(nodes, made.pop("sources"))
    method = options.get("method")
    if "particles" in made and method not in ("swarm", "hybrid"):
        raise ValueError('particles needs method="swarm" or method="hybrid"')
    if method == "hybrid" and made.keys() & {"tol", "max_sweeps", "certify_top"}:
        raise ValueError("the hybrid has no tolerance to reach; particles sets its effort")
    return made
