"""Shift and reset at the answer type U 1: §8.5.1 and figure 8.17."""

from collections.abc import Sequence
from typing import cast

from calculi.shared.nodes import Term
from calculi.shared.rules import rule
from calculi.ural.judgements import KINDING, PURE, Effect, Env, Kinds, Typed
from calculi.ural.terms import (
    CONSTANTS,
    QUAL,
    UNIT,
    Constant,
    L,
    Lam,
    Qualifier,
    Type,
    TypeLevel,
    TypeVar,
    U,
    Unit,
)
from calculi.ural_control.delimited import Delimited
from calculi.ural_control.effects import EFFECT_BOUND, SUBEFFECT
from calculi.ural_control.restated import EFFECT_TYPING
from calculi.ural_control.terms import (
    CTL,
    EffectList,
    Reset,
    Shift,
    in_scope_order,
    items_of,
    listed,
)


def _is_qualifier(kinds: Kinds, item: TypeLevel) -> bool:
    """Whether an element is a ξ̄, and not an effect variable."""
    if isinstance(item, TypeVar):
        return dict(kinds).get(item.name) == QUAL
    return isinstance(item, Constant)


def _lone_qualifier(kinds: Kinds, effect: Effect) -> Qualifier | None:
    items = items_of(effect)
    return cast(Qualifier, items[0]) if len(items) == 1 and _is_qualifier(kinds, items[0]) else None


def _joined(effect: Effect) -> list[Effect]:
    return [EffectList((each,)) for each in items_of(effect)]


class ShiftReset(Delimited):
    def __init__(self) -> None:
        super().__init__()
        self._bounds.reverse()  # only U bounds a join (lemma C.3), so C-B-Unl would hide D-B-Join

    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        return self.normal(kinds, EffectList((first, second)))

    def normal_effect(self, kinds: Kinds, effect: Effect) -> Effect:
        items = items_of(effect)
        qualifiers = [cast(Qualifier, each) for each in items if _is_qualifier(kinds, each)]
        variables = [each for each in items if each not in qualifiers]
        return listed([*self.merged(kinds, qualifiers), *in_scope_order(kinds, variables)])

    @rule("D-K-Join", KINDING, on=EffectList)
    def kind_join(self, kinds: Kinds, effect: EffectList) -> str:
        for each in effect.items:
            if self.kind_of(kinds, each) != CTL:
                self.kind_qualifier_effect(kinds, each)
        return CTL

    @rule("D-K-Qual", KINDING)
    def kind_qualifier_effect(self, kinds: Kinds, qualifier: TypeLevel) -> str:
        self.require_kind("qualifier", kinds, qualifier, QUAL)
        return CTL

    @rule("D-B-Qual", EFFECT_BOUND)
    def bound_qualifier(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        if (upper := _lone_qualifier(kinds, effect)) is None:
            return None
        self.require("below", self.below(qualifier, upper), "{} is not below {}", qualifier, upper)
        return True

    @rule("D-B-Join", EFFECT_BOUND)
    def bound_join(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        if len(elements := _joined(effect)) < 2:
            return None
        for each in elements:
            holds = self.effect_bounded(kinds, each, qualifier)
            self.require("each", holds, "{} is not bounded by {}", each, qualifier)
        return True

    @rule("DSub-Bot", SUBEFFECT)
    def subeffect_bottom(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return lower is PURE or None

    @rule("DSub-Lin", SUBEFFECT)
    def subeffect_linear(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return (items_of(lower) == (L,) and _lone_qualifier(kinds, upper) is not None) or None

    @rule("DSub-Top", SUBEFFECT)
    def subeffect_top(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        return items_of(upper) == (U,) or None

    @rule("DSub-Join", SUBEFFECT)
    def subeffect_join(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        """Since d = d ⊔ d = d ⊔ ⊥, this asks that each element be below some element."""
        lowers, uppers = _joined(lower), _joined(upper)
        if len(lowers) < 2 and len(uppers) < 2:
            return None
        for each in lowers:
            holds = any(self.subeffect(kinds, each, other) for other in uppers)
            self.require("each", holds, "{} is below no element of {}", each, upper)
        return True

    @rule("D-T-Reset", EFFECT_TYPING, on=Reset)
    def type_reset(self, env: Env, term: Reset) -> Typed:
        body = self.infer(env, term.body)
        self.require_same("answer", body.type, UNIT)
        return Typed(term, UNIT, body.uses, (body,))

    @rule("D-T-Shift", EFFECT_TYPING, on=Shift)
    def type_shift(self, env: Env, term: Shift) -> Typed:
        qualifier, arrow, body, typed = self.shift_body(env, term)
        self.require_same("continuation-answer", arrow.codomain, UNIT)
        self.require_same("body-answer", body.type, UNIT)
        return typed.having(self.in_sequence(env.kinds, body.effect, EffectList((qualifier,))))

    def effect_qualifier(self, effect: Effect) -> Qualifier:
        match items_of(effect):
            case ():
                return L
            case (Qualifier() as only,):
                return only
        return U

    def answer_types(self, base: Type, effect: Effect) -> tuple[Type, Type]:
        return UNIT, UNIT

    def done(self, result: Type) -> Term:
        return Lam(L, "x", result, Unit(U))

    def points(self, kind: str) -> Sequence[TypeLevel]:
        return [EffectList((each,)) for each in CONSTANTS] if kind == CTL else super().points(kind)
