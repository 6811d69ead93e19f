"""Inputs and surroundings at the edges, where a wrong result could pass for a right one."""

import bz2
import csv
import gzip
import lzma
import os
import random
import shutil
import struct
import subprocess
import zipfile

from support import COMMAND, PLAIN, SAMPLES, WEIGHTED, Case, both_ways, lines, main, pagerank, scores_of

CYCLE = ["ab", "bc", "ca"]


class Numbers(Case):
    def test_a_number_that_has_lost_its_digits_is_refused_with_its_line(self):
        graph = self.write("g", lines(CYCLE))
        for tiny in ("1e-400", "7e-324", "9e-309"):
            for names in ("12", "ab"):
                text = f"{names[0]} {names[1]} 2\n" * 2000 + f"{names[1]} {names[0]} {tiny}\n"
                self.refused(":2001: .*too small", "rank", self.write("w", text))
            self.refused(":2: .*too small", "rank", graph, "--teleport", self.write("v", f"a 0\nb {tiny}\nc {tiny}\n"))
            self.refused(":1: .*too small", "rank", graph, "--batch", self.write("b", f"q a {tiny}\n"))
        harmless = self.scores(graph, "--teleport", self.write("v", "a 1\nb 1e-320\n"))
        self.assert_close(harmless, pagerank(CYCLE, teleport={"a": 1}))

    def test_streamed_weights_may_be_of_any_size(self):
        for weight in ("1e308", "1e-308"):
            self.swarmrank("convert", self.write("g", f"a b {weight}\nb c 1\nc a 1\n"), "g.swr")
            done = self.swarmrank("rank", "g.swr", "--memory-limit", 650, "--method", "power")
            self.assertIn("streams", done.stderr)
            self.assert_close(self.scores("g.swr", "--memory-limit", 650), pagerank(CYCLE))

    def test_no_damping_in_single_precision(self):
        found = self.scores(SAMPLES / "graph.tsv", "--damping", 0, "--precision", "single", "--iterations", 5)
        self.assert_close(found, pagerank(WEIGHTED, damping=0))


class Packing(Case):
    def zstd(self, data, *options):
        return subprocess.run(["zstd", "-c", *options], input=data, capture_output=True, check=True).stdout

    def test_every_byte_must_belong_to_a_whole_stream(self):
        halves = [lines(PLAIN[:3]).encode(), lines(PLAIN[3:]).encode()]
        for pack in (gzip.compress, bz2.compress, lzma.compress, self.zstd):
            first, second = map(pack, halves)
            self.assert_close(self.scores(self.write("g", first + second + bytes(8))), pagerank(PLAIN))
            for tail in (second[:1], second[:7], second[:-1], b"X" + second[1:], second + b"junk"):
                self.refused("damaged|truncated", "rank", self.write("g", first + tail))

    def test_a_long_zstd_window(self):
        self.assert_close(self.scores(self.write("g", self.zstd(lines(PLAIN).encode(), "--long=31"))), pagerank(PLAIN))

    def test_zips(self):
        with zipfile.ZipFile(self.folder / "g.zip", "w") as archive:
            archive.writestr("données/arêtes.txt", lines(PLAIN))
            archive.writestr("données/README.txt", "read me\n")
        self.assert_close(self.scores("g.zip", env={"LC_ALL": "C"}), pagerank(PLAIN))
        data = bytearray((self.folder / "g.zip").read_bytes())
        for at in (8, data.index(b"PK\1\2") + 10):
            struct.pack_into("<H", data, at, 9)
        self.refused("Deflate64, which is not read", "rank", self.write("g.zip", bytes(data)))
        self.refused("/nowhere", "rank", "-", stdin=bytes(data), env={"TMPDIR": "/nowhere"}, status=1)


class Readings(Case):
    def test_the_exact_key_wins(self):
        nodes = 'node [ id 0 Id 1 label "zero" Label "x" ] node [ ID 1 ] node [ id 2 ]'
        edges = (
            'edge [ source 0 target 1 Source "survey" weight 3 Weight 1 ] edge [ Weight 7 source 0 target 2 weight 1 ]'
        )
        keys = '<key id="a" for="edge" attr.name="Weight"/><key id="b" for="edge" attr.name="weight"/>'
        xml = "".join(
            f'<edge Source="9" source="0" target="{to}"><data key="a">5</data><data key="b">{weight}</data></edge>'
            for to, weight in ((1, 3), (2, 1))
        )
        for text in (
            f"graph [ directed 1 Directed 0 {nodes} {edges} ]",
            f'<graphml>{keys}<graph edgedefault="directed">{xml}</graph></graphml>',
        ):
            self.assert_close(self.scores(self.write("g", text)), pagerank([(0, 1, 3), (0, 2, 1)]))

    def test_padded_rows_are_split(self):
        for mark in "\t,;":
            self.assert_close(
                self.scores(self.write("g", f"Call graph{mark}\n{mark}\n" + lines(CYCLE, mark))), pagerank(CYCLE)
            )
        self.assert_close(self.scores(self.write("g", "a b\t\nb c\t\nc a\t\n")), pagerank(CYCLE))
        self.assert_close(self.scores("g", "--nodes", self.write("n", "id,label\na,\nb,\nd,\n")), pagerank(CYCLE, "d"))

    def test_a_guessed_encoding_is_noted(self):
        self.assertIn("--encoding", self.swarmrank("rank", self.write("g", "да,нет\n".encode("cp1251"))).stderr)

    def test_lines_of_one_width(self):
        self.assert_close(
            self.scores(self.write("g.adj", "1 2 3\n2 3 1\n3 2 2\n")), pagerank(["12", "13", "23", "21", "32", "32"])
        )
        self.assert_close(self.scores(self.write("g.adj", lines(WEIGHTED))), pagerank(WEIGHTED))
        for size in (4, 50000):
            ring = [(i + 1, (i + 1) % size + 1) for i in range(size)]
            self.write("ring", f"{size} {size}\n" + lines(((i - 1) % size + 1, b) for i, (_, b) in enumerate(ring)))
            self.refused("--input-format metis", "rank", "ring")
            self.assert_close(self.scores("ring", "--input-format", "metis"), pagerank(both_ways(ring)))


class Files(Case):
    def test_a_checkpoint_knows_its_arcs_and_weights(self):
        self.swarmrank("rank", self.write("g", "a b 1\na c 2\nb a 1\nc a 1\n"), "--iterations", 4, "--checkpoint", "k")
        self.swarmrank("convert", "g", "g.swr")
        self.assertIn("resuming", self.swarmrank("rank", "g.swr", "--iterations", 6, "--checkpoint", "k").stderr)
        for other in ("a b 2\na c 1\nb a 1\nc a 1\n", "a b 1\na c 2\nb c 1\nc a 1\n"):
            self.refused("another graph", "rank", self.write("h", other), "--iterations", 6, "--checkpoint", "k")

    def test_files_of_version_1_still_open(self):
        self.assert_close(self.scores(SAMPLES / "graph-version-1.swr"), pagerank(WEIGHTED))
        shutil.copy(SAMPLES / "checkpoint-version-1", self.folder / "k")
        result = self.json("rank", SAMPLES / "graph.tsv", "--iterations", 150, "--checkpoint", "k")
        self.assertEqual(result["sweeps"], 147)
        self.assert_close(scores_of(result), pagerank(WEIGHTED))

    def test_a_checkpoint_of_version_2_still_resumes(self):
        shutil.copy(SAMPLES / "checkpoint-version-2", self.folder / "k")
        result = self.json("rank", SAMPLES / "graph.tsv", "--iterations", 150, "--checkpoint", "k")
        self.assertEqual(result["sweeps"], 147)
        self.assert_close(scores_of(result), pagerank(WEIGHTED))

    def test_closed_and_abandoned_streams_cost_no_file(self):
        self.swarmrank("generate", "uniform", "g.swr", "--size", 20000, "--degree", 3)
        self.swarmrank("rank", "g.swr", "-o", "expected.tsv")
        for ending in ("2>&-", ">&-", "<&- >&- 2>&-", "--all | head -1", "--all 2>&1 | true"):
            self.execute("bash", "-o", "pipefail", "-c", f"rm -f z.tsv; {COMMAND} rank g.swr -o z.tsv {ending}")
            self.assertEqual((self.folder / "z.tsv").read_bytes(), (self.folder / "expected.tsv").read_bytes())
        self.execute("bash", "-c", f"{COMMAND} rank g.swr >&-", status=1)

    def test_a_graph_that_is_truncated_while_mapped(self):
        self.swarmrank("generate", "uniform", "g.swr", "--size", 20000)
        os.mkfifo(self.folder / "v")
        words = [COMMAND, "rank", "g.swr", "--teleport", "v", "--quiet"]
        with subprocess.Popen(words, cwd=self.folder, stderr=subprocess.PIPE, text=True) as run:
            with open(self.folder / "v", "w") as vector:
                os.truncate(self.folder / "g.swr", 0)
                vector.write("1 1\n")
            self.assertIn("truncated", run.communicate()[1])
        self.assertEqual(run.returncode, 1)

    def test_each_makes_its_folder(self):
        self.swarmrank("rank", "--each", SAMPLES / "graph.tsv", "-o", "ranks/today/{}.tsv")
        self.assertTrue((self.folder / "ranks/today/graph.tsv").exists())

    def test_a_formula_is_guarded_between_tabs(self):
        names = ["=cmd|calc", '+f("x")', "@SUM(1)", "-1", "@handle", "'=old", "'=old\"one"]
        arcs = list(zip(names, names[1:] + names[:1], strict=True))
        self.write("g", lines(arcs, "\t"))
        self.swarmrank("convert", "g", "copy.tsv", "--nodes", self.write("n", "=alone()\n"))
        self.assert_close(self.scores("copy.tsv"), pagerank(arcs, ["=alone()"]))
        self.swarmrank("rank", "g", "-o", "r.tsv")
        self.assert_close(self.scores("g", "--teleport", "r.tsv"), pagerank(arcs))
        for name in ("r.tsv", "copy.tsv"):
            cells = {
                cell
                for row in csv.reader((self.folder / name).read_text().splitlines(), delimiter="\t")
                for cell in row
            }
            self.assertEqual({cell for cell in cells if cell[0] in "=+-@"}, {"-1", "@handle"})

    def test_changes_apply_in_order(self):
        chance = random.Random(2)
        arcs = [(str(chance.randrange(9)), str(chance.randrange(9))) for _ in range(60)]
        self.swarmrank("rank", self.write("g", lines(arcs)), "-o", "old.tsv")
        nodes, changes = {end for arc in arcs for end in arc}, []
        for _ in range(300):
            kind, arc = chance.randrange(20), (str(chance.randrange(11)), str(chance.randrange(11)))
            if kind == 0 and arc[0] in nodes:
                changes.append(("-", arc[0]))
                nodes, arcs = nodes - {arc[0]}, [other for other in arcs if arc[0] not in other]
            elif kind < 9 and arc in arcs:
                changes.append(("-", *arc))
                arcs = [other for other in arcs if other != arc]
            else:
                changes.append(("+", *arc))
                nodes, arcs = nodes | set(arc), [*arcs, arc]
        result = self.json("update", "g", "--start", "old.tsv", "--changes", self.write("c", lines(changes)), "--all")
        self.assert_close(scores_of(result), pagerank(arcs, nodes))


main()
