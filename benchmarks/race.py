"""qualcheck against PLT Redex on the 27 bugs of Redex's benchmark, in one run on one core.

Needs `racket` with Redex (Debian's package has it), and matplotlib for the plot.
"""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean, median
from time import perf_counter
from typing import Annotated, Any

import typer

from benchmarks.redex.definitions import BUGS
from calculi.shared.binding import size
from properties.shared.hunt import Hunt, hunt
from qualcheck.rulesets import make_tester
from reports.tables import table

_DRIVER = Path(__file__).parent / "redex" / "driver.rkt"
_DIRECTORIES = {"stlc": "stlc+lists", "poly-stlc": "poly-stlc", "stlc-sub": "stlc-subst"}


@dataclass(frozen=True)
class Score:
    """One tool on one bug. `seconds` is all the search time, per counterexample found."""

    seconds: float | None
    sizes: list[int]
    trials: int
    generator: str = ""
    slowest: float = 0.0


@dataclass(frozen=True)
class Heat:
    bug: str
    smallest_known: int
    ours: Score
    redex: Score
    redex_startup: float


def racket(*arguments: object) -> Any:
    command = ["racket", str(_DRIVER), *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def _redex_score(generator: str, trials: list[dict[str, Any]]) -> Score:
    sizes = [each["size"] for each in trials if each["size"] is not None]
    seconds = sum(each["seconds"] for each in trials) / len(sizes) if sizes else None
    return Score(seconds, sizes, len(trials), generator if sizes else "")


def heat(model: str, bug: str, known: int, hunts: list[Hunt], cap: float) -> Heat:
    """Set Redex on a bug that qualcheck has had `hunts` at."""
    raced = racket("hunt", _DIRECTORIES[model], f"{model}-{bug}", len(hunts), cap)
    scores = [_redex_score(*each) for each in raced["generators"].items()]
    best = min(scores, key=lambda each: each.seconds or float("inf"))
    return Heat(f"{model} {bug}", known, score(hunts), best, raced["startup"])


def score(hunts: list[Hunt]) -> Score:
    sizes = [size(each.failure.case.subject) for each in hunts if each.failure]
    seconds = sum(each.seconds for each in hunts) / len(sizes) if sizes else None
    slowest = max(each.seconds + each.shrink_seconds for each in hunts)
    return Score(seconds, sizes, len(hunts), slowest=slowest)


def _heats(seeds: int, cap: float) -> list[Heat]:
    heats = []
    for calculus, bug, wanted in BUGS:
        print(f"{calculus.name} {bug.name}", file=sys.stderr)
        hunts = [
            hunt(make_tester(calculus, f"mutant:{bug.name}", [wanted]), seed, cap)
            for seed in range(1, seeds + 1)
        ]
        known = size(calculus.syntax.parse(bug.witness))
        heats.append(heat(calculus.name, bug.name, known, hunts, cap))
    return heats


def pin() -> None:
    """Keep this process, and those it starts, to one core."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def need_racket() -> None:
    if shutil.which("racket") is None:
        sys.exit("racket is not on PATH; on Debian, `apt-get install racket`")


def summary(heats: list[Heat]) -> list[str]:
    def cells(score: Score) -> tuple[str, str]:
        if score.seconds is None:
            return "not found", ""
        return f"{score.seconds * 1000:,.1f}", f"{median(score.sizes):g}"

    rows = [
        (
            h.bug,
            h.smallest_known,
            *cells(h.ours),
            *cells(h.redex),
            h.redex.trials,
            h.redex.generator,
        )
        for h in heats
    ]
    headings = ("bug", "known size", "ms", "size", "Redex ms", "Redex size", "seeds", "generator")
    ours = [h.ours.seconds for h in heats if h.ours.seconds]
    theirs = [h.redex.seconds for h in heats if h.redex.seconds]
    ratios = [h.redex.seconds / h.ours.seconds for h in heats if h.redex.seconds and h.ours.seconds]
    least = [each <= h.smallest_known for h in heats for each in h.ours.sizes]
    slowest = max(h.ours.slowest for h in heats)
    return [
        *table(headings, rows, "<>>>>>>"),
        f"\nqualcheck finds {len(ours)} of {len(heats)}, median {median(ours) * 1000:.1f} ms",
        f"  the slowest hunt, shrinking included, took {slowest:.2f} s",
        f"  {sum(least)} of {len(least)} hunts shrank to the smallest known size or less",
        f"Redex finds {len(theirs)} of {len(heats)}, median {median(theirs) * 1000:.1f} ms",
        f"qualcheck is {geometric_mean(ratios):.0f} times sooner (geometric mean)",
    ]


def _startup() -> float:
    start = perf_counter()
    subprocess.run([sys.executable, "-c", "import benchmarks.redex.definitions"], check=True)
    return perf_counter() - start


def _plot(heats: list[Heat], cap: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    axes = figure.subplots()
    names = [each.bug for each in heats]
    axes.scatter(names, [each.ours.seconds or cap for each in heats], label="qualcheck", zorder=2)
    for found, label, marker in (
        (True, "Redex, best generator", "s"),
        (False, "Redex, not found", "x"),
    ):
        chosen = [each for each in heats if bool(each.redex.seconds) == found]
        times = [each.redex.seconds or cap for each in chosen]
        axes.scatter(
            [each.bug for each in chosen], times, c="C1", marker=marker, label=label, zorder=2
        )
    axes.set(yscale="log", ylabel="seconds to a counterexample")
    axes.tick_params(axis="x", labelrotation=90, labelsize=8)
    axes.grid(color="0.92")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main(
    seeds: Annotated[int, typer.Option(min=1)] = 10,
    cap: Annotated[float, typer.Option(help="Seconds for one trial.")] = 10,
    plot: Path = Path("qualcheck-out/race.png"),
) -> None:
    need_racket()
    pin()
    heats = _heats(seeds, cap)
    print(*summary(heats), sep="\n")
    redex_startup = mean(each.redex_startup for each in heats)
    print(f"Start-up, not counted above: qualcheck {_startup():.2f} s, Redex {redex_startup:.2f} s")
    _plot(heats, cap, plot)


if __name__ == "__main__":
    typer.run(main)
