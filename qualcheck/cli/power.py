"""Commands that show what a passing run is worth: mutants, premises and enumerate."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from textwrap import fill, indent
from time import perf_counter
from typing import Annotated

import typer

from calculi.shared.errors import InputError
from generators.shared.choices import exhaust
from properties.shared.finding import Finding
from properties.shared.kinds import UNSAFE
from properties.shared.minimise import minimise
from properties.shared.tester import Fault
from qualcheck.cli.common import (
    NEGATIVE,
    SUCCESS,
    CalculiArgument,
    CalculusArgument,
    JsonOption,
    PropertyOption,
    RulesOption,
    SeedOption,
    WorkersOption,
    duration,
    finish,
    seed_or_fresh,
)
from qualcheck.registry import calculus_names, load_calculus, unknown
from qualcheck.rulesets import premises_of, select
from qualcheck.trials import Result, Trial, run_trials
from reports.tables import table
from reports.terminal import failure_text

_SURVIVORS = "Nothing went wrong with these, so here the rules may ask for more than safety needs:"
_STATUSES = {
    UNSAFE: "with a program that goes wrong",
    "needless": "with a reason why safety does not need it",
    "lemma": "with a failed lemma, but no unsafe program and no reason",
    "open": "open: nothing was found, and no reason is given",
}

OnlyOption = Annotated[
    list[str] | None, typer.Option("--only", help="Only this one; may be repeated.")
]


def _run(trials: Sequence[Trial], workers: int | None) -> tuple[list[Result], list[Fault]]:
    from rich.console import Console
    from rich.progress import track

    results = list(
        track(
            run_trials(trials, workers),
            "searching",
            total=len(trials),
            console=Console(stderr=True),
            transient=True,
            disable=not sys.stderr.isatty(),
        )
    )
    faults = {(each.calculus, each.summary): each for result in results for each in result.faults}
    return results, list(faults.values())


def _row(result: Result) -> dict[str, object]:
    finding = result.finding
    return {
        "rules": result.trial.rules,
        "property": finding and finding.property,
        "kind": finding and finding.kind,
        "seconds": round(result.seconds, 4),
        "programs": result.programs,
        "queries": result.queries,
        "shrink_seconds": round(result.shrink_seconds, 4),
        "size": finding and finding.size,
        "program": finding and finding.program,
        "origin": (finding and finding.origin) or None,
    }


def mutants(
    calculi: CalculiArgument = None,
    time: Annotated[str, typer.Option("--time", help="For each mutant.")] = "10s",
    seed: SeedOption = None,
    workers: WorkersOption = None,
    errata: Annotated[
        bool, typer.Option("--errata", help="Hunt each erratum instead, with the others mended.")
    ] = False,
    only: OnlyOption = None,
    out: Annotated[
        Path | None, typer.Option("--out", help="Keep the witnesses, and write reports here.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Hunt each seeded fault, or each mutant of a rule file, and print the kill matrix."""
    seconds, seed, kind = duration(time), seed_or_fresh(seed), "erratum" if errata else "mutant"
    loaded = {spec: load_calculus(spec) for spec in calculi or calculus_names()}
    offered = [
        (spec, variant)
        for spec, calculus in loaded.items()
        for variant in (calculus.errata if errata else calculus.mutants)
    ]
    for name in only or ():
        if all(variant.name != name for _, variant in offered):
            raise unknown(kind, name, (variant.name for _, variant in offered))
    chosen = [(spec, variant) for spec, variant in offered if not only or variant.name in only]
    if not chosen:
        raise InputError(f"no {kind} is declared for {', '.join(loaded)}")
    trials = [Trial(spec, f"{kind}:{variant.name}", seed, seconds) for spec, variant in chosen]
    results, faults = _run(trials, workers)
    rows = [
        {
            "calculus": loaded[spec].name,
            "name": variant.name,
            "description": variant.sentence,
            "killed": result.finding is not None,
            **_row(result),
        }
        for (spec, variant), result in zip(chosen, results, strict=True)
    ]
    cells = [
        (
            *(row["calculus"], row["name"], row["property"] or "SURVIVED", row["kind"]),
            *(f"{row['seconds']:.2f}", row["programs"], row["size"]),
        )
        for row in rows
    ]
    headings = ("calculus", kind, "caught by", "kind", "seconds", "programs", "size")
    lines = table(headings, cells, "<<<<>>>")
    kills = [(each.seconds, each.finding.size) for each in results if each.finding]
    summary = f"\n{len(kills)} of {len(results)} killed, with seed {seed}"
    if kills:
        times, sizes = zip(*kills, strict=True)
        summary += f"; median {median(times):.2f} s, slowest {max(times):.2f} s"
        if terms := [each for each in sizes if each]:  # a lemma case with no term has size 0
            summary += f"; median witness {median(terms):g} nodes"
    survivors = [
        row
        for row, (spec, _) in zip(rows, chosen, strict=True)
        if loaded[spec].path and not row["killed"]
    ]
    if survivors:
        lines += ["", _SURVIVORS, *(f"  {row['description']}" for row in survivors)]
    status = SUCCESS if len(kills) == len(results) else NEGATIVE
    outcome: dict[str, object] = {"seed": seed, "mutants": rows}
    if out is not None:
        from qualcheck.publish import publish_hunts

        outcome["report"] = str(publish_hunts(out, results, faults))
        summary += f"\nreport: {outcome['report']}"
    finish(as_json, outcome, [*lines, summary], status, faults)


def premises(
    calculus: CalculusArgument,
    time: Annotated[str, typer.Option("--time", help="For each premise.")] = "5s",
    seed: SeedOption = None,
    workers: WorkersOption = None,
    only: OnlyOption = None,
    properties: PropertyOption = None,
    as_json: JsonOption = False,
) -> None:
    """Drop each side condition in turn. Show a program that then goes wrong, or why none does."""
    seconds, seed = duration(time), seed_or_fresh(seed)
    (tester,) = select([calculus], "repaired", properties or ()).values()
    offered = premises_of(tester.calculus)
    for name in only or ():
        if name not in offered:
            raise unknown("premise", name, offered, tester.calculus.name)
    chosen = [name for name in offered if not only or name in only]
    wanted = tuple(properties or ())
    trials = [
        Trial(calculus, f"drop:{name}", seed, seconds, wanted, name.rpartition(".")[0])
        for name in chosen
    ]
    results, faults = _run(trials, workers)
    rows, lines = [], []
    for name, result in zip(chosen, results, strict=True):
        finding, reason = result.finding, tester.calculus.needless.get(name, "")
        unsafe = finding is not None and finding.kind == UNSAFE
        status = UNSAFE if unsafe else "needless" if reason else "lemma" if finding else "open"
        verdict = {"needed": finding is not None, "status": status, "reason": reason or None}
        rows.append({"premise": name, **verdict, **_row(result)})
        if finding is None:
            effort = f"{result.programs:,} programs and {result.queries:,} lemma cases"
            lines.append(f"{name}: no counterexample in {effort} ({result.seconds:.1f} s)")
        else:
            lines.append(f"{name}: without it, {finding.property} fails ({finding.kind})")
            lines.append(indent(f"{finding.program}-- {finding.message}", "    "))
        if reason:
            claim = "This refutes the reason given" if unsafe else "Safety does not need it"
            lines.append(
                fill(f"{claim}. {reason}", 100, initial_indent="  ", subsequent_indent="  ")
            )
        lines.append("")
    needed = sum(each.finding is not None for each in results)
    statuses = Counter(str(each["status"]) for each in rows)
    lines.append(f"{needed} of {len(results)} premises shown to be needed, with seed {seed}")
    lines += [f"{statuses[each]:>4} {words}" for each, words in _STATUSES.items() if statuses[each]]
    summary = {"calculus": tester.calculus.name, "seed": seed, "premises": rows}
    finish(as_json, summary, lines, faults=faults)


def enumerate_programs(
    calculus: CalculusArgument,
    size: Annotated[int, typer.Option("--size", min=1, help="The most term nodes.")] = 4,
    time: Annotated[str | None, typer.Option("--time", help="Give up after this long.")] = None,
    properties: PropertyOption = None,
    rules: RulesOption = "repaired",
    as_json: JsonOption = False,
) -> None:
    """Check every program up to a size, smallest first, and say what that covered."""
    (tester,) = select([calculus], rules, properties or ()).values()
    tester.named = set(properties or ())
    grammar = tester.calculus.grammar
    if grammar is None:
        raise InputError(f"{tester.calculus.name} has no grammar to enumerate")
    start, limit = perf_counter(), duration(time) if time else float("inf")
    made: Counter[int] = Counter()
    accepted: Counter[int] = Counter()
    failure, difference, complete, interrupted = None, None, 0, False
    try:
        for nodes in range(1, size + 1):
            for program in exhaust(grammar, nodes):
                before = tester.tally.programs
                failure = tester.examine(program, thorough=True)
                if failure and failure.informational:
                    difference = difference or failure
                failure = None if failure and failure.excused else failure
                made[nodes] += 1
                accepted[nodes] += tester.tally.programs - before
                if failure or (interrupted := perf_counter() - start > limit):
                    break
            if failure or interrupted:
                break
            complete = nodes
    except KeyboardInterrupt:
        interrupted = True
    found = [minimise(tester, each) for each in (failure, difference) if each]
    sizes = [(nodes, made[nodes], accepted[nodes], nodes <= complete) for nodes in made]
    cells = [(*counts, "all" if whole else "some") for *counts, whole in sizes]
    checked = list(tester.tally.checked)
    lines = [
        *table(("size", "programs", "well typed", "covered"), cells, ">>>"),
        f"\nCovered: every closed program up to size {complete}, up to renaming. {grammar.covers}",
        f"Properties: {', '.join(checked) or 'none, since no program was well typed'}.",
        f"Each run had {tester.calculus.fuel} steps of fuel.",
    ]
    lines += [f"Stopped early: size {size} was not reached."] if interrupted else []
    lines += [] if failure else ["No counterexample."]
    lines += [f"\n{failure_text(tester, each)}" for each in found]
    keys = ("size", "programs", "well_typed", "complete")
    result = {
        "calculus": tester.calculus.name,
        "size": complete,
        "complete": complete == size,
        "covers": grammar.covers,
        "sizes": [dict(zip(keys, each, strict=True)) for each in sizes],
        "programs": tester.tally.programs,
        "properties": checked,
        "seconds": round(perf_counter() - start, 3),
        "findings": [vars(Finding.of(tester, each)) for each in found],
    }
    status = NEGATIVE if failure or not tester.tally.programs else SUCCESS
    finish(as_json, result, lines, status, tester.faults)
