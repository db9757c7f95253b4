"""Chooses the rules that build a program.

Working back from a wanted type gives terms that do little. So most of a program is built forwards:
take a variable or a new value, feed it to rules that take it apart, bind what comes out, and go
on. That makes values flow, and it is also how a resource that must be used gets used.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from calculi.shared.binding import weight
from generators.derived.logic import Unknown, head_of, made, outline, shallow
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
    sameness: float
    """That a subtype, or the like, is simply the type itself."""


_STYLES = (
    (0.9, 0.97, 0.8, 0.55),
    (0.7, 0.85, 0.5),
    (0.75, 0.9, 0.55),
    (0.7, 0.5, 0.9),
    (0.6, 0.8, 0.35),
)


class Strategy(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.roles, self.style, self.reserve = Roles(self.planner), Style(0, 0, 0, 0, 0), 0
        self.inhabited: Any = None
        self.misfits: set[object] = set()
        """Sockets and the types that they have turned away at once, in this swarm."""

    def instance(
        self, relation: Relation, choices: Choices, size: int, runtime: bool
    ) -> list[Any] | None:
        """Values for the given places of a hidden relation, which its one rule holds of."""
        self.begin(choices, runtime)
        self.style = choices.for_swarm(Style, lambda: Style(*map(choices.pick, _STYLES)))
        self.context, self.depth, self.effort = Context(), 0, 120 + 10 * size
        self.reserve, self.inhabited, self.sameness = self.effort / 2, None, self.style.sameness
        self.misfits = choices.for_swarm(Socket, set)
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
        if (
            size > 2
            and places.main is not None
            and args[places.main] is not None
            and not self._is_inhabited(places, args, may)
        ):
            return None
        for _ in (1, 2, 3) if size > 1 or must else (1, 2) if size == 1 else (1,):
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

    def _is_inhabited(self, places: Places, args: list[Any], may: int) -> bool:
        """Whether some small term meets a goal: it is a waste to build a long way towards none."""
        barren, wanted = self.roles.barren(places), args[places.main]  # type: ignore[index]
        if not barren or wanted is self.inhabited or not _may_be_empty(wanted, barren):
            return True
        mark = len(self.trail)
        found = self.prove(places, args.copy(), 0, may, 1, False)
        self.undo(mark)
        self.inhabited = wanted if found else None
        return found is not None

    def _move(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        draw, subject = self.draw, args[places.subject]
        head, outlines = None, ()
        for at in places.wants:
            if args[at] is not None:
                head = None if places.main is None else head_of(args[places.main])
                outlines = tuple([outline(args[each]) for each in places.wants])
                break
        form = subject and (head_of(subject) or subject.domain.classes)
        leaves, introductions, makers, others = self.roles.rules(
            places, outlines, form, self.runtime
        )
        widenings = self.roles.widenings(places)
        if (
            widenings.options
            and head
            and draw() > (self.sameness + 1) / 2 * bool(leaves.options or introductions.options)
        ):
            if (
                found := self._variable(places, args, head, must, may)
                if size <= 1 and draw() < 0.6
                else None
            ):
                return found
            menu = widenings
        elif size <= 1:
            simple = leaves.options and not must
            if (not simple or draw() < self.style.variable_leaf) and (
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
            menu = leaves if simple else introductions
            if not menu.options:
                if (
                    not (form or must) and self.context.depth > 1
                    and (found := self._reach(places, args, may))
                ):
                    return found
                menu = leaves if leaves.options else makers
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
        effort, self.effort, indices = self.effort, 1000, 0
        for plan, pattern, sort in self.roles.lookups(family):
            places: Any = plan.places
            for name in (
                map(sort.cls, range(min(context.indices, _FARTHEST_INDEX)))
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
                        indices = max(indices, getattr(name, "value", -1) + 1)
                        found.append(Variable(each, main and type(main), each.used, appeal))
        self.effort, context.indices = effort, indices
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
        widenings, mark = self.roles.widenings(current.places), len(self.trail)
        if widenings.options and draw() > self.sameness:
            wider = self.apply(
                self.choose(widenings), self._open(current.places), 0, may, 1, 0, current
            )
            current = wider or current
        binders = self.roles.binders(current.places, places)
        for _ in range(min(2, len(binders.options))):
            socket = self.choose(binders)
            if found := self.apply(socket.plan, args, must, may, size, socket.at, current):
                return found
            self.undo(mark)
        return current if not must & ~current.used and self._fits(current, places, args) else None

    def _reach(self, places: Places, args: list[Any], may: int) -> Made | None:
        """Take a variable apart, in the hope of meeting a goal that no rule meets directly."""
        options = [
            e
            for e in self._variables(places.family)
            if not e.used & ~may and e.head and e.head.shape.parts
        ]
        current = self._pick(options).made if options and self.draw() < 0.6 else None
        for _ in range(3):
            if (
                current
                and (current := self._eliminate(current, None, args, 0, may, -4)[0])
                and self._fits(current, places, args)
            ):
                return current
        return None

    def _value(self, places: Places, may: int, size: int) -> Made | None:
        """A new term of any type, whose outer forms are mostly introductions."""
        args = self._open(places)
        rules, draw = self.roles.rules(places, (), None, self.runtime), self.draw()
        menu = rules.introductions if draw < 0.6 else rules.with_goals
        if size > 1 and draw < 0.9 and menu.options:
            return self.apply(self.choose(menu), args, 0, may, size)
        return self.prove(places, args, 0, may, size, False)

    def _eliminate(
        self, current: Made, places: Places | None, args: list[Any], must: int, may: int, size: int
    ) -> tuple[Made | None, bool]:
        """Take a term apart by one rule, and say whether that has also met the goal."""
        main = current.places.main
        have = None if main is None else current.args[main]
        menu = self.roles.eliminators(current.places, outline(have))
        mark, tried = len(self.trail), list[Socket]()
        for _ in range(min(2 * len(menu.options), 8)):
            socket = self.choose(menu)
            if socket in tried or (not socket.head and (socket, have) in self.misfits):
                continue
            tried.append(socket)
            effort = self.effort - 1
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
            if not found and not socket.head and self.effort == effort and not socket.passes:
                self.misfits.add((socket, have))
            self.undo(mark)
        return None, False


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


def _is_progress(before: Made, after: Made) -> bool:
    if before.places.main is None or after.places.main is None:
        return True
    return weight(after.args[after.places.main]) <= weight(before.args[before.places.main])
