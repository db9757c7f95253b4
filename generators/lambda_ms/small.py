"""Small things: what the shrinker may try, and what `qualcheck enumerate` covers."""

from collections.abc import Iterator
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.queries import SubtypingQuery
from calculi.shared.binding import substitute
from calculi.shared.nodes import Node, Term
from generators.shared.grammar import Grammar, Scope

_REF = t.ref_of(t.UNIT)
_ARROWS = (t.Arrow(t.UNIT, t.U, t.UNIT), t.Arrow(t.UNIT, t.A, t.UNIT))
_TERMS = (t.Unit(), t.New(t.Unit()), t.Lam("x", t.UNIT, t.Var("x")))


def simpler(part: Any) -> Iterator[Node]:
    match part:
        case t.Kind():
            yield from (t.U, t.A)
        case t.Type():
            yield from (t.UNIT, _REF, *_ARROWS, t.Operator("a", t.UNIT))
        case t.Case(subject, left_name, _, right_name):
            # The branches must agree, so neither can be cut alone.
            yield from (*_TERMS, t.Case(subject, left_name, t.Unit(), right_name, t.Unit()))
        case Term():
            yield from _TERMS
    match part:
        case SubtypingQuery(kinds, first, second, third):
            # Related types have one shape, so all must lose a layer at once.
            for side in (0, -1):
                yield SubtypingQuery(kinds, *(_side(each, side) for each in (first, second, third)))
        case t.App(t.Lam(name, _, body), subject):
            yield t.Let(name, subject, body)
        case t.App(t.Fix(t.Lam(_, _, function)), argument):
            yield t.App(function, argument)
        case t.Unpair(first, second, t.Pair(left, right), body):
            yield from (t.Let(first, left, body), t.Let(second, right, body))
        case t.Case(t.Inl(_, subject), name, body) | t.Case(t.Inr(_, subject), _, _, name, body):
            yield t.Let(name, subject, body)
        case t.Let(name, subject, _) | t.Unpair(name, _, subject, _):
            yield t.Let(name, subject, t.Pair(t.Var(name), t.Var(name)))
        case t.TypeApp(t.TypeLam(name, _, inner), type_) | t.Applied(
            t.Operator(name, inner), type_
        ):
            for qualifier in (t.U, t.A):
                yield substitute(inner, {t.TypeVar(name): type_, t.QualifierOf(name): qualifier})


def _side(type_: t.Type, side: int) -> t.Type:
    if isinstance(type_, t.Arrow):
        return (type_.domain, type_.codomain)[side]
    return (t.spine(type_)[1] or (type_,))[side]


def _palette(scope: Scope) -> dict[Any, list[Any]]:
    names = [name for sort, name in scope if sort is t.TypeVar]
    types = [t.UNIT, _REF, *_ARROWS, t.product_of(t.UNIT, t.UNIT), *map(t.TypeVar, names)]
    sums = [t.sum_of(t.UNIT, t.UNIT), t.sum_of(_REF, _REF)]
    return {
        t.Type: types,
        t.Kind: [t.U, t.A, *map(t.QualifierOf, names)],
        (t.Inl, "whole"): sums,
        (t.Inr, "whole"): sums,
        (t.New, "cell"): [None],
        (t.Swap, "cell"): [None],
    }


GRAMMAR = Grammar(
    forms=(
        *(t.Unit, t.Var, t.Lam, t.App, t.TypeLam, t.TypeApp, t.Fix, t.Inl, t.Inr, t.Case),
        *(t.Pair, t.Unpair, t.New, t.Swap, t.Delete, t.Let, t.Ascribe),
    ),
    palette=_palette,
    covers=(
        "every form of expression; annotations are 1, ref 1, 1 -> 1, 1 -{A}> 1, 1 * 1 or a type "
        "variable; injections are at 1 + 1 or ref 1 + ref 1; bounds are U, A or <a>"
    ),
)
