"""Δ and Γ."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qualcheck import Node, Term, free_names, fresh, quick
from qualcheck_drafts.capabilities.terms import RESOURCES, Bound, EffectVar, Type, TypeVar

Bounds = tuple[Bound, ...]
"""The type and effect variables of a context, outermost first. No variable is there twice."""


@quick
class Env(NamedTuple):
    bounds: Bounds = ()
    variables: Mapping[str, Type] = {}
    resources: tuple[str, ...] = RESOURCES

    def bind(self, name: str, bound: Type) -> "Env":
        return Env(self.bounds, {**self.variables, name: bound}, self.resources)

    def assume(self, bound: Bound) -> "Env":
        return Env((*self.bounds, bound), self.variables, self.resources)

    def agrees_with(self, other: "Env", term: Term) -> bool:
        """Whether the two say the same of all that a term depends on."""
        names = free_names(term)
        for name in names:
            if self.variables.get(name) != other.variables.get(name):
                return False
        return not names or self.bounds == other.bounds


EMPTY = Env()


def bound_of(bounds: Bounds, variable: Node) -> Any:
    """A variable's bound; None for anything else."""
    for each in bounds:
        if each.variable == variable:
            return each.upper
    return None


def exposed(bounds: Bounds, found: Type) -> Type:
    """The type, with a variable at its head replaced by its bound for as long as it has one."""
    while isinstance(found, TypeVar) and (upper := bound_of(bounds, found)):
        found = upper
    return found


def unbound(bounds: Bounds, subject: Node) -> tuple[str, ...]:
    """The type and effect variables that are free in `subject` and not in scope."""
    if not free_names(subject):
        return ()
    return tuple(
        name
        for sort in (TypeVar, EffectVar)
        for name in sorted(free_names(subject, sort))
        if bound_of(bounds, sort(name)) is None
    )


def unused_name(name: str, bounds: Bounds, *scope: Node) -> str:
    """`name`, unless the context or `scope` has a use for it already."""
    return fresh(name, set[str]().union(*map(free_names, (*bounds, *scope))))
