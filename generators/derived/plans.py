"""Each rule, analysed for making an instance of it from whatever is wanted of its conclusion."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, count
from typing import Any

from generators.derived.goals import Draw, Goal, Side, stages
from generators.derived.logic import Domain
from generators.derived.places import places_of
from generators.derived.scopes import Places
from generators.derived.unrolling import versions
from rulefiles.compiler import Machine
from rulefiles.modes import matched, widens
from rulefiles.terms import Hole
from rulefiles.trees import Meta, Relation, Rule, Sort, Tree, meta, metas

OPAQUE = ("call", "subst", "plug", "env", "hole")
"""What unification cannot see into."""


class Planner:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.definition = machine, machine.compiler.definition
        self.grammar = self.definition.grammar
        self.domain, self.places, self.plans = (
            cache(self._domain),
            cache(partial(places_of, machine.compiler)),
            cache(self._plans),
        )

    def _domain(self, sort: Sort) -> Domain:
        if sort.kind != "subset":
            return Domain(sort, sort.classes | ({Hole} if sort.kind == "context" else set()))
        heads = (
            {e.head.cls} if e.kind == "con" else (e.sort or sort).classes for e in sort.patterns
        )
        return Domain(sort, frozenset().union(*heads), self.machine.has(sort))

    def _plans(self, relation: Relation, building: bool) -> list[Plan]:
        """`building` is for when the judgement is a goal, and not a side."""
        places = self.places(relation) if building else None
        unrolled = map(versions, self.machine.compiler.rules[relation])
        return [
            Plan(self, each, places, len(rules) ** -0.5) for rules in unrolled for each in rules
        ]


class Plan:
    """Its patterns are plain: each opaque part has become a metavariable and a side."""

    def __init__(self, planner: Planner, rule: Rule, places: Places | None, weight: float) -> None:
        rule = _with_new_keys(_with_operand_sorts(rule, places), places)
        self.planner, self.rule, self.places, self.weight = planner, rule, places, weight
        self._numbers = count()
        self.sides: list[Side] = []
        self.equations: list[tuple[Tree, Tree]] = []
        self.parts: list[tuple[int, Meta]] = []
        """The environments that the conclusion shares out, each with its place."""
        self.entries: list[tuple[int, Tree]] = []
        self.under: dict[Meta, list[Meta]] = {}
        """The names that are bound around each metavariable."""
        self.widens = widens(rule)
        self.runs: dict[object, Any] = {}
        fresh = [each for each in rule.premises if each.kind == "fresh" and not each.args[1:]]
        # A theorem about `G, x : t` is about a new x.
        entries = (
            e
            for tree in rule.premises
            for part in tree.walk()
            if part.kind == "env"
            for e in part.args
            if e.kind == "con"
        )
        keys = [e.args[e.head.key] for e in entries if rule.relation.kind == "hidden"]
        self.new_names = list(
            dict.fromkeys(
                [
                    *metas(*fresh),
                    *self._binders(),
                    *(e for e in metas(*keys) if e.sort.kind == "names"),
                ]
            )
        )
        self.conclusion = self._conclusion()
        premises = self._goal_premises()
        self.goals = list(map(self._goal, premises))
        for each in rule.premises:
            if each not in (*premises, *fresh) and each.kind != "any":
                self._add_side(each)
        trees = [
            self.conclusion,
            *rule.trees,
            *(each.premise for each in self.sides),
            *(each.premise for each in self.goals),
        ]
        self.metas = sorted(metas(*trees), key=lambda each: each not in self.new_names)
        parts = [each for _, each in self.parts]
        for side in self.sides:
            side.twins = twins(side.relation) if side.relation else None
            side.slots = list(map(self.metas.index, side.metas))
            side.pools = {
                at: parts.index(each) for at, each in enumerate(side.metas) if each in parts
            }
            side.exact = bool(side.pools and getattr(side.premise.head, "exact", ()))
            side.feeds_goal = side.premise.kind == "=" and any(
                side.premise.args[0].head in e.wanted_metas
                for e in self.goals
                if side.premise.args[0].kind == "meta"
            )
        self.limits = [each for each in self.sides if len(each.metas) == len(each.pools) == 1]
        """The sides that speak of a part of the environment alone, as `every` often does."""
        self.sides = [each for each in self.sides if each not in self.limits]
        self._mark_waiting()
        own = places and self.conclusion.args[places.subject]
        self.same_subject = any(
            each.premise.args[each.places.subject] == own for each in self.goals
        )
        self.logical = self._logical()
        starts = [at for at, each in enumerate(self.goals) if each.same_context]
        self.orders = {first: stages(self, first) for first in (None, *starts)}
        """By the goal that comes first, or None for the order as written."""
        results = metas(*(self.conclusion.args[at] for at in (places.wants if places else ())))
        self.opening = tuple(
            at
            for at, each in enumerate(self.sides)
            if set(results) & set(each.metas) and not each.waits
        )
        """The sides that say what the conclusion's results are made of."""
        self.runtime = places is not None and self._is_runtime(self.conclusion.args[places.subject])

    def head(self, at: int | None) -> Any:
        """The class that a place of the conclusion has, if it has but one."""
        pattern = None if at is None else self.conclusion.args[at]
        return pattern.head.cls if pattern and pattern.kind == "con" else None

    def _mark_waiting(self) -> None:
        """Effects are left to come out as they will: few terms have just the one that is chosen."""
        calls = (e.premise.args for e in self.sides if e.premise.kind == "=")
        worked_out = {left.head for left, right in calls if right.kind == "call"}
        effects = {each.premise.args[at].head for each in self.goals for at in each.places.effects}
        for side in (each for each in self.sides if each.premise.kind == "holds"):
            own = {each for each in side.metas if each.sort.kind != "environment"}
            side.waits = bool(own & effects) or (bool(own) and own <= worked_out)
        for side in (each for each in self.sides if each.premise.kind == "="):
            pattern, call = side.premise.args
            if pattern.kind == "con" and call.kind == "call" and effects.intersection(metas(call)):
                side.waits = True
                # Only the version for the length that comes out will apply, and that is mostly one.
                for each in (part for part in pattern.walk() if part.kind == "seq"):
                    self.weight *= 2 if len(each.args) == 1 else 0.1

    def _is_runtime(self, subject: Tree) -> bool:
        lone = [
            each
            for each in self.planner.grammar.productions
            if subject.kind == "meta" and each.included is subject.sort
        ]
        forms = (each.head for each in subject.walk() if each.kind == "con")
        return any("runtime" in each.marks for each in forms) or (
            bool(lone) and all("runtime" in each.marks for each in lone)
        )

    def _binders(self) -> Iterator[Meta]:
        for each in (part for tree in self.rule.trees for part in tree.walk()):
            for at, over in each.head.binds.items() if each.kind == "con" else ():
                yield from (names := metas(each.args[at]))
                for inner in metas(*(each.args[index] for index in over)):
                    self.under.setdefault(inner, []).extend(n for n in names if n != inner)

    def _plain(self, tree: Tree, sort: Sort | None) -> Tree:
        if tree.kind == "con":
            parts = zip(tree.args, tree.head.operands, strict=True)
            return Tree("con", tree.head, tuple(self._plain(each, o.sort) for each, o in parts))
        if tree.kind not in OPAQUE:
            return tree.map(lambda each: self._plain(each, sort))
        own = tree.sort or sort
        assert own is not None
        stand_in = meta(Meta(f"#{next(self._numbers)}", own if own.kind == "context" else own.base))
        self._add_side(Tree("=", None, (stand_in, tree)))
        return stand_in

    def _add_side(self, premise: Tree) -> None:
        relation, args = None, tuple[Tree, ...]()
        if self.places and premise.kind == "holds" and "normal" in premise.head.marks:
            # An annotation is best written in normal form.
            plain = all(each.kind not in OPAQUE for each in premise.walk())
            premise = Tree("=", None, premise.args[-2:]) if plain else premise
        if premise.kind == "holds":
            drawn = [each for _, each in self.parts]
            parts = zip(premise.args, premise.head.sorts, strict=True)
            args = tuple(
                e if e.kind == "env" and set(metas(e)) & set(drawn) else self._plain(e, sort)
                for e, sort in parts
            )
            premise, relation = Tree("holds", premise.head, args), premise.head
            if any(each.kind == "env" for each in args):
                relation, args = None, ()
        elif premise.kind == "in":
            premise = Tree("in", None, (self._plain(premise.args[0], None), premise.args[1]))
        elif premise.kind == "=":
            left, right = sorted(premise.args, key=lambda each: each.kind in OPAQUE)
            left = self._plain(left, right.sort)
            if right.kind not in OPAQUE:
                self.equations.append((left, self._plain(right, left.sort)))
                return
            if right.kind == "call":
                args = tuple(map(self._plain, right.args, right.head.sorts))
                right, relation = Tree("call", right.head, args), right.head
            premise, args = Tree("=", None, (left, right)), (*args, left)
        if relation and relation.kind == "function" and relation.sorts[-1].kind == "environment":
            relation = None  # to choose one of the many sets that would do only gets in the way
        local = {
            m for each in premise.walk() if each.kind in ("not", "or", "every") for m in each.head
        }
        relation = relation if relation and self.planner.definition.rules.get(relation) else None
        self.sides.append(
            Side(premise, [each for each in metas(premise) if each not in local], relation, args)
        )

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

    def _goal_premises(self) -> list[Tree]:
        """For each part of the subject, the premise that says the most of it."""
        relation, chosen = self.rule.relation, []
        judged = [
            (e, p)
            for e in self.rule.premises
            if e.kind == "holds" and (p := self.planner.places(e.head))
        ]
        judged = [
            each for each in judged if each[1].wants or self.places or relation.kind == "hidden"
        ]
        free = matched(
            *(
                self.rule.conclusion.args[at]
                for at in ([self.places.subject] if self.places else relation.ins)
            )
        )
        for premise, places in sorted(
            judged, key=lambda each: (not each[1].wants, not each[1].contexts)
        ):
            subject = premise.args[places.subject]
            if matched(subject) & free and all(each.kind not in OPAQUE for each in subject.walk()):
                chosen.append(premise)
                free -= matched(subject)
        return [each for each in self.rule.premises if each in chosen]

    def _goal(self, written: Tree) -> Goal:
        places, own, parts = (
            self.planner.places(written.head),
            self.places,
            [meta(each) for _, each in self.parts],
        )
        assert places is not None
        args, draws = [], []
        for at, (each, sort) in enumerate(zip(written.args, written.head.sorts, strict=True)):
            pieces = each.args if each.kind == "env" else (each,)
            if at in places.resources:
                entries = tuple(self._plain(piece, sort) for piece in pieces if piece not in parts)
                draws.append(
                    Draw(
                        at, tuple(parts.index(piece) for piece in pieces if piece in parts), entries
                    )
                )
                args.append(Tree("seq", None, tuple(piece for piece in pieces if piece in parts)))
            elif (
                at in places.contexts
                and pieces[1:]
                and pieces[0].kind == "meta"
                and all(e.kind == "con" for e in pieces[1:])
                and pieces[0] not in parts
            ):
                args.append(each.map(lambda piece: self._plain(piece, None)))
            else:
                args.append(self._plain(each, sort))
        subjects = metas(self.rule.conclusion.args[own.subject]) if own else []
        names = [
            name
            for each in metas(written.args[places.subject])
            for name in self.under.get(each, ())
        ]
        contexts = metas(*(written.args[at] for at in places.contexts))
        names += [
            e for e in contexts if e.sort.kind == "names" and e in (*subjects, *self.new_names)
        ]
        same = keeps = own is not None and own.family == places.family
        for at, mine in zip(places.contexts, own.contexts, strict=True) if own and same else ():
            inner, outer = written.args[at], self.rule.conclusion.args[mine]
            draw = next((each for each in draws if each.place == at), None)
            whole = (
                bool(draw.parts) and not draw.entries and self.parts[draw.parts[0]][0] == mine
                if draw
                else inner == outer
            )
            same &= whole
            keeps &= whole or draw is not None or (inner.kind == "env" and outer in inner.args)
        keeps &= all(
            places.sorts[at] not in places.family or places.sorts[at].kind != "environment"
            for at in places.wants
        )
        premise = Tree("holds", written.head, tuple(args))
        return Goal(premise, places, draws, list(dict.fromkeys(names)), same and not names, keeps)

    def _logical(self) -> set[Meta]:
        """The metavariables that a hint cannot stand for."""
        if self.places is None:
            return set(self.metas)
        found = {about for each in self.sides for about in each.metas}
        found.update(
            metas(
                *(t for pair in self.equations for t in pair),
            )
        )
        judgements = [
            (self.conclusion, self.places),
            *((each.premise, each.places) for each in self.goals),
        ]
        for tree, places in judgements:
            own = [places.subject] * (tree is not self.conclusion) + places.wants
            own += places.contexts if tree is self.conclusion else []
            uses = Counter(
                each.head for at in own for each in tree.args[at].walk() if each.kind == "meta"
            )
            found.update(each for each, times in uses.items() if times > 1)
            for at in own:
                found.update(_not_plain(tree.args[at], tree.head.sorts[at]))
        for _, each in self.entries:
            found.update(_not_plain(each, each.head.sort))
        subject = self.conclusion.args[self.places.subject]
        found.update(each for each in metas(subject) if each.sort.parent)
        # A name is new only until its rule binds it in a type as well.
        found.update(
            each
            for each in self.new_names
            if each in metas(*(self.conclusion.args[at] for at in self.places.wants))
        )
        return found


def fits(pattern: Tree, outline: tuple[Any, ...] | None) -> bool:
    """Whether a term with this outline may match."""
    if outline is None or pattern.kind != "con":
        return (
            outline is None
            or pattern.kind != "meta"
            or pattern.head.sort.kind == "context"
            or outline[0] in pattern.head.sort.classes
        )
    parts = (
        len(e.args) if e.kind == "seq" else e.head.cls if e.kind == "con" else None
        for e in pattern.args
    )
    return pattern.head.cls is outline[0] and all(
        a is None or b is None or a == b for a, b in zip(parts, outline[1:], strict=True)
    )


def twins(relation: Relation) -> tuple[int, int] | None:
    """Its two places of one sort, if it has just two, as subtyping does."""
    sorts = [] if relation.kind == "reduction" else relation.sorts
    pairs = [
        (a, b)
        for a, b in combinations(range(len(sorts)), 2)
        if sorts[a] is sorts[b] and sorts[a].kind == "syntax"
    ]
    return pairs[0] if len(pairs) == 1 else None


def _with_operand_sorts(rule: Rule, places: Places | None) -> Rule:
    """Where the grammar wants a member of a subset, the rule may still write any metavariable."""
    narrower = {
        each.head: meta(Meta(each.head.name, operand.sort))
        for part in (rule.conclusion.args[places.subject].walk() if places else ())
        if part.kind == "con"
        for each, operand in zip(part.args, part.head.operands, strict=True)
        if each.kind == "meta" and operand.sort.kind == "subset" and not each.head.sort.parent
    }
    conclusion, *premises = (each.replaced(narrower) for each in rule.trees)
    return replace(rule, conclusion=conclusion, premises=tuple(premises))


def _with_new_keys(rule: Rule, places: Places | None) -> Rule:
    """A declaration is of use only under a name that its context does not have yet."""
    if places is None or places.wants:
        return rule
    contexts = [rule.conclusion.args[at] for at in places.contexts]
    keys = {e.operands[e.key].sort for s in places.family if s.cls for e in s.productions}
    subject, spoken = rule.conclusion.args[places.subject], metas(*rule.premises)
    fresh = (
        Tree("fresh", None, (each, Tree("seq", None, tuple(contexts))))
        for each in subject.args
        if each.kind == "meta" and each.head.sort in keys and each.head not in spoken
    )
    return replace(rule, premises=(*rule.premises, *fresh))


def _not_plain(tree: Tree, position: Sort) -> Iterator[Meta]:
    """Those under a binder or in a sequence, and those of a narrower sort than their position."""
    if tree.kind == "seq" or (tree.kind == "con" and tree.head.binds):
        yield from metas(tree)
    elif tree.kind == "con":
        for each, operand in zip(tree.args, tree.head.operands, strict=True):
            yield from _not_plain(each, operand.sort)
    elif tree.kind == "meta" and tree.head.sort is not position.base:
        yield tree.head
