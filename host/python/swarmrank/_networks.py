"""Graphs of NetworkX and igraph, and dicts."""

from collections.abc import Iterable, Mapping
from itertools import chain, count, islice
from numbers import Real
from operator import methodcaller
from typing import Any

import numpy as np

from ._arrays import ARCS, Built, Options, numbered, weights_of
from ._manners import plain, untensored, warn

_EDGES_LOOKED_AT = 100


def _warn_of_weights(attributes: Iterable[tuple[Any, Any]], options: Options) -> None:
    """For a graph that got no weights, from some of its edges' names and values."""
    names = dict.fromkeys(name for name, value in attributes if isinstance(value, Real) and not isinstance(value, bool))
    if names and not options.get("unweighted"):
        warn(f"the edges' {', '.join(map(repr, names))} is not used; give weight= to use it, or unweighted=True")


def _weight_name(options: Options) -> tuple[Any, bool]:
    """The attribute, and whether it was asked for."""
    name = options.pop("weight", None)
    return ("weight", False) if name is None else (name, True)


def has_attribute(graph: Any, name: Any) -> bool:
    """Whether any edge of a NetworkX graph has it. `graph.edges` would take ten times as long."""
    edges = chain.from_iterable(map(methodcaller("values"), graph._adj.values()))
    if graph.is_multigraph():
        edges = chain.from_iterable(map(methodcaller("values"), edges))
    return any(name in edge for edge in filter(None, edges))


def from_networkx(graph: Any, options: Options) -> Built:
    nodes, adjacent = list(graph), graph._adj
    # The rows of a view may give another length than they have.
    rows = [dict(adjacent[node].items()) if hasattr(graph, "_graph") else adjacent[node] for node in nodes]
    numbers = dict(zip(nodes, count()))
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    targets = np.fromiter(map(numbers.__getitem__, chain.from_iterable(rows)), np.int32, lengths.sum())
    sources = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)

    def edges() -> Iterable[Any]:
        return chain.from_iterable(map(methodcaller("values"), rows))

    if graph.is_multigraph():
        rows = list(edges())
        repeats = np.fromiter(map(len, rows), np.int64, len(rows))
        sources, targets = np.repeat(sources, repeats), np.repeat(targets, repeats)
    name, asked = _weight_name(options)
    weights = None
    named = (asked or not options.get("unweighted")) and has_attribute(graph, name)
    if named and not options.get("unweighted"):
        weights = weights_of([edge.get(name, 1) for edge in edges()], options)
    if asked and len(targets) and not named:
        raise ValueError(f"no edge has the attribute {name!r}")
    if not named and not options.get("unweighted"):
        _warn_of_weights(
            chain.from_iterable(map(methodcaller("items"), islice(filter(None, edges()), _EDGES_LOOKED_AT))), options
        )
    if not graph.is_directed():
        # It lists each edge both ways, and the library does that itself.
        options["undirected"], kept = True, sources <= targets
        sources, targets, weights = sources[kept], targets[kept], None if weights is None else weights[kept]
    return numbered(ARCS, nodes, sources, targets, weights, options)


def from_igraph(graph: Any, options: Options) -> Built:
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    nodes = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if len(set(nodes)) < len(nodes):
        raise ValueError("two vertices have the same name; make the names differ, or delete them")
    name, asked = _weight_name(options)
    if asked and name not in graph.es.attributes():
        raise ValueError(f"no edge has the attribute {name!r}")
    weights = graph.es[name] if name in graph.es.attributes() else None
    if weights is None and graph.ecount():
        _warn_of_weights(graph.es[0].attributes().items(), options)
    options["undirected"] = options.get("undirected") or not graph.is_directed()
    return numbered(ARCS, nodes, ends[::2].copy(), ends[1::2].copy(), weights, options)


def from_dict(lists: Mapping[Any, Any], options: Options) -> Built:
    """The targets of each node: a collection, or a dict of their weights or their attributes."""
    rows = [untensored(row) for row in lists.values()]
    if any(isinstance(row, str | bytes) or not isinstance(row, Iterable) for row in rows):
        raise TypeError(
            "a dict is not a graph unless each value lists that node's targets; for pairs, give its items()"
        )
    targets = [list(map(plain, row.tolist() if isinstance(row, np.ndarray) else row)) for row in rows]
    ends = list(chain.from_iterable(targets))
    even = len(rows) > 1 and len(set(map(len, targets))) == 1 and all(isinstance(key, str) for key in lists)
    nested = bool(rows) and all(isinstance(row, Mapping) for row in rows)
    if options.pop("input_format", None) != "adjacency" and even and not nested and lists.keys().isdisjoint(ends):
        raise ValueError("this dict could be a table's columns: make it a DataFrame, or give input_format='adjacency'")
    if any(isinstance(end, tuple | list) and len(end) == 2 and end[0] in lists and end not in lists for end in ends):
        raise ValueError("these targets look like (node, weight); give a dict of weights for each node")
    name, weights = _weight_name(options)[0], None
    if any(isinstance(row, Mapping) for row in rows):
        values: list[Any] = [
            row[end] if isinstance(row, Mapping) else 1 for row, own in zip(rows, targets, strict=True) for end in own
        ]
        weights = [value.get(name, 1) if isinstance(value, Mapping) else value for value in values]
        if not any(not isinstance(value, Mapping) or name in value for value in values):
            _warn_of_weights(chain.from_iterable(value.items() for value in values[:_EDGES_LOOKED_AT]), options)
    numbers = dict(zip(dict.fromkeys(chain(lists, ends)), count()))
    sources = np.repeat(np.arange(len(rows), dtype=np.int32), [len(own) for own in targets])
    return numbered(ARCS, list(numbers), sources, np.array([numbers[end] for end in ends], np.int32), weights, options)
