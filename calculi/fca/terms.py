"""Expressions, modules and programs (figures 7.1, 7.4, 7.8 and 7.10)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from calculi.fca.qualifiers import Usage
from calculi.fca.types import AFFINE_SORTS, CONVENTIONAL_SORTS, AType, CType
from calculi.shared.model import Location
from calculi.shared.nodes import Node, Term, Variable, binds, node

MAIN = "main"
"""The party that the main expression is."""


class CTerm(Term): ...


class ATerm(Term): ...


@node
class CVar(CTerm, Variable):
    name: str


@node
class CModule(CTerm):
    """f, or f^g if f is affine. The negative party g is filled in when the program is loaded."""

    name: str
    party: str = ""


@node
class CLam(CTerm):
    name: str = binds(CVar, over="body")
    domain: CType
    body: CTerm


@node
class CTypeLam(CTerm):
    name: str = binds(*CONVENTIONAL_SORTS, over="body")
    body: CTerm


@node
class CApp(CTerm):
    function: CTerm
    argument: CTerm


@node
class CTypeApp(CTerm):
    function: CTerm
    argument: CType


@node
class CLet(CTerm):
    """Sugar for (λx:τ.body) subject, at whichever τ will do."""

    name: str = binds(CVar, over="body")
    subject: CTerm
    body: CTerm


@node
class AVar(ATerm, Variable):
    name: str


@node
class AModule(ATerm):
    """f, or f^g if f is conventional or an interface."""

    name: str
    party: str = ""


@node
class ALam(ATerm):
    name: str = binds(AVar, over="body")
    domain: AType
    body: ATerm


@node
class ATypeLam(ATerm):
    name: str = binds(*AFFINE_SORTS, over="body")
    bound: Usage
    body: ATerm


@node
class AApp(ATerm):
    function: ATerm
    argument: ATerm


@node
class ATypeApp(ATerm):
    function: ATerm
    argument: AType


@node
class ALet(ATerm):
    """Sugar for (λx:τ.body) subject, at whichever τ will do."""

    name: str = binds(AVar, over="body")
    subject: ATerm
    body: ATerm


@node
class Pair(ATerm):
    left: ATerm
    right: ATerm


@node
class LetPair(ATerm):
    left: str = binds(AVar, over="body")
    right: str = binds(AVar, over="body")
    subject: ATerm
    body: ATerm


@node
class New(ATerm):
    argument: ATerm


@node
class Swap(ATerm):
    argument: ATerm


@node
class Ascription(ATerm):
    """A use of AT-Subsume written out. Loading a program erases it."""

    subject: ATerm
    type: AType


class Declaration(Node):
    name: str


@node
class ConventionalModule(Declaration):
    name: str
    type: CType
    value: CTerm


@node
class AffineModule(Declaration):
    name: str
    type: AType
    value: ATerm


@node
class Interface(Declaration):
    """f :> τ = g"""

    name: str
    type: AType
    target: str


Modules = Mapping[str, Declaration]


@node
class Program(Node):
    declarations: tuple[Declaration, ...]
    main: CTerm

    @property
    def modules(self) -> Modules:
        return {each.name: each for each in self.declarations}


# The rest arise only at run time, where a `Location` is an affine value too.


@node
class CBoundary(CTerm):
    """(⇐gf τ) e: affine code within conventional. g is the negative party and f the positive."""

    negative: str
    positive: str
    contract: AType
    subject: ATerm


@node
class ABoundary(ATerm):
    """(τ ⇐fg) e: conventional code within affine. f is the negative party and g the positive."""

    negative: str
    positive: str
    contract: AType
    subject: CTerm


@node
class Sealed(CTerm):
    """(⇐gf τ)^ℓ v"""

    negative: str
    positive: str
    contract: AType
    seal: Location
    subject: ATerm


@node
class Wrapped(ATerm):
    """(τ ⇐fg)• v"""

    negative: str
    positive: str
    contract: AType
    subject: CTerm


@node
class SealState(Node):
    """What the store holds at a seal's location."""

    name: str


BLESSED, DEFUNCT = SealState("BLSSD"), SealState("DFNCT")

_ALWAYS_VALUES = frozenset((CVar, CLam, Sealed, AVar, ALam, Wrapped, Location))


def is_value_syntax(term: Any) -> bool:
    """Whether the grammar counts a term as a v, which it does for a variable too."""
    form = type(term)
    if form in _ALWAYS_VALUES:
        return True
    if form is CTypeLam or form is ATypeLam:
        return is_value_syntax(term.body)
    if form is Pair:
        return is_value_syntax(term.left) and is_value_syntax(term.right)
    return form is Ascription and is_value_syntax(term.subject)
