"""How many programs `qualcheck fuzz` checks in a second, beside PLT Redex on its stlc.

Needs `racket` with Redex.
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import typer

from benchmarks import race
from benchmarks.speed import CALCULI
from reports.tables import table

_STLC = Path(__file__).parent / "rules" / "redex" / "stlc.rules"
_REDEX = "Redex's stlc"


def _fuzz(calculus: str, seconds: int) -> tuple[float, float]:
    """Programs a second, and their mean size."""
    with TemporaryDirectory() as out:
        options = ["--workers", "1", "--time", f"{seconds}s", "--out", out, "--json"]
        command = [sys.executable, "-m", "qualcheck", "fuzz", calculus, *options]
        result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    sizes = result["calculi"][0]["tally"]["sizes"]
    nodes = sum(int(size) * count for size, count in sizes.items())
    return result["programs"] / result["seconds"], nodes / result["programs"]


def main(rounds: int = 3, seconds: int = 10) -> None:
    """Medians of rounds in which every model takes a turn, since a machine's speed drifts."""
    race.need_racket()
    race.pin()
    turns: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for _ in range(rounds):
        redex = race.racket("rate", seconds)
        turns[_REDEX].append((redex["rate"], redex["size"]))
        for each in (str(_STLC), *CALCULI):
            turns[Path(each).name].append(_fuzz(each, seconds))
    medians = {name: [*map(median, zip(*each, strict=True))] for name, each in turns.items()}
    rows = [
        (name, f"{nodes:.1f}", round(programs), f"{programs / medians[_REDEX][0]:.1f}")
        for name, (programs, nodes) in medians.items()
    ]
    print(*table(("model", "mean size", "programs/s", "times Redex"), rows, "<>>>"), sep="\n")


if __name__ == "__main__":
    typer.run(main)
