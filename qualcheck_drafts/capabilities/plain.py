"""Γ ⊢ e : τ (§4). This layer has no subsumption."""

from qualcheck import Judgement, Node, Term, alpha_equal, rename, rule
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.annotation import Annotating
from qualcheck_drafts.capabilities.contexts import Env, unbound, unused_name

PLAIN = Judgement("plain typing", "{0} ⊢ {1} : {result}")


class PlainTyping(Annotating):
    def __init__(self) -> None:
        super().__init__()
        self._plain = self.by_form(PLAIN)

    def infer_plain(self, env: Env, term: Term) -> t.Type:
        if isinstance(term, t.ANNOTATED_ONLY):
            self.reject("plain", "plain code has no imports and no effect polymorphism")
        found: t.Type = self._plain[type(term)](env, term)
        return found

    def require_scoped(self, premise: str, env: Env, subject: Node) -> None:
        names = unbound(env.bounds, subject)
        self.require(premise, not names, "{} is not bound", names)

    def plain_type(self, env: Env, written: t.Type) -> None:
        if self.erase(written) != written:
            self.reject("plain", "{} has effects, so it is no plain type", written)
        self.require_scoped("well-scoped", env, written)

    def lookup(self, env: Env, term: t.Var) -> t.Type:
        if term.name not in env.variables:
            self.reject("bound", "{} is not bound", term)
        return env.variables[term.name]

    def enter(self, env: Env, term: t.TypeLam | t.EffectLam) -> tuple[str, Env, Term]:
        """The binder's name, the context inside it and its body, renamed to shadow nothing."""
        sort = t.TypeVar if isinstance(term, t.TypeLam) else t.EffectVar
        name = unused_name(term.name, env.bounds, term)
        body = term.body if name == term.name else rename(term.body, term.name, name, sort)
        return name, env.assume(t.Bound(sort(name), term.bound)), body

    @rule("T-Unit", PLAIN, on=t.Unit)
    def plain_unit(self, env: Env, term: t.Unit) -> t.Type:
        """Γ ⊢ unit : Unit"""
        return t.UNIT

    @rule("T-Var", PLAIN, on=t.Var)
    def plain_variable(self, env: Env, term: t.Var) -> t.Type:
        """(x:τ) ∈ Γ   ⟹   Γ ⊢ x : τ"""
        return self.lookup(env, term)

    @rule("T-Resource", PLAIN, on=t.Resource)
    def plain_resource(self, env: Env, term: t.Resource) -> t.Type:
        """(r:{r}) ∈ Γ   ⟹   Γ ⊢ r : {r}"""
        self.require("in-context", term.name in env.resources, "an import cannot name {}", term)
        return t.resources_of(term.name)

    @rule("T-OperCall", PLAIN, on=t.Call)
    def plain_call(self, env: Env, term: t.Call) -> t.Type:
        """Γ ⊢ e : {r̄}   ⟹   Γ ⊢ e.π : Unit"""
        receiver = self.infer_plain(env, term.receiver)
        holds = isinstance(receiver, t.ResourceSet)
        self.require("receiver", holds, "expected a resource, but found {}", receiver)
        return t.UNIT

    @rule("T-Abs", PLAIN, on=t.Lam)
    def plain_abstraction(self, env: Env, term: t.Lam) -> t.Type:
        """Γ, x:τ₁ ⊢ e : τ₂   ⟹   Γ ⊢ λx:τ₁. e : τ₁ → τ₂"""
        self.plain_type(env, term.domain)
        body = self.infer_plain(env.bind(term.name, term.domain), term.body)
        return t.Arrow(term.domain, t.PURE, body)

    @rule("T-App", PLAIN, on=t.App)
    def plain_application(self, env: Env, term: t.App) -> t.Type:
        """Γ ⊢ e₁ : τ₁ → τ₂   Γ ⊢ e₂ : τ₁   ⟹   Γ ⊢ e₁ e₂ : τ₂"""
        arrow = self.expect(t.Arrow, self.infer_plain(env, term.function), "a function")
        argument = self.infer_plain(env, term.argument)
        same = alpha_equal(argument, arrow.domain)
        self.require("argument", same, "expected exactly {}, but found {}", arrow.domain, argument)
        return arrow.codomain

    @rule("T-PolyTypeAbs", PLAIN, on=t.TypeLam)
    def plain_type_abstraction(self, env: Env, term: t.TypeLam) -> t.Type:
        """Γ, X<:τ₁ ⊢ e : τ₂   ⟹   Γ ⊢ λX<:τ₁. e : ∀X<:τ₁. τ₂"""
        self.plain_type(env, term.bound)
        name, inner, body = self.enter(env, term)
        return t.ForallType(name, term.bound, self.infer_plain(inner, body), t.PURE)

    @rule("T-PolyTypeApp", PLAIN, on=t.TypeApp)
    def plain_type_application(self, env: Env, term: t.TypeApp) -> t.Type:
        """Γ ⊢ e : ∀X<:τ₁. τ₂   τ <: τ₁   ⟹   Γ ⊢ e[τ] : [τ/X]τ₂"""
        function = self.infer_plain(env, term.function)
        forall = self.expect(t.ForallType, function, "a type abstraction")
        self.plain_type(env, term.argument)
        self.require_subtype("within-bound", env.bounds, term.argument, forall.bound)
        return self.instance(forall, term.argument).type
