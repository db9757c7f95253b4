"""Terms and declarations from text with holes."""

from functools import cache
from typing import Any

from calculi.alms import terms as t
from calculi.alms.reading import parse
from calculi.shared.nodes import Node, Term, map_nodes


@cache
def _parsed(text: str) -> t.Program:
    return parse(text)


def _filled(part: Any, holes: dict[str, Any]) -> Any:
    name = getattr(part, "name", "")
    if isinstance(hole := holes.get(name), Node):
        return hole
    values = list(part.shape.values(part))
    for index, _, _ in part.shape.parts:
        values[index] = map_nodes(values[index], lambda each: _filled(each, holes))
    if name:
        first, dot, rest = name.partition(".")
        values[part.shape.fields.index("name")] = holes.get(first, first) + dot + rest
    return type(part)(*values)


def term(text: str, **holes: Any) -> Term:
    """A node takes the place of whatever has the hole's name, and a string renames it.

    A template's own names have no digits in them, so they capture none that a generator makes.
    """
    made: Term = _filled(_parsed(f"in {text}").result, holes)
    return made


def declarations(text: str, **holes: Any) -> list[t.Declaration]:
    return [_filled(each, holes) for each in _parsed(text).declarations]


def written(text: str, **holes: Any) -> t.Written:
    annotated = term(f"(() : ({text}))", **holes)
    assert isinstance(annotated, t.Annotated)
    return annotated.type


def number(value: int) -> Term:
    return t.Literal("int", value)


def total(*terms: Term) -> Term:
    made, *others = terms
    for each in others:
        made = t.apply(t.Var("+"), made, each)
    return made
