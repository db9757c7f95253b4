"""Qualifiers and what they let contexts do: figures 8.5 and 8.6, T-Weak and definition 8.12."""

from calculi.shared.rules import Failed, Rules, memoised, rule
from calculi.ural.judgements import (
    CONTEXT_BOUND,
    SPLITTING,
    SUBQUALIFIER,
    TYPE_BOUND,
    WEAKENING,
    Uses,
)
from calculi.ural.lattice import at_most, encode, valid
from calculi.ural.terms import A, Constant, L, Qualified, Qualifier, R, Type, U


class Qualifiers(Rules):
    @memoised
    def below(self, lower: Qualifier, upper: Qualifier) -> bool | Failed:
        """ξ₁ ⪯ ξ₂: by the figure between constants, and by Z3 if there is a variable."""
        if isinstance(lower, Constant) and isinstance(upper, Constant):
            return self.derivably_below(lower, upper)
        return valid(at_most(encode(lower), encode(upper)), (lower, upper))

    def derivably_below(self, lower: Qualifier, upper: Qualifier) -> bool:
        rules = (self.below_bottom, self.below_top, self.below_itself)
        return any(each(lower, upper) for each in rules)

    @rule("QSub-Bot", SUBQUALIFIER)
    def below_bottom(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return lower == U or None

    @rule("QSub-Top", SUBQUALIFIER)
    def below_top(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return upper == L or None

    @rule("QSub-Refl", SUBQUALIFIER)
    def below_itself(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return lower == upper or None

    def meet(self, left: Qualifier, right: Qualifier) -> Qualifier | None:
        """ξ₁ ⊓ ξ₂, where definition 8.12 gives one."""
        return _combine(left, right, neutral=L, absorbing=U)

    def join(self, left: Qualifier, right: Qualifier) -> Qualifier | None:
        """ξ₁ ⊔ ξ₂, where definition 8.12 gives one."""
        return _combine(left, right, neutral=U, absorbing=L)

    def bound(self, type_: Type) -> Qualifier:
        """The least ξ with Δ ⊢ τ ⪯ ξ."""
        if isinstance(type_, Qualified):
            return self.bound_qualified(type_)
        return self.bound_variable(type_)

    def bounded(self, type_: Type, qualifier: Qualifier) -> bool | Failed:
        """Δ ⊢ τ ⪯ ξ"""
        return self.below(self.bound(type_), qualifier)

    @rule("B-Var", TYPE_BOUND)
    def bound_variable(self, variable: Type) -> Qualifier:
        return L

    @rule("B-Type", TYPE_BOUND)
    def bound_qualified(self, type_: Qualified) -> Qualifier:
        return type_.qualifier

    def context_bound(self, uses: Uses) -> Qualifier:
        """The least ξ with Δ ⊢ Γ ⪯ ξ."""
        return self.bound_bindings(uses) if uses else self.bound_empty(uses)

    @rule("B-Nil", CONTEXT_BOUND)
    def bound_empty(self, uses: Uses) -> Qualifier:
        """Δ ⊢ ξ : QUAL   ⟹   Δ ⊢ • ⪯ ξ"""
        return U

    @rule("B-Cons", CONTEXT_BOUND)
    def bound_bindings(self, uses: Uses) -> Qualifier:
        """Δ ⊢ Γ ⪯ ξ   Δ ⊢ τ ⪯ ξ   ⟹   Δ ⊢ Γ, x:τ ⪯ ξ

        Where a join is undefined, L is the only upper bound (the dual of lemma C.3).
        """
        least: Qualifier = U
        for type_ in uses.values():
            each = self.bound(type_)
            if each is not least and each is not U:
                least = self.join(least, each) or L
        return least

    def require_context(self, premise: str, uses: Uses, qualifier: Qualifier, who: str) -> None:
        """Δ ⊢ Γ ⪯ ξ, for the context of `who`."""
        holds = self.below(self.context_bound(uses), qualifier)
        if not holds:
            excess = {
                name: each for name, each in uses.items() if not self.bounded(each, qualifier)
            }
            message = "{} may hold only what {} bounds, but it uses {}"
            self.require(premise, holds, message, who, qualifier, excess or uses)

    def split(self, left: Uses, right: Uses) -> Uses:
        """The Γ with Δ ⊢ Γ ⇝ Γ₁ ⊞ Γ₂. One rule stands for the whole derivation that it ends."""
        if not right:
            return self.split_left(left, right) if left else self.split_empty(left, right)
        if left.keys().isdisjoint(right):
            return self.split_right(left, right)
        return self.split_sharing(left, right)

    @rule("S-Nil", SPLITTING)
    def split_empty(self, left: Uses, right: Uses) -> Uses:
        """Δ ⊢ • ⇝ • ⊞ •"""
        return left

    @rule("S-ConsL", SPLITTING)
    def split_left(self, left: Uses, right: Uses) -> Uses:
        """Δ ⊢ Γ ⇝ Γ₁ ⊞ Γ₂   Δ ⊢ τ : ⋆   ⟹   Δ ⊢ Γ, x:τ ⇝ (Γ₁, x:τ) ⊞ Γ₂"""
        return left

    @rule("S-ConsR", SPLITTING)
    def split_right(self, left: Uses, right: Uses) -> Uses:
        """Δ ⊢ Γ ⇝ Γ₁ ⊞ Γ₂   Δ ⊢ τ : ⋆   ⟹   Δ ⊢ Γ, x:τ ⇝ Γ₁ ⊞ (Γ₂, x:τ)"""
        return {**left, **right} if left else right

    @rule("S-Contract", SPLITTING)
    def split_sharing(self, left: Uses, right: Uses) -> Uses:
        for name, type_ in left.items():
            if name in right:
                message = "{} is used twice, but may not be copied"
                self.require("copyable", self.bounded(type_, R), message, {name: type_})
        return {**left, **right}

    @rule("T-Weak", WEAKENING)
    def weaken(self, unused: Uses) -> None:
        """It is applied where a variable is bound, and at the branches of [v₁, v₂]."""
        for name, type_ in unused.items():
            message = "{} is not used, but may not be dropped"
            self.require("droppable", self.bounded(type_, A), message, {name: type_})

    def discharge(self, uses: Uses, name: str, type_: Type) -> Uses:
        """The Γ for which Γ, x:τ is `uses`, after weakening if need be."""
        if name not in uses:
            self.weaken({name: type_})
            return uses
        rest = dict(uses)
        del rest[name]
        return rest

    def share(self, left: Uses, right: Uses) -> Uses:
        """The one Γ that two alternatives are typed in, each weakening what it leaves unused."""
        both = {**left, **right}
        if left.keys() != right.keys():
            self.weaken({name: both[name] for name in both if (name in left) != (name in right)})
        return both


def _combine(
    left: Qualifier, right: Qualifier, neutral: Constant, absorbing: Constant
) -> Qualifier | None:
    if left in (neutral, right):
        return right
    if right == neutral:
        return left
    if absorbing in (left, right) or (isinstance(left, Constant) and isinstance(right, Constant)):
        return absorbing
    return None
