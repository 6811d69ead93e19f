"""The back end for NetworkX. NotImplementedError declines a call, and NetworkX then falls back."""

import math
from collections.abc import Mapping
from typing import Any

import networkx
import numpy as np

from ._graph import Graph
from ._networks import has_attribute
from ._ranks import NotConverged, Ranks

# NetworkX's own solver for HITS takes about this many products in each of its iterations.
_SWEEPS_AN_ITERATION = 40


class Converted:
    """NetworkX caches this with its graph. It may be asked for any weight, so each is converted on first use."""

    __networkx_backend__ = "swarmrank"

    def __init__(self, original: Any) -> None:
        self.original = original
        self._graphs: dict[Any, Graph] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """As None, which is a miss in the cache, so that a pickled graph needs nothing of ours."""
        return type(None), ()

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def weighted_by(self, weight: Any) -> Graph:
        # NetworkX does not clear a view's cache when the graph behind it changes.
        if weight not in self._graphs or hasattr(self.original, "_graph"):
            # An attribute that no edge has is 1 on each.
            named = weight is not None and has_attribute(self.original, weight)
            try:
                self._graphs[weight] = Graph(self.original, weight=weight if named else None, unweighted=not named)
            except ValueError as error:
                raise NotImplementedError(str(error)) from error
        return self._graphs[weight]


def convert_from_nx(graph: Any, **_: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.original if isinstance(result, Converted) else result


class _Refusal(str):
    """False as well, since NetworkX 3.2 takes any other text for a yes."""

    def __bool__(self) -> bool:
        return False


def can_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    alpha = args[1] if len(args) > 1 else kwargs.get("alpha", 0.85)
    return True if name != "pagerank" or 0 <= alpha < 1 else _Refusal("the damping must be at least 0 and less than 1")


def _as_dict(ranks: Ranks, factor: float = 1) -> dict[Any, float]:
    return dict(zip(ranks, (ranks.scores * factor).tolist(), strict=True))


def _known(graph: Any, values: Mapping[Any, float] | None) -> dict[Any, float] | None:
    return None if values is None else {node: value for node, value in values.items() if node in graph}


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Mapping[Any, float] | None = None,
    weight: Any = "weight",
    dangling: Mapping[Any, float] | None = None,
) -> dict[Any, float]:
    """NetworkX stops at a change of `tol` for each node. This aims at an error of `tol` in all, and at most 1e-8."""
    if len(G.original) == 0:
        return {}
    teleport, start = _known(G.original, personalization), _known(G.original, nstart)
    if teleport is not None and sum(teleport.values()) == 0:
        raise ZeroDivisionError
    if max_iter <= 0 or not tol > 0:
        raise networkx.PowerIterationFailedConvergence(max_iter)
    graph = G.weighted_by(weight)
    model: dict[str, Any] = {"damping": alpha, "teleport": teleport, "dangling": _known(G.original, dangling)}
    asked = len(graph) * tol * max(alpha, 1e-3) / (1 - alpha)
    # If the iterations do not suffice for that, NetworkX's own steps decide whether they do for what it asks.
    for attempt in ({"start": start}, {"start": start or "uniform", "method": "power"}):
        try:
            return _as_dict(graph.pagerank(tol=min(tol, asked, 1e-8), max_sweeps=max_iter, **model, **attempt))
        except NotConverged as miss:
            if miss.result.error_bound <= asked:
                return _as_dict(miss.result)
            if miss.result.sweeps < max_iter:
                raise NotImplementedError(str(miss)) from None
        except ValueError as error:
            raise NotImplementedError(str(error)) from error
    raise networkx.PowerIterationFailedConvergence(max_iter)


def hits(
    G: Converted, max_iter: int = 100, tol: float = 1e-8, nstart: Any = None, normalized: bool = True
) -> tuple[dict[Any, float], dict[Any, float]]:
    """Where plain steps do not converge well within the iterations, or a start is given, NetworkX's own solver runs."""
    graph = G.weighted_by("weight") if len(G.original) and max_iter > 0 and nstart is None else None
    try:
        # The last change is far less than the error if it falls slowly.
        sweeps, change = _SWEEPS_AN_ITERATION * min(max_iter, 500), min(max(tol / 1000, 1e-14), 1e-11)
        found = None if graph is None else graph.hits(tol=change, max_sweeps=sweeps)
    except (NotConverged, ValueError):
        found = None
    if found is None:
        own: tuple[dict[Any, float], dict[Any, float]] = networkx.hits.orig_func(
            G.original, max_iter, tol, nstart, normalized
        )
        return own
    if normalized:
        return _as_dict(found[0]), _as_dict(found[1])
    # Otherwise the authorities have length 1, and the hubs are their product with the matrix.
    authorities = _as_dict(found[1], 1 / float(np.linalg.norm(found[1].scores)))
    total = math.fsum(authorities[node] * weight for node, weight in _in_weights(G.original))
    return _as_dict(found[0], total), authorities


def _in_weights(graph: Any) -> Any:
    for source, target, weight in graph.edges(data="weight", default=1):
        yield target, weight
        if source != target and not graph.is_directed():
            yield source, weight
