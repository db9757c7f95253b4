"""Figure 5.7: typing contexts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from calculi.lambda_ms.terms import CO, Kind, Pi, Qualifier, QualifierOf, Type, U
from calculi.shared.model import Location
from calculi.shared.records import quick


@dataclass(frozen=True, eq=False)
class Context:
    """The type variables of Γ: all that kinds and types depend on (observation A.1).

    Contexts compare by identity and `bind` reuses them, so they are cheap keys for a memo.
    """

    kinds: Mapping[str, Kind]

    def bind(self, name: str, kind: Kind | None = None) -> Context:
        """Γ, α:κ, or Γ, α:⟨α⟩ if no kind is given."""
        return _bind(self, name, kind)

    @cached_property
    def exact(self) -> Context:
        """The same variables, each of the kind that names its own qualifier and not its bound."""
        kinds = {name: _own_kind(name, kind, ()) for name, kind in self.kinds.items()}
        return self if kinds == self.kinds else Context(kinds)


EMPTY = Context({})


@lru_cache(maxsize=4096)
def _bind(context: Context, name: str, kind: Kind | None) -> Context:
    return Context({**context.kinds, name: kind or QualifierOf(name)})


def _own_kind(name: str, kind: Kind, arguments: tuple[Qualifier, ...]) -> Kind:
    """⟨α⟩, or Πβ.⟨α ⟨β⟩⟩ for an operator. By OK-Oper, only a + or ± argument can matter."""
    if not isinstance(kind, Pi):
        return QualifierOf(name, arguments)
    parameter = f"{name}_{len(arguments)}"
    argument = QualifierOf(parameter) if CO.within(kind.variance) else U
    return Pi(parameter, kind.variance, _own_kind(name, kind.body, (*arguments, argument)))


Resources = dict[str | Location, Type]
"""Σ: variables that may be affine, and locations with the types of their contents."""


@quick
class Env(NamedTuple):
    """Γ;Σ, before Σ is split: everything in scope. Its types are in normal form."""

    context: Context = EMPTY
    variables: Mapping[str, tuple[Type, bool]] = {}
    """Each variable's type, and whether it is in Γ."""
    cells: Mapping[str, Type] = {}

    @property
    def unlimited(self) -> dict[str, Kind | Type]:
        """Γ"""
        shared = {name: type_ for name, (type_, in_gamma) in self.variables.items() if in_gamma}
        return {**self.context.kinds, **shared}


@quick
class Typed(NamedTuple):
    """An expression's least type, and the part of Σ that it needs."""

    type: Type
    uses: Resources
