"""The premises about effects in figures 8.12 and 8.13, for any control effect.

Each rule first does what its namesake in λ^URAL does. A term gets its least effect, so
C-T-Subsume is needed only where an effect is written down.
"""

from calculi.shared.binding import free_names
from calculi.shared.derivation import Judgement
from calculi.shared.rules import memoised, rule
from calculi.ural.judgements import PURE, Effect, Env, Kinds, Typed, Uses
from calculi.ural.terms import (
    App,
    Arrow,
    Either,
    Forall,
    Ignore,
    Lam,
    Let,
    Pretype,
    Qualified,
    Swap,
    Type,
    TypeApp,
    TypeLam,
    TypeVar,
    Uncurry,
)
from calculi.ural_control.restated import EFFECT_TYPING, Restated
from calculi.ural_control.terms import CTL, LatentLam, LatentTypeLam, latent_of, with_latent

SUBSUMPTION = Judgement("subsumption", "{0} ⊢ {1} may be given as {2}")


def latent_in(type_: Type) -> Effect:
    return latent_of(type_.pretype) if isinstance(type_, Qualified) else PURE


class EffectTyping(Restated):
    @rule("C-T-Subsume", SUBSUMPTION)
    def subsume(self, kinds: Kinds, least: Effect, declared: Effect) -> None:
        holds = self.subeffect(kinds, least, declared)
        self.require(
            "subeffect", holds, "the body has effect {}, which is not within {}", least, declared
        )

    def in_sequence(self, kinds: Kinds, *effects: Effect) -> Effect:
        """c₁ ⊛ … ⊛ cₙ, which must be defined and well kinded."""
        total = effects[0]
        for effect in effects[1:]:
            if total is not PURE or effect is not PURE:
                total = self._followed_by(kinds, total, effect)
        return total

    @memoised
    def _followed_by(self, kinds: Kinds, first: Effect, second: Effect) -> Effect:
        both = self.sequence(kinds, first, second)
        if both is None:
            self.reject("sequence", "the effect {} cannot follow {}", second, first)
        self.kind_of(kinds, both)
        return both

    def require_waiting_value(
        self, premise: str, kinds: Kinds, value: Type, effect: Effect
    ) -> None:
        """D ⊢ t ⪯ ξ and D ⊢ c ⪰ ξ, for a value that is in the continuation of the effect."""
        if not (holds := self.effect_bounded(kinds, effect, self.bound(value))):
            message = (
                "a value of type {} waits in a continuation that the effect {} may copy or drop"
            )
            self.require(premise, holds, message, value, effect)

    def require_waiting_term(self, premise: str, kinds: Kinds, uses: Uses, effect: Effect) -> None:
        """D ⊢ G ⪯ ξ and D ⊢ c ⪰ ξ, for a term that is in the continuation of the effect."""
        if effect is not PURE:
            holds = self.effect_bounded(kinds, effect, self.context_bound(uses))
            message = "the effect {} may copy or drop its continuation, which uses {}"
            self.require(premise, holds, message, effect, uses)

    def operands_in_order(self, kinds: Kinds, first: Typed, second: Typed) -> None:
        """The second operand waits for the first, and then the first's value for the second."""
        self.require_waiting_term("waiting-term", kinds, second.uses, first.effect)
        self.require_waiting_value("waiting-value", kinds, first.type, second.effect)

    @rule("C-T-Abs", EFFECT_TYPING, on=(Lam, LatentLam))
    def abstraction(self, env: Env, term: Lam) -> Typed:
        typed = super().abstraction(env, term)
        return self._suspending(typed, self._latent(env.kinds, typed))

    @rule("C-T-TAbs", EFFECT_TYPING, on=(TypeLam, LatentTypeLam))
    def type_abstraction(self, env: Env, term: TypeLam) -> Typed:
        typed = super().type_abstraction(env, term)
        _, forall = self.take_apart(Forall, typed.type)
        latent = self._latent(env.kinds, typed, (forall.name, forall.kind))
        self.keep_in_scope(forall.name, latent)
        return self._suspending(typed, latent)

    def keep_in_scope(self, parameter: str, latent: Effect) -> None:
        """The premise that mends C-T-TAbs: C-K-All does not bind α in c."""
        message = "the effect {} mentions {}, which is bound only in the body; declare a larger one"
        holds = parameter not in free_names(latent, TypeVar)
        self.require("effect-in-scope", holds, message, latent, parameter)

    def _latent(self, kinds: Kinds, abstraction: Typed, *parameter: tuple[str, str]) -> Effect:
        term, least = abstraction.term, abstraction.parts[0].effect
        if not isinstance(term, (LatentLam, LatentTypeLam)):
            return least
        declared = self.require_kind("latent-kind", kinds, term.latent, CTL)
        self.subsume((*kinds, *parameter), least, declared)
        return declared

    def _suspending(self, abstraction: Typed, latent: Effect) -> Typed:
        if latent is PURE:
            return abstraction
        qualifier, pretype = self.take_apart(Pretype, abstraction.type)
        return abstraction._replace(type=Qualified(qualifier, with_latent(pretype, latent)))

    def application(self, env: Env, term: App) -> Typed:
        typed = super().application(env, term)
        function, argument = typed.parts
        self.operands_in_order(env.kinds, function, argument)
        latent = latent_in(function.type)
        return typed.having(self.in_sequence(env.kinds, function.effect, argument.effect, latent))

    def type_application(self, env: Env, term: TypeApp) -> Typed:
        typed = super().type_application(env, term)
        (function,) = typed.parts
        return typed.having(self.in_sequence(env.kinds, function.effect, latent_in(function.type)))

    def swap(self, env: Env, term: Swap) -> Typed:
        """D ⊢ G ⇝ G₁ ⊞ G₂   D; G₁ ⊢ e₁ : ξ₁ ref t₁; c₁   D; G₂ ⊢ e₂ : t₂; c₂
        ξ₁ ref t₁ may take t₂   D ⊢ G₂ ⪯ ξ₂   D ⊢ c₁ ⪰ ξ₂   D ⊢ c₂ ⪰ ξ₁   D ⊢ c₁ ⊛ c₂ : CTL
        ⟹   D; G ⊢ swap e₁ e₂ : L(ξ₁ ref t₂ ⊗ t₁); c₁ ⊛ c₂

        What C-T-SwapWeak and C-T-SwapStrong have in common.
        """
        typed = super().swap(env, term)
        reference, operand = typed.parts
        self.operands_in_order(env.kinds, reference, operand)
        return typed.having(self.in_sequence(env.kinds, reference.effect, operand.effect))

    def let(self, env: Env, term: Let) -> Typed:
        typed = super().let(env, term)
        bound, body = typed.parts
        waiting = {**body.uses}
        waiting.pop(term.name, None)
        self.require_waiting_term("waiting-term", env.kinds, waiting, bound.effect)
        return typed.having(self.in_sequence(env.kinds, bound.effect, body.effect))

    def require_latent(self, premise: str, function: Type, expected: Effect) -> None:
        holds = self.same(latent_in(function), expected)
        self.require(premise, holds, "{} must have the latent effect {}", function, expected)

    def sum_elimination(self, env: Env, term: Either) -> Typed:
        typed = super().sum_elimination(env, term)
        left, right = typed.parts
        self.require_latent("left-effect", left.type, latent_in(typed.type))
        self.require_latent("right-effect", right.type, latent_in(typed.type))
        return typed

    def pair_elimination(self, env: Env, term: Uncurry) -> Typed:
        typed = super().pair_elimination(env, term)
        _, first = self.take_apart(Arrow, typed.parts[0].type)
        _, second = self.take_apart(Arrow, first.codomain)
        latent = self.in_sequence(env.kinds, latent_of(first), latent_of(second))
        self.require_latent("effect", typed.type, latent)
        self.bound_second_component(env.kinds, second.domain, latent_of(first))
        return typed

    def bound_second_component(self, kinds: Kinds, component: Type, effect: Effect) -> None:
        """The premise that mends C-T-ProdE: v₂ waits while v v₁ runs."""
        self.require_waiting_value("waiting-value", kinds, component, effect)

    def unit_elimination(self, env: Env, term: Ignore) -> Typed:
        typed = super().unit_elimination(env, term)
        self.require_latent("pure", typed.type, PURE)
        return typed
