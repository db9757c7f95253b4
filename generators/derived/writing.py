"""Writes the Python that makes an instance of one rule, with its goals in one order.

Most metavariables need no unification. Such a one holds a hint (None, if anything will do) until
a goal's result or an invention makes it known. Only the `logical` ones are `Unknown`s.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from generators.derived.goals import Goal, Stage
from generators.derived.logic import Unknown, made, resolved
from generators.derived.plans import Plan, Planner
from generators.derived.scopes import Context, Made, Use
from rulefiles.environments import Pool
from rulefiles.ladder import listed
from rulefiles.terms import in_use
from rulefiles.trees import Meta, Sort, Tree, meta, metas

Run = Callable[..., Made | None]
"""Takes the applier, the conclusion's places, `must`, `may`, the size, and a term that is given."""

_WORTH_RETRYING = 20
_RUNTIME = {each.__name__: each for each in (Unknown, Context, Made, Use, Pool, resolved, in_use)}


def compiled(planner: Planner, plan: Plan, first: int | None, given: bool, shaped: bool) -> Run:
    """`given` is whether the goal `first` is met; `shaped`, whether the subject has a hint."""
    writer = _Writer(planner, plan, shaped)
    writer.write(plan.orders[first], given)
    exec("\n ".join(writer.lines), writer.constants)
    run: Run = writer.constants["run"]
    return run


class _Writer:
    def __init__(self, planner: Planner, plan: Plan, shaped: bool) -> None:
        self.planner, self.plan, self.places = planner, plan, plan.places
        self.constants: dict[str, Any] = dict(_RUNTIME)
        self.lines = ["def run(g, args, must, may, size, given):"]
        self.defined: set[Meta] = set()
        self.known: set[Meta] = set()
        self.temps = 0
        self.done: list[bool] = [False] * len(plan.parts)
        """For each part of the environment, whether some goal has drawn on it."""
        self.logical = set(plan.logical)
        subject = plan.conclusion.args[self.places.subject] if self.places else None
        if shaped and subject and any(e.kind == "con" and e.head.binds for e in subject.walk()):
            self.logical.update(metas(subject))
        self.shaped = shaped

    def constant(self, value: object) -> str:
        self.constants[name := f"k{len(self.constants)}"] = value
        return name

    def name(self, about: Meta) -> str:
        return f"m{self.plan.metas.index(about)}"

    def fail(self, condition: str) -> None:
        self.lines.append(f"if {condition}: return None")

    def set(self, about: Meta, code: str, *, known: bool) -> None:
        self.lines.append(f"{self.name(about)} = {code}")
        self.defined.add(about)
        self.known |= {about} if known else set()

    def code(self, tree: Tree) -> str:
        """A term that is known, or else a hint."""
        if tree.kind == "meta":
            return self.name(tree.head) if tree.head in self.defined else "None"
        if not metas(tree):
            return self.constant(self._value(tree))
        parts = list(map(self.code, tree.args))
        cls = "tuple" if tree.kind == "seq" else self.constant(tree.head.cls)
        if not self.known >= set(metas(tree)):
            return f"[{cls}, {', '.join(parts)}]"
        if tree.kind == "seq":
            return listed(parts)
        for at in tree.head.binds:
            names = [
                f"{self.code(each)}.name" for each in tree.args[at].walk() if each.kind == "meta"
            ]
            parts[at] = listed(names) if tree.args[at].kind == "seq" else names[0]
        return f"{cls}({', '.join(parts)})"

    def _value(self, tree: Tree) -> Any:
        if tree.kind == "number":
            return self.planner.grammar.number(tree.head)
        return made(
            tuple if tree.kind == "seq" else tree.head.cls, list(map(self._value, tree.args))
        )

    def _under(self, about: Meta) -> str:
        names = () if about in self.plan.new_names else self.plan.under.get(about, ())
        return listed([self.name(each) for each in dict.fromkeys(names) if each in self.defined])

    def declare(self, wanted: Iterable[Meta]) -> None:
        for each in wanted:
            if each in self.logical and each not in self.defined:
                domain = self.constant(self.planner.domain(each.sort))
                self.set(each, f"Unknown({domain}, {self._under(each)})", known=False)

    def fill(self, *trees: Tree) -> None:
        """Make up whatever is still unknown in some patterns."""
        for each in metas(*trees):
            if each not in self.known:
                domain = self.constant(self.planner.domain(each.sort))
                hint, classes = self.code(meta(each)), self.planner.domain(each.sort).classes
                filled = f"g.filled({hint}, {domain}, {self._under(each)})"
                given = f"{hint} if type({hint}) in {self.constant(classes)} else "
                self.set(each, given * (each in self.defined) + filled, known=True)
                self.fail(f"{self.name(each)} is None")

    def take_hint(self, tree: Tree, value: str) -> None:
        """Match a pattern of the conclusion against what is wanted there."""
        own = metas(tree)
        if tree.kind == "meta" and tree.head not in self.defined:
            self.set(tree.head, value, known=False)
        elif tree.kind == "meta" or not own or tree.kind == "seq" or self.logical >= set(own):
            self.fail(f"{value} is not None and not g.unify({self.code(tree)}, {value})")
        else:
            self.temps += len(tree.args)
            parts = [f"v{self.temps - at}" for at in range(len(tree.args))]
            self.fail(f"(parts := g.parts({value}, {self.constant(tree.head.cls)})) is None")
            self.lines.append(f"{listed(parts)} = parts")
            for each, part in zip(tree.args, parts, strict=True):
                self.take_hint(each, part)

    def take_result(self, tree: Tree, value: str) -> None:
        """Learn the metavariables of a pattern from a value that is known to match it."""
        if tree.kind == "meta" and tree.head not in self.known:
            self.set(
                tree.head,
                f"resolved({self.name(tree.head)})" if tree.head in self.logical else value,
                known=True,
            )
        for at, each in enumerate(tree.args):
            self.take_result(each, f"{value}[{at}]" if tree.kind == "seq" else f"{value}.f{at}")

    def write(self, stages: list[Stage], given: bool) -> None:
        plan = self.plan
        self.lines.append(f"spent = 0; nodes = {not plan.same_subject:d}")
        self.lines += ["outer = g.context; direct = g.direct"] * bool(plan.goals)
        self.lines.append("g.direct = False")
        self._conclusion()
        for side in plan.limits:
            part, pool = side.pools[0], self.name(side.metas[0])
            self.fail(
                f"(allowed{part} := g.limit({self.constant(side)}, {pool}, allowed{part})) is None"
            )
        if given:
            self._given(plan.goals[stages[0].at])
        for each in plan.new_names:
            if each in self.logical and each not in self.known:
                self.set(each, f"g.named({self.name(each)})", known=True)
        for place, entry in plan.entries:
            taken = f"g.take(args[{place}], {self.code(entry)}, must & ~spent, may & ~spent)"
            self.fail(f"(taken := {taken}) is None")
            self.lines.append("spent |= taken[1]")
            self.take_result(entry, "taken[0]")
        if plan.sides:
            values = listed([self.code(meta(each)) for each in plan.metas])
            sides = listed([listed(list(map(self.code, each.args))) for each in plan.sides])
            self.lines.append(f"use = Use({self.constant(plan)}, {values}, {sides}, may)")
            self._settle(plan.opening, (), 0.9, opening=True)
        for number in range(given, len(stages)):
            self._stage(
                stages[number], [plan.goals[each.at] for each in stages[number + 1 :]], given
            )
        self._settle((), tuple(range(len(plan.sides))), 1)
        self._finish()

    def _conclusion(self) -> None:
        plan, places, args = self.plan, self.places, self.plan.conclusion.args
        for index, (at, part) in enumerate(plan.parts):
            self.set(part, f"args[{at}]", known=True)
            self.lines.append(f"allowed{index} = may & args[{at}].all")
        sorts, aliased = plan.conclusion.head.sorts, set()
        for at in places.contexts if places else range(len(args)):
            each = args[at]
            wide = (
                each.kind == "meta"
                and each.head.sort is sorts[at].base
                and each.head not in plan.under
            )
            if wide and each.head not in (*self.defined, *plan.new_names):
                self.set(each.head, f"args[{at}]", known=places is not None)
                aliased.add(at)
        for name in plan.new_names:
            if name not in self.logical:
                self.set(name, f"g.fresh({self.constant(name.sort)})", known=True)
        self.declare(plan.metas)
        for at, each in enumerate(args):
            subject = places is not None and at == places.subject
            skipped = (places and at in places.resources) or (subject and not self.shaped)
            if not skipped and at not in aliased:
                self.take_hint(each, f"args[{at}]")
        for left, right in plan.equations:
            self.fail(f"not g.unify({self.code(left)}, {self.code(right)})")

    def _given(self, goal: Goal) -> None:
        for at in (*goal.places.wants, goal.places.subject):
            pattern, value = goal.premise.args[at], f"given.args[{at}]"
            parts = [each.head for each in pattern.args if each.kind == "meta"]
            if (
                pattern.kind == "con"
                and len(parts) == len(pattern.args)
                and not self.logical.intersection(parts)
            ):
                self.fail(f"type({value}) is not {self.constant(pattern.head.cls)}")
                for index, each in enumerate(parts):
                    if each in self.defined:
                        hint = self.name(each)
                        self.fail(f"{hint} is not None and not g.unify({hint}, {value}.f{index})")
            elif pattern.kind != "meta" or pattern.head in self.defined:
                self.fail(f"not g.unify({self.code(pattern)}, {value})")
            self.take_result(pattern, value)
        for part in (each.pools[0] for each in self.plan.limits):
            if any(part in each.parts for each in goal.draws):
                self.fail(
                    f"given.used & {self.name(self.plan.parts[part][1])}.all & ~allowed{part}"
                )
        self.lines.append("nodes += given.size")
        self._spend(goal, "given.used")

    def _spend(self, goal: Goal, used: str) -> None:
        self.lines += [f"spent |= {used}"] if goal.draws else []
        for part in (part for each in goal.draws for part in each.parts):
            mine = f"{used} & {self.name(self.plan.parts[part][1])}.all"
            self.lines.append(f"used{part} {'|' * self.done[part]}= {mine}")
            self.done[part] = True

    def _settle(
        self, steering: tuple[int, ...], forced: tuple[int, ...], zeal: float, opening: bool = False
    ) -> None:
        if not self.plan.sides:
            return
        parts = range(len(self.plan.parts))
        allowed = f"[{', '.join(f'allowed{each}' for each in parts)}]"
        if shares := any(each.pools for each in self.plan.sides):
            used = listed([f"used{each}" if self.done[each] else "None" for each in parts])
            self.lines.append(f"use.allowed, use.used, use.must = {allowed}, {used}, must & ~spent")
        self.fail(f"use.pending and not g.settle(use, {steering}, {forced}, {zeal}, {opening})")
        self.lines += [f"{allowed} = use.allowed; spent |= use.spent"] if shares else []

    def _stage(self, stage: Stage, later: list[Goal], given: bool) -> None:
        """A goal gets a second try if sides chose a type that has no term, or refuse its term."""
        plan, start = self.plan, len(self.lines)
        changing = [self.name(each) for each in plan.metas if each in self.defined - self.known]
        changing += [f"used{at}" for at, done in enumerate(self.done) if done]
        saved = listed(
            [*changing, *(f"allowed{at}" for at in range(len(self.done))), "spent", "nodes"]
        )
        if stage.steering or stage.forced:
            self._settle(stage.steering, stage.forced, 0.8 if self.places else 0.95)
        self._meet(plan.goals[stage.at], later, given)
        self._settle((), (), 0)
        if self._type_names(plan.goals[stage.at]) or any(
            set(each.metas) & set(metas(plan.goals[stage.at].premise)) for each in plan.sides
        ):
            again = [f" {each}".replace("return None", "continue") for each in self.lines[start:]]
            self.lines[start:] = [
                *["pending = use.pending"] * bool(plan.sides),
                f"mark, enough, saved = len(g.trail), g.effort - {_WORTH_RETRYING}, {saved}",
                "for last in (False, False, True)[size < 2 :]:"
                if self._type_names(plan.goals[stage.at])
                else "for last in (1, 2)[size < 2 :]:",
                " if g.effort < enough: return None",
                f" g.undo(mark); {saved} = saved",
                *[" use.pending, use.spent = pending.copy(), 0"] * bool(plan.sides),
                *again,
                " break",
                "else: return None",
            ]

    def _type_names(self, goal: Goal) -> list[Meta]:
        """Those that it binds and that are no variables of terms, as a type's or a region's."""
        grammar = self.planner.grammar
        return [
            e for e in goal.names if e.sort in grammar.binders and e.sort not in grammar.term_sorts
        ]

    def _meet(self, goal: Goal, later: list[Goal], given: bool) -> None:
        self._share_out(goal, later)
        places, args = goal.places, list(goal.premise.args)
        codes = {at: f"outer.inputs[{index}]" for index, at in enumerate(places.contexts)}
        if not goal.same_context:
            codes = self._enter(goal)
        share = "size - nodes"
        goals = self.plan.goals
        if self.places and self.places.wants and not all(each.places.wants for each in goals):
            # Each declaration gets a like share, and enough is left to use them.
            share = (
                f"int(size * g.draw() * {1.8 / len(goals)})"
                if later
                else f"max({share}, size // 2)"
            )
        elif later:
            share = (
                f"int(({share}) * g.draw(){' ** 0.3' if goal.names else f' ** {len(later)} * 0.8'})"
            )
        if self._type_names(goal):
            share = f"max({share}, 1 + (size > 2))"
        # With no room left, each further level counts down, unless it has used something up.
        share = f"(room if (room := {share}) > 1 else 1)" + " if size > 1 else size - 1" * (
            not given
        )
        share = "size" if self.plan.same_subject and not self.plan.widens else share
        # What a rule takes apart is best a value; the body of an abstraction need not be.
        binds_terms = not goal.same_context and not 0 < len(goal.names) == len(
            self._type_names(goal)
        )
        own = (
            self.places
            and self.places.main is not None
            and self.plan.conclusion.args[self.places.main]
        )
        goes_on = places.main is not None and args[places.main] == own
        direct = "False" if binds_terms or (given and goes_on) else "True" if given else "direct"
        wanted = ", ".join(codes.get(at) or self.code(each) for at, each in enumerate(args))
        goal_code = f"{self.constant(places)}, [{wanted}]"
        self.lines.append(f"made = g.prove({goal_code}, own_must, own_may, {share}, {direct})")
        if not goal.same_context:
            self.lines.append("g.context = outer" + "; g.scope = scope" * bool(self.places))
        self.fail("made is None")
        for each in self._type_names(goal):  # a body that never uses one tests little
            unused = f"not in_use({self.name(each)}.name, made.args[{places.subject}])"
            self.fail(f"not last and g.effort >= enough and {unused} and g.draw() < 0.9")
        self.lines.append("nodes += made.size")
        for at in (*places.wants, places.subject):
            self.take_result(args[at], f"made.args[{at}]")
        self._spend(goal, "made.used" if goal.same_context else "made.used & ~added")

    def _share_out(self, goal: Goal, later: list[Goal]) -> None:
        """What a goal must use: all that no later goal can, and perhaps some more."""
        musts, mays = [], []
        for part in (part for each in goal.draws for part in each.parts):
            self.lines.append(f"free{part} = allowed{part} & ~(spent & outer.linear)")
            others = {
                o
                for each in later
                for draw in each.draws
                for o in draw.parts
                if o != part and not self.done[o]
            }
            if self.done[part]:  # as in the second branch of an `if`
                musts.append(f"used{part} & outer.needed")
                mays.append(f"used{part} | free{part} & ~outer.needed")
                continue
            elsewhere = " | ".join(f"allowed{each}" for each in sorted(others))
            some = f" & (~({elsewhere}) | g.some())" if others else ""
            musts.append(f"(must and must & free{part} & ~spent{some})")
            mays.append(f"free{part}")
        self.lines.append(f"own_must, own_may = {' | '.join(musts) or 0}, {' | '.join(mays) or 0}")

    def _enter(self, goal: Goal) -> dict[int, str]:
        """The context of a goal that adds to its conclusion's, or replaces it."""
        places, args, codes = goal.places, goal.premise.args, {}
        self.fill(*(args[at] for at in places.contexts), *map(meta, goal.names))
        self.fill(*(entry for each in goal.draws for entry in each.entries))
        self.lines.append(f"scope = g.scope; inner = Context(outer, {goal.keeps_variables})")
        for at in places.contexts:
            codes[at] = name = f"c{at}"
            draw = next((each for each in goal.draws if each.place == at), None)
            sort: Sort = places.relation.sorts[at]
            if draw is not None:
                base = (
                    self.name(self.plan.parts[draw.parts[0]][1])
                    if draw.parts
                    else f"Pool({self.constant(sort.cls)})"
                )
                entries, structural = (
                    listed(list(map(self.code, draw.entries))),
                    self.constant(self.planner.machine.structural(sort)),
                )
                self.lines.append(f"{name} = inner.extended({base}, {entries}, {structural})")
            elif args[at].kind == "env":
                base, *entries = map(self.code, args[at].args)  # type: ignore[assignment]
                for each in entries:
                    self.fail(f"({name} := {base}.extended({each})) is None")
                    base = name
            else:
                self.lines.append(f"{name} = {self.code(args[at])}")
        self.lines += [
            f"inner.inputs = {listed(list(codes.values()))}",
            f"inner.names = g.scope = scope + {listed([self.name(each) for each in goal.names])}",
            "g.context = inner",
        ]
        if goal.draws:
            self.lines.append("added = (1 << inner.width) - (1 << outer.width)")
            self.lines.append("own_must |= added & inner.needed; own_may |= added")
        return codes

    def _finish(self) -> None:
        places, args = self.places, self.plan.conclusion.args
        if places is None:
            self.lines.append("return Made(None, args, 0, nodes)")
            return
        # An environment that no goal draws on can bear anything.
        idle = " | ".join(f"allowed{at}" for at, done in enumerate(self.done) if not done) or 0
        self.fail(f"must and must & ~(spent | {idle})")
        own = (places.subject, *places.wants)
        self.fill(*(args[at] for at in own))
        found = (self.code(each) if at in own else "None" for at, each in enumerate(args))
        self.lines.append(
            f"return Made({self.constant(places)}, {listed(list(found))}, spent | must, nodes)"
        )
