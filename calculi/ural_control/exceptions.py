"""Exceptions: §8.5.3 and figure 8.19."""

from collections.abc import Sequence

from calculi.shared.model import Config
from calculi.shared.nodes import Node, Term
from calculi.shared.reduction import REDUCTION
from calculi.shared.rules import rule
from calculi.ural.judgements import KINDING, PURE, Effect, Env, Kinds, Typed
from calculi.ural.terms import (
    TYPE,
    UNIT,
    A,
    App,
    Inl,
    Inr,
    L,
    Lam,
    Qualifier,
    Type,
    TypeLevel,
    U,
    Unit,
    Var,
)
from calculi.ural_control.effects import EFFECT_BOUND, SUBEFFECT
from calculi.ural_control.model import Control
from calculi.ural_control.restated import EFFECT_TYPING
from calculi.ural_control.target import cases, injection, sum_of
from calculi.ural_control.terms import (
    CTL,
    EffectList,
    ExceptionName,
    Handle,
    Raise,
    in_scope_order,
    items_of,
    listed,
)
from calculi.ural_control.translation import TRANSLATION, Continuation

_UNHANDLED = EffectList((ExceptionName("*"),))
"""An exception that no program can name, and so none can handle."""


class Exceptions(Control):
    holes = {**Control.holes, Handle: ("body",)}

    def sequence(self, kinds: Kinds, first: Effect, second: Effect) -> Effect | None:
        return self.normal(kinds, EffectList((first, second)))

    def normal_effect(self, kinds: Kinds, effect: Effect) -> Effect:
        return listed(in_scope_order(kinds, items_of(effect)))

    @rule("X-K-Sing", KINDING, on=ExceptionName)
    def kind_singleton(self, kinds: Kinds, exception: ExceptionName) -> str:
        return CTL

    @rule("X-K-Union", KINDING, on=EffectList)
    def kind_union(self, kinds: Kinds, effect: EffectList) -> str:
        for each in effect.items:
            self.require_kind("element", kinds, each, CTL)
        return CTL

    @rule("X-B-Raise", EFFECT_BOUND)
    def bound_affine(self, kinds: Kinds, effect: Effect, qualifier: Qualifier) -> bool | None:
        return qualifier == A or None

    @rule("XSub-Subset", SUBEFFECT)
    def subeffect_subset(self, kinds: Kinds, lower: Effect, upper: Effect) -> bool | None:
        holds = set(items_of(lower)) <= set(items_of(upper))
        self.require("subset", holds, "{} is not a subset of {}", lower, upper)
        return True

    @rule("X-T-Raise", EFFECT_TYPING, on=Raise)
    def type_raise(self, env: Env, term: Raise) -> Typed:
        whole = self.require_kind("annotation-kind", env.kinds, term.whole, TYPE)
        return Typed(term, whole, {}, (), EffectList((ExceptionName(term.exception),)))

    @rule("X-T-Handle", EFFECT_TYPING, on=Handle)
    def type_handle(self, env: Env, term: Handle) -> Typed:
        body, handler = self.infer(env, term.body), self.infer(env, term.handler)
        self.require_same("same-type", handler.type, body.type)
        self.require_context("handler-droppable", handler.uses, A, "a handler")
        passed = listed(
            each for each in items_of(body.effect) if each != ExceptionName(term.exception)
        )
        effect = self.in_sequence(env.kinds, passed, handler.effect)
        return Typed(term, body.type, self.split(body.uses, handler.uses), (body, handler), effect)

    @rule("Return", REDUCTION, on=Handle)
    def leave_handler(self, redex: Handle, config: Config) -> Term | None:
        return redex.body if self.is_value(redex.body) else None

    @rule("Handle", REDUCTION, on=Handle)
    def handle(self, redex: Handle, config: Config) -> Term | None:
        context, focus = self.decompose(redex.body) or ((), None)
        if not isinstance(focus, Raise) or not self.catches(redex, focus):
            return None
        return None if any(self.catches(each.parent, focus) for each in context) else redex.handler

    def catches(self, frame: Node, raised: Raise) -> bool:
        return isinstance(frame, Handle) and frame.exception == raised.exception

    def effect_qualifier(self, effect: Effect) -> Qualifier:
        return L if effect is PURE else A

    def points(self, kind: str) -> Sequence[TypeLevel]:
        return (PURE, _UNHANDLED) if kind == CTL else ()

    def exceptions(self) -> list[str]:
        """Those of the program. `U exn` is a sum with one `U 1` for each, in this order."""
        notes = self.setting.notes
        if "exceptions" not in notes:
            named = {
                each.exception for each in self.setting.nodes if isinstance(each, Raise | Handle)
            }
            notes["exceptions"] = sorted(named) or [""]
        names: list[str] = notes["exceptions"]
        return names

    def _outcomes(self, result: Type) -> tuple[Type, Type]:
        return sum_of(U, [UNIT] * len(self.exceptions())), result

    def answer_types(self, base: Type, effect: Effect) -> tuple[Type, Type]:
        answer = sum_of(L, self._outcomes(base))
        return answer, answer

    def done(self, result: Type) -> Term:
        return Lam(L, "x", result, Inr(sum_of(L, self._outcomes(result)), Var("x")))

    def raised(self, exception: str, base: Type) -> Term:
        """inl ψ*"""
        names = self.exceptions()
        tag = injection(U, [UNIT] * len(names), names.index(exception), Unit(U))
        return Inl(sum_of(L, self._outcomes(base)), tag)

    @rule("CCoS-Raise", TRANSLATION, on=Raise)
    def translate_raise(self, term: Raise, typed: Typed, after: Continuation) -> Term:
        """⟦raise ψ⟧ = λ_. inl ψ*"""
        return self.raised(term.exception, after.base)

    @rule("CCoS-Handle", TRANSLATION, on=Handle)
    def translate_handle(self, term: Handle, typed: Typed, after: Continuation) -> Term:
        """⟦e₁ handle ψ → e₂⟧ = λy. [v, y] (⟦e₁⟧ (λx. inr x))

        v is λ_. ⟦e₂⟧ y if the whole is pure, and otherwise [λ_. ⟦e₂⟧ y, λx. inl x]_ψ.
        """
        (body, handler), x, result = typed.parts, self.setting.x, self.image(typed.type)
        outcomes, (answer, _) = self._outcomes(result), self.answer_types(after.base, PURE)
        recover = self.in_tail(handler, after)
        if typed.effect is PURE:
            on_exception: Term = Lam(L, x.name, outcomes[0], recover)
        else:
            on_exception = self.dispatch(term.exception, recover, after.base)
        attempt = self.then(body, result, x.name, Inr(sum_of(L, outcomes), x))
        return App(cases(L, outcomes, answer, (on_exception, self.setting.y)), attempt)

    def dispatch(self, exception: str, recover: Term, base: Type) -> Term:
        """[λ_. recover, λx. inl x]_ψ"""
        names, (answer, _) = self.exceptions(), self.answer_types(base, PURE)
        bodies = [recover if each == exception else self.raised(each, base) for each in names]
        arms = [Lam(L, self.setting.x.name, UNIT, each) for each in bodies]
        return cases(U, [UNIT] * len(names), answer, arms)
