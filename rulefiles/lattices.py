"""Entailment between qualifiers of a finite lattice, with variables, as Z3 decides it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import combinations, product
from typing import Any

from calculi.shared.errors import InputError
from calculi.shared.solver import Formula, all_of, any_of, countermodel, implies, negation
from rulefiles.definition import Lattice
from rulefiles.printing import Printer
from rulefiles.trees import Production


class Order:
    """Any qualifier that is no constant, `@join` or `@meet` is a variable."""

    def __init__(self, lattice: Lattice) -> None:
        self.points, self.below = lattice.points, lattice.below
        if not self.points:
            raise InputError("a lattice needs a line such as `order U < A`", lattice.place)
        self.bounds: dict[tuple[str, Production, Production], Production] = {}
        above = {(high, low) for low, high in self.below}
        for low, high in product(self.points, repeat=2):
            if low is not high and (low, high) in self.below & above:
                raise InputError(f"the order has a cycle, through {low} and {high}", lattice.place)
        for mark, order in (("join", self.below), ("meet", above)):
            for pair in product(self.points, repeat=2):
                beyond = [p for p in self.points if all((each, p) in order for each in pair)]
                nearest = [p for p in beyond if all((p, each) in order for each in beyond)]
                if len(nearest) != 1:
                    problem = f"this is no lattice: {pair[0]} and {pair[1]} have no one {mark}"
                    raise InputError(problem, lattice.place)
                self.bounds[mark, pair[0], pair[1]] = nearest[0]

    def _operation(self, qualifier: Any) -> str | None:
        marks = getattr(getattr(qualifier, "production", None), "marks", ())
        binary = len(qualifier.shape.fields) == 2
        return next((each for each in ("join", "meet") if binary and each in marks), None)

    def _value(self, qualifier: Any) -> Production | None:
        if operation := self._operation(qualifier):
            left, right = self._value(qualifier.f0), self._value(qualifier.f1)
            return left and right and self.bounds[operation, left, right]
        production = getattr(qualifier, "production", None)
        return production if production in self.points else None

    def refutation(
        self, lower: Any, upper: Any, assumed: Callable[[], Iterable[tuple[Any, ...]]]
    ) -> dict[str, str] | None:
        """A valuation that meets the assumptions and puts `lower` above or beside `upper`."""
        if lower == upper or (self._value(lower), self._value(upper)) in self.below:
            return None
        pairs = [each[:2] for each in assumed()]
        if not pairs and self._value(lower) and self._value(upper):
            return {}
        facts: list[Formula] = []
        choices: dict[Any, dict[Production, Formula]] = {}

        def choice(qualifier: Any) -> dict[Production, Formula]:
            """For each point, the proposition that the qualifier is that point."""
            if value := self._value(qualifier):
                return {each: each is value for each in self.points}
            if qualifier not in choices:
                own: dict[Production, Formula] = {p: f"{len(choices)} is {p}" for p in self.points}
                choices[qualifier] = own
                facts.append(any_of(*own.values()))
                facts.extend(negation(all_of(*each)) for each in combinations(own.values(), 2))
                if operation := self._operation(qualifier):
                    left, right = choice(qualifier.f0), choice(qualifier.f1)
                    for a, b in product(self.points, repeat=2):
                        facts.append(
                            implies(all_of(left[a], right[b]), own[self.bounds[operation, a, b]])
                        )
            return choices[qualifier]

        def ordered(low: Any, high: Any) -> Formula:
            lows, highs = choice(low), choice(high)
            pairs = (each for each in product(self.points, repeat=2) if each in self.below)
            return any_of(*(all_of(lows[a], highs[b]) for a, b in pairs))

        assumptions, goal = [ordered(*each) for each in pairs], ordered(lower, upper)
        found = countermodel([*facts, *assumptions], goal)
        return (
            None
            if found is None
            else {
                Printer().show(qualifier): next(repr(p) for p in self.points if found[str(own[p])])
                for qualifier, own in choices.items()
                if not self._operation(qualifier)
            }
        )
