"""The graphs that the report measures, as users have them and as other libraries want them."""

import csv
import gzip
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from harness import Harness, output_of
from peers import with_scipy


@dataclass
class Graph:
    h: Harness
    source: Path
    options: list[str]

    @property
    def name(self) -> str:
        return self.source.name.split(".")[0]

    @cached_property
    def words(self) -> list[object]:
        """The file, unpacked so that no time goes to that, and its options. The peers take no weights."""
        path = self.source
        if path.suffix == ".gz":
            path = self.h.work / path.stem
            path.write_bytes(gzip.decompress(self.source.read_bytes()))
        return [path, *self.options, "--unweighted"]

    @cached_property
    def numbered(self) -> tuple[dict[bytes, int], Any]:
        """A number for each name, and the arcs in those numbers. Integer ids keep their order, which is often local."""
        path = self.h.work / "arcs.tsv"
        output_of(self.h.command, "convert", *self.words, path, "--quiet")
        rows = [line.split(b"\t") for line in path.read_bytes().splitlines() if not line.startswith(b"#")]
        names = list(dict.fromkeys(name for row in rows for name in row))
        if all(name.isdigit() for name in names):
            names.sort(key=int)
        numbers = {name: place for place, name in enumerate(names)}
        ends = (numbers[name] for row in rows if len(row) == 2 for name in row)
        return numbers, np.fromiter(ends, dtype=np.int32).reshape(-1, 2)

    @cached_property
    def edge_list(self) -> Path:
        path = self.h.work / f"{self.name}.numbered.txt"
        path.write_text("".join(f"{a} {b}\n" for a, b in self.numbered[1].tolist()))
        return path

    @cached_property
    def truth(self) -> Any:
        """By number, from a much tighter power iteration that shares nothing with swarmrank."""
        numbers, arcs = self.numbered
        return with_scipy(len(numbers), arcs[:, 0], arcs[:, 1], 0.85)(1e-13)

    def scores(self, *options: object) -> Any:
        """By number."""
        path, numbers = self.h.work / "scores.tsv", self.numbered[0]
        output_of(self.h.command, "rank", *self.words, *options, "-o", path, "--quiet")
        scores = np.zeros(len(numbers))
        for name, score in (line.split(b"\t") for line in path.read_bytes().splitlines()):
            scores[numbers[name]] = float(score)
        return scores


def graphs_in(h: Harness, path: Path) -> list[Graph]:
    """A file; or a folder's files, or those that its graphs.tsv lists in the columns `file` and `options`."""
    if not path.is_dir():
        return [Graph(h, path, [])]
    if not (path / "graphs.tsv").exists():
        return [Graph(h, file, []) for file in sorted(path.iterdir()) if file.is_file()]
    with open(path / "graphs.tsv", encoding="utf-8") as listing:
        rows = csv.DictReader(listing, delimiter="\t")
        return [Graph(h, path / row["file"], (row.get("options") or "").split()) for row in rows]
