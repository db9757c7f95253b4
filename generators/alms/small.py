"""Small programs: stand-ins for the shrinker, and the terms of Core Alms up to a size."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from calculi.alms import terms as t
from calculi.alms.reading import parse
from calculi.core_alms.syntax import SYNTAX as CORE
from calculi.shared.nodes import Node, Term, walk
from generators.alms.templates import number, term
from generators.alms.tidying import inlined, rearranged
from generators.core_alms import small


def simpler(part: Any) -> Iterator[Node]:
    if isinstance(part, Term):
        yield from (number(0), t.Constructor(t.UNIT), term("aref 0"))
    elif isinstance(part, t.Pattern):
        yield t.Wildcard()
    elif isinstance(part, t.Written):
        yield t.TypeName("int")
    match part:
        case t.Let(t.Define(t.Bind(name), bound), body) | t.App(
            t.Function((t.Case(t.Bind(name) | t.TypedPattern(t.Bind(name)), body),)), bound
        ):
            yield inlined(body, name, bound)
            yield t.let(t.Bind(name), bound, body)
        case t.App(t.App(t.Var("+"), first), second):
            yield from (t.Pair(first, second), t.let(t.Wildcard(), first, second))
        case t.App(t.App(t.Var("swap"), cell)) | t.App(
            t.Var("snd"), t.App(t.App(t.Var("swap"), cell))
        ):
            yield t.App(t.Var("delete"), cell)
        case t.Match(t.Literal(), (t.Case(_, first), t.Case(_, second))):
            yield from (t.If(t.Constructor(each), first, second) for each in ("false", "true"))
        case t.Function():
            yield from (t.Var("id"), t.Var("delete"))
        case t.Program():
            yield from rearranged(part)
    if isinstance(part, t.Program) and part.result is not None:
        inner = (each for each in walk(part.result) if isinstance(each, t.Let | t.App))
        yield from (t.Program((), each) for each in list(inner)[:8] if part.declarations)


def _finish(tree: Node) -> t.Program:
    assert small.GRAMMAR.finish is not None
    return parse("in " + CORE.show(small.GRAMMAR.finish(tree)))


GRAMMAR = replace(small.GRAMMAR, finish=_finish)
