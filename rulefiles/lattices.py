"""Entailment between qualifiers of a finite lattice, with variables, as Z3 decides it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from itertools import combinations, permutations, product
from typing import Any

from calculi.shared.errors import InputError
from calculi.shared.solver import Formula, all_of, any_of, countermodel, implies, negation
from rulefiles.definition import Lattice
from rulefiles.printing import Printer
from rulefiles.trees import Production

Pairs = tuple[tuple[Any, Any], ...]
"""Assumptions, each a lower and an upper qualifier."""

_MOST_VARIABLES, _MOST_MEANINGS = 4, 20


def is_applied(qualifier: Any) -> bool:
    """Whether it is a variable of a form marked `@monotone`."""
    return "monotone" in getattr(getattr(qualifier, "production", None), "marks", ())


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
        self.operations: dict[str, Any] = {
            mark: each.cls
            for each in self.points[0].sort.productions
            for mark in ("join", "meet")
            if mark in each.marks and len(each.operands) == 2
        }
        self.makers = {cls: partial(self._combined, mark) for mark, cls in self.operations.items()}
        self.refutation = lru_cache(maxsize=8_192)(self._refutation)
        self.meanings = lru_cache(maxsize=256)(self._meanings)

    def _combined(self, mark: str, left: Any, right: Any) -> Any:
        """A join or a meet, without the constants and repetitions that make no difference."""
        cls = self.operations[mark]
        forms: list[Any] = [getattr(each, "production", None) for each in (left, right)]
        if all(each in self.points for each in forms):
            return self.bounds[mark, forms[0], forms[1]].cls()
        for point, one, other in zip(forms, (left, right), (right, left), strict=True):
            if point in self.points:
                results = [self.bounds[mark, point, each] for each in self.points]
                if results == list(self.points):
                    return other
                if set(results) == {point}:
                    return one

        def operands(qualifier: Any) -> Iterator[Any]:
            while type(qualifier) is cls:
                yield from operands(qualifier.f0)
                qualifier = qualifier.f1
            yield qualifier

        *others, result = dict.fromkeys((*operands(left), *operands(right)))
        for each in reversed(others):
            result = cls(each, result)
        return result

    def variables(self, *qualifiers: Any) -> Iterator[Any]:
        for each in qualifiers:
            if self._operation(each):
                yield from self.variables(each.f0, each.f1)
            elif not self._value(each):
                yield each
                yield from self.variables(*each.f1) if is_applied(each) else ()

    def _meanings(self, variables: tuple[Any, ...], assumed: Pairs) -> tuple[list[Any], bool]:
        """A qualifier for each meaning that the variables can make, and whether that is all."""
        constants = [each.cls() for each in self.points]
        if len(variables) > _MOST_VARIABLES:
            return [*constants, *variables], False
        valuations = [
            each
            for points in product(self.points, repeat=len(variables))
            if self._meets(each := dict(zip(variables, points, strict=True)), assumed)
        ]
        found: dict[tuple[Any, ...], Any] = {}
        pending = [*constants, *variables]
        for each in pending:
            table = tuple(self._value(each, valuation) for valuation in valuations)
            if table not in found:
                if len(found) == _MOST_MEANINGS:
                    return list(found.values()), False
                pending += [make(e, each) for e in found.values() for make in self.makers.values()]
                found[table] = each
        return list(found.values()), True

    def _meets(self, valuation: Mapping[Any, Production], assumed: Pairs) -> bool:
        values = ((self._value(a, valuation), self._value(b, valuation)) for a, b in assumed)
        return all(each in self.below for each in values)

    def _operation(self, qualifier: Any) -> str | None:
        marks = getattr(getattr(qualifier, "production", None), "marks", ())
        binary = len(qualifier.shape.fields) == 2
        return next((each for each in ("join", "meet") if binary and each in marks), None)

    def _value(
        self, qualifier: Any, valuation: Mapping[Any, Production] | None = None
    ) -> Production | None:
        if operation := self._operation(qualifier):
            left, right = self._value(qualifier.f0, valuation), self._value(qualifier.f1, valuation)
            return left and right and self.bounds[operation, left, right]
        production = getattr(qualifier, "production", None)
        return production if production in self.points else (valuation or {}).get(qualifier)

    def is_plain(self, lower: Any, upper: Any) -> bool:
        """Whether `lower` is at most `upper` at a glance, whatever is assumed."""
        low, high = self._value(lower), self._value(upper)
        lows, highs = ([each] if each else self.points for each in (low, high))
        return lower == upper or all(each in self.below for each in product(lows, highs))

    def _refutation(self, lower: Any, upper: Any, pairs: Pairs) -> dict[str, str] | None:
        """A valuation that meets the assumptions and puts `lower` above or beside `upper`."""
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
        sides = (each for pair in ((lower, upper), *pairs) for each in pair)
        for one, other in permutations(
            dict.fromkeys(filter(is_applied, self.variables(*sides))), 2
        ):
            if one.f0 == other.f0 and len(one.f1) == len(other.f1):
                rising = all_of(*map(ordered, one.f1, other.f1))
                assumptions.append(implies(rising, ordered(one, other)))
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
