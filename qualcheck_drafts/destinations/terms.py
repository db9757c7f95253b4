"""Modes, types, terms and stores (§1), with the annotations that make checking algorithmic."""

from enum import StrEnum
from typing import cast

from qualcheck import Location, Node, Query, Term, Variable, binds, children, node


class Mode(StrEnum):
    LOCAL = "L"
    FOREIGN = "F"
    GLOBAL = "G"


L, F, G = Mode


class Type(Node):
    pass


@node
class One(Type):
    pass


@node
class TypeName(Type, Variable):
    """The draft's A or B: a type of which nothing is known."""

    name: str


@node
class Sum(Type):
    left: Type
    right: Type


@node
class Product(Type):
    left: Type
    right: Type


@node
class Ampar(Type):
    """A ⋊ B: an unfinished B, and an A that holds the destinations for its holes."""

    left: Type
    right: Type


@node
class Arrow(Type):
    mode: Mode
    domain: Type
    codomain: Type


@node
class Dest(Type):
    """A⊥"""

    content: Type


def parts(type_: Type) -> list[Type]:
    return cast("list[Type]", children(type_))


ONE = One()
BLANK = TypeName("_")
"""An annotation left out."""


@node
class Var(Term, Variable):
    name: str


@node
class Hole(Term, Variable):
    name: str
    type: Type


@node
class Destination(Term, Variable):
    """@h, annotated with the type of the hole."""

    name: str
    type: Type


@node
class Unit(Term):
    pass


@node
class Inl(Term):
    type: Type
    value: Term


@node
class Inr(Term):
    type: Type
    value: Term


@node
class Pair(Term):
    left: Term
    right: Term


@node
class Lam(Term):
    name: str = binds(Var, over="body")
    mode: Mode
    domain: Type
    body: Term


@node
class App(Term):
    function: Term
    argument: Term


@node
class PatUnit(Term):
    subject: Term
    body: Term


@node
class PatSum(Term):
    mode: Mode
    subject: Term
    left_name: str = binds(Var, over="left")
    left: Term
    right_name: str = binds(Var, over="right")
    right: Term


@node
class PatProd(Term):
    mode: Mode
    left_name: str = binds(Var, over="body")
    right_name: str = binds(Var, over="body")
    subject: Term
    body: Term


@node
class MapL(Term):
    mode: Mode
    name: str = binds(Var, over="body")
    subject: Term
    body: Term


@node
class Alloc(Term):
    type: Type


@node
class To(Term):
    subject: Term


@node
class From(Term):
    subject: Term


@node
class FillUnit(Term):
    destination: Term


@node
class FillInl(Term):
    destination: Term


@node
class FillInr(Term):
    destination: Term


@node
class FillProd(Term):
    destination: Term


@node
class FillComp(Term):
    destination: Term
    ampar: Term


UNIT = Unit()
VALUE_FORMS = (Location, Destination, Unit, Inl, Inr, Pair, Lam)
FILLS = (FillUnit, FillInl, FillInr, FillProd, FillComp)


def let(name: str, mode: Mode, subject: Term, body: Term) -> App:
    """(λx.body) subject, where x takes its type from the subject."""
    return App(Lam(name, mode, BLANK, body), subject)


class Contents(Node):
    right: Term


@node
class Closed(Contents):
    """⟨v, w⟩"""

    left: Term
    right: Term


@node
class Open(Contents):
    """⟨□, w⟩"""

    right: Term


@node
class Cell(Node):
    label: str
    contents: Contents


@node
class Command(Node):
    """S | t as a program. A bare term is a command with the empty store."""

    cells: tuple[Cell, ...]
    term: Term


@node
class Binding(Node):
    """x :ₘ A"""

    name: str
    mode: Mode
    type: Type


@node
class Signed(Node):
    """+n : A or −n : A, for a label or a hole."""

    sign: str
    name: str
    type: Type


@node
class Substitution(Query):
    """t[x := v], given the types of the variables and labels in t and v."""

    per_turn = 3

    variables: tuple[Binding, ...]
    labels: tuple[Signed, ...]
    term: Term
    name: str
    value: Term
