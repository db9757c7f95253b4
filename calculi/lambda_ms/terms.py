"""Figures 5.1–5.4: variances, kinds, types and expressions."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from typing import Any

from calculi.shared.nodes import Node, Term, Variable, binds, node


class Variance(StrEnum):
    """The four-point lattice of figure 5.3, with φ at the bottom and ± at the top."""

    OMNI = "*"
    CO = "+"
    CONTRA = "-"
    INVARIANT = "="

    def within(self, other: Variance) -> bool:
        """v₁ ⊑ v₂"""
        return self is other or self is OMNI or other is INVARIANT

    def lub(self, other: Variance) -> Variance:
        """v₁ ⊔ v₂"""
        return other if self.within(other) else self if other.within(self) else INVARIANT

    def times(self, other: Variance) -> Variance:
        """v₁ · v₂: the variance of two operators composed."""
        if self is OMNI or other is OMNI:
            return OMNI
        if self is INVARIANT or other is INVARIANT:
            return INVARIANT
        return CO if self is other else CONTRA


OMNI, CO, CONTRA, INVARIANT = Variance.OMNI, Variance.CO, Variance.CONTRA, Variance.INVARIANT


class Kind(Node):
    """κ"""


class Qualifier(Kind):
    """ξ: the kind of a proper type."""


class Type(Node):
    """τ"""


@node
class TypeVar(Type, Variable):
    name: str


@node
class QualifierOf(Qualifier, Variable):
    """⟨α⟩. Only the repaired rules allow arguments: ⟨α ξ⟩ is the qualifier of α τ where τ : ξ."""

    name: str
    arguments: tuple[Qualifier, ...] = ()


TYPE_VARIABLES = (TypeVar, QualifierOf)
"""The two ways in which a type variable occurs."""


@node
class Unlimited(Qualifier):
    """U"""


@node
class Affine(Qualifier):
    """A"""


@node
class Join(Qualifier):
    left: Qualifier
    right: Qualifier


@node
class Meet(Qualifier):
    left: Qualifier
    right: Qualifier


@node
class Pi(Kind):
    name: str = binds(*TYPE_VARIABLES, over="body")
    variance: Variance
    body: Kind


@node
class Operator(Type):
    """λα.τ"""

    name: str = binds(*TYPE_VARIABLES, over="body")
    body: Type


@node
class Applied(Type):
    """τ₁ τ₂"""

    operator: Type
    argument: Type


@node
class Forall(Type):
    """∀α:κ.τ. The name reaches into the bound for the sake of α:⟨α⟩."""

    name: str = binds(*TYPE_VARIABLES, over=("bound", "body"))
    bound: Kind
    body: Type


@node
class Arrow(Type):
    domain: Type
    qualifier: Qualifier
    codomain: Type


@node
class UnitType(Type):
    """1"""


@node
class SumOperator(Type):
    """(⊕)"""


@node
class ProductOperator(Type):
    """(⊗)"""


@node
class RefOperator(Type):
    """ref. Elaboration marks it with the `new` or `swap` that made the cell (see cells.py)."""

    site: int = 0
    template: Type | None = None


CONSTANTS = (UnitType, SumOperator, ProductOperator, RefOperator)
U: Qualifier = Unlimited()
A: Qualifier = Affine()
UNIT, SUM, PRODUCT, REF = UnitType(), SumOperator(), ProductOperator(), RefOperator()


# The same few types are built over and over, and a shared one is hashed only once. More than
# these would fall out of the processor's cache.
@lru_cache(maxsize=256)
def sum_of(left: Type, right: Type) -> Applied:
    return Applied(Applied(SUM, left), right)


@lru_cache(maxsize=256)
def product_of(left: Type, right: Type) -> Applied:
    return Applied(Applied(PRODUCT, left), right)


@lru_cache(maxsize=256)
def ref_of(contents: Type) -> Applied:
    return Applied(REF, contents)


@lru_cache(maxsize=256)
def arrow_of(domain: Type, qualifier: Qualifier, codomain: Type) -> Arrow:
    return Arrow(domain, qualifier, codomain)


def spine(type_: Type) -> tuple[Type, tuple[Type, ...]]:
    """The head of an application, and its arguments."""
    arguments: tuple[Type, ...] = ()
    while type(type_) is Applied:
        arguments = (type_.argument, *arguments)
        type_ = type_.operator
    return type_, arguments


def is_normal(type_: Any) -> bool:
    """Whether a type has no β-redex."""
    form = type(type_)
    if form is Arrow:
        return is_normal(type_.domain) and is_normal(type_.codomain)
    if form is Applied:
        operator = type_.operator
        return type(operator) is not Operator and is_normal(operator) and is_normal(type_.argument)
    return is_normal(type_.body) if form is Forall or form is Operator else True


def arity(kind: Kind) -> int:
    return 1 + arity(kind.body) if type(kind) is Pi else 0


Demand = tuple[int, tuple[int, ...]]
"""A qualifier in a cell's type, by position, and the variables whose meet it must rise to, or
whose join it must fall to."""


@dataclass(eq=False)
class Site:
    """A cell type that elaboration has yet to settle."""

    number: int = 0
    """What marks the references that it makes; 0 marks nothing."""
    demands: list[Demand] = field(default_factory=list)
    chosen: Type = UNIT


@node
class Var(Term, Variable):
    name: str


@node
class Lam(Term):
    name: str = binds(Var, over="body")
    domain: Type
    body: Term


@node
class App(Term):
    function: Term
    argument: Term


@node
class TypeLam(Term):
    """Λα:κ.v"""

    name: str = binds(*TYPE_VARIABLES, over=("bound", "body"))
    bound: Kind
    body: Term


@node
class TypeApp(Term):
    """e τ"""

    function: Term
    argument: Type


@node
class Fix(Term):
    function: Term


@node
class Unit(Term):
    """⟨⟩"""


@node
class Inl(Term):
    whole: Type
    contents: Term


@node
class Inr(Term):
    whole: Type
    contents: Term


@node
class Case(Term):
    subject: Term
    left_name: str = binds(Var, over="left")
    left: Term
    right_name: str = binds(Var, over="right")
    right: Term


@node
class Pair(Term):
    left: Term
    right: Term


@node
class Unpair(Term):
    left_name: str = binds(Var, over="body")
    right_name: str = binds(Var, over="body")
    subject: Term
    body: Term


@node
class New(Term):
    """`cell` is the type at which the contents are stored; elaboration fills it in."""

    contents: Term
    cell: Type | Site | None = None


@node
class Swap(Term):
    reference: Term
    contents: Term
    cell: Type | Site | None = None


@node
class Delete(Term):
    reference: Term


@node
class Let(Term):
    """Sugar for (λx:τ.body) subject, where τ is the subject's type."""

    name: str = binds(Var, over="body")
    subject: Term
    body: Term


@node
class Ascribe(Term):
    """(e : τ): a use of T-Subsume, written down."""

    subject: Term
    type: Type


TypeBinder = Pi | Operator | Forall | TypeLam
