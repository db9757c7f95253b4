"""Applies one rule backwards, and runs those of its sides that can be run.

What it makes is very likely derivable, but only the checker says that it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from generators.derived.goals import Side
from generators.derived.idioms import idioms
from generators.derived.invention import Inventor
from generators.derived.logic import Unknown, is_known, resolved, shallow
from generators.derived.plans import Plan, Planner
from generators.derived.scopes import Context, Made, Places, Use
from generators.derived.writing import compiled
from rulefiles.compiler import Machine
from rulefiles.environments import Pool
from rulefiles.modes import gives
from rulefiles.premises import GIVEN, POOL, RESULT
from rulefiles.search import PLAIN
from rulefiles.trees import relation_of, rule_of


class Applier(Inventor):
    def __init__(self, machine: Machine) -> None:
        self.machine, self.search, self.planner = machine, machine.search, Planner(machine)
        super().__init__(self.planner.grammar, self.planner.domain)
        self.idioms = idioms(self.planner.definition)
        self.effort, self.depth = 0.0, 0
        self.sameness = 0.0
        self.extremes: set[type] = set()
        """Types such as `top`, which no term has but by way of another."""
        self.direct = False
        """Whether the goals of the rule about to be applied should be values too."""
        self.vary = False
        """Whether the next two types to be related should have one form, yet not be the same."""
        self.context = Context()

    def prove(
        self, places: Places, args: list[Any], must: int, may: int, size: int, direct: bool
    ) -> Made | None:
        """Meet a goal in `self.context`, using every entry of `must` and none outside `may`."""
        raise NotImplementedError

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
        places = plan.places
        self.effort -= 0.3 if places is None else 1
        if self.effort < 0:
            return None
        shaped = places is not None and args[places.subject] is not None
        way = (0 if first is None else first + 1) * 4 + (given is not None) * 2 + shaped
        run = plan.runs.get(way)
        if run is None:
            run = plan.runs[way] = compiled(self.planner, plan, first, given is not None, shaped)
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
        answers, _ = self.search.ask(run, (pool,), PLAIN)
        if not answers:
            return None
        high: int = (self.choices.pick(answers) if len(answers) > 1 else answers[0])[1]
        return allowed & high

    def _run_ready(self, use: Use) -> bool:
        at, pending = 0, use.pending
        while at < len(pending):
            side, values, known = use.plan.sides[pending[at]], [], 0
            if side.exact and (not use.used or None in [use.used[e] for e in side.pools.values()]):
                at += 1
                continue
            for slot in side.slots:
                values.append(value := resolved(use.values[slot]))
                known = 2 * known + is_known(value)
            runner = side.runners.get(known) or side.runners.setdefault(
                known, self._runner(side, values)
            )
            if runner[0] is None:
                at += 1
                continue
            del pending[at]
            if not self._run(use, side, values, runner[0], runner[1], runner[2]):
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
        answers, _ = self.search.ask(run, [values[at] for at in given], PLAIN)
        self.effort -= self.search.spent >> 4
        if len(answers) > 1:
            start = self.choices.below(len(answers))
            answers = [*answers[start:], *answers[:start]]
        mark, parts = len(self.trail), [] if side.exact else list(side.pools.values())
        for answer in answers:
            bounds, index = answer[len(results) :], 0
            if parts and not _allows(use, parts, bounds):
                continue
            while index < len(results) and self.unify(values[results[index]], answer[index]):
                index += 1
            if index == len(results):
                for index, part in enumerate(parts):
                    use.allowed[part] &= bounds[2 * index + 1]
                    if use.used[part] is not None or not use.plan.goals:
                        use.spent |= bounds[2 * index]
                return True
            self.undo(mark)
        return False


def _allows(use: Use, parts: list[int], bounds: Sequence[int]) -> bool:
    """Whether a side's bounds on some parts leave room for what is used, and for what must be."""
    highs = {}
    for index, part in enumerate(parts):
        highs[part] = bounds[2 * index + 1]
        if (use.used[part] or 0) & ~highs[part]:
            return False
    before = after = 0
    for index, each in enumerate(use.allowed):
        before, after = before | each, after | each & highs.get(index, -1)
    return not use.must & before & ~after
