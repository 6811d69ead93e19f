"""Files as people make them: lists, headers, missing ends, twins, tuples, JSON, and small files that would grow."""

import gzip
import io
import json
import random
import zipfile

from support import Case, lines, main, pagerank

NAMES = ["oak", "elm", "ash", "yew", "fir", "lime", "pine", "plane"]
LISTS = {name: [NAMES[(i * 3 + step) % 8] for step in range(1, 2 + i % 4)] for i, name in enumerate(NAMES)}
ARCS = [(node, target) for node, targets in LISTS.items() for target in targets]


def as_people_save(text):
    yield text.encode()
    yield ("\ufeff" + text.replace("\n", "\r\n") + "\r\n").encode()
    yield text.encode("utf-16")
    yield gzip.compress(text.encode())


class Readings(Case):
    def check(self, text, arcs, *options, nodes=()):
        for saved in as_people_save(text):
            with self.subTest(text[:40], saved=saved[:4]):
                self.assert_close(self.scores(self.write("g", saved), *options), pagerank(arcs, nodes))

    def test_lists_of_neighbours(self):
        for head, row in (
            ("", lambda node, targets: f"{node}\t{','.join(targets)}"),
            ("", lambda node, targets: " ".join([node, *targets])),
            ("", lambda node, targets: ";".join([node, *targets, *[""] * (4 - len(targets))])),
            ("Links of our site\n\npage,links\n", lambda node, targets: f"{node},{'|'.join(targets)}"),
            ("id,title,references\n", lambda node, targets: f'{node},"On {node}, again","{targets}"'),
        ):
            self.check(head + "".join(row(*item) + "\n" for item in LISTS.items()), ARCS)
        numbered = {i: [NAMES.index(name) for name in LISTS[NAMES[i]]] for i in range(8)}
        counted = lines([node, len(targets), *targets] for node, targets in numbered.items())
        self.check(counted, [(node, target) for node in numbered for target in numbered[node]])
        weighted = lines([node, *(f"{name}:{len(name)}" for name in targets)] for node, targets in LISTS.items())
        self.check(weighted, [(a, b, len(b)) for a, b in ARCS])

    def test_headers_by_evidence(self):
        links = [(f"example.org/{a}", f"example.org/{b}") for a, b in ARCS]
        self.check("Seite,Verweis\n" + lines(links, ","), links)
        self.check("employee,manager\n" + lines(ARCS, ","), ARCS)
        self.check("paperId,citedBy\n" + lines(ARCS, ","), [(b, a) for a, b in ARCS])

    def test_missing_ends(self):
        arcs = [(i, (i * 7 + 1) % 300) for i in range(300)]
        for null in ("", "NULL", '"NULL"', "\\N", "NA"):
            self.check(lines([*arcs, (900, null), (null, 901)], ","), arcs, nodes=[900, 901])
        self.assertIn('node: 1, from "total,"', self.swarmrank("rank", self.write("g", "a,b\nb,a\ntotal,\n")).stderr)
        self.check("NA,ZA\nZA,NA\nBW,NA\n", [("NA", "ZA"), ("ZA", "NA"), ("BW", "NA")])

    def test_twins_stay_apart_until_they_are_joined(self):
        path = self.write("g", 'a,"b "\nb,c\nC,a\n')
        self.assertRegex(self.swarmrank("rank", path).stderr, '"b " and "b" are two nodes; --join-twins invisible')
        self.assert_close(self.scores(path, "--join-twins", "invisible"), pagerank(["ab", "bc", "Ca"]))
        self.assert_close(self.scores(path, "--join-twins", "case"), pagerank(["ab", "bc", "ca"]))

    def test_pythons_spelling_and_fractions(self):
        self.check("".join(f"{arc}\n" for arc in ARCS), ARCS)
        self.check(f"{ARCS}\n", ARCS)
        self.refused("cut short", "rank", self.write("g", f"{ARCS}"[:-1]))
        self.check("a b 1/3\na c 2/3\nb a 1\n", [("a", "b", 1), ("a", "c", 2), ("b", "a", 1)])
        self.check("0 1 2 2 3\n1 2 0 3 0\n", ["01", "12", "20", "23", "30"])

    def test_json(self):
        links = [{"from": a, "to": b} for a, b in ARCS]
        self.check(json.dumps(LISTS | {"alone": []}), ARCS, nodes=["alone"])
        self.check(
            json.dumps({"links": ["data"], "data": ["links", "x"]}),
            [("links", "data"), ("data", "links"), ("data", "x")],
        )
        self.check(json.dumps({"a": {"b": 3, "c": 1}, "b": {"a": 1}}), [("a", "b", 3), "ac", "ba"])
        self.check("".join(json.dumps(link) + "\n" for link in links), ARCS)
        self.check(json.dumps([{"url": node, "outlinks": targets} for node, targets in LISTS.items()]), ARCS)
        self.check(json.dumps({"ok": 1, "result": {"graph": {"edges": links}}}), ARCS)
        self.refused("two lists", "rank", self.write("g", json.dumps({"a": {"edges": links}, "b": {"edges": links}})))

    def test_a_folder_is_searched_below_its_top(self):
        self.write("set/raw/edge.csv", "0,1\n1,2\n")
        self.write("set/raw/num-node-list.csv", "5\n")
        self.write("set/raw/node-label.csv", "1\n0\n")
        self.assert_close(self.scores("set"), pagerank(["01", "12"], "34"))

    def test_a_list_of_seeds_may_lack_values_and_nodes(self):
        graph, seeds = self.write("g", lines(ARCS)), self.write("seeds", "oak\nnobody\nfir\n")
        self.refused('no node "nobody"', "rank", graph, "--teleport", seeds)
        expected = pagerank(ARCS, teleport={"oak": 1, "fir": 1})
        for options in (["--teleport", seeds], ["--source", "oak", "--source", "nobody", "--source", "fir"]):
            self.assert_close(self.scores(graph, *options, "--missing", "skip"), expected)

    def test_small_files_stay_small(self):
        def workbook(sheet, count):
            with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
                relation = '<Relationship Id="r" Type="a/worksheet" Target="one.xml"/>'
                book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{relation}</Relationships>")
                book.writestr("xl/workbook.xml", "<w>" + '<sheet name="n" r:id="r"/>' * count + "</w>")
                book.writestr("xl/one.xml", sheet)
            return packed.getvalue()

        group = "{" + " ".join(f"n{i}" for i in range(3000)) + "}"
        self.refused("nested deeper", "rank", self.write("g", workbook("<b>" * 1000, 1)))
        self.refused("share one part", "rank", self.write("g", workbook("<b/>", 2)))
        self.refused("limit", "rank", self.write("g", f"digraph {{ {group} -> {group}; {group} -> {group} }}"))

    def test_threads_agree_on_a_file_of_many_blocks(self):
        chance = random.Random(1)
        arcs = [(f"n{chance.randrange(500)}", f"é{chance.randrange(500)}") for _ in range(300000)]
        text = lines(arcs, ",").replace("\n", "\r\n")
        results = [self.scores(self.write("g", text), "--threads", count, "--method", "power") for count in (1, 4)]
        self.assert_close(*results)
        self.assertEqual(results[0].keys(), {end for arc in arcs for end in arc})
        self.refused("g:300001: ", "rank", self.write("g", text + "lone\r\n" + text), "--threads", 4)


main()
