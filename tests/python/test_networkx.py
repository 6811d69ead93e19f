"""The back end, against NetworkX itself."""

import os
import subprocess
import sys

import networkx as nx
import pytest
from common import distance, random_arcs
from swarmrank import _networkx

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def graph_of(kind, seed):
    graph = kind()
    graph.add_nodes_from(range(32))
    graph.add_edges_from((a, b, {"weight": w, "cost": w % 3} if w > 2 else {}) for a, b, w in random_arcs(seed, 30, 90))
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_every_argument_means_the_same(kind):
    graph = graph_of(kind, 1)
    for options in (
        {},
        {"alpha": 0},
        {"alpha": 0.5, "weight": None},
        {"weight": "cost"},
        {"weight": "absent"},
        {"personalization": {1: 2, 31: 1, "stranger": 5}},
        {"personalization": {1: 1}, "dangling": {2: 1, 3: 4}, "nstart": {5: 1}},
    ):
        found = nx.pagerank(graph, **options, backend="swarmrank")
        assert type(found) is dict and list(found) == list(graph)
        assert distance(found, nx.pagerank(graph, **options, tol=1e-16, max_iter=1000)) <= 1e-8
    for normalized in (True, False):
        found = nx.hits(graph, normalized=normalized, backend="swarmrank")
        for own, theirs in zip(found, nx.hits(graph, normalized=normalized, tol=1e-14), strict=True):
            assert distance(own, {node: abs(score) for node, score in theirs.items()}) <= 1e-7


def test_the_empty_graph_and_the_exceptions():
    assert nx.pagerank(nx.Graph(), backend="swarmrank") == {}
    assert nx.hits(nx.Graph(), backend="swarmrank") == ({}, {})
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(graph_of(nx.Graph, 2), max_iter=2, backend="swarmrank")
    with pytest.raises(ZeroDivisionError):
        nx.pagerank(graph_of(nx.Graph, 2), personalization={1: 0}, backend="swarmrank")


def test_the_conversion_is_kept_until_the_graph_changes(monkeypatch):
    made, real = [], _networkx.Graph
    monkeypatch.setattr(_networkx, "Graph", lambda *given, **options: made.append(1) or real(*given, **options))
    graph = graph_of(nx.DiGraph, 3)
    for alpha in (0.5, 0.85):
        nx.pagerank(graph, alpha, backend="swarmrank")
    assert len(made) == 1
    graph.add_edge(31, 0)
    assert distance(nx.pagerank(graph, backend="swarmrank"), nx.pagerank(graph, tol=1e-16, max_iter=1000)) <= 1e-8


def test_what_it_declines_falls_back():
    negative = nx.DiGraph([(0, 1, {"weight": -1}), (0, 2, {"weight": 9}), (1, 0), (2, 0)])
    for graph, options in ((nx.complete_graph(4), {"alpha": 1}), (negative, {})):
        expected = nx.pagerank(graph, **options)
        with pytest.raises(NotImplementedError):
            nx.pagerank(graph, **options, backend="swarmrank")
        with nx.config.backend_priority(algos=["swarmrank"]):
            assert nx.pagerank(graph, **options) == expected


def test_the_tests_of_networkx_pass_and_reach_it(tmp_path):
    (tmp_path / "counting.py").write_text("""
from swarmrank import _core
calls, solve = [], _core.solve
_core.solve = lambda call, *rest: calls.append(call) or solve(call, *rest)
def pytest_unconfigure():
    print(calls.count("pagerank"), calls.count("hits"))
""")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "counting", "--pyargs", "networkx.algorithms.link_analysis"],
        env={**os.environ, "NETWORKX_TEST_BACKEND": "swarmrank", "NETWORKX_FALLBACK_TO_NX": "True"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "xfail" not in done.stdout, done.stdout + done.stderr
    rankings, hits = map(int, done.stdout.splitlines()[-1].split())
    assert rankings >= 10 and hits >= 1
