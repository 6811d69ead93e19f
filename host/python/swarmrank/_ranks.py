"""Results."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._nodes import Nodes

if TYPE_CHECKING:
    from ._core import Result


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

    def __init__(self, nodes: Nodes, result: Result) -> None:
        listed, scores, bound, estimate, self.sweeps, self.method, converged, verified, self.backend = result
        self._nodes = nodes
        self._listed = None if listed is None else np.frombuffer(listed, np.int32)
        self._scores = np.frombuffer(scores, np.float64)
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

    def top(self, count: int = 20) -> list[tuple[Any, float]]:
        """The best (node, score) pairs, best first. Ties are in the order of `nodes`."""
        if operator.index(count) < 0:
            raise ValueError(f"the number of best nodes is {count}, and must be 0 or more")
        listed = self._listed if self._listed is not None and count <= np.count_nonzero(self._scores) else None
        scores = self.scores if listed is None else self._scores
        least = np.partition(scores, -count)[-count] if 0 < count < len(scores) else -math.inf
        best = np.flatnonzero(scores >= least)
        best = best[np.argsort(-scores[best], kind="stable")[:count]]
        numbers = best if listed is None else listed[best]
        return list(zip(map(self._nodes.all.__getitem__, numbers.tolist()), scores[best].tolist(), strict=True))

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


def results_of(nodes: Nodes, outcome: tuple[str | None, list[Result]]) -> Any:
    """One `Ranks`, or a pair."""
    miss, results = outcome
    found = Ranks(nodes, results[0]) if len(results) == 1 else tuple(Ranks(nodes, result) for result in results)
    if miss:
        raise NotConverged(miss, found)
    return found
