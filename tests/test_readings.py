"""Files as people make them: lists, headers, missing ends, twins, tuples, JSON, and small files that would grow."""

import gzip
import io
import json
import pprint
import random
import zipfile

from support import Case, lines, main, pagerank, scores_of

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

    def test_the_list_may_stand_in_any_column(self):
        def table(head, row):
            return head + "".join(row(i, *item) + "\n" for i, item in enumerate(LISTS.items()))

        self.check(table("references,id\n", lambda i, node, targets: f"{';'.join(targets)},{node}"), ARCS)
        self.check(table(",Seite,Verweise\n", lambda i, node, targets: f'{i},{node},"{tuple(targets)}"'), ARCS)
        self.check(table("", lambda i, node, targets: f"{node}\t1.0\t{','.join(targets)}"), ARCS)
        self.check(table("", lambda i, node, targets: f"{node} {','.join(targets)}"), ARCS)
        named = table("a,b,c\n", lambda i, node, targets: f"x{i},{'|'.join(targets)},{node}")
        self.check(named, ARCS, "--from", "c", "--to", "b")
        inward = table("user,followers\n", lambda i, node, targets: f"{node},{';'.join(targets)}") + "alone,NULL\n"
        self.check(inward, [(b, a) for a, b in ARCS], nodes=["alone"])

    def test_lists_whose_targets_have_had_no_row_yet(self):
        lists = {f"p{i}": [f"p{1000 + (i * 7 + k) % 500}" for k in range(1 + i % 4)] for i in range(400)}
        arcs = [(node, target) for node in lists for target in lists[node]]
        self.check("".join(f"{node}\t{','.join(targets)}\n" for node, targets in lists.items()), arcs)
        towns = [(f"p{i}", ", ".join(["Paris", "Lamar", "Texas"][: 1 + i % 3])) for i in range(400)]
        self.check(lines(towns, "\t"), towns)
        for name in ("part {0} of it", "({0}, 1)", "[{0}]"):
            arcs = [(i, name.format(i // 2)) for i in range(20)]
            self.check(lines(arcs, "\t"), arcs)

    def test_a_matrix_is_refused_by_its_blemish(self):
        rows = [[int(i != j and (i + j) % 3 == 0) for j in range(6)] for i in range(6)]
        for row, column in ((0, 0), (2, 0), (4, 3)):
            spoilt = [[*cells] for cells in rows]
            spoilt[row][column] = "l"
            self.refused(f'"l" in row {row + 1} and column {column + 1}', "rank", self.write("g", lines(spoilt, ",")))
        pivot = [
            ["", *NAMES[:6], "All"],
            *([name, *cells, sum(cells)] for name, cells in zip(NAMES, rows, strict=False)),
        ]
        self.refused("totals", "rank", self.write("g", lines([*pivot, ["All", *[2] * 6, 12]], ",")))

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
        named = [(f"n{a}", f"n{b}") for a, b in arcs]
        self.check(lines([*named, ("x", "\\N")], "\t"), named, nodes=["x"])
        late = lines([*named, ("x", "NULL")], ",")
        self.assertIn("--nulls yes", self.swarmrank("rank", self.write("g", late)).stderr)
        self.check(late, named, "--nulls", "yes", nodes=["x"])
        self.check("1,2\n2,NA\n", [(1, 2), (2, "NA")], "--nulls", "no")
        self.check("NA,ZA\nZA,NA\nBW,NA\n", [("NA", "ZA"), ("ZA", "NA"), ("BW", "NA")])

    def test_twins_stay_apart_until_they_are_joined(self):
        path = self.write("g", 'a,"b "\nb,c\nC,a\n')
        self.assertRegex(self.swarmrank("rank", path).stderr, '"b " and "b" are two nodes; --join-twins invisible')
        self.assert_close(self.scores(path, "--join-twins", "invisible"), pagerank(["ab", "bc", "Ca"]))
        self.assert_close(self.scores(path, "--join-twins", "case"), pagerank(["ab", "bc", "ca"]))

        path = self.write("g", "caf\u00e9,Омск\nомск,cafe\u0301\n")
        self.assertRegex(self.swarmrank("rank", path).stderr, "join-twins case(.|\n)*join-twins invisible")
        self.assertEqual(self.scores(path, "--join-twins", "invisible").keys(), {"caf\u00e9", "Омск", "омск"})
        self.assertEqual(self.scores(path, "--join-twins", "case").keys(), {"caf\u00e9", "омск"})
        late = lines((f"n{i}", f"n{i + 1}") for i in range(40000)).replace(" ", ",") + '"n39000 ",n0\n'
        self.assertIn('"n39000" and "n39000 "', self.swarmrank("rank", self.write("g", late)).stderr)
        self.check('" 1",2\n2\u00a0,1\n', [(1, 2), (2, 1)])

    def test_pythons_spelling_and_fractions(self):
        self.check("".join(f"{arc}\n" for arc in ARCS), ARCS)
        self.check(f"{ARCS}\n", ARCS)
        self.refused("cut short", "rank", self.write("g", f"{ARCS}"[:-1]))
        weighted = [(a, b, len(b)) for a, b in ARCS]
        for value in (LISTS, {node: set(targets) for node, targets in LISTS.items()}, set(ARCS)):
            self.check(f"# ours\ngraph = {pprint.pformat(value, width=30)}\n", ARCS)
        self.check("".join(f"{item}\n" for item in LISTS.items()), ARCS)
        self.check("".join(f"{list(arc)}\n" for arc in ARCS), ARCS)
        self.check(f"{[(a, b, {'weight': w, 'seen': None}) for a, b, w in weighted]}", weighted)
        self.check("".join(f"{a},{b},{ {'kind': 'x', 'weight': w} }\n" for a, b, w in weighted), weighted)
        self.check("{0: [np.int64(1), 2,], 1: (2,), 2: set(), 3: [], # alone\n}", ["01", "02", "12"], nodes="3")
        self.check(repr({"it's": ['"x"', "\xa0b"]}), [("it's", '"x"'), ("it's", "\xa0b")])
        self.check("[1],[2]\n[2],[3]\n[3],[1]\n", [("[1]", "[2]"), ("[2]", "[3]"), ("[3]", "[1]")])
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

    def test_json_with_keys_of_its_own(self):
        sources, targets = zip(*ARCS, strict=True)
        for value in (
            {"name": "ours", "adjacency": LISTS},
            {node: {target: {} for target in LISTS[node]} for node in LISTS},
            {node: {"tags": ["tree"], "out": LISTS[node]} for node in LISTS},
            {"count": 8, "results": [{"dstId": b, "srcId": a} for a, b in ARCS]},
            {"pages": [{"Titel": f"On {node}", "Seite": node, "Verweise": LISTS[node]} for node in LISTS]},
            [{"url": node, "links": [{"url": url, "text": "x"} for url in LISTS[node]]} for node in LISTS],
            [{"id": node, "cited_by": [a for a, b in ARCS if b == node]} for node in LISTS],
            {"target": targets, "source": sources},
            {"source": dict(enumerate(sources)), "target": dict(enumerate(targets))},
        ):
            self.check(json.dumps(value), ARCS)
        self.check("".join(json.dumps({node: LISTS[node]}) + "\n" for node in LISTS), ARCS)
        self.check('{"edge_index": [[0, 1, 2, 2, 3], [1, 2, 0, 3, 0]]}', ["01", "12", "20", "23", "30"])
        self.check('{"start": ["end"], "end": ["start"]}', [("start", "end"), ("end", "start")])
        self.refused("two lists", "rank", self.write("g", json.dumps({"train": LISTS, "test": LISTS})))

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
        batch = self.write("batch", "one oak\none nobody\none fir\n")
        done = self.swarmrank("rank", graph, "--batch", batch, "--missing", "skip", "--all", "--json")
        self.assertIn("names 1 nodes that the graph lacks", done.stderr)
        self.assert_close(scores_of(json.loads(done.stdout)["results"][0]), expected)
        batch = self.write("batch", "one oak\ntwo nobody\n")
        self.refused('none of the nodes of "two"', "rank", graph, "--batch", batch, "--missing", "skip")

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
