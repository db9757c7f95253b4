"""The subjects of the lemmas that are not about well-typed programs."""

from __future__ import annotations

from calculi.fca.qualifiers import Usage
from calculi.fca.terms import ATerm, CTerm, Program
from calculi.fca.types import AType, CType
from calculi.shared.nodes import Node, Query, node


@node
class TypeBinding(Node):
    """A free type variable: an affine one with its qualifier, or a conventional one."""

    name: str
    bound: Usage | None


@node
class Binding(Node):
    name: str
    type: CType | AType


@node
class OpenTerm(Query):
    """Γ ⊢ e, in either language."""

    per_turn = 4

    scope: tuple[TypeBinding, ...]
    context: tuple[Binding, ...]
    term: CTerm | ATerm


@node
class ValueSubstitution(Query):
    """{v/x}e"""

    per_turn = 2

    subject: OpenTerm
    name: str
    value: CTerm | ATerm


@node
class TypeSubstitution(Query):
    """{τ/α}e"""

    subject: OpenTerm
    name: str
    replacement: CType | AType


@node
class TypeInstance(Query):
    """{τ′/α}τ"""

    per_turn = 3

    scope: tuple[TypeBinding, ...]
    type: CType | AType
    name: str
    replacement: CType | AType


@node
class Conversion(Query):
    """A conventional type and two affine ones, to be translated."""

    per_turn = 2

    scope: tuple[TypeBinding, ...]
    conventional: CType
    affine: AType
    other: AType


@node
class Subtypes(Query):
    """Three affine types, to be compared."""

    per_turn = 2

    scope: tuple[TypeBinding, ...]
    first: AType
    second: AType
    third: AType


@node
class Unchecked(Query):
    """A program to be run whether or not it has a type."""

    per_turn = 2

    program: Program
