"""Θ;Δ;Γ, and what the checker says of a term."""

from collections.abc import Mapping
from typing import NamedTuple

from qualcheck_drafts.numlin.terms import Alias, Type, Var


class Assumption(NamedTuple):
    type: Type
    linear: bool


class Env(NamedTuple):
    """Θ, and the variables of Δ and Γ that are in scope."""

    permissions: tuple[str, ...] = ()
    variables: Mapping[str, Assumption] = {}

    def bind(self, name: str, bound: Type, *, linear: bool) -> "Env":
        return Env(self.permissions, {**self.variables, name: Assumption(bound, linear)})

    def generalise(self, name: str) -> "Env":
        return Env((*self.permissions, name), self.variables)


Used = tuple[Var | Alias, ...]
"""Γ: the multiset of linear entries that a term uses."""


class Typed(NamedTuple):
    type: Type
    used: Used = ()
