"""The control effect parameter (definition 8.1), with its kinding and judgements (8.10, 8.11).

An instance defines `sequence`, and adds rules to KINDING, EFFECT_BOUND and SUBEFFECT.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import cast

from calculi.shared.derivation import Judgement
from calculi.shared.nodes import N, map_children
from calculi.shared.rules import Failed, Rejection, memoised, rule
from calculi.ural.judgements import KINDING, PURE, Effect, Kinds, Pure
from calculi.ural.model import Ural
from calculi.ural.terms import Forall, Qualifier, U
from calculi.ural_control.terms import CTL, LatentArrow, LatentForall, latent_of, with_latent

EFFECT_BOUND = Judgement("effect bound", "{0} ⊢ {1} ⪰ {2}", partial=True)
SUBEFFECT = Judgement("effect subsumption", "{0} ⊢ {1} ⪯ {2}", partial=True)
"""A rule of these two takes effects in normal form, and returns True, or None if it does not
apply. The judgement holds if any of its rules does."""


class Effects(Ural):
    def __init__(self) -> None:
        super().__init__()
        self._bounds, self._orders = (
            [getattr(self, name) for name, about in self.rules.items() if about.judgement is each]
            for each in (EFFECT_BOUND, SUBEFFECT)
        )

    @abstractmethod
    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        """c₁ ⊛ c₂ in normal form, or None where it is undefined."""

    def normal_effect(self, kinds: Kinds, effect: Effect) -> Effect:
        """One spelling for all equal effects, with `PURE` for ⊥. The parts are normal already."""
        return effect

    def normal(self, kinds: Kinds, subject: N) -> N:
        if subject.shape.parts:
            return self._normal(kinds, subject)
        return cast(N, PURE) if type(subject) is Pure else subject

    @memoised
    def _normal(self, kinds: Kinds, subject: N) -> N:
        if isinstance(subject, Forall):
            body = self.normal((*kinds, (subject.name, subject.kind)), subject.body)
            latent = self.normal(kinds, latent_of(subject))
            return cast(N, with_latent(Forall(subject.name, subject.kind, body), latent))
        subject = map_children(subject, partial(self.normal, kinds))
        if isinstance(subject, LatentArrow):
            return with_latent(subject, subject.latent)
        if isinstance(subject, Effect):
            return cast(N, self.normal_effect(kinds, subject))
        return subject

    @rule("C-K-Bot", KINDING, on=Pure)
    def kind_pure(self, kinds: Kinds, pure: Pure) -> str:
        return CTL

    @rule("C-K-Arr", KINDING, on=LatentArrow)
    def kind_latent_arrow(self, kinds: Kinds, arrow: LatentArrow) -> str:
        self.require_kind("latent", kinds, arrow.latent, CTL)
        return self.kind_arrow(kinds, arrow)

    @rule("C-K-All", KINDING, on=LatentForall)
    def kind_latent_forall(self, kinds: Kinds, forall: LatentForall) -> str:
        self.require_kind("latent", kinds, forall.latent, CTL)
        return self.kind_forall(kinds, forall)

    @memoised
    def effect_bounded(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | Failed:
        """D ⊢ c ⪰ ξ: the effect treats its continuation as ξ allows."""
        return _by_any(self._bounds, kinds, effect, qualifier)

    @rule("C-B-Pure", EFFECT_BOUND)
    def bound_pure(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        return effect is PURE or None

    @rule("C-B-Unl", EFFECT_BOUND)
    def bound_unlimited(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        return qualifier == U or None

    @memoised
    def subeffect(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | Failed:
        """D ⊢ c₁ ⪯ c₂"""
        return _by_any(self._orders, kinds, lower, upper)

    @rule("CSub-Refl", SUBEFFECT)
    def subeffect_itself(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return self.same(lower, upper) or None


def _by_any(rules: list[Callable[..., bool | None]], *arguments: object) -> bool | Failed:
    answer: bool | Failed = False
    for each in rules:
        try:
            if each(*arguments):
                return True
        except Rejection as rejection:
            answer = Failed(rejection.countermodel, rejection)
    return answer
