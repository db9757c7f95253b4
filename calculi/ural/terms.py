"""The syntax of figures 8.1 and 8.2, annotated so that each term has at most one type."""

from calculi.shared.model import Location
from calculi.shared.nodes import Node, Query, Term, Variable, binds, node

QUAL, PRE, TYPE = "qual", "pre", "type"
"""The kinds QUAL, ⋆̄ and ⋆."""


class TypeLevel(Node):
    """ι. The parser lets any stand for any other; kinding tells them apart."""


class Qualifier(TypeLevel):
    """ξ"""


class Pretype(TypeLevel):
    """τ̄"""


class Type(TypeLevel):
    """τ"""


@node
class TypeVar(Qualifier, Pretype, Type, Variable):
    name: str


@node
class Constant(Qualifier):
    name: str


@node
class One(Pretype):
    pass


@node
class Product(Pretype):
    left: Type
    right: Type


@node
class Sum(Pretype):
    left: Type
    right: Type


@node
class Arrow(Pretype):
    domain: Type
    codomain: Type


@node
class Ref(Pretype):
    contents: Type


@node
class Forall(Pretype):
    name: str = binds(TypeVar, over="body")
    kind: str
    body: Type


@node
class Qualified(Type):
    qualifier: Qualifier
    pretype: Pretype


CONSTANTS = U, R, A, L = Constant("U"), Constant("R"), Constant("A"), Constant("L")
ONE = One()
UNIT = Qualified(U, ONE)


@node
class Var(Term, Variable):
    name: str


@node
class Lam(Term):
    qualifier: Qualifier
    name: str = binds(Var, over="body")
    annotation: Type
    body: Term


@node
class TypeLam(Term):
    qualifier: Qualifier
    name: str = binds(TypeVar, over="body")
    kind: str
    body: Term


@node
class Unit(Term):
    qualifier: Qualifier


@node
class Pair(Term):
    qualifier: Qualifier
    left: Term
    right: Term


@node
class Inl(Term):
    whole: Type
    value: Term


@node
class Inr(Term):
    whole: Type
    value: Term


@node
class Either(Term):
    """[v₁, v₂]"""

    whole: Type
    left: Term
    right: Term


@node
class Uncurry(Term):
    whole: Type
    value: Term


@node
class Ignore(Term):
    whole: Type
    value: Term


@node
class App(Term):
    function: Term
    argument: Term


@node
class TypeApp(Term):
    function: Term
    argument: TypeLevel


@node
class New(Term):
    qualifier: Qualifier
    operand: Term
    declared: Type | None = None
    """The type that a shareable cell keeps for life. Checking fills it in, for store typing."""


@node
class Delete(Term):
    operand: Term


@node
class Read(Term):
    operand: Term


@node
class Swap(Term):
    reference: Term
    operand: Term


@node
class Let(Term):
    """(λx.body) bound, at the lowest qualifier that the abstraction can have."""

    name: str = binds(Var, over="body")
    bound: Term
    body: Term


@node
class Ascribe(Term):
    operand: Term
    whole: Type


VALUE_FORMS = (Var, Lam, Unit, Location, Pair, TypeLam, Inl, Inr, Either, Uncurry, Ignore)


@node
class Cell(Node):
    """What the store holds at a location: ℓ ↦ᑫ v."""

    qualifier: Qualifier
    value: Term
    declared: Type | None


@node
class KindBinding(Node):
    name: str
    kind: str


@node
class Binding(Node):
    name: str
    type: Type


@node
class OpenTerm(Query):
    """Δ; Γ ⊢ e"""

    kinds: tuple[KindBinding, ...]
    variables: tuple[Binding, ...]
    term: Term


@node
class QualifierTriple(Query):
    """The subject of the lemmas about the qualifier lattice."""

    kinds: tuple[KindBinding, ...]
    first: Qualifier
    second: Qualifier
    third: Qualifier
