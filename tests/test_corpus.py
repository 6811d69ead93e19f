"""Public graphs, against results that were computed elsewhere."""

import csv
import json
import random
import re
import subprocess

from support import COMMAND, CORPUS, EMULATED, ON_EMULATOR, Case, main, needs_emulator, scores_of

# The cause that each message must name, and the advice in it that leads to the right graph.
REFUSED = {
    ("matrix-bare-01.txt", "--input-format adjacency"): ("a matrix", "--input-format matrix"),
    ("matrix-bare-3x3.txt", ""): ("a matrix or an edge list", "--input-format matrix"),
    ("ids-pandas-float.csv", ""): ("one node or two", "--numeric-ids"),
    ("ids-r-scientific.txt", ""): ("one node or two", "--numeric-ids"),
    ("timestamps.txt", ""): ("times or weights", "--unweighted"),
    ("colons.txt", ""): ("colons", "--input-format adjacency --delimiter :"),
    ("clickstream.tsv", ""): ("4 columns", ""),
    ("lone-names.ncol", ""): ("willow", ""),
    ("igraph.lgl", ""): ("LGL", ""),
    ("networkx-multiline.txt", ""): ("a node and a count", ""),
    ("counted-lists.txt", ""): ("a node and a count", ""),
    ("networkx-tuples.adjlist", ""): ("tuples", ""),
}


def rows_of(folder):
    with open(folder / "expected.tsv") as table:
        return list(csv.DictReader(table, delimiter="\t"))


class Corpus(Case):
    def check(self, result, row):
        self.assertEqual(result["graph"], {key: int(row[key]) for key in ("nodes", "arcs", "dangling")})
        self.assertIn(result["ranks"][0]["node"], row["first_node"].split("|"))
        self.assertAlmostEqual(result["ranks"][0]["score"], float(row["first_score"]), delta=1.1e-10)
        self.assertAlmostEqual(
            sum(entry["score"] ** 2 for entry in result["ranks"]), float(row["sum_of_squares"]), delta=2e-10
        )

    def test_every_expected_row(self):
        machines = [
            f"--backend openmp --layout {layout} --precision {precision}"
            for layout in ("csr", "sell", "tiles")
            for precision in ("double", "single")
        ]
        machines += ["--backend reference"] + (
            ["--backend cuda", "--backend cusparse --precision single"] if EMULATED.exists() else []
        )
        for number, row in enumerate(rows_of(CORPUS)):
            small = int(row["arcs"]) < 3000
            for machine in [""] + (
                machines if small else [machines[number % len(machines)]] if int(row["arcs"]) < 1e6 else []
            ):
                with self.subTest(row["file"], options=row["options"], machine=machine):
                    result = self.json(
                        "rank",
                        CORPUS / row["file"],
                        *row["options"].split(),
                        *machine.split(),
                        "--all",
                        "--tol",
                        "1e-10",
                        env=ON_EMULATOR if machine else {},
                    )
                    self.check(result, row)

    def test_files_as_people_have_them(self):
        for folder in (CORPUS.parent / "cases", CORPUS / "wild"):
            for row in rows_of(folder):
                words = ["rank", folder / row["file"], *row["options"].split(), "--all", "--tol", "1e-10"]
                with self.subTest(row["file"], options=row["options"]):
                    if row["file"].endswith(".parquet"):
                        self.refused(r"swarmrank\[parquet\]", *words)
                    elif (row["file"], row["options"]) in REFUSED:
                        cause, advice = REFUSED[row["file"], row["options"]]
                        self.assertEqual(row["outcome"], "ranks-or-refusal")
                        self.refused(f"{cause}.*{advice}", *words)
                        if advice:
                            self.check(self.json(*words, *advice.split()), row)
                    else:
                        self.check(self.json(*words), row)

    def test_files_as_people_make_them(self):
        for row in rows_of(folder := CORPUS.parent / "everyday"):
            words = ["rank", folder / row["file"], "--all", "--tol", "1e-10"]
            with self.subTest(row["file"]):
                done = subprocess.run([COMMAND, *words, "--json"], capture_output=True, text=True)
                advice = re.findall(r"--reverse|--(?:from|to|join-twins) \w+", done.stderr)
                if row["outcome"] == "ranks-or-note" and advice:
                    self.check(self.json(*words, *" ".join(advice).split()), row)
                elif row["outcome"] == "ranks-or-refusal" and done.returncode == 2:
                    self.assertRegex(done.stderr.replace(row["file"], ""), row["says"])
                else:
                    self.assertEqual(done.returncode, 0, done.stderr)
                    self.check(json.loads(done.stdout), row)

    def test_refusals(self):
        causes = dict.fromkeys(
            [
                "mtx/nist_ex1.mtx",
                "mtx/west0067.mtx",
                "mtx/matrix_coordinate_real_skew-symmetric.mtx",
                "pajek/links.net",
            ],
            "negative",
        )
        for name, cause in {**causes, "mtx/eye3_complex.mtx": "complex"}.items():
            self.refused(cause, "rank", CORPUS / name)
            self.swarmrank("rank", CORPUS / name, "--unweighted")
        self.refused("square", "rank", CORPUS / "mtx/row_3by4.mtx")

    def test_graphalytics(self):
        for graph, answer, options in (
            ("example-directed.e", "example-directed-PR", "2"),
            ("example-undirected.e", "example-undirected-PR", "2 --undirected"),
            ("dir-input", "dir-output", "14 --input-format adjacency"),
            ("undir-input", "undir-output", "26 --input-format adjacency"),
        ):
            scores = self.scores(CORPUS / "ldbc" / graph, "--unweighted", "--iterations", *options.split())
            for node, value in map(str.split, (CORPUS / "ldbc" / answer).read_text().splitlines()):
                self.assertAlmostEqual(scores[node] / float(value), 1, delta=1e-4)

    def test_gini_of_the_football_league(self):
        results = self.json("sweep", CORPUS / "gml/football.gml", "--duplicates", "once")["results"]
        for result, gini in zip(results, [0.0317, 0.0338, 0.0359, 0.0379, 0.0396], strict=True):
            self.assertAlmostEqual(result["gini"], gini, delta=1e-4)

    def test_a_stall_at_high_damping_does_not_end_the_acceleration(self):
        """Power iteration takes about 20,000 sweeps here."""
        result = self.json("rank", CORPUS / "web/cnr-2000.graph", "--damping", 0.999, "--threads", 2)
        self.assertLess(result["sweeps"], 5000)

    def test_the_swarm_knows_its_error(self):
        for name in ("web/cnr-2000.graph", "snap/wiki-Vote.txt"):
            exact = self.scores(CORPUS / name)
            for options in ([], ["--particles-per-node", "1"], ["--particles", "20000", "--estimator", "decay"]):
                result = self.json("rank", CORPUS / name, "--method", "swarm", "--all", *options)
                ratio = result["error_estimate"] / sum(
                    abs(score - exact[node]) for node, score in scores_of(result).items()
                )
                self.assertTrue(1 / 1.5 < ratio < 1.5, (name, options, ratio))

    def test_aggregation_and_extrapolation_on_california(self):
        graph, model = CORPUS / "web/california.txt", ["--damping", "0.9", "--tol", "1e-9"]
        arcs = sorted({tuple(line.split()[1:]) for line in graph.read_text().splitlines() if line.startswith("e ")})
        self.assertLess(self.json("rank", graph, *model, "--method", "extrapolated")["sweeps"], 100)
        self.swarmrank("rank", graph, *model, "-o", "old.tsv")
        for seed in range(3):
            chance = random.Random(seed)
            changes = [f"- {a} {b}" for a, b in chance.sample(arcs, 20)] + [f"+ new{i}" for i in range(3)]
            changes += [
                f"+ {f'new{i}' if i < 3 else chance.randrange(9664)} {chance.randrange(9664)}" for i in range(10)
            ]
            self.write("changes", "\n".join(changes + [f"- {node}" for node in chance.sample(range(9664), 50)]))
            result = self.json(
                "update",
                graph,
                *model,
                "--start",
                "old.tsv",
                "--changes",
                "changes",
                "--method",
                "aggregation",
                "--set-size",
                "1500",
                "--save-graph",
                "new.swr",
                "--all",
            )
            self.assertLessEqual(result["rounds"], 14)
            self.assert_close(scores_of(result), self.scores("new.swr", *model), 2e-9)

    @needs_emulator
    def test_a_card_needs_few_sweeps(self):
        for name, most in (("cit-hep-ph", 25), ("soc-sign-epinions", 40), ("wordnet", 40), ("rust-doc", 30)):
            result = self.json("rank", CORPUS / f"speed/{name}.tsv.gz", env=ON_EMULATOR)
            self.assertEqual((result["backend"], result["verified"]), ("cuda", True))
            self.assertLessEqual(result["sweeps"], most, name)


main(None if CORPUS else "SWARMRANK_CORPUS is not set")
