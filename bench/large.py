"""The whole job on a large graph with names: from its text to every score written, beside other ways to do it."""

import json
import re
import sys
import tarfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from harness import REPEATS, ROOT, Harness, output_of, seconds_of, table
from real import plain_seconds
from whole_job import JOBS

PACKAGE = "linux-source-6.1"
IDENTIFIER = re.compile(rb"\b[A-Za-z_]\w{3,}")


def linux_identifiers(h: Harness) -> Path:
    """Each C file of Linux has an arc to and from each identifier of four letters or more in it."""
    path, folder = h.work / "linux-identifiers.tsv", h.work / PACKAGE
    if path.exists():
        return path
    folder.mkdir(exist_ok=True)
    output_of("env", "--chdir", folder, "apt-get", "-qq", "download", PACKAGE)
    output_of("dpkg-deb", "--extract", next(folder.glob("*.deb")), folder)
    with tarfile.open(folder / f"usr/src/{PACKAGE}.tar.xz", "r|xz") as tree, (folder / "arcs").open("wb") as arcs:
        for member in tree:
            source = tree.extractfile(member) if member.isfile() and member.name.endswith((".c", ".h")) else None
            file = member.name.partition("/")[2].encode()
            words = dict.fromkeys(IDENTIFIER.findall(source.read())) if source else {}
            arcs.write(b"".join(b"%s\t%s\n%s\t%s\n" % (file, word, word, file) for word in words))
    return (folder / "arcs").rename(path)


def timed(h: Harness, *words: object) -> tuple[float, int]:
    start = time.perf_counter()
    peak = h.peak_bytes(*words)
    return time.perf_counter() - start, peak


def scores_in(path: Path) -> Any:
    import polars

    header = path.open("rb").readline().startswith(b"node\t")
    frame = polars.read_csv(path, separator="\t", has_header=header, new_columns=["node", "score"], quote_char=None)
    return frame.sort("node")["score"].to_numpy()


def against_other_ways(h: Harness) -> str:
    path, out = linux_identifiers(h), h.work / "scores.tsv"
    graph = h.run("rank", path, "--tol", 1e-11, "-o", out)["graph"]
    truth = scores_in(out)
    ways: dict[str, list[object]] = {"swarmrank": [h.command, "rank", path, "--quiet", "-o", out]}
    ways |= {name: [sys.executable, ROOT / "bench/whole_job.py", name, path, out] for name in JOBS}
    rows: list[list[Any]] = []
    for name, words in ways.items():
        seconds, peak = min(timed(h, *words) for _ in range(REPEATS if name == "swarmrank" else 1))
        error = np.abs(scores_in(out) - truth).sum()
        rows.append([name, seconds, seconds / rows[0][1] if rows else 1, peak // 10**6, f"{error:.0e}"])
    size = f"{graph['nodes']:,} nodes and {graph['arcs']:,} arcs, in {path.stat().st_size / 1e9:.2f} GB of text."
    return f"{size}\n\n" + table(["From file to ranks", "Seconds", "Over swarmrank's", "Peak MB", "L1 error"], rows)


def by_stage(h: Harness, paths: list[Path]) -> str:
    rows: list[list[Any]] = []
    for path in paths:
        out, stored = h.work / "scores.tsv", h.work / "large.swr"
        output_of(h.command, "convert", path, stored, "--quiet")
        words = ["rank", path, "--quiet", "--top", 0, "-o", out]
        plain, solving = plain_seconds(h, stored), seconds_of(h.best("rank", stored))
        whole, peak = min(timed(h, h.command, *words) for _ in range(REPEATS))
        alone = min(timed(h, h.command, *words, "--threads", 1)[0] for _ in range(REPEATS))
        schedule = json.loads(output_of(h.build / "bench/schedule", *words, "--threads", 32))
        ratios = [plain / whole, plain / solving, alone / whole, peak / stored.stat().st_size]
        rows.append([path.stem, whole, *ratios, schedule["serial_share"], schedule["simulated_speedup"]])
    rows.append(["Geometric mean", "", *(geometric_mean(row[column] for row in rows) for column in range(2, 8))])
    header = [
        "Graph",
        "Whole command, s",
        "Speed over the plain loop",
        "Of prepare and solve",
        "Of all threads over one",
    ]
    return table([*header, "Peak over `.swr`", "Serial share", "Simulated speed-up on 32 threads"], rows)
