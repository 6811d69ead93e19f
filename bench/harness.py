"""Runs the built commands for the report."""

import json
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 3


def output_of(*words: object, text: str | None = None, timeout: float | None = None) -> str:
    return subprocess.run(
        [str(word) for word in words], input=text, stdout=subprocess.PIPE, text=True, check=True, timeout=timeout
    ).stdout


def seconds_of(run: Any) -> float:
    return float(run["seconds"]["prepare"] + run["seconds"]["solve"])


def table(header: list[str], rows: list[list[object]]) -> str:
    def cell(value: object) -> str:
        return f"{value:.3g}" if isinstance(value, float) else str(value)

    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


@dataclass
class Harness:
    build: Path
    work: Path

    @property
    def command(self) -> Path:
        return self.build / "swarmrank"

    def run(self, *words: object) -> Any:
        return json.loads(output_of(self.command, *words, "--json", "--quiet"))

    def card(self) -> str | None:
        """Its name, if the machine has a real one."""
        first = json.loads(output_of(self.command, "devices", "--json"))["devices"][0]
        return str(first["name"]) if first["available"] and not first["emulated"] else None

    def best(self, *words: object) -> Any:
        """The quickest of a few runs."""
        runs = [self.run(*words, "--top", 0) for _ in range(REPEATS)]
        return min(runs, key=seconds_of)

    def generate(self, kind: str, scale: int, extension: str) -> Path:
        path = self.work / f"{kind}-{scale}.{extension}"
        if not path.exists():
            output_of(self.command, "generate", kind, path, "--size", f"2^{scale}", "--quiet")
        return path

    def wall_seconds(self, *commands: list[object]) -> list[float]:
        export = self.work / "hyperfine.json"
        lines = [shlex.join(map(str, command)) for command in commands]
        output_of(
            "hyperfine",
            "--shell=none",
            "--style=none",
            "--warmup=1",
            f"--runs={REPEATS}",
            "--export-json",
            export,
            *lines,
        )
        return [result["median"] for result in json.loads(export.read_text())["results"]]

    def peak_bytes(self, *words: object, launcher: tuple[object, ...] = ()) -> int:
        """Of the largest process."""
        log = self.work / "peak.txt"
        log.unlink(missing_ok=True)
        output_of(*launcher, "time", "--append", "--output", log, "--format=%M", *words)
        return 1024 * max(map(int, log.read_text().split()))
