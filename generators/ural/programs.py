"""Whole programs: some resources, and then an expression, or a near miss and a use of it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Self

from calculi.shared.nodes import N, Node, Term
from calculi.ural import terms as t
from calculi.ural.terms import A, L, R, U
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import Site, sites
from generators.shared.spelling import respell
from generators.ural.misses import ATTEMPTS, MissMaker
from generators.ural.scope import NOTHING, Made, Scope, Unbuildable, Wanted, below

_CELLS = {"copy": 0.4, "access": 1.0, "swap": 1.0}
_KINDS: dict[type, str] = {t.Qualifier: t.QUAL, t.Pretype: t.PRE, t.Type: t.TYPE}
_ANYWHERE = 0.15
"""The share of near misses that are left to chance, anywhere in a program of the usual size."""


class ProgramMaker(MissMaker):
    temptations: Mapping[str, Sequence[t.Qualifier]] = {
        **dict.fromkeys(("drop", "branch", "new"), (L, R)),
        **dict.fromkeys(("closure", "container", "eliminator"), (L, A, R)),
        "copy": (L, A),
        "form": t.CONSTANTS,
        "access": (U, R, L),
        "swap": (A, U, R),
    }
    """For the disciplines that take a resource to break, the qualifiers that will do."""

    @classmethod
    def program(cls, choices: Choices, size: int) -> Term:
        term = cls.attempt(choices, size, cls.closed)
        crowded = choices.chance(0.15)
        return respell(choices, term, {t.Var: "xy", t.TypeVar: "ab"}) if crowded else term

    @classmethod
    def attempt(cls, choices: Choices, size: int, make: Callable[[Self, int], N]) -> N:
        """What `make` gives. A near miss is mostly small, and is then tried until it does miss."""
        sloppy = cls.discipline(choices)
        aimed = bool(sloppy) and not choices.chance(_ANYWHERE)
        for _ in range(ATTEMPTS):
            maker = cls(choices, sloppy)
            maker.aimed = aimed
            try:
                made = make(maker, choices.between(1, 4) if aimed else size)
            except Unbuildable:
                continue
            if maker.slips.made or not aimed:
                choices.well_typed = not maker.slips.made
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

        Nothing takes the value apart, so no other rule meets the annotation. The fields of the
        forms have like chances, however often each occurs.
        """
        options: dict[tuple[type | None, type, int], list[Site]] = {}
        for site in sites(value):
            around = site.parent
            if around and site.sorts[0] in _KINDS and isinstance(around.value, Node):
                # An annotation's own qualifier is for the rule of its term to check.
                owner = around.parent.value if around.parent else None
                form = type(owner) if isinstance(owner, Term) else None
                options.setdefault((form, type(around.value), site.index), []).append(site)
        outermost = [each for key, each in options.items() if key[0] and key[2] == 0]
        groups = outermost if outermost and self.choices.chance(0.4) else [*options.values()]
        site = self.choices.pick(self.choices.pick(groups))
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
