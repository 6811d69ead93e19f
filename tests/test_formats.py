"""Each format, as people save it, and what is refused."""

import random

from support import PLAIN, SAMPLES, WEIGHTED, Case, both_ways, lines, main, pagerank

TEXT_SAMPLES = {
    **dict.fromkeys(
        ["tsv", "csv", "mtx", "counted", "konect", "gr", "net", "gml", "graphml", "gexf"], pagerank(WEIGHTED)
    ),
    **dict.fromkeys(["adjacency", "rankmaniac", "kleinberg"], pagerank(PLAIN)),
    **dict.fromkeys(["matrix", "json", "dot", "gdf", "dl"], pagerank(WEIGHTED)),
    **dict.fromkeys(["sif", "nt"], pagerank(PLAIN)),
    "ligra": pagerank(WEIGHTED, [0]),
    "metis": pagerank(both_ways([(1, 2, 3), (1, 4, 1)]), [3]),
}
MATRIX = "%%MatrixMarket matrix "


class Formats(Case):
    def test_content_decides_however_it_is_saved(self):
        for extension, expected in TEXT_SAMPLES.items():
            text = (SAMPLES / f"graph.{extension}").read_text("utf-8")
            forms = [text.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")]
            forms += [text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.rstrip("\n"), text + "\n\n"]
            forms.append(text.replace("UTF-8", "windows-1252").encode("cp1252"))
            for number, form in enumerate(forms):
                with self.subTest(extension, form=number):
                    self.assert_close(self.scores(self.write("misnamed.mtx", form)), expected)

    def test_oddities(self):
        cases = [
            ("0 1000\n", [], pagerank([(0, 1000)])),
            ("007 7\n-1 12345678901234567890\n", [], pagerank([("007", 7), (-1, 12345678901234567890)])),
            ("0 1 0\n1 0 1\n", [], {"0": 0.649122807, "1": 0.350877193}),
            (lines([(*arc, 1.0) for arc in PLAIN]), [], pagerank(PLAIN)),
            (
                "Trade in 2020\nFROM;TO;WEIGHT\nSão Tomé;C#;1,5\n;;\nSão Tomé;b;0,5\n".encode("cp1252"),
                [],
                pagerank([("São Tomé", "C#", 3), ("São Tomé", "b", 1)]),
            ),
            ('source,target\n"a, ""b""",c\n"two\nlines",c\n', [], pagerank([('a, "b"', "c"), ("two\nlines", "c")])),
            ("source,target,year\na,b,1990\na,c,2020\n", [], pagerank([("a", "b"), ("a", "c")])),
            ("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", [], pagerank(["ab", "ba", "bc"])),
            (
                "x,y,z,w\n1,a,b,2\n2,a,c,6\n",
                ["--from", "Y", "--to", "3", "--weight", "w"],
                pagerank([("a", "b", 1), ("a", "c", 3)]),
            ),
            ("6 7\n" + lines(PLAIN), [], pagerank(PLAIN, [6])),
            ("1 2 3\n2\n4\n", ["--input-format", "adjacency"], pagerank([(1, 2), (1, 3)], [4])),
            (MATRIX + "coordinate pattern general\n3 3 1\n1 2\n", [], pagerank([(1, 2)], [3])),
            (
                MATRIX + "coordinate integer symmetric\n2 2 2\n2 1 3\n1 1 1\n",
                [],
                pagerank([(1, 2, 3), (2, 1, 3), (1, 1, 1)]),
            ),
            (MATRIX + "array real general\n2 2\n0\n0\n1\n0\n", [], pagerank([(1, 2)])),
            (
                "% bip unweighted\n% 2 2 1\n1 1\n2 1\n",
                [],
                pagerank(both_ways([("left:1", "right:1"), ("left:2", "right:1")])),
            ),
            ("*Vertices 3\n*Edgeslist\n1 2\n*Matrix\n0 0 2\n0 0 0\n0 0 0\n", [], pagerank([(1, 2), (2, 1), (1, 3, 2)])),
            ("p edge 3 1\ne 1 2\n", [], pagerank([(1, 2), (2, 1)], [3])),
            (lines(WEIGHTED), ["--reverse", "--unweighted"], pagerank([(b, a) for a, b in PLAIN])),
            (lines(WEIGHTED), ["--undirected"], pagerank(both_ways(WEIGHTED))),
            (
                "1 2\n1 2\n1 3\n4 4\n",
                ["--duplicates", "once", "--drop-loops", "--drop-isolated"],
                pagerank([(1, 2), (1, 3)]),
            ),
            ("1 3\n", ["--id-range"], pagerank([(1, 3)], [0, 2])),
            (lines(PLAIN), ["--nodes", SAMPLES / "nodes.csv"], pagerank(PLAIN, [6, 7])),
        ]
        for text, options, expected in cases:
            with self.subTest(text):
                self.assert_close(self.scores(self.write("graph.csv", text), *options), expected)

    def test_refusals_name_the_line_and_the_cause(self):
        cases = [
            ("a b 1\nb c -1\nc a 1\n", r":2: .*negative.*--unweighted"),
            ("a b 1\nb c nan\n", r":2: .*finite"),
            ("a b\nc\nd e\n", r":2: "),
            ("", "no nodes"),
            ("p,q,r,s,t\n1,2,3,4,5\n", "--from"),
            (MATRIX + "coordinate pattern general\n2 2 1\n0 1\n", r":3: .*from 1"),
            (MATRIX + "coordinate pattern general\n3 4 0\n", "square"),
            (MATRIX + "coordinate complex general\n1 1 1\n1 1 1 1\n", "complex"),
            ("<!DOCTYPE html>\n<html>404</html>\n", "HTML"),
            ('{"nodes": []}\n', "JSON"),
            ("digraph { a -- b }\n", ":1: .*DOT"),
            ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "LFS"),
            ("graph [ node [ id 1 ] node [ id 1 ] ]\n", "twice"),
            (b"1 2\n\0\0\0\0\0\0\0\0\0\0\0\0\0", "binary"),
        ]
        for text, cause in cases:
            with self.subTest(text):
                self.refused(cause, "rank", self.write("graph.txt", text))

    def test_a_file_that_declares_its_size_cannot_be_cut_short(self):
        for extension in (
            "mtx",
            "counted",
            "konect",
            "gr",
            "gml",
            "graphml",
            "gexf",
            "metis",
            "matrix",
            "json",
            "dot",
            "dl",
            "ligra",
        ):
            text = (SAMPLES / f"graph.{extension}").read_text("utf-8").splitlines(keepends=True)
            with self.subTest(extension):
                self.refused("cut short", "rank", self.write(f"cut.{extension}", "".join(text[:-1])))

    def test_a_large_list_parses_alike_on_any_threads(self):
        arcs = [(f"n{i * 7919 % 50021}" if i % 3 else i % 977, i * 31 % 40009) for i in range(90000)]
        path = self.write("large.txt", lines(arcs))
        outputs = {
            self.swarmrank(
                "rank", path, "--all", "--backend", "reference", "--iterations", "2", "--threads", threads
            ).stdout
            for threads in (1, 2, 5)
        }
        self.assertEqual(len(outputs), 1)
        self.assertEqual(len(outputs.pop().splitlines()), len({str(end) for arc in arcs for end in arc}))
        self.refused(":90001: ", "rank", self.write("bad.txt", lines(arcs) + "alone\n" + lines(arcs) + "again\n"))

    def test_a_round_trip_keeps_the_graph_and_the_names(self):
        names = ["=1+1", "#tag", 'a "b"', "<&>", "é x", "007", "back\\slash", "source"]
        for extra, formats in (
            ([], ["rankmaniac"]),
            (["a,b", " pad ", "tab\there", "two\nlines"], ["swr", "swr.gz", "tsv", "csv", "mtx", "graphml"]),
        ):
            own = names + extra
            arcs = [
                (a, b, 1 + i * bool(extra) / 3)
                for i, (a, b) in enumerate(zip(own * 2, own[1:] + own[3:], strict=False))
            ]
            rows = [
                ['"' + str(field).replace('"', '""') + '"' for field in arc] for arc in [*arcs, ("alone", "alone", 0)]
            ]
            source = self.write("in.csv", "source,target,weight\n" + lines(rows, ","))
            for extension in formats:
                with self.subTest(extension):
                    self.swarmrank("convert", source, f"out.{extension}")
                    self.assert_close(self.scores(f"out.{extension}"), pagerank(arcs, ["alone"]))
            for extension in ("tsv", "csv", "json"):
                self.swarmrank("rank", source, "-o", f"ranks.{extension}")
                self.assert_close(
                    self.scores(source, "--start", f"ranks.{extension}", "--iterations", "0"), pagerank(arcs, ["alone"])
                )
            self.assertNotRegex((self.folder / "ranks.csv").read_text("utf-8"), r'(?m)^"?=')
        self.refused("weights", "convert", source, "out.rankmaniac")

    def test_names_are_harmless_on_a_terminal(self):
        done = self.swarmrank("rank", self.write("evil.tsv", "\x1b[2Ja\tb\n"))
        self.assertNotIn("\x1b", done.stdout + done.stderr)

    def test_vector_files(self):
        graph, teleport = SAMPLES / "graph.tsv", {"1": 1, "3": 3}
        for text in ("1 0.5\n3 1.5\n", "1 1\n2 0\n3 3\n", "Node;Value\r\n1;0,5\r\n3;1,5\r\n".encode("utf-16")):
            self.assert_close(
                self.scores(graph, "--teleport", self.write("v", text)), pagerank(WEIGHTED, teleport=teleport)
            )
        self.assert_close(self.scores(graph, "--dangling", "v"), pagerank(WEIGHTED, dangling=teleport))
        for text, cause in (("1 1\n2 -1\n", ':2: .*"2".*negative'), ("1 0\n", "zero"), ("1 1\n9 1\n", ':2: .*"9"')):
            self.refused(cause, "rank", graph, "--teleport", self.write("v", text))

    def test_a_long_vector_may_mix_plain_rows_with_odd_ones(self):
        chance = random.Random(3)
        for kind, mark in (("n {}", "\t"), ("{}", " "), ("{}0000", ","), ("é{}", ";")):
            names = [kind.format(i + 1) for i in range(300)]
            arcs = [(a, chance.choice(names)) for a in names]
            values = {name: chance.random() for name in chance.sample(names, 200)}
            forms = ["{}{}{}\n"] * 60 + ['"{}"{}{}\n', " {}{} {} \n", "\n# note\n{}{}{}\n"]
            text = "".join(chance.choice(forms).format(name, mark, value) for name, value in values.items())
            words = [self.write("g.tsv", lines(arcs, "\t")), "--teleport"]
            self.assert_close(self.scores(*words, self.write("v", text)), pagerank(arcs, teleport=values))
            line = text.count("\n") + 1
            for name, value, cause in (("77777", 1, "no node"), (min(values), 1, "twice"), (names[0], "inf", "finite")):
                self.refused(f":{line}: .*{cause}", "rank", *words, self.write("v", f"{text}{name}{mark}{value}\n"))


class Names(Case):
    def test_many_names_are_numbered_by_first_appearance_on_any_number_of_threads(self):
        chance = random.Random(5)
        kinds = ["n{}", "{}", "https://example.org/a long/path/{}.html", "é{}", "0{}", "{}000"]
        names = [chance.choice(kinds).format(i + 1) for i in range(30000)]
        arcs = [
            (a, chance.choice(names), chance.choice([1, 1, 2.5])) for a in names for _ in range(chance.randrange(8))
        ]
        text = "".join(
            f"{a}\t{b}\t{w}\n" if chance.randrange(50) else f' {a} \t"{b}"\t{w}\n# note\n' for a, b, w in arcs
        )
        self.write("names.tsv", text)
        for threads in (1, 5):
            # With no damping all scores tie, so the nodes are listed as they are numbered.
            listed = list(self.scores("names.tsv", "--threads", threads, "--damping", 0))
            self.assertEqual(listed, list(dict.fromkeys(end for arc in arcs for end in arc[:2])))
        self.assert_close(self.scores("names.tsv", "--damping", 0.1), pagerank(arcs, damping=0.1))


main()
