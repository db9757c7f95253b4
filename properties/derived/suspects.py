"""Where a rule file's unsafe program first goes wrong, and which rules type the term there.

With no other rules to compare them with, nothing can say which of those is at fault.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from calculi.shared.derivation import Derivation
from calculi.shared.model import STUCK, Run, Step
from calculi.shared.nodes import Node, walk
from properties.derived.theorems import first_break
from rulefiles.explanation import judgement_of
from rulefiles.grammar import classes_of
from rulefiles.model import RuleModel
from rulefiles.runs import term_place
from rulefiles.terms import same
from rulefiles.trees import Relation


class Suspects(NamedTuple):
    fault: str
    """A sentence on the step that goes wrong; empty if the term is stuck."""
    term: Node
    rules: list[str]
    """Those of the term's derivation, from the last upwards."""


def suspects(model: RuleModel, run: Run) -> Suspects | None:
    """None if the rules cannot type the states in question."""
    if broken := first_break(model, run, run.length + 1):
        assumed = _derivations(model, broken.theorem.assumed, *broken.given)
        return _at(model, run, broken.taken, assumed or [], f"break {broken.theorem.name}")
    terms = [run.start.term, *(each.after.term for each in run.steps)]
    typing: list[Derivation] | None = None
    for taken, term in enumerate(terms):
        before, typing = typing, _derivations(model, model.program.typed, term)
        if not typing:
            # That a run-time form has no type shows nothing: the file need not give it one.
            lost = before and typing is not None and _is_source(model, term)
            fault = "give a term that the rules refuse"
            return _at(model, run, taken - 1, before or [], fault) if lost else None
    return _at(model, run, run.length, typing or [], "")


def _derivations(model: RuleModel, relation: Relation, *given: Any) -> list[Derivation] | None:
    """Of its premises other than steps. Empty for a no, and None if the search cannot say."""
    found, sure = model.machine.ask(relation, *given, explain=True)
    if not found:
        return [] if sure else None
    step = model.definition.grammar.reduction
    return [e for e in found[0][-1].premises if not step or e.judgement is not judgement_of(step)]


def _is_source(model: RuleModel, term: Node) -> bool:
    sorts = (each for each in model.definition.grammar.sorts if not each.parent)
    source = {cls for each in sorts for cls in classes_of(each, source=True)}
    return source.issuperset(map(type, walk(term)))


def _at(
    model: RuleModel, run: Run, taken: int, typing: list[Derivation], fault: str
) -> Suspects | None:
    if taken < run.length:
        step = run.steps[taken]
        term, fault = (
            _redex(model, step),
            f"Step {taken + 1}, {step.rule}, is the first to {fault}.",
        )
    elif run.outcome == STUCK and run.stuck_at is not None:
        term, fault = run.stuck_at, ""
    else:
        return None
    for each in _upwards(typing):
        if any(isinstance(part, Node) and same(part, term) for part in each.arguments):
            return Suspects(fault, term, list(dict.fromkeys(e.rule for e in _upwards([each]))))
    return None


def _upwards(roots: list[Derivation]) -> list[Derivation]:
    """Level by level."""
    found = list(roots)
    for each in found:
        found += each.premises
    return found


def _redex(model: RuleModel, step: Step) -> Node:
    """Where congruence is by rules and not by contexts, the term of the topmost such rule."""
    relation, place = model.definition.grammar.reduction, term_place(model.definition)
    if relation is None or step.redex is not step.before.term:
        return step.redex
    moves, _ = model.machine.ask(relation, *step.before.definitions, explain=True)
    taken = [each[-1] for each in moves if each[:-2] == step.after.definitions]
    uses = [each for each in _upwards(taken[:1]) if each.judgement is judgement_of(relation)]
    redex: Node = uses[-1].arguments[place] if uses else step.redex
    return redex
