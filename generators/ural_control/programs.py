"""Programs with control effects, put where values and unevaluated terms wait for them."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import (
    CONSTANTS,
    QUAL,
    UNIT,
    A,
    Arrow,
    Forall,
    L,
    Lam,
    Let,
    Pretype,
    Qualified,
    Qualifier,
    Ref,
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
from generators.ural.scope import Made, Scope, Unbuildable, Wanted, below


class ControlMaker(ProgramMaker):
    """An effect is made of elements, such as exception names. An instance defines four methods."""

    disciplines = {
        **{name: (w / 3, features) for name, (w, features) in ProgramMaker.disciplines.items()},
        "waiting-value": (2.5, "delimiter waiting"),
        "waiting-term": (2.5, "delimiter waiting"),
        "latent": (1.5, "value"),
        "eliminator-effect": (2.0, "value eliminator"),
        "escape": (0.5, "value polymorphism"),
        "operator": (2.0, "delimiter"),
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
        count = self.choices.pick((1, 1, 2, 2)) - len(first)
        if self.slips("kind", 0.3):
            first = (self.misplaced(scope, QUAL), *first)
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

    def arrow(self, scope: Scope, domain: Type, codomain: Type) -> Arrow:
        latent = self.effect(scope) if self.choices.chance(0.45) else PURE
        return with_latent(Arrow(domain, codomain), latent)

    def arrow_with(self, domain: Type, codomain: Type, latent: Effect) -> Arrow:
        if self.slips("eliminator-effect", 0.05 if latent is PURE else 0.7):
            latent = self.effect(Scope({}, {})) if latent is PURE else PURE
        return with_latent(Arrow(domain, codomain), latent)

    def branch(self, scope: Scope, size: int, domain: Type, wanted: Wanted) -> Made:
        if wanted.latent is not None and self.slips("eliminator-effect"):
            wanted = wanted._replace(latent=self.effect(scope) if wanted.latent is PURE else PURE)
            self.forced = True
        return super().branch(scope, size, domain, wanted)

    def polymorphic(self, scope: Scope, size: int) -> Made:
        if not self.slips("escape"):
            return super().polymorphic(scope, size)
        name, kind = self.parameter(scope)

        def body(inner: Scope) -> Made:
            """An effect that mentions the parameter: that of calling a function made of thin air."""
            inner = self.opened(inner)
            return self.eliminate(
                inner, self.operator(inner, 1, self.mentioning(inner, name)), 1, None
            )

        return self.type_abstraction(scope, name, kind, Wanted(), body)

    def forall(self, scope: Scope, name: str, kind: str, body: Type) -> Forall:
        latent = self.effect(scope) if self.choices.chance(0.3) else PURE
        return with_latent(Forall(name, kind, body), latent)

    def of_kind(self, scope: Scope, kind: str, depth: int) -> TypeLevel:
        if kind != CTL or (self.variables(scope, CTL) and self.choices.chance(0.3)):
            return super().of_kind(scope, kind, depth)
        return self.effect(scope) if self.choices.chance(0.7) else PURE

    def mentioning(self, scope: Scope, name: str) -> Type:
        variable, kind = TypeVar(name), scope.kinds[name]
        if variable in self.elements(scope) and (kind != QUAL or self.choices.chance(0.5)):
            arrow = with_latent(Arrow(UNIT, self.type(scope, 0)), self.effect(scope, variable))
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
        if self.choices.chance(0.7 if self.emphasis("delimiter") > 1 else 0.35):
            return self.delimited(scope, size, None)
        return super().whole(scope, size)

    def moves(self, scope: Scope) -> list[tuple[float, Move]]:
        if not scope.effects:
            return [*super().moves(scope), (3.0 * self.emphasis("delimiter"), self.delimited)]
        waiting = 2.5 * self.emphasis("waiting")
        return [
            *super().moves(scope),
            (1.5, self.delimited),
            (2.0, self.escape),
            (waiting, self.wait),
        ]

    def wait(self, scope: Scope, size: int, goal: Type | None) -> Made:
        """An application or a swap with a control operator on one side, so that the other waits."""
        qualifier = self.choices.pick(CONSTANTS)
        passed = self.type(scope, 0, A if below(qualifier, A) else L)
        pretype = self.choices.pick((Arrow(passed, passed), Ref(passed), Ref(passed)))
        early = self.sloppy == "waiting-term" or (
            self.sloppy != "waiting-value" and self.choices.chance(0.5)
        )
        first = (self.operator if early else self.construct)(
            scope, 2, Qualified(qualifier, pretype)
        )
        self.forced = not early
        if isinstance(pretype, Ref):
            return self.swap(scope, first, passed, size + 1)
        return self.eliminate(scope, first, size, goal)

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
