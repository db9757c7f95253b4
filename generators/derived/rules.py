"""Applies one rule backwards: shares out the resources, meets the goals and settles the sides.

What it makes is very likely derivable, but only the checker says that it is.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import Any

from calculi.shared.nodes import map_children, walk
from generators.derived.invention import Inventor, Menu
from generators.derived.logic import Unknown, head_of, is_known, resolved, shallow
from generators.derived.plans import Goal, Places, Plan, Planner, Side, lacking
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.modes import gives
from rulefiles.premises import GIVEN, POOL, RESULT
from rulefiles.trees import Relation, relation_of, rule_of

_DEEPEST_SIDE = 6


class Context:
    """What a goal is given. Each entry of a shared environment has a bit, unique among them all."""

    __slots__ = ("depth", "inputs", "linear", "names", "needed", "parent", "variables", "width")

    def __init__(self, parent: Context | None, inputs: Sequence[Any] = ()) -> None:
        self.parent = parent
        """If its variables are still good here."""
        self.inputs = inputs
        self.names: tuple[Any, ...] = ()
        self.linear = self.needed = self.width = self.depth = 0
        """The bits of what may not be copied, and of what may not be dropped."""
        self.variables: list[Any] | None = None


class Made:
    """A judgement that holds: its places, the bits of the entries it uses, and its size."""

    __slots__ = ("args", "places", "size", "used")

    def __init__(self, places: Any, args: Sequence[Any], used: int, size: int) -> None:
        self.places: Places = places
        self.args, self.used, self.size = args, used, size


class _Use:
    """The state of one application of a rule."""

    __slots__ = (
        "allowed",
        "depth",
        "may",
        "pending",
        "plan",
        "side_args",
        "spent",
        "used",
        "values",
    )

    def __init__(
        self, plan: Plan, values: Sequence[Any], side_args: Any, may: int, depth: int
    ) -> None:
        self.plan, self.values, self.side_args, self.may, self.depth = (
            plan,
            values,
            side_args,
            may,
            depth,
        )
        self.pending = list(range(len(plan.sides)))
        self.allowed = [may & values[slot].all for _, slot in plan.parts]
        self.used: list[int | None] = [None] * len(plan.parts)
        self.spent = 0


class Applier(Inventor, ABC):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine.compiler.definition.grammar)
        self.machine, self.planner = machine, Planner(machine)
        self.structural = cache(machine.structural)
        self._menus = cache(self._side_menu)
        self.effort = 0
        self.context = Context(None)

    @abstractmethod
    def prove(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        """Meet a goal in `self.context`, using every entry of `must` and none outside `may`."""

    def apply(
        self,
        plan: Plan,
        args: Sequence[Any],
        must: int,
        may: int,
        size: int,
        first: int | None = None,
        given: Made | None = None,
        depth: int = 0,
    ) -> Made | None:
        """`given`, if any, meets the goal `first`. On failure the caller undoes the bindings."""
        self.effort -= 1
        instance = plan.instantiate(self.unify, *args)
        if instance is None or self.effort < 0:
            return None
        values, entries, goals, side_args = instance
        use, nodes = _Use(plan, values, side_args, may, depth), 1
        if given is not None:
            nodes += given.size
            places, wanted = given.places, goals[first]
            if not all(
                [self.unify(wanted[at], given.args[at]) for at in (*places.wants, places.subject)]
            ):
                return None
            self._spend(use, plan.goals[first], given.used)  # type: ignore[index]
        for slot in plan.new_names:
            if type(shallow(values[slot])) is Unknown:
                self.unify(values[slot], self.fresh(plan.metas[slot].sort))
        for place, entry in zip(plan.entries, entries, strict=True):
            if not self._take(use, args[place], entry, must):
                return None
        if use.pending and not self._settle(use, plan.opening, (), 0.85):
            return None
        stages = plan.orders[first]
        for number in range(given is not None, len(stages)):
            at, steering, forced = stages[number]
            if use.pending and not self._settle(use, steering, forced, 0.75):
                return None
            left = len(stages) - number
            share = (
                size - nodes
                if left == 1
                else int((size - nodes) * self._share(plan.goals[at], left))
            )
            made = self._meet(
                use, plan.goals[at], goals[at], must, share, stages[number + 1 :], given is not None
            )
            if made is None:
                return None
            nodes += made.size
        if use.pending and not self._settle(use, (), range(len(plan.sides)), 1):
            return None
        places = plan.places
        if places is None:
            return Made(None, args, 0, nodes)
        if left := must & ~use.spent:  # an environment that no goal draws on can bear anything
            if left & ~sum(
                {
                    each & left
                    for each, used in zip(use.allowed, use.used, strict=True)
                    if used is None
                }
            ):
                return None
            use.spent |= left
        found = list(args)
        for at in (places.subject, *places.wants):
            found[at] = resolved(args[at])
            if not is_known(found[at]) and (
                found.__setitem__(at, self.ground(args[at])) or found[at] is None
            ):
                return None
        return Made(places, found, use.spent, nodes)

    def _share(self, goal: Goal, left: int) -> float:
        draw = self.draw()
        return draw if goal.names else draw ** (left - 1) * 0.8

    def _take(self, use: _Use, pool: Pool, entry: Any, must: int) -> bool:
        """Find an entry that the conclusion names."""
        options = [
            (key, bit) for key, bit in pool.bits.items() if bit & use.may and not bit & use.spent
        ]
        key = (
            shallow(entry[entry[0].production.key + 1]) if type(entry) is list else entry.key(entry)
        )
        if type(key) is not Unknown:
            options = [each for each in options if each[0] == key.name]
        elif must & ~use.spent and self.draw() < 0.8:
            options = [each for each in options if each[1] & must] or options
        start, mark = self.choices.below(len(options)) if options[1:] else 0, len(self.trail)
        for name, bit in options[start:] + options[:start]:
            if self.unify(entry, pool.of[name]):
                use.spent |= bit
                return True
            self.undo(mark)
        return False

    def _spend(self, use: _Use, goal: Goal, used: int) -> None:
        use.spent |= used
        for _, parts in goal.draws:
            for part in parts:
                use.used[part] = (use.used[part] or 0) | used & use.values[
                    use.plan.parts[part][1]
                ].all

    def _meet(
        self, use: _Use, goal: Goal, args: list[Any], must: int, size: int, later: Any, direct: bool
    ) -> Made | None:
        outer, scope, names = self.context, self.scope, self.used_names
        own_must = own_may = 0
        for _, parts in goal.draws:
            for part in parts:
                free, used = use.allowed[part] & ~(use.spent & outer.linear), use.used[part]
                if used is not None:  # as in the second branch of an `if`
                    own_must |= used & outer.needed
                    own_may |= used | free & ~outer.needed
                    continue
                own_may |= free
                if left := must & free & ~use.spent:
                    others = 0
                    for each in later:
                        for _, more in use.plan.goals[each.at].draws:
                            others |= sum(
                                {use.allowed[o] for o in more if o != part and use.used[o] is None}
                            )
                    own_must |= left & ~others | (
                        left & int(self.draw() * (1 << 30)) if self.draw() > 0.6 else 0
                    )
        if goal.same_context:
            for at, value in zip(goal.places.contexts, outer.inputs, strict=True):
                args[at] = value
        else:
            inner = self._enter(use, goal, args)
            if inner is None:
                return None
            added = (1 << inner.width) - (1 << outer.width)
            own_must, own_may = own_must | added & inner.needed, own_may | added
            self.context, names = inner, self.used_names
        made = self.prove(goal.places, args, own_must, own_may, size, direct)
        self.context, self.scope, self.used_names = (
            outer,
            scope if use.plan.places else self.scope,
            names,
        )
        if made is not None and goal.draws:
            self._spend(use, goal, made.used & ((1 << outer.width) - 1))
        return made

    def _enter(self, use: _Use, goal: Goal, args: list[Any]) -> Context | None:
        """The context of a goal that adds to its conclusion's, or replaces it."""
        outer, places = self.context, goal.places
        inner = Context(outer if goal.keeps_variables else None)
        inner.linear, inner.needed, inner.width, inner.depth = (
            outer.linear,
            outer.needed,
            outer.width,
            outer.depth + 1,
        )
        names = [self.ground(use.values[slot]) for slot in goal.names]
        for at, parts in goal.draws:
            sort = places.relation.sorts[at]
            pool = use.values[use.plan.parts[parts[0]][1]] if parts else Pool(sort.cls)
            for each in map(self.ground, args[at]):
                if each is None:
                    return None
                for entry in each.of.values() if type(each) is sort.cls else (each,):
                    bit, inner.width = 1 << inner.width, inner.width + 1
                    pool = pool.extended(entry, self.structural(sort), bit)
                    inner.linear |= bit & ~pool.copied
                    inner.needed |= bit & ~pool.dropped
            args[at] = pool
        for at in places.contexts:
            args[at] = self.ground(args[at])
        inner.inputs = [args[at] for at in places.contexts]
        if None in names or None in inner.inputs:
            return None
        inner.names = self.scope = self.scope + tuple(names)
        return inner

    def _settle(
        self, use: _Use, steering: Sequence[int], forced: Sequence[int], zeal: float
    ) -> bool:
        """Run each side that can be run. Solve those that are `forced`, and perhaps those `steering`."""
        if not self._run_ready(use):
            return False
        for at in steering:
            if (
                at in use.pending
                and at not in forced
                and self._says_something(use, at)
                and self.draw() < zeal
            ):
                if self._solve(use, at) and not self._run_ready(use):
                    return False
        for at in forced:
            if at in use.pending and not self._solve(use, at):
                for each in lacking(use.plan.sides[at], use.values):
                    if at in use.pending and (
                        self.ground(each) is None or not self._run_ready(use)
                    ):
                        return False
            if not self._run_ready(use):
                return False
        return True

    def _says_something(self, use: _Use, at: int) -> bool:
        """Whether solving a side now would steer, and not merely guess."""
        side, args = use.plan.sides[at], use.side_args[at]
        if side.relation is None or side.relation.kind == "function":
            return args is not None and head_of(args[-1]) is not None or self._is_input(use, side)
        terms = [
            each
            for each, sort in zip(args, side.relation.sorts, strict=True)
            if sort.kind != "environment"
        ]
        return len(terms) == 1 or any(head_of(each) is not None for each in terms)

    def _is_input(self, use: _Use, side: Side) -> bool:
        """Whether a side works out, from annotations alone, a type that some goal is to have."""
        wanted = (
            each
            for goal in use.plan.goals
            for at in goal.places.wants
            for each in goal.premise.args[at].walk()
        )
        return side.premise.kind == "=" and side.premise.args[0] in wanted

    def _run_ready(self, use: _Use) -> bool:
        at = 0
        while at < len(use.pending):
            side = use.plan.sides[use.pending[at]]
            values = [resolved(use.values[slot]) for slot in side.slots]
            mode = "".join(
                [POOL if type(e) is Pool else GIVEN if is_known(e) else RESULT for e in values]
            )
            runner = side.runners.get(mode) or side.runners.setdefault(
                mode, self._runner(side, mode)
            )
            if runner[0] is None:
                at += 1
                continue
            del use.pending[at]
            if not self._run(use, side, values, *runner):
                return False
            at = 0
        return True

    def _runner(self, side: Side, mode: str) -> tuple[Any, list[int], list[int]]:
        """The compiled side, the positions that it is given, and those that it determines."""
        given = [at for at, each in enumerate(mode) if each != RESULT]
        known = [side.metas[at] for at in given]
        found = gives(side.premise, set(known), set())
        if found is None or any(
            each == RESULT and m not in found for each, m in zip(mode, side.metas, strict=True)
        ):
            return None, [], []
        results = [at for at, each in enumerate(mode) if each == RESULT]
        relation = relation_of(
            known,
            [side.metas[at] for at in results],
            side.metas[0].sort.place if side.metas else None,
        )  # type: ignore[arg-type]
        relation.kind = "theorem"
        self.machine.compiler.rules[relation] = (rule_of("", relation, [side.premise]),)
        return (
            self.machine.relation(relation, "".join(mode[at] for at in (*given, *results))),
            given,
            results,
        )

    def _run(
        self,
        use: _Use,
        side: Side,
        values: list[Any],
        run: Any,
        given: list[int],
        results: list[int],
    ) -> bool:
        args, parts = [values[at] for at in given], []
        for at, position in enumerate(given) if use.allowed else ():
            if type(args[at]) is Pool:
                parts.append(
                    part := [slot for _, slot in use.plan.parts].index(side.slots[position])
                )
                args[at] = args[at].narrowed(use.allowed[part])
        answers, _ = self.machine.search.ask(run, args)
        self.effort -= self.machine.search.spent >> 4
        start, mark = self.choices.below(len(answers)) if len(answers) > 1 else 0, len(self.trail)
        for answer in (*answers[start:], *answers[:start]):
            bounds = list(
                zip(parts, answer[len(results) :: 2], answer[len(results) + 1 :: 2], strict=True)
            )
            fits = all(not (use.used[part] or 0) & ~high for part, _, high in bounds)
            if fits and all(
                [self.unify(values[at], each) for at, each in zip(results, answer, strict=False)]
            ):
                for part, low, high in bounds:
                    use.allowed[part] &= high
                    use.spent |= low if use.used[part] is not None or not use.plan.goals else 0
                return True
            self.undo(mark)
        return False

    def _solve(self, use: _Use, at: int) -> bool:
        """Make a side hold by choosing its unknowns, with its own rules used backwards."""
        side, args = use.plan.sides[at], use.side_args[at]
        if side.relation is None:
            return side.premise.kind == "=" and self._work_back(use, side, resolved(args[0]))
        if use.depth >= _DEEPEST_SIDE:
            return False
        args = [each.chosen(use.may) if type(each) is Pool else each for each in args]
        for each, sort in zip(args, side.relation.sorts, strict=True):
            if (
                sort.kind == "environment"
                and use.depth == 0
                and len(args) > 2
                and side.relation.kind != "reduction"
            ):
                self.ground(each) if each is args[0] and self.draw() < 0.9 else None
        menu = self._menus(
            side.relation, tuple(map(head_of, args)), use.depth > 1 + 2 * self.draw()
        )
        mark = len(self.trail)
        for _ in range(min(3, 2 * len(menu))):
            plan = self.choose(menu)
            if (self.runtime or not plan.runtime) and self.apply(
                plan, args, 0, use.may, 3, depth=use.depth + 1
            ):
                use.pending.remove(at)
                return True
            self.undo(mark)
        return False

    def _side_menu(
        self, relation: Relation, heads: tuple[Any, ...], shallow_only: bool
    ) -> Menu[Plan]:
        plans = [
            plan
            for plan in self.planner.plans(relation, False)
            if all(
                head is None or plan.head(plan.rule.conclusion, at) in (None, head)
                for at, head in enumerate(heads)
            )
        ]
        ends = [each for each in plans if all(side.relation is not relation for side in each.sides)]
        return Menu((each.weight, each) for each in (ends or plans if shallow_only else plans))

    def _work_back(self, use: _Use, side: Side, result: Any) -> bool:
        """For `t[s/a]` with a known value, abstract some part of it. Else choose its operands."""
        computed = side.premise.args[1]
        simple = computed.kind == "subst" and len(computed.args) == 2 and is_known(result)
        if not simple or any(
            each.kind != "meta" for each in (computed.args[0], *computed.args[1].args)
        ):
            wanted = self._is_input(use, side) and head_of(result) is None
            operands = (
                each
                for each in lacking(side, use.values)
                if each is not use.side_args[use.plan.sides.index(side)][0]
            )
            return wanted and all(self.ground(each) is not None for each in operands)
        body, new, name = (
            use.values[use.plan.metas.index(each.head)]
            for each in (computed.args[0], *computed.args[1].args)
        )
        parts = [
            each
            for each in walk(result)
            if type(each) in computed.args[1].args[0].head.sort.classes
        ]
        if type(shallow(body)) is not Unknown or not parts or not is_known(name := resolved(name)):
            return False
        part = self.choices.pick(parts)

        def abstracted(each: Any) -> Any:
            return name if each == part and self.draw() < 0.8 else map_children(each, abstracted)

        mark = len(self.trail)
        if self.unify(new, part) and self.unify(body, abstracted(result)):
            return True
        self.undo(mark)
        return False
