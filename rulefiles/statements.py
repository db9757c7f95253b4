"""The rules that run, put back into words for typesetting and for comparing."""

from __future__ import annotations

from collections.abc import Iterable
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
    return RuleText(rule.name, heading, above, show(rule.conclusion), "", tuple(premises))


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
    sections = [
        lines("syntax", (_declaration(printer, each) for each in grammar.sorts)),
        lines(
            "sugar", (f"{show(short)} ≜ {show(long)}" for short, long in definition.sugar.values())
        ),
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
    """A named rule is typeset from its text, so only the others need any here."""
    show, found = Printer().show, []

    def plain(rule: Rule) -> str:
        return "\n".join([show(rule.conclusion), *(f"  if {show(each)}" for each in rule.premises)])

    for relation, rules in definition.rules.items():
        for old, new in zip(base.rules[relation], rules, strict=True):
            if old is not new:
                named = relation.kind in ("judgement", "reduction")
                found.append(
                    Difference(new.name, *(("", "") if named else (plain(old), plain(new))))
                )
    return found
