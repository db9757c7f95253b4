"""What the derived generator finds, from rule files alone, on one core and fresh seeds."""

import re
import secrets
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median
from time import perf_counter
from typing import Annotated

import typer

from benchmarks import race
from calculi.shared.binding import size
from calculi.shared.catalogue import catalogue
from properties.shared.hunt import Hunt, hunt
from properties.shared.search import subjects
from qualcheck.files import read_program
from qualcheck.rulesets import make_tester
from reports.tables import table

_RULES = Path(__file__).parent / "rules"
_GALLERY = Path(__file__).parents[1] / "examples" / "gallery"

_Seeds = Annotated[int, typer.Option(min=1, help="Hunts for each fault.")]
_Cap = Annotated[float, typer.Option(help="Seconds for one hunt.")]
_First = Annotated[int | None, typer.Option(help="The first seed. Default: a fresh one.")]

app = typer.Typer(help=__doc__, add_completion=False, callback=race.pin)


def _seeds(first: int | None, count: int) -> range:
    first = secrets.randbelow(10**9) if first is None else first
    print(f"Seeds from {first}")
    return range(first, first + count)


def _faults(folder: Path) -> list[Path]:
    """A fault is a rule file with a known counterexample beside it."""
    return sorted(each.with_suffix(".rules") for each in folder.glob("*.qc"))


def _known_size(fault: Path) -> int:
    return size(read_program(fault.with_suffix(".qc")).subject)


def _hunts(fault: Path, seeds: range, cap: float, properties: Sequence[str] = ()) -> list[Hunt]:
    print(fault.stem, file=sys.stderr)
    return [hunt(make_tester(str(fault), properties=properties), seed, cap) for seed in seeds]


def _report(faults: list[Path], seeds: range, cap: float) -> None:
    rows, every = [], []
    for fault in faults:
        hunts = _hunts(fault, seeds, cap)
        every.append(hunts)
        score = race.score(hunts)
        found = f"{len(score.sizes)} of {len(hunts)}"
        worst = max(each.seconds for each in hunts)
        times = f"{score.seconds:.2f}" if score.seconds else "", f"{worst:.2f}"
        shrinking = f"{max(each.shrink_seconds for each in hunts):.1f}"
        shrunk = f"{median(score.sizes):g}" if score.sizes else ""
        rows.append((fault.stem, found, *times, shrinking, shrunk, _known_size(fault)))
    headings = ("fault", "found", "s", "worst s", "worst shrink s", "median size", "known size")
    print(*table(headings, rows, "<>>>>>>"), sep="\n")
    always = sum(all(each.failure for each in hunts) for hunts in every)
    times_taken = [each.seconds for hunts in every for each in hunts]
    print(f"\n{always} of {len(faults)} found on every seed within {cap:g} s")
    print(f"A hunt takes a median of {median(times_taken):.2f} s, at worst {max(times_taken):.1f}")


@app.command()
def redex(seeds: _Seeds = 3, cap: _Cap = 10, seed: _First = None) -> None:
    """The 27 bugs of Redex's benchmark, against Redex itself. Needs `racket`."""
    race.need_racket()
    chosen, heats = _seeds(seed, seeds), []
    for fault in _faults(_RULES / "redex"):
        model, bug = fault.stem.rsplit("-", 1)
        # Redex hunts each bug with one property, and so must we
        wanted = "SUBST" if re.fullmatch("stlc-sub-[1-5]", fault.stem) else "SOUND"
        hunts = _hunts(fault, chosen, cap, [wanted])
        heats.append(race.heat(model, bug, _known_size(fault), hunts, cap))
    print(*race.summary(heats), sep="\n")


@app.command()
def etna(seeds: _Seeds = 3, cap: _Cap = 60, seed: _First = None) -> None:
    """The 28 faults of Etna's STLC and F<: workloads."""
    _report(_faults(_RULES / "etna"), _seeds(seed, seeds), cap)


@app.command()
def gallery(
    names: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None,
    seeds: _Seeds = 3,
    cap: _Cap = 10,
    seed: _First = None,
) -> None:
    """The unsound neighbours in the gallery."""
    faults = [e for e in _faults(_GALLERY) if not names or e.stem.split("-")[0] in names]
    if not faults:
        raise typer.BadParameter(f"no such design in {_GALLERY}")
    _report(faults, _seeds(seed, seeds), cap)


@app.command()
def rate(file: Path, seconds: float = 10, seed: _First = None) -> None:
    """Distinct well-typed programs generated, and checked for safety, in a second."""
    tester = make_tester(str(file), properties=["safety"])
    tally, sizes, steps = tester.tally, {}, {}
    start = perf_counter()
    for program in subjects(tester, _seeds(seed, 1).start):
        if perf_counter() - start > seconds:
            break
        if program is None:
            continue
        before = tally.programs, tally.steps.copy()
        if tester.examine(program) or tester.faults:
            sys.exit(f"{file} is not safe")
        if tally.programs > before[0]:
            sizes[program], steps[program] = size(program), sum(tally.steps - before[1])
    unused = [each.name for each in catalogue(type(tester.model)) if each.name not in tally.rules]
    distinct, checked = len(sizes) / seconds, tally.programs / seconds
    nodes, length = mean(sizes.values()), mean(steps.values())
    print(f"{distinct:,.0f} distinct programs a second, of {checked:,.0f} checked")
    print(f"The distinct ones average {nodes:.1f} nodes and {length:.1f} steps")
    print("Rules not used:", ", ".join(unused) or "none")


if __name__ == "__main__":
    app()
