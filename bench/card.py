"""What can be counted or timed without a card; and with one, its own figures beside cuSPARSE's."""

import json

from graphs import Graph
from harness import Harness, output_of, table


def without_a_card(h: Harness, graphs: list[Graph], scale: int) -> str:
    plugin = h.build / "tests/libswarmrank-cuda-emulated.so"
    if not plugin.exists():
        return "There is no CUDA toolkit."
    emulated = ("env", f"SWARMRANK_CUDA_PLUGIN={plugin}")
    runs = [json.loads(output_of(*emulated, h.command, "rank", *graph.words, "--json", "--quiet")) for graph in graphs]
    host = json.loads(output_of(*emulated, h.build / "bench/host_share", h.generate("kronecker", scale, "swr")))
    return (
        table(["Graph", *(graph.name for graph in graphs)], [["Sweeps of `auto`", *(run["sweeps"] for run in runs)]])
        + f"\n\nBetween loading kronecker-{scale} and the first sweep, one host thread spends"
        f" {1e9 * host['on_card'] / host['arcs']:.2f} ns an arc, which is {host['on_card'] / host['on_host']:.2f} of"
        " what slicing the rows on the host takes."
    )


def on_a_card(h: Harness, graphs: list[Graph]) -> str:
    card = h.card()
    if not card:
        return "This machine has no card."
    rows: list[list[object]] = []
    for graph in graphs:
        runs = [h.best("rank", *graph.words, "--backend", name, "--no-verify") for name in ("cuda", "cusparse")]
        times = [1e3 * run["seconds"][phase] for run in runs for phase in ("prepare", "solve")]
        rows.append([graph.name, *times, times[3] / times[1]])
    header = ["cuda: prepare, ms", "solve", "cusparse: prepare, ms", "solve", "Its solve over ours"]
    return table([f"On {card}", *header], rows)
