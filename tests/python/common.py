"""A graph, and its ranks by a dense solve that shares nothing with the library."""

import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sys.executable).parent / "swarmrank"
ARCS = [(0, 1, 2.0), (0, 2, 1.0), (1, 2, 1.5), (2, 0, 1.0), (2, 3, 3.0), (3, 3, 1.0), (1, 4, 1.0), (0, 1, 0.5)]
NAMES = ["007", "b b", "ç", 'd,"d', "7"]


def named(arcs, names):
    return [(names[a], names[b], *rest) for a, b, *rest in arcs]


def matrix_of(arcs, nodes=()):
    numbers = {node: i for i, node in enumerate(dict.fromkeys([*nodes, *(end for arc in arcs for end in arc[:2])]))}
    matrix = np.zeros((len(numbers), len(numbers)))
    for a, b, *weight in arcs:
        matrix[numbers[a], numbers[b]] += weight[0] if weight else 1
    return list(numbers), matrix


def exact(arcs, nodes=(), damping=0.85, teleport=None, dangling=None):
    nodes, matrix = matrix_of(arcs, nodes)

    def vector(values):
        values = np.array([1.0 if values is None else values.get(node, 0) for node in nodes])
        return values / values.sum()

    out = matrix.sum(axis=1, keepdims=True)
    steps = np.where(out > 0, matrix / np.where(out > 0, out, 1), vector(dangling or teleport))
    scores = np.linalg.solve(np.eye(len(nodes)) - damping * steps.T, (1 - damping) * vector(teleport))
    return dict(zip(nodes, scores.tolist(), strict=True))


def distance(found, expected):
    assert {(node, type(node)) for node in found} == {(node, type(node)) for node in expected}
    return sum(abs(found[node] - score) for node, score in expected.items())


def assert_proven(ranks, expected):
    assert distance(ranks, expected) <= ranks.error_bound + 1e-14 <= 1.01e-8
    assert ranks.scores.tolist() == [ranks[node] for node in ranks.nodes]


def random_arcs(seed, nodes, count):
    chance = np.random.default_rng(seed)
    return list(zip(*chance.integers(nodes, size=(2, count)).tolist(), chance.integers(1, 9, count).tolist()))  # noqa: B905


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout
