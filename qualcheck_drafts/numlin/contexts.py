"""Θ;Δ;Γ, and what the checker says of a term."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from qualcheck import Term, free_names, quick
from qualcheck_drafts.numlin.terms import Alias, Type, Var


@quick
class Assumption(NamedTuple):
    type: Type
    linear: bool


@quick
class Env(NamedTuple):
    """Θ, and the variables of Δ and Γ that are in scope."""

    permissions: tuple[str, ...] = ()
    variables: Mapping[str, Assumption] = {}

    def bind(self, name: str, bound: Type, *, linear: bool) -> "Env":
        variables = {**self.variables, name: Assumption(bound, linear)}
        return Env(self.permissions, variables)

    def agrees_with(self, other: "Env", term: Term) -> bool:
        """Whether the two have the same Θ, and say the same of each name that is free in a term."""
        ours, theirs = self.variables, other.variables
        for name in free_names(term, Var):
            if ours.get(name) != theirs.get(name):
                return False
        return self.permissions == other.permissions

    def generalise(self, name: str) -> "Env":
        return Env((*self.permissions, name), self.variables)


EMPTY = Env()

Used = tuple[Var | Alias, ...]
"""Γ: the multiset of linear entries that a term uses."""


def same_entries(one: Used, other: Used) -> bool:
    if one == other or sorted(one, key=hash) == sorted(other, key=hash):
        return True
    return Counter(one) == Counter(other)


@quick
class Typed(NamedTuple):
    type: Type
    used: Used = ()
