"""A generator's bookkeeping: which language it is writing, and what it has to hand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from calculi.fca import terms
from calculi.fca.qualifiers import A, U, Usage
from calculi.fca.translation import Bounds
from calculi.fca.types import UNIT, AType, ForeignVar
from calculi.shared.records import quick
from generators.fca.types import TYPES, Atom, variable

Build = Callable[..., Any]

_shared = lru_cache(maxsize=64)


@quick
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
    _shared(terms.AVar),
    terms.AModule,
    terms.ALam,
    terms.ATypeLam,
    terms.AApp,
    terms.ATypeApp,
    terms.ALet,
    variable,
    lambda type: type,
)
CONVENTIONAL = Language(
    False,
    _shared(terms.CVar),
    terms.CModule,
    terms.CLam,
    lambda name, _, body: terms.CTypeLam(name, body),
    terms.CApp,
    terms.CTypeApp,
    terms.CLet,
    _shared(ForeignVar),
    TYPES.to_conventional,
)


@_shared
def identity(affine: bool, type_name: str, name: str) -> Any:
    """The one value of the unit type."""
    language = AFFINE if affine else CONVENTIONAL
    domain = language.written(language.type_variable(type_name))
    function = language.function(name, domain, language.variable(name))
    return language.type_function(type_name, U, function)


@quick
@dataclass(slots=True, eq=False)
class Local:
    """A variable or a module. One that is `single` may be used until it is `spent`."""

    name: str
    type: AType
    term: Any
    single: bool = False
    spent: bool = False


@quick
class Scope(NamedTuple):
    language: Language
    locals: tuple[Local, ...] = ()
    bounds: Bounds = {}

    @property
    def atoms(self) -> list[Atom]:
        return [sort(name) for sort, name in self.bounds] if self.bounds else []

    def is_affine(self, type: AType) -> bool:
        return type is not UNIT and TYPES.qualifier(type, self.bounds) is A

    def bind(self, name: str, type: AType) -> Scope:
        language, outer, bounds = self
        single = language.affine and self.is_affine(type)
        visible = []
        for each in outer:
            if each.name != name:
                visible.append(each)
        visible.append(Local(name, type, language.variable(name), single))
        return Scope(language, tuple(visible), bounds)

    def bind_type(self, atom: Atom, bound: Usage) -> Scope:
        return Scope(self.language, self.locals, {**self.bounds, (type(atom), atom.name): bound})

    def unlimited(self) -> Scope:
        """Without its affine variables; the scope itself if it has none."""
        for local in self.locals:
            if local.single:
                kept = [each for each in self.locals if not each.single]
                return Scope(self.language, tuple(kept), self.bounds)
        return self
