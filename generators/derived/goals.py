"""A rule's premises as goals and sides, and the order in which they are seen to.

A premise that builds part of the program is a *goal*. Any other is a *side*, which the compiled
checker runs as soon as enough is known.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from generators.derived.scopes import Places
from rulefiles.trees import Meta, Relation, Tree, metas

if TYPE_CHECKING:
    from generators.derived.plans import Plan


@dataclass(eq=False)
class Side:
    premise: Tree
    metas: list[Meta]
    relation: Relation | None
    """If it can be solved by using that relation's rules backwards, on `args`."""
    args: tuple[Tree, ...]
    slots: list[int] = field(default_factory=list)
    """Where its metavariables are among the plan's."""
    pools: dict[int, int] = field(default_factory=dict)
    """For each of its metavariables that is a part of a shared environment, which part."""
    feeds_goal: bool = False
    """Whether it works out a type that some goal is to have."""
    twins: tuple[int, int] | None = None
    """Two of `args` that are of one sort, as in subtyping."""
    exact: bool = False
    """Whether it takes just what the goals have used of an environment, and so waits for them."""
    waits: bool = False
    """Whether it only checks an effect, or what a function gives, and so should not steer."""
    runners: dict[int, Any] = field(default_factory=dict)


class Draw(NamedTuple):
    """How a goal's environment is made: from parts of the conclusion's, and new entries."""

    place: int
    parts: tuple[int, ...]
    entries: tuple[Tree, ...]


@dataclass(eq=False)
class Goal:
    premise: Tree
    places: Places
    draws: list[Draw]
    names: list[Meta]
    """Those that come into scope."""
    same_context: bool
    keeps_variables: bool

    @property
    def context_metas(self) -> set[Meta]:
        entries = (entry for each in self.draws for entry in each.entries)
        return set(metas(*(self.premise.args[at] for at in self.places.contexts), *entries))

    @cached_property
    def wanted_metas(self) -> set[Meta]:
        return set(metas(*(self.premise.args[at] for at in self.places.wants)))


class Stage(NamedTuple):
    """A goal, the sides that may steer it, and those that its context waits for."""

    at: int
    steering: tuple[int, ...]
    forced: tuple[int, ...]


def stages(plan: Plan, first: int | None) -> list[Stage]:
    rest, found = list(plan.goals), list[Stage]()
    fixed = {each for _, each in plan.parts} | set(plan.new_names)
    fixed.update(
        metas(*(plan.conclusion.args[at] for at in (plan.places.contexts if plan.places else ())))
    )
    while rest:
        # A goal whose context holds another's type comes after that one.
        free = (
            e
            for e in sorted(rest, key=lambda each: not each.names)
            if not any((e.context_metas - fixed) & o.wanted_metas for o in rest if o is not e)
        )
        goal = plan.goals[first] if first is not None and not found else next(free, rest[0])
        rest.remove(goal)
        own, context = set(metas(goal.premise)) - fixed, goal.context_metas - fixed
        later = (
            set().union(*(each.wanted_metas for each in rest)) - goal.wanted_metas - context - fixed
        )
        later.update(metas(*(each.premise.args[each.places.subject] for each in rest)))
        forced = _touching(plan.sides, context, fixed, later | (own - context))
        # A side that limits the entries that the goal may use must speak first.
        barred = later | {
            e for e in own - context if not plan.planner.machine.compiler.members(e.sort)
        }
        drawn = {part for each in goal.draws for part in each.parts}
        forced += [
            at
            for at, e in enumerate(plan.sides)
            if drawn & set(e.pools.values())
            and not barred & set(e.metas)
            and (e.premise.kind != "holds" or len(e.metas) <= 2)
        ]
        # An effect is left to come out as it will: few terms have just the one that is chosen.
        mains = [] if goal.places.main is None else [goal.premise.args[goal.places.main]]
        steered = set(metas(goal.premise.args[goal.places.subject], *mains)) - fixed
        steering = _touching(plan.sides, steered, fixed, later | (own - steered - context))
        steering = [at for at in steering if not plan.sides[at].waits]
        found.append(Stage(plan.goals.index(goal), tuple(steering), tuple(dict.fromkeys(forced))))
        fixed |= own | context
    return found


def _touching(
    sides: list[Side], start: set[Meta], fixed: set[Meta], barred: set[Meta]
) -> list[int]:
    """The sides linked to some metavariables, farthest first, but none with a barred one."""
    found: list[int] = []
    reached = set(start)
    for _ in sides:
        for at, each in enumerate(sides):
            if (
                at not in found
                and reached.intersection(each.metas)
                and barred.isdisjoint(each.metas)
            ):
                found.append(at)
                reached |= set(each.metas) - fixed
    return found[::-1]
