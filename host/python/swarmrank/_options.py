"""The keywords, which follow the command's options, and what the library is given for them. None means the default."""

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._nodes import Nodes
from ._seeds import sources_of, vector_of

Function = TypeVar("Function", bound=Callable[..., Any])
Vector: TypeAlias = Mapping[Any, float] | ArrayLike
"""Values by node, or one for each node in order. They are normalised."""


class GraphOptions(TypedDict, total=False):
    from_: str | int | None
    to: str | int | None
    weight: Hashable
    where: str | Iterable[str] | None
    sheet: str | None
    input_format: str | None
    nodes: str | os.PathLike[str] | int | None
    unweighted: bool
    undirected: bool
    reverse: bool
    bipartite: bool
    numeric_ids: bool
    join_twins: Literal["no", "invisible", "case"]
    duplicates: Literal["sum", "once"]
    drop_loops: bool
    drop_isolated: bool
    id_range: bool
    header: bool | None
    comments: bool | None
    nulls: bool | None
    delimiter: str | None
    encoding: str | None
    memory_limit: int | None
    backend: str
    layout: str
    precision: str
    verify: bool | None
    threads: int | None
    device: int | None


class SolveOptions(TypedDict, total=False):
    damping: float
    dangling: Literal["teleport", "uniform", "self"] | Vector | None
    method: str
    tol: float
    max_sweeps: int
    iterations: int | None
    start: Vector | None
    certify_top: int | None
    particles: int | None
    random_seed: int
    missing: Literal["error", "skip"]


class RankOptions(SolveOptions, total=False):
    sources: Iterable[Hashable] | Hashable
    teleport: Literal["uniform", "in-degree", "out-degree"] | Vector | None
    top: int | None
    particles_per_node: int | None
    seed_fraction: float
    max_steps: int | None
    return_probability: float
    estimator: str


class AllOptions(GraphOptions, RankOptions, total=False):
    pass


MACHINE = frozenset(("backend", "layout", "precision", "verify", "threads", "device"))
_TEXTS = frozenset(("from_", "to", "weight", "sheet", "input_format", "encoding"))
_COUNTS = frozenset(("max_sweeps", "iterations", "particles", "particles_per_node", "max_steps", "memory_limit"))
_THREE_WAYS = {True: 1, False: 2, "auto": 0, "yes": 1, "no": 2}
_CHOICES: dict[str, Mapping[Any, int]] = {
    **_core.choices,
    "missing": {"error": 0, "skip": 1},
    "join_twins": {"no": 0, "invisible": 1, "case": 2},
    "duplicates": {"sum": 0, "once": 1},
    "header": _THREE_WAYS,
    "comments": _THREE_WAYS,
    "nulls": _THREE_WAYS,
    "verify": _THREE_WAYS,
}
_VECTORS = frozenset(("teleport", "dangling", "start"))


def spelt_out(keywords: Any) -> Callable[[Function], Function]:
    """Puts the keywords of a TypedDict into a function's signature, for help() and for completion."""

    def spell(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        for name, kind in keywords.__annotations__.items():
            words = Literal[tuple(_core.choices[name])] if kind is str else kind
            own.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=words))
        function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        return function

    return spell


def _choose(key: str, value: Any, choices: Mapping[Any, int]) -> int:
    if value not in choices:
        raise ValueError(f"{key} takes {', '.join(map(repr, choices))}, not {value!r}")
    return choices[value]


def _plain(key: str, value: Any) -> Any:
    if key in _VECTORS:
        return _choose(key, value, _CHOICES[key]), None, None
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
    if key == "nodes" and not isinstance(value, str | bytes | os.PathLike):
        raise ValueError("nodes takes the path of a file of nodes, or with an edge_index, a count")
    return os.fsencode(value) if key == "nodes" else value


def for_graph(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _plain(key, value) for key, value in options.items() if value is not None}


def skips(options: Mapping[str, Any]) -> bool:
    """Whether to pass over seeds that the graph lacks."""
    return bool(_plain("missing", options.get("missing") or "error"))


def for_solve(nodes: Nodes, options: Mapping[str, Any]) -> dict[str, Any]:
    made, skip = {}, skips(options)
    for key, value in options.items():
        if value is None or key in ("sources", "missing"):
            continue
        listed = key in _VECTORS and not isinstance(value, str)
        # Old scores may be those of nodes that have gone.
        made[key] = (
            (_core.VALUES, *vector_of(nodes, key, value, skip or key == "start")) if listed else _plain(key, value)
        )
    if options.get("sources") is not None:
        if "teleport" in made:
            raise ValueError("teleport and sources both say where to teleport; give one")
        made["teleport"] = (_core.VALUES, *sources_of(nodes, options["sources"], skip))
    method = options.get("method")
    if "particles" in made and method not in ("swarm", "hybrid"):
        raise ValueError('particles needs method="swarm" or method="hybrid"')
    if method == "hybrid" and made.keys() & {"tol", "max_sweeps", "certify_top"}:
        raise ValueError("the hybrid has no tolerance to reach; particles sets its effort")
    return made
