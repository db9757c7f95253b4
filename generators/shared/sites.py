"""The positions in a tree, and how to put something else in one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin

from calculi.shared.binding import bound_names, free
from calculi.shared.nodes import Node, Query, rebuild
from generators.shared.grammar import Scope, field_types


@dataclass(frozen=True, slots=True)
class Site:
    """A node, or a tuple of any length, where it stands."""

    value: Any
    sorts: tuple[type, ...]
    """The classes of node that may stand here."""
    scope: Scope
    parent: Site | None = None
    index: int = 0

    def admits(self, candidate: Node) -> bool:
        """Whether the candidate is of the right sort, and leaves no variable newly unbound."""
        return isinstance(candidate, self.sorts) and (
            free(candidate).difference(self.scope) <= free(self.value)
        )

    def put(self, value: Any) -> Any:
        """The whole tree with `value` here."""
        site = self
        while site.parent is not None:
            around = site.parent.value
            values = list(around if isinstance(around, tuple) else around.shape.values(around))
            values[site.index] = value
            value = tuple(values) if isinstance(around, tuple) else rebuild(around, values)
            site = site.parent
        return value


def sites(root: Node) -> list[Site]:
    """Parents first, left to right."""
    mro = type(root).__mro__
    sort = type(root) if isinstance(root, Query) else mro[mro.index(Node) - 1]
    return list(_sites(Site(root, (sort,), ()), sort))


def _sites(start: Site, start_hint: Any) -> Iterator[Site]:
    pending = [(start, start_hint)]
    while pending:
        site, hint = pending.pop()
        value = site.value
        inner: list[tuple[int, Any, Any, Scope]] = []
        if isinstance(value, Node):
            yield site
            hints = field_types(type(value))
            for index, name, binders in value.shape.parts:
                scope = site.scope + tuple(bound_names(value, binders))
                inner.append((index, getattr(value, name), hints[name], scope))
        else:
            items = _item_hints(hint, len(value))
            if Ellipsis in get_args(hint):
                yield site
            inner = [(at, item, items[at], site.scope) for at, item in enumerate(value)]
        for index, part, part_hint, scope in reversed(inner):
            if isinstance(part, Node | tuple):
                sorts = _sorts(part_hint) or (type(part),)
                pending.append((Site(part, sorts, scope, site, index), part_hint))


def _item_hints(hint: Any, count: int) -> tuple[Any, ...]:
    declared = get_args(hint) if get_origin(hint) is tuple else ()
    if Ellipsis in declared:
        return (declared[0],) * count
    return declared if len(declared) == count else (None,) * count


@cache
def _sorts(hint: Any) -> tuple[type, ...]:
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return tuple(each for each in options if isinstance(each, type) and issubclass(each, Node))
