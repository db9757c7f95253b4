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

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, dataclass, field, fields
from inspect import signature
from operator import attrgetter
from types import FunctionType
from typing import Any, ClassVar, TypeVar, cast, dataclass_transform

from calculi.shared.errors import Place
from calculi.shared.methods import initialiser, written_out

COMPILED = type(lambda: None) is not FunctionType
"""Compiled, one loop serves every class of node. Interpreted, each gets methods of its own."""

Name = tuple[type, str]
"""A variable's class and its spelling: each class of variable is a namespace."""

Summary = tuple[frozenset[Name], int, int]
"""Free names, term nodes, all nodes."""

_NO_NAMES: frozenset[Name] = frozenset()
_MOST_SPELLINGS = 1_000
_hashing = 0


class Binder:
    """A field that binds a name (or a tuple of names) in some of its sibling fields."""

    def __init__(self, field: str, sorts: tuple[type, ...], over: tuple[str, ...]) -> None:
        self.field, self.sorts, self.over = field, sorts, over

    def names(self, owner: Node) -> tuple[str, ...]:
        bound: str | tuple[str, ...] = getattr(owner, self.field)
        return (bound,) if isinstance(bound, str) else bound


class Shape:
    """What a traversal needs to know about a class of node."""

    def __init__(
        self, cls: type, fields: Sequence[str], plain: Sequence[str], binders: Sequence[Binder] = ()
    ) -> None:
        """`plain` names the fields that never hold a node."""
        self.fields, self.binders = tuple(fields), tuple(binders)
        self.values: Callable[[Any], tuple[Any, ...]] = getter(self.fields)
        self.parts = tuple(
            [
                (index, name, tuple([each for each in binders if name in each.over]))
                for index, name in enumerate(fields)
                if name not in plain
            ]
        )
        """The fields that may hold nodes: position, name, and the binders that reach into it."""
        self.is_term, self.is_variable = issubclass(cls, Term), issubclass(cls, Variable)
        self.salt = sum([at * ord(each) for at, each in enumerate(cls.__qualname__, 1)]) << 8
        self.slots: tuple[Any, ...] = ()
        self.initialise: Callable[..., None] | None = None
        self.alone: dict[str, frozenset[Name]] = {}
        """For a variable, the free names of each spelling."""


class NodeBase:
    """The part of `Node` that can be compiled to a C struct, which has no `__dict__`."""

    shape = cast(Shape, None)

    def _declare(self) -> None:
        """For mypy, since Cython allows no annotation in the class itself. It is never called.

        These are no part of a node's identity, and each is None until it is needed.
        """
        self.place: Place | None = None
        self._summary: Summary | None = None
        self._hash: int | None = None
        self._values: tuple[Any, ...] | None = None
        self._shape: Any = None

    def __init__(self, *values: Any, **named: Any) -> None:
        if COMPILED and not named and self._take(values):
            return
        initialise = self.shape.initialise if self.shape else None
        if initialise is not None:
            initialise(self, *values, **named)
        elif values or named:
            raise TypeError(f"{type(self).__name__} takes no arguments: is @node missing?")

    def _take(self, values: tuple[Any, ...]) -> bool:
        shape = type(self).shape
        if shape is None or shape.initialise is None or len(values) != len(shape.slots):
            return False
        for at in range(len(values)):
            set_slot(shape.slots[at], self, values[at])  # type: ignore[name-defined]  # noqa: F821
        self._shape, self._values = shape, values
        return True

    def __eq__(self, other: Any) -> bool:
        if type(self) is type(other):
            return self is other or self._equals(other)
        return False if isinstance(other, NodeBase) else NotImplemented

    def _equals(self, other: NodeBase) -> bool:
        if self._values is None and self.shape is None:
            return False
        if self._hash is not None and other._hash is not None and self._hash != other._hash:
            return False
        return self._fields() == other._fields()

    def __hash__(self) -> int:
        global _hashing
        if self._hash is None:
            if self._values is None and self.shape is None:
                return object.__hash__(self)
            _hashing += 1
            try:
                self._deeper(_hashing)
                self._hash = hash(self._fields()) ^ self._form().salt
            finally:
                _hashing -= 1
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._fields() if self.shape else ()

    def _form(self) -> Shape:
        known: Shape = self._shape
        return known if known is not None else self.shape

    def _fields(self) -> tuple[Any, ...]:
        known = self._values
        return known if known is not None else self._form().values(self)

    def _remade(self, values: tuple[Any, ...]) -> Any:
        made: Any = type(self)(*values)
        return made if self.place is None else placed(made, self.place)

    def _deeper(self, depth: int) -> int:
        """Compiled code recurses on the C stack, where Python keeps no count."""
        if depth > 1_000 and depth > sys.getrecursionlimit():
            raise RecursionError("a tree is nested too deeply")
        return depth + 1

    def _bound(self, binders: tuple[Binder, ...]) -> list[Name]:
        found = []
        for binder in binders:
            names = getattr(self, binder.field)
            for name in (names,) if isinstance(names, str) else names:
                for sort in binder.sorts:
                    found.append((sort, name))
        return found

    def _summarise(self, depth: int) -> Summary:
        """Call it only if there is no summary yet."""
        shape, values, depth = self._form(), self._fields(), self._deeper(depth)
        free = self._alone(shape) if shape.is_variable else _NO_NAMES
        terms, nodes = 1 if shape.is_term else 0, 1
        for index, _, binders in shape.parts:
            names, more_terms, more_nodes = _summary_of(values[index], depth)
            terms += more_terms
            nodes += more_nodes
            if names and binders:
                for name in self._bound(binders):
                    if name in names:
                        names = names - {name} if len(names) > 1 else _NO_NAMES
            if names and names is not free:
                free = free | names if free else names
        summary = self._summary = (free, terms, nodes)
        return summary

    def _alone(self, shape: Shape) -> frozenset[Name]:
        variable: Any = self
        name = variable.name
        known = shape.alone.get(name)
        if known is None or (type(self), name) not in known:
            if len(shape.alone) >= _MOST_SPELLINGS:
                shape.alone.clear()
            known = shape.alone[name] = frozenset([(type(self), name)])
        return known


if not COMPILED:
    for _each in ("place", "_summary", "_hash", "_values", "_shape"):
        setattr(NodeBase, _each, None)


def _summary_of(value: Any, depth: int) -> Summary:
    """Of whatever a field holds."""
    if isinstance(value, NodeBase):
        child = value
        return child._summary or child._summarise(depth)
    free, terms, nodes = _NO_NAMES, 0, 0
    for each in value if isinstance(value, tuple) else ():
        names, more_terms, more_nodes = _summary_of(each, depth)
        terms += more_terms
        nodes += more_nodes
        if names:
            free = free | names if free else names
    return free, terms, nodes


class Node(NodeBase):
    """Any piece of syntax. Fields hold nodes, tuples of nodes, or plain hashable data."""


class Term(Node):
    """A node that counts towards a program's size. Types, kinds and qualifiers do not."""


class Variable(Node):
    """An occurrence of a name. The subclass declares the field `name`."""

    name: str


class Query(Node):
    """The subject of a lemma that is not about whole programs: open terms, types or kinds."""

    per_turn: ClassVar[int] = 1
    """How many a search makes for every eight programs. Raise it for a query that is cheap."""


N = TypeVar("N", bound=Node)


def binds(*sorts: type, over: str | tuple[str, ...]) -> Any:
    """Declare a field as binding variables of the classes `sorts` in the fields `over`."""
    return field(metadata={"binds": (sorts, (over,) if isinstance(over, str) else over)})


@dataclass_transform(frozen_default=True, field_specifiers=(binds, field))
def node(cls: type[N]) -> type[N]:
    """Make a subclass of `Node` an immutable dataclass with a cached hash."""
    own = set(vars(cls))
    made: Any = dataclass(frozen=True, slots=True)(cls)
    declared = fields(made)
    names = [each.name for each in declared]
    if reserved := {"shape", "place"}.intersection(names):
        raise TypeError(f"{cls.__name__}: the field name {reserved.pop()!r} is reserved")
    binders = [Binder(f.name, *f.metadata["binds"]) for f in declared if "binds" in f.metadata]
    for binder in binders:
        if unknown := set(binder.over).difference(names):
            raise TypeError(f"{cls.__name__}.{binder.field} binds over no field {unknown.pop()!r}")
    plain = [
        each.name
        for each in declared
        if each.type in (str, int, bool, "str", "int", "bool") or "binds" in each.metadata
    ]
    made.__signature__, usual = signature(made), dict(vars(made))
    equip(made, Shape(made, names, plain, binders), usual["__init__"].__defaults__)
    # Where a class asks more of a dataclass than plain fields, it keeps the dataclass's methods.
    special = [f for f in declared if not f.init or f.kw_only or f.default_factory is not MISSING]
    if special or "__init__" in own or hasattr(made, "__post_init__"):
        made.__init__ = usual["__init__"]
    if own & {"__eq__", "__hash__"} or [f for f in declared if not f.compare or f.hash is False]:
        made.__eq__, made.__hash__ = usual["__eq__"], usual["__hash__"]
    result: type[N] = made
    return result


def equip(cls: Any, shape: Shape, defaults: tuple[Any, ...] | None = None) -> None:
    """Give a class that has a slot for each field its shape, constructor, equality and hash."""
    cls.shape, shape.slots = shape, tuple([_slot(cls, name) for name in shape.fields])
    if COMPILED:

        def initialise(*arguments: Any, **named: Any) -> None:
            # Most classes are only ever given every field in order, so write this when it is due.
            written = shape.initialise = initialiser(cls, defaults)
            written(*arguments, **named)

        shape.initialise = initialise
        methods = {name: vars(NodeBase)[name] for name in ("__init__", "__eq__", "__hash__")}
    else:
        methods = {"__init__": initialiser(cls, defaults), **written_out(cls, Node, _summary_of)}
    for name, method in methods.items():
        setattr(cls, name, method)


def _slot(cls: type, name: str) -> Any:
    found = getattr(cls, name)
    if not hasattr(found, "__set__"):
        raise TypeError(f"{cls.__name__}.{name} is a field, so it cannot be anything else")
    return found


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
        object.__setattr__(target, "place", place)
    return target


def rebuild(original: N, values: Sequence[Any]) -> N:
    """A node of the same class and place with other field values."""
    made: N = original._remade(tuple(values))
    return made


def updated(original: N, **changes: Any) -> N:
    """A copy with some fields changed."""
    made: N = _updated(original, changes)
    return made


def _updated(original: Node, changes: dict[str, Any]) -> Any:
    names, values = original._form().fields, list(original._fields())
    for name, value in changes.items():
        values[names.index(name)] = value
    return original._remade(tuple(values))


def nodes_in(value: Any) -> list[Node]:
    """The nodes that a field's value holds."""
    found: list[Any] = [value] if isinstance(value, NodeBase) else []
    for item in value if isinstance(value, tuple) else ():
        found += nodes_in(item)
    return found


def map_nodes(value: Any, change: Callable[[Any], Node]) -> Any:
    """A field's value with `change` applied to each node in it."""
    if isinstance(value, NodeBase):
        return change(value)
    if isinstance(value, tuple):
        return tuple([map_nodes(item, change) for item in value])
    return value


def children(parent: Node) -> list[Node]:
    found: list[Any] = []
    values = parent._fields()
    for index, _, _ in parent._form().parts:
        value = values[index]
        if isinstance(value, NodeBase):
            found.append(value)
        elif isinstance(value, tuple):
            found += nodes_in(value)
    return found


def map_children(parent: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to each child, paying no heed to binders."""
    parts = parent._form().parts
    if not parts:
        return parent
    values = list(parent._fields())
    for index, _, _ in parts:
        value = values[index]
        values[index] = change(value) if isinstance(value, NodeBase) else map_nodes(value, change)
    made: N = parent._remade(tuple(values))
    return made


def map_subterms(parent: N, change: Callable[..., Node], *more: object) -> N:
    """Apply `change` to each field that is a term, and copy the parent only if one is changed."""
    made: N = _map_subterms(parent, change, more)
    return made


def _map_subterms(parent: Node, change: Callable[..., Node], more: tuple[object, ...]) -> Any:
    old, values = parent._fields(), None
    for index, _, _ in parent._form().parts:
        value = old[index]
        if isinstance(value, Term) and (changed := change(value, *more)) is not value:
            values = values or list(old)
            values[index] = changed
    return parent._remade(tuple(values)) if values else parent


def walk(root: Node) -> Iterator[Node]:
    """Every node of a tree, parents first, left to right."""
    pending = [root]
    while pending:
        current = pending.pop()
        yield current
        found = children(current)
        found.reverse()
        pending += found
