"""The streaming steps, through a shell pipeline and through a shuffle that promises only to group."""

import itertools
import random

from support import COMMAND, CORPUS, PLAIN, Case, main, pagerank

ROUND = "{0} pagerank-map | sort | {0} pagerank-reduce | {0} process-map | sort | {0} process-reduce".format(
    f"{COMMAND} mapreduce"
)
# Node 5 is only a target, and node 6 is isolated.
START = "NodeId:1\t1,0,2,3\nNodeId:2\t1,0,3,5\nNodeId:3\t1,0,1,4\nNodeId:4\t1,0,4\nNodeId:6\t1,0\n"


class MapReduce(Case):
    def finish(self, text, one_round):
        for rounds in range(1, 51):
            text = one_round(text)
            if text.startswith("FinalRank:"):
                return rounds, {line.split("\t")[1]: float(line.split("\t")[0][10:]) for line in text.splitlines()}
        self.fail("it ran past round 50")

    def pipeline(self, text):
        return self.execute("bash", "-o", "pipefail", "-c", ROUND, stdin=text.encode()).stdout

    def test_any_split_gives_the_proven_order_early(self):
        chance = random.Random(1)

        def tasks(step, groups, count):
            chance.shuffle(groups)
            shares = ["".join(itertools.chain(*groups[i::count])) for i in range(count)]
            return "".join(
                self.swarmrank("mapreduce", step, stdin=share.encode()).stdout for share in shares
            ).splitlines(True)

        def grouped(rows):
            rows = sorted(chance.sample(rows, len(rows)), key=lambda row: row.split("\t")[0])
            return [list(group) for _, group in itertools.groupby(rows, lambda row: row.split("\t")[0])]

        def shuffled(text):
            rows = tasks("pagerank-reduce", grouped(tasks("pagerank-map", text.splitlines(True), 3)), 2)
            return "".join(tasks("process-reduce", grouped(tasks("process-map", rows, 2)), 1))

        expected = pagerank(PLAIN, [6], dangling="self")
        rounds, ranks = self.finish(START, shuffled)
        self.assertEqual(list(ranks), sorted(expected, key=expected.get, reverse=True))
        self.assertLess(rounds, 50)

    def test_a_tie_runs_to_round_50(self):
        rounds, ranks = self.finish("NodeId:a\t1,0,b,c\n", self.pipeline)
        self.assertEqual(rounds, 50)
        self.assert_close(ranks, {node: 3 * score for node, score in pagerank(["ab", "ac"], dangling="self").items()})

    def test_a_sort_that_interleaves_keys_does_no_harm(self):
        names = ["1", "10", "1.0", "100", "a", "A", "a-b", "ab"]
        text = "".join(f"NodeId:{name}\t1,0,{','.join(names[: i + 2])}\n" for i, name in enumerate(names))
        ranks = []
        for env in ({"LC_ALL": "C"}, self.in_locale("en_US")):
            done = self.execute("bash", "-o", "pipefail", "-c", f"{ROUND} | {ROUND}", stdin=text.encode(), env=env)
            ranks.append(
                {line.split("\t")[0]: float(line.split("\t")[1].split(",")[0]) for line in done.stdout.splitlines()}
            )
        self.assert_close(*ranks, 1e-13)

    def test_a_malformed_line_is_quoted(self):
        for step in ("pagerank-map", "pagerank-reduce", "process-map", "process-reduce"):
            self.refused(':1: "NodeId:1.*oops', "mapreduce", step, stdin=b"NodeId:1\toops,0\n")

    def test_the_contests_answers(self):
        if not CORPUS:
            self.skipTest("SWARMRANK_CORPUS is not set")
        for name in ("GNPn100p05", "EmailEnron"):
            _, ranks = self.finish((CORPUS / "rankmaniac" / name).read_text(), self.pipeline)
            answer = [line[10:].split() for line in (CORPUS / f"rankmaniac/{name}.top20").read_text().splitlines()]
            self.assertEqual(list(ranks), [node for _, node in answer])


main()
