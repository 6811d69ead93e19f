"""Hostile sizes are refused under a cap on memory and time."""

import gzip
import resource

from support import Case, main


def capped(megabytes):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    return {"preexec_fn": cap, "env": {"OMP_NUM_THREADS": "2", "MALLOC_ARENA_MAX": "1"}}


class Limits(Case):
    def test_refusals(self):
        banner = "%%MatrixMarket matrix coordinate pattern symmetric\n"
        cases = [
            (banner + "9 9 1500000000\n1 2\n", 2, "cut short"),
            (banner + "9000000000 9000000000 1\n1 2\n", 2, "limit"),
            (banner + "2000000000 2000000000 1\n1 2\n", 1, "needed .*GB"),
            ("*Vertices 2000000000\n*Arcs\n", 1, "needed"),
            ("p sp 2000000000 0\n", 1, "needed"),
            ("% bip unweighted\n% 1 2000000000 9\n1 1\n", 1, "needed"),
            ("graph [" + " a [" * 100000, 2, "nested"),
            ("<graphml>" + "<a>" * 100000, 2, "nested"),
            ('<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', 2, "entit"),
            (gzip.compress(b"a" * (1 << 20)) * 2000, 2, "longer than the limit"),
        ]
        for text, status, cause in cases:
            with self.subTest(text[:60]):
                self.refused(cause, "rank", self.write("g", text), status=status, **capped(500))

    def test_every_reader_keeps_to_the_budget(self):
        """Each file is a few kilobytes, and would make 60 million arcs or nodes."""
        for name, head, again in (
            ("edges", "", "1 2\n"),
            ("csv", "", "1,\n"),
            ("konect", "% asym unweighted\n", "1 2\n"),
            ("mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 60000000\n", "1 2\n"),
            ("adjacency", "", "1 2 2 2 2 2 2 2 2\n"),
            ("lists", "1\t2\n2\t1,3\n3\t1,2,3\n", "1\t2,3,2,3,2,3,2,3\n"),
            ("tuples", "", "(1,2)\n"),
            ("sif", "", "1 p 2 2 2 2 2 2 2 2\n"),
            ("rankmaniac", "", "NodeId:1\t1,0,2,2,2,2,2,2,2,2\n"),
            ("kleinberg", "n 1 a\nn 2 b\n", "e 1 2\n"),
            ("dimacs", "p edge 2 60000000\n", "e 1 2\n"),
            ("pajek", "*Vertices 2\n*Arcslist\n", "1 2 2 2 2 2 2 2 2\n"),
            ("dl", "dl n=2 format=nodelist1\ndata:\n", "1 2 2 2 2 2 2 2 2\n"),
            ("json", '{"1":[2', ",2"),
        ):
            with self.subTest(name):
                pieces = 60 // max(again.count("2"), 1)
                packed = gzip.compress(gzip.compress(head.encode()) + gzip.compress(again.encode() * 10**6, 6) * pieces)
                path = self.write("g", packed)
                self.refused("more arcs or nodes than the limit", "rank", path, "--input-format", name, **capped(2000))

    def test_threads_that_cannot_be_had_are_done_without(self):
        self.swarmrank("generate", "uniform", "g.tsv", "--size", 30000)
        self.assert_close(self.scores("g.tsv", "--threads", 1000, **capped(400)), self.scores("g.tsv"))

    def test_huge_ids_cost_nothing(self):
        self.assertEqual(len(self.scores(self.write("g", "2147483646 5\n5 4294967296\n"), **capped(200))), 3)
        self.refused("needed", "rank", self.write("g", "2147483646 5\n"), "--id-range", status=1, **capped(200))

    def test_a_mapped_graph_ranks_in_less_address_space_than_its_size(self):
        self.swarmrank("generate", "uniform", "g.swr", "--size", "10000", "--degree", "3500")
        self.assertGreater((self.folder / "g.swr").stat().st_size, 128 << 20)
        self.assert_close(self.scores("g.swr", **capped(128)), self.scores("g.swr"))
        self.refused("out of memory.* needed", "rank", "g.swr", "--reverse", status=1, **capped(128))


main()
