"""Programs with control effects, put where values and unevaluated terms wait for them."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import (
    QUAL,
    UNIT,
    Arrow,
    Forall,
    L,
    Lam,
    Let,
    Pretype,
    Qualified,
    Qualifier,
    Type,
    TypeLam,
    TypeLevel,
    TypeVar,
    U,
)
from calculi.ural_control.terms import (
    CTL,
    declaring,
    flattened,
    items_of,
    latent_of,
    listed,
    with_latent,
)
from generators.ural.programs import Move, ProgramMaker
from generators.ural.resources import Body
from generators.ural.scope import Made, Scope, Unbuildable, below


class ControlMaker(ProgramMaker):
    """An effect is made of elements, such as exception names. An instance defines four methods."""

    disciplines = {
        **{name: weight / 3 for name, weight in ProgramMaker.disciplines.items()},
        "waiting-value": 3.0,
        "waiting-term": 3.0,
        "latent": 2.5,
        "escape": 1.0,
        "operator": 2.0,
    }
    type_names = {**ProgramMaker.type_names, CTL: "ed"}
    forced = False
    """Whether the next expression is to be a control operator."""

    @abstractmethod
    def elements(self, scope: Scope) -> Sequence[TypeLevel]:
        """All that an effect can be made of here."""

    @abstractmethod
    def tolerates(self, element: TypeLevel) -> Qualifier:
        """The highest qualifier that may wait for this element."""

    @abstractmethod
    def operator(self, scope: Scope, size: int, goal: Type) -> Made:
        """A use of the control operator, with an effect among `scope.effects`."""

    @abstractmethod
    def delimit(self, scope: Scope, made: Made, size: int) -> Made:
        """`made` under a delimiter, with no effect left that is not among `scope.effects`."""

    def elements_of(self, effect: Effect) -> Sequence[TypeLevel]:
        return items_of(effect)

    def effect_with(self, scope: Scope, elements: Sequence[TypeLevel]) -> Effect:
        return listed(elements)

    def effect(self, scope: Scope, *first: TypeLevel) -> Effect:
        """A random impure effect."""
        options = self.elements(scope)
        count = self.choices.pick((1, 1, 2)) - len(first)
        return self.effect_with(
            scope, [*first, *(self.choices.pick(options) for _ in range(count))]
        )

    def sequence(self, *effects: Effect) -> Effect:
        impure = [each for each in effects if each is not PURE]
        if len(impure) < 2:
            return impure[0] if impure else PURE
        return listed(item for each in impure for item in items_of(each))

    def latent(self, pretype: Pretype) -> Effect:
        return latent_of(pretype)

    def tolerance(self, effect: Effect) -> Qualifier:
        least: Qualifier = L
        for each in map(self.tolerates, self.elements_of(effect)):
            if not below(least, each):
                least = each if least is L else U
        return least

    def bears(self, scope: Scope, effect: Effect) -> bool:
        return all(each in scope.effects for each in self.elements_of(effect))

    def opened(self, scope: Scope) -> Scope:
        """The scope just inside a delimiter or a function, where any effect may happen."""
        return scope._replace(effects=tuple(self.elements(scope)), answer=None)

    def expecting(self, scope: Scope, latent: Effect | None) -> Scope:
        if latent is None and self.choices.chance(0.7):
            return self.opened(scope)
        return scope._replace(effects=tuple(self.elements_of(latent or PURE)), answer=None)

    def holding(self, scope: Scope, qualifier: Qualifier) -> Scope:
        barred = tuple(each for each in scope.effects if not below(qualifier, self.tolerates(each)))
        if not barred:
            return scope
        if self.slips("waiting-value"):
            self.forced = True
            return scope._replace(effects=barred)
        return scope._replace(effects=tuple(each for each in scope.effects if each not in barred))

    def after(self, scope: Scope, first: Made) -> Scope:
        scope = super().after(scope, first)
        if first.effect is PURE:
            return scope
        return self.within(scope, self.tolerance(first.effect), "waiting-term")

    def enter(self, scope: Scope, name: str, kind: str) -> Scope:
        inner = super().enter(scope, name, kind)
        if inner.effects and self.sloppy == "escape":
            return inner._replace(effects=tuple(self.elements(inner)))
        return inner

    def arrow(self, scope: Scope, domain: Type, codomain: Type) -> Arrow:
        latent = self.effect(scope) if self.choices.chance(0.45) else PURE
        return self.arrow_with(domain, codomain, latent)

    def arrow_with(self, domain: Type, codomain: Type, latent: Effect) -> Arrow:
        if self.slips("latent", 0.25):
            latent = PURE if latent is not PURE else self.effect(Scope({}, {}))
        return with_latent(Arrow(domain, codomain), latent)

    def forall(self, scope: Scope, name: str, kind: str, body: Type) -> Forall:
        latent = self.effect(scope) if self.choices.chance(0.3) else PURE
        if self.slips("kind"):
            latent = self.effect(scope, self.misplaced(scope, CTL))
        return with_latent(Forall(name, kind, body), latent)

    def of_kind(self, scope: Scope, kind: str, depth: int) -> TypeLevel:
        if kind != CTL or (self.variables(scope, CTL) and self.choices.chance(0.3)):
            return super().of_kind(scope, kind, depth)
        return self.effect(scope) if self.choices.chance(0.7) else PURE

    def mentioning(self, scope: Scope, name: str) -> Type:
        variable, kind = TypeVar(name), scope.kinds[name]
        if variable in self.elements(scope) and (kind != QUAL or self.choices.chance(0.5)):
            arrow = self.arrow_with(UNIT, self.type(scope, 0), self.effect(scope, variable))
            return Qualified(self.qualifier(scope), arrow)
        return self.type(scope) if kind == CTL else super().mentioning(scope, name)

    def instantiate(self, forall: Forall, argument: TypeLevel) -> Type:
        return flattened(super().instantiate(forall, argument))

    def close(self, scope: Scope, term: Lam | TypeLam, body: Made, latent: Effect | None) -> Made:
        made = super().close(scope, term, body, latent)
        if latent is None:
            latent = body.effect
            if self.slips("latent", 0.5 if latent is not PURE else 0.1):
                latent = self.effect(scope) if self.choices.chance(0.7) else PURE
            elif scope.effects and self.choices.chance(0.15):
                latent = self.widened(scope, latent)
        declared = latent != body.effect or self.choices.chance(0.1)
        assert isinstance(made.type, Qualified)
        type_ = Qualified(made.type.qualifier, with_latent(made.type.pretype, latent))
        return Made(declaring(term, latent) if declared else term, type_, made.uses)

    def widened(self, scope: Scope, effect: Effect) -> Effect:
        return listed([*items_of(effect), self.choices.pick(scope.effects)])

    def interlude(self, scope: Scope, waiting: Qualifier, rest: Body) -> Made:
        narrowed = self.holding(scope._replace(urgent=""), waiting)
        if not narrowed.effects or not (self.forced or self.choices.chance(0.5)):
            return rest(scope)
        self.forced = False
        first = self.operator(narrowed, 3, UNIT)
        then = rest(self.after(scope, first))
        return Made(
            Let("_", first.term, then.term), then.type, {**first.uses, **then.uses}, first.effect
        )

    def whole(self, scope: Scope, size: int) -> Made:
        return (
            self.delimited(scope, size, None)
            if self.choices.chance(0.5)
            else super().whole(scope, size)
        )

    def moves(self, scope: Scope) -> list[tuple[float, Move]]:
        weight = (1.5 if scope.effects else 3.0) * self.choices.emphasis("delimiter")
        return [
            *super().moves(scope),
            (weight, self.delimited),
            (3.0 * bool(scope.effects), self.escape),
        ]

    def delimited(self, scope: Scope, size: int, goal: Type | None) -> Made:
        body = self.expression(
            self.opened(scope), max(size - 1, 4), self.delimited_type(scope, goal)
        )
        return self.delimit(scope, body, min(size // 3, 5))

    def delimited_type(self, scope: Scope, goal: Type | None) -> Type | None:
        """What to aim for just inside a delimiter."""
        return goal

    def escape(self, scope: Scope, size: int, goal: Type | None) -> Made:
        return self.operator(scope, size, goal or self.type(scope))

    def expression(self, scope: Scope, size: int, goal: Type | None = None) -> Made:
        forced, self.forced = self.forced, False
        possible = scope.effects and size > 0 and not scope.urgent
        if possible and (forced or (size < 6 and self.choices.chance(0.25))):
            with suppress(Unbuildable):
                return self.escape(scope, size, goal)
        return super().expression(scope, size, goal)

    def contain(self, scope: Scope, made: Made) -> Made:
        if made.effect is PURE or self.bears(scope, made.effect) or self.slips("latent"):
            return made
        return self.delimit(scope, made, 1)
