"""Chooses the rules that build a program.

Working back from a wanted type gives terms that do little. So most of a program is built forwards:
take a variable or a new value, feed it to rules that take it apart, bind what comes out, and go
on. That makes values flow, and it is also how a resource that must be used gets used. Which rules
introduce, eliminate and bind is read off the rules themselves.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from calculi.shared.binding import weight
from generators.derived.invention import Menu
from generators.derived.logic import Unknown, head_of, made, shallow
from generators.derived.plans import Places, Plan, determined
from generators.derived.rules import Applier, Context, Made
from generators.shared.choices import Choices
from rulefiles.compiler import Machine
from rulefiles.trees import Relation, Sort, Tree, metas

_TRIES = 3
_SMALLEST = -7
_FARTHEST_INDEX = 8


class Socket(NamedTuple):
    """A goal of a rule, into which a finished term can be put."""

    plan: Plan
    at: int
    head: Any
    """The class that the term's type must have, if only one will do."""
    eliminates: bool
    passes: bool
    """Whether the rule can then still have any type, so that the program can go on inside it."""


@dataclass(slots=True)
class Variable:
    made: Made
    head: Any
    appeal: float


class Style(NamedTuple):
    """The chances that hold for one swarm."""

    forward: float
    from_variable: float
    go_on: float
    variable_leaf: float


class Strategy(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self._rules, self._sockets = cache(self._rules_for), cache(self._sockets_for)
        self._family, self._all_sockets = cache(self._family_of), cache(self._sockets_in)
        self._leaves = cache(self._variable_rules)
        self.style = Style(0, 0, 0, 0)

    def start(self, choices: Choices, size: int, runtime: bool) -> None:
        self.begin(choices, runtime)
        self.context, self.effort = Context(None), 120 + 14 * size
        self.reserve = self.effort // 3
        self.style = choices.for_swarm(
            Style,
            lambda: Style(
                choices.pick((0.85, 0.95, 0.7, 0.4)),
                choices.pick((0.7, 0.85, 0.5)),
                choices.pick((0.75, 0.9, 0.55)),
                choices.pick((0.7, 0.5, 0.9)),
            ),
        )

    def feature(self, option: Any) -> object:
        plan = option.plan if type(option) is Socket else option
        return plan.rule.name if type(plan) is Plan else plan

    def at_hand(self) -> list[Any]:
        variables = (
            self.context.variables or (self.context.parent and self.context.parent.variables) or ()
        )
        return [
            each.made.args[at] for each in variables if (at := each.made.places.main) is not None
        ]

    def prove(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        if size < _SMALLEST:
            return None
        mark, names = len(self.trail), self.used_names
        for _ in range(_TRIES):
            if self.effort < self.reserve:
                size = min(size, 1)
            if found := self._move(places, args, must, may, size, direct):
                return found
            self.undo(mark)
            if self.effort < 0:
                break
            self.used_names, size, direct = names, size * 2 // 3 if size > 0 else size, False
        return None

    def _move(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        draw, subject = self.draw, shallow(args[places.subject])
        head = None if places.main is None else head_of(args[places.main])
        free = type(subject) is Unknown and subject.domain is places.domains[places.subject]
        form = None if free else head_of(subject) or subject.domain.classes
        leaves, introductions, others = self._rules(places, head, form, self.runtime)
        if size <= 1:
            if (must or not leaves or draw() < self.style.variable_leaf) and (
                found := self._variable(places, args, head, must, may)
            ):
                return found
            if free and must and (draw() < 0.8 or not introductions) and not (direct and head):
                return self._forward(places, args, must, may, size)
            menu = (not must and leaves) or introductions
            if free and not menu and may | self.context.depth and draw() < 0.6:
                return self._forward(places, args, must, may, size)
            menu = menu or others
        elif introductions and draw() < (0.9 if direct and head else 0.4 if size < 6 else 0.05):
            menu = introductions
        elif free and size > 2 and draw() < self.style.forward:
            return self._forward(places, args, must, may, size)
        else:
            menu = others or leaves
        if not menu:
            return None
        plan = self.choose(menu)
        starts = len(plan.orders)
        first = list(plan.orders)[int(draw() * starts)] if starts > 2 and draw() > 0.5 else None
        return self.apply(plan, args, must, may, min(size, 1) if size <= 1 else size, first)

    def _rules_for(
        self, places: Places, head: Any, form: Any, runtime: bool
    ) -> tuple[Menu[Plan], ...]:
        """Of the rules that may give a type and a form: those with no goals, the introductions, and all with goals."""
        leaves, introductions, others = Menu[Plan](), Menu[Plan](), Menu[Plan]()
        lookups = [plan for plan, _ in self._leaves(places.family)]
        for plan in self.planner.plans(places.relation, True):
            own, shape = (
                plan.head(plan.rule.conclusion, at) for at in (places.main, places.subject)
            )
            unfit = (
                shape
                and form
                and (shape not in form if isinstance(form, frozenset) else shape is not form)
            )
            if unfit or (own and head and own is not head) or (plan.runtime and not runtime):
                continue
            if plan.goals:
                others.append((plan.weight, plan))
                takes_apart = any(
                    e.eliminates for e in self._all_sockets(places.family) if e.plan is plan
                )
                if not takes_apart and (own or self._annotated(plan)):
                    introductions.append((plan.weight, plan))
            elif plan not in lookups or isinstance(form, type):
                leaves.append((plan.weight * (1 if own else 0.3), plan))
        return leaves, introductions, others

    def _annotated(self, plan: Plan) -> bool:
        """Whether a side says what form the type has, as in `inl[t] e` with `t = t1 + t2`."""
        places, conclusion = plan.places, plan.rule.conclusion
        assert places is not None
        if places.main is None:
            return False
        passed = (
            each.premise.args[each.places.main]
            for each in plan.goals
            if each.places.main is not None
        )
        return (
            conclusion.args[places.main] not in passed
            and conclusion.args[places.main] in conclusion.args[places.subject].args
        )

    def _family_of(self, family: tuple[Sort, ...]) -> list[Places]:
        """The judgements that programs are built of, and that have these sorts of context."""
        definition = self.planner.definition
        roots = [each.assumed for each in definition.theorems]
        roots += [definition.program.typed] if definition.program else []
        plans = [plan for each in roots for plan in self.planner.plans(each, False)]
        found: list[Places] = []
        for plan in plans:
            for places in (each.places for each in plan.goals if each.places not in found):
                found.append(places)
                plans += self.planner.plans(places.relation, True)
        return [each for each in found if each.family == family]

    def _variable_rules(self, family: tuple[Sort, ...]) -> list[tuple[Plan, Tree]]:
        """The rules that look their subject up in the context: its one part is a name or an index."""
        found = []
        for places in self._family(family):
            for plan in self.planner.plans(places.relation, True):
                subject = plan.rule.conclusion.args[places.subject]
                parts = metas(subject)
                contexts = set(metas(*(plan.rule.conclusion.args[at] for at in places.contexts)))
                contexts.update(plan.metas[slot] for _, slot in plan.parts)
                looks = plan.entries or any(
                    contexts.intersection(each.metas) for each in plan.sides
                )
                atom = subject.kind == "meta" or all(each.kind == "meta" for each in subject.args)
                if (
                    looks
                    and atom
                    and not plan.goals
                    and len(parts) == 1
                    and parts[0].sort.kind in ("names", "numbers")
                ):
                    found.append((plan, subject))
        return found

    def _variables(self, family: tuple[Sort, ...]) -> list[Variable]:
        context = self.context
        if context.variables is not None:
            return context.variables
        inherited, known = list[Variable](), 0
        if context.parent is not None:
            self.context = context.parent
            inherited, known = self._variables(family), len(context.parent.names)
            self.context = context
        names = context.names[known:]
        if inherited and not self.grammar.binders.issuperset(each.sort for each in names):
            inherited, names = [], tuple(dict.fromkeys(context.names))  # a name may hide another
        context.variables = found = list(inherited)
        effort, mark = self.effort, len(self.trail)
        for plan, pattern in self._leaves(family):
            sort, places = metas(pattern)[0].sort, plan.places
            assert places is not None
            indices = (
                map(sort.cls, range(min(context.depth, _FARTHEST_INDEX)))
                if sort.kind == "numbers"
                else ()
            )
            for name in (*indices, *(each for each in names if type(each) is sort.cls)):
                args = self._open(places)
                args[places.subject] = (
                    name if pattern.kind == "meta" else made(pattern.head.cls, [name])
                )
                self.effort = 50
                if (self.runtime or not plan.runtime) and (
                    each := self.apply(plan, args, 0, -1, 1)
                ):
                    main = None if places.main is None else each.args[places.main]
                    appeal = (min(weight(main), 6) if main else 1) ** 1.5 * (0.3 + self.draw())
                    found.append(Variable(each, main and type(main), appeal))
        self.effort = effort
        del self.trail[mark:]
        return found

    def _open(self, places: Places) -> list[Any]:
        """The places of a goal in this context that asks for nothing in particular."""
        args: list[Any] = list(map(Unknown, places.domains))
        for at, value in zip(places.contexts, self.context.inputs, strict=True):
            args[at] = value
        return args

    def _pick(self, options: list[Variable]) -> Variable:
        if len(options) == 1:
            return options[0]
        return self.choices.weighted([(each.appeal, each) for each in options])

    def _variable(
        self, places: Places, args: list[Any], head: Any, must: int, may: int
    ) -> Made | None:
        options = [
            each
            for each in self._variables(places.family)
            if (head is None or each.head is head)
            and not (each.made.used & ~may or must & ~each.made.used)
        ]
        while options:
            options.remove(chosen := self._pick(options))
            if self._fits(chosen.made, places, args):
                return chosen.made
        return None

    def _fits(self, found: Made, places: Places, args: list[Any]) -> bool:
        mark = len(self.trail)
        if found.places is places and all(
            self.unify(args[at], found.args[at]) for at in (*places.wants, places.subject)
        ):
            return True
        self.undo(mark)
        return False

    def _sockets_in(self, family: tuple[Sort, ...]) -> list[Socket]:
        found = []
        for places in self._family(family):
            for plan in self.planner.plans(places.relation, True):
                conclusion = plan.rule.conclusion
                given = set(metas(*(conclusion.args[at] for at in places.contexts)))
                given.update(
                    plan.metas[slot]
                    for slot in (*plan.new_names, *(each for _, each in plan.parts))
                )
                for at, goal in enumerate(plan.goals):
                    if at not in plan.orders or goal.places.main is None or plan.runtime:
                        continue
                    wanted = goal.premise.args[goal.places.main]
                    known, ready = determined(plan, given | set(metas(wanted)))
                    tested = (
                        any(
                            wanted.head in side.metas and known >= set(side.metas)
                            for side in plan.sides
                        )
                        and ready > determined(plan, given)[1]
                    )
                    result = None if places.main is None else conclusion.args[places.main]
                    others = [each for each in plan.goals if each is not goal]
                    passes = result is None or (
                        result.kind == "meta" and result.head not in known and bool(others)
                    )
                    head = plan.head(goal.premise, goal.places.main)
                    found.append(Socket(plan, at, head, bool(head) or tested, passes))
        return found

    def _sockets_for(self, source: Places, head: Any, target: Places | None) -> Menu[Socket]:
        """Those that take a term apart; or, given a `target`, those that bind it on the way to that."""
        return Menu(
            (
                each.plan.weight
                * (
                    1 if target is None or any(g.names for g in each.plan.goals) or each.at else 0.3
                ),
                each,
            )
            for each in self._all_sockets(source.family)
            if each.plan.goals[each.at].places is source and each.head in (None, head)
            if (
                each.eliminates
                if target is None
                else each.passes and each.plan.places is target and not each.head
            )
        )

    def _forward(
        self, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> Made | None:
        draw, style = self.draw, self.style
        options = [each for each in self._variables(places.family) if not each.made.used & ~may]
        if must and (size <= 1 or draw() < 0.5):
            options = [each for each in options if each.made.used & must]
        useful = sum([each.appeal for each in options])
        if options and (size <= 1 or draw() < style.from_variable * useful / (useful + 1.5)):
            variable = self._pick(options)
            current, fresh = variable.made, False
        elif size <= 1:
            return None
        else:
            source = places if draw() < 0.5 else self.choices.pick(self._family(places.family))
            budget = 1 + int(draw() * min(size - 2, 9 + size // 8))
            current, fresh = self._value(source, may, budget), True  # type: ignore[assignment]
            if current is None:
                return None
        go_on = 0.35 if fresh else 1 if size <= 1 else 0.85
        while draw() < go_on and current.size < size + 6 - 6 * fresh:
            step, finished = self._eliminate(current, places, args, must, may, size)
            if step is None or finished:
                if finished:
                    return step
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
        binders = self._sockets(current.places, None, places)
        mark = len(self.trail)
        for _ in range(min(2, len(binders))):
            socket = self.choose(binders)
            if found := self.apply(
                socket.plan,
                args,
                must,
                may,
                max(size, current.size + 2 + min(size, 1)),
                socket.at,
                current,
            ):
                return found
            self.undo(mark)
        return current if not must & ~current.used and self._fits(current, places, args) else None

    def _value(self, places: Places, may: int, size: int) -> Made | None:
        """A new term of any type, whose outer forms are mostly introductions."""
        args = self._open(places)
        introductions = self._rules(places, None, None, self.runtime)[1]
        if size > 1 and introductions and self.draw() < 0.8:
            return self.apply(self.choose(introductions), args, 0, may, size)
        return self.prove(places, args, 0, may, size, False)

    def _eliminate(
        self, current: Made, places: Places, args: list[Any], must: int, may: int, size: int
    ) -> tuple[Made | None, bool]:
        """Take a term apart by one rule, and say whether that has also met the goal."""
        main = current.places.main
        menu = self._sockets(
            current.places, None if main is None else type(current.args[main]), None
        )
        mark, tried = len(self.trail), []
        for _ in range(min(2 * len(menu), 8)):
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
                room = max(size, current.size + 1 + min(size, 1))
                if found := self.apply(plan, args, must, may, room, socket.at, current):
                    return found, True
            else:
                room = (
                    current.size
                    + 1
                    + rest
                    + (int(self.draw() ** 2 * min(size, 8)) if size > 1 else 0)
                )
                found = self.apply(plan, self._open(plan.places), 0, may, room, socket.at, current)
                if found and (size > 1 or self._is_progress(current, found) or len(menu) == 1):
                    return found, False
            self.undo(mark)
        return None, False

    def _is_progress(self, before: Made, after: Made) -> bool:
        if before.places.main is None or after.places.main is None:
            return True
        return weight(after.args[after.places.main]) <= weight(before.args[before.places.main])

    def instance(self, relation: Relation, size: int) -> list[Any] | None:
        """Values for the places of a hidden relation, which its one rule holds of."""
        args = [Unknown(self.planner.domain(each)) for each in relation.sorts]
        plan = self.choices.pick(self.planner.plans(relation, False))
        if self.apply(plan, args, 0, 0, size + 1) is None:
            return None
        terms = self.grammar.term_sorts
        found = [
            self.ground(args[at], size // 3 if relation.sorts[at].base in terms else None)
            for at in relation.ins
        ]
        return None if None in found else found
