"""PageRank with a proven bound on its error, on NVIDIA cards and CPUs.

>>> import swarmrank
>>> ranks = swarmrank.pagerank([("a", "b"), ("b", "c"), ("c", "b")])
>>> [(node, round(score, 4)) for node, score in ranks.top(2)]
[('b', 0.4865), ('c', 0.4635)]
"""

import importlib

# The command and NetworkX import this too, so NumPy and the library are loaded only once they are needed.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._batch import Batch
    from ._core import version as __version__
    from ._graph import Graph, pagerank
    from ._ranks import NotConverged, Ranks
    from ._updater import Updater

__all__ = ["Batch", "Graph", "NotConverged", "Ranks", "Updater", "__version__", "pagerank"]
_HOMES = {
    "Batch": "_batch",
    "Graph": "_graph",
    "pagerank": "_graph",
    "NotConverged": "_ranks",
    "Ranks": "_ranks",
    "Updater": "_updater",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "__version__":
            return importlib.import_module("._core", __name__).version
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__


def _networkx_info() -> dict[str, object]:
    return {
        "backend_name": "swarmrank",
        "project": "swarmrank",
        "package": "swarmrank",
        "short_summary": "PageRank with a proven error bound, on NVIDIA cards and CPUs.",
        "functions": {"pagerank": {}, "hits": {}},
    }
