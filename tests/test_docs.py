"""Runs every example of the docs that starts with a prompt, and compares what it prints."""

import contextlib
import math
import os
import pty
import re
import subprocess

from support import BUILD, DATASETS, ROOT, Case, main

EXAMPLE = re.compile(r"(?m)^    \$ (.*)\n((?:    (?!\$ ).*\n)*)")
NUMBER = re.compile(r"[\d.]+e-\d+|\d\.\d{7,}")
OF_THE_MACHINE = re.compile(r'back end:|seconds:|"seconds"|"device"|wins|card:|speed of|copy rate')


def on_a_terminal(command, folder):
    """Standard error is kept off the terminal, so that no progress bar is drawn."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    child = subprocess.Popen(command, shell=True, cwd=folder, env=environment, stdout=theirs, stderr=subprocess.PIPE)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
        while part := terminal.read(4096):
            shown += part
    return (child.communicate()[1] + shown).decode().replace("\r\n", "\n")


def steady(text):
    """The words and the numbers, without the lines that depend on the machine."""
    kept = "\n".join(line for line in text.splitlines() if not OF_THE_MACHINE.search(line))
    words = [line.split() for line in NUMBER.sub("#", kept).splitlines()]
    return words, NUMBER.findall(kept)


def agree(found, documented):
    """Threads and vector widths move the last digits of a score, and so the second of a bound."""
    digits = len(re.sub(r"e.*|\D", "", documented).lstrip("0"))
    return math.isclose(
        float(found), float(documented), rel_tol=0.25 if digits <= 3 else 1e-5, abs_tol=1e-8 * (digits > 3)
    )


class Examples(Case):
    def test_each(self):
        (self.folder / "datasets").symlink_to(DATASETS)
        (self.folder / "build").symlink_to(BUILD)
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        examples = [example for page in pages for example in EXAMPLE.findall(page.read_text("utf-8"))]
        self.assertGreater(len(examples), 20)
        for command, output in examples:
            with self.subTest(command):
                found = on_a_terminal(command, self.folder)
                (words, numbers), (documented_words, documented) = steady(found), steady(output)
                self.assertEqual((bool(found), words), (bool(output), documented_words))
                self.assertTrue(all(map(agree, numbers, documented)), (numbers, documented))

    def test_a_wrong_bound_or_score_would_be_noticed(self):
        self.assertTrue(agree("9.24e-09", "9.31e-09") and agree("0.144941159", "0.144941161"))
        self.assertFalse(
            agree("9.24e-09", "9.24e-10") or agree("9.24e-09", "4.1e-09") or agree("0.144941159", "0.144951159")
        )


if __name__ == "__main__":
    main()
