"""What the lemmas about open qualifiers, types and terms are asked about."""

from calculi.lambda_ms.terms import Kind, Qualifier, Type
from calculi.shared.nodes import Node, Query, Term, node


@node
class HasKind(Node):
    """α:κ"""

    name: str
    kind: Kind


@node
class HasType(Node):
    """x:τ"""

    name: str
    type: Type


@node
class EntailmentQuery(Query):
    """?entails Γ |- ξ₁ <= ξ₂"""

    kinds: tuple[HasKind, ...]
    lower: Qualifier
    upper: Qualifier


@node
class KindingQuery(Query):
    """?kinding Γ |- τ"""

    per_turn = 3

    kinds: tuple[HasKind, ...]
    type: Type


@node
class SubtypingQuery(Query):
    """?subtyping Γ |- τ₁, τ₂, τ₃"""

    per_turn = 4

    kinds: tuple[HasKind, ...]
    first: Type
    second: Type
    third: Type


@node
class VarianceQuery(Query):
    """?variance Γ |- τ [σ₁] [σ₂]: one operator and two arguments for it."""

    per_turn = 2

    kinds: tuple[HasKind, ...]
    operator: Type
    first: Type
    second: Type


@node
class TypeInstanceQuery(Query):
    """?type-instance α:κ, Γ |- τ₁, τ₂ := σ, where σ is closed and is to replace α."""

    per_turn = 2

    kinds: tuple[HasKind, ...]
    first: Type
    second: Type
    argument: Type


@node
class TypingQuery(Query):
    """?typing Γ; Σ |- e"""

    per_turn = 5

    kinds: tuple[HasKind, ...]
    types: tuple[HasType, ...]
    term: Term


@node
class TermInstanceQuery(Query):
    """?term-instance α:κ, Γ; Σ |- e := σ, where σ is closed and is to replace α."""

    kinds: tuple[HasKind, ...]
    types: tuple[HasType, ...]
    term: Term
    argument: Type


@node
class SubstitutionQuery(Query):
    """?substitution Γ; Σ, x:τ |- e := e′, where e′ is closed and its value is to replace x."""

    kinds: tuple[HasKind, ...]
    types: tuple[HasType, ...]
    term: Term
    argument: Term
