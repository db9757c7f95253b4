"""Chooses the rules that build a program.

Working back from a wanted type gives terms that do little. So most of a program is built forwards:
take a variable or a new value, feed it to rules that take it apart, bind what comes out, and go
on. That makes values flow, and it is also how a resource that must be used gets used.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from calculi.shared.binding import weight
from generators.derived.logic import Unknown, head_of, made, shallow
from generators.derived.plans import Places, Plan
from generators.derived.roles import Family, Roles, Socket
from generators.derived.rules import Applier
from generators.derived.scopes import Context, Made
from generators.shared.choices import Choices
from rulefiles.compiler import Machine
from rulefiles.trees import Relation

_SMALLEST = -7
_PER_OBLIGATION = 4
_FARTHEST_INDEX = 8


class Variable(NamedTuple):
    made: Made
    head: Any
    used: int
    appeal: float


class Style(NamedTuple):
    """The chances that hold for one swarm."""

    forward: float
    from_variable: float
    go_on: float
    variable_leaf: float


_STYLES = ((0.85, 0.95, 0.7, 0.4), (0.7, 0.85, 0.5), (0.75, 0.9, 0.55), (0.7, 0.5, 0.9))


class Strategy(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.roles, self.style, self.reserve = Roles(self.planner), Style(0, 0, 0, 0), 0

    def instance(
        self, relation: Relation, choices: Choices, size: int, runtime: bool
    ) -> list[Any] | None:
        """Values for the given places of a hidden relation, which its one rule holds of."""
        self.begin(choices, runtime)
        self.style = choices.for_swarm(Style, lambda: Style(*map(choices.pick, _STYLES)))
        self.context, self.depth, self.effort = Context(), 0, 120 + 10 * size
        self.reserve = self.effort // 2
        args = [Unknown(self.domain(each)) for each in relation.sorts]
        plans = self.planner.plans(relation, False)
        if self.apply(choices.pick(plans) if plans[1:] else plans[0], args, 0, 0, size + 1) is None:
            return None
        terms = self.grammar.term_sorts
        found = [
            self.ground(args[at], size // 3 if relation.sorts[at].base in terms else None)
            for at in relation.ins
        ]
        return None if None in found else found

    def feature(self, option: Any) -> object:
        plan = option.plan if type(option) is Socket else option
        return plan.rule.name if type(plan) is Plan else plan

    def at_hand(self) -> Any:
        context = self.context
        variables = context.variables or (context.parent and context.parent.variables)
        found = variables and self.choices.pick(variables).made
        return found.args[found.places.main] if found and found.places.main is not None else None

    def prove(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        if size < _SMALLEST:
            return None
        # An unknown that asks for nothing is bound afterwards, which spares the rules the work.
        late = []
        for at in places.own:
            each = args[at]
            if type(each) is Unknown:
                each = args[at] = shallow(each)
                if type(each) is Unknown and each.domain.sort is places.sorts[at]:
                    late.append((at, each))
                    args[at] = None
        mark, names = len(self.trail), self.used_names
        for _ in (1, 2, 3):
            if size > 1 and (
                self.effort < self.reserve or (must and size <= _PER_OBLIGATION * must.bit_count())
            ):
                size = 1
            found = self._move(places, args, must, may, size, direct)
            if found and (not late or all([self.unify(each, found.args[at]) for at, each in late])):
                self.used_names = names
                return found
            self.undo(mark)
            if self.effort < 0:
                break
            self.used_names, size, direct = names, size * 2 // 3 if size > 1 else size, False
        return None

    def _move(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        draw, subject = self.draw, args[places.subject]
        head = None if places.main is None else head_of(args[places.main])
        form = subject and (head_of(subject) or subject.domain.classes)
        leaves, introductions, others = self.roles.rules(places, head, form, self.runtime)
        if size <= 1:
            if (must or not leaves.options or draw() < self.style.variable_leaf) and (
                found := self._variable(places, args, head, must, may)
            ):
                return found
            if (
                must
                and not form
                and not (direct and head)
                and (draw() < 0.8 or not introductions.options)
            ):
                return self._forward(places, args, must, may, size)
            menu = leaves if leaves.options and not must else introductions
            if not menu.options:
                if not form and self.context.depth > 1 and draw() < 0.6:
                    return self._forward(places, args, must, may, size)
                menu = leaves if leaves.options and draw() < 0.5 else others
        elif introductions.options and draw() < (
            0.92 if direct and head else 0.4 if size < 6 else 0.05
        ):
            menu = introductions
        elif not form and size > 2 and draw() < self.style.forward:
            return self._forward(places, args, must, may, size)
        else:
            menu = others if others.options else leaves
        mark, effort = len(self.trail), self.effort
        for _ in range(min(4, 2 * len(menu.options) - 1)):
            plan = self.choose(menu)
            if type(subject) is Unknown:
                self.shape(subject, plan.head(places.subject))
            first = (
                self.choices.pick(list(plan.orders))
                if len(plan.orders) > 2 and draw() > 0.5
                else None
            )
            found = self.apply(plan, args, must, may, size, first)
            effort -= 1
            if found or self.effort < effort:  # only a rule that failed at once is worth replacing
                return found
            self.undo(mark)
        return None

    def _variables(self, family: Family) -> list[Variable]:
        context = self.context
        if context.variables is not None:
            return context.variables
        found, names = [], context.names
        if context.parent is not None:
            self.context = context.parent
            found, names = self._variables(family), names[len(context.parent.names) :]
            self.context = context
        for each in names:
            if each.sort not in self.grammar.binders:  # then a name may hide another
                found, names = [], tuple(dict.fromkeys(context.names))
                break
        context.variables = found = found.copy()
        effort, self.effort = self.effort, 1000
        for plan, pattern, sort in self.roles.lookups(family):
            places: Any = plan.places
            for name in (
                map(sort.cls, range(min(context.depth, _FARTHEST_INDEX)))
                if sort.kind == "numbers"
                else names
            ):
                if type(name) is sort.cls and (self.runtime or not plan.runtime):
                    args = self._open(places)
                    args[places.subject] = (
                        name if pattern.kind == "meta" else made(pattern.head.cls, [name])
                    )
                    if each := self.apply(plan, args, 0, -1, 1):
                        main = None if places.main is None else each.args[places.main]
                        appeal = (min(weight(main), 6) if main else 1) ** 1.5 * (0.3 + self.draw())
                        found.append(Variable(each, main and type(main), each.used, appeal))
        self.effort = effort
        return found

    def _open(self, places: Places) -> list[Any]:
        """The places of a goal in this context that asks for nothing in particular."""
        args: list[Any] = [None] * len(places.sorts)
        for index, at in enumerate(places.contexts):
            args[at] = self.context.inputs[index]
        return args

    def _pick(self, options: list[Variable]) -> Variable:
        if len(options) == 1:
            return options[0]
        remaining = self.draw() * sum([each.appeal for each in options])
        for each in options:
            if (remaining := remaining - each.appeal) < 0:
                break
        return each

    def _variable(
        self, places: Places, args: list[Any], head: Any, must: int, may: int
    ) -> Made | None:
        options = [
            each
            for each in self._variables(places.family)
            if (head is None or each.head is head) and not (each.used & ~may or must & ~each.used)
        ]
        while options:
            chosen = self._pick(options)
            if self._fits(chosen.made, places, args):
                return chosen.made
            options.remove(chosen)
        return None

    def _fits(self, found: Made, places: Places, args: list[Any]) -> bool:
        if found.places is not places:
            return False
        mark = len(self.trail)
        for at in places.own:
            if args[at] is not None and not self.unify(args[at], found.args[at]):
                self.undo(mark)
                return False
        return True

    def _forward(
        self, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        draw, style = self.draw, self.style
        options = [each for each in self._variables(places.family) if not each.used & ~may]
        if must and (size <= 1 or draw() < 0.5):
            options = [each for each in options if each.used & must]
        useful = sum([each.appeal for each in options])
        current: Made | None
        if options and (size <= 1 or draw() < style.from_variable * useful / (useful + 1.5)):
            current, fresh = self._pick(options).made, False
        elif size <= 1:
            return None
        else:
            judgements = self.roles.judgements(places.family)
            source = self.choices.pick(judgements) if judgements[1:] and draw() > 0.5 else places
            current, fresh = (
                self._value(source, may, 1 + int(draw() * min(size - 2, 9 + size // 8))),
                True,
            )
        if current is None:
            return None
        go_on = 0.35 if fresh else 1 if size <= 1 else 0.85
        while draw() < go_on and current.size < size + 6 - 6 * fresh:
            step, finished = self._eliminate(current, places, args, must, may, size)
            if finished:
                return step
            if step is None:
                if size <= 1 and current.size == 1:
                    return None
                break
            current = step
            if (
                current.size + 3 > size
                and not must & ~current.used
                and self._fits(current, places, args)
            ):
                return current
            main = current.places.main
            simple = main is None or not current.args[main].shape.parts
            go_on = style.go_on * (0.6 if simple else 1) * (size > 1 or not simple)
        if (
            current.size + 3 > size
            and not must & ~current.used
            and self._fits(current, places, args)
        ):
            return current
        binders, mark = self.roles.binders(current.places, places), len(self.trail)
        for _ in range(min(2, len(binders.options))):
            socket = self.choose(binders)
            if found := self.apply(socket.plan, args, must, may, size, socket.at, current):
                return found
            self.undo(mark)
        return current if not must & ~current.used and self._fits(current, places, args) else None

    def _value(self, places: Places, may: int, size: int) -> Made | None:
        """A new term of any type, whose outer forms are mostly introductions."""
        args = self._open(places)
        introductions = self.roles.rules(places, None, None, self.runtime).introductions
        if size > 1 and introductions.options and self.draw() < 0.8:
            return self.apply(self.choose(introductions), args, 0, may, size)
        return self.prove(places, args, 0, may, size, False)

    def _eliminate(
        self, current: Made, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> tuple[Made | None, bool]:
        """Take a term apart by one rule, and say whether that has also met the goal."""
        main = current.places.main
        menu = self.roles.eliminators(
            current.places, None if main is None else type(current.args[main])
        )
        mark, tried = len(self.trail), list[Socket]()
        for _ in range(min(2 * len(menu.options), 8)):
            socket = self.choose(menu)
            if socket in tried:
                continue
            tried.append(socket)
            plan, rest = socket.plan, len(socket.plan.goals) - 1
            assert plan.places is not None
            if (
                socket.passes
                and plan.places is places
                and self.draw() < (0.9 if rest == 1 else 0.15)
            ):
                if found := self.apply(plan, args, must, may, size, socket.at, current):
                    return found, True
            else:
                room = (
                    current.size
                    + 1
                    + rest
                    + (int(self.draw() ** 2 * min(size, 8)) if size > 1 else 0)
                )
                found = self.apply(plan, self._open(plan.places), 0, may, room, socket.at, current)
                if found and (size > 1 or len(menu.options) == 1 or _is_progress(current, found)):
                    return found, False
            self.undo(mark)
        return None, False


def _is_progress(before: Made, after: Made) -> bool:
    if before.places.main is None or after.places.main is None:
        return True
    return weight(after.args[after.places.main]) <= weight(before.args[before.places.main])
