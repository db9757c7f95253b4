"""Applies one rule backwards, and settles its sides.

What it makes is very likely derivable, but only the checker says that it is.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache, reduce
from operator import or_
from typing import Any

from calculi.shared.nodes import map_children, walk
from generators.derived.goals import Side
from generators.derived.idioms import idioms
from generators.derived.invention import Inventor, Menu
from generators.derived.logic import Unknown, head_of, is_known, outline, resolved, shallow
from generators.derived.places import Places
from generators.derived.plans import OPAQUE, Plan, Planner, fits, twins
from generators.derived.scopes import Context, Made, Use
from generators.derived.writing import compiled
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.modes import closes, gives, needs
from rulefiles.premises import GIVEN, POOL, RESULT
from rulefiles.search import PLAIN
from rulefiles.trees import Relation, metas, relation_of, rule_of

_DEEPEST_SIDE = 6


class Applier(Inventor, ABC):
    def __init__(self, machine: Machine) -> None:
        self.machine, self.planner = machine, Planner(machine)
        super().__init__(self.planner.grammar, self.planner.domain)
        self.idioms = idioms(self.planner.definition)
        self._menus = cache(self._side_menu)
        self.effort, self.depth = 0.0, 0
        self.sameness = 0.0
        self.extremes: set[type] = set()
        """Types such as `top`, which no term has but by way of another."""
        self.direct = False
        """Whether the goals of the rule about to be applied should be values too."""
        self.vary = False
        """Whether the next two types to be related should have one form, yet not be the same."""
        self.context = Context()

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
    ) -> Made | None:
        """`given`, if any, meets the goal `first`. On failure the caller undoes the bindings."""
        self.effort -= 1 if plan.places else 0.3
        if self.effort < 0:
            return None
        key = (
            first,
            given is not None,
            plan.places is not None and args[plan.places.subject] is not None,
        )
        run = plan.runs.get(key) or plan.runs.setdefault(key, compiled(self.planner, plan, *key))
        made: Made | None = run(self, args, must, may, size, given)
        return made

    def some(self) -> int:
        """Bits at random, and often none."""
        draw = self.draw()
        return int(draw * (1 << 40)) if draw > 0.6 else 0

    def take(self, pool: Pool, entry: Any, must: int, may: int) -> tuple[Any, int] | None:
        """An entry that fits a pattern of a conclusion, and its bit."""
        key = (
            shallow(entry[entry[0].production.key + 1]) if type(entry) is list else entry.key(entry)
        )
        if type(key) is list:
            return None
        if key is None or type(key) is Unknown:
            names = [name for name, bit in pool.bits.items() if bit & may]
            if must and self.draw() < 0.8:
                names = [each for each in names if pool.bits[each] & must] or names
            start = self.choices.below(len(names))
            names = names[start:] + names[:start]
        else:
            names = [key.name] if pool.bits.get(getattr(key, "name", ""), 0) & may else []
        mark = len(self.trail)
        for name in names:
            if self.unify(entry, pool.of[name]):
                return pool.of[name], pool.bits[name]
            self.undo(mark)
        return None

    def limit(self, side: Side, pool: Pool, allowed: int) -> int | None:
        """Of the entries that are allowed, those that a side leaves so."""
        run = (side.runners.get(1) or side.runners.setdefault(1, self._runner(side, [pool])))[0]
        answers, _ = self.machine.search.ask(run, (pool,), PLAIN)
        if not answers:
            return None
        high: int = (self.choices.pick(answers) if len(answers) > 1 else answers[0])[1]
        return allowed & high

    def settle(
        self, use: Use, steering: Sequence[int], forced: Sequence[int], zeal: float, opening: bool
    ) -> bool:
        """Run each side that can be run. Solve those `forced`, and perhaps those `steering`.

        At the `opening` of a rule, a side that cannot give the result that is wanted ends it.
        """
        if not self._run_ready(use):
            return False
        for at in steering if use.must else ():  # a bound on the context has to allow what is due
            side = use.plan.sides[at]
            if at in use.pending and side.pools and side.relation is None:
                open_ = [use.values[e] for i, e in enumerate(side.slots) if i not in side.pools]
                if len(open_) <= 2 and (self._guess(use, at, open_) and not self._run_ready(use)):
                    return False
        for at in steering:
            if (
                at in use.pending
                and at not in forced
                and self._says_something(use, at)
                and self.draw() < zeal
            ):
                solved = self._solve(use, at)
                if not self._run_ready(use) if solved else solved is False and opening:
                    return False
        for at in forced:
            if at not in use.pending or use.plan.sides[at].exact:
                continue
            self._solve(use, at)
            for each in _lacking(use.plan.sides[at]):
                if not self._run_ready(use) or (
                    at in use.pending and self.ground(use.values[each]) is None
                ):
                    return False
                if at not in use.pending:
                    break
            if not self._run_ready(use):
                return False
        return True

    def _says_something(self, use: Use, at: int) -> bool:
        """Whether solving a side now would steer, and not merely guess."""
        side, args = use.plan.sides[at], use.side_args[at]
        if side.premise.kind != "holds" or side.relation is None:
            return (
                side.feeds_goal
                or (use.plan.places is None and len(side.metas) == 1)
                or (bool(args) and head_of(args[-1]) is not None)
            )
        if side.twins:
            return any(head_of(args[each]) is not None for each in side.twins)
        terms = [
            each
            for each, sort in zip(args, side.relation.sorts, strict=True)
            if sort.kind != "environment"
        ]
        return len(terms) == 1 or any(head_of(each) is not None for each in terms)

    def _run_ready(self, use: Use) -> bool:
        at, pending = 0, use.pending
        while at < len(pending):
            side, values, known = use.plan.sides[pending[at]], [], 0
            if side.exact and any(not use.used or use.used[e] is None for e in side.pools.values()):
                at += 1
                continue
            for slot in side.slots:
                value = use.values[slot]
                if type(value) is Unknown or type(value) is list:
                    value = resolved(value)
                values.append(value)
                known = 2 * known + (type(value) is not Unknown and type(value) is not list)
            runner = side.runners.get(known) or side.runners.setdefault(
                known, self._runner(side, values)
            )
            if runner[0] is None:
                at += 1
                continue
            del pending[at]
            if not self._run(use, side, values, *runner):
                return False
            at = 0
        return True

    def _runner(self, side: Side, values: list[Any]) -> tuple[Any, list[int], list[int]]:
        """The compiled side, the positions that it is given, and those that it determines."""
        given = [at for at, each in enumerate(values) if is_known(each)]
        results = [at for at in range(len(values)) if at not in given]
        known, unknown = ([side.metas[at] for at in each] for each in (given, results))
        found = gives(side.premise, set(known), set())
        if found is None or not found.issuperset(unknown):
            return None, [], []
        relation = relation_of(known, unknown, self.grammar.sorts[0].place)
        relation.kind = "premise"
        self.machine.compiler.rules[relation] = (rule_of("", relation, [side.premise]),)
        mode = "".join(
            POOL if at in side.pools and not side.exact else GIVEN for at in given
        ) + RESULT * len(results)
        return self.machine.relation(relation, mode), given, results

    def _run(
        self,
        use: Use,
        side: Side,
        values: list[Any],
        run: Any,
        given: list[int],
        results: list[int],
    ) -> bool:
        for at, part in side.pools.items():
            if side.exact:
                values[at] = values[at].chosen(use.used[part])
            elif values[at].all & ~use.allowed[part]:
                values[at] = values[at].narrowed(use.allowed[part])
        search = self.machine.search
        answers, _ = search.ask(run, [values[at] for at in given], PLAIN)
        self.effort -= search.spent >> 4
        if len(answers) > 1:
            start = self.choices.below(len(answers))
            answers = [*answers[start:], *answers[:start]]
        mark = len(self.trail)
        for answer in answers:
            bounds = list(
                zip(
                    () if side.exact else side.pools.values(),
                    answer[len(results) :: 2],
                    answer[len(results) + 1 :: 2],
                    strict=True,
                )
            )
            fits = not bounds or not any((use.used[part] or 0) & ~high for part, _, high in bounds)
            if use.must and bounds:  # what has to be used must still be allowed somewhere
                highs = {part: high for part, _, high in bounds}
                left = (each & highs.get(at, -1) for at, each in enumerate(use.allowed))
                fits = fits and not use.must & reduce(or_, use.allowed) & ~reduce(or_, left)
            if fits and all(map(self.unify, map(values.__getitem__, results), answer)):
                for part, low, high in bounds:
                    use.allowed[part] &= high
                    use.spent |= low if use.used[part] is not None or not use.plan.goals else 0
                return True
            self.undo(mark)
        return False

    def _solve(self, use: Use, at: int) -> bool | None:
        """Make a side hold by choosing its unknowns, with its own rules used backwards.

        None if there is no way to try.
        """
        side, args, vary = use.plan.sides[at], use.side_args[at], False
        if side.exact:
            return None
        if side.relation and side.relation.marks:  # best run forwards, on a guess
            given = [args[each] for each in side.relation.ins]
            open_ended = all(head_of(args[each]) is None for each in side.relation.outs)
            if open_ended and not self.depth:
                return self._guess(use, at, given)
            if "normal" in side.relation.marks:
                return self._equate(use, at, *args[-2:]) or None
        if side.twins:
            vary, self.vary = self.vary, False
            one, other = args[side.twins[0]], args[side.twins[1]]
            lemma = use.plan.rule.relation.kind == "hidden" and not self.depth
            if lemma and self.draw() < 0.6 and self._as_neighbours(use, at, one, other):
                return True
            same = 0 if vary else self.sameness * (0.5 if self.depth else 1)
            same = 0.1 if {head_of(one), head_of(other)} & self.extremes else same
            if self.draw() < same and self._equate(use, at, one, other):
                return True
        if (
            side.relation is None
            and side.premise.kind != "="
            and use.plan.places is None
            and not self.depth
        ):
            # Better to choose the type of a whole program than to have the program refused.
            return self._guess(use, at, [use.values[each] for each in side.slots]) or None
        if side.relation is None:
            return (
                self._work_back(use, side, resolved(args[-1])) if side.premise.kind == "=" else None
            )
        # A side about one term is most likely well-formedness, so that nearly any will do.
        alone = not self.depth and side.premise.kind == "holds" and self._lone_term(use, side, args)
        if alone and self.draw() < 0.85 and self._guess(use, at, alone):
            return True
        if self.depth >= _DEEPEST_SIDE:
            return None
        args = [each.chosen(use.may) if type(each) is Pool else each for each in args]
        context = (
            side.relation.kind != "reduction"
            and len(args) > 2
            and side.relation.sorts[0].kind == "environment"
        )
        if context and not self.depth and not is_known(resolved(args[0])) and self.draw() < 0.9:
            self.ground(args[0])
        menu = self._menus(
            side.relation,
            tuple(map(outline, args)),
            not vary
            and bool(self.depth or not side.twins)
            and self.depth + 1 > 4 * self.draw() ** 2,
            vary,
            not self.depth,
        )
        mark, self.depth, failed = len(self.trail), self.depth + 1, None
        sameness, self.sameness = self.sameness, self.sameness * (0.2 if vary else 1)
        for _ in range(min(5, 2 * len(menu.options))):
            plan = self.choose(menu)
            if plan is failed or (self.depth == 1 and self._lacks_a_name(plan, args)):
                continue
            if self.apply(failed := plan, args, 0, use.may, 3):
                use.pending.remove(at)
                break
            self.undo(mark)
        self.depth, self.sameness = self.depth - 1, sameness
        return at not in use.pending

    def _lacks_a_name(self, plan: Plan, args: Sequence[Any]) -> bool:
        """Whether a rule would make an unknown a variable, with none of that sort in scope."""
        for pattern, each in zip(plan.conclusion.args, args, strict=True):
            name = pattern.args[0] if pattern.kind == "con" and len(pattern.args) == 1 else pattern
            sort = name.head.sort if name.kind == "meta" else None
            if sort in self.grammar.binders and head_of(each) is None:
                return all(type(other) is not sort.cls for other in self.scope)
        return False

    def _lone_term(self, use: Use, side: Side, args: Sequence[Any]) -> list[Any]:
        """The one place of a side that is unknown, unless a goal is to decide it."""
        wanted = any(each.wanted_metas.intersection(side.metas) for each in use.plan.goals)
        open_ = [] if wanted or side.twins else [e for e in args if not is_known(resolved(e))]
        return open_ if len(open_) == 1 else []

    def _equate(self, use: Use, at: int, one: Any, other: Any) -> bool:
        """Most relations between two types hold of a type and itself, and that is the most use."""
        return bool(head_of(one) or head_of(other)) and self._try(
            use, at, lambda: self.unify(one, other)
        )

    def _as_neighbours(self, use: Use, at: int, *pair: Any) -> bool:
        """Two terms that differ in one small part. Rules used backwards seldom go so deep."""
        if head_of(pair[0]) or head_of(pair[1]):
            return False
        if any(self.ground(each) is None for each in use.side_args[at] if each not in pair):
            return False

        def guess() -> bool:
            one, other = pair if self.draw() < 0.5 else pair[::-1]
            made = self.ground(one, self.choices.between(1, 4))
            changed = made and self.altered(made)
            return bool(changed) and self.unify(other, changed)

        return any(self._try(use, at, guess) for _ in range(6))

    def _guess(self, use: Use, at: int, values: Sequence[Any]) -> bool:
        tries = (self._try(use, at, lambda: None not in map(self.ground, values)) for _ in range(3))
        return any(tries)

    def _try(self, use: Use, at: int, guess: Callable[[], bool]) -> bool:
        """Keep a guess, unless a side then turns out not to hold."""
        mark, trial = len(self.trail), Use(use.plan, use.values, use.side_args, use.may)
        trial.pending, trial.allowed, trial.used = [at], use.allowed, use.used
        trial.must = use.must
        if guess() and self._run_ready(trial):
            use.pending = [each for each in use.pending if each != at or trial.pending]
            return True
        self.undo(mark)
        return False

    def _side_menu(
        self,
        relation: Relation,
        outlines: tuple[Any, ...],
        shallow_only: bool,
        vary: bool,
        outermost: bool,
    ) -> Menu[Plan]:
        plans = self.planner.plans(relation, False)
        plans = [each for each in plans if all(map(fits, each.conclusion.args, outlines))]
        alike = [
            e for e in plans if sum(a.kind == "con" and bool(a.args) for a in e.conclusion.args) > 1
        ]
        plans = alike if vary and alike else plans
        ends = [each for each in plans if all(side.relation is not relation for side in each.sides)]
        return Menu(
            (
                each.weight
                * (
                    0.2
                    if closes(each.rule) or _is_reflexive(each) or (outermost and _is_extreme(each))
                    else 1
                ),
                each,
            )
            for each in (ends or plans if shallow_only else plans)
        )

    def _work_back(self, use: Use, side: Side, result: Any) -> bool | None:
        """For `t[s/a]` with a known value, abstract some part of it. Else choose its operands."""
        computed = side.premise.args[1]
        if computed.kind == "env" and is_known(result) and not result.of:
            return all(
                e.kind == "meta" and self.unify(use.values[use.plan.metas.index(e.head)], result)
                for e in computed.args
            )
        parts = (
            (computed.args[0], *computed.args[1].args)
            if computed.kind == "subst" and len(computed.args) == 2
            else ()
        )
        if not parts or not is_known(result) or any(each.kind != "meta" for each in parts):
            operands = (use.values[use.plan.metas.index(each)] for each in metas(computed))
            wanted = side.feeds_goal and head_of(result) is None
            return all(self.ground(each) is not None for each in operands) if wanted else None
        body, new, name = (resolved(use.values[use.plan.metas.index(each.head)]) for each in parts)
        candidates = [each for each in walk(result) if type(each) in parts[1].head.sort.classes]
        if type(body) is not Unknown or not candidates or not is_known(name):
            return None
        part = self.choices.pick(candidates)

        def abstracted(each: Any) -> Any:
            return name if each == part and self.draw() < 0.8 else map_children(each, abstracted)

        mark = len(self.trail)
        if self.unify(new, part) and self.unify(body, abstracted(result)):
            return True
        self.undo(mark)
        return False


def _is_reflexive(plan: Plan) -> bool:
    """Whether it relates a term to itself, which has been tried already."""
    args = [plan.conclusion.args[at] for at in twins(plan.rule.relation) or ()]
    return bool(args) and (args[0] == args[1] or any({*each} == {*args} for each in plan.equations))


def _is_extreme(plan: Plan) -> bool:
    """Whether it relates everything to one constant, such as `top`, of which little can be made."""
    args = (plan.conclusion.args[at] for at in twins(plan.rule.relation) or ())
    return not plan.sides and sorted((e.kind, e.args) for e in args if not e.args) == [
        ("con", ()),
        ("meta", ()),
    ]


@cache
def _lacking(side: Side) -> list[int]:
    """The slots to make up until a side can be run, the most needed first."""
    premise = side.premise
    first = (
        metas(premise.args[1])
        if premise.kind == "=" and premise.args[1].kind in OPAQUE
        else needs(premise)
    )
    return [
        slot
        for _, slot in sorted(
            zip(side.metas, side.slots, strict=True), key=lambda each: each[0] not in first
        )
    ]
