"""How shift and reset run, directly and by translation: the same under both of their effects."""

from collections.abc import Iterable, Sequence

from calculi.shared.model import Config, plug
from calculi.shared.nodes import Term
from calculi.shared.reduction import REDUCTION
from calculi.shared.rules import rule
from calculi.ural.judgements import PURE, Env, Kinds, Typed
from calculi.ural.terms import (
    CONSTANTS,
    QUAL,
    TYPE,
    UNIT,
    App,
    Arrow,
    L,
    Lam,
    Let,
    Qualified,
    Qualifier,
    Type,
    TypeLevel,
    U,
    Var,
)
from calculi.ural_control.model import Control
from calculi.ural_control.terms import Reset, Shift, in_scope_order
from calculi.ural_control.translation import TRANSLATION, Continuation

RESUMED = Var("v")
"""The parameter of a captured continuation."""


class Delimited(Control):
    holes = {**Control.holes, Reset: ("body",)}

    def merged(self, kinds: Kinds, qualifiers: Iterable[Qualifier]) -> list[Qualifier]:
        """A collection of qualifiers, with every two that have a meet replaced by it."""
        kept: list[Qualifier] = []
        for each in in_scope_order(kinds, qualifiers):
            meet = self.meet(kept[-1], each) if kept else None
            kept[len(kept) - bool(meet) :] = [meet or each]
        return kept

    def shift_body(self, env: Env, term: Shift) -> tuple[Qualifier, Arrow, Typed, Typed]:
        """D; G, x : ξ(t₁ ⊸^⊥ t₂) ⊢ e. Gives ξ, the arrow, that premise, and a pure conclusion."""
        continuation = self.require_kind("annotation-kind", env.kinds, term.annotation, TYPE)
        qualifier, arrow = self.take_apart(Arrow, continuation)
        self.require_latent("continuation-pure", continuation, PURE)
        body = self.infer(env.bind(term.name, continuation), term.body)
        uses = self.discharge(body.uses, term.name, continuation)
        return qualifier, arrow, body, Typed(term, arrow.domain, uses, (body,))

    @rule("Reset", REDUCTION, on=Reset)
    def reset(self, redex: Reset, config: Config) -> Term | None:
        return redex.body if self.is_value(redex.body) else None

    @rule("Shift", REDUCTION, on=Reset)
    def shift(self, redex: Reset, config: Config) -> Term | None:
        context, focus = self.decompose(redex.body) or ((), None)
        if not isinstance(focus, Shift) or any(isinstance(f.parent, Reset) for f in context):
            return None
        continuation = self.reify(focus.annotation, plug(context, RESUMED))
        return Reset(Let(focus.name, continuation, focus.body))

    def reify(self, annotation: Type, resumed: Term) -> Term:
        match annotation:
            case Qualified(qualifier, Arrow(domain)):
                return Lam(qualifier, RESUMED.name, domain, Reset(resumed))
        return Lam(U, RESUMED.name, UNIT, Reset(resumed))  # an unchecked program still runs

    def points(self, kind: str) -> Sequence[TypeLevel]:
        return CONSTANTS if kind == QUAL else ()

    def delimited(self, body: Typed) -> Term:
        """⟦e⟧ (λx. x)"""
        return self.then(body, self.image(body.type), self.setting.x.name, self.setting.x)

    @rule("CCoS-Reset", TRANSLATION, on=Reset)
    def translate_reset(self, term: Reset, typed: Typed, after: Continuation) -> Term:
        """⟦reset e⟧ = λy. y (⟦e⟧ (λx. x))"""
        return App(self.setting.y, self.delimited(typed.parts[0]))

    @rule("CCoS-Shift", TRANSLATION, on=Shift)
    def translate_shift(self, term: Shift, typed: Typed, after: Continuation) -> Term:
        """⟦shift x in e⟧ = λy. (λx. ⟦e⟧ (λx′. x′)) (Λ. λx. λy′. y′ (y x))"""
        x, y, outer = self.setting.x, self.setting.y, self.setting.y1
        annotation = self.normal(self.setting.kinds, term.annotation)
        _, arrow = self.take_apart(Arrow, annotation)
        waiting = self.continuation_type(arrow.codomain, PURE, self.setting.answer)
        resume = Lam(L, outer.name, waiting, App(outer, App(y, x)))
        reified = self.over_answers(annotation, Lam(L, x.name, self.image(arrow.domain), resume))
        return App(
            Lam(L, term.name, self.image(annotation), self.delimited(typed.parts[0])), reified
        )
