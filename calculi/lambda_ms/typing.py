"""Figure 5.12: the typing of expressions.

The figure splits Σ by guessing. Here each rule returns the least type and the part of Σ that was
needed, and `split` checks that the parts do not overlap.
"""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.cells import Cells
from calculi.lambda_ms.contexts import Context, Env, Resources, Typed
from calculi.lambda_ms.substitution import within_limit
from calculi.lambda_ms.terms import CO
from calculi.shared.derivation import Judgement
from calculi.shared.model import Location
from calculi.shared.nodes import Term
from calculi.shared.rules import memoised, rule

TYPING = Judgement("typing", "{0.unlimited}; {result.uses} ▷ {1} : {result.type}")


class Typing(Cells):
    def __init__(self) -> None:
        super().__init__()
        self._typing = self.by_form(TYPING)

    def infer(self, env: Env, term: Term) -> Typed:
        """Γ;Σ ▷ e : τ"""
        typed: Typed = self._typing[type(term)](env, term)
        return typed

    @rule("T-Subsume", TYPING)
    def subsume(self, env: Env, term: Term, wanted: t.Type) -> Typed:
        found, uses = self.infer(env, term)
        fits = self.attempt(self.subtype, env.context, found, wanted, CO)
        self.require("subtype", fits, "found {}, but expected {}", found, wanted, env.context)
        return Typed(wanted, uses)

    @rule("T-Subsume", TYPING, given=1)
    def raise_to(self, env: Env, term: Term, typed: Typed, wanted: t.Type) -> Typed:
        self.subtype(env.context, typed.type, wanted, CO)
        return Typed(wanted, typed.uses)

    @rule("T-Weak", TYPING, given=1)
    def weaken(self, env: Env, term: Term, typed: Typed, unused: Resources) -> Typed:
        return Typed(typed.type, {**typed.uses, **unused})

    @rule("T-Var", TYPING, on=t.Var)
    def type_variable(self, env: Env, term: t.Var) -> Typed:
        if term.name not in env.variables:
            self.reject("bound", "{} is not bound", term)
        type_, unlimited = env.variables[term.name]
        return Typed(type_, {} if unlimited else {term.name: type_})

    @rule("T-Ptr", TYPING, on=Location)
    def type_location(self, env: Env, term: Location) -> Typed:
        if term.name not in env.cells:
            self.reject("allocated", "{} is not in the store", term)
        return Typed(t.ref_of(env.cells[term.name]), {term: env.cells[term.name]})

    @rule("T-Abs", TYPING, on=t.Lam)
    def type_lambda(self, env: Env, term: t.Lam) -> Typed:
        domain = self.annotation(env.context, term.domain)
        codomain, uses = self.infer_under(env, {term.name: domain}, term.body)
        return Typed(t.arrow_of(domain, self.bound(env.context, uses), codomain), uses)

    @rule("T-TAbs", TYPING, on=t.TypeLam)
    def type_generalisation(self, env: Env, term: t.TypeLam) -> Typed:
        self.require("value", self.is_generalisable(term.body), "{} is not a value", term.body)
        term = self.apart(term, env.context.kinds)
        inner = self.assume(env.context, term.name, term.bound)
        body, uses = self.infer(Env(inner, env.variables, env.cells), term.body)
        return Typed(t.Forall(term.name, term.bound, body), uses)

    @rule("T-App", TYPING, on=t.App)
    def type_application(self, env: Env, term: t.App) -> Typed:
        function = self.infer(env, term.function)
        arrow = self.expect(t.Arrow, function.type, "a function")
        argument = self.subsume(env, term.argument, arrow.domain)
        return Typed(arrow.codomain, self.split(function.uses, argument.uses))

    @rule("T-TApp", TYPING, on=t.TypeApp)
    def type_instantiation(self, env: Env, term: t.TypeApp) -> Typed:
        """The bound of α:⟨α⟩ admits every proper type. κ′ is exact, as it is in {τ′/α}."""
        function = self.infer(env, term.function)
        forall = self.expect(t.Forall, function.type, "a polymorphic value")
        kind = self.exact_kind(env.context, term.argument)
        bound = t.A if forall.bound == t.QualifierOf(forall.name) else forall.bound
        fits = self.attempt(self.subkind, env.context, kind, bound)
        self.require("within-bound", fits, "{} has kind {}, not {}", term.argument, kind, bound)
        return Typed(self.instantiate(env.context, forall, term.argument), function.uses)

    @rule("T-Fix", TYPING, on=t.Fix)
    def type_fix(self, env: Env, term: t.Fix) -> Typed:
        """τ may be anything between the codomain of e and its domain: the codomain is least."""
        function = self.infer(env, term.function)
        arrow = self.expect(t.Arrow, function.type, "a function")
        domain, result = arrow.domain, arrow.codomain
        unlimited = self.attempt(self.subkind, env.context, arrow.qualifier, t.U)
        self.require("unlimited", unlimited, "fix copies its argument, of type {}", arrow)
        fits = self.attempt(self.subtype, env.context, result, domain, CO)
        message = "the function returns {}, but takes {}"
        self.require("same-type", fits, message, result, domain, env.context)
        self.require("function-type", self.may_recur_at(result), "{} is no function type", result)
        return Typed(result, function.uses)

    @rule("T-Unit", TYPING, on=t.Unit)
    def type_unit(self, env: Env, term: t.Unit) -> Typed:
        return Typed(t.UNIT, {})

    @rule("T-Inl", TYPING, on=t.Inl)
    def type_left(self, env: Env, term: t.Inl) -> Typed:
        whole = self.annotation(env.context, term.whole)
        left, _ = self.operands(t.SumOperator, whole, "a sum")
        return Typed(whole, self.subsume(env, term.contents, left).uses)

    @rule("T-Inr", TYPING, on=t.Inr)
    def type_right(self, env: Env, term: t.Inr) -> Typed:
        whole = self.annotation(env.context, term.whole)
        _, right = self.operands(t.SumOperator, whole, "a sum")
        return Typed(whole, self.subsume(env, term.contents, right).uses)

    @rule("T-Pair", TYPING, on=t.Pair)
    def type_pair(self, env: Env, term: t.Pair) -> Typed:
        left, right = self.infer(env, term.left), self.infer(env, term.right)
        return Typed(t.product_of(left.type, right.type), self.split(left.uses, right.uses))

    @rule("T-Case", TYPING, on=t.Case)
    def type_case(self, env: Env, term: t.Case) -> Typed:
        """By T-Subsume, the least τ is the join of the branches' types."""
        subject = self.infer(env, term.subject)
        first, second = self.operands(t.SumOperator, subject.type, "a sum")
        left = self.infer_under(env, {term.left_name: first}, term.left)
        right = self.infer_under(env, {term.right_name: second}, term.right)
        joined = self.towards(env.context, left.type, right.type, CO)
        agree = self.attempt(self.subtype, env.context, right.type, joined, CO)
        message = "the branches have types {} and {}"
        self.require("same-type", agree, message, left.type, right.type, env.context)
        return Typed(joined, self.split(subject.uses, self.share(left.uses, right.uses)))

    @rule("T-Unpair", TYPING, on=t.Unpair)
    def type_unpair(self, env: Env, term: t.Unpair) -> Typed:
        subject = self.infer(env, term.subject)
        first, second = self.operands(t.ProductOperator, subject.type, "a pair")
        body = self.infer_under(env, {term.left_name: first, term.right_name: second}, term.body)
        return Typed(body.type, self.split(subject.uses, body.uses))

    @rule("T-New", TYPING, on=t.New)
    def type_new(self, env: Env, term: t.New) -> Typed:
        return self.stored(env, term)

    @rule("T-Swap", TYPING, on=t.Swap)
    def type_swap(self, env: Env, term: t.Swap) -> Typed:
        before = self.infer(env, term.reference)
        (old,) = self.operands(t.RefOperator, before.type, "a reference")
        after = self.stored(env, term)
        return Typed(t.product_of(after.type, old), self.split(before.uses, after.uses))

    @rule("T-Delete", TYPING, on=t.Delete)
    def type_delete(self, env: Env, term: t.Delete) -> Typed:
        found, uses = self.infer(env, term.reference)
        is_reference = isinstance(t.spine(found)[0], t.RefOperator)
        self.require("reference", is_reference, "expected a reference, but found {}", found)
        return Typed(t.UNIT, uses)

    # Two rules for sugar, derived from those above.

    @rule("T-Let", TYPING, on=t.Let)
    def type_let(self, env: Env, term: t.Let) -> Typed:
        subject = self.infer(env, term.subject)
        body = self.infer_under(env, {term.name: subject.type}, term.body)
        return Typed(body.type, self.split(subject.uses, body.uses))

    @rule("T-Ascribe", TYPING, on=t.Ascribe)
    def type_ascription(self, env: Env, term: t.Ascribe) -> Typed:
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
            wanted = self.aside(self.covering, env.context, contents.type, site.demands)
            contents = self.raise_to(env, term.contents, contents, wanted or contents.type)
        site.chosen, uses = contents
        if site.number:
            template = self.aside(self.template, env.context, site.chosen)
            return Typed(t.Applied(t.RefOperator(site.number, template), site.chosen), uses)
        return Typed(t.ref_of(site.chosen), uses)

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
