"""Small programs: stand-ins for the shrinker, and every term of figure 6.2 up to a size."""

from collections.abc import Iterator
from typing import Any

from calculi.core_alms import terms as t
from calculi.core_alms.types import INT, A, Applied, Qualifier, Type, U
from calculi.shared.binding import substitute
from calculi.shared.nodes import Node, Term, binds, map_children, node
from generators.shared.grammar import Grammar

_ZERO = t.Integer(0)
_CELL = t.App(t.Var("aref"), _ZERO)


def simpler(part: Any) -> Iterator[Node]:
    if isinstance(part, Term):
        yield from (_ZERO, t.Tuple(()), t.TRUE, t.FALSE, t.Construct(t.NIL), t.Var("aref"), _CELL)
    elif isinstance(part, t.Pattern):
        yield t.Wildcard()
    elif isinstance(part, Type):
        yield from (INT, Applied("aref", (INT,)))
    elif isinstance(part, Qualifier):
        yield from (U, A)
    match part:
        case t.Let(bound, case) | t.App(t.Function(case), bound):
            yield from (t.Function(case), t.Let(bound, case), t.Tuple((bound, case.body)))
            if isinstance(case.pattern, t.Bind):
                yield substitute(case.body, {t.Var(case.pattern.name): bound})
        case t.Match(subject, cases):
            yield from (t.Let(subject, each) for each in cases)
        case t.If(_, consequent, alternative):
            yield t.Tuple((consequent, alternative))
        case t.Program((*earlier, t.Define(pattern, term)), result):
            for last in (term, t.Let(term, t.case(pattern, result or _ZERO))):
                yield t.Program(tuple(earlier), last) if earlier else last


# `Grammar` wants binders that are plain names, so it enumerates these and `_finish` converts.


@node
class _Lambda(Term):
    name: str = binds(t.Var, over="body")
    body: Term


@node
class _Let(Term):
    name: str = binds(t.Var, over="body")
    bound: Term
    body: Term


@node
class _Pair(Term):
    first: Term
    second: Term


@node
class _Constant(Term):
    value: Node


def _finish(part: Node) -> Any:
    match map_children(part, _finish):
        case _Lambda(name, body):
            return t.Function(t.case(t.Bind(name), body))
        case _Let(name, bound, body):
            return t.Let(bound, t.case(t.Bind(name), body))
        case _Pair(first, second):
            return t.Tuple((first, second))
        case _Constant(value):
            return value
        case other:
            return other


GRAMMAR = Grammar(
    forms=(t.Var, _Constant, _Lambda, t.App, _Let, _Pair),
    palette=lambda _: {Node: (_ZERO, t.Var("aref"), t.Var("delete"))},
    covers="variables, functions, applications, let and pairs, with 0, aref and delete",
    finish=_finish,
)
