"""Probes with control: an argument has the effect that its type allows, and a resource waits in
the continuation of whatever effect the spot has."""

from abc import abstractmethod
from itertools import pairwise
from typing import Any

from calculi.shared.binding import free
from calculi.shared.nodes import Term, children, updated
from calculi.ural import terms as t
from calculi.ural.judgements import PURE, Effect
from calculi.ural_control import terms as c
from generators.shared.sites import sites
from generators.ural.probes import UralProbes
from generators.ural_control.sequencing import SEQUENCING

_LATENT = (t.Lam, t.TypeLam, t.Arrow, t.Forall)
_ANSWERS = (t.UNIT, t.UNIT, t.Qualified(t.U, t.Arrow(t.UNIT, t.UNIT)))


class ControlProbes(UralProbes):
    abstractable = {t.Constant: t.QUAL, c.ExceptionName: c.CTL}

    def program(self) -> Term:
        spot = self.spot()
        whole = self.model.check(spot).type
        body = (self.use if whole.effect is PURE else self.use_later)(spot, whole.type)
        body = self._awaited(body) if self.choices.chance(0.5) else body
        effect = self.model.check(body).type.effect
        return self.delimited(body, effect) if effect is not PURE else body

    def use_later(self, term: Term, type_: t.Type) -> Any:
        """Name the value first, or whatever takes it apart would wait for the term's effect."""
        name = self.name()
        return t.Let(name, term, self.use(t.Var(name), type_))

    def _awaited(self, body: Term) -> Term:
        """With a resource in its continuation."""
        name = self.name()
        rest = self.eliminate(t.Var(name), self.resource)
        return t.Let(name, self.introduce(self.resource), self.then(body, rest))

    def type_of(self, term: Any) -> Any:
        return super().type_of(term).type

    @abstractmethod
    def delimited(self, body: Term, effect: Any) -> Term:
        """A pure program, from a body of unit type."""

    @abstractmethod
    def perform(self, effect: Any) -> Term:
        """A term of unit type that has the effect."""

    @abstractmethod
    def effects(self) -> list[Effect]:
        """Some that a variable may stand for."""

    def enriched(self, spot: Any) -> Any:
        """With effects performed by some parts, or written on some functions and arrows."""
        if self.choices.chance(0.1):
            actual, declared = (self.choices.pick(self.effects()) for _ in range(2))
            thunk = t.Lam(t.U, self.name(), t.UNIT, self.then(self.perform(actual), spot))
            return c.declaring(thunk, declared)
        for _ in range(self.choices.pick((0, 0, 1, 1, 2))):
            effect = self.choices.pick(self.effects())
            if self.choices.chance(0.7):
                site = self.place_in(spot)
                spot = site.put(self.then(self.perform(effect), site.value))
            elif places := [e for e in sites(spot) if isinstance(e.value, _LATENT)]:
                site = self.choices.pick(places)
                mark = c.declaring if isinstance(site.value, Term) else c.with_latent
                spot = site.put(mark(site.value, effect))
        return super().enriched(spot)

    def about_qualifiers(self) -> Term:
        """A function that calls one or two others, at some of the subject's effects."""
        effects = [each for each in children(self.subject) if isinstance(each, Effect | t.TypeVar)]
        if not isinstance(self.subject, c.EffectTriple) or not effects:
            return super().about_qualifiers()
        first, second, whole = (self.choices.pick(effects) for _ in range(3))
        calls = [t.App(t.Var(name), t.Unit(t.U)) for name in "fg"]
        body = self.then(*calls) if self.choices.chance(0.5) else calls[0]
        body = self._awaited(body) if self.choices.chance(0.4) else body
        spot: Any = t.Lam(t.U, "x", t.UNIT, body)
        spot = c.declaring(spot, whole) if self.choices.chance(0.6) else spot  # type: ignore[arg-type]
        for name, effect in (("g", second), ("f", first)):
            arrow = c.with_latent(t.Arrow(t.UNIT, t.UNIT), effect)  # type: ignore[arg-type]
            spot = t.Lam(t.U, name, t.Qualified(t.U, arrow), spot)
        made: Term = spot
        return made

    def result(self, pretype: t.Pretype, type_: t.Type) -> Any:
        latent = c.latent_of(pretype)
        if latent is PURE or self.choices.chance(0.1):
            return self.make(type_)
        return self.then(self.perform(latent), self.make(type_))

    def abstraction(self, pretype: t.Pretype, term: Any) -> Term:
        latent = c.latent_of(pretype)
        return term if latent is PURE else c.declaring(term, latent)

    def taking(self, term: Term, type_: t.Type, form: Any, *arms: t.Lam) -> Term:
        """The arms' effects have to be written on the eliminator."""
        found = self.type_of(arms[0]).pretype
        latent = c.latent_of(found.codomain.pretype if form is t.Uncurry else found)
        arrow = c.with_latent(t.Arrow(type_, t.UNIT), latent)
        return t.App(form(t.Qualified(t.L, arrow), *arms), term)

    def argument(self, kind: str) -> Any:
        return (
            self.choices.pick([PURE, *self.effects()]) if kind == c.CTL else super().argument(kind)
        )

    def tidy(self, type_: t.Type) -> t.Type:
        return c.flattened(type_)


class ShiftProbes(ControlProbes):
    def delimited(self, body: Term, effect: Any) -> Term:
        return c.Reset(body)

    def enriched(self, spot: Any) -> Any:
        """Now and then, with a shift made to resume its continuation once or twice more."""
        shifts = [each for each in sites(spot) if isinstance(each.value, c.Shift)]
        if not shifts or not self.choices.chance(0.3):
            return super().enriched(spot)
        site = self.choices.pick(shifts)
        shift, body = site.value, site.value.body
        for _ in range(self.choices.between(1, 2)):
            body = self.then(self.eliminate(t.Var(shift.name), shift.annotation), body)
        return site.put(updated(shift, body=body))

    def perform(self, effect: Any) -> Term:
        return self.shift(c.items_of(effect), t.UNIT, t.UNIT)

    def shift(self, items: Any, before: t.Type, after: t.Type) -> Term:
        """One that copies or drops its continuation, as far as one of the qualifiers allows."""
        constants = [each for each in items if isinstance(each, t.Constant)]
        if not constants:
            return t.Unit(t.U)
        name, type_ = (
            self.name(),
            t.Qualified(self.choices.pick(constants), t.Arrow(t.UNIT, before)),
        )
        droppable, copyable = self.permits(type_)
        counts = [1, *[0, 0] * droppable, *[2, 2] * copyable]
        with self.sealed():
            body = self.make(after)
            for _ in range(self.choices.pick(counts)):
                body = self.then(self.use(t.App(t.Var(name), t.Unit(t.U)), before), body)
        return c.Shift(name, type_, body)

    def effects(self) -> list[Effect]:
        return [c.EffectList((each,)) for each in t.CONSTANTS]


class AnswerProbes(ShiftProbes):
    def program(self) -> Term:
        arrows = [each for each in self.among(t.Arrow) if not free(each)]
        if arrows and self.choices.chance(0.1):
            return self._conjured(self.choices.pick(arrows).domain)
        if len(self.among(c.Shift, c.AnswerEffect)) > 1 and self.choices.chance(0.2):
            return self._out_of_order()
        return super().program()

    def _conjured(self, type_: t.Type) -> Term:
        """A shift has any type that can be written, even one with no values. Its context makes
        an answer of the value, without looking at it."""
        value, taker = t.Var(self.name()), t.Var(self.name())
        takes = t.Qualified(t.U, t.Arrow(type_, t.UNIT))
        answer = t.Qualified(t.L, t.Arrow(takes, t.UNIT))
        shift = c.Shift(self.name(), t.Qualified(t.U, t.Arrow(type_, answer)), t.Unit(t.U))
        return c.Reset(t.Let(value.name, shift, t.Lam(t.L, taker.name, takes, t.App(taker, value))))

    def _out_of_order(self) -> Term:
        """Shifts that each change the answer type for the next, but two of them exchanged."""
        form, count = self.choices.pick(SEQUENCING)
        first = self.choices.below(2)
        answers = [_ANSWERS[-1] if at % 2 == first else t.UNIT for at in range(count + 1)]
        answers[-1] = self.choices.pick(_ANSWERS)
        terms = [self.shift((t.U,), before, after) for after, before in pairwise(answers)]
        terms.insert(self.choices.below(count - 1), terms.pop())
        effect = c.AnswerEffect((t.U,), answers[-1], answers[0])
        return self.delimited(self.use_later(*form(effect, *terms)), effect)

    def delimited(self, body: Term, effect: Any) -> Term:
        if not isinstance(effect, c.AnswerEffect):
            return c.Reset(body)
        made: Term = self.use(c.Reset(self.then(body, self.make(effect.before))), effect.after)
        return made

    def perform(self, effect: Any) -> Term:
        if not isinstance(effect, c.AnswerEffect):
            return t.Unit(t.U)
        return self.shift(effect.qualifiers, effect.before, effect.after)

    def effects(self) -> list[Effect]:
        before, after = self.choices.pick(_ANSWERS), self.choices.pick(_ANSWERS)
        return [c.AnswerEffect((each,), before, after) for each in t.CONSTANTS]


class ExceptionProbes(ControlProbes):
    def delimited(self, body: Term, effect: Any) -> Term:
        for name in _exceptions(effect):
            body = c.Handle(body, name, t.Unit(t.U))
        return body

    def perform(self, effect: Any) -> Term:
        names = _exceptions(effect)
        return c.Raise(t.UNIT, self.choices.pick(names)) if names else t.Unit(t.U)

    def effects(self) -> list[Effect]:
        names = self.among(c.ExceptionName) or [c.ExceptionName("Oops")]
        return [c.EffectList((each,)) for each in names]


def _exceptions(effect: Effect) -> list[str]:
    return [each.name for each in c.items_of(effect) if isinstance(each, c.ExceptionName)]
