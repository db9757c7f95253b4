"""A lattice's judgement, as compiled rules call it. It reads its environment, and uses none up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

from rulefiles.environments import Pool
from rulefiles.explanation import Refusal, entailed
from rulefiles.lattices import Pairs, is_applied
from rulefiles.premises import RESULT
from rulefiles.search import Answers
from rulefiles.trees import Relation

if TYPE_CHECKING:
    from rulefiles.compiler import Machine

_MOST_ARGUMENTS = 4


class Entailment:
    def __init__(self, machine: Machine, relation: Relation, mode: str, explain: bool) -> None:
        self.machine, self.relation, self.mode, self.explain = machine, relation, mode, explain
        self.order = machine.compiler.orders[relation]
        self.lattice = machine.compiler.definition.lattices[relation]
        self.applied = [e.cls for e in relation.sorts[-1].productions if "monotone" in e.marks]

    def answers(self, *given: Any) -> Answers:
        context = given[: len(self.mode) - 2]
        entries = [entry for each in context for entry in each.of.values()]
        bounds = [each for pool in context if type(pool) is Pool for each in (0, pool.all)]
        if RESULT in self.mode:
            return [
                (pair[self.mode[-1] == RESULT], *bounds, *self._proof(*context, *pair))
                for pair in self._comparable(entries, given[-1])
            ]
        refutation = self._refutation(entries, *given[-2:])
        if refutation is None:
            return [(*bounds, *self._proof(*given))]
        return Refusal(self.relation, given, [], refutation) if self.explain else ()

    def _proof(self, *places: Any) -> list[Any]:
        return [entailed(self.relation, places)] if self.explain else []

    def _refutation(self, entries: list[Any], lower: Any, upper: Any) -> dict[str, str] | None:
        if self.order.is_plain(lower, upper):
            return None
        return self.order.refutation(lower, upper, self._assumed(entries, lower, upper)[1])

    def _reader(self, relation: Relation | None) -> Callable[..., Answers]:
        return self.machine.relation(relation) if relation else lambda *_: ()

    def _assumed(self, entries: list[Any], *about: Any) -> tuple[list[Any], Pairs]:
        """The variables that bear on some qualifiers, and what the entries say."""
        read, bound = self._reader(self.lattice.assumptions), self._reader(self.lattice.bounds)
        pairs = [(each[0], each[1]) for entry in entries for each in read(entry)]
        sides = (each for pair in pairs for each in pair)
        variables = list(dict.fromkeys(self.order.variables(*about, *sides)))
        for variable in filter(is_applied, variables):  # it grows as we go
            for upper, *_ in (each for entry in entries for each in bound(entry, variable)):
                pairs.append((variable, upper))
                variables += (e for e in self.order.variables(upper) if e not in variables)
        return variables, tuple(each for each in pairs if not self.order.is_plain(*each))

    def _comparable(self, entries: list[Any], known: Any) -> Iterator[tuple[Any, Any]]:
        """Each way to fill the place that is not known, up to equivalence."""
        variables, pairs = self._assumed(entries, *self._declared(entries), known)
        meanings, complete = self.order.meanings(tuple(variables), pairs)
        self.machine.search.doubts += not complete
        yield known, known
        for each in meanings:
            lower, upper = (known, each) if self.mode[-1] == RESULT else (each, known)
            holds = self._refutation(entries, lower, upper) is None
            if holds and self._refutation(entries, upper, lower) is not None:
                yield lower, upper

    def _declared(self, entries: Iterable[Any]) -> Iterator[Any]:
        """The `@monotone` variables that have a bound, at constant arguments."""
        bound, points = self._reader(self.lattice.bounds), [e.cls() for e in self.order.points]
        for entry, cls in product(entries, self.applied):
            name = entry.key(entry)
            named = type(name) is cls.production.operands[0].sort.cls
            for count in range(_MOST_ARGUMENTS + 1) if named else ():
                if bound(entry, cls(name, (points[0],) * count)):
                    yield from (cls(name, each) for each in product(points, repeat=count))
