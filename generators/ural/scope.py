"""A generator's own bookkeeping, which owes nothing to the rules under test."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from calculi.shared.nodes import Term
from calculi.shared.records import quick
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import A, L, Qualified, Qualifier, R, Type, TypeLevel, U, Var


class Unbuildable(Exception):
    """No term of the wanted type is at hand; the generator falls back on something simpler."""


def below(lower: Qualifier, upper: Qualifier) -> bool:
    return lower is U or upper is L or lower is upper or lower == upper


def qualifier_of(type_: Type) -> Qualifier:
    return type_.qualifier if type(type_) is Qualified else L


def droppable(type_: Type) -> bool:
    return type(type_) is Qualified and (type_.qualifier is U or type_.qualifier is A)


def copyable(type_: Type) -> bool:
    return type(type_) is Qualified and (type_.qualifier is U or type_.qualifier is R)


def least_above(*types: Type) -> Qualifier:
    least: Qualifier = U
    for type_ in types:
        if not below(each := qualifier_of(type_), least):
            least = each if least is U else L
    return least


@quick
class Made(NamedTuple):
    """A term, and what the generator takes to be its type, free variables and effect."""

    term: Term
    type: Type
    uses: Mapping[str, Type]
    effect: Effect = PURE


@quick
class Scope(NamedTuple):
    variables: Mapping[str, Type]
    """Those that may still be used here."""
    kinds: Mapping[str, str]
    urgent: str = ""
    """A variable that the next expression is to use."""
    effects: tuple[TypeLevel, ...] = ()
    """The elements of the control effects that the context can bear."""
    answer: Type | None = None
    """The answer type that the next control effect must deliver, if that is settled."""

    def variable(self, name: str) -> Made:
        type_ = self.variables[name]
        return Made(Var(name), type_, {name: type_})

    def with_variables(self, variables: Mapping[str, Type], urgent: str) -> Scope:
        urgent = urgent if urgent in variables else ""
        return Scope(variables, self.kinds, urgent, self.effects, self.answer)

    def bearing(self, effects: Iterable[TypeLevel], answer: Type | None = None) -> Scope:
        return Scope(self.variables, self.kinds, self.urgent, tuple(effects), answer)

    def without(self, names: list[str]) -> Scope:
        kept = {**self.variables}
        for name in names:
            kept.pop(name, None)
        return self.with_variables(kept, self.urgent)


NOTHING = Scope({}, {})


@quick
class Wanted(NamedTuple):
    """What is asked of a function; None leaves the choice open."""

    codomain: Type | None = None
    qualifier: Qualifier | None = None
    latent: Effect | None = None
    ceiling: Qualifier = L
    """The highest that an open choice of qualifier should go."""
