"""Δ ⊢ E : T with ε (§5). Each rule gives the least type and effect (§7)."""

from qualcheck import Judgement, Term, rule
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Env, exposed
from qualcheck_drafts.capabilities.plain import PlainTyping
from qualcheck_drafts.capabilities.terms import Typed

TYPING = Judgement("typing", "{0} ⊢ {1} : {result}")
SUBSUMPTION = Judgement("subsumption", "{0} ⊢ {1} : {2}")

_MOST_REMEMBERED = 20_000
_UNIT = Typed(t.UNIT)


class Typing(PlainTyping):
    def __init__(self) -> None:
        super().__init__()
        self._typing = self.by_form(TYPING)
        self.typings: dict[int, tuple[Term, Env, Typed]] = {}
        """By the term's identity: a step leaves most of a state's subterms as they were."""

    def infer(self, env: Env, term: Term) -> Typed:
        known = self.typings.get(id(term))
        if known is None:
            if len(self.typings) >= _MOST_REMEMBERED:
                self.typings.clear()
        elif self.recorder is None and (known[1] is env or env.agrees_with(known[1], term)):
            return known[2]
        typed: Typed = self._typing[type(term)](env, term)
        self.typings[id(term)] = term, env, typed
        return typed

    def infer_head(self, env: Env, term: Term) -> Typed:
        """The type of a term that is called or instantiated: a variable stands for its bound."""
        typed = self.infer(env, term)
        found = exposed(env.bounds, typed.type)
        return typed if found is typed.type else Typed(found, typed.effect)

    @rule("ε-Unit", TYPING, on=t.Unit)
    def unit(self, env: Env, term: t.Unit) -> Typed:
        """Δ ⊢ unit : Unit with ∅"""
        return _UNIT

    @rule("ε-Var", TYPING, on=t.Var)
    def variable(self, env: Env, term: t.Var) -> Typed:
        """(x:T) ∈ Δ   ⟹   Δ ⊢ x : T with ∅"""
        return Typed(self.lookup(env, term))

    @rule("ε-Resource", TYPING, on=t.Resource)
    def resource(self, env: Env, term: t.Resource) -> Typed:
        """(r:{r}) ∈ Δ   ⟹   Δ ⊢ r : {r} with ∅

        Every Δ extends Δ₀, which has all the resources.
        """
        return Typed(t.resources_of(term.name))

    @rule("ε-OperCall", TYPING, on=t.Call)
    def call(self, env: Env, term: t.Call) -> Typed:
        """Δ ⊢ E : {r̄} with ε   ⟹   Δ ⊢ E.π : Unit with ε ∪ { r.π | r ∈ r̄ }"""
        receiver = self.infer_head(env, term.receiver)
        resources = self.expect(t.ResourceSet, receiver.type, "a resource")
        return Typed(t.UNIT, receiver.effect | self.operations(resources, term.operation))

    def operations(self, resources: t.ResourceSet, operation: str) -> t.Effect:
        return t.operations_on(resources.names, (operation,))

    @rule("ε-Subsume", SUBSUMPTION)
    def subsume(self, env: Env, term: Term, wanted: Typed) -> Typed:
        """Δ ⊢ E : T with ε   Δ ⊢ T <: T′   Δ ⊢ ε ⊆ ε′   ⟹   Δ ⊢ E : T′ with ε′

        This types the states of a run, and gives T with ε. Inside a term, the rules that need
        it test subtyping themselves.
        """
        least = self.infer(env, term)
        self.subtype(env.bounds, least.type, wanted.type)
        self.include(env.bounds, least.effect, wanted.effect)
        return least

    @rule("ε-Abs", TYPING, on=t.Lam)
    def abstraction(self, env: Env, term: t.Lam) -> Typed:
        """Δ, x:T₁ ⊢ E : T₂ with c   ⟹   Δ ⊢ λx:T₁. E : T₁ →c T₂ with ∅"""
        self.require_scoped("well-scoped", env, term.domain)
        body = self.infer(env.bind(term.name, term.domain), term.body)
        return Typed(t.Arrow(term.domain, body.effect, body.type))

    @rule("ε-App", TYPING, on=t.App)
    def application(self, env: Env, term: t.App) -> Typed:
        """Δ ⊢ E₁ : T₁ →c T₂ with ε₁   Δ ⊢ E₂ : T₁ with ε₂   ⟹   Δ ⊢ E₁ E₂ : T₂ with ε₁ ∪ ε₂ ∪ c"""
        function, argument = self.infer_head(env, term.function), self.infer(env, term.argument)
        arrow = self.expect(t.Arrow, function.type, "a function")
        self.require_subtype("argument", env.bounds, argument.type, arrow.domain)
        return Typed(arrow.codomain, function.effect | argument.effect | arrow.effect)

    @rule("ε-PolyTypeAbs", TYPING, on=t.TypeLam)
    def type_abstraction(self, env: Env, term: t.TypeLam) -> Typed:
        """Δ, X<:T₁ ⊢ E : T₂ with c   ⟹   Δ ⊢ λX<:T₁. E : ∀X<:T₁. T₂ caps c with ∅"""
        self.require_scoped("well-scoped", env, term.bound)
        name, inner, inside = self.enter(env, term)
        body = self.infer(inner, inside)
        return Typed(t.ForallType(name, term.bound, body.type, body.effect))

    @rule("ε-PolyFxAbs", TYPING, on=t.EffectLam)
    def effect_abstraction(self, env: Env, term: t.EffectLam) -> Typed:
        """Δ, φ⊆b ⊢ E : T with c   ⟹   Δ ⊢ λφ⊆b. E : ∀φ⊆b. T caps c with ∅"""
        self.require_scoped("well-scoped", env, term.bound)
        name, inner, inside = self.enter(env, term)
        body = self.infer(inner, inside)
        return Typed(t.ForallEffect(name, term.bound, body.type, body.effect))

    @rule("ε-PolyTypeApp", TYPING, on=t.TypeApp)
    def type_application(self, env: Env, term: t.TypeApp) -> Typed:
        """Δ ⊢ E : ∀X<:T₁. T₂ caps c with ε   Δ ⊢ T <: T₁   ⟹   Δ ⊢ E[T] : [T/X]T₂ with c ∪ ε"""
        function = self.infer_head(env, term.function)
        forall = self.expect(t.ForallType, function.type, "a type abstraction")
        self.require_scoped("well-scoped", env, term.argument)
        self.require_subtype("within-bound", env.bounds, term.argument, forall.bound)
        return Typed(self.instance(forall, term.argument).type, forall.effect | function.effect)

    @rule("ε-PolyFxApp", TYPING, on=t.EffectApp)
    def effect_application(self, env: Env, term: t.EffectApp) -> Typed:
        """Δ ⊢ E : ∀φ⊆b. T caps c with ε   Δ ⊢ ε′ ⊆ b   ⟹   Δ ⊢ E[ε′] : [ε′/φ]T with [ε′/φ]c ∪ ε"""
        function = self.infer_head(env, term.function)
        forall = self.expect(t.ForallEffect, function.type, "an effect abstraction")
        self.require_scoped("well-scoped", env, term.argument)
        self.require_included("within-bound", env.bounds, term.argument, forall.bound)
        body = self.instance(forall, term.argument)
        return Typed(body.type, body.effect | function.effect)

    @rule("ε-Import", TYPING, on=t.Import)
    def import_(self, env: Env, term: t.Import) -> Typed:
        """Δ ⊢ Eᵢ : Tᵢ with εᵢ   Δ ⊢ fx(Tᵢ) ⊆ s   ho-safe(Tᵢ, s)
        x₁:erase(T₁), …, xₙ:erase(Tₙ) ⊢ e : τ   Δ ⊢ hofx(annot(τ,∅)) ⊆ s
        ⟹   Δ ⊢ import(s) x₁=E₁, …, xₙ=Eₙ in e : annot(τ,s) with s ∪ ε₁ ∪ … ∪ εₙ
        """
        if len(term.names) != len(term.capabilities):
            self.reject("form", "an import needs one name for each capability")
        bounds, selected = env.bounds, term.selected
        self.require_scoped("selection-well-scoped", env, selected)
        effect, inner = selected, Env(resources=())
        for name, capability in zip(term.names, term.capabilities, strict=True):
            given, declared = self.infer(env, capability.term), capability.type
            self.require_scoped("well-scoped", env, declared)
            self.require_subtype("declared", bounds, given.type, declared)
            self.require_included("fx", bounds, self.fx(declared), selected)
            self.require_ho_safe("ho-safe", bounds, declared, selected)
            effect, inner = effect | given.effect, inner.bind(name, self.erase(declared))
        result = self.infer_plain(inner, term.body)
        self.require_included("hofx", bounds, self.hofx(self.annot(result, t.PURE)), selected)
        return Typed(self.annot(result, selected), effect)
