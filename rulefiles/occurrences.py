"""Substitution for a form that holds a name, as in `k[q/<a>]`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from calculi.shared.binding import free, substitute
from calculi.shared.nodes import Node, Variable, map_nodes, node

Occurrence = tuple[Any, Any, Callable[..., Sequence[tuple[Any, ...]]], tuple[Any, ...]]
"""A name, the class of a form, a relation that gives what replaces an instance of the form, and
the other values that the relation takes. If it has no answer, the instance stays."""


@node
class _Trail(Variable):
    name: str


@node
class _Marker(Node):
    """Stands for a name until binders have been renamed, so it holds all that could be captured."""

    incoming: tuple[Node, ...]


def replaced(
    term: Any,
    plain: Mapping[Any, Node],
    occurrences: Sequence[Occurrence],
    makers: Mapping[type, Callable[..., Any]],
) -> Any:
    """`plain` is for names that stand alone. `makers` build the forms that are simplified."""
    trail = _Trail("")
    values = [value for *_, given in occurrences for value in given]
    markers = {
        name: _Marker((trail, name, plain.get(name, trail), *values))
        for name, *_ in occurrences
        if (type(name), name.name) in free(term)
    }
    if not markers:
        return substitute(term, plain) if plain else term

    def visit(part: Any) -> Any:
        if (_Trail, "") not in free(part):
            return part
        if type(part) is _Marker:
            return plain.get(part.incoming[1], part.incoming[1])
        old = part.shape.values(part)
        values = [each if type(each) is str else map_nodes(each, visit) for each in old]
        for name, cls, replacement, given in occurrences:
            if type(part) is cls and old[cls.production.key] is markers.get(name):
                values[cls.production.key] = name
                if found := replacement(cls(*values), *given):
                    return found[0][0]
        return makers.get(type(part), type(part))(*values)

    return visit(substitute(term, {**plain, **markers}))
