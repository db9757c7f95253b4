"""Terms at run time: a class of node for each production, and what compiled rules do to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement, count, pairwise, product
from operator import or_
from types import GenericAlias
from typing import Any

from calculi.shared.binding import alpha_equal, free, substitute
from calculi.shared.model import Location
from calculi.shared.nodes import (
    Binder,
    Node,
    Query,
    Shape,
    Term,
    Variable,
    equip,
    map_children,
    map_nodes,
    updated,
)
from rulefiles.trees import Meta, Production, Sort

Frames = tuple[Any, int, "int | None", "Frames"] | None
"""A context from the inside out: a parent, the field and item that are the hole, and the rest."""

_CROWDED = 16


def _node_class(
    label: str,
    bases: tuple[type, ...],
    fields: Sequence[str],
    plain: Sequence[str] = (),
    binders: Sequence[Binder] = (),
    **more: Any,
) -> Any:
    more |= {"outline": None, "__repr__": lambda self: label + repr(self.shape.values(self))}
    if Location in bases:  # which is frozen, and has the slot
        more |= {"__setattr__": object.__setattr__, "__delattr__": object.__delattr__}
    made: Any = type(label, bases, more | {"__slots__": () if Location in bases else tuple(fields)})
    equip(made, Shape(made, fields, plain, binders))
    return made


def name_class(sort: Sort, *, term: bool, location: bool) -> Any:
    bases = (Term, Variable) if term else (Location,) if location else (Variable,)
    hints = {"name": str}
    return _node_class(sort.name, bases, ("name",), ("name",), sort=sort, __annotations__=hints)


def number_class(*, term: bool) -> Any:
    # As a key of an environment, a number goes by its `name` too.
    name, hints = property(lambda self: str(self.value)), {"value": int}
    bases = (Term if term else Node,)
    return _node_class("number", bases, ("value",), ("value",), name=name, __annotations__=hints)


def production_class(production: Production, *, term: bool) -> Any:
    """Operand i is the field `fi`. One that binds holds a string, and any other a node."""
    fields = [f"f{at}" for at in range(len(production.operands))]
    binders = [
        Binder(fields[at], (production.operands[at].sort.cls,), tuple(fields[i] for i in over))
        for at, over in sorted(production.binds.items())
    ]
    bases, plain = (Term if term else Node,), [each.field for each in binders]
    return _node_class(repr(production), bases, fields, plain, binders, production=production)


def annotate(production: Production) -> None:
    """Say what each field may hold, which is how the shrinker learns it."""
    hints: dict[str, Any] = {}
    for at, operand in enumerate(production.operands):
        hint = str if at in production.binds else _hint(operand.sort)
        hints[f"f{at}"] = hint if operand.separator is None else GenericAlias(tuple, (hint, ...))
    production.cls.__annotations__ = hints
    if production.sort.kind == "environment":
        entry = reduce(or_, [each.cls for each in production.sort.productions])
        production.sort.cls.__annotations__ = {"entries": GenericAlias(tuple, (entry, ...))}


def _hint(sort: Sort) -> Any:
    return reduce(or_, sorted(sort.classes, key=lambda each: each.__name__) or [Node])


def query_class(theorem: str, given: Sequence[Meta]) -> Any:
    hints = {f"f{at}": _hint(each.sort) for at, each in enumerate(given)}
    label = re.sub(r"\W", "_", theorem)
    made = _node_class(label, (Query,), list(hints), theorem=theorem, given=given, per_turn=4)
    made.__annotations__ = hints
    return made


Hole = _node_class("[]", (Node,), ())
HOLE = Hole()


def same(left: Any, right: Any) -> bool:
    """Equality up to bound names, of nodes or of sequences of them."""
    if type(left) is tuple:
        return len(left) == len(right) and all(map(alpha_equal, left, right))
    return left == right or (type(left) is type(right) and alpha_equal(left, right))


def in_use(name: str, *values: Any) -> bool:
    """Whether a name is free in a term, or known to an environment, among the values."""
    for value in values:
        if type(value) is tuple:
            if in_use(name, *value):
                return True
        elif (keys := getattr(value, "of", None)) is not None:
            if name in keys or name in value.others:
                return True
        elif isinstance(value, Node):
            for _, each in free(value):
                if each == name:
                    return True
        elif value == name:
            return True
    return False


def numbered(stem: str, first: int = 0) -> Iterator[str]:
    stem = stem.rstrip("0123456789'") or "x"
    return (f"{stem}{number or ''}" for number in count(first))


def fresh_name(cls: Any, *values: Any) -> Any:
    return cls(next(each for each in numbered(cls.sort.name) if not in_use(each, *values)))


def opened(node: Any, wanted: Sequence[Any], *values: Any) -> Any:
    """The node with each binder given its wanted name or, for None, one that is not in use.

    None if a wanted name would capture.
    """
    chosen: list[str] = []
    renamings: dict[str, dict[Any, Any]] = {}
    changes: dict[str, Any] = {}
    for binder, want in zip(node.shape.binders, wanted, strict=True):
        (sort,), olds = binder.sorts, binder.names(node)
        wants = want if type(want) is tuple else (want,) * len(olds)
        if len(wants) != len(olds):
            return None
        for old, each in zip(olds, wants, strict=True):
            new = old if each is None else each.name
            if each is None and in_use(old, *chosen, *values):
                taken = (node, *chosen, *olds, *values)
                # Under hundreds of binders, to try each number from 1 would take quadratic time.
                crowd = max([len(getattr(value, "of", ())) for value in taken])
                spellings = numbered(old, crowd if crowd > _CROWDED else 0)
                new = next(name for name in spellings if not in_use(name, *taken))
            for part in binder.over:
                scope = getattr(node, part)
                if new != old and in_use(new, scope) and not _bound_over(node, part, new):
                    return None
                renamings.setdefault(part, {})[sort(old)] = sort(new)
            chosen.append(new)
        names = tuple(chosen[len(chosen) - len(olds) :])
        changes[binder.field] = names if type(getattr(node, binder.field)) is tuple else names[0]
    for part, renaming in renamings.items():
        moved = {old: new for old, new in renaming.items() if old != new}
        changes[part] = substituted(getattr(node, part), moved)
    return updated(node, **changes)


def apart(term: Any, *values: Any) -> Any:
    """With no bound name that is in use, or that hides another."""
    if binders := term.shape.binders:
        term = opened(term, [None] * len(binders), *values)
        values += tuple(each.names(term) for each in binders)
    return map_children(term, lambda each: apart(each, *values))


def _bound_over(node: Any, part: str, name: str) -> bool:
    return any(part in each.over and name in each.names(node) for each in node.shape.binders)


def substituted(value: Any, replacements: dict[Any, Any]) -> Any:
    return map_nodes(value, lambda each: substitute(each, replacements)) if replacements else value


def plug(frames: Frames, term: Any) -> Any:
    while frames is not None:
        parent, at, item, frames = frames
        values = parent._listed()
        values[at] = term if item is None else (*values[at][:item], term, *values[at][item + 1 :])
        term = parent._another(values)
    return term


def frames_of(context: Any, frames: Frames = None) -> tuple[Frames] | None:
    """The way to the hole of a context that is held as a term."""
    if type(context) is Hole:
        return (frames,)
    production = getattr(context, "production", None)
    for at, operand in enumerate(production.operands if production else ()):
        if operand.sort.kind != "context" and at not in production.binds:  # type: ignore[union-attr]
            value = getattr(context, f"f{at}")
            for item, each in enumerate(value) if type(value) is tuple else ((None, value),):
                if found := frames_of(each, (context, at, item, frames)):
                    return found
    return None


def fill(context: Any, term: Any) -> Any:
    found = frames_of(context)
    return plug(found[0], term) if found else context


def cuts(items: Sequence[Any], single: Sequence[bool]) -> Iterator[tuple[Any, ...]]:
    """Each way to cut a sequence into parts: one item where `single`, and else any run of them."""
    spare, runs = len(items) - sum(single), len(single) - sum(single)
    if spare < 0 or (spare and not runs):
        return
    for marks in combinations_with_replacement(range(spare + 1), max(0, runs - 1)):
        lengths = iter([high - low for low, high in pairwise((0, *marks, spare))])
        parts, at = [], 0
        for one in single:
            length = 1 if one else next(lengths)
            parts.append(items[at] if one else tuple(items[at : at + length]))
            at += length
        yield tuple(parts)


def columns(rows: Iterable[list[tuple[Any, ...]]], width: int) -> Iterator[tuple[Any, ...]]:
    """Each way to take one answer for every element, as one sequence for each metavariable."""
    for chosen in product(*rows):
        yield tuple(zip(*chosen, strict=True)) if chosen else ((),) * width
