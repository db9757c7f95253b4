"""The types of both languages (figures 7.1, 7.4 and 7.8). C is conventional and A is affine."""

from __future__ import annotations

from calculi.fca.qualifiers import Qualifier, U
from calculi.shared.nodes import Node, Variable, binds, node


class CType(Node): ...


class AType(Node): ...


Type = CType | AType


@node
class CTypeVar(CType, Variable):
    name: str


@node
class ATypeVar(AType, Variable):
    """α^q. The qualifier stands at the binder."""

    name: str


@node
class ForeignVar(AType, Variable):
    """{α}: a conventional type variable as the affine language sees it."""

    name: str


@node
class OpaqueVar(CType, Variable):
    """{α^q}: an affine type variable as the conventional language sees it."""

    name: str


CONVENTIONAL_SORTS = (CTypeVar, ForeignVar)
AFFINE_SORTS = (ATypeVar, OpaqueVar)


@node
class CArrow(CType):
    domain: CType
    codomain: CType


@node
class CForall(CType):
    name: str = binds(*CONVENTIONAL_SORTS, over="body")
    body: CType


@node
class Opaque(CType):
    """{ρ}, where ρ is no variable."""

    inner: Ref | Product | Hidden


@node
class AArrow(AType):
    domain: AType
    qualifier: Qualifier
    codomain: AType


@node
class AForall(AType):
    name: str = binds(*AFFINE_SORTS, over="body")
    bound: Qualifier
    body: AType


@node
class Ref(AType):
    contents: AType


@node
class Product(AType):
    left: AType
    right: AType


# The last two belong to the mends of C-Bτ-A and A-Bτ-C, and arise only at run time.


@node
class Lump(AType):
    """⌈τ⌉: like {α}, for a whole conventional type. It is unlimited, and has no operations."""

    inner: CType


@node
class Hidden(AType):
    """⌊τ⌋: in a contract, τ made opaque. To the affine language it is plain τ."""

    inner: AType


OPAQUE = (ATypeVar, Ref, Product, Hidden)
"""ρ: the affine types that conventional code can only hold and hand back."""

UNIT = AForall("a", U, AArrow(ATypeVar("a"), U, ATypeVar("a")))
CONVENTIONAL_UNIT = CForall("a", CArrow(CTypeVar("a"), CTypeVar("a")))
"""Neither language has a base type, so the identity function's type stands in for one."""

FOREIGN = (ForeignVar, Lump)
"""The affine types of values that affine code can only hold and hand back."""
