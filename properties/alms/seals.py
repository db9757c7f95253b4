"""A monitor for sealing. It has no types to go by, only the words of each signature.

A value that leaves a module at a type declared `: A` is put in a box, which the module may open
once. A function that crosses at a one-shot arrow may be called once.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.compiling import Seal
from calculi.shared.nodes import Node, children, walk

_CONTENTS = {"option": {"Some": 0}, "+": {"Left": 0, "Right": 1}}
STANDARD = ("*", "list", *_CONTENTS)


class Shape(NamedTuple):
    """`form` is "box", "->", one of `STANDARD`, or "" for what cannot be looked into."""

    form: str
    parts: tuple[Shape, ...] = ()
    owner: t.TypeDefinition | None = None
    once: bool = False

    @property
    def affine(self) -> bool:
        """Certainly so."""
        return self.once or (self.form in STANDARD and any(each.affine for each in self.parts))

    def boxes(self, hidden: bool) -> Iterator[int]:
        """The types of the boxes that are in it where they cannot be reached, by identity."""
        if hidden and self.owner is not None:
            yield id(self.owner)
        for each in self.parts:
            yield from each.boxes(hidden or self.form in ("", "box"))


Names = dict[str, Callable[[tuple[Shape, ...]], Shape]]


@dataclass(eq=False, slots=True)
class _Box(v.Opaque):
    owner: t.TypeDefinition
    opened: bool = False


class Plan:
    """The shape of each value of a signature. A type that some value hides is not boxed."""

    def __init__(self, seal: Seal, standard: Collection[str]) -> None:
        names: Names = {name: _constructor(name) for name in standard}
        self.shapes: dict[str, Shape] = {}
        self.unboxed: set[int] = set()
        for spec in seal.specs:
            if isinstance(spec, t.ValueSpec):
                shape = self.shapes[spec.name] = _shape(spec.type, names)
                self.unboxed.update(shape.boxes(hidden=False))
                continue
            definitions = spec.definitions if isinstance(spec, t.DefineTypes) else ()
            inner = {each.name for each in walk(spec) if isinstance(each, t.TypeName)}
            if (
                len(definitions) == 1
                and _is_synonym(only := definitions[0])
                and only.name not in inner
            ):
                names = {**names, only.name: _synonym(only, names)}
                continue
            names = {**names, **{each.name: _abstract(each) for each in definitions}}
            inner.update(each.original for each in walk(spec) if isinstance(each, t.TypeDefinition))
            for name in inner & names.keys():
                self.unboxed.update(names[name](()).boxes(hidden=True))


def _is_synonym(definition: t.TypeDefinition) -> bool:
    return [each.patterns for each in definition.clauses] == [definition.parameters]


def _constructor(form: str) -> Callable[[tuple[Shape, ...]], Shape]:
    return lambda parts: Shape(form, parts)


def _abstract(definition: t.TypeDefinition) -> Callable[[tuple[Shape, ...]], Shape]:
    declared = definition.kind is not None and definition.kind.affine
    if not declared or definition.alternatives or definition.clauses:
        return _constructor("")
    return lambda parts: Shape("box", parts, definition, once=True)


def _synonym(definition: t.TypeDefinition, names: Names) -> Callable[[tuple[Shape, ...]], Shape]:
    def expand(parts: tuple[Shape, ...]) -> Shape:
        given = zip(definition.parameters, parts, strict=False)
        variables: Names = {each.name: _constant(part) for each, part in given}
        return _shape(definition.clauses[0].result, names | variables)

    return expand


def _constant(shape: Shape) -> Callable[[tuple[Shape, ...]], Shape]:
    return lambda _: shape


def _shape(written: Node, names: Names, once: bool = False) -> Shape:
    """An arrow with no qualifier is one-shot after something affine (§3.2.2)."""
    match written:
        case t.TypeArrow(first, qualifier, rest):
            domain, once = _shape(first, names), qualifier.affine if qualifier else once
            return Shape("->", (domain, _shape(rest, names, once or domain.affine)), once=once)
        case t.TypeBinder(word, bound, body):
            inner = _shape(
                body, {k: e for k, e in names.items() if k not in bound}, once and word != t.MU
            )
            return Shape("", (inner,)) if word == t.MU else inner
    parts = tuple(_shape(each, names) for each in children(written))
    return names.get(getattr(written, "name", ""), _constructor(""))(parts)


class Guard:
    """Boxes what crosses one sealing, and tells of each use and each breach."""

    def __init__(
        self, plan: Plan, report: Callable[[str, str], None], used: Callable[[], None]
    ) -> None:
        self.plan, self.report, self.used = plan, report, used

    def cross(self, value: Any, shape: Shape, leaving: bool) -> Any:
        form, parts = shape.form, shape.parts
        if shape.owner is not None and id(shape.owner) not in self.plan.unboxed:
            return _Box(value, shape.owner) if leaving else self._open(value, shape.owner)
        if form == "->" and isinstance(value, v.Callee):
            return self._function(value, shape, leaving)
        if form == "*" and v.is_pair(value):
            return (
                self.cross(value[0], parts[0], leaving),
                self.cross(value[1], parts[1], leaving),
            )
        if form == "list" and isinstance(value, v.Data):
            return v.from_list([self.cross(each, parts[0], leaving) for each in v.to_list(value)])
        if isinstance(value, v.Data) and value.tag.name in _CONTENTS.get(form, ()):
            part = parts[_CONTENTS[form][value.tag.name]]
            return v.Data(value.tag, self.cross(value.argument, part, leaving))
        return value

    def _open(self, box: Any, owner: t.TypeDefinition) -> Any:
        self.used()
        if not isinstance(box, _Box) or box.owner is not owner:
            self.report("forged", f"a module is given, as its {owner.name}, a value it never made")
            return box
        if box.opened:
            self.report(
                "value used twice", f"a value sealed as the affine {owner.name} is used twice"
            )
        box.opened = True
        return box.contents

    def _function(self, function: v.Callee, shape: Shape, leaving: bool) -> v.Callee:
        calls: list[None] = []

        def before(argument: Any) -> Any:
            if shape.once:
                self.used()
            if calls and shape.once:
                self.report("function used twice", "a function sealed as one-shot is called twice")
            calls[:] = [None]
            return self.cross(argument, shape.parts[0], not leaving)

        return v.Wrapped(function, before, lambda it: self.cross(it, shape.parts[1], leaving))
