"""One type-directed generator, with near misses, for all three models and all 27 bugs."""

from collections.abc import Iterator

from benchmarks.redex.terms import (
    CONS,
    HD,
    INT,
    INTS,
    MAP,
    NIL,
    PLUS,
    TL,
    App,
    Arrow,
    Constant,
    Int,
    Lam,
    List,
    Number,
    Type,
    Var,
    instantiate,
)
from qualcheck import Choices, Node, Term, children

# Few names, and numbered ones as renaming makes them, so that they collide.
_NAMES = ("x", "x1", "y", "x")
_VARIABLES = {name: Var(name) for name in _NAMES}
_NUMBERS = tuple(map(Number, (0, 1, 2, 5)))
_NEAR_MISS_PROGRAMS = 0.4

Env = dict[str, Type]


class Programs:
    def __init__(self, polymorphic: bool) -> None:
        self.polymorphic = polymorphic
        self.arrows = (Arrow(INT, INT), Arrow(INTS, INT), Arrow(INTS, INTS), Arrow(INT, INTS))
        self.types: tuple[Type, ...] = (*[INT, INTS] * 4, *self.arrows)
        self.items: tuple[Type, ...] = (INT, INT, INTS, self.arrows[0]) if polymorphic else (INT,)

    def __call__(self, choices: Choices, size: int) -> Term:
        builder = _Builder(self, choices)
        if choices.chance(_NEAR_MISS_PROGRAMS):
            builder.until_slip = 1 + int(choices.draw() ** 2 * size / 2)
        return builder.call({}, choices.pick(self.types), size)

    def at(self, constant: Constant, *types: Type) -> Term:
        return instantiate(constant, *types) if self.polymorphic else constant

    def simpler(self, part: Node) -> Iterator[Node]:
        if isinstance(part, Type):
            yield from (INT, INTS)
        else:
            yield from (_NUMBERS[0], PLUS, *(self.at(each, INT) for each in (NIL, HD, TL, CONS)))


class _Builder:
    def __init__(self, language: Programs, choices: Choices) -> None:
        self.language = language
        self.at = language.at
        self.pick = choices.pick
        self.draw = choices.draw
        self.until_slip = 0
        """Counts down the subterms before the one that is made wrong on purpose."""

    def term(self, env: Env, goal: Type, size: int) -> Term:
        self.until_slip -= 1
        if self.until_slip == 0:
            return self.near_miss(env, goal)
        if size < 3:
            return self.leaf(env, goal)
        if self.draw() < 0.6:
            if type(goal) is Arrow:
                return self.abstraction(env, goal.domain, goal.codomain, size)
            if type(goal) is List:
                return self.cell(env, goal, size)
        return self.call(env, goal, size)

    def near_miss(self, env: Env, goal: Type) -> Term:
        """Any variable, or a small value of a type that is easily confused with the goal."""
        if env and self.draw() < 0.5:
            return _VARIABLES[self.pick(_NAMES)]
        nearby = [*children(goal), List(goal), self.pick(self.language.types)]
        other = self.pick([each for each in nearby if isinstance(each, Type)])
        if isinstance(other, List) and not self.language.polymorphic:
            other = INTS
        if isinstance(other, List) and self.draw() < 0.6:
            return self.cell(env, other, 5)
        return self.leaf(env, other)

    def leaf(self, env: Env, goal: Type) -> Term:
        if env and self.draw() < 0.8 and (fits := [name for name in env if env[name] == goal]):
            return _VARIABLES[self.pick(fits)]
        if isinstance(goal, Arrow):
            if self.draw() < 0.5 and (primitive := self.primitive(goal)):
                return primitive
            return self.abstraction(env, goal.domain, goal.codomain, 2)
        return self.at(NIL, goal.item) if isinstance(goal, List) else self.pick(_NUMBERS)

    def primitive(self, goal: Arrow) -> Term | None:
        """A constant, or a partial application of one, of this type."""
        domain, codomain = goal.domain, goal.codomain
        if type(domain) is List:
            if codomain == domain.item:
                return self.at(HD, codomain)
            if codomain == domain:
                return self.at(TL, domain.item)
        return App(PLUS, self.pick(_NUMBERS)) if type(domain) is type(codomain) is Int else None

    def abstraction(self, env: Env, domain: Type, codomain: Type, size: int) -> Term:
        name = self.pick(_NAMES)
        return Lam(name, domain, self.term({**env, name: domain}, codomain, size - 1))

    def cell(self, env: Env, goal: List, size: int) -> Term:
        return self.binary(env, self.at(CONS, goal.item), goal.item, goal, size)

    def binary(self, env: Env, operator: Term, first: Type, second: Type, size: int) -> Term:
        share = self.share(size - 3)
        left = self.term(env, first, share)
        return App(App(operator, left), self.term(env, second, size - 3 - share))

    def share(self, size: int) -> int:
        """Often the least, so that operands are values and a redex waits at the front."""
        return 1 if self.draw() < 0.4 else int(self.draw() * size)

    def call(self, env: Env, goal: Type, size: int) -> Term:
        """An elimination form."""
        language, roll = self.language, self.draw()
        if roll < 0.5:
            domain, share = self.pick(language.types), self.share(size - 2)
            if roll < 0.42:
                function = self.abstraction(env, domain, goal, size - 1 - share)
            else:
                function = self.term(env, Arrow(domain, goal), size - 1 - share)
            return App(function, self.term(env, domain, share))
        if roll < 0.8 and type(goal) is Int:
            return self.binary(env, PLUS, INT, INT, size)
        if type(goal) is List and (roll < 0.85 or not language.polymorphic):
            if roll < 0.62 and language.polymorphic:
                old = self.pick(language.items)
                operator = self.at(MAP, old, goal.item)
                return self.binary(env, operator, Arrow(old, goal.item), List(old), size)
            return App(self.at(TL, goal.item), self.term(env, goal, size - 2))
        if language.polymorphic or type(goal) is Int:
            return App(self.at(HD, goal), self.term(env, List(goal), size - 2))
        domain = self.pick(language.types)
        return App(self.abstraction(env, domain, goal, size - 2), self.leaf(env, domain))
