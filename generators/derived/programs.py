"""A definition's generators, as the harness takes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from functools import cached_property, partial
from threading import local
from typing import Any

from calculi.shared.nodes import Node, Query, Term
from generators.derived.probes import Planting
from generators.derived.shrinking import Simpler, tidied
from generators.derived.strategy import Strategy
from generators.shared.choices import Choices, DeadEnd, Generator
from generators.shared.sites import sites
from rulefiles.compiler import Compiler, Machine
from rulefiles.trees import Relation

_NEAR_MISSES = 0.02
_IDLE = 0.1
"""The share of programs that need not be able to start."""
_TRIES = 3


class Derived:
    def __init__(self, compiler: Compiler) -> None:
        self.compiler, self._own = compiler, local()

    @property
    def _strategy(self) -> Strategy:
        if not hasattr(self._own, "strategy"):
            self._own.strategy = Strategy(Machine(self.compiler))
        strategy: Strategy = self._own.strategy
        return strategy

    def generator(self, about: type[Query] | None) -> Generator:
        return partial(self.query, about) if about else self.program

    def around(self, choices: Choices, case: Node) -> Node:
        if not hasattr(self._own, "planting"):
            self._own.planting = Planting(Machine(self.compiler))
        planting: Planting = self._own.planting
        program = self.compiler.definition.program
        if program is None:
            raise DeadEnd
        return planting.around(choices, case, self._runnable or program.typed)

    def simpler(self) -> Callable[[Any], Iterable[Node]]:
        return Simpler(self._strategy)

    def hurried(self, model: Any, example: Callable[[], object]) -> AbstractContextManager[None]:
        machine: Machine = model.machine
        return machine.search.hurried(example)

    def tidy(self, subject: Node) -> Node:
        tidy: Node = tidied(subject, self._strategy.reserved)
        return tidy

    def _instance(
        self, relation: Relation, choices: Choices, size: int, runtime: bool
    ) -> list[Any]:
        found = self._strategy.instance(relation, choices, size, runtime)
        if found is None:
            raise DeadEnd
        return found

    @cached_property
    def _runnable(self) -> Relation | None:
        """The `start` line, if it has a typing premise of its own, as one for purity."""
        rules, program = self.compiler.definition.rules, self.compiler.definition.program
        if program is None or program.start is None:
            return None
        typed, start = (rules[each][0].premises for each in (program.typed, program.start))
        judgements = [each.head for each in typed if each.kind == "holds"]
        own = (each for each in start if each not in typed and each.head in judgements[:1])
        return program.start if any(own) else None

    def program(self, choices: Choices, size: int) -> Node:
        program = self.compiler.definition.program
        if program is None:
            raise DeadEnd
        relation = self._runnable if self._runnable and not choices.chance(_IDLE) else program.typed
        found: Node = self._instance(relation, choices, size, runtime=False)[0]
        return _grafted(choices, found) if choices.chance(_NEAR_MISSES) else found

    def query(self, cls: Any, choices: Choices, size: int) -> Node:
        theorem = next(e for e in self.compiler.definition.theorems if e.name == cls.theorem)
        for _ in range(_TRIES):
            with suppress(DeadEnd):
                made: Node = cls(*self._instance(theorem.assumed, choices, size, runtime=True))
                return made
        raise DeadEnd


def _grafted(choices: Choices, program: Node) -> Node:
    """One part for another, whatever their types: the rules may allow more than we aim at."""
    positions = [each for each in sites(program) if isinstance(each.value, Node)]
    site = choices.pick(positions)
    others = [
        each.value for each in positions if each.value != site.value and site.admits(each.value)
    ]
    others = [each for each in others if isinstance(each, Term) == isinstance(site.value, Term)]
    grafted: Node = site.put(choices.pick(others)) if others else program
    return grafted
