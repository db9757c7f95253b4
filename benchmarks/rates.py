"""The speed of the commands that a user types, each as a ratio taken in one run.

python -m benchmarks.rates [redex] [release] [depth] [workers]

`redex` needs `racket` with Redex, and `release` a clone with its history.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Annotated, NamedTuple

import typer

from benchmarks import race
from benchmarks.speed import CALCULI
from calculi.shared import nodes
from properties.shared.tally import Tally
from qualcheck.registry import calculus_names
from reports.tables import table

_ROOT = Path(__file__).parent.parent
_STLC = _ROOT / "benchmarks" / "rules" / "redex" / "stlc.rules"
_RELEASE = "e833b87"
_ADDED_SINCE = ("alms",)
_PARTS = ("redex", "release", "depth", "workers")

_DEPTH = 500
_DEEP = {
    "lambda-ms": ("", "(fun (x : 1) => x)", "()"),
    "fca": (
        "type unit = forall a. a -> a; main ",
        "(fun (x : unit) => x)",
        "Fun a => fun (x : a) => x",
    ),
    "ural": ("", "(fun^U (x : L 1) => x)", "()^L"),
    str(_STLC): ("", "(fun (x : int) => x)", "1"),
}
"""What comes first, a function that is applied over and over, and its first argument."""


class Measured(NamedTuple):
    rate: float
    size: float
    steps: float = 0
    rules: float = 0
    lemma_rate: float = 0


def _qualcheck(*arguments: object, root: Path = _ROOT) -> bytes:
    command = [sys.executable, "-m", "qualcheck", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(root)}
    done = subprocess.run(command, capture_output=True, cwd=root, env=environment)
    if done.returncode:
        sys.exit(f"{' '.join(command)} ended with status {done.returncode}\n{done.stderr.decode()}")
    return done.stdout


def _fuzz(calculus: str, seconds: int, workers: int = 1, root: Path = _ROOT) -> Measured:
    with TemporaryDirectory() as out:
        options = ["--workers", workers, "--time", f"{seconds}s", "--out", out, "--json"]
        result = json.loads(_qualcheck("fuzz", calculus, *options, root=root))
    tally, took = Tally.from_json(result["calculi"][0]["tally"]), result["seconds"]
    steps = sum(each * count for each, count in tally.steps.items()) / max(tally.steps.total(), 1)
    rules = len(tally.rules)
    return Measured(tally.programs / took, tally.mean_size, steps, rules, tally.queries / took)


def _median(turns: list[Measured]) -> Measured:
    return Measured(*map(median, zip(*turns, strict=True)))


def _show(headings: tuple[str, ...], rows: list[tuple[object, ...]]) -> None:
    print(*table(headings, rows, "<" + ">" * (len(headings) - 1)), "", sep="\n", flush=True)


def _workers(seconds: int) -> None:
    rows: list[tuple[object, ...]] = []
    for each in CALCULI:
        one, two = (_fuzz(each, seconds, workers).rate for workers in (1, 2))
        rows.append((each, round(one), round(two), f"{two / one:.2f}"))
    _show(("calculus", "one worker", "two workers", "speed-up"), rows)


def _redex(rounds: int, seconds: int) -> dict[str, Measured]:
    """Every model takes a turn in each round, since a machine's speed drifts."""
    turns: dict[str, list[Measured]] = defaultdict(list)
    for _ in range(rounds):
        redex = race.racket("rate", seconds)
        turns["Redex's stlc"].append(Measured(redex["rate"], redex["size"]))
        for each in (str(_STLC), *CALCULI):
            turns[Path(each).name].append(_fuzz(each, seconds))
    medians = {name: _median(each) for name, each in turns.items()}
    unit = medians["Redex's stlc"].rate
    rows: list[tuple[object, ...]] = [
        (name, f"{each.size:.1f}", round(each.rate), f"{each.rate / unit:.1f}")
        for name, each in medians.items()
    ]
    _show(("model", "mean size", "programs/s", "times Redex"), rows)
    return medians


def _release(seconds: int, measured: dict[str, Measured]) -> None:
    rows: list[tuple[object, ...]] = []
    with TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        for name in (each for each in calculus_names() if each not in _ADDED_SINCE):
            then = _fuzz(name, seconds, root=Path(old))
            now = measured.get(name) or _fuzz(name, seconds)
            places = (0, 1, 1, 0, 0)
            both = (f"{a:.{n}f} → {b:.{n}f}" for a, b, n in zip(then, now, places, strict=True))
            rows.append((name, f"{now.rate / then.rate:.1f}", *both))
    columns = ("programs/s", "mean size", "mean steps", "rules", "lemma cases/s")
    _show(("calculus", "times 0.1.0", *columns), rows)


def _depth() -> None:
    rows: list[tuple[object, ...]] = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "deep.qc")
        for name, (opening, function, argument) in _DEEP.items():
            shapes = {
                "arguments": f"{function} (" * _DEPTH + argument + ")" * _DEPTH,
                "binders": function.removesuffix("x)") * _DEPTH + "x" + ") (x)" * (_DEPTH - 1),
            }
            shapes["binders"] += f") ({argument})"
            for shape, nested in shapes.items():
                path.write_text(f"#lang {name}\n{opening}{nested}\n", encoding="utf-8")
                times = []
                for command in ("check", "run", "verify"):
                    start = perf_counter()
                    _qualcheck(command, path)
                    times.append(f"{perf_counter() - start:.2f}")
                rows.append((f"{Path(name).name}, nested {shape}", *times))
    _show((f"depth {_DEPTH}", "check s", "run s", "verify s"), rows)


def main(
    parts: Annotated[list[str] | None, typer.Argument()] = None, rounds: int = 3, seconds: int = 10
) -> None:
    """All but `workers` runs on one core."""
    parts = parts or list(_PARTS)
    if unknown := set(parts).difference(_PARTS):
        raise typer.BadParameter(f"{unknown.pop()} is none of {', '.join(_PARTS)}")
    if "redex" in parts:
        race.need_racket()
    print("Interpreted." if nodes.__spec__.origin == nodes.__file__ else "Compiled.", end="\n\n")
    if "workers" in parts:
        _workers(seconds)
    race.pin()
    measured = _redex(rounds, seconds) if "redex" in parts else {}
    if "release" in parts:
        _release(seconds, measured)
    if "depth" in parts:
        _depth()


if __name__ == "__main__":
    typer.run(main)
