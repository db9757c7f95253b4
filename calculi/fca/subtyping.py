"""Qualifier subsumption and subtyping in the affine language (figure 7.6)."""

from calculi.fca.qualifiers import A, Qualifier, U, constrain, unknown
from calculi.fca.translation import Translation
from calculi.fca.types import AArrow, AForall, AType, ATypeVar, Product, Ref
from calculi.shared.binding import alpha_equal, free_names, fresh
from calculi.shared.derivation import Judgement
from calculi.shared.rules import memoised, rule

SUBQUALIFIER = Judgement("qualifier subsumption", "{0} ⊑ {1}", partial=True)
SUBTYPING = Judgement("subtyping", "{0} <: {1}")


class Subtyping(Translation):
    def __init__(self) -> None:
        super().__init__()
        self._subtypings = self.by_form(SUBTYPING)
        self.guesses = 0
        """How often a supertype has been left open."""
        self.guessing = True
        """Without this, each type is its own choice of supertype: sound, but incomplete."""

    def subqualifier(self, lower: Qualifier, upper: Qualifier) -> bool:
        return self.bottom(lower, upper) or self.top(lower, upper) or constrain(lower, upper)

    @rule("AQSub-Bot", SUBQUALIFIER)
    def bottom(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return lower is U or None

    @rule("AQSub-Top", SUBQUALIFIER)
    def top(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return upper is A or None

    @memoised
    def subtype(self, lower: AType, upper: AType) -> None:
        structural = self._subtypings.get(type(lower))
        if structural and type(lower) is type(upper) and lower != upper:
            structural(lower, upper)
        else:
            self.reflexive(lower, upper)

    @rule("ASub-Refl", SUBTYPING)
    def reflexive(self, lower: AType, upper: AType) -> None:
        self.require("same", self.same(lower, upper), "{} is not {}", lower, upper)

    @rule("ASub-Prod", SUBTYPING, on=Product)
    def product_subtype(self, lower: Product, upper: Product) -> None:
        self.require_subtype("left", lower.left, upper.left)
        self.require_subtype("right", lower.right, upper.right)

    @rule("ASub-Arr", SUBTYPING, on=AArrow)
    def arrow_subtype(self, lower: AArrow, upper: AArrow) -> None:
        self.require_subtype("domain", upper.domain, lower.domain)
        holds = self.subqualifier(lower.qualifier, upper.qualifier)
        self.require("qualifier", holds, "a one-shot function is not an unlimited one")
        self.require_subtype("codomain", lower.codomain, upper.codomain)

    @rule("ASub-All", SUBTYPING, on=AForall)
    def forall_subtype(self, lower: AForall, upper: AForall) -> None:
        holds = self.subqualifier(upper.bound, lower.bound)
        self.require("bound", holds, "{} ranges over unlimited types only", lower.name)
        self.require_subtype("body", *self.bodies(lower, upper))

    def require_subtype(self, premise: str, lower: AType, upper: AType) -> None:
        holds = self.attempt(self.subtype, lower, upper)
        self.require(premise, holds, "{} is not a subtype of {}", lower, upper)

    def bodies(self, left: AForall, right: AForall) -> tuple[AType, AType]:
        """The two bodies, with one name for the bound variable."""
        if left.name == right.name:
            return left.body, right.body
        common = ATypeVar(fresh(right.name, free_names(left) | free_names(right)))
        return self.instantiate(left, common), self.instantiate(right, common)

    def same(self, left: AType, right: AType) -> bool:
        """α-equivalence, which ties each unknown to the qualifier opposite it."""
        match left, right:
            case _ if left == right:
                return True
            case Ref(), Ref():
                return self.same(left.contents, right.contents)
            case Product(), Product():
                return self.same(left.left, right.left) and self.same(left.right, right.right)
            case AArrow(), AArrow():
                return (
                    _equate(left.qualifier, right.qualifier)
                    and self.same(left.domain, right.domain)
                    and self.same(left.codomain, right.codomain)
                )
            case AForall(), AForall():
                return _equate(left.bound, right.bound) and self.same(*self.bodies(left, right))
        return alpha_equal(left, right)

    def some_supertype(self, type: AType) -> AType:
        """Whichever supertype the rest of the derivation turns out to need."""
        if not self.guessing:
            return type
        self.guesses += 1
        return _loosen(type, upward=True)


def _equate(left: Qualifier, right: Qualifier) -> bool:
    return constrain(left, right) and constrain(right, left)


def _loosen(type: AType, upward: bool) -> AType:
    if isinstance(type, AArrow):
        domain, codomain = _loosen(type.domain, not upward), _loosen(type.codomain, upward)
        return AArrow(domain, _beyond(type.qualifier, upward), codomain)
    if isinstance(type, AForall):
        return AForall(type.name, _beyond(type.bound, not upward), _loosen(type.body, upward))
    if isinstance(type, Product):
        return Product(_loosen(type.left, upward), _loosen(type.right, upward))
    return type


def _beyond(qualifier: Qualifier, upward: bool) -> Qualifier:
    if qualifier is (A if upward else U):
        return qualifier
    other = unknown()
    constrain(*((qualifier, other) if upward else (other, qualifier)))
    return other
