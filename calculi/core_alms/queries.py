"""The subjects of the properties that are about constraints, and not about programs."""

from calculi.core_alms.types import Qualifier, Type, TypeVar
from calculi.shared.nodes import Node, Query, node


@node
class Shape(Node):
    """A lattice of types, by name, and the qualifier of each of its elements."""

    lattice: str
    image: tuple[int, ...]


@node
class Elimination(Query):
    """∃y. ⋀ xᵢ ≤ y ∧ ⋀ y ≤ zⱼ, over a finite model of §6.3.3."""

    lowers: int
    uppers: int
    qualifiers: str
    shapes: tuple[Shape, ...]


class Conjunct(Node): ...


@node
class TypeBelow(Conjunct):
    """τ₁ ≤ τ₂"""

    lower: Type
    upper: Type


@node
class QualifierBelow(Conjunct):
    """ξ₁ ⊑ ξ₂"""

    lower: Qualifier
    upper: Qualifier


@node
class Solving(Query):
    """gen(C, Γ, τ), where Γ is one type, and the `rigid` variables are those of annotations."""

    per_turn = 4

    generalisee: Type
    environment: Type
    rigid: tuple[TypeVar, ...]
    constraint: tuple[Conjunct, ...]
