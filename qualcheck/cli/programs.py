"""Commands on one program file: check, run, verify and translate."""

import sys
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from calculi.shared.derivation import Recorder
from calculi.shared.errors import InputError, Place
from calculi.shared.model import STUCK, UNKNOWN, VALUE, Elsewhere, Model
from calculi.shared.nodes import Query
from calculi.shared.reduction import BigStep
from calculi.shared.rules import Rejection
from properties.shared.finding import Finding
from qualcheck.api import VERIFY_FUEL
from qualcheck.cli.common import (
    NEGATIVE,
    SUCCESS,
    CalculusOption,
    FileArgument,
    JsonOption,
    PropertyOption,
    RulesOption,
    finish,
)
from qualcheck.cli.terminal import real_world
from qualcheck.files import Program, read_program
from qualcheck.registry import load_calculus
from qualcheck.rulesets import load_rules, make_tester
from qualcheck.texts import pointing
from reports.terminal import (
    derivation_lines,
    failure_text,
    rejection_text,
    store_text,
    trace_lines,
)

FuelOption = Annotated[int, typer.Option("--fuel", min=0, help="The most steps to take.")]


def _read(file: str, calculus: str | None, rules: str) -> Program:
    return read_program(file, load_calculus(calculus) if calculus else None, rules)


def _open(file: str, calculus: str | None, rules: str) -> tuple[Program, Model]:
    program = _read(file, calculus, rules)
    if isinstance(program.subject, Query):
        raise InputError(f"{program.name} holds a lemma's subject, not a program; use `verify`")
    return program, load_rules(program.calculus, rules)()


def _ill_typed(
    program: Program, rejection: Rejection, as_json: bool, derivation: Iterable[str] = ()
) -> NoReturn:
    syntax, place = program.calculus.syntax, rejection.place or program.subject.place
    explanation = rejection_text(rejection, syntax)
    first, _, rest = explanation.partition("\n")
    result = {
        "verdict": "ill-typed",
        "rule": rejection.rule,
        "premise": rejection.premise,
        "message": rejection.message.text(syntax.show),
        "explanation": explanation,
        "line": place.line if place else 1,
        "column": place.column if place else 1,
        "countermodel": None if rejection.countermodel is None else dict(rejection.countermodel),
    }
    if isinstance(place, Elsewhere):
        result["file"] = place.name
    shown = list(derivation)
    heading = pointing(f"ill-typed: {first}", place, program.name, program.text)
    mentioned = [each for each in rejection.message.values if isinstance(each, Place)]
    others = [
        pointing("and here", each, program.name, program.text)
        for each in mentioned
        if each != place
    ]
    lines = [*shown, heading, *others, *rest.splitlines()]
    finish(as_json, result | ({"derivation": shown} if shown else {}), lines, NEGATIVE)


def check(
    file: FileArgument,
    derivation: Annotated[bool, typer.Option("--derivation", help="Show the derivation.")] = False,
    rules: RulesOption = "repaired",
    calculus: CalculusOption = None,
    as_json: JsonOption = False,
) -> None:
    """Type-check a program."""
    program, model = _open(file, calculus, rules)
    syntax = program.calculus.syntax
    shown = []
    if derivation:
        derived = model.derive(model.check, program.subject)
        shown = list(derivation_lines(derived.derivations, syntax))
    try:
        checked = model.check(program.subject)
    except Rejection as rejection:
        _ill_typed(program, rejection, as_json, shown)
    found = syntax.layout(checked.type, width=10**9)
    result = {"verdict": "well-typed", "type": found, **({"derivation": shown} if shown else {})}
    finish(as_json, result, [*shown, found])


def run(
    file: FileArgument,
    arguments: Annotated[
        list[str] | None, typer.Argument(help="For a program that asks for its arguments.")
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show every step.")] = False,
    fuel: Annotated[
        int | None,
        typer.Option("--fuel", min=0, help="The most steps to take; each calculus has a default."),
    ] = None,
    seed: Annotated[int, typer.Option("--seed", help="Chooses the schedule of threads.")] = 0,
    unchecked: Annotated[bool, typer.Option("--unchecked", help="Skip type checking.")] = False,
    rules: RulesOption = "repaired",
    calculus: CalculusOption = None,
    as_json: JsonOption = False,
) -> None:
    """Type-check a program and run it."""
    program, model = _open(file, calculus, rules)
    syntax = program.calculus.syntax
    try:
        subject = program.subject
        start = model.load(subject) if unchecked else model.start(model.check(subject))
    except Rejection as rejection:
        _ill_typed(program, rejection, as_json)
    fuel = program.calculus.run_fuel if fuel is None else fuel
    if arguments and program.calculus.link is None:
        raise InputError(f"`run` takes one file, and {program.calculus.name} has no use for more")
    model.world = real_world(seed, (program.name, *(arguments or ())), silent=as_json)
    # Recorded as it goes, since a program that reads or writes cannot be run twice.
    recorder = model.recorder = Recorder() if trace and isinstance(model, BigStep) else None
    ran = model.run(start, fuel)
    shown: Iterable[str] = trace_lines(ran, syntax) if trace else ()
    if recorder is not None:
        shown = derivation_lines(recorder.finish(failed=True), syntax)
    text = ""
    if ran.halt is not None:
        text = ran.halt.result
    elif ran.outcome in (VALUE, STUCK):
        text = syntax.show(ran.end.term)
    result: dict[str, object] = {"verdict": ran.outcome, "steps": ran.length, "result": text}
    summary = f"{ran.outcome} after {ran.length:,} step{'' if ran.length == 1 else 's'}"
    lines = [f"{summary}: {text}" if text else summary]
    if ran.stuck_at is not None:
        why = ran.stuck_because
        reason = why.text(syntax.show) if why else f"no rule applies to {syntax.show(ran.stuck_at)}"
        result["reason"] = reason
        lines.append(reason)
    if ran.outcome in (VALUE, STUCK) and ran.end.store.cells:
        result["store"] = store_text(ran.end, syntax)
        lines.append(f"store: {result['store']}")
    if ran.halt is not None and ran.halt.reason:
        result["reason"] = ran.halt.reason
        lines.append(ran.halt.reason)
    if ran.output is not None:
        result["output"] = ran.output
    if ran.output and not as_json:  # standard output is the program's
        print(*lines, sep="\n", file=sys.stderr)
        lines = []
    if trace and as_json:
        result["trace"] = list(shown)
    failed = ran.outcome == STUCK or (ran.halt is not None and ran.halt.failed)
    finish(as_json, result, chain(shown, lines), NEGATIVE if failed else SUCCESS)


def verify(
    file: FileArgument,
    fuel: FuelOption = VERIFY_FUEL,
    properties: PropertyOption = None,
    rules: RulesOption = "repaired",
    calculus: CalculusOption = None,
    out: Annotated[
        Path | None, typer.Option("--out", help="Shrink any failure, and write reports here.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check every property that applies, on one program."""
    program = _read(file, calculus, rules)
    tester = make_tester(program.calculus, rules, properties or ())
    case = program.calculus.case(tester.model, program.subject, fuel)
    failure = tester.verify(case)
    page = None
    if out is not None:
        from qualcheck.publish import publish_verdict

        page = publish_verdict(
            out,
            program.calculus.path or calculus or program.calculus.name,
            program,
            tester,
            failure,
        )
    if failure is not None:
        verdict = "ok" if failure.informational else "counterexample"
        result = {"verdict": verdict, **vars(Finding.of(tester, failure))}
        lines = [failure_text(tester, failure)]
    else:
        try:
            if not isinstance(case.subject, Query):
                tester.model.check(case.subject)
        except Rejection as rejection:
            _ill_typed(program, rejection, as_json)
        held, idle = list(tester.tally.checked), list(tester.tally.discarded)
        result = {"verdict": "ok", "properties": held, "discarded": idle}
        lines = [f"ok: {', '.join(held) or 'no property applies'}"]
        lines += [f"hypothesis not met: {', '.join(idle)}"] if idle else []
        if unknown := list(tester.tally.unknown):
            result |= {"verdict": "ok" if held else UNKNOWN, "unknown": unknown}
            lines = [
                *lines[not held :],
                f"unknown, since a search did not end: {', '.join(unknown)}",
            ]
    if page is not None:
        result["report"] = str(page)
        lines.append(f"report: {page}")
    finish(
        as_json, result, lines, SUCCESS if result["verdict"] == "ok" else NEGATIVE, tester.faults
    )


def translate(
    file: FileArgument,
    rules: RulesOption = "repaired",
    calculus: CalculusOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a program's translation, such as that of control operators into plain λ^URAL."""
    program, model = _open(file, calculus, rules)
    if program.calculus.translate is None:
        raise InputError(f"{program.calculus.name} has no translation")
    try:
        text = program.calculus.translate(model, program.subject)
    except Rejection as rejection:
        _ill_typed(program, rejection, as_json)
    finish(as_json, {"verdict": "translated", "program": text}, [text.rstrip("\n")])
