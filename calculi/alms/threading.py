"""Implicit threading (§3.2.1): a transformation of the syntax, before type checking.

In the scope of `!x`, a function that is applied to x gives back a pair of its result and the next
x, and the scope as a whole gives back its result and the last x.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NoReturn

from calculi.alms import terms as t
from calculi.alms.analysis import free_variables
from calculi.shared.derivation import Judgement, Message
from calculi.shared.nodes import N, Node, Term, children, map_children, placed, updated, walk
from calculi.shared.rules import Rejection, Rules, rule

THREADING = Judgement("implicit threading", "{0} ⇝ {result}")


@dataclass(frozen=True)
class Thread:
    """A threaded variable, or with an `arity`, a local function that has some of them free."""

    variables: tuple[str, ...]
    arity: int = 0


Threads = Mapping[str, Thread]
"""By the name that is written. Variables have the names that they will have in the expansion."""

Rest = Callable[[Term], Term]
"""Makes what follows, from an expression that has no threaded variable in it."""

State = tuple[str, ...]
"""The variables that an expression gives back after its result."""


class Threading(Rules):
    def expand(self, program: N) -> N:
        """It also makes each cast a node of its own, since contracts go by identity."""
        if {t.Threaded, t.Cast}.isdisjoint(map(type, walk(program))):
            return program
        self._free: dict[int, tuple[Node, frozenset[str]]] = {}
        self._names = {each.name for each in walk(program) if isinstance(each, t.Bind | t.Var)}
        self._made = 0
        expanded: N = self._plain(program)
        return expanded

    def _fresh(self, stem: str) -> str:
        self._made += 1
        name = f"{stem if stem[0].isalpha() else 'r'}′{self._made}"
        return self._fresh(stem) if name in self._names else name

    def free(self, part: Node) -> frozenset[str]:
        if id(part) not in self._free:
            self._free[id(part)] = (part, free_variables(part, self.free))
        return self._free[id(part)][1]

    def touched(self, part: Node, threads: Threads) -> State:
        free = self.free(part)
        found = (name for key, each in threads.items() if key in free for name in each.variables)
        return tuple(dict.fromkeys(found))

    def _plain(self, part: Any) -> Any:
        """Outside any scope."""
        if isinstance(part, t.Written):
            return part
        if isinstance(part, t.Threaded):
            self._refuse(part, "only `fun`, `match` and `let … in` can bind {}", part)
        if isinstance(part, t.Function):
            return self._function(part, {}, ())
        if _opens_scope(part):
            return self.give(part, {}, ())
        return map_children(part, self._plain)

    def _refuse(self, at: Node, message: str, *values: object) -> NoReturn:
        rejection = Rejection("X-Scope", "place", Message(message, values))
        rejection.place = at.place
        raise rejection

    def give(self, term: Term, threads: Threads, state: State) -> Term:
        """An expression for the pair of the term's result and `state`, or with none, the result."""
        if not self.touched(term, threads) and not _opens_scope(term):
            return _with(self._plain(term), state)

        def again(inner: Term) -> Term:
            return self.give(inner, threads, state)

        def branches(cases: Sequence[t.Case]) -> tuple[t.Case, ...]:
            return tuple(self._thread_case(each, threads, state) for each in cases)

        match term:
            case t.Let(t.Define(t.Bind(), t.Function() as bound)) if self.touched(bound, threads):
                return self.local_functions(term, threads, state)
            case t.Let(t.DefineRec()):
                return self.local_functions(term, threads, state)
            case t.Let(t.Define(pattern, bound), body):
                cases: tuple[t.Case, ...] = (t.Case(pattern, body),)
                if self._is_threaded(bound, threads):
                    return self.scrutinise(t.Match(bound, cases), threads, state)
                return self.then(bound, threads, lambda v: _let(term, v, *branches(cases)))
            case t.Let(declaration, body):
                if self.touched(declaration, threads):
                    self._refuse(term, "a threaded variable cannot be used in {}", declaration)
                return updated(term, declaration=self._plain(declaration), body=again(body))
            case t.If(condition, yes, no):
                chosen = updated(term, consequent=again(yes), alternative=again(no))
                return self.then(condition, threads, lambda v: updated(chosen, condition=v))
            case t.Match(subject, cases):
                if self._is_threaded(subject, threads):
                    return self.scrutinise(term, threads, state)
                matched = updated(term, cases=branches(cases))
                return self.then(subject, threads, lambda v: updated(matched, subject=v))
            case t.Try(body, cases):
                return updated(term, body=again(body), cases=branches(cases))
        return self._compute(term, threads, lambda value: _with(value, state), state)

    def then(self, term: Term, threads: Threads, rest: Rest) -> Term:
        """Evaluate the term, with each threaded variable that it uses bound again."""
        state = self.touched(term, threads)
        if not state:
            return rest(self._plain(term))
        if isinstance(term, t.Let | t.If | t.Match | t.Try):
            return self._rebind(self.give(term, threads, state), state, rest)
        return self._compute(term, threads, rest, None)

    def _rebind(self, pair: Term, state: State, rest: Rest) -> Term:
        result = self._fresh("r")
        pattern = placed(t.PairPattern(t.Bind(result), self.next_state(state)), pair.place)
        return t.let(pattern, pair, rest(placed(t.Var(result), pair.place)))

    def next_state(self, state: State) -> t.Pattern:
        return _pattern(state)

    def hold(self, value: Term, rest: Rest) -> Term:
        """Name a result, so that it is computed before what follows."""
        if isinstance(value, t.Var | t.Literal | t.Constructor):
            return rest(value)
        name = self._fresh("r")
        return t.let(t.Bind(name), value, rest(placed(t.Var(name), value.place)))

    def _each(
        self, terms: Sequence[Term], threads: Threads, rest: Callable[[list[Term]], Term]
    ) -> Term:
        """From left to right."""
        if not terms:
            return rest([])

        def others(first: Term) -> Term:
            return self._each(terms[1:], threads, lambda later: rest([first, *later]))

        waits = any(self.touched(each, threads) for each in terms[1:])
        return self.then(terms[0], threads, (lambda v: self.hold(v, others)) if waits else others)

    def _compute(self, term: Term, threads: Threads, rest: Rest, tail: State | None) -> Term:
        head, arguments = t.spine(term)
        called = threads.get(head.name) if isinstance(head, t.Var) else None
        if called is not None and called.arity and len(arguments) <= called.arity:
            if len(arguments) < called.arity:
                message = "{} uses a threaded variable, so it must be given all {} of its arguments"
                self._refuse(term, message, head, called.arity)
            return self._saturated(term, called.variables, threads, rest, tail)
        if isinstance(term, t.App) and self._is_call(term, threads):
            state = _flat(term.argument, threads)
            return self.then(
                term.function, threads, lambda f: self.call(f, state, rest, tail, term.argument)
            )
        if isinstance(term, t.Var | t.Function) or (isinstance(term, t.Record) and term.additive):
            return self.take(term, threads, rest)
        parts = [each for each in children(term) if isinstance(each, Term)]

        def rebuilt(values: list[Term]) -> Term:
            supply = iter(values)
            return rest(map_children(term, lambda e: next(supply) if isinstance(e, Term) else e))

        return self._each(parts, threads, rebuilt)

    def _saturated(
        self, term: Term, free: State, threads: Threads, rest: Rest, tail: State | None
    ) -> Term:
        """A call of a local function, which is given the threaded variables that it has free."""
        head, arguments = t.spine(term)
        if not self._is_threaded(arguments[-1], threads):
            return self._each(
                arguments, threads, lambda given: self.call(t.apply(head, *given), free, rest, tail)
            )
        own = _flat(arguments[-1], threads)

        def both(given: list[Term]) -> Term:
            applied = t.apply(head, *given, _tuple(own, arguments[-1]))
            return self.call(applied, free, lambda pair: self._rebind(pair, own, rest), None)

        return self._each(arguments[:-1], threads, both)

    def _is_threaded(self, term: Term, threads: Threads) -> bool:
        """Whether it is a threaded variable, or a tuple of distinct ones."""
        state = _flat(term, threads)
        return bool(state) and "" not in state and len(set(state)) == len(state)

    def _is_call(self, term: t.App, threads: Threads) -> bool:
        constructs = isinstance(term.function, t.Constructor)
        return not constructs and self._is_threaded(term.argument, threads)

    @rule("X-Call", THREADING)
    def call(
        self, function: Term, state: State, rest: Rest, tail: State | None, at: Term | None = None
    ) -> Term:
        """x is threaded   ⟹   E[f x] ⇝ let (r, x) = f x in E[r]

        A call that ends the scope is left as it is, so it need not give a pair.
        """
        applied = t.apply(function, _tuple(state, at or function))
        return applied if tail == state else self._rebind(applied, state, rest)

    @rule("X-Take", THREADING)
    def take(self, term: Term, threads: Threads, rest: Rest) -> Term:
        """x is threaded, and is not an argument   ⟹   E[x] ⇝ let r = x in let x = () in E[r]

        A `fun` that mentions x takes it in the same way.
        """
        state, free = self.touched(term, threads), self.free(term)
        for name, each in threads.items():
            if each.arity and name in free:
                self._refuse(term, "{} uses a threaded variable, so `fun` cannot hold it", name)
        value = self._plain(term)
        for name, each in threads.items():
            if name in free and each.variables != (name,):
                value = t.let(t.Bind(name), placed(t.Var(each.variables[0]), term.place), value)
        name = self._fresh("r")
        return t.let(t.Bind(name), value, self.spend(state, rest(placed(t.Var(name), term.place))))

    def spend(self, state: Sequence[str], body: Term) -> Term:
        for name in state:
            body = t.let(t.Bind(name), placed(t.Constructor(t.UNIT), body.place), body)
        return body

    @rule("X-Match", THREADING)
    def scrutinise(self, term: t.Match, threads: Threads, state: State) -> Term:
        """x is threaded   ⟹   match x with pᵢ → eᵢ ⇝ match x with pᵢ → eᵢ

        A pattern that binds x again keeps it threaded. After any other, x is ().
        """
        names = [each.name for each in walk(term.subject) if isinstance(each, t.Var)]
        renaming = {name: threads[name].variables[0] for name in names}
        cases = []
        for each in term.cases:
            kept = {one.name for one in t.binders(each.pattern)}
            made = self._thread_case(
                t.Case(_renamed(each.pattern, renaming), each.body), threads, state, renaming
            )
            spent = [new for name, new in renaming.items() if name not in kept]
            cases.append(t.Case(made.pattern, self.spend(spent, made.body)))
        subject = _tuple(tuple(renaming.values()), term.subject)
        return placed(t.Match(subject, tuple(cases)), term.subject.place)

    def _thread_case(
        self, case: t.Case, threads: Threads, state: State, kept: Mapping[str, str] = {}
    ) -> t.Case:
        (pattern,), inner, own = self._enter([case.pattern], case.body, threads, kept)
        return t.Case(pattern, self._scope(case.body, inner, own, state))

    def _enter(
        self, patterns: Sequence[t.Pattern], body: Term, threads: Threads, kept: Mapping[str, str]
    ) -> tuple[list[t.Pattern], Threads, State]:
        """The patterns without `!`, the threads in their scope, and the variables they add."""
        bound = {each.name for pattern in patterns for each in t.binders(pattern)}
        inner = {name: each for name, each in threads.items() if name in kept or name not in bound}
        marked = [part for each in patterns for part in walk(each) if isinstance(part, t.Threaded)]
        names = [each.name for part in marked for each in t.binders(part)]
        # A name that something else binds would be captured where the variable is given back.
        busy = {e.name for e in walk(body) if isinstance(e, t.Bind)} if names else set()
        busy.update(name for each in threads.values() for name in each.variables)
        renaming = {name: self._fresh(name) if name in busy else name for name in names}
        inner |= {name: Thread((new,)) for name, new in renaming.items()}
        return (
            [_renamed(each, renaming, marks=False) for each in patterns],
            inner,
            tuple(renaming.values()),
        )

    def _scope(self, body: Term, threads: Threads, own: State, state: State) -> Term:
        return self.scope_(body, threads, own, state) if own else self.give(body, threads, state)

    @rule("X-Scope", THREADING)
    def scope_(self, body: Term, threads: Threads, own: State, state: State) -> Term:
        """e ⇝ e′, which gives (its result, x)   ⟹   let !x = e₁ in e ⇝ let x = e₁ in e′"""
        if not state:
            return self.give(body, threads, own)
        result = self._fresh("r")
        pattern = placed(t.PairPattern(t.Bind(result), _pattern((*own, *state))), body.place)
        whole = _with(_with(placed(t.Var(result), body.place), own), state)
        return t.let(pattern, self.give(body, threads, (*own, *state)), whole)

    def _function(self, term: t.Function, threads: Threads, state: State) -> Term:
        """With `state` as one more parameter, if there is any."""
        if len(term.cases) > 1 and not state:
            return updated(
                term, cases=tuple(self._thread_case(each, {}, ()) for each in term.cases)
            )
        patterns, body = self._parameters(term)
        patterns, inner, own = self._enter(patterns, body, threads, {})
        body = self._scope(body, inner, own, state)
        for pattern in reversed([*patterns, *([_pattern(state)] if state else [])]):
            body = placed(t.function(pattern, body), term.place)
        return body

    def _parameters(self, term: Term) -> tuple[list[t.Pattern], Term]:
        patterns: list[t.Pattern] = []
        while isinstance(term, t.Function) and len(term.cases) == 1:
            patterns.append(term.cases[0].pattern)
            term = term.cases[0].body
        if isinstance(term, t.Function) and not patterns:
            name = self._fresh("x")
            subject = placed(t.Var(name), term.place)
            return [t.Bind(name)], placed(t.Match(subject, term.cases), term.place)
        return patterns, term

    @rule("X-Function", THREADING)
    def local_functions(self, term: t.Let, threads: Threads, state: State) -> Term:
        """x is threaded, and free in e   e ⇝ e′, which gives (its result, x)
        ⟹   let f y = e in … f v … ⇝ let f y x = e′ in … f v x …
        """
        group = term.declaration
        definitions = group.definitions if isinstance(group, t.DefineRec) else (group,)
        used, inner = self.touched(group, threads), dict(threads)
        for each in definitions:
            assert isinstance(each, t.Define)
            for one in t.binders(each.pattern):
                inner.pop(one.name, None)
            if used and not (
                isinstance(each.pattern, t.Bind) and isinstance(each.term, t.Function)
            ):
                self._refuse(
                    each, "{} uses a threaded variable, so it cannot have a type", each.pattern
                )
            if used and isinstance(each.pattern, t.Bind):
                inner[each.pattern.name] = Thread(used, len(self._parameters(each.term)[0]))
        seen = inner if isinstance(group, t.DefineRec) else threads

        def define(each: Any) -> Any:
            made = self._function(each.term, seen, used) if used else self._plain(each.term)
            return updated(each, term=made)

        made = map_children(group, define) if isinstance(group, t.DefineRec) else define(group)
        return updated(term, declaration=made, body=self.give(term.body, inner, state))


def _opens_scope(term: Node) -> bool:
    if isinstance(term, t.Let) and isinstance(term.declaration, t.Define):
        patterns = [term.declaration.pattern]
    else:
        patterns = (
            [each.pattern for each in term.cases] if isinstance(term, t.Match | t.Try) else []
        )
    return any(isinstance(part, t.Threaded) for each in patterns for part in walk(each))


def _flat(term: Term, threads: Threads) -> State:
    """The threaded variables of a tuple, with "" for any other item."""
    if isinstance(term, t.Pair) and not isinstance(term.second, t.Pair):
        return (*_flat(term.first, threads), *_flat(term.second, threads))
    found = threads.get(term.name) if isinstance(term, t.Var) else None
    return found.variables if found is not None and not found.arity else ("",)


def _renamed(pattern: Any, renaming: Mapping[str, str], *, marks: bool = True) -> Any:
    if isinstance(pattern, t.Bind):
        return updated(pattern, name=renaming.get(pattern.name, pattern.name))
    if isinstance(pattern, t.Threaded) and not marks:
        return _renamed(pattern.pattern, renaming, marks=False)
    return map_children(pattern, lambda each: _renamed(each, renaming, marks=marks))


def _let(original: t.Let, bound: Term, case: t.Case) -> Term:
    definition = updated(original.declaration, pattern=case.pattern, term=bound)
    return updated(original, declaration=definition, body=case.body)


def _pattern(state: State) -> t.Pattern:
    binders: list[t.Pattern] = [t.Bind(name) for name in state]
    return reduce(t.PairPattern, binders)


def _tuple(state: State, at: Term) -> Term:
    variables: list[Term] = [placed(t.Var(name), at.place) for name in state]
    return placed(reduce(t.Pair, variables), at.place)


def _with(value: Term, state: State) -> Term:
    return placed(t.Pair(value, _tuple(state, value)), value.place) if state else value
