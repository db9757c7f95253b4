"""Functions that go through a term: `@throughout` on a function, and `@via` on a production."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from calculi.shared.errors import InputError
from rulefiles.grammar import included
from rulefiles.trees import Meta, Operand, Relation, Tree, meta


def congruences(function: Relation) -> Iterator[Tree]:
    """Clauses that pass a function on to those parts of its first place that are of that sort."""
    sort, *_, result = function.sorts
    if sort.kind != "syntax" or result is not sort:
        problem = "a function that goes @throughout takes first, and gives, one sort of terms"
        raise InputError(problem, function.place)
    whole, *others = (
        meta(Meta(each.name + "'" * 2 * bool(at), each.sort))
        for at, each in enumerate(function.operands[:-1])
    )

    def part(operand: Operand, at: int, called: bool) -> Tree:
        made = meta(Meta(f"{operand.name}#{at}", operand.sort.base))
        if called and operand.sort.base is sort:
            made = Tree("call", function, (made, *others))
        if operand.separator is None:
            return made
        return Tree("seq", None, (Tree("repeat", None, (made,)),))

    for form in (each for inner in included(sort) for each in inner.productions):
        recursive = any(each.sort.base is sort for each in form.operands)
        if recursive and not form.included and "sugar" not in form.marks:
            before, after = (
                Tree("con", form, tuple(part(e, at, called) for at, e in enumerate(form.operands)))
                for called in (False, True)
            )
            yield Tree("holds", function, (before, *others, after))
    yield Tree("holds", function, (whole, *others, whole))


class _NoClause(Exception):
    pass


def rebuilt(old: Any, new: Any, functions: Mapping[type, Callable[[Any], Any]]) -> Any:
    """`new` is `old` after a substitution. Each form that this changed goes via its function.

    None if a function has no clause for it.
    """

    def through(old: Any, new: Any) -> Any:
        cls = type(old)
        if old is new or cls is not type(new):
            return new
        if cls is tuple:
            return tuple(map(through, old, new))
        if not hasattr(cls, "production"):
            return new
        parts = tuple(map(through, old.shape.values(old), new.shape.values(new)))
        made = functions.get(cls, cls)(*parts)
        if made is None:
            raise _NoClause
        return made

    try:
        return through(old, new)
    except _NoClause:
        return None
