"""Results."""

from __future__ import annotations

import math
import operator
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._nodes import Nodes

if TYPE_CHECKING:
    from ._core import Result


class _Scores(ValuesView[float]):
    _mapping: Ranks

    def __iter__(self) -> Iterator[float]:
        scores: list[float] = self._mapping.scores.tolist()
        return iter(scores)


class _Items(ItemsView[Any, float]):
    _mapping: Ranks

    def __iter__(self) -> Iterator[tuple[Any, float]]:
        return zip(self._mapping, self._mapping.scores.tolist(), strict=True)


class Ranks(Mapping[Any, float]):
    """A score for each node: a read-only mapping, with arrays beside it. It needs nothing of its graph, and pickles."""

    error_bound: float | None
    """The proven most that the sum of the errors of all scores can be; None for a swarm, HITS and SALSA."""
    error_estimate: float | None
    """For a swarm or a hybrid, about how large that sum is by chance."""
    method: str
    backend: str
    sweeps: int
    converged: bool
    verified: bool
    """Whether the CPU checked it independently."""

    fallback: str = ""
    """Why `backend="auto"` did not take a GPU."""
    kept_error_bound: float | None = None
    """With `top`, nodes may be left out and read as 0, which `error_bound` counts. This covers the others alone."""
    _is_cut = False

    def __init__(self, nodes: Nodes, result: Result, top: int | None = None) -> None:
        listed, scores, bound, estimate, self.sweeps, self.method, converged, verified = result[:8]
        self.backend, self.fallback = result[8:]
        self._nodes = nodes
        self._listed = None if listed is None else np.frombuffer(listed, np.int32)
        self._scores = np.frombuffer(scores, np.float64)
        self.kept_error_bound = None if math.isnan(bound) else bound
        self._is_cut = bool(top and top <= len(self._scores) < nodes.count)
        if self._is_cut:
            # The true scores add up to 1, so those left out come to the rest, within the bound.
            bound = 2 * bound + max(1 - math.fsum(self._scores.tolist()), 0)
        self.error_bound = None if math.isnan(bound) else bound
        self.error_estimate = None if math.isnan(estimate) else estimate
        self.converged, self.verified = bool(converged), bool(verified)

    @cached_property
    def nodes(self) -> list[Any]:
        """The objects that went in, in the order in which they first appeared."""
        return list(self._nodes.all)

    @cached_property
    def scores(self) -> NDArray[np.float64]:
        """In the order of `nodes`. They add up to 1."""
        if self._listed is None:
            return self._scores
        scores = np.zeros(len(self))
        scores[self._listed] = self._scores
        return scores

    def _best(self, count: int) -> tuple[Any, Any]:
        """Their numbers and their scores."""
        enough = self._is_cut or count <= np.count_nonzero(self._scores)
        listed = self._listed if enough else None
        scores = self.scores if listed is None else self._scores
        least = np.partition(scores, -count)[-count] if 0 < count < len(scores) else -math.inf
        best = np.flatnonzero(scores >= least)
        best = best[np.argsort(-scores[best], kind="stable")[:count]]
        return best if listed is None else listed[best], scores[best]

    def top(self, count: int = 20) -> list[tuple[Any, float]]:
        """The best (node, score) pairs, best first, but none that was left out. Ties are in the order of `nodes`."""
        if operator.index(count) < 0:
            raise ValueError(f"the number of best nodes is {count}, and must be 0 or more")
        numbers, scores = self._best(count)
        return list(zip(map(self._nodes.all.__getitem__, numbers.tolist()), scores.tolist(), strict=True))

    def values(self) -> ValuesView[float]:
        return _Scores(self)

    def items(self) -> ItemsView[Any, float]:
        return _Items(self)

    def to_dict(self) -> dict[Any, float]:
        return dict(self.items())

    def to_numpy(self) -> NDArray[np.float64]:
        """A copy of `scores`."""
        return self.scores.copy()

    def to_pandas(self) -> Any:
        """A Series named "score", by "node"."""
        import pandas

        index = pandas.Index(self.nodes, name="node", tupleize_cols=False)
        return pandas.Series(self.to_numpy(), index, name="score")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.scores if copy is False else self.to_numpy(), dtype)

    def __getitem__(self, node: Any) -> float:
        number = self._nodes.find(node)
        if number is None:
            raise KeyError(node)
        if self._listed is None:
            return float(self._scores[number])
        at = self._listed.searchsorted(np.int32(number))
        return float(self._scores[at]) if at < len(self._listed) and self._listed[at] == number else 0.0

    def __iter__(self) -> Iterator[Any]:
        return iter(self._nodes.all)

    def __len__(self) -> int:
        return self._nodes.count

    def __repr__(self) -> str:
        best = ", ".join(f"{node!r}: {score:.4g}" for node, score in self.top(3))
        bound = "" if self.error_bound is None else f"; error at most {self.error_bound * 1.005:.2e}"
        return f"<Ranks of {len(self):,} nodes by {self.method}: {best}{', ...' * (len(self) > 3)}{bound}>"


class NotConverged(RuntimeError):
    """The tolerance was not reached. `result` is what the call would have returned, with its true bound."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def results_of(nodes: Nodes, outcome: tuple[str | None, list[Result]], top: int | None = None) -> Any:
    """One `Ranks`, or a pair."""
    miss, results = outcome
    found = Ranks(nodes, results[0], top) if len(results) == 1 else tuple(Ranks(nodes, result) for result in results)
    if miss:
        raise NotConverged(miss, found)
    return found
