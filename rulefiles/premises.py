"""Writes the Python for one rule: its conclusion's inputs, its premises in a workable order,
and then its answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Protocol

from calculi.shared.errors import InputError
from rulefiles.ladder import Bounds, Names, listed
from rulefiles.modes import COMPUTED, gives, inputs, matched, needs, outputs, widens
from rulefiles.printing import Printer
from rulefiles.search import BACKWARDS, WIDENING
from rulefiles.sharing import Sharer
from rulefiles.trees import Meta, Relation, Rule, Sort, Tree, meta, metas, repeated

GIVEN, POOL, RESULT = "i", "p", "o"
"""A mode has one of these for each place of a relation."""


class Callees(Names, Protocol):
    def judgement(self, relation: Relation, mode: str, explain: bool, widen: bool) -> str: ...
    def needs_widening(self, user: Rule, premise: Tree) -> bool: ...
    def mode(self, relation: Relation) -> str: ...
    def has_widening(self, relation: Relation) -> bool: ...
    def equality(self, sort: Sort) -> Relation | None: ...
    def members(self, sort: Sort) -> tuple[object, ...] | None: ...


class RuleWriter(Sharer):
    names: Callees

    def __init__(self, names: Callees, rule: Rule, mode: str, explain: bool) -> None:
        super().__init__(names, repeated(*rule.trees), _only_substituted(rule), explain)
        self.rule, self.mode = rule, mode
        # In its declared mode a rule must determine all it uses. In any other, we may guess.
        declared = names.mode(rule.relation).replace(POOL, GIVEN)
        self.strict = mode.replace(POOL, GIVEN) == declared and rule.relation.kind not in (
            "theorem",
            "premise",
        )
        self.searches = False
        self.steps, self.nesting = 0, 0
        self.step_name = names.constant(rule.name)

    def write(self) -> None:
        rule, mode, args = self.rule, self.mode, self.rule.conclusion.args
        given = [at for at, each in enumerate(mode) if each != RESULT]
        self.scope.roots = [f"a{at}" for at in given]
        self.scope.pending = list(rule.premises)
        sorts, shares = rule.relation.sorts, {}
        # Terms first: they say which entries of an environment are meant.
        for at in sorted(given, key=lambda at: sorts[at].kind == "environment"):
            if self.explain and not self.steps and sorts[at].kind == "environment":
                self._note(rule.conclusion)
            if mode[at] == POOL:
                shares[at] = self.share_out(args[at], f"a{at}", sorts[at])
            else:
                self.match(args[at], f"a{at}", sorts[at].base)
        self.solve()
        wanted = [args[at] for at, each in enumerate(mode) if each == RESULT]
        for each in metas(*wanted):
            if each not in self.scope.known:
                self._supply(each, rule.conclusion)
        self._note(rule.conclusion)
        results = [self.let(self.build(each)) for each in wanted]
        weakens = rule.relation.kind != "premise"
        bounds = [
            each for at in sorted(shares) for each in self.gather(f"a{at}", *shares[at], weakens)
        ]
        self._answer(results, bounds)

    def _answer(self, results: list[str], bounds: list[str]) -> None:
        relation, answer = self.rule.relation, [*results, *bounds]
        if relation.kind == "function":
            self.line(f"return {results[0]}")
            return
        if relation.kind == "reduction":
            place, (frames, redex) = next(iter(self.split.items()), ("None", ("None", "None")))
            answer.append(listed([self.step_name, place, frames, redex]))
        if self.explain:
            answer.append(
                f"attempt.derivation({listed(results)}, {listed(bounds)}, {self.scope.proofs})"
            )
        if relation.kind in ("judgement", "reduction"):
            self.line(f"hit({self.names.constant(self.rule.name)})")
        if "first" in relation.marks and POOL not in self.mode:
            self.line(f"return [{listed(answer)}]")
            return
        if not results:
            pools = [f"a{at}" for at, each in enumerate(self.mode) if each == POOL]
            widest = [
                f"not {low} and {high} == {pool}.all"
                for pool, low, high in zip(pools, bounds[::2], bounds[1::2], strict=True)
            ]
            self.line(f"if {' and '.join(widest) or True}: return [{listed(answer)}]")
        self.line(f"answers.append({listed(answer)})")

    def equal(self, left: str, right: str, sort: Sort | None) -> str:
        plain, own = super().equal(left, right, sort), self.rule.relation
        equality = sort and self.names.equality(sort)
        if not equality or equality is own:
            return plain
        given = {own.sorts[at]: f"a{at}" for at in own.ins[::-1] if self.mode[at] == GIVEN}
        args = [given.get(e) or self.names.constant(e.cls()) for e in equality.sorts[:-2]]
        name = self.names.judgement(equality, GIVEN * len(equality.sorts), False, False)
        return f"({plain} or {name}({', '.join([*args, left, right])}))"

    def belongs(self, sort: Sort, value: str, position: Sort | None) -> None:
        if sort.kind == "subset" and not self.steps and value[0] == "v":  # a part, not the whole
            self._note(self.rule.conclusion)
        super().belongs(sort, value, position)

    def _note(self, tree: Tree) -> None:
        """Tell the attempt how far it has got, and what it knows."""
        if not self.explain or self.nesting or self.scope.inside_repeat:
            return
        if not self.steps:
            given = listed(
                [f"a{at}" if each != RESULT else "None" for at, each in enumerate(self.mode)]
            )
            self.line(
                f"attempts.append(attempt := Attempt({self.names.constant(self.rule)}, {given}))"
            )
        scope, self.steps = self.scope, self.steps + 1
        pools = {key: each.pool for key, each in scope.pools.items() if type(key) is Meta}
        known = ", ".join(
            f"{self.names.constant(k)}: {v}" for k, v in (pools | scope.values).items()
        )
        self.line(
            f"attempt.reach({self.steps}, {self.names.constant(tree)}, {{{known}}}, {scope.proofs})"
        )

    def solve(self, *premises: Tree) -> None:
        """Write the pending premises, or else these, each as soon as it can be run."""
        scope, outer = self.scope, self.scope.pending
        if premises:
            scope.pending = list(premises)
            self.nesting += 1
        while scope.pending:
            ready = [e for e in scope.pending if gives(e, scope.known, self.repeated) is not None]
            # Choosing an environment costs least once other premises have narrowed it.
            chosen = min(ready, key=self._chooses_environment) if ready else self._unstick()
            if chosen is not None:
                scope.pending.remove(chosen)
                self._note(chosen)
                self._premise(chosen)
        if premises:
            scope.pending = outer
            self.nesting -= 1

    def _chooses_environment(self, premise: Tree) -> bool:
        opaque = (each for each in premise.walk() if each.kind in (*COMPUTED, "=", "!=", "not"))
        exact = [premise.args[at] for at in premise.head.exact] if premise.kind == "holds" else []
        return any(each in self.scope.pools for each in metas(*opaque, *exact))

    def _unstick(self) -> Tree | None:
        """No premise can be run. Supply a metavariable, or give a premise to run backwards."""
        known, pending = self.scope.known, self.scope.pending
        lacking = [(m, each) for each in pending for m in needs(each) if m not in known]
        lacking = lacking or [(m, each) for each in pending for m in metas(each) if m not in known]
        results = matched(
            *(out for each in pending if each.kind == "holds" for out in outputs(each))
        )
        lacking.sort(key=lambda pair: pair[0] in results)
        for about, premise in lacking:
            if about not in results and (self._is_bound(about) or self.names.members(about.sort)):
                self._supply(about, premise)
                return None
        if backwards := next(filter(self._runs_backwards, pending), None):
            self.searches = True
            widening = widens(self.rule) and RESULT in self.mode
            self.block(f"if search.may({WIDENING if widening else BACKWARDS})")
            return backwards
        if not lacking:
            raise InputError("nothing says how many times this repeats", pending[0].place)
        self._supply(*lacking[0])
        return None

    def _runs_backwards(self, premise: Tree) -> bool:
        """As `s <: u` does in transitivity: u is a place of its own, and the rule uses it again."""
        kinds = ("judgement",) if self.strict else ("judgement", "lattice")
        if premise.kind != "holds" or premise.head.kind not in kinds:
            return False
        known, sorts = self.scope.known, premise.head.sorts
        unknown = [each for each in inputs(premise) if not known >= set(metas(each))]
        terms = [
            each
            for each, sort in zip(premise.args, sorts, strict=True)
            if sort.kind != "environment"
        ]
        if any(each not in terms for each in unknown) or not any(
            known >= set(metas(e)) for e in terms
        ):
            return False
        others = metas(*(each for each in self.rule.trees if each is not premise))
        return not self.strict or all(
            each.kind == "meta" and each.head in others for each in unknown
        )

    def _is_bound(self, about: Meta) -> bool:
        built = (part for each in self.rule.trees for part in each.walk() if part.kind == "con")
        return any(each.args[at] == meta(about) for each in built for at in each.head.binds)

    def _supply(self, about: Meta, user: Tree) -> None:
        """Give a value to a metavariable that no premise determines, if that is in order."""
        finite = self.names.members(about.sort) and about in metas(*self.rule.premises)
        if self._is_bound(about):
            self._premise(Tree("fresh", None, (meta(about),)))
        elif about not in self.repeated and (finite or not self.strict):
            self._premise(Tree("any", None, (meta(about),)))
        elif self.strict or user is not self.rule.conclusion:
            raise _undetermined(self.rule, about, user)
        else:
            self.line("search.doubts += 1")
            self.scope.values[about] = "()"

    def _premise(self, premise: Tree) -> None:
        kind, args, scope = premise.kind, premise.args, self.scope
        if kind == "holds":
            self._ask(premise)
        elif kind == "=":
            sides = [each for each in (args, args[::-1]) if scope.known >= set(metas(each[0]))]
            built, other = min(sides, key=lambda each: each[0].kind not in (*COMPUTED, "meta"))
            scope.roots.append(value := self.let(self.build(built)))
            self.match(other, value, built.sort and built.sort.base)
        elif kind == "!=":
            self.block(
                f"if not {self.equal(self.build(args[0]), self.build(args[1]), args[0].sort)}"
            )
        elif kind in ("<", "<="):
            self.block(f"if {self.build(args[0])}.value {kind} {self.build(args[1])}.value")
        elif kind == "in":
            self.member(*args)
        elif kind == "fresh":
            self._fresh(args[0].head, [self.build(each) for each in args[1:]])
        elif kind == "any" and args[0].head not in scope.known:
            sort, members = args[0].head.sort, self.names.members(args[0].head.sort)
            options = (
                self.names.constant(members)
                if members
                else f"search.guesses({self.names.constant(sort)})"
            )
            self.block(f"for {(value := self.temp())} in {options}")
            self.match(args[0], value, sort.base)
        elif kind == "and" and args:
            self.solve(*args)
        elif kind not in ("any", "and"):
            {"not": self._not, "or": self._or, "every": self._every, "repeat": self._repeat}[kind](
                premise
            )

    def _ask(self, premise: Tree) -> None:
        relation, args, scope = premise.head, premise.args, self.scope
        known = [scope.known >= set(metas(each)) for each in args]
        checking = all(known) and self.names.has_widening(relation)
        mode, given, pools = "", [], []
        for at, declared in enumerate(self.names.mode(relation)):
            whole = relation.kind == "reduction" or "normal" in relation.marks
            drawn = None if whole or at in relation.exact else self.pool_of(args[at])
            if known[at] and at in relation.exact:
                self.choose_least(args[at])
            if not known[at] or (declared == RESULT and not checking):
                mode += RESULT
            elif declared == POOL or (drawn and declared != RESULT):
                mode += POOL
                pools.append(self.draw(args[at], relation.sorts[at], drawn))
                given.append(pools[-1][0])
            else:
                mode += GIVEN
                given.append(self.build(args[at]))
        widen = self.names.needs_widening(self.rule, premise)
        function = self.names.judgement(relation, mode, self.explain, widen)
        call = f"{function}({', '.join(given)})"
        if self.rule.relation.kind in ("hidden", "theorem") and not self.explain:
            call = f"search.once({function}, {listed(given)})"
        extras = (relation.kind == "reduction") + self.explain
        answer = self.loop(
            mode.count(RESULT) + 2 * len(pools) + extras,
            f"attempt.got({call})" if self.explain else call,
        )
        if self.explain:
            scope.proofs = self.let(f"(*{scope.proofs}, {answer[-1]})")
        if relation.kind == "reduction" and not self.nesting:
            self.step_name = f"{answer[-extras]}[0]"
        results = [at for at, each in enumerate(mode) if each == RESULT]
        scope.roots += answer[: len(results)]
        for at, value in zip(results, answer, strict=False):
            self.match(args[at], value, relation.sorts[at].base)
        bounds = iter(answer[len(results) :])
        for (pool, base, key), low, high in zip(pools, bounds, bounds, strict=False):
            added = "0" if pool == base else self.let(f"{pool}.all & ~{base}.all")
            if pool != base:
                self.unless_crossed("dropped", pool, f"{added} & ~{high}")
            if key is not None:
                self.narrow(key, low if pool == base else f"{low} & ~{added}", high)

    def _fresh(self, about: Meta, values: list[str]) -> None:
        scope = self.scope
        if about in scope.known:
            given = values or [f"a{at}" for at, each in enumerate(self.mode) if each != RESULT]
            self.block(f"if not in_use({scope.values[about]}.name, {', '.join(given)})")
        else:
            cls = self.names.constant(about.sort.cls)
            scope.values[about] = self.let(f"fresh_name({cls}, {', '.join(values or scope.roots)})")
            scope.roots.append(scope.values[about])

    def _holds(self, premise: Tree) -> str:
        """Code for whether a premise holds in some way. What it determines is forgotten."""
        found, self.nesting = self.let("[]"), self.nesting + 1
        with self.aside():
            self.solve(premise)
            self.line(f"{found}.append(0)")
        self.nesting -= 1
        return found

    def _not(self, premise: Tree) -> None:
        for each in metas(premise):
            if each in self.scope.pools:
                self.build(meta(each))
        doubts = self.let("search.doubts + 0")
        self.block(f"if not {self._holds(premise.args[0])} and search.doubts == {doubts}")

    def _every(self, premise: Tree) -> None:
        entry, among, condition = premise.args
        drawn = self.pool_of(among)
        key = drawn[0] if drawn and not drawn[1] else None
        whole = self.let(self.build(among)) if key is None else self.scope.pools[key].pool
        against = self.let("[]")
        with self.aside():
            name, value = self.loop(2, f"{whole}.of.items()")
            self.match(entry, value, None)
            self.line(f"if not {self._holds(condition)}: {against}.append({name})")
        if key is None:
            self.block(f"if not {against}")
        else:
            self.narrow(key, "0", f"~sum(map({whole}.bits.get, {against}))", "barred")

    def _narrowed_by(self, premise: Tree) -> list[object]:
        used = metas(premise)
        return [
            k for k in self.scope.pools if k in used or (type(k) is frozenset and k <= set(used))
        ]

    def _exports(self, keys: Iterable[object]) -> list[str]:
        return [self.scope.proofs, *(each for key in keys for each in self.scope.pools[key][1:])]

    def _or(self, premise: Tree) -> None:
        scope, keys, found = self.scope, self._narrowed_by(premise), self.let("[]")
        determined = gives(premise, scope.known, self.repeated) or set()
        new = [each for each in metas(premise) if each in determined - scope.known]
        for branch in premise.args:
            with self.aside():
                self.solve(branch)
                values = [self.build(meta(each)) for each in new]
                self.line(f"{found}.append({listed([*self._exports(keys), *values])})")
        scope.proofs, *rest = self.loop(
            1 + 2 * len(keys) + len(new), found if new or keys else f"{found}[:1]"
        )
        parts = iter(rest)
        for key in keys:
            scope.pools[key] = Bounds(scope.pools[key].pool, next(parts), next(parts))
        scope.values.update(zip(new, parts, strict=True))

    def _repeat(self, premise: Tree) -> None:
        scope, keys = self.scope, self._narrowed_by(premise)
        proofs, *bounds = self.for_each(premise, partial(self._element, premise.args[0], keys))
        scope.proofs = self.let(f"sum({proofs}, {scope.proofs})") if self.explain else scope.proofs
        for key, lows, highs in zip(keys, bounds[::2], bounds[1::2], strict=True):
            pool, low, high = scope.pools[key]
            both = (
                f"join({lows}, {highs}, {pool})"
                if key in self.spread
                else f"meet({lows}, {highs}, {low}, {high})"
            )
            low, high = self.loop(2, f"[{both}]")
            self.unless_crossed(
                "copied" if key in self.spread else "needed", pool, f"{low} & ~{high}"
            )
            scope.pools[key] = Bounds(pool, low, high)

    def _element(self, premise: Tree, keys: Sequence[object], _: str) -> list[str]:
        self.scope.proofs = "()"
        self.solve(premise)
        return self._exports(keys)


def _only_substituted(rule: Rule) -> set[Meta]:
    parts = [part for each in rule.trees for part in each.walk()]
    uses = Counter(each.head for each in parts if each.kind == "meta")
    uses.subtract(each.args[1].head for each in parts if each.kind == "pair")
    replaced = {each.args[1].head for each in parts if each.kind == "pair"}
    return {each for each, times in uses.items() if times == 1 and each in replaced}


def _undetermined(rule: Rule, about: Meta, user: Tree) -> InputError:
    place = next((each.place for each in user.walk() if each.head == about), None) or rule.place
    name = Printer().show(meta(about))
    if user is rule.conclusion and about.sort.kind == "names":
        problem = f"no premise determines the result {name}"
        hint = f"if it is to be a new name, add the premise `fresh {name}`"
    elif user.kind == "=" and user.args[0].kind == "meta" and user.args[0].head.name[0] == "#":
        problem = f"nothing determines {name}"
        hint = f"`{Printer().show(user.args[1])}` is worked out, and cannot be matched as a pattern"
    elif user is rule.conclusion:
        problem = f"no premise determines the result {name}"
        hint = f"put {name} in the term as an annotation, or add the premise `any {name}`"
    else:
        problem = f"nothing determines {name}, which `{Printer().show(user)}` needs"
        hint = "it must be in what the conclusion is given, or in a premise's result (see @out)"
    return InputError(f"in {rule.name}, {problem}: {hint}", place)
