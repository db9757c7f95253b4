"""Programs with control effects, put where values and unevaluated terms wait for them."""

from abc import abstractmethod
from collections.abc import Sequence

from calculi.shared.binding import free_names
from calculi.ural import terms as t
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import A, L, R, U
from calculi.ural_control import terms as c
from generators.ural.expressions import Move
from generators.ural.misses import Opening
from generators.ural.programs import ProgramMaker
from generators.ural.resources import Body
from generators.ural.scope import NOTHING, Made, Scope, Unbuildable, Wanted, below
from generators.ural_control.sequencing import SEQUENCING

_UNDER_A_DELIMITER = {
    **dict.fromkeys(("waiting-value", "waiting-term", "operator", "order"), 1.0),
    **dict.fromkeys(("copy", "drop", "kind"), 0.4),
}
_OF_LATENT_EFFECTS = {"latent", "latent-type", "eliminator-effect"}


class ControlMaker(ProgramMaker):
    """An effect is made of elements, such as exception names. An instance defines four methods."""

    disciplines = {
        **{name: (w / 2, features) for name, (w, features) in ProgramMaker.disciplines.items()},
        "waiting-value": (3.0, "delimiter waiting"),
        "waiting-term": (3.5, "delimiter waiting"),
        "access": (1.5, "use cell"),
        "copy": (2.0, "use delimiter waiting"),
        "drop": (2.0, "delimiter"),
        "latent": (2.0, "value"),
        "latent-type": (1.5, "value"),
        "eliminator": (2.5, "value eliminator"),
        "eliminator-effect": (1.5, "value eliminator"),
        "escape": (0.8, "value polymorphism"),
        "effect-kind": (0.8, "value polymorphism"),
        "operator": (3.0, "delimiter"),
        "order": (1.5, "delimiter sequence"),
    }
    near_misses = 0.47
    temptations = {**ProgramMaker.temptations, "waiting-term": (L, A, R)}
    type_names = {**ProgramMaker.type_names, c.CTL: "ed"}
    forced = False
    """Whether the next expression is to be a control operator."""
    astray: frozenset[str] = frozenset()
    """The variables that a slip has put in an effect, or taken out of one."""

    @abstractmethod
    def elements(self, scope: Scope) -> Sequence[t.TypeLevel]:
        """All that an effect can be made of here."""

    @abstractmethod
    def tolerates(self, element: t.TypeLevel) -> t.Qualifier:
        """The highest qualifier that may wait for this element."""

    @abstractmethod
    def operator(self, scope: Scope, size: int, goal: t.Type) -> Made:
        """A use of the control operator, with an effect among `scope.effects`."""

    @abstractmethod
    def delimit(self, scope: Scope, made: Made, size: int) -> Made:
        """`made` under a delimiter, with no effect left that is not among `scope.effects`."""

    def elements_of(self, effect: Effect) -> Sequence[t.TypeLevel]:
        return c.items_of(effect)

    def effect_with(self, scope: Scope, elements: Sequence[t.TypeLevel]) -> Effect:
        return c.listed(elements)

    def effect(self, scope: Scope, *first: t.TypeLevel) -> Effect:
        """A random impure effect."""
        options = self.elements(scope)
        count = self.choices.pick((1, 1, 2, 2)) - len(first)
        unfit = [each for each in map(t.TypeVar, scope.kinds) if each not in options]
        if self.slips("kind", 0.05) or (unfit and self.slips("effect-kind", 0.9)):
            stray = self.choices.pick(unfit or [t.TypeVar("c")])
            first, self.astray = (stray, *first), self.astray | {stray.name}
        return self.effect_with(
            scope, [*first, *(self.choices.pick(options) for _ in range(count))]
        )

    def sequence(self, *effects: Effect) -> Effect:
        total: Effect = PURE
        for each in effects:
            if total is PURE:
                total = each
            elif each is not PURE:
                elements = [*self.elements_of(total), *self.elements_of(each)]
                total = self.effect_with(NOTHING, elements)
        return total

    def latent(self, pretype: t.Pretype) -> Effect:
        return c.latent_of(pretype)

    def tolerance(self, effect: Effect) -> t.Qualifier:
        least: t.Qualifier = L
        for each in () if effect is PURE else map(self.tolerates, self.elements_of(effect)):
            if not below(least, each):
                least = each if least is L else U
        return least

    def bears(self, scope: Scope, effect: Effect) -> bool:
        return all(map(scope.effects.__contains__, self.elements_of(effect)))

    def opened(self, scope: Scope) -> Scope:
        """The scope just inside a delimiter or a function, where any effect may happen."""
        return scope.bearing(self.elements(scope))

    def expecting(self, scope: Scope, latent: Effect | None) -> Scope:
        if latent is None and self.choices.chance(0.7):
            return self.opened(scope)
        return scope.bearing(self.elements_of(latent or PURE))

    def holding(self, scope: Scope, qualifier: t.Qualifier) -> Scope:
        if qualifier is U or not scope.effects:
            return scope
        borne: list[t.TypeLevel] = []
        barred: list[t.TypeLevel] = []
        for each in scope.effects:
            (borne if below(qualifier, self.tolerates(each)) else barred).append(each)
        if barred and self.slips("waiting-value"):
            self.forced, borne = True, barred
        return scope.bearing(borne, scope.answer)

    def after(self, scope: Scope, first: Made) -> Scope:
        scope = super().after(scope, first)
        if first.effect is PURE:
            return scope
        return self.within(scope, self.tolerance(first.effect), "waiting-term")

    def arrow(self, scope: Scope, domain: t.Type, codomain: t.Type) -> t.Arrow:
        latent = self.effect(scope) if self.choices.chance(0.3 if self.aimed else 0.45) else PURE
        return c.with_latent(t.Arrow(domain, codomain), latent)

    def arrow_with(self, domain: t.Type, codomain: t.Type, latent: Effect) -> t.Arrow:
        if self.slips("eliminator-effect", 0.05 if latent is PURE else 0.7):
            latent = self.effect(NOTHING) if latent is PURE else PURE
        return c.with_latent(t.Arrow(domain, codomain), latent)

    def branch(self, scope: Scope, size: int, domain: t.Type, wanted: Wanted) -> Made:
        if wanted.latent is not None and self.slips("eliminator-effect", 0.8):
            wanted = wanted._replace(latent=self.effect(scope) if wanted.latent is PURE else PURE)
            self.forced = True
        return super().branch(scope, size, domain, wanted)

    def abstraction(self, scope: Scope, size: int, domain: t.Type, wanted: Wanted) -> Made:
        if self.slips.pending in _OF_LATENT_EFFECTS and self.choices.chance(0.7):
            self.forced, size = True, max(size, 2)
        return super().abstraction(scope, size, domain, wanted)

    def blurred(
        self, scope: Scope, type_: t.Type, probability: float = 0.2, discipline: str = "type"
    ) -> t.Type:
        if self.slips.pending == "latent-type":
            other = self._other_latent(scope, type_)
            if other != type_ and self.slips("latent-type", 0.9):
                return other
        return super().blurred(scope, type_, probability, discipline)

    def _other_latent(self, scope: Scope, type_: t.Type) -> t.Type:
        match type_:
            case t.Qualified(qualifier, t.Arrow() | t.Forall() as pretype):
                erased = c.latent_of(pretype) is not PURE and self.choices.chance(0.7)
                latent = PURE if erased else self.effect(scope)
                return t.Qualified(qualifier, c.with_latent(pretype, latent))
        return type_

    def polymorphic(self, scope: Scope, size: int) -> Made:
        if self.slips.pending == "escape":
            name, kind = self.parameter(scope)
            inner, variable = self.enter(scope, name, kind), t.TypeVar(name)
            latent = self.effect(inner, *[variable] * (variable in self.elements(inner)))
            if name in free_names(latent) and self.slips("escape", 0.9):
                function = t.Qualified(U, c.with_latent(t.Arrow(t.UNIT, t.UNIT), latent))
                call = self.eliminate(inner, self.construct(inner, 1, function), 0, None)
                return self.type_abstraction(scope, name, kind, Wanted(), lambda _: call)
        return super().polymorphic(scope, size)

    def parameter(self, scope: Scope) -> tuple[str, str]:
        """Half of the time, of a kind that an effect can mention."""
        name, kind = super().parameter(scope)
        if self.choices.chance(0.5):
            fits = [
                (names[0], each)
                for each, names in self.type_names.items()
                if t.TypeVar(names[0]) in self.elements(Scope({}, {names[0]: each}))
            ]
            if fits and all(kind != each for _, each in fits):
                return self.choices.pick(fits)
        return name, kind

    def forall(self, scope: Scope, name: str, kind: str, body: t.Type) -> t.Forall:
        latent = self.effect(scope) if self.choices.chance(0.3) else PURE
        return c.with_latent(t.Forall(name, kind, body), latent)

    def of_kind(self, scope: Scope, kind: str, depth: int) -> t.TypeLevel:
        if kind != c.CTL:
            return super().of_kind(scope, kind, depth)
        if (names := self.variables(scope, c.CTL)) and self.choices.chance(0.3):
            return self.choices.pick(names)
        return self.effect(scope) if self.choices.chance(0.7) else PURE

    def mentioning(self, scope: Scope, name: str) -> t.Type:
        variable, kind = t.TypeVar(name), scope.kinds[name]
        if variable in self.elements(scope) and (kind != t.QUAL or self.choices.chance(0.7)):
            arrow = c.with_latent(
                t.Arrow(t.UNIT, self.type(scope, 0)), self.effect(scope, variable)
            )
            return t.Qualified(self.qualifier(scope), arrow)
        return self.type(scope) if kind == c.CTL else super().mentioning(scope, name)

    def instantiate(self, forall: t.Forall, argument: t.TypeLevel) -> t.Type:
        # The grammar has no way to write an effect in a type's place, or a type in an effect's.
        written = t.TypeVar("c") if forall.name in self.astray else argument
        instance = super().instantiate(forall, written)
        return c.flattened(instance) if isinstance(written, Effect) else instance

    def misplaced(self, scope: Scope, kind: str) -> t.TypeVar:
        found = super().misplaced(scope, kind)
        if isinstance(found, t.TypeVar) and scope.kinds.get(found.name) == c.CTL:
            self.astray |= {found.name}
        return found

    def close(
        self, scope: Scope, term: t.Lam | t.TypeLam, body: Made, latent: Effect | None
    ) -> Made:
        made = super().close(scope, term, body, latent)
        if latent is None:
            latent = body.effect
            if latent is not PURE and self.slips("latent", 0.9):
                latent = self.narrowed(scope, latent)
            elif scope.effects and self.choices.chance(0.15):
                latent = self.widened(scope, latent)
        declared = latent != body.effect or self.choices.chance(0.1)
        if latent is PURE and not declared:
            return made
        assert isinstance(made.type, t.Qualified)
        type_ = t.Qualified(made.type.qualifier, c.with_latent(made.type.pretype, latent))
        return Made(c.declaring(term, latent) if declared else term, type_, made.uses)

    def narrowed(self, scope: Scope, effect: Effect) -> Effect:
        """An effect that lacks an element of this one, and may have others."""
        lost = self.choices.pick(self.elements_of(effect))
        extra = [self.choices.pick(self.elements(scope))] * self.choices.chance(0.5)
        kept = [each for each in (*self.elements_of(effect), *extra) if each != lost]
        return self.effect_with(scope, kept) if kept else PURE

    def widened(self, scope: Scope, effect: Effect) -> Effect:
        return self.effect_with(scope, [*c.items_of(effect), self.choices.pick(scope.effects)])

    def interlude(self, scope: Scope, waiting: t.Qualifier, rest: Body) -> Made:
        narrowed = self.holding(scope._replace(urgent=""), waiting)
        if not narrowed.effects or not (self.forced or self.choices.chance(0.5)):
            return rest(scope)
        self.forced = False
        first = self.operator(narrowed, 3, t.UNIT)
        then = rest(self.after(scope, first))
        return Made(
            t.Let("_", first.term, then.term), then.type, {**first.uses, **then.uses}, first.effect
        )

    def whole(self, scope: Scope, size: int) -> Made:
        if self.choices.chance(0.02):  # it may not run, but it has a type and a translation
            return self.open_body(scope, size, None)
        if self.choices.chance(0.7 if self.emphasis("delimiter") > 1 else 0.35):
            return self.delimited(scope, size, None)
        return super().whole(scope, size)

    def around_miss(self, scope: Scope, size: int) -> Made:
        pending = self.slips.pending
        if not self.choices.chance(_UNDER_A_DELIMITER.get(pending, 0.1)):
            return super().around_miss(scope, size)
        made = super().around_miss(self.opened(scope), size - 1)
        # With no delimiter it cannot run, but it is small, and its translation must be typed.
        bare = pending != "order" and self.choices.chance(0.3)
        return made if bare else self.delimit(scope, made, 1)

    def openings(self, discipline: str) -> Sequence[Opening]:
        match discipline:
            case "waiting-value":
                return *[self._waiting] * 5, self._passed
            case "waiting-term":
                return *[self._waiting] * 4, self._passed
            case "operator":
                return self._operated, self._delimited, self._delimited, self._declared
            case "order":
                return (self._ordered,)
            case "copy" | "drop":
                return *super().openings(discipline), self._operated, self._recovering
            case "latent":
                return self.any_function, self.any_function, self._generic, self._declared
            case "latent-type":
                return self._handed_over, self._handed_over, self.injection
            case "eliminator-effect":
                return *[self.eliminator] * 6, self.ignoring
            case "escape":
                return (self.polymorphic,)
            case "effect-kind":
                return (self._generic,)
            case "kind":
                return *super().openings(discipline), self._declared, self._operated
        return super().openings(discipline)

    def _waiting(self, scope: Scope, size: int) -> Made:
        return self.wait(scope, 1, None)

    def _operated(self, scope: Scope, size: int) -> Made:
        return self.escape(scope, size - 1, None)

    def _passed(self, scope: Scope, size: int) -> Made:
        return self.bind(scope, self.escape(scope, 1, None), size - 1, None)

    def _delimited(self, scope: Scope, size: int) -> Made:
        return self.delimit(scope, self.escape(self.opened(scope), 1, None), size - 1)

    def _recovering(self, scope: Scope, size: int) -> Made:
        """A delimiter around a use of a variable, which the delimiter may want as well."""
        inner = self.opened(scope)
        first = self.some_variable(inner) if inner.variables else self.value(inner, 1)
        rest = inner.without([*first.uses])
        return self.delimit(scope, self.let(rest, first, self._escaping, None), size)

    def _escaping(self, scope: Scope) -> Made:
        return self.escape(scope, 1, None)

    def _ordered(self, scope: Scope, size: int) -> Made:
        return self.in_sequence(scope, 1, None)

    def _declared(self, scope: Scope, size: int) -> Made:
        """A function that has an effect, and says so or says otherwise."""
        inner = self.opened(scope)
        return self.around(inner, t.UNIT, Wanted(), self._escaping)

    def _generic(self, scope: Scope, size: int) -> Made:
        """A type abstraction with an effect in its body, or in its body's parameter."""

        def body(inner: Scope) -> Made:
            inner = self.opened(inner)
            if self.slips.pending == "latent":
                return self.escape(inner, 1, None)
            pretype = self.choices.pick((t.Arrow(t.UNIT, t.UNIT), t.Forall("s", t.PRE, t.UNIT)))
            domain = t.Qualified(U, c.with_latent(pretype, self.effect(inner)))
            return self.any_function(inner, 1, domain)

        return self.type_abstraction(scope, *self.parameter(scope), Wanted(), body)

    def _handed_over(self, scope: Scope, size: int) -> Made:
        function = self.choices.pick((self._declared, self.any_function, self.polymorphic))
        return self.bind(scope, function(scope, 2), size, None)

    def moves(self, scope: Scope) -> list[tuple[float, Move]]:
        if not scope.effects:
            return [*super().moves(scope), (3.0 * self.emphasis("delimiter"), self.delimited)]
        waiting = 2.5 * self.emphasis("waiting")
        return [
            *super().moves(scope),
            (1.5, self.delimited),
            (2.0, self.escape),
            (waiting, self.wait),
            (1.0 * self.emphasis("sequence"), self.in_sequence),
        ]

    def in_sequence(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """A form with an effect of its own in each place that has one. A slip swaps them round."""
        form, count = self.choices.pick(SEQUENCING)
        inner, parts = scope.with_variables({}, ""), list[Made]()
        for _ in range(count):
            parts.append(self.operator(inner, 1, t.UNIT))
            inner = self.after(inner, parts[-1])
        effect, terms = self.sequence(*(e.effect for e in parts)), [e.term for e in parts]
        if self.slips("order", 0.9):
            terms.insert(self.choices.below(count - 1), terms.pop())
        return Made(*form(effect, *terms), {}, effect)

    def wait(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """An application, a swap or an `uncurry` in which one side waits for the other's effect."""
        qualifier = self.choices.pick(
            (L, A, R) if self.slips.pending == "waiting-value" else t.CONSTANTS
        )
        if self.slips.pending != "waiting-term" and self.choices.chance(0.25):
            pair = t.Product(t.UNIT, t.Qualified(qualifier, t.ONE))
            return self.uncurry(scope, size + 2, t.Qualified(L, pair), pair, Wanted())
        passed = self.type(scope, 0, A if below(qualifier, A) else L)
        pretype = self.choices.pick((t.Arrow(passed, passed), t.Ref(passed)))
        early = self.slips.pending == "waiting-term" or (
            self.slips.pending != "waiting-value" and self.choices.chance(0.5)
        )
        first = (self.operator if early else self.construct)(
            scope, 2, t.Qualified(qualifier, pretype)
        )
        self.forced = not early
        if early and scope.variables:
            scope = scope._replace(urgent=scope.urgent or self.some_name(scope))
        if isinstance(pretype, t.Ref):
            return self.swap(scope, first, passed, size + 1)
        return self.eliminate(scope, first, size, goal)

    def delimited(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        body = self.open_body(scope, size - 1, self.delimited_type(scope, goal))
        return self.delimit(scope, body, min(size // 3, 5))

    def open_body(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """An expression that may have any effect."""
        return self.expression(self.opened(scope), max(size, 4), goal)

    def delimited_type(self, scope: Scope, goal: t.Type | None) -> t.Type | None:
        """What to aim for just inside a delimiter."""
        return goal

    def escape(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        return self.operator(scope, size, goal or self.type(scope))

    def expression(self, scope: Scope, size: int, goal: t.Type | None = None) -> Made:
        forced, self.forced = self.forced, False
        possible = scope.effects and size > 0 and not scope.urgent
        if possible and (forced or (size < 6 and self.choices.chance(0.1 if self.aimed else 0.25))):
            try:
                return self.escape(scope, size, goal)
            except Unbuildable:
                pass
        return super().expression(scope, size, goal)

    def contain(self, scope: Scope, made: Made) -> Made:
        if made.effect is PURE or self.bears(scope, made.effect) or self.slips("latent", 0.1):
            return made
        return self.delimit(scope, made, 1)

    def converted(self, scope: Scope, made: Made, goal: t.Type) -> Made:
        """`made`, and then something of the type that is wanted."""
        if made.type == goal or self.slips("operator"):
            return made
        return self.bind(scope._replace(urgent=""), made, 0, goal)
