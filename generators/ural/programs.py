"""Whole programs: some resources, and then an expression, or a near miss and a use of it."""

from collections.abc import Callable, Sequence
from typing import Self

from calculi.shared.nodes import N, Node, Term
from calculi.ural import terms as t
from calculi.ural.terms import A, L, R, U
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import Site, sites
from generators.shared.spelling import respell
from generators.ural.expressions import ExpressionMaker
from generators.ural.scope import NOTHING, Made, Scope, Unbuildable, Wanted, below, droppable

Opening = Callable[[Scope, int], Made]
"""Makes a small term in which the pending discipline is likely to be broken."""

_ATTEMPTS = 6
_CELLS = {"copy": 0.4, "access": 1.0, "swap": 1.0}
_KINDS: dict[type, str] = {t.Qualifier: t.QUAL, t.Pretype: t.PRE, t.Type: t.TYPE}
_ANYWHERE = 0.15
"""The share of near misses that are left to chance, anywhere in a program of the usual size."""


class ProgramMaker(ExpressionMaker):
    temptations = {
        **dict.fromkeys(("drop", "branch", "new"), (L, R)),
        **dict.fromkeys(("closure", "container", "eliminator"), (L, A, R)),
        "copy": (L, A),
        "access": (U, R, L),
        "swap": (A, U, R),
    }
    """For the disciplines that take a resource to break, the qualifiers that will do."""

    @classmethod
    def program(cls, choices: Choices, size: int) -> Term:
        term = cls.attempt(choices, size, cls.closed)
        crowded = size < 100 and choices.chance(0.15)  # respelling takes quadratic time
        return respell(choices, term, {t.Var: "xy", t.TypeVar: "ab"}) if crowded else term

    @classmethod
    def attempt(cls, choices: Choices, size: int, make: Callable[[Self, int], N]) -> N:
        """What `make` gives. A near miss is mostly small, and is then tried until it does miss."""
        sloppy = cls.discipline(choices)
        aimed = bool(sloppy) and not choices.chance(_ANYWHERE)
        for _ in range(_ATTEMPTS):
            maker = cls(choices, sloppy)
            maker.aimed = aimed
            try:
                made = make(maker, choices.between(1, 4) if aimed else size)
            except Unbuildable:
                continue
            if maker.slips.made or not aimed:
                return made
        raise DeadEnd

    def closed(self, size: int) -> Term:
        if self.slips.pending == "annotation":
            self.constants = [(1.0, U)]  # or a misplaced qualifier would fail a bound as well
            value = self.value(NOTHING, self.choices.between(1, 3)).term
            return self.misannotated(value) if self.slips("annotation", 1.0) else value
        if self.slips.pending in self.temptations:
            wanted = self.choices.pick((1, 1, 1, 2) if self.aimed else (1, 2, 3))
        else:
            wanted = self.choices.pick((0, 0, 0, 0, 0, 1) if self.aimed else (0, 0, 1, 2))
        return self.with_resources(NOTHING, wanted, size + 3 * wanted * self.aimed).term

    def misannotated(self, value: Term) -> Term:
        """The value with one part of one annotation of the wrong kind.

        Nothing takes the value apart, so no other rule meets the annotation. Each field of each
        form is as likely as any other.
        """
        options: dict[object, list[Site]] = {}
        for site in sites(value):
            around = site.parent
            if around and site.sorts[0] in _KINDS and isinstance(around.value, Node):
                # An annotation's own qualifier is for the rule of its term to check.
                owner = around.parent.value if around.parent else None
                form = type(owner) if isinstance(owner, Term) else None
                options.setdefault((form, type(around.value), site.index), []).append(site)
        site = self.choices.pick(self.choices.pick([*options.values()]))
        kind = _KINDS[site.sorts[0]]
        spoilt: Term = site.put(self.misplaced(NOTHING, kind))
        return spoilt

    def with_resources(self, scope: Scope, count: int, size: int) -> Made:
        """A program that starts by naming some resources, so that there is something to misuse."""
        pending = self.slips.pending
        if not count:
            return (
                self.around_miss(scope, size) if self.aimed and pending else self.whole(scope, size)
            )
        if self.choices.chance(0.15 if pending else 0.06):
            return self.with_abstract_resource(scope, count, size)
        qualifier = self.choices.pick(self.temptations.get(pending, (L, A, R, A, U)))
        cells = _CELLS.get(pending) or 0.15 * self.emphasis("cell")
        if self.choices.chance(cells):
            pretype: t.Pretype = t.Ref(self.type(NOTHING, 0, A if below(qualifier, A) else L))
        else:
            pretype = self.pretype(scope, self.choices.chance(0.4), qualifier)
        first = self.construct(NOTHING, 1, t.Qualified(qualifier, pretype))
        return self.let(
            scope, first, lambda inner: self.with_resources(inner, count - 1, size - 3), None
        )

    def with_abstract_resource(self, scope: Scope, count: int, size: int) -> Made:
        """(Λα. λx. …) ι v, where the type of x mentions α."""
        name, kind = self.parameter(scope)

        def rest(inner: Scope) -> Made:
            return self.with_resources(inner, count - 1, size - 4)

        def function(inner: Scope) -> Made:
            domain, urgent = self.mentioning(inner, name), self.choices.chance(0.5)
            return self.around(self.expecting(inner, None), domain, Wanted(), rest, urgent)

        made = self.type_abstraction(scope, name, kind, Wanted(), function)
        return self.contain(
            scope, self.eliminate(scope, self.eliminate(scope, made, 0, None), 1, None)
        )

    def whole(self, scope: Scope, size: int) -> Made:
        return self.expression(scope, max(size, 4))

    def around_miss(self, scope: Scope, size: int) -> Made:
        """A term that breaks the pending discipline, and then something done with its value."""
        slips = self.slips
        discipline, earlier = slips.pending, slips.made
        openings = self.openings(discipline) or (self.whole,)
        for _ in range(_ATTEMPTS):
            slips.pending, slips.made = discipline, earlier
            try:
                made = self.choices.pick(openings)(scope, self.choices.between(2, 3))
            except Unbuildable:
                continue
            if slips.made > earlier:
                return self.reach(scope, self.consume(scope, made, size - 2, None), None)
        raise Unbuildable

    def openings(self, discipline: str) -> Sequence[Opening]:
        match discipline:
            case "copy":
                return self._urgently(self.pair), self._urgently(self._sequel), self._sequel
            case "drop":
                return self._ungrateful, self._ungrateful, self.polymorphic, self._unheeded
            case "closure":
                return self.any_function, *map(
                    self._urgently, (self.any_function, self.polymorphic)
                )
            case "container":
                return self.pair, self.pair, self.injection, self.injection, self.ignoring
            case "eliminator" | "branch":
                return (self.eliminator,)
            case "new":
                return (self._stored,)
            case "access" | "swap":
                return (self._accessed,)
            case "type":
                return self.injection, self.injection, self._ascribed, self._called, self._sequel
            case "eliminator-type":
                return *[self.eliminator] * 6, self.ignoring
            case "kind":
                return self.any_function, self.any_function, self.injection, self.polymorphic
            case "argument-kind":
                return (self._instantiated,)
            case "value":
                return (
                    self.pair,
                    self.pair,
                    self.injection,
                    self.injection,
                    self.ignoring,
                    *[self.eliminator] * 2,
                )
            case "shadow":
                return (self._shadowed,)
        return ()

    def _urgently(self, opening: Opening) -> Opening:
        def made(scope: Scope, size: int) -> Made:
            name = self.some_name(scope) if scope.variables else ""
            return opening(scope.with_variables(scope.variables, name), size)

        return made

    def _sequel(self, scope: Scope, size: int) -> Made:
        return self.consume(scope, self.value(scope, 1), size, None, eager=True)

    def _ungrateful(self, scope: Scope, size: int) -> Made:
        domain = self.type(scope)
        if droppable(domain):
            domain = t.Qualified(self.choices.pick((L, R)), self.pretype(scope, 1))
        return self.any_function(scope, size, domain)

    def _unheeded(self, scope: Scope, size: int) -> Made:
        first = self.value(scope, size - 1)
        return self.bind(scope, first, 1, None)

    def _stored(self, scope: Scope, size: int) -> Made:
        return self._urgently(lambda inner, _: self.allocate(inner, 2, None))(scope, size)

    def _accessed(self, scope: Scope, size: int) -> Made:
        return self.use(scope, size, None) if scope.variables else self.whole(scope, size)

    def _ascribed(self, scope: Scope, size: int) -> Made:
        return self.ascribe(scope, size, None)

    def _called(self, scope: Scope, size: int) -> Made:
        return self.eliminate(scope, self.any_function(scope, size), 1, None)

    def _instantiated(self, scope: Scope, size: int) -> Made:
        return self.instance(scope, size - 1, None)

    def _shadowed(self, scope: Scope, size: int) -> Made:
        return (
            self.with_abstract_resource(scope, 1, 0)
            if not scope.kinds
            else self.polymorphic(scope, size)
        )
