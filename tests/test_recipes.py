"""Runs each recipe of the docs, and checks it against a graph that is read here."""

import csv
import re
import shlex

from support import DATASETS, ROOT, Case, both_ways, main, pagerank, scores_of


def rows(name):
    with open(DATASETS / name, encoding="utf-8") as table:
        return list(csv.reader(table, delimiter="," if name.endswith("csv") else "\t"))


class Recipes(Case):
    def test_each(self):
        expected = [
            pagerank([(loser, winner, float(margin)) for winner, loser, margin in rows("matches.csv")[1:]]),
            pagerank([(callee, caller) for caller, callee in rows("calls.tsv")[1:]]),
            pagerank(both_ways(rows("books.tsv")), teleport={"Dracula": 1}),
            pagerank([row[:2] for row in rows("covers.csv")[1:]]),
        ]
        (self.folder / "datasets").symlink_to(DATASETS)
        recipes = re.findall(
            r"(?m)^    \$ swarmrank (.*) --top.*\n(?:    .*\n)*\n\*\*(.*?)\*\*",
            (ROOT / "docs/recipes.md").read_text("utf-8"),
        )
        for (command, first), scores in zip(recipes, expected, strict=True):
            result = self.json(*shlex.split(command), "--all")
            self.assert_close(scores_of(result), scores)
            self.assertEqual(result["ranks"][0]["node"], first)


main()
