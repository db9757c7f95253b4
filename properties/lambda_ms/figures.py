"""The model against the rule files that state chapter 5's figures."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

from calculi.lambda_ms import errata
from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.reduction import value_in
from calculi.shared.binding import free_names, fresh
from calculi.shared.errors import InputError
from calculi.shared.nodes import Term, updated
from properties.lambda_ms.contexts import closed, context_of
from properties.shared.agreement import agreement, agreement_on, referee
from properties.shared.figures import Figures
from properties.shared.lemmas import assuming
from properties.shared.property import Case, Discard

_CLOSURE = t.Lam("u", t.UNIT, t.Var("x"))

FIGURES = Figures(
    "calculi.lambda_ms",
    mends={
        errata.FixAtAnyType: ("T-Fix",),
        errata.ForallIgnoresBound: ("K-All",),
        errata.SubstitutionByBound: (
            *("q", "OK-Var", "assume", "instance", "specialised"),
            *("measured", "exact", "own", "applied"),
        ),
    },
    ascribed=lambda program, checked: t.Ascribe(program, checked.type),
    contents=value_in,
)


def _open_term(case: Case) -> Iterator[Term]:
    yield closed(case.subject.kinds, case.subject.types, case.subject.term)


def _at_derived_types(case: Case, program: Term) -> Iterator[Term]:
    """A program, at each type that the figures find for it."""
    judge = referee(FIGURES, FIGURES.suiting(type(case.model))[0], case.syntax.form)
    found = []
    with suppress(InputError):
        term = judge.transcriber.read(program, judge.program.sort)
        found = [each[0] for each in judge.model.answers(judge.program.typed, term)]
    for each in found:
        yield t.Ascribe(program, case.syntax.parse(judge.syntax.show(each), "type"))


def _least_type(case: Case) -> list[Term]:
    if programs := list(_at_derived_types(case, *_open_term(case))):
        return programs
    raise Discard


def _kinds(case: Case) -> Iterator[Term]:
    """A closure has the qualifier of what it holds, and an operator must be within its kind."""
    model, query = case.model, case.subject
    with assuming():
        context = context_of(model, query.kinds)
    if model.attempt(model.operator_kind, context, query.type):
        kind = model.exact_kind(context, query.type)
        # It is refused at a lower variance only if the figures refuse it too.
        lower = [each for each in t.Variance if each.within(kind.variance)]
        for bound in (updated(kind, variance=each) for each in lower):
            taker = t.TypeLam(fresh("f", free_names(bound)), bound, t.Unit())
            yield closed(query.kinds, (), t.TypeApp(taker, query.type))
    else:
        yield (held := closed(query.kinds, (q.HasType("x", query.type),), _CLOSURE))
        yield from _at_derived_types(case, held)


def _coercions(case: Case) -> Iterator[Term]:
    query = case.subject
    for left, right in permutations(dict.fromkeys((query.first, query.second, query.third)), 2):
        yield closed(query.kinds, (q.HasType("x", left),), t.Ascribe(t.Var("x"), right))


ON_PROGRAMS = agreement(FIGURES, LambdaMs, "declarative", "figures 5.8 to 5.12", every=32)
declarative_open = agreement_on(
    *(FIGURES, q.TypingQuery, _open_term, "declarative-open"),
    "The checker accepts an open term just when the figures do, and at a type that they give.",
    "figure 5.12",
    every=5,
)
principal_qualifiers = agreement_on(
    *(FIGURES, q.TypingQuery, _least_type, "principal-qualifiers"),
    "The checker's type for a term, and so its qualifier for a function, is below the figures'.",
    "theorem 5.3",
    every=10,
)
declarative_kinds = agreement_on(
    *(FIGURES, q.KindingQuery, _kinds, "declarative-kinds"),
    "A type has the kind that the figures give it.",
    "figure 5.9",
    every=6,
)
declarative_subtyping = agreement_on(
    *(FIGURES, q.SubtypingQuery, _coercions, "declarative-subtyping"),
    "Subtyping agrees with the figures.",
    "figure 5.10",
    every=16,
)
