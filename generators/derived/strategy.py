"""Chooses how to meet a goal: with a value, with next to nothing, or by building forwards.

Working back from a wanted type gives terms that do little, so most of a program is built forwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from calculi.shared.binding import free, weight
from generators.derived.control import Control
from generators.derived.logic import Unknown, head_of, is_known, outline, resolved, shallow
from generators.derived.menus import Menu, Rules, Socket
from generators.derived.plans import Plan
from generators.derived.scopes import Context, Made, Places
from generators.derived.stock import Stock
from generators.derived.styles import STYLES, Style
from generators.derived.variables import FARTHEST_INDEX
from generators.shared.choices import Choices, seeded
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.trees import Relation, Sort

_SMALLEST = -7
_PER_OBLIGATION = 6
_CLEAR_OF_OTHERS = 50
_TRIES_AT_A_UNIT = 30
_LEAST_FOR_CONTROL = 6


class Strategy(Control):
    def __init__(self, machine: Machine, *, with_units: bool = True) -> None:
        super().__init__(machine)
        self.small_sorts, self.extremes, self.inert = self.roles.kinds_of_type()
        self.reserve = 0.0
        """With less effort left than this, finish the program as simply as can be."""
        self.inhabited: Any = None
        self.widening: Any = None
        self.frugal = False
        """Whether to make up only types whose variables need not be used."""
        self.spine = 0
        """If the next goal is to be a constant, or one applied: the most arguments it may have."""
        self.latest: Any = None
        self.refused: list[tuple[Plan, int]] = []
        """The rules that have failed the latest goal at once."""
        self.stocks: dict[bool, Stock] = {}
        """By whether run-time forms are allowed."""
        if with_units and self.roles.without_constants():
            self.units = Strategy(machine, with_units=False)._find_units()

    def _find_units(self) -> dict[Sort, list[Any]]:
        for places in self.roles.without_constants():
            sort = places.sorts[places.main or 0]
            if sort not in self.units and (found := list(self._small_types(places))):
                self.units[sort] = [e for e in found if weight(e) == min(map(weight, found))]
        return self.units

    def _small_types(self, places: Places) -> Iterator[Any]:
        choices = seeded(0)
        empty = [each.cls() if each.kind == "environment" else None for each in places.sorts]
        for _ in range(_TRIES_AT_A_UNIT):
            choices.new_swarm()
            if found := self._small_term(places, empty, (), choices):
                yield found.type

    def _reset(self, choices: Choices, size: int, runtime: bool) -> None:
        self.style = choices.for_swarm(Style, partial(choices.pick, STYLES))
        if choices is not self.choices:
            self.yields, self.subjects, self.growth = {}, {}, {}
            self.stocks = {each: Stock(choices.draw) for each in (False, True)}
        self.begin(choices, runtime, self.style.even)
        self.search.forget()  # or the effort that sides take would depend on earlier programs
        self.context, self.depth, self.effort = Context(), 0, 120 + 14 * size
        self.reserve, self.inhabited, self.sameness = self.effort / 2, None, self.style.sameness
        self.vary, self.reaching, self.direct, self.spine, self.stale = False, False, False, 0, None
        self.frugal, self.next_rule = False, None
        self.misfits = choices.for_swarm(Socket, set)
        self.plan_control(size > _LEAST_FOR_CONTROL and not runtime)

    def instance(
        self, relation: Relation, choices: Choices, size: int, runtime: bool
    ) -> list[Any] | None:
        """Values for the given places of a hidden relation, which its one rule holds of."""
        self._reset(choices, size, runtime)
        args = [Unknown(self.domain(each)) for each in relation.sorts]
        plans = self.planner.plans(relation, False)
        # What must be used up is seen to last, when the room has gone, so leave some over.
        room = 1 + (size * 4 // 5 if self.roles.owes else size)
        if self.apply(choices.pick(plans) if plans[1:] else plans[0], args, 0, 0, room) is None:
            return None
        terms = [each.base in self.grammar.term_sorts for each in relation.sorts]
        found = [self.ground(args[at], size // 3 if terms[at] else None) for at in relation.ins]
        return None if None in found else found

    def replacement(self, places: Places, known: Sequence[Any], choices: Choices) -> Any:
        """A small term of which a judgement holds as it does of another; None if none turns up."""
        names = sorted(free(known[places.subject]), key=lambda each: each[1])
        found = self._small_term(places, known, tuple(cls(name) for cls, name in names), choices)
        return found and found.args[places.subject]

    def _small_term(
        self, places: Places, known: Sequence[Any], names: tuple[Any, ...], choices: Choices
    ) -> Made | None:
        self._reset(choices, 4, runtime=False)
        context, args = self.context, list(known)
        for at in places.resources:
            sort = places.sorts[at]
            args[at] = context.extended(Pool(sort.cls), (args[at],), self.machine.structural(sort))
        context.inputs, context.indices = [args[at] for at in places.contexts], FARTHEST_INDEX
        context.names = self.scope = names
        hole, args[places.subject] = args[places.subject], None
        self.used_names = dict.fromkeys(self.grammar.binders, _CLEAR_OF_OTHERS) if hole else {}
        return self.prove(places, args, context.needed, -1, 1, False)

    def invent(self, sort: Sort, size: int | None = None) -> Any:
        found = Control.invent(self, sort, size)
        for _ in range(3 if self.frugal and self.roles.owes else 0):
            if found is not None and self.roles.must_use(found):
                found = Control.invent(self, sort, size)
        return found

    def feature(self, option: Any) -> object:
        plan = option.plan if type(option) is Socket else option
        return plan.rule.name if type(plan) is Plan else plan

    def prove(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        rule, self.next_rule = self.next_rule, None
        if size < _SMALLEST:
            return None
        # An unknown that asks for nothing is bound afterwards, which spares the rules the work.
        late = []
        for at in places.own:
            if type(args[at]) is Unknown:
                each = args[at] = shallow(args[at])
                if type(each) is Unknown and each.domain.sort is places.sorts[at]:
                    late.append((at, each))
                    args[at] = None
        mark, names = len(self.trail), self.used_names
        if size > 2 and not self._is_inhabited(places, args, may):
            return None
        for _ in range(1 if self.spine else 3 if size > 1 or must else 2 if size == 1 else 1):
            if size > 1 and (
                self.effort < self.reserve or (must and size <= _PER_OBLIGATION * must.bit_count())
            ):
                size = 1
            frugal, self.frugal = self.frugal, size <= 1 or bool(must)
            if rule:
                self.direct = True
                found = self.apply(rule, args, must, may, size)
            else:
                found = self._move(places, args, must, may, size, direct)
            self.frugal = frugal
            if found and (not late or self._binds(late, found)):
                self.used_names = names
                return found
            self.undo(mark)
            if self.effort < 0:
                break
            self.used_names, size, direct = names, size * 2 // 3 if size > 1 else size, False
        return None

    def _binds(self, late: list[tuple[int, Unknown]], found: Made) -> bool:
        return all(self.unify(each, found.args[at]) for at, each in late)

    def _is_inhabited(self, places: Places, args: list[Any], may: int) -> bool:
        """Whether some small term meets a goal: it is a waste to build a long way towards none."""
        wanted = None if places.main is None else args[places.main]
        if wanted is None or wanted is self.inhabited:
            return True
        if not (barren := self.roles.barren(places)) or not _may_be_empty(wanted, barren):
            return True
        mark = len(self.trail)
        found = self.prove(places, args.copy(), 0, may, 1, False)
        self.undo(mark)
        self.inhabited = wanted if found else None
        return found is not None

    def _move(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        """`direct` asks for a value, if the rules have one to give."""
        draw, subject = self.draw, args[places.subject]
        head = None if places.main is None else head_of(args[places.main])
        outlines = tuple([outline(args[at]) for at in places.wants])
        form = subject and (head_of(subject) or subject.domain.classes)
        rules = self.roles.rules(places, outlines, form, self.runtime)
        if spine := self.spine:
            self.spine = 0
            found = self._backward(rules.leaves, places, args, 0, may, 1) if draw() < 0.7 else None
            return found or self._applied(places, args, may, spine - 1)
        if not rules.nested:  # a program, or a declaration
            menu = self.roles.wholes(places)
            return self._backward(menu, places, args, must, may, size, True)
        if self.delimited and not form and (found := self.operator(places, args, must, may)):
            return found
        if rules.delegations.options and (not rules.reachable or draw() < 0.5):
            return self._backward(rules.delegations, places, args, must, may, size, direct)
        may_widen = bool(rules.widenings.options and head) and not (direct and size > 1)
        if may_widen and draw() > rules.reachable * (self.sameness + 1) / 2:
            small = size <= 1 and draw() < 0.6
            found = self.variable_for(places, args, head, must, may) if small else None
            return found or self._by_widening(rules, places, args, must, may, size)
        if size <= 1:
            return self._small(rules, places, args, head, must, may, size, direct)
        values, room = (
            rules.introductions if head else rules.formers,
            size if head else min(size, 12),
        )
        if form and not head and size > 4 and rules.abstractions.options and draw() < 0.65:
            # It has to be a value, and only the body of one has a use for this much room.
            return self._backward(rules.abstractions, places, args, must, may, size)
        if values.options and draw() < (0.95 if direct else 0.15 if size < 6 else 0.01):
            return self._backward(values, places, args, must, may, room, direct)
        if size > 7 and rules.enclosers.options and not self.keen and draw() < 0.2:
            return self._backward(rules.enclosers, places, args, must, may, size, True)
        if form or draw() > self.style.forward * (1 if size > 5 else 0.85):
            menu = rules.with_goals if rules.with_goals.options else rules.leaves
            return self._backward(menu, places, args, must, may, size)
        if size > 3 or [e for e in self.usable(places, -1) if e.idle and e.appeal > 1]:
            return self.forward(places, args, must, may, size)
        return self._small(rules, places, args, head, must, may, 1, direct)

    def _by_widening(
        self, rules: Rules, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        """Not if that has only led back to the same goal."""
        outer, goal = self.widening, (self.context, resolved(args[places.main or 0]))
        if goal == outer and not rules.reachable:
            return self.variable_for(places, args, head_of(goal[1]), must, may)
        self.widening = goal
        found = self._backward(rules.widenings, places, args, must, may, size)
        self.widening = outer
        return found

    def _small(
        self,
        rules: Rules,
        places: Places,
        args: list[Any],
        head: Any,
        must: int,
        may: int,
        size: int,
        direct: bool,
    ) -> Made | None:
        """As little as will do, though not always the least: `some 0` shows more than `none`."""
        draw, plain = self.draw, args[places.subject] is None
        simple = rules.leaves.options and not must
        grown = head and rules.introductions.options and size > -2
        named = (
            must or not (simple or grown) or draw() < self.style.variable_leaf * (1 - direct / 2)
        )
        if named and (found := self.variable_for(places, args, head, must, may)):
            return found
        using_up = must and plain and not (direct and head)
        if using_up and (draw() < 0.8 or not rules.introductions.options):
            return self.forward(places, args, must, may, size)
        constants = head and simple and plain and size > -2 and self.roles.appliers(places).options
        if constants and draw() < 0.5 and (found := self._applied(places, args, may, 3)):
            return found
        menu = rules.leaves if simple and not (grown and draw() < 0.6) else rules.introductions
        if not (head or rules.leaves.options) and rules.abstractions.options:
            # With no constants, only a variable ends a term.
            menu = rules.abstractions if size < 0 or draw() < 0.5 else menu
        if not menu.options:
            nested = plain and not must and self.context.depth > 1
            if nested and (found := self.reach(places, args, may)):
                return found
            menu = rules.leaves if rules.leaves.options else rules.makers
        wanted = [args[at] for at in places.wants if is_known(args[at])]
        if must or not (plain and places.portable) or len(wanted) < len(places.wants):
            return self._backward(menu, places, args, must, may, size)
        stock, key = self.stocks[self.runtime], (menu, *wanted)
        found = stock.take(key, 0.7)
        return found or stock.put(key, self._backward(menu, places, args, 0, may, size))

    def _backward(
        self,
        menu: Menu[Plan],
        places: Places,
        args: list[Any],
        must: int,
        may: int,
        size: int,
        direct: bool = False,
    ) -> Made | None:
        mark, effort, subject = len(self.trail), self.effort, args[places.subject]
        if self.latest is not args:
            self.latest, self.refused = args, []
        refused = self.refused
        for _ in range(min(4, 2 * len(menu.options) - 1)):
            plan = self.choose(menu)
            if self.operators and self.is_out_of_place(plan, places, args) and self.draw() < 0.9:
                continue
            if refused and (plan, must) in refused:
                continue
            if type(subject) is Unknown:
                self.shape(subject, plan.head(places.subject))
            reordered = len(plan.orders) > 2 and self.draw() > 0.5
            first = self.choices.pick(list(plan.orders)) if reordered else None
            self.direct = direct
            found = self.apply(plan, args, must, may, size, first)
            effort -= 1
            if found or self.effort < effort:  # only a rule that failed at once is worth replacing
                return found
            self.undo(mark)
            if must:  # most likely it cannot use what is due, and chance has no part in that
                refused.append((plan, must))
        return None

    def _applied(self, places: Places, args: list[Any], may: int, most: int) -> Made | None:
        """A constant with at most so many arguments."""
        if not most:
            return None
        socket, mark, self.spine = self.choose(self.roles.appliers(places)), len(self.trail), most
        size = 0 if most < 3 else self.choices.pick((1, 0, -1))
        found, self.spine = self.apply(socket.plan, args, 0, may, size, socket.at), 0
        if found is None:
            self.undo(mark)
        return found

    def value(self, places: Places, may: int, size: int) -> Made | None:
        stock, key, args = self.stocks[self.runtime], (places, size), self.open_goal(places)
        if found := stock.take(key, 0.15):
            return found
        if size > 1 and self.draw() < 0.2:
            menu = self.roles.rules(places, (), None, self.runtime).with_goals
            found = self._backward(menu, places, args, 0, may, size)
        else:
            found = self.prove(places, args, 0, may, size, True)
        return stock.put(key, found) if places.portable else found


def _may_be_empty(hint: Any, barren: frozenset[type]) -> bool:
    """Whether the type's last part, which for an arrow is its result, is of a barren class."""
    while (head := head_of(hint)) is not None and head not in barren:
        hint = shallow(hint)
        parts = (
            hint[1:] if type(hint) is list else hint if head is tuple else hint.shape.values(hint)
        )
        if not parts or type(parts[-1]) in (str, int):
            return False
        hint = parts[-1]
    return head is not None
