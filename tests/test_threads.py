"""The thread pool, the loader, sweeps and batches on more threads than cores. `make test-races` runs this under
ThreadSanitizer, whose report changes the exit status."""

import random

from support import Case, lines, main, scores_of


class Threads(Case):
    def agree(self, *words):
        """With one thread, there is nothing to race."""
        alone, together = (self.json("rank", *words, "--threads", threads) for threads in (1, 5))
        for one, other in zip(alone.get("results", [alone]), together.get("results", [together]), strict=True):
            self.assert_close(scores_of(one), scores_of(other))

    def test_names_and_numbers_load_and_rank(self):
        chance = random.Random(1)
        arcs = [(int(30011 * chance.random() ** 2), chance.randrange(30011)) for _ in range(150000)]
        named = self.write("named.tsv", lines([(f"n{a}", f"n{b}" + "x" * (b % 3) * 20) for a, b in arcs], "\t"))
        self.agree(named, "--all", "-o", "ranks.tsv.gz")
        for options in ("--layout sell", "--layout tiles", "--layout csr", "--undirected", "--verify"):
            with self.subTest(options):
                self.agree(self.write("g.tsv", lines(arcs)), "--all", *options.split())
        self.agree(self.write("acyclic.tsv", lines([(max(arc), min(arc)) for arc in arcs])), "--all")

    def test_a_batch_of_local_and_wide_queries(self):
        chance = random.Random(2)
        road = [(node, node + step) for node in range(1, 15000) for step in (-1, 1)]
        crowd = [(20000 + node % 9001, 20000 + chance.randrange(9001)) for node in range(50000)]
        graph = self.write("g.tsv", lines(road + crowd))
        batch = self.write("batch", lines((f"q{i}", 20000 + i if i % 3 == 0 else 300 * i) for i in range(30)))
        for method in ("auto", "hybrid"):
            self.agree(graph, "--batch", batch, "--method", method, "--top", 1)


main()
