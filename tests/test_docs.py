"""Runs every example of the docs that starts with a prompt, and compares what it prints."""

import contextlib
import os
import pty
import re
import subprocess

from support import BUILD, DATASETS, ROOT, Case, main

EXAMPLE = re.compile(r"(?m)^    \$ (.*)\n((?:    (?!\$ ).*\n)*)")
OF_THE_MACHINE = re.compile(r'back end:|seconds:|"seconds"|"device"|wins')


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
    """Without what depends on the processor and its threads."""
    text = re.sub(r"[\d.]+e-\d+|(?<=\.\d{6})\d+", "", text)
    return [line.split() for line in text.splitlines() if not OF_THE_MACHINE.search(line)]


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
                self.assertEqual((bool(found), steady(found)), (bool(output), steady(output)))


if __name__ == "__main__":
    main()
