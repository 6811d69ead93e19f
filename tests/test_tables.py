"""Tables, matrices and documents as pandas, R, spreadsheets and graph tools write them."""

import json
import re
import struct
import zipfile

from support import PLAIN, SAMPLES, WEIGHTED, Case, both_ways, lines, main, pagerank

NAMED = [("abcde"[a - 1], "abcde"[b - 1], weight) for a, b, weight in WEIGHTED]
PAIRS = [arc[:2] for arc in NAMED]
FROM_ZERO = [(a - 1, b - 1, weight) for a, b, weight in WEIGHTED]
CELLS = [[sum(w for a, b, w in FROM_ZERO if (a, b) == (i, j)) for j in range(5)] for i in range(5)]
TRIPLES = [(a, "pq"[i % 2], b) for i, (a, b) in enumerate(PAIRS)]


def numbered(rows, first=0, name=str):
    return [(name(i + first), *row) for i, row in enumerate(rows)]


def quoted(text):
    return f'"{text}"'


def named_rows(names):
    return [(name, *row) for name, row in zip(names, CELLS, strict=True)]


def sides(arcs):
    return both_ways([(f"left:{a}", f"right:{b}", *rest) for a, b, *rest in arcs])


class Checks(Case):
    def check_all(self, cases):
        for text, options, expected in cases:
            with self.subTest(text, options=options):
                name = options.pop(0) if options and options[0].startswith("g.") else "g"
                self.assert_close(self.scores(self.write(name, text), *options), expected)


class Tables(Checks):
    def test_columns(self):
        weighted, plain = pagerank(NAMED), pagerank(PAIRS)
        both = [(a.upper(), a, b, "X") for a, b in PAIRS]
        cases = [
            (",source,target,weight\n" + lines(numbered(NAMED), ","), [], weighted),
            ("Unnamed: 0,who,whom\n" + lines(numbered(PAIRS), ","), [], plain),
            (",0,1,2\n" + lines(numbered(WEIGHTED), ","), [], pagerank(WEIGHTED)),
            ("0,1\n" + lines(PAIRS, ","), [], plain),
            ('"V1" "V2"\n' + lines(numbered(PLAIN, 1, quoted)), [], pagerank(PLAIN)),
            ("from\tto\tweight\n" + lines(numbered(NAMED, 1), "\t"), [], weighted),
            ("source_name,source_id,target_id,target_name\n" + lines(both, ","), [], plain),
            ("who:START_ID(P),whom:END_ID(P),Weight:int\n" + lines(NAMED, ","), [], weighted),
            ("~id,~to,~from\n" + lines(numbered([(b, a) for a, b in PAIRS]), ","), [], plain),
            ("Source,Target,Destination\n" + lines([(a, "", b) for a, b in PAIRS], ","), [], plain),
            ("subject,predicate,object\n" + lines(TRIPLES, ","), [], plain),
            (lines(TRIPLES, "\t"), ["--unweighted"], plain),
            (
                lines([(a, b, f"{{'x': 'a, b', 'w': np.float64({w})}}") for a, b, w in NAMED]),
                ["--weight", "w"],
                weighted,
            ),
            ("protein1 protein2 combined_score\n" + lines(both_ways(NAMED[:3])), [], pagerank(both_ways(NAMED[:3]))),
            ("# Undirected graph: g\n1 2\n2 1\n2 3\n", [], pagerank(both_ways(["12", "23"]))),
            ("# Undirected graph: g\n1 2\n", ["--input-format", "edges"], pagerank(["12"])),
            ("1 2\n", ["g.cites"], pagerank(["21"])),
            ("1 2\n", ["g.cites", "--reverse"], pagerank(["21"])),
            ("6 6 7\n" + lines(WEIGHTED), ["g.smat"], pagerank(WEIGHTED, [0])),
            ("1 1\n2 1\n1 2\n", ["--bipartite"], pagerank(sides(["11", "21", "12"]))),
        ]
        self.check_all(cases)

    def test_where(self):
        table, kept = "head,relation,tail\n" + lines(TRIPLES, ","), pagerank(PAIRS[::2])
        cases = [
            (table, ["--where", "relation=p"], kept),
            (table, ["--where", "2!=q", "--where", "tail!=d"], pagerank([arc for arc in PAIRS[::2] if arc[1] != "d"])),
            (lines(TRIPLES), ["g.sif", "--where", "type=p"], kept),
            ("".join(f"<{a}> <{r}> <{b}> .\n" for a, r, b in TRIPLES), ["--where", "predicate=<p>"], kept),
        ]
        self.check_all(cases)
        self.refused("none of the 7 rows", "rank", self.write("g", table), "--where", "relation=P")
        self.refused("no such column", "rank", "g", "--where", "kind=p")
        self.refused("--where .* gml", "rank", SAMPLES / "graph.gml", "--where", "a=b")

    def test_each_reading_that_a_refusal_offers_is_the_graph_that_it_says(self):
        timed = [(a, b, 1500000000 + 10**8 * i) for i, (a, b) in enumerate(PAIRS)]
        cases = [
            ("0 1 1\n0 0 1\n1 0 0\n", pagerank(["01", "02", "12", "20"]), pagerank(["01", "00"])),
            (lines(timed), pagerank(PAIRS), pagerank(timed)),
            ("1 2.0\n2 1\n", pagerank(["12", "21"]), pagerank([(1, "2.0"), (2, 1)])),
            ("a x p\nb y q\n", pagerank(["ax", "by"]), pagerank(["ap", "bq"])),
            ("from to\n1 2 3\n2 3 1\n", pagerank(["23", "31"]), pagerank(["12", "23"])),
        ]
        for text, *graphs in cases:
            with self.subTest(text):
                message = self.swarmrank("rank", self.write("g", text), status=2).stderr
                options = re.findall(r"--from \d --to \d|--(?:input-format|header|weight) \w+|--[\w-]+", message)
                for advice, expected in zip(options, graphs, strict=True):
                    self.assert_close(self.scores("g", *advice.split()), expected)

    def test_any_word_above_the_weights_is_a_header(self):
        for separator in ", ":
            self.write("g", lines([("winner", "loser", "margin"), *NAMED], separator))
            for options in ([], ["--unweighted"]):
                self.refused("--from", "rank", "g", *options)
            self.assert_close(self.scores("g", "--from", "1", "--to", "2", "--weight", "3"), pagerank(NAMED))
        self.refused('weight "NA"', "rank", self.write("g", lines([("x", "y", "NA"), *NAMED])))

    def test_the_summary_shows_the_first_arc_and_what_is_passed_over(self):
        summary = self.swarmrank("rank", self.write("g", "year,to,from,weight,note\n1990,b,a,2,x\n")).stderr
        self.assertIn('"a" -> "b", of weight 2; from column 3 "from" to column 2 "to", weighted by column 4', summary)
        self.assertIn('columns 1 "year", 5 "note" are not used', summary)

    def test_vectors_and_nodes_under_headers(self):
        graph, expected = self.write("g", lines(PAIRS)), pagerank(PAIRS, teleport={"a": 1, "c": 3})
        for text in (
            ",node,value\n0,a,1\n1,c,3\n",
            "score,name\n1,a\n3,c\n",
            ",0\na,1\nc,3\n",
            '"id" "weight"\n"1" "a" 1\n"2" "c" 3\n',
            "rank\tnode\tscore\n1\tc\t3\n2\ta\t1\n",
        ):
            with self.subTest(text):
                self.assert_close(self.scores(graph, "--teleport", self.write("v", text)), expected)
        for text in (
            ",name\n0,z\n",
            ",label,id\n0,Zed,z\n",
            '"id" "label"\n"1" "z" "Zed"\n',
            "who:ID,:LABEL\nz,Person\n",
        ):
            with self.subTest(text):
                self.assert_close(self.scores(graph, "--nodes", self.write("n", text)), pagerank(PAIRS, "z"))


class Matrices(Checks):
    def test_texts(self):
        named, bare = pagerank(NAMED), pagerank(FROM_ZERO)
        gaps = [[cell or "" for cell in row] for row in named_rows("abcde")]
        cases = [
            (lines(CELLS), [], bare),
            ("0,1,2,3,4\n" + lines(CELLS, ","), [], bare),
            ("a,b,c,d,e\n" + lines(CELLS, ","), [], named),
            (lines(named_rows("abcde"), "\t"), [], named),
            ("Who cites whom\n\nwho;a;b;c;d;e\n" + lines(gaps, ";").replace(".", ","), [], named),
            ("A title,,,,,\n,,,,,\n,a,b,c,d,e\n" + lines(named_rows("abcde")[::-1], ","), [], named),
            ("A title of some words\na b c d e\n" + lines(named_rows("abcde")), [], named),
            ('"","V1","V2","V3","V4","V5"\n' + lines(numbered(CELLS, 1, quoted), ","), [], pagerank(WEIGHTED)),
            ("id,1,2,3,4,5\n" + lines(numbered(CELLS, 1), ","), [], pagerank(WEIGHTED)),
            (",a,b\na,False,True\nb,True,True\n", [], pagerank(["ab", "ba", "bb"])),
            (
                ",x,y,z\na,1,0,2\nb,0,1,0\n",
                ["--input-format", "matrix", "--bipartite"],
                pagerank(sides([("a", "x", 1), ("a", "z", 2), ("b", "y", 1)])),
            ),
        ]
        self.check_all(cases)

    def test_more_than_4096_columns(self):
        size = 4200
        self.write("g", "".join("0," * (i // 2) + "1" + ",0" * (size - 1 - i // 2) + "\n" for i in range(size)))
        self.assert_close(self.scores("g"), pagerank([(i, i // 2) for i in range(size)]))

    def array(self, kind, code, values, shape=None, order="False"):
        header = f"{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape or (len(values),)}, }}\n".encode()
        return (
            b"\x93NUMPY\1\0"
            + struct.pack("<H", len(header))
            + header
            + struct.pack(kind[0].replace("|", "<") + code * len(values), *values)
        )

    def test_numpy_and_scipy(self):
        down = [row[j] for j in range(5) for row in CELLS]
        self.assert_close(
            self.scores(self.write("g", self.array(">f4", "f", down, (5, 5), "True"))), pagerank(FROM_ZERO)
        )
        self.refused("cut short", "rank", self.write("g", self.array("<f8", "d", down, (5, 5))[:-1]))
        rows, columns, weights = zip(*FROM_ZERO, strict=True)
        for size, status in ((5, 0), (4, 2)):
            with zipfile.ZipFile(self.folder / "g.npz", "w") as archive:
                archive.writestr("row.npy", self.array("<i4", "i", rows))
                archive.writestr("col.npy", self.array("<i8", "q", columns))
                archive.writestr("format.npy", self.array("|S3", "3s", [b"coo"], "()"))
                archive.writestr("shape.npy", self.array("<i8", "q", [size, size]))
                archive.writestr("data.npy", self.array("<f8", "d", weights))
            if status:
                self.refused("outside its shape", "rank", "g.npz")
            else:
                self.assert_close(self.scores("g.npz"), pagerank(FROM_ZERO))


class Documents(Checks):
    def workbook(self, **sheets):
        def cell(i, j, value):
            content = (
                f't="inlineStr"><is><t>{value}</t><rPh><t>x</t></rPh></is>'
                if isinstance(value, str)
                else f"><v>{value}</v>"
            )
            return f'<c r="{"BCDEFGH"[j]}{i}" {content}</c>' * bool(value)

        with zipfile.ZipFile(self.folder / "g.xlsx", "w") as book:
            listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
            targets = "".join(f'<Relationship Id="{name}" Type="x/worksheet" Target="{name}.xml"/>' for name in sheets)
            book.writestr("xl/workbook.xml", f'<workbook xmlns:r="r">{listed}</workbook>')
            book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{targets}</Relationships>")
            for name, rows in sheets.items():
                text = "".join(
                    f'<row r="{i}">{"".join(cell(i, j, value) for j, value in enumerate(row))}</row>'
                    for i, row in enumerate(rows, 3)
                )
                book.writestr(f"xl/{name}.xml", f"<sheetData>{text}</sheetData>")
        return "g.xlsx"

    def test_workbooks(self):
        table = [("My links",), ("From", "To", "Weight"), *NAMED]
        self.assert_close(self.scores(self.workbook(one=[], two=table, three=[])), pagerank(NAMED))
        self.assert_close(self.scores(self.workbook(one=[("", *"abcde"), *named_rows("abcde")])), pagerank(NAMED))
        self.assert_close(self.scores(self.workbook(Nodes=[("Id",), ("z",)], Edges=table)), pagerank(NAMED, "z"))
        self.refused("--sheet", "rank", self.workbook(one=table, two=PAIRS))
        self.assert_close(self.scores("g.xlsx", "--sheet", "two"), pagerank(PAIRS))
        self.refused(r"\[one\]:4: .*negative", "rank", self.workbook(one=[("a", "b", 1), ("b", "c", -1)]))

    def test_dialects(self):
        links = [{"source": a, "target": b, "weight": w} for a, b, w in NAMED]
        places = [{"source": a, "target": b, "weight": w} for a, b, w in FROM_ZERO]
        nodes, named = [{"id": name} for name in "abcde"], pagerank(NAMED)
        documents = [
            links,
            {"nodes": nodes, "links": places},
            {"elements": [{"data": item} for item in nodes + links]},
            {"graph": {"nodes": {name: {} for name in "abcde"}, "edges": links}},
            {
                "nodes": [{"name": name} for name in "abcde"],
                "links": [{**link, "source": {"name": link["source"]}} for link in links],
            },
        ]
        cases = [(json.dumps(document), [], named) for document in documents] + [
            (json.dumps({"directed": False, "nodes": [], "edges": links}), [], pagerank(both_ways(NAMED))),
            (
                'graph { a -- b -- "c" + "d"; {x y} -- a, b }',
                [],
                pagerank(both_ways(["ab", ("b", "cd"), "xa", "xb", "ya", "yb"])),
            ),
            (
                "dl n=3 format=lowerhalf diagonal absent\ndata:\n1\n0 2\n",
                [],
                pagerank(both_ways([(2, 1, 1), (3, 2, 2)])),
            ),
            ("dl n=2\nlabels embedded\ndata:\n  b a\na 1 1\nb 0 1\n", [], pagerank(["ab", "aa", "ba"])),
            ("DL n=4, format=nodelist1\ndata:\n1 2 3\n", [], pagerank(["12", "13"], "4")),
            ("dl nr=1 nc=2\ndata:\n1 3\n", [], pagerank(sides([(1, 1, 1), (1, 2, 3)]))),
        ]
        self.check_all(cases)

    def test_what_comes_with_pasted_text(self):
        for text in ("digraph {\n a\u00a0-> b }", "nodedef>name\na\nedgedef>node1,node2,weight\u00a0DOUBLE\na,b,2\n"):
            self.refused("no-break space", "rank", self.write("g", text))
        self.refused("Markdown", "rank", SAMPLES / "graph.tsv", "--nodes", self.write("n", "```\nid,label\n1,a\n```\n"))

    def test_json_on_one_long_line(self):
        arcs = [(f"a,{i}", f"a,{i // 3}") for i in range(30000)]
        self.assert_close(
            self.scores(self.write("g", json.dumps([{"source": a, "target": b} for a, b in arcs]))), pagerank(arcs)
        )


main()
