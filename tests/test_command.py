"""The commands, as a user runs them."""

import csv
import os
import pty
import random
import re
import signal
import subprocess
import xml.etree.ElementTree as xml

from support import (
    COMMAND,
    DATASETS,
    ON_EMULATOR,
    PLAIN,
    ROOT,
    SAMPLES,
    WEIGHTED,
    Case,
    lines,
    main,
    needs_emulator,
    pagerank,
    scores_of,
)

GRAPH = SAMPLES / "graph.tsv"
DEBIAN = DATASETS / "debian-packages.tsv.gz"


class Rank(Case):
    def test_json_has_the_promised_fields(self):
        result = self.json("rank", GRAPH, "--top", "3", "--scale", "nodes")
        self.assertEqual(result["graph"], {"nodes": 5, "arcs": 7, "dangling": 1})
        self.assertLessEqual({"backend", "layout", "method", "sweeps"}, result.keys())
        self.assertEqual(
            (result["converged"], result["certified_top"], list(result["seconds"])),
            (True, 3, ["load", "prepare", "solve"]),
        )
        self.assertAlmostEqual(result["ranks"][0]["score"], 5 * pagerank(WEIGHTED)["4"])

    def test_ties_keep_their_order_and_are_never_proven(self):
        result = self.json("rank", self.write("g", "z a\ny a\nx a\n"))
        self.assertEqual((list(scores_of(result)), result["certified_top"]), (list("azyx"), 1))

    def test_the_shipped_graph(self):
        self.assertRegex(self.swarmrank("rank", DEBIAN).stdout, r"\Alibc6\t0\.\d+\n(.*\t.*\n){19}\Z")

    def test_a_missed_tolerance_still_writes_the_scores(self):
        result = self.json("rank", GRAPH, "--max-sweeps", "2", "-o", "out.tsv", status=3)
        self.assertFalse(result["converged"])
        self.assert_close(scores_of(result), pagerank(WEIGHTED), result["error_bound"])
        self.assertEqual(len((self.folder / "out.tsv").read_text().splitlines()), 5)

    def test_wrong_usage_loses_nothing(self):
        old = self.write("old.tsv", "kept")
        for options in (
            "--damping 1",
            "--damping nan",
            "--tol 0",
            "--top -1",
            "--source nobody",
            "--layout x",
            "--particles 5",
            "--nonsense",
            "--iterations 3 --method jacobi",
            "--decay 0 --method swarm",
            "--teleport missing",
        ):
            self.refused(
                options.split()[-1 if options.endswith("nobody") else 0].strip("-")[:3],
                "rank",
                GRAPH,
                "-o",
                old,
                *options.split(),
            )
        self.refused("would be lost", "rank", old, "-o", old)
        self.refused("cannot write", "rank", GRAPH, "-o", "no/such.tsv", status=1)
        self.assertEqual((old.read_text(), os.listdir(self.folder)), ("kept", ["old.tsv"]))

    def test_a_long_solve_shows_progress_and_can_be_interrupted(self):
        graph = self.write("cycle", lines((i, (i + 1) % 100000) for i in range(100000)))
        ours, theirs = pty.openpty()
        words = [
            COMMAND,
            "rank",
            graph,
            "--source",
            "0",
            "--damping",
            "0.9999999",
            "--method",
            "power",
            "--max-sweeps",
            "1e8",
            "-o",
            "out.tsv",
        ]
        with subprocess.Popen(
            words, stderr=theirs, cwd=self.folder, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as child:
            os.close(theirs)
            seen = b""
            while b"s left" not in seen:
                seen += os.read(ours, 999)
            child.send_signal(signal.SIGINT)
        os.close(ours)
        self.assertEqual((child.returncode, os.listdir(self.folder)), (-signal.SIGINT, ["cycle"]))

    def test_batch(self):
        first, second = self.json("rank", GRAPH, "--batch", SAMPLES / "batch.txt")["results"]
        self.assertEqual((first["name"], second["name"]), ("first", "second"))
        self.assert_close(
            scores_of(second), pagerank(WEIGHTED, teleport={"3": 2.5, "5": 1}), second["error_bound"] + 1e-13
        )
        self.refused(":2: .*nobody", "rank", GRAPH, "--batch", self.write("b", "a 1\nb nobody\n"))

    def test_one_bad_file_does_not_stop_the_others(self):
        paths = [self.write("a.txt", lines(PLAIN)), self.write("b.txt", "1 2 -1\n"), self.write("c.txt", "x y\n")]
        self.refused("b.txt:1", "rank", "--each", *paths, "-o", "{}.tsv")
        self.assertEqual(sorted(path.name for path in self.folder.glob("*.tsv")), ["a.tsv", "c.tsv"])
        self.assertRegex((self.folder / "c.tsv").read_text(), r"y\t0\.6491228")

    def test_a_checkpoint_resumes(self):
        options = [GRAPH, "--method", "power", "--checkpoint", "saved", "--checkpoint-sweeps", "4"]
        self.swarmrank("rank", *options, "--max-sweeps", "12", status=3)
        resumed = self.json("rank", *options)
        self.assertEqual(resumed["sweeps"], self.json("rank", GRAPH, "--method", "power")["sweeps"] - 12)
        self.assert_close(scores_of(resumed), pagerank(WEIGHTED))
        self.refused("another graph or model", "rank", *options, "--damping", "0.5")
        self.refused("not a checkpoint", "rank", GRAPH, "--checkpoint", self.write("precious", "text"))

    def test_swarm(self):
        result = self.json("rank", GRAPH, "--method", "swarm", "--particles", "1e5")
        self.assertEqual((result["particles"], result["error_bound"]), (100000, None))
        self.assert_close(scores_of(result), pagerank(WEIGHTED), 0.01)
        proven = self.json("rank", GRAPH, "--method", "swarm", "--verify")
        self.assert_close(scores_of(proven), pagerank(WEIGHTED), proven["error_bound"])
        groups = self.write("groups", "5 30 1\n4 10 -1 1\n")
        self.assert_close(
            self.scores(GRAPH, "--particle-file", groups), {"5": 0.75, "4": -0.25, "1": 0, "2": 0, "3": 0}
        )

    def test_a_missing_card(self):
        missing = {"SWARMRANK_CUDA_PLUGIN": "/no/such/module.so"}
        self.refused("module.so", "rank", GRAPH, "--backend", "cuda", status=1, env=missing)
        self.assertRegex(self.swarmrank("rank", GRAPH, env=missing).stderr, "openmp.*no GPU.*module.so")


class Others(Case):
    def test_help_manual_and_docs_name_the_same_options(self):
        manual = self.swarmrank("--manual").stdout.replace("\\&", "").replace("\\-", "-")
        commands = re.findall(r"(?m)^  (\w+)  +[A-Z]", self.swarmrank("--help").stdout)
        helps = [self.swarmrank(command, "--help").stdout for command in commands]
        self.assertEqual([("Examples:" in text) for text in helps], [True] * 13)
        self.assertEqual(re.findall(r"(?m)^ +--.{80,}|^ +--.*\n\n +--", "".join(helps)), [])
        options = set(re.findall(r"(?m)^ +(?:-o, )?(--[a-z-]+)", "".join(helps))) - {"--usage"}
        self.assertEqual(options, set(re.findall(r"\\fB(--[a-z-]+)", manual)))
        documented = set(
            re.findall(r"--[a-z-]+", "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")))
        )
        self.assertEqual(options - documented, set())

    def test_generators_depend_on_the_seed_alone(self):
        for kind, arcs in (("kronecker", 65536), ("uniform", 65536), ("grid", 4 * 64 * 63), ("scale-free", None)):
            one, other, reseeded = (
                self.swarmrank("generate", kind, "-", "--size", "2^12", *more).stdout
                for more in (["--threads", "1"], ["--threads", "3"], ["--random-seed", "2"])
            )
            self.assertEqual((one == other, one == reseeded), (True, kind == "grid"))
            self.assertEqual(one.count("\n"), arcs or len(set(one.splitlines())))

    def test_info(self):
        result = self.json("info", self.write("g", "a b\nb a\nb a\nb c\nd d\n"))
        keys = ["loops", "repeats", "dangling", "weak_components", "strong_components", "largest_out_degree"]
        self.assertEqual([result[key] for key in keys], [1, 1, 1, 2, 3, 3])

    def test_update(self):
        self.swarmrank("rank", GRAPH, "-o", "old.tsv")
        expected = pagerank([arc for arc in WEIGHTED[1:] if 4 not in arc[:2]] + [(5, 6, 2.5)], [7])
        for method in ("auto", "push", "aggregation"):
            result = self.json(
                "update",
                GRAPH,
                "--start",
                "old.tsv",
                "--changes",
                SAMPLES / "changes.txt",
                "--method",
                method,
                "--save-graph",
                "new.swr",
                "--movers",
                "1",
            )
            self.assert_close(scores_of(result), expected)
        self.assertGreater(result["rounds"], 0)
        self.assertEqual(
            result["movers"][0]["node"],
            max(expected, key=lambda node: abs(expected[node] - pagerank(WEIGHTED).get(node, 0))),
        )
        self.assert_close(scores_of(self.json("update", "new.swr", "--start", "old.tsv")), expected)
        self.refused(
            ":2: .*no arc",
            "update",
            GRAPH,
            "--start",
            "old.tsv",
            "--changes",
            self.write("c", "+ 1 9\n- 2 1\n"),
            "--save-graph",
            "not.tsv",
        )
        self.assertFalse((self.folder / "not.tsv").exists())

    def test_sweep_reproduces_hengs_gini_table(self):
        results = self.json("sweep", DATASETS / "heng.tsv")["results"]
        for result, gini in zip(results, [0.4054, 0.4675, 0.5422, 0.6340, 0.7244], strict=True):
            self.assertAlmostEqual(result["gini"], gini, delta=1e-4)

    def test_a_push_and_a_hybrid_follow_every_dangling_rule(self):
        vector = self.write("u", "2 1\n3 3\n")
        rules = {"teleport": None, "self": "self", "uniform": dict.fromkeys("12345", 1), vector: {"2": 1, "3": 3}}
        for rule, dangling in rules.items():
            expected = pagerank(WEIGHTED, teleport={"1": 1}, dangling=dangling)
            for method, more in (("push", []), ("hybrid", ["--particles", 30])):
                words = ["rank", GRAPH, "--source", 1, "--dangling", rule, "--method", method, *more, "--all"]
                result = self.json(*words)
                self.assertEqual((result["method"], "error_estimate" in result), (method, method == "hybrid"))
                self.assertLess(result["error_bound"], 1e-8 if method == "push" else 0.5)
                self.assert_close(scores_of(result), expected, result["error_bound"])
                self.assertEqual(self.json(*words)["ranks"], result["ranks"])
        self.refused("--particles sets", "rank", GRAPH, "--method", "hybrid", "--tol", 1e-3)
        self.refused("starts from its sources", "rank", GRAPH, "--method", "push", "--start", vector)
        self.refused(r"batch:2: .*nobody", "rank", GRAPH, "--batch", self.write("batch", "q 1\nr nobody\n"))

    def test_each_source_lists_what_it_reaches(self):
        for method in ("auto", "push", "hybrid"):
            done = self.swarmrank("rank", GRAPH, "--each-source", "--top", 3, "--method", method, "-o", "t.csv")
            rows = [line.split("\t") for line in done.stdout.splitlines()]
            self.assertEqual(
                (self.folder / "t.csv").read_text().splitlines(), ["source,node,score", *map(",".join, rows)]
            )
            for source in "12345":
                scores = pagerank(WEIGHTED, teleport={source: 1})
                best = sorted((node for node in scores if scores[node] > 1e-12), key=scores.get, reverse=True)[:3]
                own = {node: float(score) for name, node, score in rows if name == source}
                self.assertEqual(list(own), best)
                self.assert_close(own, {node: scores[node] for node in best})

    def test_compare(self):
        result = self.json("compare", GRAPH, "--source", "1", "--particles", "1e5", "--plot", "c.svg")
        for method, limit in (("power", 1e-8), ("swarm", 0.02), ("push", 1e-8), ("hybrid", 1e-3)):
            self.assertLess([row for row in result["results"] if row["method"] == method][-1]["l1_error"], limit)
        proven = {row["method"]: row["seconds"] for row in result["results"] if row["method"] in ("power", "push")}
        winner, loser = ({"power": "power iteration", "push": "push"}[name] for name in sorted(proven, key=proven.get))
        ratio = max(proven.values()) / min(proven.values())
        self.assertIn(
            f"For a proven 1e-8, {winner} wins, and is {ratio:.1f} times as fast as {loser}.", result["verdict"]
        )
        result = self.json("compare", GRAPH, "--particles", "1e5")
        power, swarm = ([row for row in result["results"] if row["method"] == name] for name in ("power", "swarm"))
        wins = [
            f"The swarm wins at an L1 error of about {row['l1_error']:.2g},"
            for row in sorted(swarm, key=lambda row: row["l1_error"])
            if row["l1_error"] < 0.5
            and all(row["seconds"] < rival["seconds"] for rival in power if rival["l1_error"] <= row["l1_error"])
        ]
        best = min(row["l1_error"] for row in swarm)
        self.assertIn(wins[0] if wins else f"it passes the swarm's best L1 error, {best:.2g},", result["verdict"])
        self.assertIn("particle swarm", "".join(xml.parse(self.folder / "c.svg").getroot().itertext()))

    def test_pictures_are_well_formed_whatever_the_names(self):
        graph = self.write("g.csv", 'source,target\n"<a href=""x"">&",b\\N\nb\\N,c\n')
        for kind, words in (
            ("convergence", "sweeps"),
            ("lorenz", "equal scores"),
            ("distribution", "at least"),
            ("graph", '<a href="x">&'),
        ):
            self.swarmrank("rank", graph, "--plot", "p.svg", "--plot-kind", kind)
            self.assertIn(words, "".join(xml.parse(self.folder / "p.svg").getroot().itertext()))
        self.swarmrank("rank", graph, "--plot", "q.svg", "--plot-kind", "graph", env={"PATH": "/nowhere"})
        self.assertEqual([path.name for path in self.folder.glob("q.*")], ["q.dot"])

    @needs_emulator
    def test_bench_checks_results_and_gives_no_emulated_rate(self):
        chance = random.Random(1)
        graph = self.write("g", lines((chance.randrange(99), chance.randrange(99)) for _ in range(600)))
        results = self.json(
            "bench", graph, "--repeats", "1", "--precision", "double", "-o", "b.csv", "--plot", "b.svg", env=ON_EMULATOR
        )["results"]
        with open(self.folder / "b.csv") as table:
            self.assertEqual([len(results), len(list(csv.DictReader(table)))], [16, 16])
        for row in results:
            self.assertTrue(row["note"] if row["l1_error"] is None else row["l1_error"] < 1e-8)
            self.assertEqual(
                [row[key] is None for key in ("gteps", "sweep_ms", "upload_ms")], [row["backend"].startswith("cu")] * 3
            )
        self.swarmrank(
            "bench", graph, "--backend", "cuda", status=1, env={**ON_EMULATOR, "SWARMRANK_EMULATED_CORRUPT": "1"}
        )

    @needs_emulator
    def test_a_file_appears_only_once_its_scores_are_verified(self):
        wrong = {**ON_EMULATOR, "SWARMRANK_EMULATED_CORRUPT": "1"}
        file = self.write("r.tsv", "old")
        self.refused("verification failed", "rank", GRAPH, "--backend", "cuda", "-o", file, status=1, env=wrong)
        self.assertEqual(file.read_text(), "old")
        for env, more in ((ON_EMULATOR, []), (wrong, []), (wrong, ["--verify"])):
            result = self.json("rank", GRAPH, "-o", file, *more, env=env)
            self.assertEqual(result["backend"], "openmp" if env is wrong else "cuda")
            rows = [line.split() for line in file.read_text().splitlines()]
            self.assertEqual(len(rows), 5)
            self.assert_close({node: float(score) for node, score in rows}, pagerank(WEIGHTED))

    @needs_emulator
    def test_only_the_card_that_is_used_gets_a_context(self):
        log = self.write("contexts", "")
        env = {**ON_EMULATOR, "SWARMRANK_EMULATED_CARDS": "3", "SWARMRANK_EMULATED_CONTEXTS": str(log)}
        self.assertEqual(sum(row["backend"] == "cuda" for row in self.json("devices", env=env)["devices"]), 3)
        self.assertEqual(log.read_text(), "")
        self.swarmrank("rank", GRAPH, "--backend", "cuda", "--device", 2, env=env)
        self.assertEqual(log.read_text(), "2\n")

    @needs_emulator
    def test_selftest_passes_and_can_fail(self):
        self.assertEqual(
            [(row["passed"] > 30, row["failed"]) for row in self.json("selftest", env=ON_EMULATOR)["results"]],
            [(True, 0)] * 3,
        )
        self.assertTrue(
            self.json(
                "selftest", "--backend", "cusparse", status=1, env={**ON_EMULATOR, "SWARMRANK_EMULATED_CORRUPT": "1"}
            )["failures"]
        )

    @needs_emulator
    def test_tuning_is_stored_and_damage_to_it_is_harmless(self):
        env = {**ON_EMULATOR, "XDG_CACHE_HOME": str(self.folder / "cache")}
        self.swarmrank(
            "bench",
            DATASETS / "monti.tsv",
            "--tune",
            "--backend",
            "openmp",
            "--layout",
            "csr",
            "--repeats",
            "1",
            env=env,
        )
        (entry,) = self.folder.glob("cache/swarmrank/*")
        self.assertRegex(entry.read_text(), r"^\d+ \d+ \d+ \d+ .*emulated")
        for content in (entry.read_text(), "7 " + entry.read_text(), "\0\1"):
            entry.write_text(content)
            self.assert_close(self.scores(GRAPH, "--backend", "cuda", env=env), pagerank(WEIGHTED))


main()
