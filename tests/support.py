"""Runs the built command, and computes what it should print without it."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SWARMRANK_BUILD", ROOT / "build"))
COMMAND = BUILD / "swarmrank"
SAMPLES = ROOT / "tests/samples"
DATASETS = ROOT / "datasets"
CORPUS = Path(os.environ["SWARMRANK_CORPUS"]) if os.environ.get("SWARMRANK_CORPUS") else None
EMULATED = BUILD / "tests/libswarmrank-cuda-emulated.so"
ON_EMULATOR = {"SWARMRANK_CUDA_PLUGIN": str(EMULATED)}
needs_emulator = unittest.skipUnless(EMULATED.exists(), "there is no CUDA toolkit")

# The graph of the samples.
WEIGHTED = [(1, 2, 2), (1, 3, 1), (2, 3, 1.5), (3, 1, 1), (3, 4, 3), (4, 4, 1), (2, 5, 1)]
PLAIN = [arc[:2] for arc in WEIGHTED]


def both_ways(arcs):
    return list(arcs) + [(b, a, *rest) for a, b, *rest in arcs if a != b]


def lines(arcs, separator=" "):
    return "".join(separator.join(map(str, arc)) + "\n" for arc in arcs)


def pagerank(arcs, nodes=(), damping=0.85, teleport=None, dangling=None):
    arcs = [(str(a), str(b), rest[0] if rest else 1) for a, b, *rest in arcs]
    x = dict.fromkeys([str(node) for node in nodes] + [end for arc in arcs for end in arc[:2]], 0.0)
    out = dict(x)
    for a, _, weight in arcs:
        out[a] += weight
    teleport = teleport or dict.fromkeys(x, 1)
    for _ in range(200):
        new = {node: damping * x[node] * (dangling == "self" and not out[node]) for node in x}
        mass = 0 if dangling == "self" else sum(x[node] for node in x if not out[node])
        for vector, amount in (
            (teleport, 1 - damping),
            (dangling if isinstance(dangling, dict) else teleport, damping * mass),
        ):
            each = amount / sum(vector.values())
            for node, value in vector.items():
                new[node] += each * value
        for a, b, weight in arcs:
            new[b] += weight and damping * x[a] * weight / out[a]
        x, before = new, x
        if sum(abs(x[node] - before[node]) for node in x) < 1e-16:
            break
    return x


def scores_of(result, key="ranks"):
    return {entry["node"]: entry["score"] for entry in result[key]}


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def execute(self, *words, status=0, env=None, stdin=b"", **more):
        done = subprocess.run(
            [str(word) for word in words],
            input=stdin,
            capture_output=True,
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            timeout=400,
            **more,
        )
        done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
        self.assertEqual(done.returncode, status, f"{words}\n{done.stdout[-1500:]}{done.stderr[-1500:]}")
        return done

    def in_locale(self, name):
        """The environment for it, compiled here, since few machines have it."""
        self.execute("localedef", "-i", name, "-f", "UTF-8", self.folder / f"{name}.UTF-8")
        return {"LOCPATH": str(self.folder), "LC_ALL": f"{name}.UTF-8"}

    def swarmrank(self, *words, **more):
        return self.execute(COMMAND, *words, **more)

    def json(self, *words, **more):
        return json.loads(self.swarmrank(*words, "--json", **more).stdout)

    def scores(self, *words, **more):
        return scores_of(self.json("rank", *words, "--all", **more))

    def assert_close(self, found, expected, limit=2e-8):
        self.assertEqual(found.keys(), expected.keys())
        self.assertLessEqual(sum(abs(found[node] - expected[node]) for node in expected), limit)

    def refused(self, cause, *words, status=2, **more):
        done = self.swarmrank(*words, status=status, **more)
        self.assertRegex(done.stderr, cause)
        self.assertEqual(done.stdout, "")


def main(skip_because=None):
    if skip_because:
        print("skipped:", skip_because)
        sys.exit(77)
    unittest.main()
