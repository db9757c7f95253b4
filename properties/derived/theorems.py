"""The properties of a rule file: safety, and each theorem that it states."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

from calculi.shared.errors import Undecided
from calculi.shared.model import STUCK, UNKNOWN, Run
from calculi.shared.nodes import Query
from properties.shared.kinds import LEMMA, UNSAFE
from properties.shared.property import Case, Discard, Property, Violation, theorem
from properties.shared.tester import is_accepted
from rulefiles.definition import Definition, Theorem
from rulefiles.model import RuleModel, states_of
from rulefiles.modes import inputs
from rulefiles.runs import term_place
from rulefiles.statements import theorem_text
from rulefiles.trees import Relation, Sort, Tree, meta

FUEL = 100
"""The steps that a generated program may take."""

_MOST_STATES = 25  # of a run with no more fuel than that


class _NotFinal(Violation):
    """All leaks end alike, so they are told apart by the step at which the type is lost."""

    def __init__(self, model: RuleModel, run: Any) -> None:
        why = run.stuck_because
        super().__init__(why.template, *why.values, step=run.length, run=run)
        self._model, self._run = model, run
        del self.cause  # a shrinker never asks, and it takes a typing of each state

    @cached_property
    def cause(self) -> str:  # type: ignore[override]
        broken = first_break(self._model, self._run, self._run.length)
        return f"not final, after {self._run.steps[broken.taken].rule}" if broken else "not final"


class Break(NamedTuple):
    theorem: Theorem
    given: list[Any]
    taken: int
    """The steps before the state of which the theorem fails."""


def first_break(model: RuleModel, run: Run, states: int) -> Break | None:
    """Where, within so many states, a theorem that a step keeps the type first fails."""
    definition = model.definition
    for about in (each for each in definition.theorems if _keeps_type(definition, each)):
        places = _places_in_state(definition, about) or []
        for taken, state in enumerate(states_of(run)[:states] if places else ()):
            given = [state[at] for at in places]
            try:
                with suppress(Undecided):
                    _holds(about, model, given)
            except Violation:
                return Break(about, given, taken)
    return None


@theorem("safety", kind=UNSAFE)
def safety(case: Case) -> None:
    """No program reaches a configuration that has no step and is not final."""
    first: Any = case.run
    others = case.model.other_runs(first.start, case.fuel) if first.steps.forks else ()
    undecided = False
    for run in chain([first], others):
        undecided |= run.outcome == UNKNOWN
        if run.outcome == STUCK:
            why = run.stuck_because
            if why.values[0] is not run.stuck_at:
                raise _NotFinal(case.model, run)
            cause = f"stuck at {getattr(run.stuck_at, 'production', 'a name')}"
            raise Violation(why.template, *why.values, cause=cause, step=run.length, run=run)
    if undecided:
        raise Undecided("the search for a step ended with neither a step nor a refusal")


def stated(definition: Definition, about: Theorem, query: type[Query]) -> Property:
    """A theorem about a program, or a state, is tried on every state that a program reaches."""
    statement, places = theorem_text(definition, about), _places_in_state(definition, about)
    if places is None:
        return Property(about.name, statement, partial(_of_query, about), about=query)
    kind = UNSAFE if _keeps_type(definition, about) else LEMMA
    return Property(
        about.name, statement, partial(_of_states, about, places), ill_typed_too=True, kind=kind
    )


def _keeps_type(definition: Definition, about: Theorem) -> bool:
    steps = any(_is_step(part) for each in about.above for part in each.walk())
    return steps and any(_is_typing(definition, e) for each in about.below for e in each.walk())


def _is_step(premise: Tree) -> bool:
    return premise.kind == "holds" and premise.head.kind == "reduction"


def _is_typing(definition: Definition, premise: Tree) -> bool:
    """Whether it is the judgement on programs, or another that gives a state such a type."""
    program, step = definition.program, definition.grammar.reduction
    if program is None or premise.kind != "holds":
        return False
    typing = [each.head for each in definition.rules[program.typed][0].premises[:1]]
    if premise.head in typing or _rests_on(definition, premise.head, typing, program.sort):
        return True
    sorts = {each.base for each in premise.head.sorts}
    state = {each.base for each in step.sorts} if step else set()
    types = {program.typed.sorts[at].base for at in program.typed.outs}
    return bool(state and types) and premise.head is not step and state | types <= sorts


def _rests_on(definition: Definition, relation: Relation, typing: list[Any], sort: Sort) -> bool:
    """Whether each of its rules types its whole term, as one for checking against a bound does."""
    rules = definition.rules.get(relation, ()) if relation.kind == "judgement" else ()
    return bool(rules) and all(
        any(
            term.kind == "meta" and term.head.sort is sort and term in each.args
            for term in rule.conclusion.args
            for each in rule.premises
            if each.kind == "holds" and each.head in typing
        )
        for rule in rules
    )


def _places_in_state(definition: Definition, about: Theorem) -> list[int] | None:
    """Where in a configuration each given metavariable is; None if they are not all in one."""
    program, given = definition.program, [meta(each) for each in about.given]
    if program is None or not any(_is_typing(definition, each) for each in about.above):
        return None
    if [each.sort for each in about.given] == [program.sort]:
        return [term_place(definition)] if program.start else []
    steps = [inputs(each) for each in about.above if _is_step(each)]
    return next(([*map(e.index, given)] for e in steps if given and set(given) <= set(e)), None)


def _of_query(about: Theorem, case: Case) -> None:
    case.model.machine.search.forget()
    if not _holds(about, case.model, case.subject.shape.values(case.subject)):
        raise Discard


def _of_states(about: Theorem, places: list[int], case: Case) -> None:
    model: RuleModel = case.model
    if not places or not is_accepted(case):
        if (
            len(places) > 1
            or not model.is_closed(case.subject)
            or not _holds(about, model, [case.subject])
        ):
            raise Discard
        return
    met = False
    states = states_of(case.run)[: _MOST_STATES if case.fuel <= FUEL else None]
    for taken, state in enumerate(states):
        met |= _holds(about, model, [state[at] for at in places], case.run, taken)
    if not met:
        raise Discard


def _holds(
    about: Theorem, model: RuleModel, given: Sequence[Any], run: Run | None = None, taken: int = 0
) -> bool:
    """Whether the hypothesis is met. Raises `Violation` if the conclusion then surely fails."""
    recorder, model.recorder = model.recorder, None
    try:
        found = [
            (*given, *each[: len(about.assumed.outs)])
            for each in model.answers(about.assumed, *given)
        ]
        values = next((each for each in found if not model.answers(about.concluded, *each)), None)
    finally:
        model.recorder = recorder
    if values is None:
        return bool(found)
    if recorder is not None:
        model.answers(about.assumed, *given)
        model.answers(about.concluded, *values)
    known = {
        (each.name, each.sort): Tree("value", value)
        for each, value in zip(about.concluded.operands, values, strict=True)
        if not isinstance(value, tuple)
    }
    above, below = (
        Tree("and", None, tuple(each.replaced(known) for each in part))  # type: ignore[arg-type]
        for part in (about.above, about.below)
    )
    message = f"{f'after step {taken}, ' * bool(taken)}{{0}}, but " * bool(about.above) + "not {1}"
    stepped = run is not None and taken < run.length and any(map(_is_step, about.above))
    step = taken + stepped or None
    if run is not None and stepped:
        run = model.rerouted(run, taken, values)
    raise Violation(
        *(message, above, below),
        cause=f"{run.steps[taken].rule} breaks it" if run and stepped else "",
        step=step,
        run=run if step else None,
        rejection=model.rejection(about.concluded, *values),
    )
