"""The model against the rule files that state the figures of chapter 8."""

from collections.abc import Iterator

from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import Term
from calculi.ural import errata
from calculi.ural.judgements import kinds_of
from calculi.ural.model import Ural
from calculi.ural.terms import UNIT, L, Lam, OpenTerm
from generators.ural.queries import closed_over
from properties.shared.agreement import agreement, agreement_on
from properties.shared.figures import Figures
from properties.shared.property import Case, Property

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


def against(figures: Figures, model: type[Ural], source: str) -> tuple[Property, ...]:
    """`splitting`, `open-splitting`, and the other properties of agreement."""
    typing, *others = agreement(figures, model, "splitting", source, every=32)
    statement = "The checker and the figures agree on a term in a context."
    opened = agreement_on(figures, OpenTerm, _closed, "open-splitting", statement, source, 16)
    return typing, opened, *others
