"""What the shrinker may try on a rule file's terms, beyond their own parts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from calculi.shared.binding import free, size
from calculi.shared.derivation import Derivation
from calculi.shared.nodes import Term, map_children, walk
from generators.derived.small import smallest
from generators.derived.strategy import Strategy
from generators.shared.choices import seeded
from rulefiles.explanation import judgement_of
from rulefiles.grammar import classes_of
from rulefiles.runs import term_place
from rulefiles.terms import numbered, opened

_MOST_STEPS = 12
_REPLACEMENTS = 5
_LARGEST_TO_DERIVE = 400


class Simpler:
    """It serves one shrinking, in one thread."""

    def __init__(self, strategy: Strategy) -> None:
        self.strategy, self.machine = strategy, strategy.machine
        self.definition = definition = strategy.planner.definition
        self._sorts = [each for each in definition.grammar.sorts if not each.parent]
        self._source = {cls for each in self._sorts for cls in classes_of(each, source=True)}
        self._places = {
            judgement_of(e): strategy.planner.places(e) for e in definition.grammar.relations
        }
        self._judged: dict[Any, Derivation] = {}
        self._options = cache(lambda node: list(self._stand_ins(node)))
        self._smallest = cache(lambda sort: smallest(sort, (), 1))

    def __call__(self, node: Any) -> list[Any]:
        return self._options(node)

    def _stand_ins(self, node: Any) -> Iterator[Any]:
        for sort in self._sorts:
            yield from self._smallest(sort) if type(node) in sort.classes else ()
        program = self.definition.program
        if program and isinstance(node, Term) and 1 < size(node) <= _LARGEST_TO_DERIVE:
            if type(node) in program.sort.classes:
                yield from self._later_states(node)
            yield from self._replacements(node)

    def _replacements(self, term: Any) -> Iterator[Any]:
        """Small terms with the same type, which use up the same resources."""
        if not free(term) and term not in self._judged:
            self._derive(term)
        derivation = self._judged.get(term)
        places = derivation and self._places[derivation.judgement]
        choices = seeded(0)
        for _ in range(_REPLACEMENTS if derivation and places else 0):
            choices.new_swarm()
            if found := self.strategy.replacement(places, derivation.arguments, choices):  # type: ignore[arg-type,union-attr]
                yield found

    def _derive(self, program: Any) -> None:
        """Note the judgement on each part. A whole program is met before its parts are."""
        assert self.definition.program is not None
        found, _ = self.machine.ask(self.definition.program.typed, program, explain=True)
        pending = list(found[0][-1].premises) if found else []
        for each in pending:
            places = self._places.get(each.judgement)
            if places and places in self.strategy.roles.judgements(places.family):
                self._judged.setdefault(each.arguments[places.subject], each)
                pending += each.premises

    def _later_states(self, term: Any) -> Iterator[Any]:
        """What a part comes to when it is run by itself, wherever that could be written down."""
        program, step = self.definition.program, self.definition.grammar.reduction
        if not program or not program.start or not step:
            return
        found, _ = self.machine.ask(program.start, term)
        for _ in range(_MOST_STEPS):
            found = found and self.machine.ask(step, *found[0][: len(step.ins)])[0]
            if not found or size(state := found[0][term_place(self.definition)]) > 4 * size(term):
                return
            if all(type(each) in self._source for each in walk(state)):
                yield state


def tidied(term: Any, reserved: set[str], scope: frozenset[str] = frozenset()) -> Any:
    """With each bound name the first that is not in scope: x, x1, x2."""
    taken, wanted = set(scope).union(name for _, name in free(term)), []
    for binder in term.shape.binders:
        (cls,), names = binder.sorts, []
        for _ in binder.names(term):
            taken.add(
                name := next(
                    e for e in numbered(cls.sort.name) if e not in taken and e not in reserved
                )
            )
            names.append(cls(name))
        wanted.append(tuple(names))
    term = (wanted and opened(term, wanted)) or term
    return map_children(term, lambda each: tidied(each, reserved, frozenset(taken)))
