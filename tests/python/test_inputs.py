"""Every way of giving a graph leads to the same ranks, under the objects that went in."""

import csv
import decimal
import json
import os
import subprocess
from pathlib import Path

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest
import scipy.sparse
import swarmrank
from common import ARCS, COMMAND, NAMES, assert_proven, exact, matrix_of, named, python, random_arcs

IDS = [2**62, -5, 0, 2**40, 17]
OBJECTS = [(0, 1), "1", 1, frozenset([2]), 2.5]


def columns_of(arcs):
    return dict(zip(("source", "target", "weight"), map(list, zip(*arcs, strict=True)), strict=True))


def from_duckdb(columns):
    return duckdb.from_arrow(pa.table(columns))


TABLES = {
    "pandas": pd.DataFrame,
    "pandas with an index": lambda columns: pd.DataFrame(columns, index=range(3 * len(ARCS), 0, -3)),
    "pandas categories": lambda columns: pd.DataFrame(columns).astype({"source": "category", "target": "category"}),
    "pandas unlabelled": lambda columns: pd.DataFrame(list(zip(*columns.values(), strict=True))),
    "polars": pl.DataFrame,
    "pyarrow": pa.table,
    "pyarrow sliced": lambda columns: pa.table({key: values[:3] + values for key, values in columns.items()})[3:],
    "pyarrow in batches": lambda columns: pa.table(columns).to_reader(max_chunksize=3),
    "duckdb": from_duckdb,
    "lists": lambda columns: tuple(columns.values()),
    "arrays": lambda columns: tuple(map(np.array, columns.values())),
    "rows": lambda columns: zip(*columns.values(), strict=True),
}


@pytest.mark.parametrize("names", [NAMES, IDS, [name * 20 for name in NAMES]])
@pytest.mark.parametrize("kind", TABLES)
def test_tables(kind, names):
    arcs = named(ARCS, names)
    ranks = swarmrank.pagerank(TABLES[kind](columns_of(arcs)))
    assert_proven(ranks, exact(arcs))
    assert ranks.nodes == names


@pytest.mark.parametrize("kind", ["int8", "uint16", "int32", "uint64", "float32", "bool", "decimal"])
def test_types_of_weights(kind):
    arcs = [(a, b, i % (2 if kind == "bool" else 5)) for i, (a, b, _) in enumerate(ARCS)]
    columns = columns_of(arcs)
    weights = columns.pop("weight")
    weights = [decimal.Decimal(w) / 4 for w in weights] if kind == "decimal" else np.array(weights, kind)
    assert_proven(swarmrank.pagerank(pa.table({**columns, "weight": weights})), exact(arcs))


def test_columns_are_chosen_and_rows_filtered():
    columns = columns_of(named(ARCS, NAMES))
    kinds = ["x", "y"] * 4
    frame = pl.DataFrame({"n": columns["weight"], "b": columns["target"], "kind": kinds, "a": columns["source"]})
    ranks = swarmrank.pagerank(frame, from_="a", to="b", weight="n", where="kind=x")
    assert_proven(ranks, exact(named(ARCS, NAMES)[::2]))


def test_a_long_table():
    arcs = named(random_arcs(1, 300, 70000), [f"node {i}" for i in range(300)])
    for make in (pd.DataFrame, pl.DataFrame, lambda columns: pa.table(columns).to_reader(max_chunksize=9999)):
        assert_proven(swarmrank.pagerank(make(columns_of(arcs))), exact(arcs))


@pytest.mark.parametrize("make", [list, lambda arcs: pd.DataFrame(columns_of(arcs)), nx.MultiDiGraph])
def test_any_objects_are_nodes(make):
    arcs = named(ARCS, OBJECTS)
    data = make([(a, b, {"weight": w}) for a, b, w in arcs] if make is nx.MultiDiGraph else arcs)
    assert_proven(swarmrank.pagerank(data, sources=(0, 1)), exact(arcs, teleport={(0, 1): 1}))


@pytest.mark.parametrize("width", [np.int32, np.int64])
@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dok", "dense"])
@pytest.mark.parametrize("seed", range(4))
def test_matrices(kind, width, seed):
    nodes = 40
    arcs = random_arcs(seed, nodes - 2, 120)
    _, dense = matrix_of(arcs, range(nodes))
    if seed % 2:
        dense = (dense > 0).astype(np.int8 if seed == 1 else np.float64)
    matrix = dense if kind == "dense" else scipy.sparse.csr_array(dense).asformat(kind)
    if kind in ("csr", "csc"):
        matrix.indices, matrix.indptr = matrix.indices.astype(width), matrix.indptr.astype(width)
    arcs = [(int(a), int(b), dense[a, b]) for a, b in zip(*dense.nonzero(), strict=True)]
    assert_proven(swarmrank.pagerank(matrix), exact(arcs, range(nodes)))
    assert_proven(swarmrank.pagerank(matrix, reverse=True), exact([(b, a, w) for a, b, w in arcs], range(nodes)))
    assert_proven(swarmrank.pagerank(matrix, unweighted=True), exact([arc[:2] for arc in arcs], range(nodes)))
    assert_proven(swarmrank.pagerank(matrix, drop_isolated=True), exact(arcs))


@pytest.mark.parametrize("size", [2, 3, 5])
def test_a_frame_that_is_a_matrix(size):
    arcs = named([arc for arc in ARCS if max(arc[:2]) < size], NAMES)
    frame = pd.DataFrame(matrix_of(arcs)[1], NAMES[:size], NAMES[:size])
    assert_proven(swarmrank.pagerank(frame[::-1]), exact(arcs))
    unlabelled = pd.DataFrame([(5, 6), (6, 7)])
    with pytest.raises(ValueError, match="matrix or arcs"):
        swarmrank.pagerank(unlabelled)
    assert_proven(swarmrank.pagerank(unlabelled, input_format="edges"), exact([(5, 6), (6, 7)]))


def test_stored_zeros_and_unsorted_repeats():
    matrix = scipy.sparse.csr_array(([1.0, 0.0, 2.0, 3.0, 0.0], [2, 1, 2, 0, 0], [0, 4, 4, 5]), shape=(3, 3))
    assert_proven(swarmrank.pagerank(matrix), exact([(0, 2, 3), (0, 0, 3)], range(3)))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_and_igraph(kind):
    graph = kind()
    graph.add_node("alone")
    graph.add_weighted_edges_from(named(ARCS + [(1, 0, 4)], NAMES))
    expected = nx.pagerank(graph, tol=1e-16, max_iter=1000)
    assert_proven(swarmrank.pagerank(graph), expected)
    assert_proven(swarmrank.pagerank(igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")), expected)


def test_files(tmp_path):
    arcs = named(ARCS, NAMES)
    frame, expected = pd.DataFrame(columns_of(arcs)), exact(arcs)
    frame.to_csv(tmp_path / "graph.csv.gz", index=False)
    frame.to_parquet(tmp_path / "graph.parquet")
    pyarrow.feather.write_feather(frame, tmp_path / "graph.feather")
    frame.assign(year=[1, 2] * 4).to_parquet(tmp_path / "parts", partition_cols=["year"])
    (tmp_path / "parts/_SUCCESS").touch()
    for path in tmp_path.iterdir():
        assert_proven(swarmrank.pagerank(path), expected)
        found = json.loads(subprocess.check_output([COMMAND, "rank", path, "--all", "--json", "-q"]))
        assert {rank["node"]: rank["score"] for rank in found["ranks"]} == pytest.approx(expected, abs=1e-8)
    assert_proven(swarmrank.pagerank(tmp_path / "parts", where="year=2"), exact(arcs[1::2]))
    cut = tmp_path / "cut.parquet"
    cut.write_bytes((tmp_path / "graph.parquet").read_bytes()[:-20])
    done = subprocess.run([COMMAND, "rank", cut], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "") and "cut.parquet" in done.stderr


@pytest.mark.skipif(not os.environ.get("SWARMRANK_CORPUS"), reason="SWARMRANK_CORPUS is not set")
def test_public_parquet():
    folder = Path(os.environ["SWARMRANK_CORPUS"]) / "wild"
    with open(folder / "expected.tsv") as table:
        row = next(row for row in csv.DictReader(table, delimiter="\t") if row["file"].endswith(".parquet"))
    best = swarmrank.pagerank(folder / row["file"]).top(1)
    assert best == [(row["first_node"], pytest.approx(float(row["first_score"]), abs=1e-8))]


def test_only_numpy_is_needed(tmp_path):
    pd.DataFrame(columns_of(ARCS)).to_parquet(tmp_path / "graph.parquet")
    said = python(f"""
import sys
sys.modules.update(dict.fromkeys(["pyarrow", "scipy", "networkx"]))
import pandas, swarmrank
print(swarmrank.pagerank(pandas.DataFrame({columns_of(named(ARCS, NAMES))!r}))["7"])
try:
    swarmrank.pagerank({str(tmp_path / "graph.parquet")!r})
except ValueError as error:
    print(error)
""").splitlines()
    assert float(said[0]) == pytest.approx(exact(ARCS)[4], abs=1e-8)
    assert "swarmrank[parquet]" in said[1]


def damaged(**parts):
    matrix = scipy.sparse.csr_array(np.ones((3, 3)))
    for name, (place, value) in parts.items():
        getattr(matrix, name)[place] = value
    return matrix


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([(1, 2, -1)], "weight -1"),
        ([(1, 2, float("nan"))], "weight"),
        ([(1, 2, "heavy")], "real numbers"),
        ([(1, None)], "missing"),
        ([(1, 2), (1, 2, 3)], "every arc"),
        (([1, 2], [1]), "2 sources and 1 targets"),
        ((np.arange(2), np.arange(2), np.ones(3)), "differ in length"),
        (np.ones((2, 2)), "matrix or arcs"),
        (np.ones((4, 5)), "shape"),
        (scipy.sparse.eye(2, 3), "square"),
        (scipy.sparse.eye(2) * 1j, "real numbers"),
        (damaged(indices=(4, 3)), "3"),
        (damaged(indices=(4, -1)), "-1"),
        (damaged(indptr=(1, 8)), "offset"),
        (damaged(data=(2, np.inf)), "weight"),
        (pa.table({"source": ["a", None], "target": ["b", "c"]}), "row 1.*null"),
        (pa.table({"source": ["a\0b"], "target": ["b"]}), "zero|NUL"),
        (pa.table({"source": [[1]], "target": [[2]]}), "name nodes"),
        (pa.table({"source": [1], "target": [2], "weight": pa.array([None], pa.float64())}), "row 0.*weight"),
        (pd.DataFrame({"source": [1.0, np.nan], "target": [2, 3]}), "row 1.*null"),
    ],
)
def test_bad_graphs(data, cause):
    with pytest.raises(ValueError, match=cause):
        swarmrank.pagerank(data)


def test_what_is_no_graph(tmp_path):
    with pytest.raises(FileNotFoundError, match="nothing.tsv"):
        swarmrank.pagerank(tmp_path / "nothing.tsv")
    with pytest.raises(TypeError, match="not a graph"):
        swarmrank.pagerank(3)
    with pytest.raises(TypeError, match="alpha"):
        swarmrank.pagerank(ARCS, alpha=0.5)
