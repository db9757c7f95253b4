"""Settles the sides of a rule that cannot simply be run, by choosing their unknowns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from calculi.shared.nodes import map_children, walk
from generators.derived.goals import Side
from generators.derived.logic import Unknown, head_of, is_known, outline, resolved
from generators.derived.menus import Menu
from generators.derived.plans import OPAQUE, Plan, fits, twins
from generators.derived.rules import Applier
from generators.derived.scopes import Use
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.modes import closes, needs
from rulefiles.trees import Relation, metas

_DEEPEST_SIDE = 6


class Solver(Applier):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self._menus = cache(self._side_menu)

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
            return _has_head([args[each] for each in side.twins])
        terms = [
            each
            for each, sort in zip(args, side.relation.sorts, strict=True)
            if sort.kind != "environment"
        ]
        return len(terms) == 1 or _has_head(terms)

    def _solve(self, use: Use, at: int) -> bool | None:
        """Make a side hold by choosing its unknowns, with its own rules used backwards.

        None if there is no way to try.
        """
        side, args, vary = use.plan.sides[at], use.side_args[at], False
        if side.exact:
            return None
        if side.relation and side.relation.marks:  # best run forwards, on a guess
            given = [args[each] for each in side.relation.ins]
            open_ended = not _has_head([args[each] for each in side.relation.outs])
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
            tuple([outline(each) for each in args]),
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
        def guess() -> bool:
            return all(self.ground(each) is not None for each in values)

        return any(self._try(use, at, guess) for _ in range(3))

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


def _has_head(terms: list[Any]) -> bool:
    return bool([each for each in terms if head_of(each) is not None])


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
