"""annot and erase, fx and hofx, safe and ho-safe (§2)."""

from typing import TypeVar

from qualcheck import Judgement, Node, map_children, memoised, rule, walk
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Bounds
from qualcheck_drafts.capabilities.subtyping import Subtyping

N = TypeVar("N", bound=Node)

SAFE = Judgement("safety", "safe({1}, {2})")
HO_SAFE = Judgement("higher-order safety", "ho-safe({1}, {2})")


def with_effects(tree: N, effect: t.Effect) -> N:
    """The tree with one effect on every arrow and as every `caps`."""
    return map_children(
        tree, lambda part: effect if isinstance(part, t.Effect) else with_effects(part, effect)
    )


class Annotating(Subtyping):
    def __init__(self) -> None:
        super().__init__()
        self._safe, self._ho_safe = self.by_form(SAFE), self.by_form(HO_SAFE)

    def annot(self, plain: N, effect: t.Effect) -> N:
        return with_effects(plain, effect)

    @memoised
    def erase(self, annotated: N) -> N:
        for part in walk(annotated):
            if isinstance(part, t.ANNOTATED_ONLY):
                self.reject("erasable", "{} has no plain form", part)
        return with_effects(annotated, t.PURE)

    def at_bound(self, forall: t.ForallType | t.ForallEffect) -> t.Typed:
        """A quantifier's body and `caps`, with its bound for its variable."""
        return self.instance(forall, forall.bound)

    @memoised
    def fx(self, of: t.Type) -> t.Effect:
        """What a value can do by itself."""
        match of:
            case t.ResourceSet(names):
                return t.operations_on(names)
            case t.Arrow(domain, effect, codomain):
                return self.hofx(domain) | effect | self.fx(codomain)
            case t.ForallType():
                return self.hofx(of.bound) | self.fx(self.at_bound(of).type) | of.effect
            case t.ForallEffect():
                body = self.at_bound(of)
                return self.fx(body.type) | body.effect
            case t.TypeVar():
                self.reject("defined", "fx is not defined on the variable {}", of)
        return t.PURE

    @memoised
    def hofx(self, of: t.Type) -> t.Effect:
        """What a value can do with what it is given."""
        match of:
            case t.Arrow(domain, _, codomain):
                return self.fx(domain) | self.hofx(codomain)
            case t.ForallType():
                return self.fx(of.bound) | self.hofx(self.at_bound(of).type)
            case t.ForallEffect():
                return of.bound | self.hofx(self.at_bound(of).type)
            case t.TypeVar():
                self.reject("defined", "hofx is not defined on the variable {}", of)
        return t.PURE

    @memoised
    def safe(self, bounds: Bounds, of: t.Type, selected: t.Effect) -> None:
        if isinstance(of, t.TypeVar):
            self.reject("defined", "safe is not defined on the variable {}", of)
        self._safe[type(of)](bounds, of, selected)

    @memoised
    def ho_safe(self, bounds: Bounds, of: t.Type, selected: t.Effect) -> None:
        if isinstance(of, t.TypeVar):
            self.reject("defined", "ho-safe is not defined on the variable {}", of)
        self._ho_safe[type(of)](bounds, of, selected)

    def require_safe(self, premise: str, bounds: Bounds, of: t.Type, selected: t.Effect) -> None:
        holds = self.attempt(self.safe, bounds, of, selected)
        self.require(premise, holds, "{} is not safe for {}", of, selected)

    def require_ho_safe(self, premise: str, bounds: Bounds, of: t.Type, selected: t.Effect) -> None:
        holds = self.attempt(self.ho_safe, bounds, of, selected)
        self.require(premise, holds, "{} is not higher-order safe for {}", of, selected)

    @rule("Safe-Unit", SAFE, on=t.UnitType)
    def safe_unit(self, bounds: Bounds, of: t.UnitType, selected: t.Effect) -> None:
        """safe(Unit, ε)"""

    @rule("Safe-Resource", SAFE, on=t.ResourceSet)
    def safe_resource(self, bounds: Bounds, of: t.ResourceSet, selected: t.Effect) -> None:
        """safe({r̄}, ε)"""

    @rule("Safe-Arrow", SAFE, on=t.Arrow)
    def safe_arrow(self, bounds: Bounds, of: t.Arrow, selected: t.Effect) -> None:
        """ε ⊆ c   ho-safe(T₁, ε)   safe(T₂, ε)   ⟹   safe(T₁ →c T₂, ε)"""
        self.require_included("effect", bounds, selected, of.effect)
        self.require_ho_safe("domain", bounds, of.domain, selected)
        self.require_safe("codomain", bounds, of.codomain, selected)

    @rule("Safe-PolyType", SAFE, on=t.ForallType)
    def safe_forall_type(self, bounds: Bounds, of: t.ForallType, selected: t.Effect) -> None:
        """ε ⊆ c   ho-safe(T₁, ε)   safe([T₁/X]T₂, ε)   ⟹   safe(∀X<:T₁. T₂ caps c, ε)"""
        self.require_included("caps", bounds, selected, of.effect)
        self.require_ho_safe("bound", bounds, of.bound, selected)
        self.require_safe("body", bounds, self.at_bound(of).type, selected)

    @rule("Safe-PolyFx", SAFE, on=t.ForallEffect)
    def safe_forall_effect(self, bounds: Bounds, of: t.ForallEffect, selected: t.Effect) -> None:
        """b ⊆ ε   safe([b/φ]T, ε)   ⟹   safe(∀φ⊆b. T caps c, ε)"""
        self.require_included("bound", bounds, of.bound, selected)
        self.require_safe("body", bounds, self.at_bound(of).type, selected)

    @rule("HOSafe-Unit", HO_SAFE, on=t.UnitType)
    def ho_safe_unit(self, bounds: Bounds, of: t.UnitType, selected: t.Effect) -> None:
        """ho-safe(Unit, ε)"""

    @rule("HOSafe-Resource", HO_SAFE, on=t.ResourceSet)
    def ho_safe_resource(self, bounds: Bounds, of: t.ResourceSet, selected: t.Effect) -> None:
        """ho-safe({r̄}, ε)"""

    @rule("HOSafe-Arrow", HO_SAFE, on=t.Arrow)
    def ho_safe_arrow(self, bounds: Bounds, of: t.Arrow, selected: t.Effect) -> None:
        """safe(T₁, ε)   ho-safe(T₂, ε)   ⟹   ho-safe(T₁ →c T₂, ε)"""
        self.require_safe("domain", bounds, of.domain, selected)
        self.require_ho_safe("codomain", bounds, of.codomain, selected)

    @rule("HOSafe-PolyType", HO_SAFE, on=t.ForallType)
    def ho_safe_forall_type(self, bounds: Bounds, of: t.ForallType, selected: t.Effect) -> None:
        """safe(T₁, ε)   ho-safe([T₁/X]T₂, ε)   ⟹   ho-safe(∀X<:T₁. T₂ caps c, ε)"""
        self.require_safe("bound", bounds, of.bound, selected)
        self.require_ho_safe("body", bounds, self.at_bound(of).type, selected)

    @rule("HOSafe-PolyFx", HO_SAFE, on=t.ForallEffect)
    def ho_safe_forall_effect(self, bounds: Bounds, of: t.ForallEffect, selected: t.Effect) -> None:
        """b ⊆ ε   safe([b/φ]T, ε)   ⟹   ho-safe(∀φ⊆b. T caps c, ε)"""
        self.require_included("bound", bounds, of.bound, selected)
        self.require_safe("body", bounds, self.at_bound(of).type, selected)
