"""The Spark driver, on two local cores."""

from support import BUILD, CORPUS, PLAIN, ROOT, SAMPLES, WEIGHTED, Case, lines, main, pagerank

TOOLS = ROOT / ".venv/bin"
SETTINGS = [
    "spark.ui.enabled=false",
    "spark.driver.bindAddress=127.0.0.1",
    "spark.driver.host=127.0.0.1",
    "spark.log.level=ERROR",
]


class Spark(Case):
    def submit(self, *words, **more):
        python = str(TOOLS / "python")
        env = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": python, "PYSPARK_DRIVER_PYTHON": python}
        settings = [word for setting in SETTINGS for word in ("--conf", setting)]
        return self.execute(
            TOOLS / "spark-submit",
            "--master",
            "local[2]",
            *settings,
            BUILD / "swarmrank_spark.py",
            *words,
            env=env,
            **more,
        )

    def test_all_scores_under_each_kind_of_dangling_rule(self):
        edges = [(a, "a,b" if b == 5 else b) for a, b in PLAIN]
        vector = {"1": 0.5, "3": 1.5, "4": 0.25}
        cases = [
            (self.write("edges", lines(edges, "\t")), [], pagerank(edges, damping=0.3)),
            (
                SAMPLES / "graph.rankmaniac",
                ["--dangling", SAMPLES / "vector.tsv"],
                pagerank(PLAIN, damping=0.3, dangling=vector),
            ),
        ]
        for number, (graph, options, expected) in enumerate(cases):
            self.submit(graph, *options, "--damping", "0.3", "--tol", "1e-5", "-o", f"out{number}")
            parts = list(self.folder.glob(f"out{number}/part-*"))
            self.assertGreater(len(parts), 1)
            self.assert_close(
                {
                    line.split("\t")[0]: float(line.split("\t")[1])
                    for part in parts
                    for line in part.read_text().splitlines()
                },
                expected,
                1e-5,
            )

    def test_weights_count_and_a_checkpoint_folder_is_used(self):
        done = self.submit(SAMPLES / "graph.tsv", "--damping", "0.3", "--tol", "1e-4", "--checkpoint-folder", "kept")
        found = [line.removeprefix("FinalRank:").split() for line in done.stdout.splitlines() if "FinalRank" in line]
        self.assert_close({name: float(rank) / 5 for rank, name in found}, pagerank(WEIGHTED, damping=0.3), 1e-4)
        self.assertTrue(list(self.folder.glob("kept/*/rdd-*")))

    def test_refusals(self):
        for text, cause in ((b"a b 1\nb c -2\n", "--unweighted"), (b"\xe4 \xf6\n", "not UTF-8")):
            done = self.submit(self.write("g", text), status=2)
            self.assertIn(cause, done.stdout + done.stderr)

    def test_the_contests_answers(self):
        if not CORPUS:
            self.skipTest("SWARMRANK_CORPUS is not set")
        for name in ("GNPn100p05", "EmailEnron"):
            found = [
                line
                for line in self.submit(CORPUS / "rankmaniac" / name).stdout.splitlines()
                if line.startswith("FinalRank:")
            ]
            answer = (CORPUS / f"rankmaniac/{name}.top20").read_text().splitlines()
            self.assertEqual([line.split()[1] for line in found], [line.split()[1] for line in answer])


main(None if (TOOLS / "spark-submit").exists() else "pyspark is not installed; `make test-all` installs it")
