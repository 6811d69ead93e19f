"""PageRank on Spark. swarmrank's MapReduce steps do the arithmetic; this driver only moves lines.

    spark-submit swarmrank_spark.py GRAPH [--damping 0.85] [--dangling RULE] [-o FOLDER]

Every step of a round runs on all partitions. The driver collects only each partition's summary.
"""

import argparse
import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from pyspark import RDD, SparkContext, SparkFiles, StorageLevel

NODE = "NodeId:"
CONTEST_ROUNDS = 50
USAGE, MISSED = 2, 3


class BadInputError(Exception):
    """Something that the user has to put right."""


@dataclass
class Round:
    nodes: int
    change: float
    dangling: float
    best: list[tuple[float, str]]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="PageRank on Spark, from an edge list or Rankmaniac lines.")
    add = parser.add_argument
    add("graph", help="a file, folder or pattern that Spark can read")
    add("--damping", type=float, default=0.85)
    add("--dangling", help="teleport, uniform, self or a file (self for Rankmaniac lines, else teleport)")
    add("--unweighted", action="store_true", help="ignore an edge list's third column")
    add("--top", type=int, default=20)
    add("--tol", type=float, help="the L1 error to prove (1e-8 with -o; else the top's order ends the job)")
    add("--max-sweeps", type=int, help="the most rounds (50, or 1000 with a tolerance)")
    add("-o", "--output", help="a new folder for all scores, which add up to 1")
    add("--partitions", type=int)
    add("--swarmrank", help="the command's path on the executors (else this driver's own is sent to them)")
    add("--checkpoint-folder", help="one that all executors reach, so that the job survives the loss of some")
    options = parser.parse_args()
    if options.output and options.tol is None:
        options.tol = 1e-8
    if options.max_sweeps is None:
        options.max_sweeps = CONTEST_ROUNDS if options.tol is None else 1000
    if not 0 <= options.damping < 1:
        parser.error("--damping must be at least 0 and less than 1")
    if options.top < 1 or options.max_sweeps < 1 or not (options.tol is None or options.tol > 0):
        parser.error("--top, --max-sweeps and --tol must be positive")
    return options


def ship_command(spark: SparkContext) -> str:
    """Sends the command to the executors, and returns its name there."""
    here = Path(__file__).resolve().parent
    beside = [path for path in (here / "swarmrank", here.parents[1] / "bin/swarmrank") if path.is_file()]
    found = str(beside[0]) if beside else shutil.which("swarmrank")
    if not found:
        raise BadInputError("the swarmrank command was not found; name it with --swarmrank")
    spark.addFile(found)
    return Path(found).name


@dataclass
class Steps:
    command: str
    shipped: bool
    options: list[str]

    def pipe(self, lines: "RDD[str]", *words: str) -> "RDD[str]":
        """Unlike Spark's own pipe, this keeps the executor's environment, and finds a file that was sent."""
        command, shipped, arguments = self.command, self.shipped, ["mapreduce", *self.options, *words]

        def through(part: Iterable[str]) -> Iterator[str]:
            with tempfile.TemporaryFile() as given:
                given.writelines(f"{line}\n".encode() for line in part)
                given.seek(0)
                path = SparkFiles.get(command) if shipped else command
                with subprocess.Popen([path, *arguments], stdin=given, stdout=subprocess.PIPE) as step:
                    yield from (line.decode().removesuffix("\n") for line in step.stdout or ())
            if step.returncode:
                raise RuntimeError(f"swarmrank {' '.join(arguments)} ended with status {step.returncode}")

        return lines.mapPartitions(through)


def fields_of(line: str) -> list[str]:
    return [field.strip() for field in re.split(r"\t" if "\t" in line else r",|\s+", line) if field.strip()]


def node_line(name: str, arcs: Iterable[tuple[str, float]], weighted: bool) -> str:
    links = [arc for arc in arcs if arc[1] > 0]
    largest = max((weight for _, weight in links), default=1)
    total = math.fsum(weight / largest for _, weight in links)
    texts = [f"{target}={weight / largest / total!r}" if weighted else target for target, weight in links]
    return ",".join([f"{NODE}{name}\t1,0", *texts])


def is_weight(text: str) -> bool:
    """Below 1e-308, a float has lost digits."""
    found = re.fullmatch(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text)
    return found is not None and (not found[1].strip("0.") or 1e-308 <= float(text) < math.inf)


def from_edges(lines: "RDD[str]", unweighted: bool, partitions: int) -> tuple["RDD[str]", bool]:
    """Also says whether there are weights. Names are percent-encoded, so that the protocol can carry any of them."""
    rows = lines.map(fields_of)
    weighted = not unweighted and len(rows.first()) > 2

    def is_bad(row: list[str]) -> bool:
        fits = len(row) >= 2 if unweighted else len(row) == 2 + weighted
        return not fits or '"' in "".join(row) or (weighted and not is_weight(row[2]))

    if [name.lower() for name in rows.first()[:2]] in (["source", "target"], ["from", "to"], ["src", "dst"]):
        raise BadInputError("the first line is a header; remove it, or start it with #")
    for row in rows.filter(is_bad).take(1):
        raise BadInputError(
            f"{' '.join(row)!r} is not two bare names{' and a weight of 0 or more' * weighted}; --unweighted ignores "
            "further columns, and `swarmrank convert` writes an edge list from any format"
        )

    def ends(row: list[str]) -> list[tuple[str, tuple[str, float]]]:
        return [(quote(row[0]), (quote(row[1]), float(row[2]) if weighted else 1)), (quote(row[1]), ("", 0))]

    return rows.flatMap(ends).groupByKey(partitions).map(lambda node: node_line(node[0], node[1], weighted)), weighted


def with_all_targets(lines: "RDD[str]", partitions: int) -> "RDD[str]":
    """Gives a line to each node that is only a target, so that its rank counts as dangling from the start."""
    for line in lines.filter(
        lambda line: not re.fullmatch(NODE + r"[^\t]+\t[-+.\de]+,[-+.\de]+(,[^,\t]+)*", line, re.I)
    ).take(1):
        raise BadInputError(f"{line!r} is not a Rankmaniac line")
    targets = lines.flatMap(lambda line: [NODE + link.strip() for link in line.split("\t")[1].split(",")[2:]])
    missing = targets.distinct(partitions).subtract(lines.map(lambda line: line.split("\t")[0]), partitions)
    return lines.union(missing.map(lambda key: key + "\t1,0"))


def read_dangling_vector(path: str, graph: "RDD[str]", encoded: bool) -> list[tuple[str, float]]:
    try:
        rows = [
            fields_of(line)
            for line in Path(path).read_text("utf-8-sig").splitlines()
            if line.strip() and line[0] != "#"
        ]
        vector = {NODE + (quote(name) if encoded else name): float(value) for name, value in rows}
    except (OSError, ValueError) as cause:
        raise BadInputError(f"--dangling takes teleport, uniform, self or a file of `node value`: {cause}") from cause
    total = sum(vector.values())
    if len(vector) < len(rows) or not 1e-280 < total < math.inf or min(vector.values()) < 0:
        raise BadInputError(f"{path} needs one value for each of its nodes, none negative, and not all zero or tiny")
    known = graph.map(lambda line: line.split("\t")[0]).filter(lambda key: key in vector).collect()
    for key in vector.keys() - set(known):
        raise BadInputError(f"{path}: the graph has no node {key.removeprefix(NODE)!r}")
    return [(key, value / total) for key, value in vector.items()]


def summarise(graph: "RDD[str]", steps: Steps) -> Round:
    result = Round(0, 0, 0, [])
    for line in steps.pipe(graph, "summarise").collect():
        key, value = line.split("\t")
        if key == "Summary:":
            nodes, change, dangling = value.split(",")
            result.nodes += int(nodes)
            result.change += float(change)
            result.dangling += float(dangling)
        else:
            result.best.append((float(key.removeprefix("FinalRank:")), value))
    result.best.sort(key=lambda place: (-place[0], len(place[1]), place[1]))
    return result


def run(spark: SparkContext, options: argparse.Namespace) -> int:
    shared = ["--damping", repr(options.damping), "--top", str(options.top)]
    steps = Steps(options.swarmrank or ship_command(spark), not options.swarmrank, shared)
    if options.checkpoint_folder:
        spark.setCheckpointDir(options.checkpoint_folder)
    lines = spark.textFile(options.graph, options.partitions).map(lambda line: line.strip("\ufeff \t\r"))
    lines = lines.filter(lambda line: bool(line) and not line.startswith(("#", "%", "Round:")))
    if lines.isEmpty():
        raise BadInputError(f"{options.graph} has no nodes")
    # Spark puts this character in place of each byte that is not UTF-8, which would make two names one.
    for line in lines.filter(lambda line: "\ufffd" in line).take(1):
        raise BadInputError(f"{line!a} is not UTF-8; `swarmrank convert` with --encoding recodes the file")
    partitions = options.partitions or max(lines.getNumPartitions(), spark.defaultParallelism, 2)
    encoded = not lines.first().startswith(NODE)
    if encoded:
        graph, weighted = from_edges(lines, options.unweighted, partitions)
    else:
        graph, weighted = with_all_targets(lines, partitions), False
    rule = options.dangling or ("teleport" if encoded else "self")
    vector = [] if rule in ("teleport", "uniform", "self") else read_dangling_vector(rule, graph, encoded)
    last = summarise(graph.persist(StorageLevel.MEMORY_AND_DISK), steps)
    rounds, bound, done = 0, math.inf, False
    while not done and rounds < options.max_sweeps:
        shares = steps.pipe(graph, "pagerank-map", *["--link-shares"] * weighted)
        if vector:
            shares = shares.union(spark.parallelize([f"{key}\t{last.dangling * value!r}" for key, value in vector], 1))
        pairs: Any = shares.map(lambda line: tuple(line.split("\t", 1)))
        grouped = pairs.repartitionAndSortWithinPartitions(partitions).map("\t".join)
        share = [] if rule == "self" else ["--dangling-share", repr(0 if vector else last.dangling / last.nodes)]
        previous, graph = graph, steps.pipe(grouped, "pagerank-reduce", *share).persist(StorageLevel.MEMORY_AND_DISK)
        # Cutting the lineage keeps the fiftieth round as cheap as the first.
        if spark.getCheckpointDir():
            graph.checkpoint()
        else:
            graph.localCheckpoint()
        last = summarise(graph, steps)
        previous.unpersist()
        rounds += 1
        bound = (options.damping * last.change / last.nodes + 1e-14) / (1 - options.damping)
        gaps = [above[0] - below[0] for above, below in pairwise(last.best[: options.top + 1])]
        done = all(gap > bound * last.nodes for gap in gaps) if options.tol is None else bound <= options.tol

    total = graph.map(lambda line: float(line.split("\t")[1].split(",")[0])).mapPartitions(
        lambda part: [math.fsum(part)]
    )
    if not abs(math.fsum(total.collect()) / last.nodes - 1) <= bound + 1e-14:
        print("swarmrank: verification failed: the scores do not add up to 1, so they are withheld", file=sys.stderr)
        return 1

    def name_of(text: str) -> str:
        return unquote(text) if encoded else text

    def score_line(line: str) -> str:
        key, values = line.split("\t")
        return f"{name_of(key.removeprefix(NODE))}\t{float(values.split(',')[0]) / last.nodes!r}"

    if options.output:
        graph.map(score_line).saveAsTextFile(options.output)
    for rank, name in last.best[: options.top]:
        print(f"FinalRank:{rank!r}\t{name_of(name)}")
    outcome = "" if done else "; the order is not proven" if options.tol is None else "; the tolerance is missed"
    print(
        f"swarmrank: {last.nodes} nodes, dangling rule {rule}, {rounds} rounds, L1 error at most {bound:.3g}{outcome}",
        file=sys.stderr,
    )
    return 0 if done or options.tol is None else MISSED


def main() -> int:
    options = parse_options()
    with SparkContext(appName="swarmrank") as spark:
        spark.setLogLevel("ERROR")
        try:
            return run(spark, options)
        except BadInputError as cause:
            print(f"swarmrank: {cause}", file=sys.stderr)
            return USAGE


if __name__ == "__main__":
    sys.exit(main())
