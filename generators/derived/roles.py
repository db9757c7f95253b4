"""Which rules introduce a type, which take one apart, which bind, and which look a variable up."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

from generators.derived.invention import Menu
from generators.derived.plans import Places, Plan, Planner
from rulefiles.modes import gives
from rulefiles.trees import Meta, Sort, Tree, metas

Family = tuple[Sort, ...]


class Socket(NamedTuple):
    """A goal of a rule, into which a finished term can be put."""

    plan: Plan
    at: int
    head: Any
    """The class that the term's type must have, if only one will do."""
    eliminates: bool
    passes: bool
    """Whether the rule can then still have any type, so that the program can go on inside it."""


class Rules(NamedTuple):
    """Those that may give some type."""

    leaves: Menu[Plan]
    introductions: Menu[Plan]
    with_goals: Menu[Plan]


class Roles:
    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.judgements, self.lookups = cache(self._judgements), cache(self._lookups)
        self.rules, self._sockets = cache(self._rules), cache(self._all_sockets)
        self.eliminators, self.binders = cache(self._eliminators), cache(self._binders)

    def _judgements(self, family: Family) -> list[Places]:
        """Those that programs are built of, and that have these sorts of context."""
        definition = self.planner.definition
        roots = [definition.program.typed] if definition.program else []
        roots += [each.assumed for each in definition.theorems]
        plans = [plan for each in roots for plan in self.planner.plans(each, False)]
        found: list[Places] = []
        for plan in plans:
            for places in (each.places for each in plan.goals if each.places not in found):
                found.append(places)
                plans += self.planner.plans(places.relation, True)
        return [each for each in found if each.family == family]

    def _plans(self, family: Family) -> list[tuple[Places, Plan]]:
        return [
            (each, plan)
            for each in self.judgements(family)
            for plan in self.planner.plans(each.relation, True)
        ]

    def _lookups(self, family: Family) -> list[tuple[Plan, Tree, Sort]]:
        """Each with its subject, whose one part is a name or an index, and the sort of that."""
        found = []
        for places, plan in self._plans(family):
            subject = plan.conclusion.args[places.subject]
            parts, contexts = metas(subject), _context_metas(places, plan)
            looks = plan.entries or any(contexts.intersection(each.metas) for each in plan.sides)
            atom = (
                len(parts) == 1
                and len(subject.args) <= 1
                and all(e.kind == "meta" for e in subject.args)
            )
            if looks and atom and not plan.goals and parts[0].sort.kind in ("names", "numbers"):
                found.append((plan, subject, parts[0].sort))
        return found

    def _rules(self, places: Places, head: Any, form: Any, runtime: bool) -> Rules:
        """`head` is the class of the type, and `form` that of the term or a set of them."""
        leaves, introductions, others = [], [], []
        lookups = [each[0] for each in self.lookups(places.family)]
        for plan in self.planner.plans(places.relation, True):
            own, shape = plan.head(places.main), plan.head(places.subject)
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
                    e.eliminates for e in self._sockets(places.family) if e.plan is plan
                )
                if not takes_apart and (own or _is_annotated(places, plan)):
                    introductions.append((plan.weight, plan))
            elif plan not in lookups or isinstance(form, type):
                leaves.append((plan.weight * (1 if own else 0.3), plan))
        return Rules(Menu(leaves), Menu(introductions), Menu(others))

    def _all_sockets(self, family: Family) -> list[Socket]:
        found = []
        for places, plan in self._plans(family):
            given = _context_metas(places, plan).union(plan.new_names)
            for at, goal in enumerate(plan.goals):
                if at not in plan.orders or goal.places.main is None or plan.runtime:
                    continue
                wanted = goal.premise.args[goal.places.main]
                known, ready = _determined(plan, given.union(metas(wanted)))
                tested = ready > _determined(plan, given)[1] and any(
                    wanted.head in each.metas
                    and known.issuperset(each.metas)
                    and not _only_builds(each.premise, wanted)
                    for each in plan.sides
                )
                result = None if places.main is None else plan.conclusion.args[places.main]
                passes = result is None or (
                    result.kind == "meta" and result.head not in known and bool(plan.goals[1:])
                )
                head = wanted.head.cls if wanted.kind == "con" else None
                found.append(Socket(plan, at, head, bool(head) or tested, passes))
        return found

    def _fitting(self, source: Places, head: Any) -> list[Socket]:
        sockets = (each for each in self._sockets(source.family) if each.head in (None, head))
        return [each for each in sockets if each.plan.goals[each.at].places is source]

    def _eliminators(self, source: Places, head: Any) -> Menu[Socket]:
        return Menu(
            (each.plan.weight, each) for each in self._fitting(source, head) if each.eliminates
        )

    def _binders(self, source: Places, target: Places) -> Menu[Socket]:
        """Those that take any term, and go on to a goal of the judgement `target`."""
        found = (
            each
            for each in self._fitting(source, None)
            if each.passes and each.plan.places is target
        )
        return Menu(
            (e.plan.weight * (1 if e.at or any(g.names for g in e.plan.goals) else 0.3), e)
            for e in found
        )


def _only_builds(side: Tree, wanted: Tree) -> bool:
    return side.kind == "=" and side.args[0].kind == "meta" and side.args[1].kind != "call"


def _context_metas(places: Places, plan: Plan) -> set[Meta]:
    return {
        *metas(*(plan.conclusion.args[at] for at in places.contexts)),
        *(each for _, each in plan.parts),
    }


def _is_annotated(places: Places, plan: Plan) -> bool:
    """Whether the subject spells its type out, as in `inl[t] e` with `t = t1 + t2`."""
    if places.main is None:
        return False
    result = plan.conclusion.args[places.main]
    passed = (
        each.premise.args[each.places.main] for each in plan.goals if each.places.main is not None
    )
    return result not in passed and result in plan.conclusion.args[places.subject].args


def _determined(plan: Plan, known: set[Meta]) -> tuple[set[Meta], int]:
    """All that the sides make known from `known`, and how many of them can then be run."""
    known, rest = (
        set(known),
        [e.premise for e in plan.sides] + [Tree("=", None, e) for e in plan.equations],
    )
    total = len(rest)
    while ready := [(e, g) for e in rest if (g := gives(e, known, set())) is not None]:
        rest.remove(ready[0][0])
        known |= ready[0][1]
    return known, total - len(rest)
