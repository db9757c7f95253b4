"""Subtyping, and the checker's guesses of a supertype, against truth tables."""

from functools import lru_cache
from itertools import permutations, product
from typing import Any

from calculi.fca.model import Fca
from calculi.fca.qualifiers import A, U, solved
from calculi.fca.queries import Subtypes
from calculi.fca.types import AArrow, AForall, AType, ATypeVar, Product, Ref
from calculi.shared.binding import alpha_equal, graft
from calculi.shared.nodes import rebuild
from generators.fca.types import same_shape
from properties.fca.lemmas import type_scope
from properties.fca.monitor import is_affine
from properties.shared.kinds import DIFFERS
from properties.shared.property import Case, Discard, Violation, theorem

_MOST_QUALIFIERS = 3


def _qualifiers(type: AType, variance: int = 1) -> list[tuple[object, int]]:
    """Each with the way that it may move in a supertype: up (1), down (-1) or not at all."""
    if isinstance(type, AArrow):
        inner = _qualifiers(type.domain, -variance) + _qualifiers(type.codomain, variance)
        return [(type.qualifier, variance), *inner]
    if isinstance(type, AForall):
        return [(type.bound, -variance), *_qualifiers(type.body, variance)]
    if isinstance(type, Product):
        return _qualifiers(type.left, variance) + _qualifiers(type.right, variance)
    return _qualifiers(type.contents, 0) if isinstance(type, Ref) else []


@lru_cache(maxsize=512)
def _below(lower: AType, upper: AType) -> bool:
    return same_shape(lower, upper) and all(
        old is new or variance == (1 if new is A else -1)
        for (old, variance), (new, _) in zip(_qualifiers(lower), _qualifiers(upper), strict=True)
    )


def _variants(type: Any) -> list[Any]:
    """Every type of the same shape."""
    options = [
        _variants(each) if isinstance(each, AType) else (U, A) if each is U or each is A else [each]
        for each in type.shape.values(type)
    ]
    return [rebuild(type, each) for each in product(*options)]


@theorem("subtyping", "figure 7.6", about=Subtypes, kind=DIFFERS)
def subtyping(case: Case) -> None:
    """τ <: τ′ just when they differ only in qualifiers, each in the way that its place allows."""
    model, query = case.model, case.subject
    types = (query.first, query.second, query.third)
    type_scope(query.scope, *types)
    for pair in permutations(types, 2):
        for lower, upper in (pair, (Ref(pair[0]), Ref(pair[1]))):
            holds = bool(model.attempt(model.subtype, lower, upper))
            if holds != _below(lower, upper):
                verdict = "accepted" if holds else "refused"
                raise Violation("{} <: {} is {}", lower, upper, verdict, cause=verdict)


_X, _Y, _Z = (ATypeVar(f"?{name}") for name in "XYZ")

_Demand = tuple[AType, AType | None]
"""A subtype and its supertype, or a type that must be unlimited. Either may mention a guess."""


def _demands(least: AType, greatest: AType, other: AType) -> list[_Demand]:
    return [
        *((_X, least), (_Y, least), (_X, other), (greatest, _X), (other, _Y)),
        *((Ref(_X), Ref(other)), (Ref(_X), Ref(greatest)), (Ref(greatest), Ref(_Y))),
        (Ref(_X), Ref(_Y)),
        *((Product(_X, _Z), None), (Product(_Z, _X), None)),
    ]


def _filled(demand: _Demand, guessed: tuple[AType, AType, AType]) -> _Demand:
    types = dict(zip((_X, _Y, _Z), guessed, strict=True))
    return graft(demand[0], types), demand[1] and graft(demand[1], types)


@theorem("guesses", about=Subtypes, every=2, kind=DIFFERS)
def guesses(case: Case) -> None:
    """Demands on guessed supertypes are granted just when some supertypes meet them all."""
    model: Fca = case.model
    query, start = case.subject, case.subject.first
    bounds = type_scope(query.scope, start, query.second).bounds
    if not 0 < len(_qualifiers(start)) <= _MOST_QUALIFIERS:
        raise Discard
    affine = frozenset(each.name for each in query.scope if each.bound is A)
    above = [each for each in _variants(start) if _below(start, each)]
    best = min(above, key=lambda each: is_affine(each, affine))  # all that is asked of Z
    rows = [(x, y, best) for x, y in product(above, above) if _below(x, y)]

    def true(lower: AType, upper: AType | None) -> bool:
        return _below(lower, upper) if upper else not is_affine(lower, affine)

    def granted(lower: AType, upper: AType | None) -> object:
        if upper:
            return model.attempt(model.subtype, lower, upper)
        return model.subqualifier(model.qualifier(lower, bounds), U)

    greatest = next(each for each in above if all(_below(other, each) for other in above))
    tables = [
        (each, {row for row in rows if true(*_filled(each, row))})
        for each in _demands(start, greatest, query.second)
    ]
    for (first, some), (second, more) in permutations(tables, 2):
        x, wanted = model.some_supertype(start), some & more
        made = x, model.some_supertype(x), model.some_supertype(start)
        holds = granted(*_filled(first, made)) and granted(*_filled(second, made))
        if bool(holds) != bool(wanted):
            verdict = "granted" if holds else "refused"
        elif holds and not any(alpha_equal(solved(x), row[0]) for row in wanted):
            verdict = "solved wrongly"
        else:
            continue
        asked = ["{} <: {}" if upper else "⟨{}⟩ = U" for _, upper in (first, second)]
        message = f"with ?X and ?Z above {{}}, and ?Y above ?X, {' and '.join(asked)} are {verdict}"
        raise Violation(message, start, *filter(None, (*first, *second)), cause=verdict)
