"""The translation into continuation-composing style: figure 8.16.

It follows a typing derivation, and annotates its output as the proof of lemma 8.8 types it.
"""

from typing import NamedTuple

from calculi.shared.derivation import Judgement
from calculi.shared.nodes import Term
from calculi.shared.rules import rule
from calculi.ural.judgements import PURE, Effect, Env, Typed
from calculi.ural.terms import (
    TYPE,
    App,
    Arrow,
    Ascribe,
    Delete,
    Either,
    Forall,
    Ignore,
    Inl,
    Inr,
    L,
    Lam,
    Let,
    New,
    Pair,
    Product,
    Qualifier,
    Read,
    Sum,
    Swap,
    Type,
    TypeApp,
    TypeLam,
    Uncurry,
    Unit,
    Var,
)
from calculi.ural_control.target import call, cases, function_type, injection
from calculi.ural_control.terms import LatentLam, LatentTypeLam, latent_of
from calculi.ural_control.type_translation import TypeTranslation, translate_kind
from calculi.ural_control.typing import latent_in

VALUE_TRANSLATION = Judgement("translation of values", "({0})* = {result}")
TRANSLATION = Judgement("translation of expressions", "⟦{0}⟧ = λy. {result}")
"""A rule takes the term, its derivation and a `Continuation`, and gives the body under λy."""


class Continuation(NamedTuple):
    """The ξ₀ and τ₀ of lemma 8.8: y has type ξ₀(t* ⊸ ⟨⟨τ₀, c⟩⟩⁻)."""

    qualifier: Qualifier
    base: Type


class Translation(TypeTranslation):
    def __init__(self) -> None:
        super().__init__()
        self._values = self.by_form(VALUE_TRANSLATION)
        self._expressions = self.by_form(TRANSLATION)

    def translate(self, typed: Typed) -> Term:
        """⟦e⟧, at the type that lemma 8.8 states. Call `begin` first."""
        if self.setting.tabulated:
            # Instances are typed anew, so their latent effects must be written down.
            typed = self.infer(Env(self.setting.kinds, typed.uses), self.elaborate(typed))
        return self.computation(typed, self.image(typed.type))

    def computation(self, typed: Typed, base: Type, qualifier: Qualifier | None = None) -> Term:
        """⟦e⟧, for a continuation of the qualifier c* or of the lower one given."""
        qualifier = qualifier or self.effect_qualifier(typed.effect)
        y, form = self.setting.y, type(typed.term)
        if form in self._values:
            body: Term = App(y, self.translate_value(typed))
        else:
            body = self._expressions[form](typed.term, typed, Continuation(qualifier, base))
        return Lam(
            L, y.name, self.continuation_type(typed.type, typed.effect, base, qualifier), body
        )

    def translate_value(self, typed: Typed) -> Term:
        """v*"""
        if type(typed.term) not in self._values:
            self.reject("value", "{} is not a value", typed.term)
        value: Term = self._values[type(typed.term)](typed.term, typed)
        return value

    def subsumed(self, typed: Typed, effect: Effect) -> Term:
        """⟦e⟧ as the body of an abstraction whose latent effect may be larger than e's."""
        base = self.rebase(self.setting.answer, typed.effect, effect)
        return self.computation(typed, base, self.effect_qualifier(effect))

    def then(self, typed: Typed, base: Type, name: str, rest: Term) -> Term:
        """⟦e⟧ (λx. rest)"""
        qualifier = self.effect_qualifier(typed.effect)
        return App(
            self.computation(typed, base), Lam(qualifier, name, self.image(typed.type), rest)
        )

    def bases(self, base: Type, first: Effect, *later: Effect) -> list[Type]:
        """For effects in sequence, a τ₀ for each that makes their answer types fit together."""
        if not later:
            return [base]
        rest = self.in_sequence(self.setting.kinds, *later)
        if first is PURE and rest is PURE:
            return [base] * (1 + len(later))
        lifted, lifted_rest = self.lift(self.setting.kinds, first, rest)
        base_of_rest = self.rebase(base, rest, lifted_rest)
        return [self.rebase(base, first, lifted), *self.bases(base_of_rest, *later)]

    def expanded(self, result: Type, latent: Effect) -> Term:
        """λx. y x, which has the qualifier that the callee wants (lemma 8.3)."""
        x, y = self.setting.x, self.setting.y
        return Lam(self.effect_qualifier(latent), x.name, self.image(result), App(y, x))

    def over_answers(self, value: Type, body: Term) -> Term:
        """The Λ in front of every translated function."""
        return TypeLam(self.bound(value), self.setting.answer.name, TYPE, body)

    def _called(self, function: Type) -> tuple[Arrow, Type]:
        """A function's pretype, and the type of the computation that its image returns."""
        _, arrow = self.take_apart(Arrow, function)
        return arrow, self.computation_type(arrow.codomain, latent_of(arrow))

    @rule("CCoS-Atom", VALUE_TRANSLATION, on=(Var, Unit))
    def translate_atom(self, term: Var | Unit, typed: Typed) -> Term:
        """x* = x, and ⟨⟩* = ⟨⟩"""
        return term

    @rule("CCoS-Abs", VALUE_TRANSLATION, on=(Lam, LatentLam))
    def translate_abstraction(self, term: Lam, typed: Typed) -> Term:
        """(λx.e)* = Λ. λx. ⟦e⟧"""
        _, arrow = self.take_apart(Arrow, typed.type)
        body = self.subsumed(typed.parts[0], latent_of(arrow))
        return self.over_answers(typed.type, Lam(L, term.name, self.image(arrow.domain), body))

    @rule("CCoS-TAbs", VALUE_TRANSLATION, on=(TypeLam, LatentTypeLam))
    def translate_type_abstraction(self, term: TypeLam, typed: Typed) -> Term:
        """(Λ.e)* = Λ. Λ. ⟦e⟧"""
        if self.is_table(term):
            return self.over_answers(typed.type, self._table(term, typed))
        outer = self.setting.kinds
        self.setting.kinds = (*outer, (term.name, term.kind))
        body = self.subsumed(typed.parts[0], latent_in(typed.type))
        self.setting.kinds = outer
        return self.over_answers(typed.type, TypeLam(L, term.name, translate_kind(term.kind), body))

    def _table(self, term: TypeLam, typed: Typed) -> Term:
        """[⟦{i₁/α}e⟧, …, ⟦{iₙ/α}e⟧]"""
        _, forall = self.take_apart(Forall, typed.type)
        env, base = Env(self.setting.kinds, typed.uses), self.setting.answer
        continuations = self.table_continuations(forall, base)
        bodies = [self.substitute_type(term.body, term.name, i) for i in self.points(term.kind)]
        arms = [self.subsumed(self.infer(env, each), latent_of(forall)) for each in bodies]
        return cases(L, continuations, self.answer_types(base, latent_of(forall))[1], arms)

    @rule("CCoS-Inj", VALUE_TRANSLATION, on=(Inl, Inr))
    def translate_injection(self, term: Inl | Inr, typed: Typed) -> Term:
        """(inl v)* = inl v*, and (inr v)* = inr v*"""
        return type(term)(self.image(typed.type), self.translate_value(typed.parts[0]))

    @rule("CCoS-Prod", VALUE_TRANSLATION, on=Pair)
    def translate_pair(self, term: Pair, typed: Typed) -> Term:
        """⟨v₁, v₂⟩* = ⟨v₁*, v₂*⟩"""
        return Pair(term.qualifier, *map(self.translate_value, typed.parts))

    @rule("CCoS-SumE", VALUE_TRANSLATION, on=Either)
    def translate_either(self, term: Either, typed: Typed) -> Term:
        """[v₁, v₂]* = Λ. [λx. v₁* _ x, λx. v₂* _ x]"""
        arrow, result = self._called(typed.type)
        qualifier, sum_ = self.take_apart(Sum, self.image(arrow.domain))
        x, sides = self.setting.x, (sum_.left, sum_.right)
        arms = [
            Lam(L, x.name, side, App(TypeApp(self.translate_value(part), self.setting.answer), x))
            for side, part in zip(sides, typed.parts, strict=True)
        ]
        return self.over_answers(typed.type, cases(qualifier, sides, result, arms))

    @rule("CCoS-ProdE", VALUE_TRANSLATION, on=Uncurry)
    def translate_uncurry(self, term: Uncurry, typed: Typed) -> Term:
        """(uncurry v)* = Λ. uncurry (λx₁. λx₂. ⟦v x₁ x₂⟧)"""
        arrow, result = self._called(typed.type)
        _, product = self.take_apart(Product, arrow.domain)
        (value,), first, second = typed.parts, self.setting.z1, self.setting.z2
        applied = self._applied(self._applied(value, first, product.left), second, product.right)
        inner = Lam(
            L, second.name, self.image(product.right), self.subsumed(applied, latent_of(arrow))
        )
        whole = function_type(L, self.image(arrow.domain), result)
        curried = Lam(L, first.name, self.image(product.left), inner)
        return self.over_answers(typed.type, Uncurry(whole, curried))

    def _applied(self, function: Typed, argument: Var, type_: Type) -> Typed:
        """The derivation that the proof takes for granted; the target's checker is its judge."""
        _, arrow = self.take_apart(Arrow, function.type)
        effect = self.in_sequence(self.setting.kinds, function.effect, latent_of(arrow))
        parts = function, Typed(argument, type_, {})
        return Typed(App(function.term, argument), arrow.codomain, {}, parts, effect)

    @rule("CCoS-UnitE", VALUE_TRANSLATION, on=Ignore)
    def translate_ignore(self, term: Ignore, typed: Typed) -> Term:
        """(ignore v)* = Λ. λx. ignore v* ⟦x⟧"""
        arrow, result = self._called(typed.type)
        x = self.setting.z1
        ignore = Ignore(function_type(L, result, result), self.translate_value(typed.parts[0]))
        body = App(ignore, self.subsumed(Typed(x, arrow.domain, {}), latent_of(arrow)))
        return self.over_answers(typed.type, Lam(L, x.name, self.image(arrow.domain), body))

    @rule("CCoS-App", TRANSLATION, on=App)
    def translate_application(self, term: App, typed: Typed, after: Continuation) -> Term:
        """⟦e₁ e₂⟧ = λy. ⟦e₁⟧ (λx₁. ⟦e₂⟧ (λx₂. x₁ _ x₂ (λx. y x)))"""
        (function, argument), x1, x2 = typed.parts, self.setting.x1, self.setting.x2
        latent = latent_in(function.type)
        first, second, last = self.bases(after.base, function.effect, argument.effect, latent)
        invoke = call(TypeApp(x1, last), x2, self.expanded(typed.type, latent))
        return self.then(function, first, x1.name, self.then(argument, second, x2.name, invoke))

    @rule("CCoS-TApp", TRANSLATION, on=TypeApp)
    def translate_type_application(self, term: TypeApp, typed: Typed, after: Continuation) -> Term:
        """⟦e _⟧ = λy. ⟦e⟧ (λx₁. x₁ _ _ (λx. y x))"""
        (function,), x1 = typed.parts, self.setting.x1
        _, forall = self.take_apart(Forall, function.type)
        first, last = self.bases(after.base, function.effect, latent_of(forall))
        argument = self.image(self.normal(self.setting.kinds, term.argument))
        continuation = self.expanded(typed.type, latent_of(forall))
        if self.is_table(forall):
            images = [self.image(each) for each in self.points(forall.kind)]
            if argument not in images:
                self.reject("instance", "the table has no instance for {}", term.argument)
            options = self.table_continuations(forall, last)
            invoke = App(
                TypeApp(x1, last), injection(L, options, images.index(argument), continuation)
            )
        else:
            invoke = App(TypeApp(TypeApp(x1, last), argument), continuation)
        return self.then(function, first, x1.name, invoke)

    @rule("CCoS-Ref", TRANSLATION, on=(New, Read, Delete))
    def translate_access(
        self, term: New | Read | Delete, typed: Typed, after: Continuation
    ) -> Term:
        """⟦new^q e⟧ = λy. ⟦e⟧ (λx. y (new^q x)), and likewise for read and delete"""
        x = self.setting.x
        access = New(term.qualifier, x) if isinstance(term, New) else type(term)(x)
        return self.then(typed.parts[0], after.base, x.name, App(self.setting.y, access))

    @rule("CCoS-Swap", TRANSLATION, on=Swap)
    def translate_swap(self, term: Swap, typed: Typed, after: Continuation) -> Term:
        """⟦swap e₁ e₂⟧ = λy. ⟦e₁⟧ (λx₁. ⟦e₂⟧ (λx₂. y (swap x₁ x₂)))"""
        (reference, operand), x1, x2 = typed.parts, self.setting.x1, self.setting.x2
        first, second = self.bases(after.base, reference.effect, operand.effect)
        rest = self.then(operand, second, x2.name, App(self.setting.y, Swap(x1, x2)))
        return self.then(reference, first, x1.name, rest)

    @rule("CCoS-Let", TRANSLATION, on=Let)
    def translate_let(self, term: Let, typed: Typed, after: Continuation) -> Term:
        """⟦let x = e₁ in e₂⟧ = λy. ⟦e₁⟧ (λx. ⟦e₂⟧ y)"""
        bound, body = typed.parts
        first, second = self.bases(after.base, bound.effect, body.effect)
        return self.then(bound, first, term.name, self.in_tail(body, after._replace(base=second)))

    @rule("CCoS-Ascribe", TRANSLATION, on=Ascribe)
    def translate_ascription(self, term: Ascribe, typed: Typed, after: Continuation) -> Term:
        """⟦(e : t)⟧ = λy. ⟦e⟧ y"""
        return self.in_tail(typed.parts[0], after)

    def in_tail(self, typed: Typed, after: Continuation) -> Term:
        """⟦e⟧ y"""
        return App(self.computation(typed, after.base, after.qualifier), self.setting.y)
