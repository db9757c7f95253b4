"""Figure 5.12: the typing of expressions.

The figure splits Σ by guessing. Here each rule returns the least type and the part of Σ that was
needed, and `split` checks that the parts do not overlap.
"""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context, Env, Resources, Typed
from calculi.lambda_ms.resources import Contexts
from calculi.lambda_ms.substitution import within_limit
from calculi.lambda_ms.terms import CO
from calculi.shared.binding import free_names
from calculi.shared.derivation import Judgement
from calculi.shared.model import Location
from calculi.shared.nodes import Term
from calculi.shared.rules import memoised, rule

TYPING = Judgement("typing", "{0.unlimited}; {result.uses} ▷ {1} : {result.type}")


class Typing(Contexts):
    def __init__(self) -> None:
        super().__init__()
        self._typing = self.by_form(TYPING)

    def infer(self, env: Env, term: Term) -> Typed:
        """Γ;Σ ▷ e : τ"""
        typed: Typed = self._typing[type(term)](env, term)
        return typed

    @rule("T-Subsume", TYPING)
    def subsume(self, env: Env, term: Term, wanted: t.Type) -> Typed:
        """Γ;Σ ▷ e : τ′   Γ ⊢ τ′ <:^+ τ   Γ ⊢ τ : ξ   ⟹   Γ;Σ ▷ e : τ"""
        found, uses = self.infer(env, term)
        fits = self.attempt(self.subtype, env.context, found, wanted, CO)
        self.require("subtype", fits, "found {}, but expected {}", found, wanted)
        return Typed(wanted, uses)

    @rule("T-Subsume", TYPING, given=1)
    def raise_to(self, env: Env, term: Term, typed: Typed, wanted: t.Type) -> Typed:
        """The same rule, where the term has been typed already."""
        self.subtype(env.context, typed.type, wanted, CO)
        return Typed(wanted, typed.uses)

    @rule("T-Weak", TYPING, given=1)
    def weaken(self, env: Env, term: Term, typed: Typed, unused: Resources) -> Typed:
        """Γ;Σ ▷ e : τ   ⊢ Γ; Σ, Σ′   ⟹   Γ; Σ, Σ′ ▷ e : τ"""
        return Typed(typed.type, {**typed.uses, **unused})

    @rule("T-Var", TYPING, on=t.Var)
    def type_variable(self, env: Env, term: t.Var) -> Typed:
        """x:τ ∈ Γ, Σ   Γ ⊢ τ : ξ   ⊢ Γ;Σ   ⟹   Γ;Σ ▷ x : τ"""
        if term.name not in env.variables:
            self.reject("bound", "{} is not bound", term)
        type_, unlimited = env.variables[term.name]
        return Typed(type_, {} if unlimited else {term.name: type_})

    @rule("T-Ptr", TYPING, on=Location)
    def type_location(self, env: Env, term: Location) -> Typed:
        """ℓ:τ ∈ Σ   • ⊢ τ : ξ   ⊢ Γ;Σ   ⟹   Γ;Σ ▷ ℓ : ref τ"""
        if term.name not in env.cells:
            self.reject("allocated", "{} is not in the store", term)
        return Typed(t.ref_of(env.cells[term.name]), {term: env.cells[term.name]})

    @rule("T-Abs", TYPING, on=t.Lam)
    def type_lambda(self, env: Env, term: t.Lam) -> Typed:
        """⊢ (Γ;Σ), x:τ₁ ⇝ Γ′;Σ′   Γ′;Σ′ ▷ e : τ₂   Γ ⊢ Σ ⪯ ξ   Γ ⊢ τ₁ : ξ₁
        ⟹   Γ;Σ ▷ λx:τ₁.e : τ₁ ⊸^ξ τ₂
        """
        domain = self.annotation(env.context, term.domain)
        codomain, uses = self.infer_under(env, {term.name: domain}, term.body)
        return Typed(t.arrow_of(domain, self.bound(env.context, uses), codomain), uses)

    @rule("T-TAbs", TYPING, on=t.TypeLam)
    def type_generalisation(self, env: Env, term: t.TypeLam) -> Typed:
        """Γ, α:κ; Σ ▷ v : τ   ⊢ Γ, α:κ   ⟹   Γ;Σ ▷ Λα:κ.v : ∀α:κ.τ"""
        self.require("value", self.is_generalisable(term.body), "{} is not a value", term.body)
        term = self.apart(term, env.context.kinds)
        inner = self.assume(env.context, term.name, term.bound)
        body, uses = self.infer(Env(inner, env.variables, env.cells), term.body)
        return Typed(t.Forall(term.name, term.bound, body), uses)

    @rule("T-App", TYPING, on=t.App)
    def type_application(self, env: Env, term: t.App) -> Typed:
        """Γ;Σ₁ ▷ e₁ : τ₁ ⊸^ξ τ₂   Γ;Σ₂ ▷ e₂ : τ₁   ⟹   Γ; Σ₁, Σ₂ ▷ e₁ e₂ : τ₂"""
        function = self.infer(env, term.function)
        arrow = self.expect(t.Arrow, function.type, "a function")
        argument = self.subsume(env, term.argument, arrow.domain)
        return Typed(arrow.codomain, self.split(function.uses, argument.uses))

    @rule("T-TApp", TYPING, on=t.TypeApp)
    def type_instantiation(self, env: Env, term: t.TypeApp) -> Typed:
        """Γ;Σ ▷ e : ∀α:κ.τ   Γ ⊢ τ′ : κ′   Γ ⊢ κ′ <: κ   ⟹   Γ;Σ ▷ e τ′ : {τ′/α}τ

        The bound of α:⟨α⟩ admits every proper type. κ′ is exact, as it is in {τ′/α}.
        """
        function = self.infer(env, term.function)
        forall = self.expect(t.Forall, function.type, "a polymorphic value")
        kind = self.exact_kind(env.context, term.argument)
        bound = t.A if forall.bound == t.QualifierOf(forall.name) else forall.bound
        fits = self.attempt(self.subkind, env.context, kind, bound)
        self.require("within-bound", fits, "{} has kind {}, not {}", term.argument, kind, bound)
        return Typed(self.instantiate(env.context, forall, term.argument), function.uses)

    @rule("T-Fix", TYPING, on=t.Fix)
    def type_fix(self, env: Env, term: t.Fix) -> Typed:
        """Γ;Σ ▷ e : τ ⊸^U τ   τ is a function type   ⟹   Γ;Σ ▷ fix e : τ

        The second premise is a mend. By T-Subsume, τ may be anything between the codomain of e
        and its domain, and the codomain is the least.
        """
        function = self.infer(env, term.function)
        arrow = self.expect(t.Arrow, function.type, "a function")
        domain, result = arrow.domain, arrow.codomain
        unlimited = self.attempt(self.subkind, env.context, arrow.qualifier, t.U)
        self.require("unlimited", unlimited, "fix copies its argument, of type {}", arrow)
        fits = self.attempt(self.subtype, env.context, result, domain, CO)
        self.require("same-type", fits, "the function returns {}, but takes {}", result, domain)
        self.require("function-type", self.may_recur_at(result), "{} is no function type", result)
        return Typed(result, function.uses)

    @rule("T-Unit", TYPING, on=t.Unit)
    def type_unit(self, env: Env, term: t.Unit) -> Typed:
        """⊢ Γ;Σ   ⟹   Γ;Σ ▷ ⟨⟩ : 1"""
        return Typed(t.UNIT, {})

    @rule("T-Inl", TYPING, on=t.Inl)
    def type_left(self, env: Env, term: t.Inl) -> Typed:
        """Γ;Σ ▷ e : τ₁   Γ ⊢ τ₂ : ξ   ⟹   Γ;Σ ▷ inl e : τ₁ ⊕ τ₂"""
        whole = self.annotation(env.context, term.whole)
        left, _ = self.operands(t.SumOperator, whole, "a sum")
        return Typed(whole, self.subsume(env, term.contents, left).uses)

    @rule("T-Inr", TYPING, on=t.Inr)
    def type_right(self, env: Env, term: t.Inr) -> Typed:
        """Γ;Σ ▷ e : τ₂   Γ ⊢ τ₁ : ξ   ⟹   Γ;Σ ▷ inr e : τ₁ ⊕ τ₂"""
        whole = self.annotation(env.context, term.whole)
        _, right = self.operands(t.SumOperator, whole, "a sum")
        return Typed(whole, self.subsume(env, term.contents, right).uses)

    @rule("T-Pair", TYPING, on=t.Pair)
    def type_pair(self, env: Env, term: t.Pair) -> Typed:
        """Γ;Σ₁ ▷ e₁ : τ₁   Γ;Σ₂ ▷ e₂ : τ₂   ⟹   Γ; Σ₁, Σ₂ ▷ ⟨e₁, e₂⟩ : τ₁ ⊗ τ₂"""
        left, right = self.infer(env, term.left), self.infer(env, term.right)
        return Typed(t.product_of(left.type, right.type), self.split(left.uses, right.uses))

    @rule("T-Case", TYPING, on=t.Case)
    def type_case(self, env: Env, term: t.Case) -> Typed:
        """Γ;Σ ▷ e : τ₁ ⊕ τ₂
        ⊢ (Γ;Σ′), x₁:τ₁ ⇝ Γ₁;Σ₁   Γ₁;Σ₁ ▷ e₁ : τ   ⊢ (Γ;Σ′), x₂:τ₂ ⇝ Γ₂;Σ₂   Γ₂;Σ₂ ▷ e₂ : τ
        ⟹   Γ; Σ, Σ′ ▷ case e of inl x₁ → e₁; inr x₂ → e₂ : τ

        By T-Subsume, the least τ is the join of the branches' types.
        """
        subject = self.infer(env, term.subject)
        first, second = self.operands(t.SumOperator, subject.type, "a sum")
        left = self.infer_under(env, {term.left_name: first}, term.left)
        right = self.infer_under(env, {term.right_name: second}, term.right)
        joined = self.towards(env.context, left.type, right.type, CO)
        agree = self.attempt(self.subtype, env.context, right.type, joined, CO)
        self.require("same-type", agree, "the branches have types {} and {}", left.type, right.type)
        return Typed(joined, self.split(subject.uses, self.share(left.uses, right.uses)))

    @rule("T-Unpair", TYPING, on=t.Unpair)
    def type_unpair(self, env: Env, term: t.Unpair) -> Typed:
        """Γ;Σ₁ ▷ e : τ₁ ⊗ τ₂   ⊢ (Γ;Σ₂), x₁:τ₁, x₂:τ₂ ⇝ Γ′;Σ′   Γ′;Σ′ ▷ e₁ : τ
        ⟹   Γ; Σ₁, Σ₂ ▷ let ⟨x₁, x₂⟩ = e in e₁ : τ
        """
        subject = self.infer(env, term.subject)
        first, second = self.operands(t.ProductOperator, subject.type, "a pair")
        body = self.infer_under(env, {term.left_name: first, term.right_name: second}, term.body)
        return Typed(body.type, self.split(subject.uses, body.uses))

    @rule("T-New", TYPING, on=t.New)
    def type_new(self, env: Env, term: t.New) -> Typed:
        """Γ;Σ ▷ e : τ   ⟹   Γ;Σ ▷ new e : ref τ"""
        return self.stored(env, term)

    @rule("T-Swap", TYPING, on=t.Swap)
    def type_swap(self, env: Env, term: t.Swap) -> Typed:
        """Γ;Σ₁ ▷ e₁ : ref τ₁   Γ;Σ₂ ▷ e₂ : τ₂   ⟹   Γ; Σ₁, Σ₂ ▷ swap e₁ e₂ : ref τ₂ ⊗ τ₁"""
        before = self.infer(env, term.reference)
        (old,) = self.operands(t.RefOperator, before.type, "a reference")
        after = self.stored(env, term)
        return Typed(t.product_of(after.type, old), self.split(before.uses, after.uses))

    @rule("T-Delete", TYPING, on=t.Delete)
    def type_delete(self, env: Env, term: t.Delete) -> Typed:
        """Γ;Σ ▷ e : ref τ   ⟹   Γ;Σ ▷ delete e : 1"""
        found, uses = self.infer(env, term.reference)
        is_reference = isinstance(t.spine(found)[0], t.RefOperator)
        self.require("reference", is_reference, "expected a reference, but found {}", found)
        return Typed(t.UNIT, uses)

    # Two rules for sugar, derived from those above.

    @rule("T-Let", TYPING, on=t.Let)
    def type_let(self, env: Env, term: t.Let) -> Typed:
        """Γ;Σ₁ ▷ e₁ : τ₁   ⊢ (Γ;Σ₂), x:τ₁ ⇝ Γ′;Σ′   Γ′;Σ′ ▷ e₂ : τ₂
        ⟹   Γ; Σ₁, Σ₂ ▷ let x = e₁ in e₂ : τ₂
        """
        subject = self.infer(env, term.subject)
        body = self.infer_under(env, {term.name: subject.type}, term.body)
        return Typed(body.type, self.split(subject.uses, body.uses))

    @rule("T-Ascribe", TYPING, on=t.Ascribe)
    def type_ascription(self, env: Env, term: t.Ascribe) -> Typed:
        """Γ;Σ ▷ e : τ   ⟹   Γ;Σ ▷ (e : τ) : τ"""
        return self.subsume(env, term.subject, self.annotation(env.context, term.type))

    # What several rules have in common.

    def infer_under(self, env: Env, bindings: dict[str, t.Type], body: Term) -> Typed:
        """The type of a binder's body, and what it needs from outside the binder."""
        for name, type_ in bindings.items():
            env = self.extend(env, name, type_)
        typed = self.infer(env, body)
        for name in bindings:
            type_, unlimited = env.variables[name]
            if not unlimited:
                if name not in typed.uses:
                    typed = self.weaken(env, body, typed, {name: type_})
                typed = Typed(typed.type, typed.uses.copy())
                del typed.uses[name]
        return typed

    def share(self, left: Resources, right: Resources) -> Resources:
        """What two branches need, of which only one will run."""
        return {**left, **right}

    def stored(self, env: Env, term: t.New | t.Swap) -> Typed:
        """ref τ, where τ is the type at which the term stores its contents (see elaboration.py)."""
        if isinstance(term.cell, t.Type):
            cell, uses = self.subsume(env, term.contents, self.annotation(env.context, term.cell))
            return Typed(t.ref_of(cell), uses)
        site = term.cell or t.Site()
        contents = self.infer(env, term.contents)
        if site.demands:
            # Finding the type is no part of the derivation; that the contents have it is.
            wanted = self.derive(self.covering, env.context, contents.type, site.demands).result
            contents = self.raise_to(env, term.contents, contents, wanted or contents.type)
        site.chosen, uses = contents
        if site.number:
            return Typed(t.Applied(t.RefOperator(site.number), site.chosen), uses)
        return Typed(t.ref_of(site.chosen), uses)

    def covering(self, context: Context, type_: t.Type, demands: list[t.Type]) -> t.Type:
        """The least supertype that meets the demands, as far as one does."""
        for demand in demands:
            for name in sorted(free_names(demand, t.QualifierOf).difference(context.kinds)):
                demand = self.replace(demand, name, t.U)  # the cell cannot depend on it
            type_ = self.towards(context, type_, demand, CO)
        return type_

    @memoised
    def annotation(self, context: Context, type_: t.Type) -> t.Type:
        """The normal form of a type that the program spells out, if Γ ⊢ τ : ξ."""
        self.qualifier(context, type_)
        return self.normalise(context, type_)

    @memoised
    def instantiate(self, context: Context, forall: t.Forall, argument: t.Type) -> t.Type:
        instance = self.substitute_type(context, forall.body, forall.name, argument)
        return self.annotation(context, within_limit(instance, argument, forall))

    def operands(self, head: type[t.Type], type_: t.Type, what: str) -> tuple[t.Type, ...]:
        found, arguments = t.spine(type_)
        if not isinstance(found, head):
            self.reject("form", "expected {}, but found {}", what, type_)
        return arguments

    def may_recur_at(self, type_: t.Type) -> bool:
        """`fix v` is a value, and application is the only form that unrolls it."""
        return isinstance(type_, t.Arrow)

    def is_generalisable(self, term: Term) -> bool:
        """Whether a term is a value v, once its variables have values and annotations are gone."""
        match term:
            case t.Fix(inner) | t.Inl(_, inner) | t.Inr(_, inner) | t.Ascribe(inner):
                return self.is_generalisable(inner)
            case t.Pair(left, right):
                return self.is_generalisable(left) and self.is_generalisable(right)
        return isinstance(term, t.Lam | t.TypeLam | t.Unit | t.Var | Location)
