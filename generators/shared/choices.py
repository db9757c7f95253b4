"""Where a generator's decisions come from: a seeded PRNG, Hypothesis, or an exhaustive walk."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any, TypeVar

T = TypeVar("T")

_EMPHASES = (1.0, 1.0, 1.0, 0.1, 0.3, 3.0, 6.0)


class _Draws:
    """The part of `Choices` that is compiled to a C struct."""

    def _open(self, draw: Callable[[], float]) -> None:
        self.draw = draw
        """A number in [0, 1)."""
        self._emphases: dict[object, Any] = {}

    def below(self, bound: int) -> int:
        drawn = self.draw()
        return int(drawn * bound)

    def between(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + self.below(high - low + 1)

    def chance(self, probability: float) -> bool:
        drawn = self.draw()
        return drawn >= 1 - probability

    def pick(self, options: Sequence[T]) -> T:
        drawn = self.draw()
        at = int(drawn * len(options))
        return options[at]

    def weighted(self, options: Sequence[tuple[float, T]]) -> T:
        """One of the (weight, option) pairs' options. Some weight must be positive."""
        drawn, total = self.draw(), 0.0
        for weight, _ in options:
            total += weight
        remaining = drawn * total
        for weight, option in options:
            remaining -= weight
            if remaining < 0:
                return option
        return _last_possible(options)

    def emphasis(self, feature: object) -> float:
        """A factor for a feature's weight that holds for a few programs on end (swarm testing)."""
        known: float | None = self._emphases.get(feature)
        if known is None:
            known = self._emphases[feature] = _EMPHASES[int(self.draw() * len(_EMPHASES))]
        return known

    def for_swarm(self, key: object, make: Callable[[], T]) -> T:
        """Something else that is chosen once for those few programs."""
        known: T | None = self._emphases.get(key)
        if known is None:
            known = self._emphases[key] = make()
        return known

    def new_swarm(self) -> None:
        self._emphases.clear()


class Choices(_Draws):
    """A source of decisions. Put the simplest option first: it is what a zero draw gives."""

    well_typed: bool | None = None
    """What a generator knows of the program that it has just made, if it cares to say."""

    def __init__(self, draw: Callable[[], float]) -> None:
        self._open(draw)


def _last_possible(options: Sequence[tuple[float, T]]) -> T:
    return next(option for weight, option in reversed(options) if weight > 0)


Generator = Callable[[Choices, int], Any]
"""Makes a program, or a `Query`, of about the given size. It need not be well typed."""


def seeded(seed: int | str) -> Choices:
    return Choices(Random(seed).random)


class DeadEnd(Exception):
    """The choices so far lead to no program; the driver moves on to others."""


class _Walk(Choices):
    """Replays a path through the tree of decisions, and extends it by first options."""

    def __init__(self) -> None:
        super().__init__(lambda: 0.0)
        self.path: list[list[int]] = []  # [option taken, options]
        self.depth = 0

    def below(self, bound: int) -> int:
        if self.depth == len(self.path):
            self.path.append([0, bound])
        self.depth += 1
        return self.path[self.depth - 1][0]

    def chance(self, probability: float) -> bool:
        return bool(self.below(2)) if 0 < probability < 1 else probability >= 1

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def weighted(self, options: Sequence[tuple[float, T]]) -> T:
        return self.pick([option for weight, option in options if weight > 0])

    def advance(self) -> bool:
        self.depth = 0
        while self.path and self.path[-1][0] + 1 >= self.path[-1][1]:
            self.path.pop()
        if self.path:
            self.path[-1][0] += 1
        return bool(self.path)


def exhaust(generate: Generator, size: int) -> Iterator[Any]:
    """What a generator makes from every possible sequence of decisions."""
    walk = _Walk()
    more = True
    while more:
        try:
            made = generate(walk, size)
        except DeadEnd:
            made = None
        if made is not None:
            yield made
        more = walk.advance()
