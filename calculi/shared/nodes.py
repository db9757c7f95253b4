"""Syntax trees: immutable dataclasses that declare their own binding structure.

    @node
    class Var(Term, Variable):
        name: str

    @node
    class Lam(Term):
        name: str = binds(Var, over="body")
        annotation: Type
        body: Term

Free names, substitution, size, shrinking and enumeration all follow from these declarations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, ClassVar, TypeVar, dataclass_transform

from calculi.shared.errors import Place

Name = tuple[type, str]
"""A variable's class and its spelling: each class of variable is a namespace."""

Summary = tuple[frozenset[Name], int, int]
"""Free names, term nodes, all nodes."""


class Node:
    """Any piece of syntax. Fields hold nodes, tuples of nodes, or plain hashable data."""

    shape: ClassVar[Shape]
    # These three are no part of a node's identity, and most nodes never set them.
    place: Place | None = None
    _summary: Summary | None = None
    _hash: int | None = None


class Term(Node):
    """A node that counts towards a program's size. Types, kinds and qualifiers do not."""


class Variable(Node):
    """An occurrence of a name. The subclass declares the field `name`."""

    name: str


class Query(Node):
    """The subject of a lemma that is not about whole programs: open terms, types or kinds."""

    per_turn: ClassVar[int] = 1
    """How many a search makes for every eight programs. Raise it for a query that is cheap."""


@dataclass(frozen=True, slots=True)
class Binder:
    """A field that binds a name (or a tuple of names) in some of its sibling fields."""

    field: str
    sorts: tuple[type, ...]
    over: tuple[str, ...]

    def names(self, owner: Node) -> tuple[str, ...]:
        bound: str | tuple[str, ...] = getattr(owner, self.field)
        return (bound,) if isinstance(bound, str) else bound


@dataclass(frozen=True, slots=True)
class Shape:
    """What a traversal needs to know about a class of node."""

    fields: tuple[str, ...]
    values: Callable[[Node], tuple[Any, ...]]
    binders: tuple[Binder, ...]
    parts: tuple[tuple[int, str, tuple[Binder, ...]], ...]
    """The fields that may hold nodes: position, name, and the binders that reach into it."""
    is_term: bool
    is_variable: bool


N = TypeVar("N", bound=Node)


def binds(*sorts: type, over: str | tuple[str, ...]) -> Any:
    """Declare a field as binding variables of the classes `sorts` in the fields `over`."""
    return field(metadata={"binds": (sorts, (over,) if isinstance(over, str) else over)})


@dataclass_transform(frozen_default=True, field_specifiers=(binds, field))
def node(cls: type[N]) -> type[N]:
    """Make a subclass of `Node` an immutable dataclass with a cached hash."""
    made: Any = dataclass(frozen=True, slots=True)(cls)
    declared = fields(made)
    names = tuple(each.name for each in declared)
    if reserved := {"shape", "place"}.intersection(names):
        raise TypeError(f"{cls.__name__}: the field name {reserved.pop()!r} is reserved")
    binders = tuple(Binder(f.name, *f.metadata["binds"]) for f in declared if "binds" in f.metadata)
    for binder in binders:
        if unknown := set(binder.over).difference(names):
            raise TypeError(f"{cls.__name__}.{binder.field} binds over no field {unknown.pop()!r}")
    parts = tuple(
        (index, each.name, tuple(binder for binder in binders if each.name in binder.over))
        for index, each in enumerate(declared)
        if each.type not in (str, int, bool, "str", "int", "bool") and "binds" not in each.metadata
    )
    made.shape = Shape(
        names, getter(names), binders, parts, issubclass(cls, Term), issubclass(cls, Variable)
    )
    structural, salt = made.__hash__, hash(cls.__qualname__)

    def cached_hash(self: Node) -> int:
        known = self._hash
        if known is None:
            known = self.__dict__["_hash"] = structural(self) ^ salt
        return known

    made.__hash__ = cached_hash
    result: type[N] = made
    return result


def getter(names: tuple[str, ...]) -> Callable[[Node], tuple[Any, ...]]:
    if len(names) > 1:
        return attrgetter(*names)
    if names:
        only = attrgetter(names[0])
        return lambda owner: (only(owner),)
    return lambda _: ()


def placed(target: N, place: Place | None) -> N:
    """Record where a node stands in its file, unless it has a place already."""
    if place is not None and target.place is None:
        target.__dict__["place"] = place
    return target


def rebuild(original: N, values: Sequence[Any]) -> N:
    """A node of the same class and place with other field values."""
    made = type(original)(*values)
    return made if original.place is None else placed(made, original.place)


def updated(original: N, **changes: Any) -> N:
    """A copy with some fields changed."""
    shape = original.shape
    values = list(shape.values(original))
    for name, value in changes.items():
        values[shape.fields.index(name)] = value
    return rebuild(original, values)


def nodes_in(value: object) -> list[Node]:
    """The nodes that a field's value holds."""
    if isinstance(value, Node):
        return [value]
    if isinstance(value, tuple):
        return [found for item in value for found in nodes_in(item)]
    return []


def map_nodes(value: Any, change: Callable[[Any], Node]) -> Any:
    """A field's value with `change` applied to each node in it."""
    if isinstance(value, Node):
        return change(value)
    if isinstance(value, tuple):
        return tuple([map_nodes(item, change) for item in value])
    return value


def children(parent: Node) -> list[Node]:
    return [child for _, name, _ in parent.shape.parts for child in nodes_in(getattr(parent, name))]


def map_children(parent: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to each child, paying no heed to binders."""
    shape = parent.shape
    if not shape.parts:
        return parent
    values = list(shape.values(parent))
    for index, _, _ in shape.parts:
        values[index] = map_nodes(values[index], change)
    return rebuild(parent, values)


def walk(root: Node) -> Iterator[Node]:
    """Every node of a tree, parents first, left to right."""
    pending = [root]
    while pending:
        current = pending.pop()
        yield current
        pending += reversed(children(current))
