"""What the generators believe about types. It checks nothing, and no rule set can change it."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import combinations, product
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.qualifiers import join
from calculi.lambda_ms.substitution import Substitution, renamed
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, OMNI, Variance, arity
from calculi.shared.binding import free, free_names, fresh
from calculi.shared.nodes import updated

_SUBSTITUTION = Substitution()
apart, replace = _SUBSTITUTION.apart, _SUBSTITUTION.replace
_remembered = lru_cache(maxsize=8192)

Point = tuple[bool, ...]
Valuation = Mapping[str, frozenset[Point]]
"""For each variable, the arguments at which it is A. A proper type has only the empty tuple."""


def is_affine(kind: Any, valuation: Valuation, arguments: Point = ()) -> bool:
    """V(ξ) = A"""
    form = type(kind)
    if form is t.QualifierOf:
        point = tuple([is_affine(each, valuation) for each in kind.arguments])
        return point in valuation.get(kind.name, ())
    if form is t.Join:
        return is_affine(kind.left, valuation) or is_affine(kind.right, valuation)
    if form is t.Meet:
        return is_affine(kind.left, valuation) and is_affine(kind.right, valuation)
    if form is t.Pi:
        parameter = frozenset([()] if arguments[0] else [])
        return is_affine(kind.body, {**valuation, kind.name: parameter}, arguments[1:])
    return form is t.Affine


@cache
def _monotone_functions(count: int) -> list[frozenset[Point]]:
    points = list(product((False, True), repeat=count))
    subsets = (frozenset(each) for n in range(len(points) + 1) for each in combinations(points, n))
    return [
        subset
        for subset in subsets
        if all(tuple(map(max, low, other)) in subset for low in subset for other in points)
    ]


@_remembered
def valuations(context: Context) -> list[Valuation]:
    """Definition 5.1: every valuation that is consistent with the context."""
    found: list[Valuation] = [{}]
    for name, kind in context.kinds.items():
        options = _monotone_functions(arity(kind))
        extended = [{**valuation, name: option} for valuation in found for option in options]
        found = [each for each in extended if _is_within(each[name], kind, each)]
    return found


def _is_within(points: frozenset[Point], kind: t.Kind, valuation: Valuation) -> bool:
    return all([is_affine(kind, valuation, at) for at in points])  # noqa: C419


@_remembered
def truth_table(context: Context, qualifier: t.Kind) -> frozenset[int]:
    """The consistent valuations, by number, that make the qualifier A."""
    rows = enumerate(valuations(context))
    return frozenset([number for number, valuation in rows if is_affine(qualifier, valuation)])


def below(context: Context, lower: Any, upper: Any) -> bool:
    """κ₁ <: κ₂, by truth table."""
    low, high = type(lower), type(upper)
    if low is t.Pi and high is t.Pi:
        name = fresh("a", {*context.kinds, *free_names(lower), *free_names(upper)})
        results = below(context.bind(name), renamed(lower, name).body, renamed(upper, name).body)
        return results and lower.variance.within(upper.variance)
    if low is t.Pi or high is t.Pi or (low is t.Affine and high is t.Unlimited):
        return False
    if low is t.Unlimited or high is t.Affine:
        return True
    return truth_table(context, lower) <= truth_table(context, upper)


_BOTH = t.Pi("a", CO, t.Pi("b", CO, join(t.QualifierOf("a"), t.QualifierOf("b"))))
_CELL = t.Pi("a", INVARIANT, t.A)


def kind_of(context: Context, type_: Any) -> Any:
    """The kind of a type, except that a λ is taken to be omnivariant."""
    form = type(type_)
    if form is t.Arrow:
        return type_.qualifier
    if form is t.UnitType:
        return t.U
    if form is t.Applied:
        return _applied(kind_of(context, type_.operator), kind_of(context, type_.argument))
    if form is t.TypeVar:
        return context.kinds.get(type_.name, t.A)
    if form is t.Operator:
        operator = apart(type_, context.kinds)
        return t.Pi(operator.name, OMNI, kind_of(context.bind(operator.name), operator.body))
    if form is t.Forall:
        forall = apart(type_, context.kinds)
        body = kind_of(context.bind(forall.name, forall.bound), forall.body)
        if not free(body):
            return body
        return replace(replace(body, forall.name, forall.bound), forall.name, t.A)
    return _CELL if form is t.RefOperator else _BOTH


@_remembered
def _applied(kind: t.Pi, argument: t.Kind) -> t.Kind:
    return replace(kind.body, kind.name, argument)


def head_of(type_: Any) -> Any:
    while type(type_) is t.Applied:
        type_ = type_.operator
    return type_


def variance_of(context: Context, operator: Any) -> Variance:
    """In its next argument."""
    head = type(head_of(operator))
    if head is t.ProductOperator or head is t.SumOperator:
        return CO
    variance: Variance = kind_of(context, operator).variance
    return variance


def normal(context: Context, type_: Any) -> Any:
    """A type that is normal already is given back itself, so that its hash is not made again."""
    form = type(type_)
    if form is t.Arrow:
        domain, codomain = normal(context, type_.domain), normal(context, type_.codomain)
        if domain is not type_.domain or codomain is not type_.codomain:
            return t.arrow_of(domain, type_.qualifier, codomain)
    elif form is t.Applied:
        operator, argument = normal(context, type_.operator), normal(context, type_.argument)
        if type(operator) is t.Operator:
            return instance(context, operator, argument)
        if operator is not type_.operator or argument is not type_.argument:
            return t.Applied(operator, argument)
    elif form is t.Forall or form is t.Operator:
        type_ = apart(type_, context.kinds)
        body = normal(inside(context, type_), type_.body)
        if body is not type_.body:
            return updated(type_, body=body)
    return type_


def inside(context: Context, binder: Any) -> Context:
    return context.bind(binder.name, binder.bound if type(binder) is t.Forall else None)


def instance(context: Context, binder: t.Operator | t.Forall, argument: t.Type) -> Any:
    kind = kind_of(context.exact, argument)
    return normal(context, replace(binder.body, binder.name, kind, argument))


@_remembered
def _alike(context: Context, left: t.Type, right: t.Type) -> bool:
    """Remembered, or each `ref` would double the work."""
    return fits(context, right, left) and fits(context, left, right)


def fits(context: Context, left: Any, right: Any, variance: Variance = CO) -> bool:
    """τ₁ <:^v τ₂ for normal forms, by truth table."""
    form = type(left)
    if variance is OMNI or left is right:
        return True
    if form is not type(right):
        return False
    if variance is not CO:
        return fits(context, right, left) if variance is CONTRA else _alike(context, left, right)
    if form is t.Arrow:
        return (
            fits(context, right.domain, left.domain)
            and fits(context, left.codomain, right.codomain)
            and below(context, left.qualifier, right.qualifier)
        )
    if left == right:
        return True
    if form is t.Applied:
        return fits(context, left.operator, right.operator) and fits(
            context, left.argument, right.argument, variance_of(context, left.operator)
        )
    if form is t.Forall or form is t.Operator:
        name = fresh("a", context.kinds)
        one, other = renamed(left, name), renamed(right, name)
        if form is t.Forall:
            any_ = context.bind(name)
            if not (below(any_, one.bound, other.bound) and below(any_, other.bound, one.bound)):
                return False
        return fits(inside(context, one), one.body, other.body)
    return False
