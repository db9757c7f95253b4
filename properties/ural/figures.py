"""The model against the rule files that state the figures of chapter 8."""

from collections.abc import Iterator
from functools import cache

from calculi.shared.binding import free_names, fresh
from calculi.shared.model import STUCK, Checked
from calculi.shared.nodes import Term
from calculi.shared.reduction import REDUCTION
from calculi.shared.rules import Rejection
from calculi.ural import errata
from calculi.ural.judgements import kinds_of
from calculi.ural.model import Ural
from calculi.ural.terms import UNIT, L, Lam, OpenTerm
from generators.ural.queries import closed_over
from properties.shared.agreement import agreement, agreement_on, referee
from properties.shared.figures import Figures
from properties.shared.property import Case, Discard, Property, Violation, theorem
from properties.shared.tester import is_accepted

FIGURES = Figures(
    "calculi.ural", mends={errata.ReadLinear: ("T-Read",), errata.IgnoreQualifier: ("T-UnitE",)}
)


def suspended(term: Term) -> Term:
    """A function whose type shows the term's type and effect."""
    return Lam(L, fresh("u", free_names(term)), UNIT, term)


def _closed(case: Case) -> Iterator[Term]:
    query: OpenTerm = case.subject
    types = ((each.name, each.type) for each in query.variables)
    yield closed_over(kinds_of(query.kinds), types, suspended(query.term))


@theorem("unchecked-steps", ill_typed_too=True, every=2, kind="differs", slow_to_start=True)
def unchecked_steps(case: Case) -> None:
    """An ill-typed program that gets stuck, or has a part of the wrong form, takes the figures'
    steps too, and stops where they do.
    """
    model = case.model
    if is_accepted(case) or not _has_our_steps(model.__class__):
        raise Discard
    unchecked = Case(model, case.syntax, case.subject, case.fuel)
    unchecked.checked = Checked(None, case.subject)
    premise = case.scratch[Rejection].premise
    if unchecked.run.outcome != STUCK and not premise.endswith(("form", "value")):
        raise Discard
    try:
        referee(FIGURES, "repaired", case.syntax.form).steps(unchecked)
    except Violation as violation:
        if violation.cause == "grammar":  # it is ill kinded
            raise Discard from None
        raise


@cache
def _has_our_steps(model: type[Ural]) -> bool:
    """A user's rule may take it for granted that its redex is well typed."""
    steps = (each.function for each in model.rules.values() if each.judgement is REDUCTION)
    return all(each.__module__.startswith("calculi.") for each in steps)


def against(figures: Figures, model: type[Ural], source: str) -> tuple[Property, ...]:
    """`splitting`, `open-splitting`, and the other properties of agreement."""
    typing, *others = agreement(figures, model, "splitting", source, every=32)
    statement = "The checker and the figures agree on a term in a context."
    opened = agreement_on(figures, OpenTerm, _closed, "open-splitting", statement, source, 16)
    return typing, opened, *others
