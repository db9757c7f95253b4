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
from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import map_children

_SUBSTITUTION = Substitution()
apart, replace = _SUBSTITUTION.apart, _SUBSTITUTION.replace
_remembered = lru_cache(maxsize=8192)

Point = tuple[bool, ...]
Valuation = Mapping[str, frozenset[Point]]
"""For each variable, the arguments at which it is A. A proper type has only the empty tuple."""


def is_affine(kind: t.Kind, valuation: Valuation, arguments: Point = ()) -> bool:
    """V(ξ) = A"""
    match kind:
        case t.Pi(name, _, body):
            parameter = frozenset([()] if arguments[0] else [])
            return is_affine(body, {**valuation, name: parameter}, arguments[1:])
        case t.Join(left, right):
            return is_affine(left, valuation) or is_affine(right, valuation)
        case t.Meet(left, right):
            return is_affine(left, valuation) and is_affine(right, valuation)
        case t.QualifierOf(name, inner):
            return tuple(is_affine(each, valuation) for each in inner) in valuation.get(name, ())
    return kind == t.A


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
        extended = ({**valuation, name: option} for valuation in found for option in options)
        found = [each for each in extended if all(is_affine(kind, each, at) for at in each[name])]
    return found


@_remembered
def truth_table(context: Context, qualifier: t.Kind) -> frozenset[int]:
    """The consistent valuations, by number, that make the qualifier A."""
    rows = enumerate(valuations(context))
    return frozenset(number for number, valuation in rows if is_affine(qualifier, valuation))


def below(context: Context, lower: t.Kind, upper: t.Kind) -> bool:
    """κ₁ <: κ₂, by truth table."""
    if isinstance(lower, t.Pi) and isinstance(upper, t.Pi):
        name = fresh("a", {*context.kinds, *free_names(lower), *free_names(upper)})
        results = below(context.bind(name), renamed(lower, name).body, renamed(upper, name).body)
        return results and lower.variance.within(upper.variance)
    if isinstance(lower, t.Pi) or isinstance(upper, t.Pi):
        return False
    return truth_table(context, lower) <= truth_table(context, upper)


_BOTH = t.Pi("a", CO, t.Pi("b", CO, join(t.QualifierOf("a"), t.QualifierOf("b"))))


@_remembered
def kind_of(context: Context, type_: t.Type) -> Any:
    """The kind of a type, except that a λ is taken to be omnivariant."""
    match type_:
        case t.TypeVar(name):
            return context.kinds.get(name, t.A)
        case t.Arrow(_, qualifier, _):
            return qualifier
        case t.Applied(operator, argument):
            kind = kind_of(context, operator)
            return replace(kind.body, kind.name, kind_of(context, argument))
        case t.Operator():
            operator = apart(type_, context.kinds)
            return t.Pi(operator.name, OMNI, kind_of(context.bind(operator.name), operator.body))
        case t.Forall():
            forall = apart(type_, context.kinds)
            body = kind_of(context.bind(forall.name, forall.bound), forall.body)
            return replace(replace(body, forall.name, forall.bound), forall.name, t.A)
        case t.RefOperator():
            return t.Pi("a", INVARIANT, t.A)
    return t.U if type_ == t.UNIT else _BOTH


@_remembered
def normal(context: Context, type_: Any) -> Any:
    if isinstance(type_, t.Kind):
        return type_
    if isinstance(type_, t.Operator | t.Forall):
        type_ = apart(type_, context.kinds)
        context = context.bind(type_.name, getattr(type_, "bound", None))
    type_ = map_children(type_, lambda part: normal(context, part))
    if isinstance(type_, t.Applied) and isinstance(type_.operator, t.Operator):
        return instance(context, type_.operator, type_.argument)
    return type_


@_remembered
def instance(context: Context, binder: t.Operator | t.Forall, argument: t.Type) -> Any:
    kind = kind_of(context.exact, argument)
    return normal(context, replace(binder.body, binder.name, kind, argument))


@_remembered
def fits(context: Context, left: t.Type, right: t.Type, variance: Variance = CO) -> bool:
    """τ₁ <:^v τ₂ for normal forms, by truth table."""
    if variance is OMNI or left == right:
        return True
    if variance is not CO:
        return fits(context, right, left) and (variance is CONTRA or fits(context, left, right))
    match left, right:
        case t.Arrow(), t.Arrow():
            return (
                below(context, left.qualifier, right.qualifier)
                and fits(context, right.domain, left.domain)
                and fits(context, left.codomain, right.codomain)
            )
        case t.Applied(), t.Applied():
            inner = kind_of(context, left.operator).variance
            operators = fits(context, left.operator, right.operator)
            return operators and fits(context, left.argument, right.argument, inner)
        case (t.Forall(), t.Forall()) | (t.Operator(), t.Operator()):
            name = fresh("a", context.kinds)
            binders: tuple[Any, Any] = (left, right)
            one, other = (renamed(each, name) for each in binders)
            first, second = (getattr(each, "bound", t.QualifierOf(name)) for each in (one, other))
            free = context.bind(name)
            same = below(free, first, second) and below(free, second, first)
            return same and fits(context.bind(name, first), one.body, other.body)
    return False
