"""Types, qualifiers, schemes and kinds (figure 6.2).

As in Alms, a variable's name gives its bound: 'a is unlimited, and `a may be affine.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from calculi.shared.nodes import Node, Variable, node
from calculi.shared.records import quick

# The lattice of variances as two bits, so that `|` is its join.
OMNIVARIANT, COVARIANT, CONTRAVARIANT, INVARIANT = range(4)
VARIANCE_MARKS = ("0", "+", "-", "=")
FLIPPED = (OMNIVARIANT, CONTRAVARIANT, COVARIANT, INVARIANT)


def compose(outer: int, inner: int) -> int:
    """v₁ · v₂"""
    return (inner if outer & COVARIANT else 0) | (FLIPPED[inner] if outer & CONTRAVARIANT else 0)


class Type(Node): ...


@node
class TypeVar(Type, Variable):
    name: str


@node
class Qualifier(Node):
    """ξ: A, or the join of the qualifiers of `parts`. The empty join is U."""

    parts: tuple[Type, ...] = ()
    affine: bool = False


@node
class Arrow(Type):
    """The qualifier is None where a program leaves it to the rule of §3.2.2."""

    domain: Type
    qualifier: Qualifier | None
    codomain: Type


@node
class Applied(Type):
    """χ τ̄. A tuple type is the constructor `*` applied to its components."""

    name: str
    arguments: tuple[Type, ...] = ()


@node
class Between(Type):
    """What an eliminated existential stands for: a type within its bounds, of this qualifier."""

    lowers: tuple[Type, ...]
    uppers: tuple[Type, ...]
    qualifier: Qualifier


class Binder(Type):
    """A type that binds variables in its body. Alms has three; Core Alms has none."""

    body: Type

    @property
    def variance(self) -> int:
        """That of the body in the whole."""
        return COVARIANT

    def qualifier_given(self, inner: Qualifier) -> Qualifier:
        """The qualifier of the whole, given the body's in normal form."""
        raise NotImplementedError


U, A = Qualifier(), Qualifier(affine=True)
INT, BOOL, UNIT = Applied("int"), Applied("bool"), Applied("unit")
PRODUCT = "*"


def product(components: Iterable[Type]) -> Applied:
    arguments = tuple(components)
    return Applied(PRODUCT, arguments) if arguments else UNIT


# The same few names come up in every program, and a shared node keeps its hash and free names.
type_variable = lru_cache(maxsize=4096)(TypeVar)


def join_of(names: Iterable[str]) -> Qualifier:
    """A join of variables, in normal form."""
    return _join(frozenset(names))


@lru_cache(maxsize=4096)
def _join(names: frozenset[str]) -> Qualifier:
    return Qualifier(tuple(map(type_variable, sorted(names)))) if names else U


def names_in(qualifier: Qualifier) -> list[str]:
    """The variables of a qualifier in normal form."""
    parts = qualifier.parts
    if len(parts) == 1 and type(only := parts[0]) is TypeVar:
        return [only.name]
    return [part.name for part in parts if isinstance(part, TypeVar)] if parts else []


@lru_cache(maxsize=4096)
def carrier(qualifier: Qualifier) -> Arrow:
    """Some type with this qualifier, to put for a variable that is used for no more (§6.4)."""
    return Arrow(UNIT, qualifier, UNIT)


def is_unlimited(name: str) -> bool:
    return name[0] == "'"


def written_name(name: str) -> str:
    """Without the number that tells a type, or an annotation's variable, from its namesakes."""
    return name.partition("/")[0]


@quick
class Scheme(NamedTuple):
    """σ = ∀ᾱ:q̄. τ"""

    variables: tuple[str, ...]
    type: Type


def monomorphic(types: Mapping[str, Type]) -> dict[str, Scheme]:
    return {name: Scheme((), type) for name, type in types.items()}


@dataclass
class TypeConstructor:
    """χ, with its kind Π(ᾱ^v̄). ξ. The types in it call the parameters `#0, `#1 and so on."""

    name: str
    parameters: tuple[str, ...]
    """As they are written, which gives their bounds."""
    variances: tuple[int, ...]
    affine: bool = False
    depends: tuple[int, ...] = ()
    """The positions of the parameters that ξ joins."""
    constructors: dict[str, Type | None] = field(default_factory=dict)
    expansion: Type | None = None
    """What an abbreviation stands for."""


def parameter(position: int) -> TypeVar:
    return type_variable(f"`#{position}")


def for_parameters(arguments: Iterable[Type]) -> dict[TypeVar, Type]:
    """The substitution of some arguments for a type constructor's parameters."""
    return {parameter(position): argument for position, argument in enumerate(arguments)}
