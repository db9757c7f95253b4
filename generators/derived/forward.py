"""Builds forwards: takes a variable or a new value, feeds it to rules that take it apart, binds
what comes out, and goes on.

That makes values flow, and it is also how a resource that must be used gets used.
"""

from __future__ import annotations

from typing import Any

from calculi.shared.binding import weight
from calculi.shared.nodes import walk
from generators.derived.logic import outline
from generators.derived.menus import Menu, Socket
from generators.derived.plans import Plan
from generators.derived.scopes import Made, Places
from generators.derived.styles import STYLES
from generators.derived.variables import DULL, Variable, Variables, appeal_of
from rulefiles.compiler import Machine

_VALUE_SIZES = (1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 7, 8, 10, 13)
_ROOMY = 12
_ALWAYS_GROWS = 12


class Forward(Variables):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.style, self.reaching = STYLES[0], False
        self.next_rule: Plan | None = None
        """If the next goal is to be met by one rule."""
        self.opened: Made | None = None
        """A value that was built only to be taken apart again, by a rule for its very form."""
        self.subjects: dict[object, int] = {}
        """How many programs have been spent on a value of each type."""
        self.growth: dict[Socket, int] = {}
        """How often in a row each has given a larger type, when the aim was to use a term up."""
        self.misfits: set[object] = set()
        """Sockets and the types that they have turned away at once, in this swarm."""

    def value(self, places: Places, may: int, size: int) -> Made | None:
        """A new term of any type, whose outer forms are mostly introductions."""
        raise NotImplementedError

    def forward(
        self, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        start, variable = self._start(places, must, may, size)
        if start is None:
            return None
        if variable is None and self._is_outermost(size) and not self.roles.owes:
            # The order of a value's uses matters only if it has state, and then it takes many.
            size = int(size * (1.7 if self._has_state(start) else 0.8))
        go_on = 1 if start is self.opened else self._eagerness(places, variable, size)
        current, exhausted = start, False
        while self.draw() < go_on and current.size < size + 4:
            step, socket = self._eliminate(current, places, args, must, may, size)
            if variable and current is start:
                hopeful = self._learn(variable, must, step)
                if step is None:
                    again = size > 1 and (hopeful or self.draw() < 0.7)
                    return self._start_again(places, args, must, may, size) if again else None
            if step is None:
                break
            if socket is None or (step.size + 2 > size and self.meets(step, places, args, must)):
                return step
            # A rule such as `succ` or `if` gives nothing new to take apart.
            exhausted, current = socket.passes or not _is_new(current.type, step.type), step
            go_on = 0.15 * (size > 1) if exhausted else self.style.go_on
        if current.size + 2 > size and self.meets(current, places, args, must):
            return current
        # A second name for a variable is of interest only if it has another type.
        self.vary = current is start and variable is not None
        if self.roles.widenings(places).options and (self.vary or self.draw() > self.sameness):
            current = self._widened(current, may)
        self.stale = current.type if exhausted or (self.vary and current is start) else None
        return self._bind_and_go_on(current, places, args, must, may, size)

    def _start_again(
        self, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        """Having no C type, this call counts towards Python's limit on recursion."""
        return self.forward(places, args, must, may, size)

    def _eagerness(self, places: Places, variable: Variable | None, size: int) -> float:
        """The chance of taking a term apart at all, and not binding it as it is."""
        if variable is None:
            return 0.1 if size > _ROOMY else 0.5
        if size <= 1 or variable.appeal < 1:
            return 1
        return 0.8 if self.roles.varies(places) else 0.98

    def _learn(self, variable: Variable, must: int, step: Made | None) -> bool:
        """Note whether a variable came apart. Says whether it was expected to."""
        if variable.made.type is not None and not variable.used & must:
            tried, done = self.yields.get(kind := outline(variable.made.type), (0, 0))
            self.yields[kind] = tried + 1, done + (step is not None)
        hopeful = variable.appeal > DULL
        if step is None:
            variable.appeal, variable.idle = DULL / 5, False
        return hopeful

    def _bind_and_go_on(
        self, current: Made, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        bridges = self.roles.bridges(current.places)
        if bridges.options and not self.roles.binders(current.places, places).options:
            bridge: Any = self.choose(bridges).plan
            goal = self.open_goal(bridge.places)
            current = self.apply(bridge, goal, 0, may, 1, 0, current) or current
        binders, mark = self.roles.binders(current.places, places), len(self.trail)
        for _ in range(min(2, len(binders.options))):
            socket = self.choose(binders)
            if found := self.apply(socket.plan, args, must, may, size, socket.at, current):
                return found
            self.undo(mark)
        return current if self.meets(current, places, args, must) else None

    def _widened(self, current: Made, may: int) -> Made:
        plan = self.choose(self.roles.widenings(current.places))
        return self.apply(plan, self.open_goal(current.places), 0, may, 1, 0, current) or current

    def _start(
        self, places: Places, must: int, may: int, size: int
    ) -> tuple[Made | None, Variable | None]:
        """A term to go forwards from: a variable's, or a new one."""
        draw = self.draw
        options = self.usable(places, may)
        if due := bool(must) and (size <= 1 or draw() < 0.5):
            options = [each for each in options if each.used & must]
        useful = appeal_of(options)
        declared = [each for each in options if each.declared and each.idle]
        if not due and declared and draw() < 0.7:  # or what the program declares goes to waste
            options, due = declared[-1:], True
        last = options[-1] if options else None
        if not due and last is not None and last.idle and last.appeal > 1 and draw() < 0.6:
            options, due = options[-1:], True
        chance = self.style.from_variable * useful / (useful + 0.3)
        if options and (due or size <= 3 or draw() < chance):
            chosen = self.appealing(options)
            if chosen.idle:
                chosen.idle, chosen.appeal = False, chosen.appeal / 3
            return chosen.made, chosen
        if size <= 1:
            return None, None
        judgements = self.roles.sources(places, self.runtime)
        source = self.choices.pick(judgements) if judgements[1:] and draw() > 0.5 else places
        budget = min(size - 2, self.choices.pick(_VALUE_SIZES) * (1 + size // 60))
        budget = int(size * 0.7) if draw() > 0.93 else budget
        if self._is_outermost(size):
            return self._subject(source, may, budget), None
        return self.value(source, may, budget), None

    def _is_outermost(self, size: int) -> bool:
        return self.even and size > _ROOMY and self.context.depth < 2

    def _subject(self, places: Places, may: int, size: int) -> Made | None:
        """A value to spend a whole program on: best of a type not met yet, and with some state."""
        for _ in range(4):
            found = self.value(places, may, size)
            if found is None or found.type is None:
                break
            worth = 1 if self._has_state(found) or not self.roles.stateful else 0.25
            spent = self.subjects.get(found.type, 0)
            if self.draw() * (1 + spent) < worth:
                self.subjects[found.type] = spent + 1
                break
            size = max(size, 2 + int(3 * self.draw()))
        return found

    def _has_state(self, found: Made) -> bool:
        forms, term = self.roles.stateful, found.args[found.places.subject]
        return bool(forms) and not forms.isdisjoint(map(type, walk(term)))

    def reach(self, places: Places, args: list[Any], may: int) -> Made | None:
        """Take a variable apart, in the hope of meeting a goal that no rule meets directly."""
        options = [each for each in self.usable(places, may) if each.head and each.head.shape.parts]
        if self.reaching or not options or self.draw() > 0.6:
            return None
        current: Made | None = self.appealing(options).made
        self.reaching = True
        for _ in range(3):
            current = self._eliminate(current, None, args, 0, may, 0)[0] if current else None
            if current and self.meets(current, places, args, 0):
                break
        else:
            current = None
        self.reaching = False
        return current

    def _eliminate(
        self, current: Made, places: Places | None, args: list[Any], must: int, may: int, size: int
    ) -> tuple[Made | None, Socket | None]:
        """Take a term apart. With the result comes the socket used, unless it has met the goal."""
        if self.roles.widenings(current.places).options and self.draw() > 0.5 + self.sameness / 2:
            self.vary = True
            current = self._widened(current, may)
        have = current.type
        menu, mark, tried = (
            self.roles.eliminators(current.places, outline(have)),
            len(self.trail),
            [],
        )
        if current is self.opened:
            menu = Menu([each for each in menu.weighted if each[1].head])
        for _ in range(min(2 * len(menu.options), 8)):
            socket = self.choose(menu)
            if socket in tried or (not socket.head and (socket, have) in self.misfits):
                continue
            tried.append(socket)
            if size <= 1 and self.growth.get(socket, 0) > _ALWAYS_GROWS and self.draw() < 0.95:
                continue
            plan, rest, effort = socket.plan, len(socket.plan.goals) - 1, self.effort - 1
            assert plan.places is not None
            self.next_rule = socket.by
            # The program goes on inside a `let`, but seldom inside both branches of an `if`.
            inside = 0.9 if rest == 1 else 0.1
            if socket.passes and plan.places is places and self.draw() < inside:
                if found := self.apply(plan, args, must, may, size, socket.at, current):
                    return found, None
            else:
                more = int(self.draw() ** 2 * self.style.filling) + socket.passes if size > 1 else 0
                goal, room = self.open_goal(plan.places), current.size + 1 + rest + more
                found = self.apply(plan, goal, 0, may, room, socket.at, current)
                enough = size > 1 or len(menu.options) == 1 or socket.uses_up
                if found and enough:
                    return found, socket
                if found and _shrinks(have, found.type, rest):
                    self.growth[socket] = -_ALWAYS_GROWS
                    return found, socket
                self.growth[socket] = self.growth.get(socket, 0) + (found is not None)
            self.next_rule = None
            if not found and not socket.head and self.effort == effort and not socket.passes:
                self.misfits.add((socket, have))
            self.undo(mark)
        return None, None


def _is_new(old: Any, new: Any) -> bool:
    return old is not None and new is not None and (old != new or bool(new.shape.parts))


def _shrinks(old: Any, new: Any, others: int) -> bool:
    """A rule with no `others` among its goals gets nowhere if it gives the same type."""
    if old is None or new is None:
        return True
    return weight(new) <= weight(old) and bool(others or new != old or not old.shape.parts)
