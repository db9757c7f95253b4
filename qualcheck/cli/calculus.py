"""Commands about a calculus: list, entails and sample."""

from typing import Annotated

import typer

from calculi.shared.catalogue import catalogue
from calculi.shared.errors import InputError, Undecided
from calculi.shared.rules import Failed, Rejection
from generators.shared.choices import DeadEnd, seeded
from generators.shared.sizing import not_far_over
from properties.shared.tester import is_accepted
from qualcheck.cli.common import (
    NEGATIVE,
    CalculusArgument,
    JsonOption,
    RulesOption,
    SeedOption,
    finish,
    seed_or_fresh,
)
from qualcheck.registry import calculus_names, load_calculus
from qualcheck.rulesets import load_rules, premises_of, under
from reports.tables import table
from reports.terminal import rejection_text, valuation

_ATTEMPTS_FOR_A_SAMPLE = 1_000
_PUBLISHED = {
    "repaired": "The published rules with each erratum mended; the default.",
    "printed": "The rules as published, errata included.",
}


def list_calculi(
    calculus: Annotated[str | None, typer.Argument(help="The calculus to describe.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the calculi; or, for one, its properties, rules, premises and rule sets."""
    if calculus is None:
        rows = [(name, load_calculus(name).title) for name in calculus_names()]
        listed = [{"name": name, "title": title} for name, title in rows]
        finish(as_json, {"calculi": listed}, table(("calculus", "system"), rows))
    found = load_calculus(calculus)
    properties = [(each.name, each.source, each.statement) for each in found.properties]
    rules = catalogue(found.model)
    rule_sets = {
        **(
            {"repaired": "The rules as the file has them; the default."}
            if found.path
            else _PUBLISHED
        ),
        **{f"erratum:{each.name}": each.sentence for each in found.errata},
        **{f"mutant:{each.name}": each.sentence for each in found.mutants},
    }
    known = {each.name: each.sentence for each in found.known}
    headings = ("name", "source", "statement")
    result = {
        "name": found.name,
        "title": found.title,
        "properties": [dict(zip(headings, each, strict=True)) for each in properties],
        "rules": [
            {"name": each.name, "judgement": each.judgement, "premises": each.premises}
            for each in rules
        ],
        "premises": premises_of(found),
        "rule_sets": [{"name": name, "description": text} for name, text in rule_sets.items()],
        "known": [{"name": name, "description": text} for name, text in known.items()],
        **({"rule_files": found.figures.paths} if found.figures else {}),
    }
    rule_rows = [(each.name, each.judgement, ", ".join(each.premises)) for each in rules]
    tables = [
        table(("property", *headings[1:]), properties),
        table(("rule", "judgement", "premises, for --rules drop:RULE.PREMISE"), rule_rows),
        table(("rule set", "meaning"), rule_sets.items()),
        *([table(("rule file", "path"), found.figures.paths.items())] if found.figures else []),
        *([table(("known erratum", "meaning"), known.items())] if known else []),
    ]
    lines = [f"{found.name}: {found.title}", *(line for each in tables for line in ("", *each))]
    finish(as_json, result, lines)


def entails(
    calculus: CalculusArgument,
    lower: Annotated[str, typer.Argument(help="A qualifier.")],
    upper: Annotated[str, typer.Argument(help="A qualifier that may be above it.")],
    context: Annotated[str, typer.Option("--context", help="Such as 'a:<a>, b:<a>'.")] = "",
    rules: RulesOption = "repaired",
    as_json: JsonOption = False,
) -> None:
    """Ask Z3 whether one qualifier is below another, and for a countermodel if not."""
    found = load_calculus(calculus)
    if found.entails is None:
        raise InputError(f"{found.name} has no entailment between qualifiers")
    try:
        answer = found.entails(load_rules(found, rules)(), context, lower, upper)
    except Rejection as rejection:
        raise InputError(rejection_text(rejection, found.syntax)) from None
    if answer:
        finish(as_json, {"verdict": "holds"}, ["holds"])
    model = dict(answer.countermodel or {}) if isinstance(answer, Failed) else {}
    lines = ["fails", f"countermodel: {valuation(model)}"]
    finish(as_json, {"verdict": "fails", "countermodel": model}, lines, NEGATIVE)


def sample(
    calculus: CalculusArgument,
    count: Annotated[int, typer.Option("-n", "--number", min=1, help="How many.")] = 5,
    size: Annotated[
        int | None, typer.Option("--size", min=1, max=5_000, help="About this many nodes.")
    ] = None,
    seed: SeedOption = None,
    near_misses: Annotated[
        bool, typer.Option("--near-misses", help="Show programs that the checker rejects.")
    ] = False,
    rules: RulesOption = "repaired",
    as_json: JsonOption = False,
) -> None:
    """Print generated programs that the checker accepts."""
    found = under(load_calculus(calculus), rules)
    model, seed = load_rules(found, rules)(), seed_or_fresh(seed)
    choices = seeded(seed)

    def another() -> str:
        for _ in range(_ATTEMPTS_FOR_A_SAMPLE):
            choices.new_swarm()
            try:
                generate = found.generator(None, model)
                program = (
                    not_far_over(generate, choices, size) if size else generate(choices, found.size)
                )
                if is_accepted(found.case(model, program)) != near_misses:
                    return found.file_text(program)
            except (DeadEnd, Undecided):
                continue
        wanted = "ill-typed" if near_misses else "well-typed"
        raise InputError(
            f"{_ATTEMPTS_FOR_A_SAMPLE:,} attempts gave no {wanted} program of {found.name}"
        )

    programs = [another() for _ in range(count)]
    finish(as_json, {"seed": seed, "programs": programs}, ["\n".join(programs).rstrip("\n")])
