"""The variables of a context, found by trying the rules that look one up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from calculi.shared.binding import weight
from generators.derived.logic import made, outline
from generators.derived.places import Places
from generators.derived.roles import Family, Roles
from generators.derived.rules import Applier
from generators.derived.scopes import Made
from rulefiles.compiler import Machine
from rulefiles.environments import Environment

FARTHEST_INDEX = 8
DULL = 0.05
"""The appeal of a variable that there is nothing to do with."""


@dataclass(slots=True)
class Variable:
    made: Made
    head: Any
    used: int
    appeal: float
    """As a term to take apart. It is greatest until that has been done once."""
    idle: bool
    declared: bool = False
    """Whether it comes with the context, and from no binder."""


class Variables(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.roles = Roles(self.planner)
        self.stale: Any = None
        """The type of a term about to be bound, if there is nothing new to do with it."""
        self.yields: dict[object, tuple[int, int]] = {}
        """For each outline of type, how often we tried to take a term apart, and managed to."""

    def variables(self, family: Family) -> list[Variable]:
        context = self.context
        if context.variables is not None:
            return context.variables
        found, names = [], context.names
        if context.parent is not None:
            self.context = context.parent
            found, names = self.variables(family), names[len(context.parent.names) :]
            self.context = context
        else:
            names = (*self._declared(), *names)
        for each in names:
            if each.sort not in self.grammar.binders:  # then a name may hide another
                found, names = [], tuple(dict.fromkeys((*self._declared(), *context.names)))
                break
        context.variables = found.copy()
        effort, self.effort = self.effort, 1000
        context.indices = self._look_up(family, names, context.variables)
        self.effort = effort
        return context.variables

    def _declared(self) -> list[Any]:
        """The names that the context has and that nothing binds, such as those of modules."""
        environments = (each for each in self.context.inputs if isinstance(each, Environment))
        keys = (entry.key(entry) for each in environments for entry in each.of.values())
        labels = self.grammar.term_sorts - self.grammar.binders
        return [each for each in keys if getattr(each, "sort", None) in labels]

    def usable(self, places: Places, may: int) -> list[Variable]:
        """Those that could be part of a term of this judgement, as another language's cannot."""
        within = self.roles.within(places, self.runtime)
        return [
            each
            for each in self.variables(places.family)
            if not each.used & ~may and (each.made.places is places or each.made.places in within)
        ]

    def _look_up(self, family: Family, names: Sequence[Any], found: list[Variable]) -> int:
        """Add those of these names and indices that are variables. Gives how many indices are."""
        most, indices = min(self.context.indices, FARTHEST_INDEX), 0
        for plan, pattern, sort in self.roles.lookups(family):
            places: Any = plan.places
            for name in map(sort.cls, range(most)) if sort.kind == "numbers" else names:
                if type(name) is not sort.cls or (plan.runtime and not self.runtime):
                    continue
                args = self.open_goal(places)
                args[places.subject] = made(pattern.head.cls, [name]) if pattern.args else name
                if each := self.apply(plan, args, 0, -1, 1):
                    found.append(self._variable(each))
                    found[-1].declared = name not in self.context.names and sort.kind == "names"
                    indices = max(indices, name.value + 1) if sort.kind == "numbers" else indices
        return indices

    def _variable(self, found: Made) -> Variable:
        own = found.type
        head: Any = own and type(own)
        appeal = (min(weight(own), 4) if own else 1) ** 2 * (0.3 + self.draw())
        tried, done = self.yields.get(outline(own), (0, 0))
        promise = 3 * (done + 1) / (tried + 1) if self.roles.takes_apart(found.places, head) else 0
        stale, self.stale = own is not None and own == self.stale, None
        appeal = appeal * max(DULL, promise) * (DULL if stale else 1)
        return Variable(found, head, found.used, appeal, not stale)

    def at_hand(self) -> Any:
        context = self.context
        variables = context.variables or (context.parent and context.parent.variables)
        return self.choices.pick(variables).made.type if variables else None

    def open_goal(self, places: Places) -> list[Any]:
        """The places of a goal in this context that asks for nothing in particular."""
        args: list[Any] = [None] * len(places.sorts)
        for index, at in enumerate(places.contexts):
            args[at] = self.context.inputs[index]
        return args

    def appealing(self, options: list[Variable]) -> Variable:
        if len(options) == 1:
            return options[0]
        remaining = self.draw() * sum([each.appeal for each in options])
        for each in options:
            if (remaining := remaining - each.appeal) < 0:
                break
        return each

    def variable_for(
        self, places: Places, args: list[Any], head: Any, must: int, may: int
    ) -> Made | None:
        """One that meets a goal by itself."""
        options = [
            each
            for each in self.variables(places.family)
            if (head is None or each.head is head) and not (each.used & ~may or must & ~each.used)
        ]
        while options:
            chosen = options[-1] if self.draw() < 0.3 else self.choices.pick(options)
            if self.meets(chosen.made, places, args, 0):
                return chosen.made
            options.remove(chosen)
        return None

    def meets(self, found: Made, places: Places, args: list[Any], must: int) -> bool:
        if found.places is not places or must & ~found.used:
            return False
        mark = len(self.trail)
        for at in places.own:
            if args[at] is not None and not self.unify(args[at], found.args[at]):
                self.undo(mark)
                return False
        return True
