"""The rules that run, put back into words for typesetting and for comparing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from calculi.shared.catalogue import Difference, RuleText
from calculi.shared.reduction import REDUCTION
from rulefiles.definition import Definition, Theorem
from rulefiles.mutation import droppable
from rulefiles.printing import Printer
from rulefiles.trees import Meta, Relation, Rule, Sort, Tree, meta


def _printer(definition: Definition) -> Printer:
    return Printer(symbols=definition.symbols)


def state_of(definition: Definition, state: Iterable[Any]) -> Tree:
    """A configuration in its own notation. Its places may be values or patterns."""
    step = definition.grammar.reduction
    assert step is not None
    arrow = next(at for at, each in enumerate(step.words) if each in ("-->", "⟶"))
    places = (each if isinstance(each, Tree) else Tree("value", each) for each in state)
    return Tree("holds", Relation(step.words[:arrow], step.place), tuple(places))


def _text(
    definition: Definition, rule: Rule, heading: str, premises: Iterable[str] = ()
) -> RuleText:
    show = _printer(definition).show
    above = tuple(map(show, rule.premises))
    below = show(rule.conclusion)
    return RuleText(rule.name, heading, above, below, "", tuple(premises), rule.admissible)


@cache
def rule_texts(definition: Definition) -> tuple[RuleText, ...]:
    def heading(relation: Relation) -> str:
        return (
            REDUCTION.name
            if relation.kind == "reduction"
            else _printer(definition).declared(relation)
        )

    return tuple(
        _text(definition, each, heading(each.relation), droppable(definition, each))
        for each in definition.named_rules
    )


def theorem_text(definition: Definition, theorem: Theorem) -> str:
    above, below = (
        ", and ".join(map(Printer().show, each)) for each in (theorem.above, theorem.below)
    )
    return f"If {above}, then {below}." if above else f"{below}."


def definitions(definition: Definition) -> dict[str, list[RuleText]]:
    """All but the rules, by heading. What has no name has no bar, and is a line of its own."""
    printer, grammar = _printer(definition), definition.grammar
    show = printer.show

    def lines(heading: str, texts: Iterable[str]) -> tuple[str, list[RuleText]]:
        return heading, [RuleText("", heading, (), each, "", ()) for each in texts]

    def provided(text: str, premises: Iterable[Tree], word: str = "if") -> str:
        conditions = " and ".join(map(show, premises))
        return f"{text}   {word} {conditions}" if conditions else text

    functions = (each for each in definition.rules if each.kind == "function")
    clauses = [rule for each in functions for rule in definition.rules[each]]
    structural = [
        provided(f"{show(meta(Meta(sort.name, sort)))}: {word}", above, "when")
        + " always" * (not above)
        for sort, structure in definition.structures.items()
        for word, above in structure.lines
    ]
    orders = [
        f"{printer.declared(relation)}   where "
        + ", ".join(
            f"{a} ⊑ {b}"
            for a in each.points
            for b in each.points
            if a is not b and (a, b) in each.below
        )
        for relation, each in definition.lattices.items()
    ]
    program, about = definition.program, []
    if program is not None:
        about = [
            provided("typed", each.premises, "when") for each in definition.rules[program.typed]
        ]
        for word, relation, skipped in (("start", program.start, 1), ("final", program.final, 0)):
            for each in definition.rules[relation] if relation else ():
                state = show(state_of(definition, each.conclusion.args[skipped:]))
                about.append(provided(f"{word} {state}", () if skipped else each.premises))
    theorems = [
        RuleText(
            each.name,
            "theorems",
            tuple(map(show, each.above)),
            "   ".join(map(show, each.below)),
            "",
            (),
        )
        for each in definition.theorems
    ]
    sugar: list[Sequence[Tree]] = [*definition.sugar.values()]
    sugar += [
        e.conclusion.args for r in definition.expansions.values() for e in definition.rules[r]
    ]
    in_full = replace(printer, shorthands=False).show
    sections = [
        lines("syntax", (_declaration(printer, each) for each in grammar.sorts)),
        lines("sugar", (f"{show(short)} ≜ {in_full(long)}" for short, long in sugar)),
        lines("structural rules", structural),
        lines("lattices", orders),
        lines("functions", (provided(show(each.conclusion), each.premises) for each in clauses)),
        lines("programs", about),
        ("theorems", theorems),
    ]
    return {heading: texts for heading, texts in sections if texts}


def _declaration(printer: Printer, sort: Sort) -> str:
    roots = ", ".join(printer.show(meta(Meta(each, sort))) for each in sort.roots)
    if sort.kind in ("names", "numbers"):
        return f"{roots} ∈ {sort.kind}"
    alternatives = [*map(printer.declared, sort.productions), *map(printer.show, sort.patterns)]
    kind = f"{'ordered ' * sort.ordered}environment " if sort.kind == "environment" else ""
    return f"{kind}{roots} ::= {' | '.join(alternatives)}"


def differences(definition: Definition, base: Definition) -> list[Difference]:
    """By name. A named rule is typeset from its text, so only the others need any here."""
    ours, theirs = _parts(definition), _parts(base)
    named = {each.name for each in (*definition.named_rules, *base.named_rules)}
    return [
        Difference(name, *(("", "") if name in named else (old, new)))
        for name in dict.fromkeys([*ours, *theirs])
        if (old := theirs.get(name, "")) != (new := ours.get(name, ""))
    ]


@cache
def _parts(definition: Definition) -> dict[str, str]:
    """The text of all that decides what is accepted and how it runs."""
    printer, parts = Printer(), defaultdict[str, list[str]](list)
    for sort in definition.grammar.sorts:
        parts[sort.name].append(_declaration(printer, sort).replace(" | ", "\n  | "))
    for short, long in definition.sugar.values():
        parts["sugar"].append(f"{printer.show(short)} ≜ {Printer(shorthands=False).show(long)}")
    of_theorems = {e for each in definition.theorems for e in (each.assumed, each.concluded)}
    own = (v for k, v in definition.rules.items() if k not in of_theorems and not k.written)
    for rule in (each for rules in own for each in rules):
        conditions = (f"  if {printer.show(each)}" for each in rule.premises)
        name = rule.relation.name if rule.relation.kind == "function" else rule.name
        parts[name] += [printer.show(rule.conclusion), *conditions]
    for sort, structure in definition.structures.items():
        parts[sort.name] += [f"  {word} always" for word, above in structure.lines if not above]
    return {name: "\n".join(lines) for name, lines in parts.items()}
