"""Programs with shift and reset, with and without answer-type modification."""

from collections.abc import Sequence
from typing import cast

from calculi.shared.nodes import updated
from calculi.ural import terms as t
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import U
from calculi.ural_control.terms import CTL, AnswerEffect, Reset, Shift, listed, with_latent
from generators.ural.scope import Made, Scope, Unbuildable
from generators.ural_control.programs import ControlMaker


class DelimitedMaker(ControlMaker):
    def elements(self, scope: Scope) -> Sequence[t.TypeLevel]:
        return [*t.CONSTANTS, *self.variables(scope, t.QUAL) * 2] if scope.kinds else t.CONSTANTS

    def is_effect_variable(self, element: t.TypeLevel) -> bool:
        return type(element) is t.TypeVar and element.name in self.type_names[CTL]

    def tolerates(self, element: t.TypeLevel) -> t.Qualifier:
        return U if self.is_effect_variable(element) else cast(t.Qualifier, element)

    def capture(
        self, scope: Scope, size: int, hole: t.Type, result: t.Type, answer: t.Type | None
    ) -> tuple[t.Qualifier, Made, Made]:
        """`shift (k : ξ(hole -> result)) => body`. Gives ξ, the body, and the whole as if pure."""
        options = [each for each in scope.effects if not self.is_effect_variable(each)]
        if not options:
            raise Unbuildable
        qualifier = cast(t.Qualifier, self.choices.pick(options))
        latent = self.effect(scope) if self.slips("operator", 0.07) else PURE
        continuation = t.Qualified(qualifier, with_latent(t.Arrow(hole, result), latent))
        nested = self.choices.chance(
            0.6 if self.slips.pending == "operator" else 0.1 if self.aimed else 0.3
        )
        self.forced = nested and size > 0  # the body has an effect of its own
        name, body = self.binder(
            scope if nested else scope._replace(effects=()),
            continuation,
            lambda inner: self.expression(inner, size + (not self.aimed), answer),
            urgent=self.choices.chance(0.2 if self.slips.pending in ("drop", "operator") else 0.6),
            any_type=answer is None,
        )
        body = self.completed(scope, body, answer or t.UNIT)
        return qualifier, body, Made(Shift(name, continuation, body.term), hole, body.uses)

    def completed(self, scope: Scope, body: Made, answer: t.Type = t.UNIT) -> Made:
        """The body, at the type that its delimiter is to get from it."""
        return self.converted(scope, body, answer)


class ShiftMaker(DelimitedMaker):
    def elements(self, scope: Scope) -> Sequence[t.TypeLevel]:
        return [*super().elements(scope), *self.variables(scope, CTL)]

    def unit(self, scope: Scope) -> t.Type:
        return self.altered(scope, t.UNIT) if self.slips("operator", 0.3) else t.UNIT

    def operator(self, scope: Scope, size: int, goal: t.Type) -> Made:
        qualifier, body, whole = self.capture(scope, size, goal, self.unit(scope), self.unit(scope))
        return whole._replace(effect=self.sequence(body.effect, listed([qualifier])))

    def delimited_type(self, scope: Scope, goal: t.Type | None) -> t.Type | None:
        return t.UNIT if self.choices.chance(0.7) else None

    def delimit(self, scope: Scope, made: Made, size: int) -> Made:
        body = self.completed(scope, made)
        return Made(Reset(body.term), t.UNIT, body.uses)


class AnswerMaker(DelimitedMaker):
    """`scope.answer` threads the answer type through a term in the order of evaluation."""

    def elements_of(self, effect: Effect) -> Sequence[t.TypeLevel]:
        return effect.qualifiers if type(effect) is AnswerEffect else ()

    def answer_type(self, scope: Scope) -> t.Type:
        if self.slips("kind", 0.25):
            return self.misplaced(scope, t.TYPE)
        if self.choices.chance(0.5):
            return self.type(scope._replace(variables={}), self.choices.chance(0.2))
        return scope.answer or t.UNIT

    def effect_with(self, scope: Scope, elements: Sequence[t.TypeLevel]) -> Effect:
        after = self.answer_type(scope)
        before = (
            self.answer_type(scope)
            if self.choices.chance(0.9 if self.slips.made or self.slips.pending == "kind" else 0.3)
            else after
        )
        return _effect(elements, before, after)

    def sequence(self, *effects: Effect) -> Effect:
        total: Effect = PURE
        for each in effects:
            if type(total) is not AnswerEffect:
                total = each
            elif type(each) is AnswerEffect:
                if total.before != each.after and not self.slips("operator"):
                    raise Unbuildable
                total = _effect(total.qualifiers + each.qualifiers, each.before, total.after)
        return total

    def bears(self, scope: Scope, effect: Effect) -> bool:
        return super().bears(scope, effect) and scope.answer in (
            None,
            cast(AnswerEffect, effect).after,
        )

    def expecting(self, scope: Scope, latent: Effect | None) -> Scope:
        scope = super().expecting(scope, latent)
        return scope._replace(answer=latent.after) if type(latent) is AnswerEffect else scope

    def after(self, scope: Scope, first: Made) -> Scope:
        scope, effect = super().after(scope, first), first.effect
        return scope._replace(answer=effect.before) if type(effect) is AnswerEffect else scope

    def narrowed(self, scope: Scope, effect: Effect) -> Effect:
        other = super().narrowed(scope, effect)
        if isinstance(other, AnswerEffect):
            return updated(effect, qualifiers=other.qualifiers)
        return other

    def widened(self, scope: Scope, effect: Effect) -> Effect:
        extra = self.choices.pick(scope.effects)
        if isinstance(effect, AnswerEffect):
            before, after = effect.before, effect.after
        else:
            before = after = scope.answer or self.answer_type(scope)
        if self.slips("operator"):
            before = self.altered(scope, before)
        elif self.slips("operator"):
            after = self.altered(scope, after)
        return _effect([*self.elements_of(effect), extra], before, after)

    def close(
        self, scope: Scope, term: t.Lam | t.TypeLam, body: Made, latent: Effect | None
    ) -> Made:
        if isinstance(latent, AnswerEffect):
            reached = body.effect.before if isinstance(body.effect, AnswerEffect) else latent.after
            if reached != latent.before and not self.slips("latent"):
                body = self._changing_answer(scope, body, reached, latent)
                term = updated(term, body=body.term)
        return super().close(scope, term, body, latent)

    def _changing_answer(
        self, scope: Scope, body: Made, reached: t.Type, latent: AnswerEffect
    ) -> Made:
        """`let r = body in shift k => …k r…`, which takes the answer type to the declared one."""
        qualifier = latent.qualifiers[0]
        continuation = t.Qualified(qualifier, t.Arrow(body.type, latent.before))
        inner = Scope({"k": continuation, "r": body.type}, scope.kinds)
        resumed = self.dispose(inner, self.apply(inner.variable("k"), inner.variable("r")))
        answer = t.Let("_", resumed.term, self.construct(Scope({}, scope.kinds), 0, reached).term)
        term = t.Let("r", body.term, Shift("k", continuation, answer))
        effect = self.sequence(body.effect, AnswerEffect((qualifier,), latent.before, reached))
        return body._replace(term=term, effect=effect)

    def completed(self, scope: Scope, body: Made, answer: t.Type = t.UNIT) -> Made:
        effect = body.effect
        return (
            self.converted(scope, body, effect.before) if isinstance(effect, AnswerEffect) else body
        )

    def operator(self, scope: Scope, size: int, goal: t.Type) -> Made:
        result = goal if self.choices.chance(0.3) else self.answer_type(scope)
        answer = None if scope.answer and self.slips("operator") else scope.answer
        qualifier, body, whole = self.capture(
            scope._replace(answer=answer), size, goal, result, answer
        )
        effect = _effect([*self.elements_of(body.effect), qualifier], result, _answer(body))
        return whole._replace(effect=effect)

    def delimit(self, scope: Scope, made: Made, size: int) -> Made:
        body = self.completed(scope, made)
        return Made(Reset(body.term), _answer(body), body.uses)

    def delimited_type(self, scope: Scope, goal: t.Type | None) -> t.Type | None:
        return t.UNIT if self.choices.chance(0.3) else None


def _effect(elements: Sequence[t.TypeLevel], before: t.Type, after: t.Type) -> Effect:
    return AnswerEffect(
        tuple(dict.fromkeys(cast("Sequence[t.Qualifier]", elements))), before, after
    )


def _answer(body: Made) -> t.Type:
    return body.effect.after if isinstance(body.effect, AnswerEffect) else body.type
