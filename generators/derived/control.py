"""Builds towards the steps that capture or discard a context, as those of `shift` and `raise` do.

Such a step needs an operator under its delimiter, and shows a fault only if something waits
between the two. Chance seldom lines all that up, so some programs are built around it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from calculi.shared.binding import weight
from generators.derived.forward import Forward
from generators.derived.logic import is_known, resolved
from generators.derived.menus import Menu, Socket
from generators.derived.plans import Plan
from generators.derived.scopes import Made, Places
from generators.derived.variables import Variable
from rulefiles.compiler import Machine
from rulefiles.definition import Definition
from rulefiles.modes import inputs, outputs
from rulefiles.trees import Sort, Tree

_LEAST_ROOM = 7
_OPERATOR_SIZES = (1, 2, 4, 6, 9)


class _Parts(NamedTuple):
    """The rules of one judgement that such a program is made of."""

    operators: Menu[Plan]
    delimiters: Menu[tuple[Plan, int | None]]
    """Each with the goal that it delimits, unless that has a context of its own."""
    resources: Menu[Plan]
    packers: Menu[Socket]
    """They put a term inside a value, as a pair's rule does."""


class Control(Forward):
    keenness = 0.4
    """The share of programs that are built so, if the rules have such a step."""

    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        found = list(_captures(self.planner.definition))
        self.operators = frozenset(operator for operator, _ in found)
        self.delimiters = {delimiter for _, delimiter in found if delimiter}
        forms = (each for each in self.grammar.productions if each.cls in self.operators)
        sorts = {operand.sort for each in forms for operand in each.operands}
        self._tags = sorts - self.grammar.binders - self.grammar.keys
        self._parts = cache(self._parts_of)
        self.keen = self.delimited = False
        self.placed = self.resources = self.packs = 0
        """How many operators, resources and values around them are under the delimiter."""
        self.answer: Any = None
        """The type of the term that it delimits, if that is settled."""
        self._operating = False

    def plan_control(self, runs: bool) -> None:
        self.keen = runs and bool(self.operators) and self.draw() > 1 - self.keenness
        self._delimit(self.keen and not self.delimiters)

    def _delimit(self, inside: bool, answer: Any = None) -> None:
        self.delimited, self.answer, self._operating = inside, answer, False
        self.placed = self.resources = self.packs = 0

    def _parts_of(self, places: Places) -> _Parts:
        plans = [each for each in self.planner.plans(places.relation, True) if not each.runtime]
        values = self.roles.rules(places, (), None, False).introductions.options
        stateful = [each for each in values if each.head(places.subject) in self.roles.stateful]
        return _Parts(
            Menu((e.weight, e) for e in plans if e.head(places.subject) in self.operators),
            Menu(
                (plan.weight, (plan, _goal_for(plan, places, operand)))
                for plan in plans
                for cls, operand in sorted(self.delimiters, key=lambda each: each[1])
                if plan.head(places.subject) is cls
            ),
            Menu((each.weight, each) for each in stateful),
            Menu(
                (each.plan.weight * len(each.plan.goals) ** 2, each)
                for each in self.roles.fitting(places, None)
                if each.wraps and not each.eliminates and each.plan in values
            ),
        )

    def is_out_of_place(self, plan: Plan, places: Places, args: list[Any]) -> bool:
        """Whether it is an operator, and the goal has the least effect that can be written."""
        if plan.head(places.subject) not in self.operators:
            return False
        effects = (resolved(args[at]) for at in places.effects)
        return any(each and is_known(each) and weight(each) <= 1 for each in effects)

    def operator(self, places: Places, args: list[Any], must: int, may: int) -> Made | None:
        """Now and then, meet a goal under a delimiter with an operator."""
        menu, mark = self._parts(places).operators, len(self.trail)
        if self._operating or not menu.options or self.draw() < 1 - 0.35 / (1 + 3 * self.placed):
            return None
        if self.is_out_of_place(plan := self.choose(menu), places, args):
            return None
        self._operating = True
        found = self.apply(plan, args, must, may, self.choices.pick(_OPERATOR_SIZES))
        self._operating, self.placed = False, self.placed + (found is not None)
        if found is None:
            self.undo(mark)
        return found

    def invent(self, sort: Sort, size: int | None = None) -> Any:
        # An operator's annotation may have to say what type its context gives.
        if self._operating and type(self.answer) in sort.classes and self.draw() < 0.85:
            return self.answer
        return Forward.invent(self, sort, size)

    def _name(self, sort: Sort) -> Any:
        if self.keen and sort in self._tags and self.draw() < 0.85:
            return self.name(sort, 0)  # so that the handler is mostly for what is raised
        return Forward._name(self, sort)

    def _start(
        self, places: Places, must: int, may: int, size: int
    ) -> tuple[Made | None, Variable | None]:
        if not self.keen:
            return Forward._start(self, places, must, may, size)
        mark = len(self.trail)
        if size > 3 and (found := self._opening(places, must, may, size)):
            return found, None
        self.undo(mark)
        start, variable = Forward._start(self, places, must, may, size)
        if start and variable and self.delimited and (found := self._in_a_value(start, may)):
            return found, None
        return start, variable

    def _opening(self, places: Places, must: int, may: int, size: int) -> Made | None:
        """Outside a delimiter, a delimited term. Inside, first a resource and then an operator."""
        parts, draw = self._parts(places), self.draw()
        if not self.delimited:
            fits = size >= _LEAST_ROOM and parts.delimiters.options and draw < 0.8
            return self._delimiter(places, must, may, size) if fits else None
        if not parts.resources.options or draw > 0.8 - 0.6 * self.resources:
            return self.operator(places, self.open_goal(places), 0, may) if draw > 0.5 else None
        self.resources, found = self.resources + 1, None
        for _ in range(3):  # best one that would be missed
            found = self.apply(self.choose(parts.resources), self.open_goal(places), 0, may, 2)
            if found and (self.roles.must_use(found.type) or self.draw() < 0.4):
                break
        return found

    def _in_a_value(self, part: Made, may: int) -> Made | None:
        """A value that holds it, so that it waits while an elimination is under way."""
        menu, mark = self._parts(part.places).packers, len(self.trail)
        if not menu.options or self.draw() > 0.6 - 0.4 * self.packs:
            return None
        socket, self.packs = self.choose(menu), self.packs + 1
        goal, room = self.open_goal(part.places), part.size + len(socket.plan.goals)
        self.opened = self.apply(socket.plan, goal, 0, may, room, socket.at, part)
        if self.opened is None:
            self.undo(mark)
        return self.opened

    def _delimiter(self, places: Places, must: int, may: int, size: int) -> Made | None:
        menu, goal = self._parts(places).delimiters, self.open_goal(places)
        plan, at = self.choose(menu)
        # The least use of the rule shows a type that it can delimit.
        least = self.apply(plan, goal.copy(), 0, 0, 1)
        self._delimit(True, least and least.type)
        if at is None or plan.goals[at].places is not places or places.main is None:
            found = self.apply(plan, goal, must, may, size)
            self._delimit(False)
            return found
        wanted = [self.answer if index == places.main else e for index, e in enumerate(goal)]
        body = self.prove(places, wanted, must, may, size, False)
        self._delimit(False)
        if body is None:
            return None
        mark = len(self.trail)
        for other, slot in (each for each in ((plan, at), *menu.options) if each[1] is not None):
            room = body.size + len(other.goals)
            if found := self.apply(other, goal.copy(), 0, may, room, slot, body):
                return found
            self.undo(mark)
        return None


def _goal_for(plan: Plan, places: Places, operand: int) -> int | None:
    part = plan.conclusion.args[places.subject].args[operand]
    goals = enumerate(each.premise.args[each.places.subject] for each in plan.goals)
    return next((at for at, each in goals if each == part and at in plan.orders), None)


def _captures(definition: Definition) -> Iterator[tuple[type, tuple[type, int] | None]]:
    """The class of each operator; and that of its delimiter, with the operand that holds it."""
    step, keeps = definition.grammar.reduction, dict[type, bool]()
    for rule in definition.rules[step] if step else ():
        built = (*outputs(rule.conclusion), *(each for each in rule.premises if each.kind == "="))
        after = [part for each in built for part in each.walk()]
        for before in inputs(rule.conclusion):
            if _is_filled(before):
                form = _core(before.args[1])
                keeps[form] = keeps.get(form, False) or after.count(before.args[0]) == 1
            for outer in (each for each in before.walk() if each.kind == "con"):
                for at, each in enumerate(outer.args):
                    if _is_filled(each):
                        yield _core(each.args[1]), (outer.head.cls, at)
    # A form that only sometimes aborts, as `head` does, is no operator.
    forms = (each for each in definition.grammar.productions if "runtime" not in each.marks)
    yield from ((each.cls, None) for each in forms if each.cls and keeps.get(each.cls) is False)


def _is_filled(tree: Tree) -> bool:
    return tree.kind == "plug" and tree.args[1].kind == "con"


def _core(redex: Tree) -> type:
    """Where the operator is a constant that is applied, that constant."""
    while len(redex.head.words) == len(redex.args) > 1 and redex.args[0].kind == "con":
        redex = redex.args[0]
    cls: type = redex.head.cls
    return cls
