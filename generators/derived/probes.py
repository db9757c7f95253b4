"""A rule file's programs around a case on which a theorem fails.

The usual strategy builds them, but it starts from the case's own terms, and writes the case's own
types where it is free to choose.
"""

from __future__ import annotations

from typing import Any

from calculi.shared.binding import free, size
from calculi.shared.nodes import Node, Term, walk
from generators.derived.scopes import Made, Places
from generators.derived.strategy import Strategy
from generators.shared.choices import Choices, DeadEnd
from rulefiles.compiler import Machine
from rulefiles.explanation import judgement_of
from rulefiles.grammar import classes_of
from rulefiles.trees import Relation, Sort

_SIZES = (4, 7, 10, 14, 20)
_MOST_TERMS = 12


class Planting(Strategy):
    keenness = 0.7

    def __init__(self, machine: Machine) -> None:
        self._terms: list[Made] = []
        self._types: list[Node] = []
        super().__init__(machine)  # which may already make some terms
        grammar = self.grammar
        sorts = [each for each in grammar.sorts if not each.parent]
        self._source = {cls for each in sorts for cls in classes_of(each, source=True)}
        self._places = {judgement_of(e): self.planner.places(e) for e in grammar.relations}
        self._subject_planted: Node | None = None

    def around(self, choices: Choices, subject: Node, wanted: Relation) -> Node:
        """`wanted` is the line of the `program` declaration that is to hold."""
        program = self.planner.definition.program
        if program is None:
            raise DeadEnd
        if subject is not self._subject_planted:
            self._plant(subject, program)
        room = choices.pick(_SIZES) + max((each.size for each in self._terms), default=0)
        found = self.instance(wanted, choices, room, runtime=False)
        if found is None:
            raise DeadEnd
        made: Node = found[0]
        return made

    def _plant(self, subject: Node, program: Any) -> None:
        parts = [
            each
            for each in dict.fromkeys(walk(subject))
            if not free(each) and all(type(part) in self._source for part in walk(each))
        ]
        self._subject_planted, self._terms = subject, []
        self._types = [each for each in parts if not isinstance(each, Term)]
        for term in [each for each in parts if type(each) in program.sort.classes][:_MOST_TERMS]:
            found, _ = self.machine.ask(program.typed, term, explain=True)
            for each in found[0][-1].premises if found else ():
                places = self._places.get(each.judgement)
                if places and each.arguments[places.subject] == term:
                    self._terms.append(Made(places, each.arguments, 0, size(term)))

    def _early(self, options: list[Any]) -> Any:
        """Mostly one of the first, which are the outermost."""
        return options[int(self.draw() ** 2 * len(options))]

    def value(self, places: Places, may: int, size: int) -> Made | None:
        fitting = [each for each in self._terms if each.places is places]
        if fitting and self.draw() < 0.7 / (1 + self.context.depth):
            planted: Made = self._early(fitting)
            return planted
        return super().value(places, may, size)

    def invent(self, sort: Sort, size: int | None = None) -> Any:
        fitting = [each for each in self._types if type(each) in sort.classes]
        if fitting and sort.kind == "syntax" and self.draw() < 0.6:
            return self._early(fitting)
        return super().invent(sort, size)
