"""The shared library inside a program that forks, unloads it, or has a locale."""

import sys

from support import BUILD, SAMPLES, Case, main

PRELUDE = f"""
import _ctypes, ctypes, locale, os, signal, sys, time
locale.setlocale(locale.LC_ALL, "")
library = ctypes.CDLL("{BUILD}/libswarmrank.so")
library.swr_ranking_score.restype = ctypes.c_double

def first_score(path):
    graph, solver, ranking = (ctypes.c_void_p() for _ in range(3))
    assert library.swr_graph_read(path.encode(), None, ctypes.byref(graph), None) == 0, path
    assert library.swr_solver_create(graph, None, ctypes.byref(solver), None) == 0
    assert library.swr_pagerank(solver, None, ctypes.byref(ranking), None) == 0
    return library.swr_ranking_score(ranking, 0)
"""


class Embedding(Case):
    def python(self, code, *words, env=None):
        return self.execute(
            sys.executable, "-c", PRELUDE + code, *words, env={"OMP_NUM_THREADS": "3", **(env or {})}
        ).stdout

    def test_fork_and_dlclose_after_threads_have_run(self):
        self.swarmrank("generate", "uniform", "g.tsv", "--size", 30000)
        self.python("""
score = first_score("g.tsv")
assert len(os.listdir("/proc/self/task")) > 1
if os.fork() == 0:
    signal.alarm(100)
    os._exit(first_score("g.tsv") != score)
assert os.wait()[1] == 0
first_score("g.tsv")
_ctypes.dlclose(library._handle)
time.sleep(0.1)
""")

    def test_the_locale_has_no_say(self):
        paths = [path for path in sorted(SAMPLES.glob("graph.*")) if path.suffix != ".adjacency"]
        for name in ("mtx", "net", "gml", "csv"):
            paths.append(self.write(f"upper.{name}", (SAMPLES / f"graph.{name}").read_text().upper()))
        code = "print([first_score(path) for path in sys.argv[1:]])"
        for name in ("tr_TR", "en_US"):
            self.assertEqual(self.python(code, *paths, env=self.in_locale(name)), self.python(code, *paths))


main()
