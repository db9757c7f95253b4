"""Γ ⊢ t : A (§3). Each term gives its type and the exact context that it uses."""

from collections.abc import Callable
from functools import cached_property

from qualcheck import Judgement, Location, Rejection, Term, free_names, rule, updated
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.contexts import Context, Contexts, Env, Typed, signed
from qualcheck_drafts.destinations.terms import Binding, F, G, L

TYPING = Judgement("typing", "{result.context} ⊢ {1} : {result.type}")


class Typing(Contexts):
    value_forms: tuple[type, ...] = (*t.VALUE_FORMS, t.Hole)

    @cached_property
    def _typing_rules(self) -> dict[type, Callable[..., Typed]]:
        return self.by_form(TYPING) | {t.FillComp: self.fill_composite}

    def infer(self, env: Env, term: Term) -> Typed:
        return self._typing_rules[type(term)](env, term)

    def infer_value(self, env: Env, term: Term) -> Typed:
        """Γ ⊢ w : A, where the grammar asks for a value."""
        holds = isinstance(term, self.value_forms)
        self.require("value", holds, "{} is not a value; build with destinations instead", term)
        return self.infer(env, term)

    def infer_under(self, env: Env, body: Term, *bindings: Binding) -> Typed:
        """The Γ and B of Γ ⊔ {x :ₘ A, …} ⊢ u : B."""
        context, type_ = self.infer(env.bind(*bindings), body)
        outside = context.copy()
        for each in bindings:
            self.require_used(each, context)
            outside.pop(each.name, None)
        return Typed(outside, type_)

    def require_used(self, binding: Binding, context: Context) -> None:
        self.require("used", context.get(binding.name) is binding, "{} is never used", binding.name)

    def infer_destination(self, env: Env, term: Term) -> Typed:
        """The Γ and A of Γ ⊢ t : A⊥."""
        context, type_ = self.infer(env, term)
        return Typed(context, self.expect(t.Dest, type_, "a destination").content)

    def require_type(self, premise: str, found: t.Type, wanted: t.Type) -> None:
        self.require(premise, found == wanted, "expected {}, but found {}", wanted, found)

    @rule("TyTerm_Var", TYPING, on=t.Var)
    def variable(self, env: Env, term: t.Var) -> Typed:
        """{x :ₘ A} ⊢ x : A

        The draft has no rule for variables; this one is from a later revision.
        """
        if term.name not in env.variables:
            self.reject("bound", "{} is not bound", term)
        binding = env.variables[term.name]
        return Typed({term.name: binding}, binding.type)

    @rule("TyTerm_Ampar", TYPING, on=Location)
    def label(self, env: Env, term: Location) -> Typed:
        """{+ℓ : A} ⊢ ℓ : A"""
        if term.name not in env.labels:
            self.reject("bound", "{} names no closed cell of the store", term)
        return Typed(signed("+", term.name, env.labels[term.name]), env.labels[term.name])

    @rule("TyTerm_Dest", TYPING, on=t.Destination)
    def destination(self, env: Env, term: t.Destination) -> Typed:
        """{−h : A} ⊢ @h : A⊥"""
        return Typed(signed("-", f"?{term.name}", term.type), t.Dest(term.type))

    @rule("TyTerm_Hole", TYPING, on=t.Hole)
    def hole(self, env: Env, term: t.Hole) -> Typed:
        """{+h : A} ⊢ h : A"""
        if not env.extended:
            self.reject("extended", "a hole is not a term: it stands only in a right side")
        return Typed(signed("+", f"?{term.name}", term.type), term.type)

    @rule("TyTerm_Unit", TYPING, on=t.Unit)
    def unit(self, env: Env, term: t.Unit) -> Typed:
        """{} ⊢ () : 1"""
        return Typed({}, t.ONE)

    @rule("TyTerm_Inl", TYPING, on=t.Inl)
    def left_injection(self, env: Env, term: t.Inl) -> Typed:
        """Γ ⊢ w : A₁   ⟹   Γ ⊢ Inl w : A₁ ⊕ A₂"""
        value = self.infer_value(env, term.value)
        self.require_type("side", value.type, self.expect(t.Sum, term.type, "a sum").left)
        return Typed(value.context, term.type)

    @rule("TyTerm_Inr", TYPING, on=t.Inr)
    def right_injection(self, env: Env, term: t.Inr) -> Typed:
        """Γ ⊢ w : A₂   ⟹   Γ ⊢ Inr w : A₁ ⊕ A₂"""
        value = self.infer_value(env, term.value)
        self.require_type("side", value.type, self.expect(t.Sum, term.type, "a sum").right)
        return Typed(value.context, term.type)

    @rule("TyTerm_Prod", TYPING, on=t.Pair)
    def pair(self, env: Env, term: t.Pair) -> Typed:
        """Γ₁ ⊢ w₁ : A₁   Γ₂ ⊢ w₂ : A₂   ⟹   Γ₁ ⊔ Γ₂ ⊢ (w₁, w₂) : A₁ ⊗ A₂"""
        left, right = self.infer_value(env, term.left), self.infer_value(env, term.right)
        return Typed(self.join(left.context, right.context), t.Product(left.type, right.type))

    @rule("TyTerm_Lambda", TYPING, on=t.Lam)
    def abstraction(self, env: Env, term: t.Lam) -> Typed:
        """Γ ⊔ {x :ₘ A} ⊢ t : B   up(Γ ⊔ {x :ₘ A}) ≠ ∅   ⟹   Γ ⊢ λx. t : A ⊸ₘ B

        The second premise mends the erratum closure-modes.
        """
        parameter = Binding(term.name, term.mode, term.domain)
        body = self.infer_under(env, term.body, parameter)
        self.check_closure(body.context | {term.name: parameter})
        return Typed(body.context, t.Arrow(term.mode, term.domain, body.type))

    def check_closure(self, context: Context) -> None:
        self.require_unmixed("one-scope", context)

    @rule("TyTerm_App", TYPING, on=t.App)
    def application(self, env: Env, term: t.App) -> Typed:
        """Γ₁ ⊢ t : A ⊸ₘ B   Γ₂ ⊢ u : A   m ∈ up(Γ₂)   ⟹   Γ₁ ⊔ Γ₂ ⊢ t u : B"""
        if isinstance(term.function, t.Lam) and term.function.domain == t.BLANK:  # a let
            argument = self.infer(env, term.argument)
            function = self.infer(env, updated(term.function, domain=argument.type))
        else:
            function, argument = self.infer(env, term.function), self.infer(env, term.argument)
        arrow = self.expect(t.Arrow, function.type, "a function")
        self.require_type("argument", argument.type, arrow.domain)
        self.require_upper("mode", arrow.mode, argument.context)
        return Typed(self.join(function.context, argument.context), arrow.codomain)

    @rule("TyTerm_PatUnit", TYPING, on=t.PatUnit)
    def pattern_unit(self, env: Env, term: t.PatUnit) -> Typed:
        """Γ₁ ⊢ t : 1   Γ₂ ⊢ u : B   ⟹   Γ₁ ⊔ Γ₂ ⊢ t ≻ case () ↦ u : B"""
        subject = self.infer(env, term.subject)
        self.require_type("unit", subject.type, t.ONE)
        body = self.infer(env, term.body)
        return Typed(self.join(subject.context, body.context), body.type)

    @rule("TyTerm_PatSum", TYPING, on=t.PatSum)
    def pattern_sum(self, env: Env, term: t.PatSum) -> Typed:
        """Γ₁ ⊢ t : A₁ ⊕ A₂   m ∈ up(Γ₁)
        Γ₂ ⊔ {x₁ :ₘ A₁} ⊢ u₁ : B   Γ₂ ⊔ {x₂ :ₘ A₂} ⊢ u₂ : B
        ⟹   Γ₁ ⊔ Γ₂ ⊢ t ≻ case { Inl x₁ ↦ u₁, Inr x₂ ↦ u₂ } : B
        """
        subject = self.infer(env, term.subject)
        sum_ = self.expect(t.Sum, subject.type, "a sum")
        self.require_upper("mode", term.mode, subject.context)
        left = self.infer_under(env, term.left, Binding(term.left_name, term.mode, sum_.left))
        right = self.infer_under(env, term.right, Binding(term.right_name, term.mode, sum_.right))
        same, message = left.context == right.context, "one branch uses {}, and the other {}"
        self.require("same-context", same, message, left.context, right.context)
        self.require_type("same-type", right.type, left.type)
        return Typed(self.join(subject.context, left.context | right.context), left.type)

    @rule("TyTerm_PatProd", TYPING, on=t.PatProd)
    def pattern_product(self, env: Env, term: t.PatProd) -> Typed:
        """Γ₁ ⊢ t : A₁ ⊗ A₂   m ∈ up(Γ₁)   Γ₂ ⊔ {x₁ :ₘ A₁, x₂ :ₘ A₂} ⊢ u : B
        ⟹   Γ₁ ⊔ Γ₂ ⊢ t ≻ case (x₁, x₂) ↦ u : B
        """
        subject = self.infer(env, term.subject)
        product = self.expect(t.Product, subject.type, "a pair")
        self.require_upper("mode", term.mode, subject.context)
        first = Binding(term.left_name, term.mode, product.left)
        second = Binding(term.right_name, term.mode, product.right)
        body = self.infer_under(env, term.body, first, second)
        return Typed(self.join(subject.context, body.context), body.type)

    @rule("TyTerm_MapAmpar", TYPING, on=t.MapL)
    def map_ampar(self, env: Env, term: t.MapL) -> Typed:
        """Γ₁ ⊢ t : A₁ ⋊ A₂   up(Γ₁ ⊔ Γ₂) ≠ ∅   m = F, or m = L and G ∈ up(Γ₁)
        Γ₂[L ↦ F] ⊔ {x :ₘ A₁} ⊢ u : B
        ⟹   Γ₁ ⊔ Γ₂ ⊢ t ≻ mapL x ↦ u : B ⋊ A₂

        The premise on m mends the erratum map-mode.
        """
        subject = self.infer(env, term.subject)
        ampar = self.expect(t.Ampar, subject.type, "an ampar")
        left = Binding(term.name, self.left_mode(term, subject.context), ampar.left)
        body = self.infer_under(self.foreign(env), term.body, left)
        restored = {name: env.variables.get(name, each) for name, each in body.context.items()}
        context = self.join(subject.context, restored)
        self.require_unmixed("one-scope", context)
        return Typed(context, t.Ampar(body.type, ampar.right))

    def left_mode(self, term: t.MapL, subject: Context) -> t.Mode:
        self.require("not-global", term.mode is not G, "the left side of an ampar is never global")
        if term.mode is L:
            self.require_upper("local-if-global", G, subject)
        return term.mode

    @rule("TyTerm_Alloc", TYPING, on=t.Alloc)
    def allocation(self, env: Env, term: t.Alloc) -> Typed:
        """{} ⊢ alloc : A⊥ ⋊ A"""
        return Typed({}, t.Ampar(t.Dest(term.type), term.type))

    @rule("TyTerm_ToAmpar", TYPING, on=t.To)
    def to_ampar(self, env: Env, term: t.To) -> Typed:
        """Γ ⊢ t : A   ⟹   Γ ⊢ to t : 1 ⋊ A"""
        context, type_ = self.infer(env, term.subject)
        return Typed(context, t.Ampar(t.ONE, type_))

    @rule("TyTerm_FromAmpar", TYPING, on=t.From)
    def from_ampar(self, env: Env, term: t.From) -> Typed:
        """Γ ⊢ t : 1 ⋊ A   ⟹   Γ ⊢ from t : A"""
        context, type_ = self.infer(env, term.subject)
        ampar = self.expect(t.Ampar, type_, "an ampar")
        self.require("finished", ampar.left == t.ONE, "the left side is {}, not 1", ampar.left)
        return Typed(context, ampar.right)

    @rule("TyTerm_FillUnit", TYPING, on=t.FillUnit)
    def fill_unit(self, env: Env, term: t.FillUnit) -> Typed:
        """Γ ⊢ t : 1⊥   ⟹   Γ ⊢ t ◁ () : 1"""
        context, hole = self.infer_destination(env, term.destination)
        self.require("unit", hole == t.ONE, "the hole is for {}, not for 1", hole)
        return Typed(context, t.ONE)

    @rule("TyTerm_FillInl", TYPING, on=t.FillInl)
    def fill_left(self, env: Env, term: t.FillInl) -> Typed:
        """Γ ⊢ t : (A₁ ⊕ A₂)⊥   ⟹   Γ ⊢ t ◁ Inl : A₁⊥"""
        context, hole = self.infer_destination(env, term.destination)
        return Typed(context, t.Dest(self.expect(t.Sum, hole, "a hole for a sum").left))

    @rule("TyTerm_FillInr", TYPING, on=t.FillInr)
    def fill_right(self, env: Env, term: t.FillInr) -> Typed:
        """Γ ⊢ t : (A₁ ⊕ A₂)⊥   ⟹   Γ ⊢ t ◁ Inr : A₂⊥"""
        context, hole = self.infer_destination(env, term.destination)
        return Typed(context, t.Dest(self.expect(t.Sum, hole, "a hole for a sum").right))

    @rule("TyTerm_FillProd", TYPING, on=t.FillProd)
    def fill_product(self, env: Env, term: t.FillProd) -> Typed:
        """Γ ⊢ t : (A₁ ⊗ A₂)⊥   ⟹   Γ ⊢ t ◁ (,) : A₁⊥ ⊗ A₂⊥"""
        context, hole = self.infer_destination(env, term.destination)
        product = self.expect(t.Product, hole, "a hole for a pair")
        return Typed(context, t.Product(t.Dest(product.left), t.Dest(product.right)))

    def fill_composite(self, env: Env, term: t.FillComp) -> Typed:
        """FillCompL if its destination may be local: it then allows all that FillCompF does."""
        try:
            return self.fill_local(env, term)
        except Rejection as rejection:
            if (rejection.rule, rejection.premise) != ("TyTerm_FillCompL", "local-destination"):
                raise
        return self.fill_foreign(env, term)

    @rule("TyTerm_FillCompL", TYPING)
    def fill_local(self, env: Env, term: t.FillComp) -> Typed:
        """Γ₁ ⊢ t : A₂⊥   Γ₂ ⊢ u : A₁ ⋊ A₂   L ∈ up(Γ₁)   F ∈ up(Γ₂)
        ⟹   Γ₁ ⊔ Γ₂ ⊢ t ◁• u : A₁
        """
        self.require_upper("local-destination", L, _variables(env, term.destination))
        typed = self.composition(env, term)
        self.require_upper("foreign-ampar", F, _variables(env, term.ampar))
        return typed

    @rule("TyTerm_FillCompF", TYPING)
    def fill_foreign(self, env: Env, term: t.FillComp) -> Typed:
        """Γ₁ ⊢ t : A₂⊥   Γ₂ ⊢ u : A₁ ⋊ A₂   F ∈ up(Γ₁)   G ∈ up(Γ₂)
        ⟹   Γ₁ ⊔ Γ₂ ⊢ t ◁• u : A₁
        """
        self.require_upper("foreign-destination", F, _variables(env, term.destination))
        typed = self.composition(env, term)
        self.require_upper("global-ampar", G, _variables(env, term.ampar))
        return typed

    def composition(self, env: Env, term: t.FillComp) -> Typed:
        """What FillCompL and FillCompF have in common: all but the modes."""
        target = self.infer_destination(env, term.destination)
        source = self.infer(env, term.ampar)
        ampar = self.expect(t.Ampar, source.type, "an ampar")
        self.require_type("content", ampar.right, target.type)
        return Typed(self.join(target.context, source.context), ampar.left)


def _variables(env: Env, term: Term) -> Context:
    """The variables of a term's context, known without typing it: they are its free ones."""
    names = sorted(free_names(term, t.Var))
    return {name: env.variables[name] for name in names if name in env.variables}
