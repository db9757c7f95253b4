"""What implicit threading means: a threaded variable is a cell, and a call assigns to it.

This shares nothing with the transformation. Its result has no type, so it runs unchecked.
"""

from functools import reduce
from itertools import count
from typing import Any

from calculi.alms import terms as t
from calculi.alms.analysis import free_variables
from calculi.shared.nodes import Node, Term, map_children, updated, walk

Cells = frozenset[str]
"""The threaded variables in scope. Each is bound to its cell."""

_UNIT = t.Constructor(t.UNIT)


def _primitive(name: str, *arguments: Term) -> Term:
    return t.apply(t.Primitive(name, t.TypeName("unit")), *arguments)


def _tuple(items: list[Any], pair: Any) -> Any:
    return reduce(pair, items)


class ByAssignment:
    def __init__(self) -> None:
        self._numbers = count()

    def _temporary(self) -> str:
        return f"#{next(self._numbers)}"

    def translate(self, part: Any, cells: Cells = frozenset()) -> Any:
        match part:
            case t.Var(name) if name in cells:
                return _primitive("swap", part, _UNIT)
            case t.App(function, argument) if names := _threaded(argument, cells):
                if not isinstance(function, t.Constructor):
                    return self._call(self.translate(function, cells), names)
            case t.Function() | t.Record(additive=True):
                held = sorted(_free(part) & cells)
                inner = (
                    self._function(part, frozenset())
                    if isinstance(part, t.Function)
                    else map_children(part, self.translate)
                )
                for name in held:
                    inner = t.let(t.Bind(name), _primitive("swap", t.Var(name), _UNIT), inner)
                return inner
            case t.Let(t.Define(t.Bind(name), t.Function() as function) as definition, body):
                defined = updated(definition, term=self._function(function, cells))
                return t.Let(defined, self.translate(body, cells - {name}))
            case t.Let(t.DefineRec(definitions), body):
                cells -= {e.name for each in definitions for e in t.binders(each.pattern)}
                made = [
                    updated(each, term=self._function(each.term, cells)) for each in definitions
                ]
                return t.Let(t.DefineRec(tuple(made)), self.translate(body, cells))
            case t.Let(t.Define(pattern, bound), body):
                return self.translate(t.Match(bound, (t.Case(pattern, body),)), cells)
            case t.Match(subject, cases):
                kept = frozenset(_threaded(subject, cells))
                made_cases = tuple(self._case(each, cells, kept) for each in cases)
                return t.Match(self.translate(subject, cells), made_cases)
            case t.Try():
                return self._try(part, cells)
        return map_children(part, lambda each: self.translate(each, cells))

    def _call(self, function: Term, names: list[str]) -> Term:
        result, nexts = self._temporary(), [self._temporary() for _ in names]
        state = _tuple([_primitive("deref", t.Var(name)) for name in names], t.Pair)
        pattern = t.PairPattern(t.Bind(result), _tuple(list(map(t.Bind, nexts)), t.PairPattern))
        return t.let(pattern, t.App(function, state), _assign(names, nexts, t.Var(result)))

    def _try(self, term: t.Try, cells: Cells) -> Term:
        """A handler sees the variables as they were when the `try` began."""
        names = sorted(cells)
        saved = [self._temporary() for _ in names]
        cases = [self._case(each, cells, frozenset(), (names, saved)) for each in term.cases]
        made: Term = t.Try(self.translate(term.body, cells), tuple(cases))
        for name, copy in zip(names, saved, strict=True):
            made = t.let(t.Bind(copy), _primitive("deref", t.Var(name)), made)
            made = t.let(t.Bind(f"#{name}"), t.Var(name), made)
        return made

    def _function(self, term: Term, cells: Cells) -> Term:
        """The scope of a parameter's `!` is the body that follows the last parameter."""
        if not isinstance(term, t.Function):
            translated: Term = self.translate(term, cells)
            return translated
        if len(term.cases) > 1:
            return t.Function(tuple(self._case(each, cells, frozenset()) for each in term.cases))
        patterns = []
        while isinstance(term, t.Function) and len(term.cases) == 1:
            patterns.append(term.cases[0].pattern)
            term = term.cases[0].body
        body = self._scope(patterns, term, cells - {e.name for p in patterns for e in t.binders(p)})
        for each in reversed(patterns):
            body = t.function(_unmarked(each, {}), body)
        return body

    def _case(
        self,
        case: t.Case,
        cells: Cells,
        kept: Cells,
        restore: tuple[list[str], list[str]] = ([], []),
    ) -> t.Case:
        bound = [each.name for each in t.binders(case.pattern)]
        again = {name: self._temporary() for name in bound if name in kept}
        body = self._scope([case.pattern], case.body, cells - (set(bound) - kept))
        body = _assign(
            [*again, *(f"#{name}" for name in restore[0])], [*again.values(), *restore[1]], body
        )
        return t.Case(_unmarked(case.pattern, again), body)

    def _scope(self, patterns: list[t.Pattern], body: Term, cells: Cells) -> Term:
        marked = [part for each in patterns for part in walk(each) if isinstance(part, t.Threaded)]
        names = list(dict.fromkeys(each.name for part in marked for each in t.binders(part)))
        made: Term = self.translate(body, cells.union(names))
        if names:
            made = t.Pair(made, _tuple([_primitive("deref", t.Var(e)) for e in names], t.Pair))
        for name in names:
            made = t.let(t.Bind(name), _primitive("ref", t.Var(name)), made)
        return made


def _assign(cells: list[str], values: list[str], then: Term) -> Term:
    for cell, value in zip(cells, values, strict=True):
        then = t.let(t.Wildcard(), _primitive("swap", t.Var(cell), t.Var(value)), then)
    return then


def _threaded(term: Term, cells: Cells) -> list[str]:
    """Its variables, if it is a threaded variable or a tuple of distinct ones."""
    items = []
    while isinstance(term, t.Pair):
        items.append(term.second)
        term = term.first
    names = [each.name if isinstance(each, t.Var) else "" for each in (term, *reversed(items))]
    return names if cells.issuperset(names) and len(set(names)) == len(names) else []


def _free(part: Node) -> frozenset[str]:
    return free_variables(part, _free)


def _unmarked(pattern: Any, renaming: dict[str, str]) -> Any:
    if isinstance(pattern, t.Bind):
        return t.Bind(renaming.get(pattern.name, pattern.name))
    inner = map_children(pattern, lambda each: _unmarked(each, renaming))
    return inner.pattern if isinstance(inner, t.Threaded) else inner
