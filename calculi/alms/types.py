"""The types that Alms adds to those of Core Alms: quantifiers, recursion, rows and functions.

A bound variable has a `~` in its name, which no variable of the solver has.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from calculi.alms.terms import ADDITIVE, EXISTS, FORALL, RECORD, VARIANT
from calculi.core_alms.types import (
    COVARIANT,
    INVARIANT,
    PRODUCT,
    A,
    Applied,
    Binder,
    Qualifier,
    Type,
    TypeConstructor,
    TypeVar,
    for_parameters,
    is_unlimited,
    join_of,
    names_in,
)
from calculi.shared.binding import free_names, substitute
from calculi.shared.nodes import binds, node

EXN = Applied("exn")
NO_FIELDS = Applied(":")
_MAP = "..."


@node
class Quantified(Binder):
    word: str
    names: tuple[str, ...] = binds(TypeVar, over="body")
    body: Type

    def qualifier_given(self, inner: Qualifier) -> Qualifier:
        """A universal type has an unlimited instance, but an existential may hide any."""
        outer = [name for name in names_in(inner) if name not in self.names]
        if len(outer) == len(inner.parts):
            return inner
        return A if self.word == EXISTS else join_of(outer)

    def instance(self, types: Iterable[Type]) -> Type:
        return substitute(self.body, dict(zip(map(TypeVar, self.names), types, strict=True)))


@node
class Recursive(Binder):
    """μα.τ"""

    name: str = binds(TypeVar, over="body")
    body: Type
    positive: bool
    """Whether α occurs only covariantly."""

    @property
    def variance(self) -> int:
        return COVARIANT if self.positive else INVARIANT

    def qualifier_given(self, inner: Qualifier) -> Qualifier:
        return inner if inner.affine else join_of(set(names_in(inner)) - {self.name})

    def unfolded(self) -> Type:
        return substitute(self.body, {TypeVar(self.name): self})


def quantify(word: str, names: Sequence[str], body: Type) -> Type:
    """Bind those of the variables that occur."""
    mentioned = free_names(body)
    renaming = {
        TypeVar(name): TypeVar(name if is_bound(name) else f"{stem(name)}~{at}")
        for at, name in enumerate(names)
        if name in mentioned
    }
    if not renaming:
        return body
    changed = {old: new for old, new in renaming.items() if old != new}
    bound = tuple(each.name for each in renaming.values())
    return Quantified(word, bound, substitute(body, changed) if changed else body)


def is_bound(name: str) -> bool:
    return "~" in name


def stem(name: str) -> str:
    """A variable as it was written, or its bare quotation mark if it never was."""
    written = name.partition("/")[0].partition("~")[0]
    return written[0] if written[1:2].isdigit() else written


@dataclass(eq=False)
class Kind(TypeConstructor):
    title: str = ""
    """With its modules, as messages give it."""
    guards: tuple[int, ...] = ()
    clauses: Sequence[tuple[tuple[Type, ...], Type]] = ()
    """Of a type function: patterns, and the result."""
    lazy: bool = False
    """A function or a recursive synonym is unfolded only when it must be."""
    concrete: bool = field(default=False)
    """Whether it is a datatype whose constructors can be seen."""

    def apply(self, arguments: Sequence[Type]) -> Type:
        if self.expansion is None or self.lazy:
            return Applied(self.name, tuple(arguments))
        return substitute(self.expansion, for_parameters(arguments))

    def bounded(self) -> list[int]:
        """The positions of the parameters that are written as unlimited."""
        return [at for at, name in enumerate(self.parameters) if is_unlimited(name)]


def pair(first: Type, second: Type) -> Applied:
    return Applied(PRODUCT, (first, second))


def row(fields: Iterable[tuple[str, Type]], rest: Type) -> Type:
    """A label may be repeated, and the first hides the others."""
    for label, type in reversed(list(fields)):
        rest = Applied(f":{label}", (type, rest))
    return rest


def is_row(type: Type) -> bool:
    """Whether it is the end of a row, or a field before the rest of one."""
    return isinstance(type, Applied) and type.name[0] == ":" and "/" not in type.name


def mapped(fields: Type, variable: str, body: Type) -> Type:
    """The row that has `body` for each of `fields`, with that field for the variable."""
    return Applied(_MAP, (fields, Quantified(FORALL, (variable,), body)))


def map_parts(type: Type) -> tuple[Type, Quantified] | None:
    """If it is `mapped`: the row, and what to put around each field."""
    match type:
        case Applied(name, (fields, Quantified() as around)) if name == _MAP:
            return fields, around
    return None


@cache
def _structural(name: str) -> Kind:
    if name == NO_FIELDS.name:
        return Kind(name, (), (), title="no more labels")
    if name == _MAP:
        return Kind(name, ("`r", "`a"), (INVARIANT,) * 2, False, (0, 1), title=name, lazy=True)
    if name in (RECORD, ADDITIVE, VARIANT):
        return Kind(name, ("`r",), (COVARIANT,), name == ADDITIVE, (0,), title=name)
    guards = () if name == PRODUCT else (0,)
    return Kind(name, ("`a", "`b"), (COVARIANT,) * 2, False, (0, 1), title=name, guards=guards)


class Kinds(dict[str, Kind]):
    """A program's type constructors, over those of the libraries."""

    def __init__(self, beneath: Mapping[str, Kind]) -> None:
        self.beneath = beneath

    def __missing__(self, name: str) -> Kind:
        self[name] = found = self.beneath.get(name) or _structural(name)
        return found
