"""Work that should cost only what it touches: queries from one source, and updates."""

import random
from statistics import geometric_mean, mean
from typing import Any

from graphs import Graph
from harness import Harness, seconds_of, table
from real import plain_seconds

QUERIES, JUDGED, TOP = 1000, 100, 100
FEW_CHANGES = 30


def batch_of(h: Harness, graph: Graph, count: int) -> list[object]:
    """The options for so many random sources. A shorter batch is the start of a longer one."""
    chance, names, path = random.Random(1), list(graph.numbered[0]), h.work / "batch.tsv"
    path.write_bytes(b"".join(b"q%d\t%s\n" % (i, chance.choice(names)) for i in range(count)))
    return ["rank", *graph.words, "--batch", path]


def overlap(found: Any, truth: Any) -> float:
    """A tie for the last place counts, and a source that reaches fewer nodes is judged on those."""
    reached = [rank for rank in truth["ranks"] if rank["score"] > 0]
    count = min(TOP, len(reached))
    best = {rank["node"] for rank in reached if rank["score"] >= reached[count - 1]["score"] * (1 - 1e-6)}
    return sum(rank["node"] in best for rank in found["ranks"][:count]) / count


def queries(h: Harness, graphs: list[Graph]) -> str:
    rows: list[list[Any]] = []
    for graph in graphs:
        truths = h.run(*batch_of(h, graph, JUDGED), "--top", 4 * TOP)["results"]
        row: list[Any] = [graph.name]
        for method in ("auto", "hybrid"):
            plain = min(plain_seconds(h, graph.edge_list) for _ in range(3))
            run = h.run(*batch_of(h, graph, QUERIES), "--top", TOP, "--method", method)
            row += [1e3 * seconds_of(run) / QUERIES, round(plain * QUERIES / seconds_of(run))]
        rows.append([*row, mean(map(overlap, run["results"], truths))])
    means = [round(geometric_mean(row[column] for row in rows)) for column in (2, 4)]
    rows.append(["Geometric mean", "", means[0], "", means[1], ""])
    peaks = [
        h.peak_bytes(h.command, *batch_of(h, graphs[0], count), "--method", "hybrid", "--top", 10, "--quiet")
        for count in (QUERIES, 100 * QUERIES)
    ]
    return (
        table(["Graph", "`auto`, ms a query", "Speed", "`hybrid`, ms a query", "Speed", "Its overlap"], rows)
        + f"\n\nOn {graphs[0].name}, 100,000 hybrid queries take {peaks[1] / peaks[0]:.2f} times the memory of 1,000."
    )


def updates(h: Harness, graphs: list[Graph]) -> str:
    counts = (2, FEW_CHANGES, 3000, 100000)
    rows: list[list[object]] = []
    for graph in graphs:
        chance, arcs = random.Random(1), graph.numbered[1].tolist()
        old, changes = h.work / "old.tsv", h.work / "changes"
        h.run("rank", graph.edge_list, "--tol", 1e-10, "-o", old)
        fresh, update = ["rank", graph.edge_list], ["update", graph.edge_list, "--start", old, "--changes", changes]
        rows.append([graph.name])
        for count in counts:
            removed = {tuple(chance.choice(arcs)) for _ in range(count // 2)}
            added = [(chance.choice(arcs)[0], chance.choice(arcs)[1]) for _ in range(count // 2)]
            changes.write_text("".join([*(f"- {a} {b}\n" for a, b in removed), *(f"+ {a} {b}\n" for a, b in added)]))
            rows[-1].append(seconds_of(h.best(*fresh)) / seconds_of(h.best(*update)))
            if count == FEW_CHANGES:
                whole = h.wall_seconds([h.command, *fresh], [h.command, *update])
        rows[-1].append(whole[0] / whole[1])
    return table(["Changed arcs", *(f"{count:,}" for count in counts), f"{FEW_CHANGES}, as whole commands"], rows)
