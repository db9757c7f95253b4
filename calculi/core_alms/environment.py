"""Γ: the names in scope."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from calculi.core_alms.types import Scheme, TypeConstructor, TypeVar
from calculi.shared.records import quick


@dataclass
class TopLevel:
    """What the declarations so far define. It is updated in place, so none of them copies it."""

    values: dict[str, Scheme] = field(default_factory=dict)
    types: dict[str, TypeConstructor] = field(default_factory=dict)
    constructors: dict[str, TypeConstructor] = field(default_factory=dict)

    def copy(self) -> TopLevel:
        return TopLevel(dict(self.values), dict(self.types), dict(self.constructors))


@quick
@dataclass(slots=True)
class Env:
    top: TopLevel
    values: Mapping[str, Scheme] = field(default_factory=dict)
    type_variables: Mapping[str, TypeVar] = field(default_factory=dict)
    """What the variables written in annotations stand for."""

    def lookup(self, name: str) -> Scheme | None:
        return self.values.get(name) or self.top.values.get(name)

    def extend(self, schemes: Mapping[str, Scheme]) -> Env:
        return Env(self.top, {**self.values, **schemes}, self.type_variables)
