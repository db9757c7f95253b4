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

# The undefined names are C functions, from records.h. Only compiled code reaches them.
# mypy: disable-error-code="name-defined"
# ruff: noqa: F821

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
_MOST_NODES = 1 << 60  # shared subtrees can stand for more nodes than a C integer can count
_hashing = _twins = 0


class Binder:
    """A field that binds a name (or a tuple of names) in some of its sibling fields."""

    def __init__(self, field: str, sorts: tuple[type, ...], over: tuple[str, ...]) -> None:
        self.field, self.sorts, self.over = field, sorts, over
        self._known: dict[Any, tuple[frozenset[Name], ...]] = {}

    def names(self, owner: Node) -> tuple[str, ...]:
        bound: str | tuple[str, ...] = getattr(owner, self.field)
        return (bound,) if isinstance(bound, str) else bound

    def _each(self, owner: NodeBase) -> tuple[frozenset[Name], ...]:
        """Each name that it binds, alone in a set: `<=` finds that in another without hashing."""
        bound = getattr(owner, self.field)
        key = bound if isinstance(bound, str) else tuple(bound)
        known = self._known.get(key)
        if known is None:
            if len(self._known) >= _MOST_SPELLINGS:
                self._known.clear()
            names = [frozenset([name]) for name in owner._bound((self,))]
            known = self._known[key] = tuple(names)
        return known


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

        These are no part of a node's identity, and each is None or 0 until it is needed.
        """
        self.place: Place | None = None
        self._free: frozenset[Name] = _NO_NAMES
        self._terms = self._nodes = self._hash = 0
        self._twin = 0
        """Nodes that have been found equal share a number, and are not compared again."""
        self._value_in: object = None
        """The evaluation contexts under which it was last found to be a value."""

    def __init__(self, *values: Any, **named: Any) -> None:
        if COMPILED and not named and take(self, values):
            return
        initialise = self.shape.initialise if self.shape else None
        if initialise is not None:
            initialise(self, *values, **named)
        elif values or named:
            raise TypeError(f"{type(self).__name__} takes no arguments: is @node missing?")

    def __eq__(self, other: Any) -> bool:
        if type(self) is type(other):
            return self is other or self._equals(other)
        return False if isinstance(other, NodeBase) else NotImplemented

    def _equals(self, other: NodeBase) -> bool:
        global _twins
        if self._twin and self._twin == other._twin:
            return True
        if self._hash and other._hash and self._hash != other._hash:
            return False
        shape = self._form()
        if shape is None:
            return False
        for at in range(len(shape.fields)):
            if not equal(self._at(at), other._at(at)):
                return False
        _twins += 1
        self._twin = other._twin = min(self._twin or _twins, other._twin or _twins)
        return True

    def __hash__(self) -> int:
        return self._hash or self._hashed()

    def _hashed(self) -> int:
        global _hashing
        shape = self._form()
        if shape is None:
            return object.__hash__(self)
        code: int = mixed(shape.salt, 0)
        _hashing += 1
        try:
            self._deeper(_hashing)
            for at in range(len(shape.fields)):
                code = mixed(code, hash(self._at(at)))
        finally:
            _hashing -= 1
        self._hash = code
        return code

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._fields() if self.shape else ()

    def _form(self) -> Shape:
        known: Shape | None = shape_of(self) if COMPILED else None
        return known if known is not None else self.shape

    def _at(self, index: int) -> Any:
        if COMPILED and has_field(self, index):
            return get_field(self, index)
        return getattr(self, self._form().fields[index])

    def _listed(self) -> list[Any]:
        if not COMPILED:
            return list(self._fields())
        values = [None] * len(self._form().fields)
        for at in range(len(values)):
            values[at] = self._at(at)
        return values

    def _fields(self) -> tuple[Any, ...]:
        return tuple(self._listed()) if COMPILED else self._form().values(self)

    def _another(self, values: Sequence[Any]) -> Any:
        """A node of this class, with no place."""
        return make(type(self), values) if COMPILED else type(self)(*values)

    def _remade(self, values: Sequence[Any]) -> Any:
        made = self._another(values)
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

    def _summarise(self, depth: int) -> int:
        """Find the free names and the counts, and give `_nodes`. Call it only while that is 0."""
        shape, depth = self._form(), self._deeper(depth)
        free = self._alone(shape) if shape.is_variable else _NO_NAMES
        terms, nodes = 1 if shape.is_term else 0, 1
        for index, _, binders in shape.parts:
            value = self._at(index)
            if isinstance(value, NodeBase):
                child = value
                more_nodes = child._nodes or child._summarise(depth)
                names, more_terms = child._free, child._terms
            else:
                names, more_terms, more_nodes = _summary_of(value, depth)
            terms, nodes = (
                min(terms + more_terms, _MOST_NODES),
                min(nodes + more_nodes, _MOST_NODES),
            )
            if names is not _NO_NAMES:
                for binder in binders:
                    for name in binder._each(self):
                        if name <= names:
                            names = names - name if len(names) > 1 else _NO_NAMES
                free = _joined(free, names)
        self._free, self._terms, self._nodes = free, terms, nodes
        return nodes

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
    NodeBase.place = NodeBase._value_in = None
    NodeBase._nodes = NodeBase._hash = NodeBase._twin = 0


def _joined(some: frozenset[Name], more: frozenset[Name]) -> frozenset[Name]:
    """Most nodes can share the set of one of their children."""
    if some is _NO_NAMES or some is more:
        return more
    return some if more <= some else more if some <= more else some | more


def _summary_of(value: Any, depth: int) -> Summary:
    """Of whatever a field holds."""
    if isinstance(value, NodeBase):
        child = value
        count = child._nodes or child._summarise(depth)
        return child._free, child._terms, count
    free, terms, nodes = _NO_NAMES, 0, 0
    for each in value if isinstance(value, tuple) else ():
        names, more_terms, more_nodes = _summary_of(each, depth)
        terms, nodes = min(terms + more_terms, _MOST_NODES), min(nodes + more_nodes, _MOST_NODES)
        free = _joined(free, names)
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
        made.__ne__ = usual.get("__ne__", object.__ne__)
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
    if COMPILED:
        lay_out(cls, shape.slots, defaults or (), shape)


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
    made: N = original._remade(values)
    return made


def updated(original: N, **changes: Any) -> N:
    """A copy with some fields changed."""
    made: N = _updated(original, changes)
    return made


def _updated(original: Node, changes: dict[str, Any]) -> Any:
    names, values = original._form().fields, original._listed()
    for name, value in changes.items():
        values[names.index(name)] = value
    return original._remade(values)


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
    for index, _, _ in parent._form().parts:
        value = parent._at(index)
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
    values = parent._listed()
    for index, _, _ in parts:
        value = values[index]
        values[index] = change(value) if isinstance(value, NodeBase) else map_nodes(value, change)
    made: N = parent._remade(values)
    return made


def map_subterms(parent: N, change: Callable[..., Node], *more: object) -> N:
    """Apply `change` to each field that is a term, and copy the parent only if one is changed."""
    made: N = _map_subterms(parent, None, change, more, 0)
    return made


def map_outermost(
    parent: N, forms: tuple[type, ...], change: Callable[..., Node], *more: object
) -> N:
    """As `map_subterms`, but at the outermost proper subterms whose very class is in `forms`."""
    made: N = _map_subterms(parent, forms, change, more, 0)
    return made


def _map_subterms(
    parent: Any, forms: Any, change: Callable[..., Node], more: tuple[object, ...], depth: int
) -> Any:
    values = None
    for index, _, _ in parent._form().parts:
        value = parent._at(index)
        if not (isinstance(value, NodeBase) and _is_term(value)):
            continue
        if forms is None or type(value) in forms:
            changed = change(value, *more)
        else:
            changed = _map_subterms(value, forms, change, more, parent._deeper(depth))
        if changed is not value:
            values = values or parent._listed()
            values[index] = changed
    return parent._remade(values) if values else parent


def _is_term(tree: NodeBase) -> bool:
    shape = tree._form()
    return isinstance(tree, Term) if shape is None else shape.is_term


def walk(root: Node) -> Iterator[Node]:
    """Every node of a tree, parents first, left to right."""
    pending = [root]
    while pending:
        current = pending.pop()
        yield current
        found = children(current)
        found.reverse()
        pending += found
