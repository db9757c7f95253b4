"""The qualifier order by its meaning, for oracles that must not lean on the rules under test."""

from collections.abc import Mapping

from calculi.ural.terms import Constant, L, Qualifier, TypeVar, U

PERMISSIONS = {"U": {"copy", "drop"}, "R": {"copy"}, "A": {"drop"}, "L": set[str]()}


def below(lower: Qualifier, upper: Qualifier) -> bool:
    """Whether `lower` permits all that `upper` does, whatever the variables stand for."""
    if isinstance(lower, Constant) and isinstance(upper, Constant):
        return PERMISSIONS[lower.name] >= PERMISSIONS[upper.name]
    return lower in (U, upper) or upper == L


def below_at(valuation: Mapping[str, str], lower: Qualifier, upper: Qualifier) -> bool:
    lower, upper = (
        Constant(valuation[each.name]) if isinstance(each, TypeVar) else each
        for each in (lower, upper)
    )
    return below(lower, upper)
