"""Small terms: stand-ins for the shrinker, and the grammar that enumeration covers."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from calculi.shared.binding import substitute
from calculi.shared.nodes import Node, Term, walk
from calculi.ural import terms as t
from generators.shared.grammar import Grammar, Scope


def simpler(node: Node) -> Iterator[Node]:
    if isinstance(node, t.Qualifier):
        yield from t.CONSTANTS
    if isinstance(node, t.Pretype):
        yield t.ONE
    if isinstance(node, t.Type):
        yield from UNITS
    if isinstance(node, Term):
        yield from map(t.Unit, t.CONSTANTS)
        yield from _rewrites(node)
    if isinstance(node, t.App | t.Let):
        # A function called at once, without whatever it took to reach the call.
        for each in islice((each for each in walk(node) if isinstance(each, t.Lam)), 4):
            argument = _inhabitant(each.annotation)
            yield from (t.Let(each.name, argument, each.body), t.App(each, argument))


def _inhabitant(type_: Node) -> Term:
    """A small term that has the type, if the type is simple enough."""
    match type_:
        case t.Qualified(qualifier, t.Ref(contents)):
            return t.New(qualifier, _inhabitant(contents))
        case t.Qualified(qualifier, t.Product(left, right)):
            return t.Pair(qualifier, _inhabitant(left), _inhabitant(right))
        case t.Qualified(_, t.Sum(left)):
            return t.Inl(type_, _inhabitant(left))
        case t.Qualified(qualifier, t.Arrow(domain, codomain)):
            body = t.Var("x") if domain == codomain else _inhabitant(codomain)
            return t.Lam(qualifier, "x", domain, body)
        case t.Qualified(qualifier):
            return t.Unit(qualifier)
    return t.Unit(t.L)


def _rewrites(term: Term) -> Iterator[Term]:
    match term:
        case t.App(t.Lam(_, name, _, body), argument):
            yield t.Let(name, argument, body)
        case t.App(t.Uncurry(_, function), t.Pair(_, left, right)):
            yield t.App(t.App(function, left), right)
        case t.App(t.Either(_, left, right), t.Inl(_, value) | t.Inr(_, value)):
            yield from (t.App(left, value), t.App(right, value))
        case t.TypeApp(t.TypeLam(_, name, _, body), argument):
            yield substitute(body, {t.TypeVar(name): argument})
        case t.Lam(qualifier, name, annotation):
            yield t.Lam(qualifier, name, annotation, t.Var(name))
        case t.Either(t.Qualified(qualifier, t.Arrow(domain))) | t.Uncurry(
            t.Qualified(qualifier, t.Arrow(domain))
        ):
            yield t.Lam(qualifier, "x", domain, t.Var("x"))


UNITS = [t.Qualified(each, t.ONE) for each in t.CONSTANTS]
_LINEAR = t.Qualified(t.L, t.ONE)
_SUM = t.Qualified(t.L, t.Sum(t.UNIT, _LINEAR))
_PAIR = t.Qualified(t.L, t.Product(t.UNIT, _LINEAR))


def _functions(domain: t.Type, codomain: t.Type) -> list[t.Type]:
    return [t.Qualified(each, t.Arrow(domain, codomain)) for each in t.CONSTANTS]


def palette(scope: Scope) -> Mapping[Any, Sequence[Any]]:
    variables = [t.TypeVar(name) for sort, name in scope if sort is t.TypeVar]
    types = [*UNITS, *variables, *(t.Qualified(each, t.ONE) for each in variables)]
    return {
        t.Qualifier: [*t.CONSTANTS, *variables],
        t.Type: types,
        t.TypeLevel: [*t.CONSTANTS, *types],
        (t.TypeLam, "kind"): [t.TYPE, t.QUAL],
        (t.New, "declared"): [None],
        (t.Inl, "whole"): [_SUM],
        (t.Inr, "whole"): [_SUM],
        (t.Either, "whole"): _functions(_SUM, _LINEAR),
        (t.Uncurry, "whole"): _functions(_PAIR, _LINEAR),
        (t.Ignore, "whole"): _functions(t.UNIT, t.UNIT),
    }


FORMS: Sequence[type[Node]] = (
    *(t.Var, t.Unit, t.Lam, t.App, t.Let, t.TypeLam, t.TypeApp),
    *(t.Pair, t.Uncurry, t.Inl, t.Inr, t.Either, t.Ignore),
    *(t.New, t.Delete, t.Read, t.Swap),
)
COVERS = (
    "every form but ascription, at every qualifier; type variables are of kind type or qual; "
    "parameters and type arguments are a qualified 1 or a variable; the sum is L (U 1 + L 1); "
    "either and uncurry go from it or L (U 1 * L 1) to L 1; ignore passes U 1"
)
GRAMMAR = Grammar(FORMS, palette, COVERS)
