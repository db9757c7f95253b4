"""Kinding: figure 8.4."""

from calculi.shared.binding import alpha_equal, substitute
from calculi.shared.nodes import N, Node
from calculi.shared.rules import Rules, memoised, rule
from calculi.ural.judgements import KINDING, Kinds
from calculi.ural.terms import (
    PRE,
    QUAL,
    TYPE,
    Arrow,
    Constant,
    Forall,
    One,
    Product,
    Qualified,
    Ref,
    Sum,
    Type,
    TypeLevel,
    TypeVar,
)


class Kinding(Rules):
    def __init__(self) -> None:
        super().__init__()
        self._kinding = self.by_form(KINDING)

    def kind_of(self, kinds: Kinds, subject: Node) -> str:
        if type(subject) not in self._kinding:
            self.reject("kind", "no rule gives {} a kind", subject)
        kind: str = self._kinding[type(subject)](kinds, subject)
        return kind

    def require_kind(self, premise: str, kinds: Kinds, subject: N, kind: str) -> N:
        """Δ ⊢ ι : κ. Gives ι in normal form."""
        found, normal = self._kinded(kinds, subject)
        if found != kind:
            self.require(premise, False, "{} has kind {}, not {}", subject, found, kind)
        return normal

    @memoised
    def _kinded(self, kinds: Kinds, subject: N) -> tuple[str, N]:
        return self.kind_of(kinds, subject), self.normal(kinds, subject)

    def normal(self, kinds: Kinds, subject: N) -> N:
        """The representative of all that equals `subject`. λ^URAL has no equations."""
        return subject

    def same(self, left: TypeLevel, right: TypeLevel) -> bool:
        """Equality of normal forms."""
        return left is right or alpha_equal(left, right)

    def substitute_type(self, subject: N, name: str, argument: TypeLevel) -> N:
        """{ι/α}, in a type or a term."""
        return substitute(subject, {TypeVar(name): argument})

    def instantiate(self, kinds: Kinds, forall: Forall, argument: TypeLevel) -> Type:
        return self.normal(kinds, self.substitute_type(forall.body, forall.name, argument))

    @rule("K-Var", KINDING, on=TypeVar)
    def kind_variable(self, kinds: Kinds, variable: TypeVar) -> str:
        kind = dict(kinds).get(variable.name)
        if kind is None:
            self.reject("bound", "the type variable {} is not bound", variable)
        return kind

    @rule("K-Qual", KINDING, on=Constant)
    def kind_constant(self, kinds: Kinds, constant: Constant) -> str:
        return QUAL

    @rule("K-Arr", KINDING, on=Arrow)
    def kind_arrow(self, kinds: Kinds, arrow: Arrow) -> str:
        self.require_kind("domain", kinds, arrow.domain, TYPE)
        self.require_kind("codomain", kinds, arrow.codomain, TYPE)
        return PRE

    @rule("K-All", KINDING, on=Forall)
    def kind_forall(self, kinds: Kinds, forall: Forall) -> str:
        self.require_kind("body", (*kinds, (forall.name, forall.kind)), forall.body, TYPE)
        return PRE

    @rule("K-Unit", KINDING, on=One)
    def kind_unit(self, kinds: Kinds, unit: One) -> str:
        return PRE

    @rule("K-Sum", KINDING, on=Sum)
    def kind_sum(self, kinds: Kinds, sum_: Sum) -> str:
        return self._kind_binary(kinds, sum_)

    @rule("K-Prod", KINDING, on=Product)
    def kind_product(self, kinds: Kinds, product: Product) -> str:
        return self._kind_binary(kinds, product)

    def _kind_binary(self, kinds: Kinds, pretype: Sum | Product) -> str:
        self.require_kind("left", kinds, pretype.left, TYPE)
        self.require_kind("right", kinds, pretype.right, TYPE)
        return PRE

    @rule("K-Ref", KINDING, on=Ref)
    def kind_reference(self, kinds: Kinds, reference: Ref) -> str:
        self.require_kind("contents", kinds, reference.contents, TYPE)
        return PRE

    @rule("K-Type", KINDING, on=Qualified)
    def kind_qualified(self, kinds: Kinds, type_: Qualified) -> str:
        self.require_kind("pretype", kinds, type_.pretype, PRE)
        self.require_kind("qualifier", kinds, type_.qualifier, QUAL)
        return TYPE
