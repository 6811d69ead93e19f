"""What is given is read as it was meant, or the caller is told; and what machine learning takes and wants."""

import inspect
import io
import os
import pickle
import signal
import subprocess
import sys
import time

import networkx
import numpy as np
import pandas
import pytest
import scipy.sparse
import swarmrank
from common import ARCS, exact

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:Note. conversions to backend graphs")
PAIRS = [arc[:2] for arc in ARCS]
FRAME = pandas.DataFrame(ARCS, columns=["source", "target", "weight"])


def is_ranking_of(ranks, arcs, **model):
    return ranks.to_dict() == pytest.approx(exact(arcs, **model), abs=2e-8)


class Exported:
    """A tensor that has nothing but DLPack."""

    def __init__(self, values):
        self.array = np.array(values)

    def __dlpack__(self, **options):
        return self.array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.array.__dlpack_device__()


@pytest.fixture(params=["PyArrow", "alone"])
def either_way(request, monkeypatch):
    if request.param == "alone":
        monkeypatch.delattr(pandas.DataFrame, "__arrow_c_stream__")


def test_a_cut_result_counts_what_was_left_out():
    arcs = [(i, (i * step + 1) % 400) for i in range(400) for step in (1, 3, 7)]
    ranks, truth = next(swarmrank.Graph(arcs).batch([9], top=4)), exact(arcs, teleport={9: 1})
    assert 0.1 < sum(abs(score - truth[node]) for node, score in ranks.items()) <= ranks.error_bound
    assert sum(abs(score - truth[node]) for node, score in ranks.top(50)) <= ranks.kept_error_bound <= 1e-8
    assert 4 <= len(ranks.top(50)) <= 5


def test_a_result_converts_to_its_scores():
    ranks = swarmrank.pagerank(ARCS)
    scores = pytest.approx([exact(ARCS)[node] for node in ranks.nodes])
    assert [list(np.asarray(ranks)), list(ranks.to_pandas()), list(ranks.values())] == [scores] * 3


@pytest.mark.parametrize(
    ("frame", "options", "arcs"),
    [
        (FRAME.set_index("source"), {}, ARCS),
        (FRAME.set_index(["source", "target"]), {}, ARCS),
        (FRAME.set_index("weight"), {"weight": "weight"}, ARCS),
        (FRAME.rename(columns=str.upper).assign(remark=[(), "x", *range(6)]), {}, ARCS),
        (FRAME.assign(type=["mutual", *["likes"] * 7]), {}, ARCS),
        (FRAME.assign(weight=[-1, *FRAME.weight[1:]]), {"where": "weight!=-1"}, ARCS[1:]),
        (FRAME.assign(target=[(b,) for b in FRAME.target]), {}, [(a, (b,), w) for a, b, w in ARCS]),
        (FRAME.assign(target=[f"n{b}" for b in FRAME.target]), {}, [(a, f"n{b}", w) for a, b, w in ARCS]),
        (FRAME.astype({"source": "category", "target": "Int8", "weight": "Float32"}), {}, ARCS),
    ],
)
def test_frames_have_one_set_of_rules(either_way, frame, options, arcs):
    assert is_ranking_of(swarmrank.pagerank(frame, **options), arcs)


@pytest.mark.parametrize(
    ("data", "options", "keyword"),
    [
        (FRAME.rename(columns={"weight": "strength"}), {}, "weight="),
        (FRAME.set_axis([f"row {i}" for i in range(8)]), {}, "from_"),
        (FRAME, {"weight": None}, "unweighted=True"),
        (networkx.DiGraph([(1, 2, {"cost": 3})]), {}, "weight="),
        ([[0, 1], [1, 1]], {}, "input_format"),
        (ARCS, {"sources": pandas.Series([3, 1])}, "tolist"),
    ],
)
def test_what_could_have_been_meant_is_a_warning(either_way, data, options, keyword):
    with pytest.warns(UserWarning, match=keyword) as said:
        swarmrank.pagerank(data, **options)
    assert said[0].filename == __file__


def test_masks_and_absent_seeds():
    graph = swarmrank.Graph(ARCS)
    assert is_ranking_of(graph.pagerank(sources=np.array(graph.nodes) == 3), ARCS, teleport={3: 1})
    assert is_ranking_of(graph.pagerank(sources=[99, 2], missing="skip"), ARCS, teleport={2: 1})
    for sources, cause in ((True, "mask"), ([0, 0, 1, 0, 0], "teleport"), ([99, 2], "no node 99")):
        with pytest.raises(ValueError, match=cause):
            graph.pagerank(sources=sources)


@pytest.mark.parametrize("top", [None, 2])
def test_a_batch_goes_from_a_matrix_to_a_matrix(top):
    graph, seeds = swarmrank.Graph(ARCS), np.array([[1, 0, 0, 0, 0], [0, 2, 1, 0, 0]] * 600)
    truth = np.array([list(exact(ARCS, teleport=dict(enumerate(row))).values()) for row in seeds[:2]] * 600)
    if top:
        truth[truth < np.sort(truth)[:, [-top]]] = 0
    for teleport in (seeds, scipy.sparse.csc_array(seeds), Exported(seeds)):
        batch = graph.batch(teleport=teleport, top=top)
        next(batch)
        assert np.abs(batch.to_scipy().toarray() - truth[1:]).max() < 1e-8


def test_more_kinds_of_graph():
    ends, weights = np.array(PAIRS).T, [arc[2] for arc in ARCS]
    assert is_ranking_of(swarmrank.pagerank((Exported(ends), Exported(weights)), nodes=7), ARCS, nodes=range(7))
    assert is_ranking_of(swarmrank.pagerank({1: [2, 3], 2: [1], 4: []}), [(1, 2), (1, 3), (2, 1)], nodes=[4])
    assert is_ranking_of(swarmrank.pagerank(io.StringIO("a b\nb c\n")), ["ab", "bc"])
    sides = [("left:0", "right:1", 2), ("left:0", "right:3", 1)]
    sides += [(b, a, weight) for a, b, weight in sides]
    found = swarmrank.pagerank(np.array([[0, 2, 0, 1]]), bipartite=True)
    assert is_ranking_of(found, sides, nodes=["right:0", "right:2"])
    assert swarmrank.pagerank([]).to_dict() == {}


def test_a_graph_pickles_and_can_then_be_changed():
    updater = swarmrank.Updater(pickle.loads(pickle.dumps(swarmrank.Graph(FRAME))))
    updater.change([("+", 4, 9)])
    assert is_ranking_of(updater.pagerank(), [*ARCS, (4, 9)])


def test_networkx_views_and_pickles():
    graph = networkx.DiGraph([(1, 2), (2, 3)])
    view = graph.reverse(copy=False)
    for each in (graph, view):
        networkx.pagerank(each, backend="swarmrank")
    copy = pickle.dumps(graph)
    assert b"swarmrank._" not in copy
    assert networkx.pagerank(pickle.loads(copy), backend="swarmrank") == pytest.approx(exact(graph.edges))
    graph.add_edge(1, 3)
    assert networkx.pagerank(view, backend="swarmrank") == pytest.approx(exact(view.edges))


def test_signatures_name_the_keywords_and_the_librarys_words():
    keywords = inspect.signature(swarmrank.pagerank).parameters
    assert {"from_", "damping", "missing"} < keywords.keys()
    assert "'cusparse'" in str(keywords["backend"])


def test_the_reason_for_the_cpu_is_shown():
    graph = swarmrank.Graph(ARCS)
    assert graph.pagerank().fallback == graph.fallback != ""
    assert swarmrank.Graph(ARCS, backend="openmp").fallback == ""


def test_ctrl_c_stops_a_read_from_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    handler = "import signal, swarmrank; signal.signal(signal.SIGINT, signal.default_int_handler)"
    child = subprocess.Popen([sys.executable, "-c", f"{handler}; swarmrank.pagerank('{pipe}')"], stderr=subprocess.PIPE)
    with open(pipe, "w"):
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
