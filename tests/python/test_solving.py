"""What can be asked of a graph, and how the package behaves in a process."""

import doctest
import gc
import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import swarmrank
from common import ARCS, COMMAND, NAMES, ROOT, assert_proven, distance, exact, matrix_of, named, python, random_arcs

NAMED = named(ARCS, NAMES)


def test_the_examples_are_true(monkeypatch):
    monkeypatch.chdir(ROOT)
    for failed, tried in (doctest.testmod(swarmrank), doctest.testfile("docs/python.md", module_relative=False)):
        assert tried and not failed


def test_a_result_outlives_its_graph():
    ranks, expected = swarmrank.Graph(NAMED).pagerank(), exact(NAMED)
    gc.collect()
    for each in (ranks, pickle.loads(pickle.dumps(ranks))):
        assert_proven(each, expected)
        assert [node for node, _ in each.top(99)] == sorted(expected, key=expected.get, reverse=True)
        assert each.top(0) == [] and "nobody" not in each


@pytest.mark.parametrize("backend", ["openmp", "reference"])
def test_the_model(backend):
    graph, weights = swarmrank.Graph(NAMED, backend=backend), {"007": 3, "7": 1}
    for options, model in [
        ({"sources": "007", "damping": 0.5}, {"teleport": {"007": 1}, "damping": 0.5}),
        ({"sources": ["007", "7", "7"]}, {"teleport": {"007": 1, "7": 1}}),
        ({"sources": weights, "method": "push"}, {"teleport": weights}),
        ({"teleport": [3, 0, 0, 0, 1], "dangling": {"ç": 1}}, {"teleport": weights, "dangling": {"ç": 1}}),
        ({"start": graph.pagerank(damping=0.3), "method": "power"}, {}),
    ]:
        ranks = graph.pagerank(**options)
        assert_proven(ranks, exact(NAMED, **model))
        assert ranks.backend == backend or ranks.method == "push"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"damping": 1}, "damping"),
        ({"tol": -1}, "tolerance"),
        ({"sources": "nobody"}, "no node 'nobody'"),
        ({"sources": []}, "zero|no "),
        ({"teleport": [1, 2]}, "2"),
        ({"teleport": {"7": -1}}, "is -1"),
        ({"method": "quick"}, "gauss-seidel"),
        ({"max_sweeps": 0}, "max_sweeps"),
        ({"threads": -3}, "threads"),
        ({"particles": 5}, "swarm"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        swarmrank.pagerank(NAMED, **options)


def test_not_converging_carries_the_result():
    with pytest.raises(swarmrank.NotConverged) as caught:
        swarmrank.pagerank(NAMED, method="power", max_sweeps=3)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert 1e-8 < distance(result, exact(NAMED)) <= result.error_bound and not result.converged


def test_batches():
    arcs = random_arcs(2, 60, 200)
    graph = swarmrank.Graph(arcs)
    queries = graph.nodes * 20
    for source, ranks in list(zip(queries, graph.batch(iter(queries)), strict=True))[::37]:
        assert_proven(ranks, exact(arcs, teleport={source: 1}))
    for source, ranks in zip(graph.nodes, graph.batch(graph.nodes, top=3), strict=True):
        best = sorted(exact(arcs, teleport={source: 1}).values())[:-4:-1]
        assert [score for _, score in ranks.top(3)] == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("method", ["swarm", "hybrid"])
def test_particles(method):
    ranks = swarmrank.pagerank(NAMED, method=method, sources="007", damping=0.6, particles=200000)
    assert ranks.method == method and distance(ranks, exact(NAMED, damping=0.6, teleport={"007": 1})) < 0.01


def test_hubs_and_authorities():
    nodes, matrix = matrix_of(NAMED)
    left, _, right = np.linalg.svd(matrix)
    for ranks, vector in zip(swarmrank.Graph(NAMED).hits(tol=1e-13), (left[:, 0], right[0]), strict=True):
        assert distance(ranks, dict(zip(nodes, vector / vector.sum(), strict=True))) < 1e-9
    # In one piece, SALSA's scores are the degrees.
    hubs, authorities = swarmrank.Graph([("a", "x"), ("a", "y"), ("b", "y")]).salsa()
    assert (hubs["a"], authorities["y"]) == pytest.approx((2 / 3, 2 / 3))


@pytest.mark.parametrize("names", [[*NAMES, "new"], range(6), [(i, i) for i in range(6)]])
@pytest.mark.parametrize("columns", [list, lambda arcs: tuple(map(np.array, zip(*arcs, strict=True)))])
def test_updates(names, columns):
    if columns is not list and isinstance(names[0], tuple):
        columns = iter
    graph = swarmrank.Graph(columns(named(ARCS, names)))
    updater = swarmrank.Updater(graph)
    before = updater.pagerank()
    with pytest.raises(ValueError, match="change 1"):
        updater.change([("+", names[4], names[0]), ("-", names[4], names[2])])
    updater.change([("+", names[4], names[5], 2.0), ("-", names[0], names[1]), ("-", names[3])])
    kept = [arc for arc in ARCS if arc[:2] != (0, 1) and 3 not in arc[:2]]
    assert_proven(updater.pagerank(), exact(named([*kept, (4, 5, 2)], names)))
    for ranks in (before, graph.pagerank()):
        assert_proven(ranks, exact(named(ARCS, names)))


def test_threads_share_a_graph():
    arcs = random_arcs(3, 200, 20000)
    graph = swarmrank.Graph(arcs)
    with ThreadPoolExecutor(6) as pool:
        for source, ranks in enumerate(pool.map(lambda source: graph.pagerank(sources=source), range(30))):
            assert_proven(ranks, exact(arcs, teleport={source: 1}))


LARGE = """
import os, signal, threading, numpy, swarmrank
ends = tuple(numpy.random.default_rng(1).integers(100000, size=(2, 1000000)))
graph = swarmrank.Graph(ends, threads=2)
"""


def test_an_interrupt_stops_a_solve_that_other_threads_run_beside():
    said = python(f"""{LARGE}
for options in ({{"iterations": 10**9}}, {{"method": "swarm", "particles": 10**12}}):
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        graph.pagerank(**options)
    except KeyboardInterrupt:
        print(graph.pagerank().converged)
""")
    assert said == "True\nTrue\n"


def test_forking_after_a_solve():
    said = python(f"""{LARGE}
import multiprocessing
def best(fresh):
    return swarmrank.pagerank(ends if fresh else graph).top(1)[0][0]
own = best(False)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(best, [False, True]) == [own, own])
""")
    assert said == "True\n"


def test_the_wheel_holds_its_libraries_and_finds_its_plug_in():
    folder = Path(swarmrank.__file__).parent
    assert ROOT / "host" not in folder.parents
    for line in subprocess.check_output(["ldd", folder / "_core.abi3.so"], text=True).splitlines():
        assert "swarmrank.libs" in line or not any(name in line for name in ("archive", "gomp", "isal", "jansson"))
    if not (folder / "libswarmrank-cuda.so").exists():
        pytest.skip("the wheel was built without a CUDA toolkit")
    done = subprocess.run([COMMAND, "rank", ROOT / "datasets/monti.tsv", "--backend", "cuda"], capture_output=True)
    assert done.returncode == 0 or b"driver" in done.stderr
