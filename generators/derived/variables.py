"""The variables of a context, found by trying the rules that look one up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from calculi.shared.binding import weight
from generators.derived.logic import made, outline
from generators.derived.plans import Plan
from generators.derived.roles import Family, Roles
from generators.derived.scopes import Made, Places
from generators.derived.solving import Solver
from rulefiles.compiler import Machine
from rulefiles.environments import Environment
from rulefiles.premises import POOL
from rulefiles.search import PLAIN

FARTHEST_INDEX = 8
DULL = 0.05
"""The appeal of a variable that there is nothing to do with."""


class Variable:
    def __init__(self, made: Made, head: Any, appeal: float, idle: bool) -> None:
        self.made, self.head, self.used, self.idle = made, head, made.used, idle
        self.appeal = appeal
        """As a term to take apart. It is greatest until that has been done once."""
        self.declared = False
        """Whether it comes with the context, and from no binder."""


def appeal_of(options: list[Variable]) -> float:
    total = 0.0
    for each in options:
        total += each.appeal
    return total


class Variables(Solver):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.roles = Roles(self.planner)
        self.stale: Any = None
        """The type of a term about to be bound, if there is nothing new to do with it."""
        self.yields: dict[object, tuple[int, int]] = {}
        """For each outline of type, how often we tried to take a term apart, and managed to."""
        self._labels = self.grammar.term_sorts - self.grammar.binders
        self._checkers: dict[Plan, Any] = {}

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
        environments = [each for each in self.context.inputs if isinstance(each, Environment)]
        keys = [entry.key(entry) for each in environments for entry in each.of.values()]
        return [each for each in keys if getattr(each, "sort", None) in self._labels]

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
            numbered, cls = sort.kind == "numbers", sort.cls
            for name in map(cls, range(most)) if numbered else names:
                if type(name) is not cls or (plan.runtime and not self.runtime):
                    continue
                args = self.open_goal(places)
                args[places.subject] = made(pattern.head.cls, [name]) if pattern.args else name
                if (each := self._checked(plan, places, args)) is not None:
                    found.append(variable := self._variable(each))
                    variable.declared = not numbered and name not in self.context.names
                    indices = max(indices, name.value + 1) if numbered else indices
        return indices

    def _checked(self, plan: Plan, places: Places, args: list[Any]) -> Made | None:
        """Apply a rule to a known subject. If that leaves no choice, the checker is quicker."""
        if plan not in self._checkers:
            self._checkers[plan] = self._checker(plan, places)
        if (checker := self._checkers[plan]) is not None:
            answers, sure = self.search.ask(checker, [e for e in args if e is not None], PLAIN)
            if sure and not answers:
                return None
            if sure and len(answers) == 1:
                answer, used = answers[0], 0
                for index in range(len(places.wants)):
                    args[places.wants[index]] = answer[index]
                for index in range(len(places.wants), len(answer), 2):
                    used |= answer[index]
                return Made(places, args, used, 1)
            self._checkers[plan] = None
        return self.apply(plan, args, 0, -1, 1)

    def _checker(self, plan: Plan, places: Places) -> Any:
        """None unless the checker takes just what a goal is given, and gives all that it wants."""
        relation, compiler = places.relation, self.machine.compiler
        pools = [at for at, each in enumerate(compiler.mode(relation)) if each == POOL]
        rules = [each for each in compiler.rules[relation] if each.trees == plan.rule.trees]
        fits = set(places.wants) == relation.outs and pools == places.resources
        return self.machine.rule(rules[0]) if rules and fits else None

    def _variable(self, found: Made) -> Variable:
        own = found.type
        head: Any = own and type(own)
        appeal = (min(weight(own), 4) if own else 1) ** 2 * (0.3 + self.draw())
        tried, done = self.yields.get(outline(own), (0, 0))
        promise = 3 * (done + 1) / (tried + 1) if self.roles.takes_apart(found.places, head) else 0
        stale, self.stale = own is not None and own == self.stale, None
        appeal = appeal * max(DULL, promise) * (DULL if stale else 1)
        return Variable(found, head, appeal, not stale)

    def at_hand(self) -> Any:
        context = self.context
        variables = context.variables
        if not variables and context.parent is not None:
            variables = context.parent.variables
        if not variables:
            return None
        chosen: Variable = self.choices.pick(variables)
        return chosen.made.type

    def open_goal(self, places: Places) -> list[Any]:
        """The places of a goal in this context that asks for nothing in particular."""
        args: list[Any] = [None] * len(places.sorts)
        for index in range(len(places.contexts)):
            args[places.contexts[index]] = self.context.inputs[index]
        return args

    def appealing(self, options: list[Variable]) -> Variable:
        if len(options) == 1:
            return options[0]
        remaining = self.draw() * appeal_of(options)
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
