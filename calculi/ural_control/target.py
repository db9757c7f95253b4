"""Shorthands for the annotated λ^URAL that the translation writes."""

from collections.abc import Sequence

from calculi.shared.nodes import Term
from calculi.ural.terms import App, Arrow, Either, Inl, Inr, L, Qualified, Qualifier, Sum, Type


def function_type(qualifier: Qualifier, domain: Type, codomain: Type) -> Type:
    return Qualified(qualifier, Arrow(domain, codomain))


def call(function: Term, *arguments: Term) -> Term:
    for argument in arguments:
        function = App(function, argument)
    return function


def sum_of(qualifier: Qualifier, types: Sequence[Type]) -> Type:
    """τ₁ ⊕ … ⊕ τₙ, grouped to the right."""
    first, *rest = types
    return Qualified(qualifier, Sum(first, sum_of(qualifier, rest))) if rest else first


def injection(qualifier: Qualifier, types: Sequence[Type], index: int, value: Term) -> Term:
    if len(types) == 1:
        return value
    if index == 0:
        return Inl(sum_of(qualifier, types), value)
    return Inr(sum_of(qualifier, types), injection(qualifier, types[1:], index - 1, value))


def cases(qualifier: Qualifier, types: Sequence[Type], result: Type, arms: Sequence[Term]) -> Term:
    """[v₁, …, vₙ], as a linear function."""
    if len(arms) == 1:
        return arms[0]
    whole = function_type(L, sum_of(qualifier, types), result)
    return Either(whole, arms[0], cases(qualifier, types[1:], result, arms[1:]))
