"""A generator's bookkeeping: which language it is writing, and what it has to hand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from calculi.fca import terms
from calculi.fca.qualifiers import A, Usage
from calculi.fca.translation import Bounds
from calculi.fca.types import AType, ATypeVar, ForeignVar
from generators.fca.types import TYPES, Atom

Build = Callable[..., Any]


class Language(NamedTuple):
    """The forms that both languages have."""

    affine: bool
    variable: Build
    module: Build
    function: Build
    type_function: Build
    application: Build
    type_application: Build
    let: Build
    type_variable: Callable[[str], Atom]
    written: Callable[[AType], Any]
    """A generator's type as this language writes it."""


AFFINE = Language(
    True,
    terms.AVar,
    terms.AModule,
    terms.ALam,
    terms.ATypeLam,
    terms.AApp,
    terms.ATypeApp,
    terms.ALet,
    ATypeVar,
    lambda type: type,
)
CONVENTIONAL = Language(
    False,
    terms.CVar,
    terms.CModule,
    terms.CLam,
    lambda name, _, body: terms.CTypeLam(name, body),
    terms.CApp,
    terms.CTypeApp,
    terms.CLet,
    ForeignVar,
    TYPES.to_conventional,
)


@dataclass(slots=True, eq=False)
class Local:
    """A variable or a module. One that is `single` may be used until it is `spent`."""

    name: str
    type: AType
    term: Any
    single: bool = False
    spent: bool = False


class Scope(NamedTuple):
    language: Language
    locals: tuple[Local, ...] = ()
    bounds: Bounds = {}

    @property
    def atoms(self) -> list[Atom]:
        return [sort(name) for sort, name in self.bounds]

    def is_affine(self, type: AType) -> bool:
        return TYPES.qualifier(type, self.bounds) is A

    def bind(self, name: str, type: AType) -> Scope:
        single = self.language.affine and self.is_affine(type)
        local = Local(name, type, self.language.variable(name), single)
        visible = [each for each in self.locals if each.name != name]
        return Scope(self.language, (*visible, local), self.bounds)

    def bind_type(self, atom: Atom, bound: Usage) -> Scope:
        return Scope(self.language, self.locals, {**self.bounds, (type(atom), atom.name): bound})

    def keeping(self, wanted: Callable[[Local], bool]) -> Scope:
        return Scope(self.language, tuple(filter(wanted, self.locals)), self.bounds)
