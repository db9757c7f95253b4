"""Each rule, compiled for making an instance of it from whatever is known of its conclusion.

A premise that builds part of the program is a *goal*. Any other is a *side*, which the compiled
checker runs as soon as enough is known.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from generators.derived.logic import Domain, Unknown, made
from generators.derived.unrolling import versions
from rulefiles.compiler import Machine
from rulefiles.matching import listed
from rulefiles.modes import gives, matched, needs
from rulefiles.premises import POOL
from rulefiles.trees import Meta, Relation, Rule, Sort, Tree, meta, metas

_OPAQUE = ("call", "subst", "plug", "env", "hole")


@dataclass(eq=False)
class Places:
    """What the places of a judgement that builds programs are for."""

    relation: Relation
    subject: int
    contexts: list[int]
    resources: list[int]
    """The contexts that are shared out."""
    wants: list[int]
    main: int | None
    """The place of the type."""
    domains: list[Domain]
    family: tuple[Sort, ...]
    """Judgements with the same sorts of context have the same variables."""


@dataclass(eq=False)
class Side:
    premise: Tree
    metas: list[Meta]
    slots: list[int]
    """Where its metavariables are among the plan's."""
    relation: Relation | None
    """If it can be solved by using that relation's rules backwards."""
    runners: dict[str, Any] = field(default_factory=dict)


class Draw(NamedTuple):
    """How a goal's environment is made: from a part of the conclusion's, and new entries."""

    place: int
    parts: tuple[int, ...]


@dataclass(eq=False)
class Goal:
    premise: Tree
    places: Places
    draws: list[Draw]
    names: list[int]
    """The slots of the names that come into scope."""
    same_context: bool
    keeps_variables: bool


class Stage(NamedTuple):
    """A goal, the sides that may steer it, and those that its context waits for."""

    at: int
    steering: tuple[int, ...]
    forced: tuple[int, ...]


@dataclass(eq=False)
class Plan:
    rule: Rule
    places: Places | None
    weight: float
    instantiate: Callable[..., Any]
    metas: list[Meta]
    goals: list[Goal]
    sides: list[Side]
    parts: list[tuple[int, int]]
    """The environments that the conclusion shares out: the place and the slot of each."""
    entries: list[int]
    """For each entry that the conclusion names, its place."""
    new_names: list[int]
    orders: dict[int | None, list[Stage]]
    """By the goal that comes first, or None for the order as written."""
    opening: tuple[int, ...]
    """The sides that say what the conclusion's results are made of."""
    runtime: bool

    def head(self, tree: Tree, at: int | None) -> Any:
        """The class that a judgement's type has in this rule, if it has but one."""
        return tree.args[at].head.cls if at is not None and tree.args[at].kind == "con" else None


class Planner:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.definition = machine, machine.compiler.definition
        self.grammar = self.definition.grammar
        self.domain, self.places, self.plans = map(cache, (self._domain, self._places, self._plans))

    def _domain(self, sort: Sort) -> Domain:
        if sort.kind == "context":
            return Domain(sort, sort.classes | {type(self.machine.names["HOLE"])})
        if sort.kind != "subset":
            return Domain(sort, sort.classes)
        heads = (
            {each.head.cls} if each.kind == "con" else (each.sort or sort).classes
            for each in sort.patterns
        )
        return Domain(sort, frozenset().union(*heads), self.machine.has(sort))

    def _places(self, relation: Relation) -> Places | None:
        sorts, rules = relation.sorts, self.definition.rules.get(relation, ())

        def variety(at: int) -> int:
            patterns = (each.conclusion.args[at] for each in rules)
            return len({each.head for each in patterns if each.kind == "con"})

        terms = [at for at in relation.ins if sorts[at].base in self.grammar.term_sorts]
        if relation.kind != "judgement" or not terms:
            return None
        subject = max(terms, key=variety)
        results = {
            each.sorts[at].base
            for each in self.grammar.relations
            if each.kind == "judgement"
            for at in each.outs
        }
        wants = [
            at
            for at, sort in enumerate(sorts)
            if at != subject
            and (
                at in relation.outs
                or (sort.base.kind == "syntax" and (variety(at) > 1 or sort.base in results))
            )
        ]
        contexts = [at for at in relation.ins if at != subject and at not in wants]
        mode = self.machine.compiler.mode(relation)
        resources = [at for at in contexts if mode[at] == POOL or sorts[at].ordered]
        types = [at for at in wants if sorts[at].base.kind == "syntax"]
        main = min(
            types,
            key=lambda at: (sorts[at].base in self.grammar.term_sorts, -variety(at)),
            default=None,
        )
        family = tuple(sorts[at].base for at in contexts)
        return Places(
            relation,
            subject,
            contexts,
            resources,
            wants,
            main,
            list(map(self.domain, sorts)),
            family,
        )

    def _plans(self, relation: Relation, building: bool) -> list[Plan]:
        """`building` is for when the judgement is a goal, and not a side."""
        places = self.places(relation) if building else None
        found = []
        for rule in self.definition.rules[relation]:
            each = versions(rule)
            found += [_Writer(self, version, places).plan(1 / len(each)) for version in each]
        return found


class _Writer:
    def __init__(self, planner: Planner, rule: Rule, places: Places | None) -> None:
        self.planner, self.rule, self.places = planner, rule, places
        self.numbers = count()
        self.sides: list[Tree] = []
        self.equations: list[tuple[Tree, Tree]] = []
        self.parts: list[tuple[int, Meta]] = []
        self.entries: list[tuple[int, Tree]] = []
        self.constants: dict[str, Any] = {"Unknown": Unknown}
        fresh = [each for each in rule.premises if each.kind == "fresh" and not each.args[1:]]
        self.under: dict[Meta, list[Meta]] = {}
        self.new_names = list(dict.fromkeys([*metas(*fresh), *self._binders()]))
        self.conclusion = self._conclusion()
        self.goal_trees = self._goal_trees()
        self.goals = [self._goal(each) for each in self.goal_trees]
        for each in rule.premises:
            if each not in (*self.goal_trees, *fresh) and each.kind != "any":
                self._add_side(each)
        trees = [self.conclusion, *rule.trees, *self.sides, *(tree for tree, _ in self.goals)]
        self.metas = sorted(metas(*trees), key=lambda each: each not in self.new_names)

    def _binders(self) -> Iterable[Meta]:
        for each in (part for tree in self.rule.trees for part in tree.walk()):
            for at, over in each.head.binds.items() if each.kind == "con" else ():
                yield from (names := metas(each.args[at]))
                for inner in metas(*(each.args[index] for index in over)):
                    self.under.setdefault(inner, []).extend(n for n in names if n != inner)

    def _plain(self, tree: Tree, sort: Sort | None) -> Tree:
        """With a new metavariable, and a side, for each part that unification cannot see into."""
        if tree.kind == "con":
            parts = zip(tree.args, tree.head.operands, strict=True)
            return Tree("con", tree.head, tuple(self._plain(each, o.sort) for each, o in parts))
        if tree.kind not in _OPAQUE:
            return tree.map(lambda each: self._plain(each, sort))
        own = tree.sort or sort
        assert own is not None
        stand_in = meta(Meta(f"#{next(self.numbers)}", own if own.kind == "context" else own.base))
        self._add_side(Tree("=", None, (stand_in, tree)))
        return stand_in

    def _add_side(self, premise: Tree) -> None:
        if premise.kind == "holds":
            parts = zip(premise.args, premise.head.sorts, strict=True)
            args = (e if self._is_drawn(e) else self._plain(e, sort) for e, sort in parts)
            premise = Tree("holds", premise.head, tuple(args))
        elif premise.kind == "=":
            left, right = sorted(premise.args, key=lambda each: each.kind in _OPAQUE)
            left = self._plain(left, right.sort)
            if right.kind not in _OPAQUE:
                self.equations.append((left, self._plain(right, left.sort)))
                return
            if right.kind == "call":
                right = Tree(
                    "call", right.head, tuple(map(self._plain, right.args, right.head.sorts))
                )
            premise = Tree("=", None, (left, right))
        self.sides.append(premise)

    def _is_drawn(self, tree: Tree) -> bool:
        return tree.kind == "env" and any(each in metas(tree) for _, each in self.parts)

    def _conclusion(self) -> Tree:
        args = list(self.rule.conclusion.args)
        for at in self.places.resources if self.places else ():
            for each in args[at].args if args[at].kind == "env" else args[at : at + 1]:
                if each.kind == "con":
                    self.entries.append((at, self._plain(each, None)))
                elif each.kind == "meta":
                    self.parts.append((at, each.head))
            args[at] = Tree("seq")
        return Tree(
            "holds", self.rule.relation, tuple(map(self._plain, args, self.rule.relation.sorts))
        )

    def _goal_trees(self) -> list[Tree]:
        """For each part of the subject, the premise that says the most of it."""
        judged = [
            (e, p)
            for e in self.rule.premises
            if e.kind == "holds" and (p := self.planner.places(e.head))
        ]
        judged.sort(key=lambda each: (not each[1].wants, not each[1].contexts))
        conclusion, relation, chosen = self.rule.conclusion, self.rule.relation, []
        free = matched(
            *(
                conclusion.args[at]
                for at in ([self.places.subject] if self.places else relation.ins)
            )
        )
        for premise, places in (
            judged
            if self.places or relation.kind == "hidden"
            else [e for e in judged if e[1].wants]
        ):
            subject = premise.args[places.subject]
            if matched(subject) & free and all(each.kind not in _OPAQUE for each in subject.walk()):
                chosen.append(premise)
                free -= matched(subject)
        return [each for each in self.rule.premises if each in chosen]

    def _goal(self, premise: Tree) -> tuple[Tree, dict[int, list[Tree]]]:
        """The premise in plain patterns, and the entries that it adds to each shared environment."""
        places, args, added = self._places_of(premise), list(premise.args), {}
        for at in places.resources:
            parts = args[at].args if args[at].kind == "env" else args[at : at + 1]
            own = [each for each in parts if each.head in [about for _, about in self.parts]]
            added[at] = [self._plain(each, None) for each in parts if each not in own]
            args[at] = Tree("seq", None, tuple(own))
        return Tree("holds", premise.head, tuple(map(self._plain, args, premise.head.sorts))), added

    def _places_of(self, premise: Tree) -> Places:
        places = self.planner.places(premise.head)
        assert places is not None
        return places

    def plan(self, weight: float) -> Plan:
        slot, sides = self.metas.index, []
        for each in self.sides:
            local = {
                m for part in each.walk() if part.kind in ("not", "or", "every") for m in part.head
            }
            own = [about for about in metas(each) if about not in local]
            sides.append(Side(each, own, list(map(slot, own)), self._backwards(each)))
        goals = [
            self._planned(tree, *each)
            for tree, each in zip(self.goal_trees, self.goals, strict=True)
        ]
        starts = [at for at, each in enumerate(goals) if each.same_context]
        results = set(
            metas(*(self.conclusion.args[at] for at in (self.places.wants if self.places else ())))
        )
        subject = self.conclusion.args[self.places.subject] if self.places else Tree("seq")
        return Plan(
            *(
                Rule(self.rule.name, tuple(self.goal_trees), self.conclusion, self.rule.place),
                self.places,
                weight,
            ),
            *(self._compiled(), self.metas, goals, sides),
            [(at, slot(each)) for at, each in self.parts],
            [at for at, _ in self.entries],
            list(map(slot, self.new_names)),
            {first: self._stages(first) for first in (None, *starts)},
            tuple(at for at, each in enumerate(sides) if results.intersection(each.metas)),
            any(self._is_runtime(each, subject is each) for each in subject.walk()),
        )

    def _is_runtime(self, tree: Tree, whole: bool) -> bool:
        lone = (
            p for p in self.planner.grammar.productions if p.included and p.included is tree.sort
        )
        forms = [tree.head] if tree.kind == "con" else list(lone) if whole else []
        return bool(forms) and all("runtime" in each.marks for each in forms)

    def _backwards(self, side: Tree) -> Relation | None:
        used = side.args[1] if side.kind == "=" else side
        plain = used.kind == "call" or (
            used.kind == "holds" and not any(e.kind == "env" for e in used.args)
        )
        return used.head if plain and self.planner.definition.rules.get(used.head) else None

    def _planned(self, written: Tree, premise: Tree, added: dict[int, list[Tree]]) -> Goal:
        places, own, parts = self._places_of(premise), self.places, [each for _, each in self.parts]
        draws = [
            Draw(at, tuple(parts.index(each.head) for each in premise.args[at].args))
            for at in added
        ]
        contexts = [written.args[at] for at in places.contexts]
        subjects = metas(self.rule.conclusion.args[own.subject]) if own else []
        names = [
            name
            for each in metas(written.args[places.subject])
            for name in self.under.get(each, ())
        ]
        names += [
            e
            for e in metas(*contexts)
            if e.sort.kind == "names" and e in (*subjects, *self.new_names)
        ]
        same = keeps = own is not None and own.family == places.family
        for at, mine in zip(places.contexts, own.contexts, strict=True) if own and same else ():
            inner, outer = written.args[at], self.rule.conclusion.args[mine]
            whole = bool(premise.args[at].args) and not added[at] if at in added else inner == outer
            same &= whole
            keeps &= whole or at in added or (inner.kind == "env" and outer in inner.args)
        keeps &= all(places.relation.sorts[at].kind != "environment" for at in places.wants)
        slots = list(map(self.metas.index, dict.fromkeys(names)))
        return Goal(premise, places, draws, slots, same and not names, keeps)

    def _context_metas(self, at: int) -> set[Meta]:
        premise, added = self.goals[at]
        contexts = (premise.args[each] for each in self._places_of(premise).contexts)
        return set(metas(*contexts, *(entry for each in added.values() for entry in each)))

    def _wanted_metas(self, at: int) -> set[Meta]:
        premise = self.goals[at][0]
        return set(metas(*(premise.args[each] for each in self._places_of(premise).wants)))

    def _stages(self, first: int | None) -> list[Stage]:
        rest, stages = list(range(len(self.goals))), []
        fixed = {each for _, each in self.parts} | set(self.new_names)
        fixed |= set(
            metas(
                *(self.conclusion.args[at] for at in (self.places.contexts if self.places else ()))
            )
        )
        while rest:
            # A goal whose context holds another's type comes after that one.
            free = (
                at
                for at in rest
                if not any(
                    self._context_metas(at) - fixed & self._wanted_metas(o) for o in rest if o != at
                )
            )
            at = first if first in rest else next(free, rest[0])
            rest.remove(at)
            later = set().union(*map(self._wanted_metas, rest)) - self._wanted_metas(at) - fixed
            later |= {
                m
                for each in rest
                for m in metas(
                    self.goals[each][0].args[self._places_of(self.goals[each][0]).subject]
                )
            }
            forced = self._touching(
                self._context_metas(at) - fixed,
                fixed,
                later | self._wanted_metas(at) - self._context_metas(at) - fixed,
            )
            steering = self._touching(set(metas(self.goals[at][0])) - fixed, fixed, later)
            drawn = [
                index
                for index, each in enumerate(self.sides)
                if self._restricts(each, at, later, fixed)
            ]
            stages.append(Stage(at, tuple(steering), tuple(dict.fromkeys([*forced, *drawn]))))
            fixed |= set(metas(self.goals[at][0])) | self._context_metas(at)
        return stages

    def _restricts(self, side: Tree, at: int, later: set[Meta], fixed: set[Meta]) -> bool:
        """Whether a side limits the entries that a goal may use, and can do so beforehand."""
        premise, used = self.goals[at][0], set(metas(side))
        own = set(metas(premise)) - fixed - self._context_metas(at)
        drawn = {each for _, each in self.parts}.intersection(metas(premise))
        small = {each for each in own if self.planner.machine.compiler.members(each.sort)}
        return bool(used & drawn) and not used & (later | own - small)

    def _touching(self, start: set[Meta], fixed: set[Meta], barred: set[Meta]) -> list[int]:
        """The sides linked to some metavariables, the farthest first, but none with a barred one."""
        found: list[int] = []
        reached = set(start)
        for _ in self.sides:
            for at, each in enumerate(self.sides):
                used = set(metas(each))
                if at not in found and used & reached and not used & barred:
                    found.append(at)
                    reached |= used - fixed
        return found[::-1]

    def _constant(self, value: object) -> str:
        self.constants[name := f"k{len(self.constants)}"] = value
        return name

    def _code(self, tree: Tree) -> str:
        if tree.kind == "meta":
            return f"m{self.metas.index(tree.head)}"
        if not metas(tree):
            return self._constant(self._value(tree))
        cls = "tuple" if tree.kind == "seq" else self._constant(tree.head.cls)
        return f"[{cls}, {', '.join(map(self._code, tree.args))}]"

    def _value(self, tree: Tree) -> Any:
        if tree.kind == "number":
            return self.planner.grammar.number(tree.head)
        return made(
            tuple if tree.kind == "seq" else tree.head.cls, list(map(self._value, tree.args))
        )

    def _compiled(self) -> Callable[..., Any]:
        """From a conclusion's places to: its metavariables, its entries, and its premises' places."""
        given: dict[Meta, int] = {each: at for at, each in self.parts}
        pairs, sorts = [], self.rule.relation.sorts
        for at, each in enumerate(self.conclusion.args):
            wide = (
                each.kind == "meta"
                and each.head.sort is sorts[at].base
                and each.head not in self.under
            )
            if wide and each.head not in given and each.head not in self.new_names:
                given[each.head] = at
            elif each.kind != "seq":
                pairs.append((f"a{at}", self._code(each)))
        lines = [f"def instantiate(unify, {', '.join(f'a{at}' for at in range(len(sorts)))}):"]
        for at, each in enumerate(self.metas):
            under = [] if each in self.new_names else self.under.get(each, [])
            names = listed([self._code(meta(name)) for name in dict.fromkeys(under)])
            unknown = f"Unknown({self._constant(self.planner.domain(each.sort))}, {names})"
            lines.append(f" m{at} = {f'a{given[each]}' if each in given else unknown}")
        pairs += [(self._code(left), self._code(right)) for left, right in self.equations]
        lines += [f" if not unify({left}, {right}): return None" for left, right in pairs]

        def codes(trees: Sequence[Tree]) -> str:
            return listed(list(map(self._code, trees)))

        goals = [
            f"[{', '.join(codes(added[at]) if at in added else self._code(e) for at, e in enumerate(tree.args))}]"
            for tree, added in self.goals
        ]
        sides = [
            codes(each.args if each.kind == "holds" else (*each.args[1].args, each.args[0]))
            if self._backwards(each)
            else codes(each.args[:1])
            if each.kind == "="
            else "None"
            for each in self.sides
        ]
        values = codes(list(map(meta, self.metas)))
        lines.append(
            f" return {values}, {codes([e for _, e in self.entries])}, {listed(goals)}, {listed(sides)}"
        )
        exec("\n".join(lines), self.constants)
        instantiate: Callable[..., Any] = self.constants["instantiate"]
        return instantiate


def determined(plan: Plan, known: set[Meta]) -> tuple[set[Meta], int]:
    """All that the sides make known from `known`, and how many of them can then be run."""
    known, rest = set(known), list(plan.sides)
    while ready := [(e, g) for e in rest if (g := gives(e.premise, known, set())) is not None]:
        rest.remove(ready[0][0])
        known |= ready[0][1]
    return known, len(plan.sides) - len(rest)


def lacking(side: Side, values: Sequence[Any]) -> list[Any]:
    """The values that must be made up before a side can be run, most needed first."""
    needed = needs(side.premise)
    order = sorted(zip(side.metas, side.slots, strict=True), key=lambda each: each[0] not in needed)
    return [values[slot] for _, slot in order]
