"""The model against the rule files that state chapter 7's figures."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from calculi.fca import errata, terms
from calculi.fca.model import Fca
from calculi.fca.qualifiers import A, U, solved
from calculi.fca.queries import OpenTerm
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, ForeignVar, Hidden, Lump
from calculi.shared.binding import free, free_names, fresh, substitute
from calculi.shared.nodes import Node, updated, walk
from calculi.shared.rules import Rejection
from properties.fca.lemmas import environment
from properties.fca.monitor import is_affine
from properties.shared.agreement import agreement, agreement_on
from properties.shared.figures import Figures
from properties.shared.kinds import DIFFERS
from properties.shared.property import Case, Discard, Violation, theorem

_MOST_NEIGHBOURS = 6
_IDENTITY = terms.ATypeLam("a", U, terms.ALam("x", ATypeVar("a"), terms.AVar("x")))

FIGURES = Figures(
    "calculi.fca",
    mends={
        errata.UncheckedInstantiation: (
            *("C-Bτ-A", "imported", "A-Wrap", "A-Unseal", "convert", "toC", "unlump", "Qual-Lump"),
        ),
        errata.LossyInstantiation: (
            *("A-Bτ-C", "exported", "reveal", "Qual-Hidden"),
            *("RCT-Boundary", "RCT-Sealed", "RCT-Blessed", "RAT-Boundary", "RAT-Wrapped"),
        ),
        errata.ForeignSubstitution: (),
        errata.WrappedPair: (),
    },
)


def _questions(case: Case) -> Iterator[terms.Program]:
    """Whether an affine term has a type, the checker's, and each that is one qualifier away."""
    query, term = case.subject, case.subject.term
    if not isinstance(term, terms.ATerm):
        raise Discard
    wanted: list[AType] = []
    with suppress(Rejection):
        least = solved(case.model.infer(environment(query), term)[0])
        wanted = [least, *islice(_neighbours(least), _MOST_NEIGHBOURS)]
    asked: list[terms.ATerm] = [terms.Ascription(term, each) for each in wanted]
    return (_closed(query, each) for each in asked or [term])


def _neighbours(type: AType) -> Iterator[AType]:
    for field, value in zip(type.shape.fields, type.shape.values(type), strict=True):
        if value is U or value is A:
            yield updated(type, **{field: A if value is U else U})
        elif isinstance(value, AType):
            yield from (updated(type, **{field: each}) for each in _neighbours(value))


def _closed(query: OpenTerm, term: terms.ATerm) -> terms.Program:
    """A module that binds all that the query does. {α} behaves as an unlimited variable would."""
    value: Any = terms.ALet("_", term, _IDENTITY)
    type: AType = UNIT
    for binding in reversed(query.context):
        if isinstance(binding.type, AType):
            value = terms.ALam(binding.name, binding.type, value)
            type = AArrow(binding.type, A, type)
    value, type = terms.ALam(fresh("u", free_names(value)), UNIT, value), AArrow(UNIT, U, type)
    for each in reversed(query.scope):
        name = each.name if each.bound else fresh(each.name, free_names(value))
        foreign = {} if each.bound else {ForeignVar(each.name): ATypeVar(name)}
        value = terms.ATypeLam(name, each.bound or U, substitute(value, foreign))
        type = AForall(name, each.bound or U, substitute(type, foreign))
    name = fresh("f", free_names(value))
    return terms.Program((terms.AffineModule(name, type, value),), terms.CModule(name))


@theorem("declarations", "figures 7.3, 7.7 and 7.9", kind=DIFFERS)
def declarations(case: Case) -> None:
    """An accepted program is closed, and its modules are distinct values of unlimited type."""
    program, names = case.subject, set[str]()
    if free(program):
        raise Violation("it is accepted, but {} is free", min(free_names(program)), cause="open")
    for each in program.declarations:
        form = type(each)
        if each.name in names:
            fault = "is declared twice"
        elif form is not terms.Interface and not terms.is_value_syntax(each.value):
            fault = "is no value"
        elif form is not terms.ConventionalModule and is_affine(each.type):
            fault = "has an affine type"
        else:
            names.add(each.name)
            continue
        raise Violation("it is accepted, but {} {}", each.name, fault, cause=fault)


_PROGRAMS, _STEPS, _PRINTED = agreement(
    FIGURES, Fca, "declarative-programs", "figures 7.3 to 7.9", every=32
)


@theorem("declarative-mends", every=3, kind=DIFFERS, slow_to_start=True)
def mends(case: Case) -> None:
    """The evaluator takes the figures' steps where a lump or a hidden type comes into play."""
    if not any(_uses_a_mend(each.redex) for each in case.run.steps):
        raise Discard
    _STEPS.check(case)


def _uses_a_mend(redex: Node) -> bool:
    if type(redex) is not terms.ABoundary or type(redex.subject) is not terms.Sealed:
        return False
    contracts = (redex.contract, redex.subject.contract)
    return any(type(each) in (Lump, Hidden) for contract in contracts for each in walk(contract))


PROPERTIES = (
    agreement_on(
        FIGURES,
        OpenTerm,
        _questions,
        "declarative-typing",
        "The checker gives an affine term just the types that the figures give it.",
        "figures 7.6 and 7.7",
        every=16,
    ),
    _PROGRAMS,
    _STEPS,
    mends,
    _PRINTED,
)
