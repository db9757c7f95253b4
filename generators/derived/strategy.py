"""Chooses the rules that build a program.

Working back from a wanted type gives terms that do little. So most of a program is built forwards:
take a variable or a new value, feed it to rules that take it apart, bind what comes out, and go
on. That makes values flow, and it is also how a resource that must be used gets used.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from calculi.shared.binding import free, weight
from calculi.shared.nodes import walk
from generators.derived.invention import Menu
from generators.derived.logic import Unknown, head_of, made, outline, shallow
from generators.derived.plans import Places, Plan
from generators.derived.roles import Family, Roles, Rules, Socket
from generators.derived.rules import Applier
from generators.derived.scopes import Context, Made
from generators.derived.stock import Stock
from generators.shared.choices import Choices
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.trees import Relation

_SMALLEST = -7
_PER_OBLIGATION = 6
_FARTHEST_INDEX = 8
_CLEAR_OF_OTHERS = 50
_OPEN = frozenset((list, Unknown))
_VALUE_SIZES = (1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 7, 8, 10, 13)


@dataclass(slots=True)
class Variable:
    made: Made
    head: Any
    used: int
    appeal: float
    """As a term to take apart. It is greatest until that has been done once."""
    idle: bool = True


class Style(NamedTuple):
    """The chances that hold for one swarm."""

    forward: float
    from_variable: float
    """And not from a new value."""
    go_on: float
    """Taking apart what taking a term apart has given."""
    variable_leaf: float
    sameness: float
    """That a subtype, or the like, is simply the type itself."""
    filling: int
    """How large the other operands of an elimination may be."""
    even: bool = False


_STYLES = (
    # Few values, each used over and over and to the end. Most faults that need state show here.
    Style(1.0, 1.0, 1.0, 0.3, 0.7, 0, even=True),
    Style(1.0, 1.0, 1.0, 0.3, 0.5, 0, even=True),
    Style(1.0, 1.0, 1.0, 0.15, 0.7, 2, even=True),
    Style(1.0, 0.95, 0.95, 0.45, 0.5, 3, even=True),
    Style(1.0, 0.95, 0.9, 0.6, 0.6, 3),
    Style(0.9, 0.6, 0.75, 0.7, 0.6, 8),
    Style(0.6, 0.6, 0.6, 0.85, 0.4, 8),
)


class Strategy(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.roles, self.style, self.reserve = Roles(self.planner), _STYLES[0], 0
        self.inhabited: Any = None
        self.stale: Any = None
        """The type of a term about to be bound, if there is nothing new to do with it."""
        self.spine = 0
        """If the next goal is to be a constant, or one applied: the most arguments it may have."""
        self.reaching = False
        self.subjects: Counter[object] = Counter()
        self.yields: dict[object, tuple[int, int]] = {}
        self.stocks: dict[bool, Stock] = {}
        """By whether run-time forms are allowed."""
        self.misfits: set[object] = set()
        """Sockets and the types that they have turned away at once, in this swarm."""
        self._survey()

    def _survey(self) -> None:
        """Learn what sorts and classes of type there are."""
        definition, grammar, roles = self.planner.definition, self.grammar, self.roles
        judged = [
            each
            for each in map(self.planner.places, grammar.relations)
            if each and each in roles.judgements(each.family)
        ]
        shared = (each.sorts[at] for each in judged for at in each.resources)
        self.owes = any(
            each is not True
            for sort in shared
            for each in definition.structures[sort].drop.values()
        )
        typed = [(each, each.sorts[each.main]) for each in judged if each.main is not None]
        self.small_sorts = set(grammar.sorts) - grammar.term_sorts - {sort for _, sort in typed}
        for places, sort in typed:
            atoms = {each for each in sort.classes if not each.shape.fields}
            self.extremes |= atoms.difference(
                *(
                    {p.head(places.main) for p in self.planner.plans(e.relation, True)}
                    for e, _ in typed
                )
            )
            self.inert |= {
                each for each in atoms if not roles.takes_apart(places, each)
            } | self.extremes

    def _reset(self, choices: Choices, size: int, runtime: bool) -> None:
        self.style = choices.for_swarm(Style, lambda: choices.pick(_STYLES))
        if choices is not self.choices:
            self.yields, self.subjects = {}, Counter()
            self.stocks = {each: Stock(choices.draw) for each in (False, True)}
        self.begin(choices, runtime, self.style.even)
        self.context, self.depth, self.effort = Context(), 0, 120 + 14 * size
        self.reserve, self.inhabited, self.sameness = self.effort / 2, None, self.style.sameness
        self.vary, self.reaching, self.spine, self.stale = False, False, 0, None
        self.misfits = choices.for_swarm(Socket, set)

    def replacement(self, places: Places, known: Sequence[Any], choices: Choices) -> Any:
        """A small term of which a judgement holds as it does of another; None if none turns up."""
        self._reset(choices, 4, runtime=False)
        context, args = self.context, list(known)
        for at in places.resources:
            sort = places.sorts[at]
            args[at] = context.extended(Pool(sort.cls), (args[at],), self.machine.structural(sort))
        context.inputs, context.indices = [args[at] for at in places.contexts], _FARTHEST_INDEX
        names = sorted(free(known[places.subject]), key=lambda each: each[1])
        context.names = self.scope = tuple(cls(name) for cls, name in names)
        self.used_names = dict.fromkeys(self.grammar.binders, _CLEAR_OF_OTHERS)
        args[places.subject] = None
        found = self.prove(places, args, context.needed, -1, 1, False)
        return found and found.args[places.subject]

    def instance(
        self, relation: Relation, choices: Choices, size: int, runtime: bool
    ) -> list[Any] | None:
        """Values for the given places of a hidden relation, which its one rule holds of."""
        self._reset(choices, size, runtime)
        args = [Unknown(self.domain(each)) for each in relation.sorts]
        plans = self.planner.plans(relation, False)
        # What must be used up is seen to last, when the room has gone, so leave some over.
        room = 1 + (size * 4 // 5 if self.owes else size)
        if self.apply(choices.pick(plans) if plans[1:] else plans[0], args, 0, 0, room) is None:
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
        for _ in (
            (1,) if self.spine else (1, 2, 3) if size > 1 or must else (1, 2) if size == 1 else (1,)
        ):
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
        """`direct` asks for a value, if the rules have one to give."""
        draw, subject, head, outlines = self.draw, args[places.subject], None, ()
        for at in places.wants:
            if args[at] is not None:
                head = None if places.main is None else head_of(args[places.main])
                outlines = (
                    (outline(args[at]),)
                    if len(places.wants) == 1
                    else tuple([outline(args[each]) for each in places.wants])
                )
                break
        form = subject and (head_of(subject) or subject.domain.classes)
        rules = self.roles.rules(places, outlines, form, self.runtime)
        values = rules.introductions if head else rules.formers
        if spine := self.spine:
            self.spine = 0
            found = self._backward(rules.leaves, places, args, 0, may, 1) if draw() < 0.7 else None
            return found or self._applied(places, args, may, spine - 1)
        if rules.delegations.options and (not rules.reachable or draw() < 0.5):
            return self._backward(rules.delegations, places, args, must, may, size, direct)
        if (
            head
            and rules.widenings.options
            and not (direct and size > 1)
            and draw() > rules.reachable * (self.sameness + 1) / 2
        ):
            found = (
                self._variable(places, args, head, must, may)
                if size <= 1 and draw() < 0.6
                else None
            )
            return found or self._backward(rules.widenings, places, args, must, may, size)
        if size <= 1:
            return self._small(rules, places, args, head, must, may, size, direct)
        if values.options and draw() < (0.95 if direct else 0.15 if size < 6 else 0.01):
            return self._backward(
                values, places, args, must, may, size if head else min(size, 12), direct
            )
        if size > 7 and rules.enclosers.options and draw() < 0.2:
            return self._backward(rules.enclosers, places, args, must, may, size, True)
        if form or draw() > self.style.forward * (1 if size > 5 else 0.85):
            return self._backward(
                rules.with_goals if rules.with_goals.options else rules.leaves,
                places,
                args,
                must,
                may,
                size,
            )
        if size > 3 or any([e.idle and e.appeal > 1 for e in self._variables(places.family)]):
            return self._forward(places, args, must, may, size)
        return self._small(rules, places, args, head, must, may, 1, direct)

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
        if must or not (simple or grown) or draw() < self.style.variable_leaf * (1 - direct / 2):
            if found := self._variable(places, args, head, must, may):
                return found
        if (
            must
            and plain
            and not (direct and head)
            and (draw() < 0.8 or not rules.introductions.options)
        ):
            return self._forward(places, args, must, may, size)
        if (
            head
            and simple
            and plain
            and size > -2
            and self.roles.appliers(places).options
            and draw() < 0.5
        ):
            if found := self._applied(places, args, may, 3):
                return found
        menu = rules.leaves if simple and not (grown and draw() < 0.6) else rules.introductions
        if not menu.options:
            if (
                plain
                and not must
                and self.context.depth > 1
                and (found := self._reach(places, args, may))
            ):
                return found
            menu = rules.leaves if rules.leaves.options else rules.makers
        key = (menu, *map(args.__getitem__, places.wants))
        if must or not (plain and places.portable) or not _OPEN.isdisjoint(map(type, key)):
            return self._backward(menu, places, args, must, may, size)
        stock = self.stocks[self.runtime]
        return stock.take(key, 0.7) or stock.put(
            key, self._backward(menu, places, args, 0, may, size)
        )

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
        for _ in range(min(4, 2 * len(menu.options) - 1)):
            plan = self.choose(menu)
            if type(subject) is Unknown:
                self.shape(subject, plan.head(places.subject))
            first = (
                self.choices.pick(list(plan.orders))
                if len(plan.orders) > 2 and self.draw() > 0.5
                else None
            )
            self.direct = direct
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
                        appeal = (min(weight(main), 4) if main else 1) ** 2 * (0.3 + self.draw())
                        appeal *= self._promise(places, main)
                        indices = max(indices, getattr(name, "value", -1) + 1)
                        stale, self.stale = main is not None and main == self.stale, None
                        found.append(
                            Variable(
                                each,
                                main and type(main),
                                each.used,
                                appeal * (0.05 if stale else 1),
                                not stale,
                            )
                        )
        self.effort, context.indices = effort, indices
        return found

    def _promise(self, places: Places, main: Any) -> float:
        """How well terms of a type's outline have come apart so far."""
        if not self.roles.takes_apart(places, main and type(main)):
            return 0.05
        tried, done = self.yields.get(outline(main), (0, 0))
        return max(0.05, 3 * (done + 1) / (tried + 1))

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
            chosen = options[-1] if self.draw() < 0.3 else self.choices.pick(options)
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
        draw, (start, variable) = self.draw, self._start(places, must, may, size)
        if start is None:
            return None
        current, fresh, exhausted = start, variable is None, False
        if fresh and self.even and size > 12 and self.context.depth < 2 and not self.owes:
            # The order of a value's uses matters only if it has state, and then it takes many.
            size = int(size * (1.7 if self._has_state(start) else 0.8))
        go_on = (
            (0.1 if size > 12 else 0.5)
            if fresh
            else 1
            if size <= 1
            else 0.8
            if self.roles.varies(places)
            else 0.98
        )
        go_on = 1 if variable and variable.appeal < 1 else go_on
        while draw() < go_on and current.size < size + 4:
            step, socket = self._eliminate(current, places, args, must, may, size)
            if (
                variable
                and current is start
                and not variable.used & must
                and start.places.main is not None
            ):
                kind = outline(start.args[start.places.main])
                tried, done = self.yields.get(kind, (0, 0))
                self.yields[kind] = tried + 1, done + (step is not None)
            if step is None and variable and current is start:
                # It cannot be taken apart, so try something else.
                hopeful, variable.appeal, variable.idle = variable.appeal > 0.05, 0.01, False
                return (
                    self._forward(places, args, must, may, size)
                    if size > 1 and (hopeful or draw() < 0.7)
                    else None
                )
            if step is None or socket is None:
                if step:
                    return step
                break
            before, current = current, step
            if current.size + 2 > size and self._meets(current, places, args, must):
                return current
            # A rule such as `succ` or `if` gives nothing new to take apart.
            barren = socket.passes or not _is_progress(before, current, strictly=True)
            exhausted = barren
            go_on = (0.15 if barren else self.style.go_on) * (size > 1 or not barren)
        if current.size + 2 > size and self._meets(current, places, args, must):
            return current
        # A second name for a variable is of interest if it has another type.
        self.vary = current is start and not fresh
        if self.roles.widenings(places).options and (self.vary or draw() > self.sameness):
            current = self._widened(current, may)
        main = current.places.main
        self.stale = (
            current.args[main]
            if main is not None and (exhausted or (self.vary and current is start))
            else None
        )
        bridges = self.roles.bridges(current.places)
        if bridges.options and not self.roles.binders(current.places, places).options:
            bridge: Any = self.choose(bridges).plan
            current = (
                self.apply(bridge, self._open(bridge.places), 0, may, 1, 0, current) or current
            )
        binders, mark = self.roles.binders(current.places, places), len(self.trail)
        for _ in range(min(2, len(binders.options))):
            socket = self.choose(binders)
            if found := self.apply(socket.plan, args, must, may, size, socket.at, current):
                return found
            self.undo(mark)
        return current if self._meets(current, places, args, must) else None

    def _meets(self, found: Made, places: Places, args: list[Any], must: int) -> bool:
        return not must & ~found.used and self._fits(found, places, args)

    def _widened(self, current: Made, may: int) -> Made:
        plan = self.choose(self.roles.widenings(current.places))
        return self.apply(plan, self._open(current.places), 0, may, 1, 0, current) or current

    def _start(
        self, places: Places, must: int, may: int, size: int
    ) -> tuple[Made | None, Variable | None]:
        """A term to go forwards from: a variable's, or a new one."""
        options = [each for each in self._variables(places.family) if not each.used & ~may]
        if owed := must and (size <= 1 or self.draw() < 0.5):
            options = [each for each in options if each.used & must]
        useful = sum([each.appeal for each in options])
        if (
            not owed
            and options
            and options[-1].idle
            and options[-1].appeal > 1
            and self.draw() < 0.6
        ):
            options, owed = options[-1:], True
        if options and (
            owed or size <= 3 or self.draw() < self.style.from_variable * useful / (useful + 0.3)
        ):
            chosen = self._pick(options)
            if chosen.idle:
                chosen.idle, chosen.appeal = False, chosen.appeal / 3
            return chosen.made, chosen
        if size <= 1:
            return None, None
        judgements = self.roles.judgements(places.family)
        source = self.choices.pick(judgements) if judgements[1:] and self.draw() > 0.5 else places
        budget = min(size - 2, self.choices.pick(_VALUE_SIZES) * (1 + size // 60))
        budget = int(size * 0.7) if self.draw() > 0.93 else budget
        if self.even and size > 12 and self.context.depth < 2:
            return self._subject(source, may, budget), None
        return self._value(source, may, budget), None

    def _subject(self, places: Places, may: int, size: int) -> Made | None:
        """A value to spend a whole program on: best of a type not met yet, and with some state."""
        for _ in range(4):
            found = self._value(places, may, size)
            if found is None or places.main is None:
                break
            met = self.subjects[kind := found.args[places.main]]
            if self.draw() * (1 + met) < (
                1 if self._has_state(found) or not self.roles.stateful else 0.25
            ):
                self.subjects[kind] += 1
                break
            size = max(size, 2 + int(3 * self.draw()))
        return found

    def _has_state(self, found: Made) -> bool:
        return not self.roles.stateful.isdisjoint(map(type, walk(found.args[found.places.subject])))

    def _applied(self, places: Places, args: list[Any], may: int, most: int) -> Made | None:
        """A constant with at most so many arguments."""
        if not most:
            return None
        socket, mark, self.spine = self.choose(self.roles.appliers(places)), len(self.trail), most
        found = self.apply(
            socket.plan, args, 0, may, 0 if most < 3 else self.choices.pick((1, 0, -1)), socket.at
        )
        self.spine = 0
        if found is None:
            self.undo(mark)
        return found

    def _reach(self, places: Places, args: list[Any], may: int) -> Made | None:
        """Take a variable apart, in the hope of meeting a goal that no rule meets directly."""
        options = [
            e
            for e in self._variables(places.family)
            if not e.used & ~may and e.head and e.head.shape.parts
        ]
        if self.reaching or not options or self.draw() > 0.6:
            return None
        current: Made | None = self._pick(options).made
        self.reaching = True
        for _ in range(3):
            current = current and self._eliminate(current, None, args, 0, may, 0)[0]
            if current and self._fits(current, places, args):
                break
        else:
            current = None
        self.reaching = False
        return current

    def _value(self, places: Places, may: int, size: int) -> Made | None:
        """A new term of any type, whose outer forms are mostly introductions."""
        stock, key, args = self.stocks[self.runtime], (places, size), self._open(places)
        if found := stock.take(key, 0.15):
            return found
        if size > 1 and self.draw() < 0.2:
            menu = self.roles.rules(places, (), None, self.runtime).with_goals
            found = self._backward(menu, places, args, 0, may, size)
        else:
            found = self.prove(places, args, 0, may, size, True)
        return stock.put(key, found) if places.portable else found

    def _eliminate(
        self, current: Made, places: Places | None, args: list[Any], must: int, may: int, size: int
    ) -> tuple[Made | None, Socket | None]:
        """Take a term apart. With the result comes the socket used, unless it has met the goal."""
        main = current.places.main
        if self.roles.widenings(current.places).options and self.draw() > 0.5 + self.sameness / 2:
            self.vary = True
            current = self._widened(current, may)
        have = None if main is None else current.args[main]
        menu = self.roles.eliminators(current.places, outline(have))
        mark, tried = len(self.trail), list[Socket]()
        for _ in range(min(2 * len(menu.options), 8)):
            socket = self.choose(menu)
            if socket in tried or (not socket.head and (socket, have) in self.misfits):
                continue
            tried.append(socket)
            plan, rest, effort = socket.plan, len(socket.plan.goals) - 1, self.effort - 1
            assert plan.places is not None
            if (
                socket.passes
                and plan.places is places
                and self.draw() < (0.9 if rest == 1 else 0.1)
            ):
                if found := self.apply(plan, args, must, may, size, socket.at, current):
                    return found, None
            else:
                more = int(self.draw() ** 2 * self.style.filling) if size > 1 else 0
                room = current.size + 1 + rest + more + (socket.passes and size > 1)
                found = self.apply(plan, self._open(plan.places), 0, may, room, socket.at, current)
                if found and (size > 1 or len(menu.options) == 1 or _is_progress(current, found)):
                    return found, socket
            if not found and not socket.head and self.effort == effort and not socket.passes:
                self.misfits.add((socket, have))
            self.undo(mark)
        return None, None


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


def _is_progress(before: Made, after: Made, strictly: bool = False) -> bool:
    """Whether the type is no larger; or, `strictly`, whether it is another or has parts."""
    if before.places.main is None or after.places.main is None:
        return not strictly
    old, new = before.args[before.places.main], after.args[after.places.main]
    return old != new or bool(new.shape.parts) if strictly else weight(new) <= weight(old)
