"""Δ ⊢ T <: T′ (§3), as an algorithm (§7)."""

from collections.abc import Mapping
from typing import Any, TypeVar

from qualcheck import Judgement, LimitExceeded, Node, memoised, rule, substitute
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Bounds, bound_of, unused_name
from qualcheck_drafts.capabilities.subeffects import Subeffects

N = TypeVar("N", bound=Node)

SUBTYPE = Judgement("subtyping", "{0} ⊢ {1} <: {2}")


class Subtyping(Subeffects):
    subtyping_fuel = 20_000
    """The comparisons that one test may make. Bounds are contravariant, as in full F<:."""

    def __init__(self) -> None:
        super().__init__()
        self._structural = self.by_form(SUBTYPE)
        self._comparisons = 0

    def substitute(self, tree: N, replacements: Mapping[Any, Node]) -> N:
        return substitute(tree, replacements)

    def instance(self, forall: t.ForallType | t.ForallEffect, argument: Node) -> t.Typed:
        """A quantifier's body and `caps`, with `argument` for its variable."""
        sort = t.TypeVar if isinstance(forall, t.ForallType) else t.EffectVar
        return self.substitute(t.Typed(forall.body, forall.effect), {sort(forall.name): argument})

    @memoised
    def subtype(self, bounds: Bounds, lower: t.Type, upper: t.Type) -> None:
        """One test, with fuel of its own."""
        self._comparisons = 0
        self.compare(bounds, lower, upper)

    def compare(self, bounds: Bounds, lower: t.Type, upper: t.Type) -> None:
        self._comparisons += 1
        if self._comparisons > self.subtyping_fuel:
            raise LimitExceeded(f"a subtype test needs over {self.subtyping_fuel:,} comparisons")
        if lower == upper:
            self.reflexive(bounds, lower, upper)
        elif type(lower) is type(upper) or isinstance(lower, t.TypeVar):
            self._structural[type(lower)](bounds, lower, upper)
        else:
            self.reject("form", "{} and {} are of different forms", lower, upper)

    def require_below(self, premise: str, bounds: Bounds, lower: t.Type, upper: t.Type) -> None:
        holds = self.attempt(self.compare, bounds, lower, upper)
        self.require(premise, holds, "{} is no subtype of {}", lower, upper)

    def require_subtype(self, premise: str, bounds: Bounds, lower: t.Type, upper: t.Type) -> None:
        """`require_below`, with fuel of its own."""
        holds = self.attempt(self.subtype, bounds, lower, upper)
        self.require(premise, holds, "{} is no subtype of {}", lower, upper)

    @rule("S-Reflexive", SUBTYPE)
    def reflexive(self, bounds: Bounds, lower: t.Type, upper: t.Type) -> None:
        """Δ ⊢ T <: T"""

    @rule("S-TypeVar", SUBTYPE, on=t.TypeVar)
    def variable_below(self, bounds: Bounds, lower: t.TypeVar, upper: t.Type) -> None:
        """(X<:T) ∈ Δ   Δ ⊢ T <: T′   ⟹   Δ ⊢ X <: T′

        This is the one place where S-Transitive is needed.
        """
        if (bound := bound_of(bounds, lower)) is None:
            self.reject("bound", "{} is not bound", lower)
        self.require_below("transitive", bounds, bound, upper)

    @rule("S-ResourceSet", SUBTYPE, on=t.ResourceSet)
    def resources_below(self, bounds: Bounds, lower: t.ResourceSet, upper: t.ResourceSet) -> None:
        """r̄ ⊆ r̄′   ⟹   Δ ⊢ {r̄} <: {r̄′}"""
        missing = tuple([name for name in lower.names if name not in upper.names])
        self.require("subset", not missing, "{} lacks {}", upper, missing)

    @rule("S-Arrow", SUBTYPE, on=t.Arrow)
    def arrow_below(self, bounds: Bounds, lower: t.Arrow, upper: t.Arrow) -> None:
        """Δ ⊢ T₁′ <: T₁   Δ ⊢ T₂ <: T₂′   Δ ⊢ ε ⊆ ε′   ⟹   Δ ⊢ T₁ →ε T₂ <: T₁′ →ε′ T₂′"""
        self.require_below("domain", bounds, upper.domain, lower.domain)
        self.require_below("codomain", bounds, lower.codomain, upper.codomain)
        self.require_included("effect", bounds, lower.effect, upper.effect)

    @rule("S-PolyType", SUBTYPE, on=t.ForallType)
    def forall_type_below(self, bounds: Bounds, lower: t.ForallType, upper: t.ForallType) -> None:
        """Δ ⊢ T₁′ <: T₁   Δ, X<:T₁′ ⊢ T₂ <: T₂′   Δ ⊢ c ⊆ c′
        ⟹   Δ ⊢ (∀X<:T₁. T₂ caps c) <: (∀X<:T₁′. T₂′ caps c′)

        Mended: the draft does not compare c with c′.
        """
        self.require_below("bound", bounds, upper.bound, lower.bound)
        variable = t.TypeVar(unused_name(upper.name, bounds, lower, upper))
        inner = (*bounds, t.Bound(variable, upper.bound))
        below, above = self.instance(lower, variable), self.instance(upper, variable)
        self.require_below("body", inner, below.type, above.type)
        self.require_included("caps", bounds, lower.effect, upper.effect)

    @rule("S-PolyFx", SUBTYPE, on=t.ForallEffect)
    def forall_effect_below(
        self, bounds: Bounds, lower: t.ForallEffect, upper: t.ForallEffect
    ) -> None:
        """Δ ⊢ b′ ⊆ b   Δ, φ⊆b′ ⊢ T <: T′   Δ, φ⊆b′ ⊢ c ⊆ c′
        ⟹   Δ ⊢ (∀φ⊆b. T caps c) <: (∀φ⊆b′. T′ caps c′)

        Mended: the draft does not compare c with c′.
        """
        self.require_included("bound", bounds, upper.bound, lower.bound)
        variable = t.EffectVar(unused_name(upper.name, bounds, lower, upper))
        inner = (*bounds, t.Bound(variable, upper.bound))
        below, above = self.instance(lower, variable), self.instance(upper, variable)
        self.require_below("body", inner, below.type, above.type)
        self.require_included("caps", inner, below.effect, above.effect)
