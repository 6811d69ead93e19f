"""What one would do without swarmrank: whole_job.py WAY ARCS.tsv SCORES.tsv. Each way stops at an error of 1e-8."""

import sys
from collections.abc import Callable
from typing import Any

from peers import with_scipy

DAMPING, ERROR = 0.85, 1e-8


def ranked_by_scipy(nodes: int, sources: Any, targets: Any) -> Any:
    return with_scipy(nodes, sources, targets, DAMPING)(ERROR * (1 - DAMPING) / DAMPING)


def with_polars(path: str) -> tuple[Any, Any]:
    import polars

    schema = {"source": polars.Categorical, "target": polars.Categorical}
    arcs = polars.read_csv(path, separator="\t", has_header=False, schema=schema, quote_char=None)
    names = polars.concat([arcs["source"], arcs["target"]]).unique()
    names = names.gather(names.to_physical().arg_sort())
    return names, ranked_by_scipy(len(names), *(end.to_physical().to_numpy() for end in arcs))


def with_duckdb(path: str) -> tuple[Any, Any]:
    import duckdb

    duckdb.sql("set enable_progress_bar = false")
    columns = "columns = {'source': 'text', 'target': 'text'}"
    duckdb.execute(f"create table arcs as from read_csv(?, sep = '\t', header = false, quote = '', {columns})", [path])
    duckdb.sql("create table names as select source as name from arcs union select target from arcs")
    ends = duckdb.sql(
        "select s.rowid::int as source, t.rowid::int as target"
        " from arcs join names s on source = s.name join names t on target = t.name"
    ).fetchnumpy()
    names = duckdb.sql("select name from names order by rowid").pl()["name"]
    return names, ranked_by_scipy(len(names), ends["source"], ends["target"])


def with_igraph(path: str) -> tuple[Any, Any]:
    import igraph

    graph = igraph.Graph.Read_Ncol(path, weights=False, directed=True)
    return graph.vs["name"], graph.pagerank(damping=DAMPING)


JOBS: dict[str, Callable[[str], tuple[Any, Any]]] = {
    "Polars and SciPy": with_polars,
    "DuckDB and SciPy": with_duckdb,
    "igraph's own reader": with_igraph,
}

if __name__ == "__main__":
    import polars

    names, scores = JOBS[sys.argv[1]](sys.argv[2])
    ranks = polars.DataFrame({"node": names, "score": scores})
    ranks.sort("score", descending=True).write_csv(sys.argv[3], separator="\t")
