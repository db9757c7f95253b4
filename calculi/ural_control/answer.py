"""Shift and reset with answer-type modification: §8.5.2 and figure 8.18."""

from typing import cast

from calculi.shared.nodes import Term, updated
from calculi.shared.rules import rule
from calculi.ural.judgements import KINDING, PURE, Effect, Env, Kinds, Typed
from calculi.ural.terms import QUAL, TYPE, L, Lam, Qualifier, Type, U, Var
from calculi.ural_control.delimited import Delimited
from calculi.ural_control.effects import EFFECT_BOUND, SUBEFFECT
from calculi.ural_control.restated import EFFECT_TYPING
from calculi.ural_control.terms import CTL, AnswerEffect, Reset, Shift


class AnswerTypes(Delimited):
    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        """Ξ(t′ ↣ t₂) ∘ Ξ′(t₁ ↣ t′) = Ξ,Ξ′(t₁ ↣ t₂), and ⊥ is the unit."""
        if not (isinstance(first, AnswerEffect) and isinstance(second, AnswerEffect)):
            return second if first is PURE else first
        if not self.same(first.before, second.after):
            return None
        both = AnswerEffect(first.qualifiers + second.qualifiers, second.before, first.after)
        return self.normal(kinds, both)

    def normal_effect(self, kinds: Kinds, effect: Effect) -> Effect:
        qualifiers = cast(AnswerEffect, effect).qualifiers
        return updated(effect, qualifiers=tuple(self.merged(kinds, qualifiers)))

    @rule("A-K-Effect", KINDING, on=AnswerEffect)
    def kind_effect(self, kinds: Kinds, effect: AnswerEffect) -> str:
        for each in effect.qualifiers:
            self.require_kind("qualifier", kinds, each, QUAL)
        self.require_kind("before", kinds, effect.before, TYPE)
        self.require_kind("after", kinds, effect.after, TYPE)
        return CTL

    @rule("A-B-Qual", EFFECT_BOUND)
    def bound_qualifiers(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        if not isinstance(effect, AnswerEffect):
            return None
        for each in effect.qualifiers:
            self.require(
                "below", self.below(qualifier, each), "{} is not below {}", qualifier, each
            )
        return True

    @rule("ASub-Bot", SUBEFFECT)
    def subeffect_bottom(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        if lower is not PURE or not isinstance(upper, AnswerEffect):
            return None
        self.require_same("same-answer", upper.after, upper.before)
        return True

    def _collections(
        self, lower: Effect, upper: Effect
    ) -> tuple[tuple[Qualifier, ...], tuple[Qualifier, ...]]:
        """The Ξ of two impure effects, which must have the same answer types."""
        if not (isinstance(lower, AnswerEffect) and isinstance(upper, AnswerEffect)):
            return (), ()
        self.require_same("same-before", lower.before, upper.before)
        self.require_same("same-after", lower.after, upper.after)
        return lower.qualifiers, upper.qualifiers

    @rule("ASub-L", SUBEFFECT)
    def subeffect_linear(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return self._collections(lower, upper)[0] == (L,) or None

    @rule("ASub-Top", SUBEFFECT)
    def subeffect_top(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return self._collections(lower, upper)[1] == (U,) or None

    @rule("ASub-Join", SUBEFFECT)
    def subeffect_join(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        """Since Ξ = Ξ,L, and ASub-L and ASub-Top have been tried, what is left is inclusion."""
        lowers, uppers = self._collections(lower, upper)
        if not lowers:
            return None
        holds = set(lowers) <= set(uppers)
        self.require("included", holds, "{} has a qualifier that {} lacks", lower, upper)
        return True

    def answered(self, body: Typed) -> tuple[tuple[Qualifier, ...], Type]:
        """The Ξ and t for which the body has t₀; Ξ(t₀ ↣ t). A pure one has L(t₀ ↣ t₀)."""
        effect = body.effect
        if not isinstance(effect, AnswerEffect):
            return (L,), body.type
        message = "the delimited term has type {}, but its continuations are to answer {}"
        self.require(
            "answer", self.same(body.type, effect.before), message, body.type, effect.before
        )
        return effect.qualifiers, effect.after

    @rule("A-T-Reset", EFFECT_TYPING, on=Reset)
    def type_reset(self, env: Env, term: Reset) -> Typed:
        body = self.infer(env, term.body)
        return Typed(term, self.answered(body)[1], body.uses, (body,))

    @rule("A-T-Shift", EFFECT_TYPING, on=Shift)
    def type_shift(self, env: Env, term: Shift) -> Typed:
        qualifier, arrow, body, typed = self.shift_body(env, term)
        qualifiers, answer = self.answered(body)
        effect = AnswerEffect((*qualifiers, qualifier), arrow.codomain, answer)
        return typed.having(self.normal(env.kinds, effect))

    def effect_qualifier(self, effect: Effect) -> Qualifier:
        if not isinstance(effect, AnswerEffect):
            return L
        return effect.qualifiers[0] if len(effect.qualifiers) == 1 else U

    def answer_types(self, base: Type, effect: Effect) -> tuple[Type, Type]:
        if isinstance(effect, AnswerEffect):
            return self.image(effect.before), self.image(effect.after)
        return base, base

    def done(self, result: Type) -> Term:
        return Lam(L, "x", result, Var("x"))

    def rebase(self, base: Type, lower: Effect, upper: Effect) -> Type:
        return self.answer_types(base, upper)[0]

    def lift(self, kinds: Kinds, first: Effect, second: Effect) -> tuple[Effect, Effect]:
        if first is PURE and isinstance(second, AnswerEffect):
            return AnswerEffect((L,), second.after, second.after), second
        if second is PURE and isinstance(first, AnswerEffect):
            return first, AnswerEffect((L,), first.before, first.before)
        return first, second
