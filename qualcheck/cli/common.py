"""The options, exit statuses and output that commands share."""

import json
import os
import re
import secrets
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any, NoReturn, TextIO

import typer

from calculi.shared.errors import InputError
from properties.shared.tester import Fault
from reports.terminal import fault_text

SUCCESS, NEGATIVE, BAD_INPUT, HARNESS_FAULT = range(4)

_CALCULUS_HELP = "A name from `qualcheck list`, a rule file, or a Python file."

FileArgument = Annotated[str, typer.Argument(help="A .qc or .alms file, or - for standard input.")]
CalculusArgument = Annotated[str, typer.Argument(help=_CALCULUS_HELP)]
CalculiArgument = Annotated[
    list[str] | None, typer.Argument(help=f"{_CALCULUS_HELP} With none, every calculus.")
]
CalculusOption = Annotated[
    str | None,
    typer.Option(
        "--calculus", help="The rule file or Python file that defines the program's #lang."
    ),
]
RulesOption = Annotated[
    str,
    typer.Option(
        "--rules",
        help="repaired, printed, erratum:NAME, mutant:NAME, drop:RULE.PREMISE, FILE.rules or "
        "FILE.py:Name.",
    ),
]
PropertyOption = Annotated[
    list[str] | None, typer.Option("--property", help="Only this property; may be repeated.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
SeedOption = Annotated[int | None, typer.Option("--seed", help="By default, a fresh one.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", min=1, help="Processes; by default, one for each core.")
]

_UNITS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400}
_PART = r"(\d+\.?\d*|\.\d+)\s*(ms|[smhd])\s*"


def duration(text: str) -> float:
    """Seconds, from the likes of 90, 30s, 10m or 1h30m."""
    spelt = text.strip().lower()
    spelt += "s" if re.fullmatch(r"[\d.]+", spelt) else ""
    seconds = sum(float(number) * _UNITS[unit] for number, unit in re.findall(_PART, spelt))
    if not re.fullmatch(f"(?:{_PART})+", spelt) or seconds <= 0:
        raise InputError(f"--time {text!r} is no length of time; write it as 30s, 10m or 1h30m")
    return seconds


def seed_or_fresh(seed: int | None) -> int:
    return secrets.randbelow(10**9) if seed is None else seed


_results: ContextVar[TextIO] = ContextVar("results")


def results_only(command: Callable[..., None]) -> Callable[..., None]:
    """Keep standard output for `emit`: what users' rules print goes to standard error."""

    @wraps(command)
    def guarded(**options: Any) -> None:
        token = _results.set(sys.stdout)
        try:
            with redirect_stdout(sys.stderr):
                command(**options)
        finally:
            _results.reset(token)

    return guarded


def emit(lines: Iterable[str], end: str = "\n") -> None:
    """Print results. A reader that leaves early, such as `head`, changes no exit status."""
    stream = _results.get(sys.stdout)
    try:
        stream.writelines(line + end for line in lines)
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_json(result: Mapping[str, object]) -> None:
    emit([json.dumps(result, ensure_ascii=False, indent=2)])


def finish(
    as_json: bool,
    result: Mapping[str, object],
    lines: Iterable[str],
    status: int = SUCCESS,
    faults: Sequence[Fault] = (),
) -> NoReturn:
    """Print a command's result in the form asked for, and exit. Any fault decides the status."""
    if as_json:
        print_json({**result, "faults": [vars(each) for each in faults]} if faults else result)
    else:
        emit(lines)
    for fault in faults:
        print(fault_text(fault), file=sys.stderr)
    raise typer.Exit(HARNESS_FAULT if faults else status)
