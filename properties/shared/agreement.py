"""Holds a model against its figures, in both directions: for typing and for steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from calculi.shared.errors import Undecided
from calculi.shared.model import Model
from calculi.shared.nodes import Node, Query
from calculi.shared.variants import combine
from properties.shared.figures import Figures
from properties.shared.kinds import DIFFERS
from properties.shared.property import Case, Property, Violation, theorem
from properties.shared.tester import is_accepted

if TYPE_CHECKING:
    from properties.shared.referee import Referee

_SMALL = 12  # nodes; such a program is cheap to compare, and shows most one-line faults


@cache
def referee(figures: Figures, rules: str, form: Callable[[Any], Any]) -> Referee:
    """Most commands never need one, so the engine is imported here."""
    from properties.shared.referee import Referee

    return Referee(figures.definition(rules), form, figures.ascribed, figures.contents)


def _agree(figures: Figures, case: Case, compare: Callable[[Referee], None]) -> None:
    first, *others = (
        referee(figures, e, case.syntax.form) for e in figures.suiting(type(case.model))
    )
    try:
        compare(first)
    except Violation:
        if not others:
            raise
        compare(others[0])


def agreement(
    figures: Figures, model: type[Model], name: str, source: str, every: int = 16
) -> tuple[Property, ...]:
    """The properties `name`, `declarative-steps` and `declarative-printed`."""

    compared = partial(theorem, kind=DIFFERS, slow_to_start=True)

    @compared(name, source, ill_typed_too=True, every=every, always_within=_SMALL)
    def typing(case: Case) -> None:
        """The checker accepts a program just when the figures do, and at a type that they give."""
        _agree(figures, case, lambda each: each.typing(case))

    @compared("declarative-steps", every=2 * every, always_within=_SMALL)
    def steps(case: Case) -> None:
        """The evaluator takes just the steps that the figures allow, and stops where they do."""
        _agree(figures, case, lambda each: each.steps(case))

    @cache
    def as_printed() -> Model:
        return combine(model, *figures.mends)()

    @compared("declarative-printed", ill_typed_too=True, every=4 * every)
    def printed(case: Case) -> None:
        """With every erratum put back, the model types and runs as the printed figures do."""
        other = Case(as_printed(), case.syntax, case.subject, case.fuel)
        judge = referee(figures, "printed", case.syntax.form)
        judge.typing(other)
        if is_accepted(other):
            judge.steps(other)

    return typing, steps, printed


def agreement_on(
    figures: Figures,
    about: type[Query],
    programs: Callable[[Case], Iterable[Node]],
    name: str,
    statement: str,
    source: str = "",
    every: int = 4,
) -> Property:
    """Agreement on a query, such as an open term, by way of closed programs that ask it."""

    def check(case: Case) -> None:
        undecided = None
        for program in programs(case):
            asked = Case(case.model, case.syntax, program, case.fuel)
            try:
                _agree(figures, asked, lambda each, asked=asked: each.typing(asked))  # type: ignore[misc]
            except Undecided as error:
                undecided = error
        if undecided:
            raise undecided

    return Property(
        name, statement, check, source, about, every=every, kind=DIFFERS, slow_to_start=True
    )
