"""How the typing rules look names up, ask for constraints, and count the uses of variables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, ClassVar

from calculi.alms.scope import MODULE, Scope
from calculi.alms.solver import Solver
from calculi.alms.terms import EXISTS, FORALL, split_path
from calculi.alms.types import Quantified
from calculi.core_alms.constraints import Origin, Subqualifier, Subtype
from calculi.core_alms.types import Qualifier, Type, U
from calculi.shared.derivation import Message
from calculi.shared.nodes import Node
from calculi.shared.rules import Rules


@dataclass(eq=False)
class Binding:
    name: str
    type: Type
    depth: int
    """How many functions it is inside."""
    overlaps: list[tuple[Binding, Binding]] = field(default_factory=list)
    """For `p as x`: each other name for some of the same value, and the smaller of the two."""

    @property
    def written(self) -> str:
        """Without the number that implicit threading may add."""
        return re.sub(r"′\d+$", "", self.name)


@dataclass
class Body:
    """A function whose body is being checked."""

    date: int
    captured: dict[Binding, None] = field(default_factory=dict)
    opened: list[str] = field(default_factory=list)
    """The variables of the existentials that it has unpacked."""


class Demands(Rules):
    solver_class: ClassVar[type[Solver]] = Solver
    solver: Solver
    scope: Scope
    bodies: list[Body]
    used: dict[Binding, Node]
    """Where each variable that may be affine was used on this path, oldest first."""

    def find(self, space: str, name: str, at: Node) -> Any:
        found = self.scope.find(space, name)
        if found is not None:
            return found
        modules, last = split_path(name)
        table = self.find(MODULE, ".".join(modules), at) if modules else self.scope.table
        message = f"the {space} {last} is not defined"
        message += f" by {'.'.join(modules)}" if modules else ""
        why = _Suggesting(message, (), last, space, table)
        raise Origin(self.active, "scope", at.place, why).rejection(why)

    def reject_repeats(self, names: Iterable[str]) -> None:
        seen = set()
        for name in names:
            if name in seen:
                self.reject("distinct", "{} is defined twice", name)
            seen.add(name)

    def origin(self, premise: str, at: Node, why: str, *values: object) -> Origin:
        return Origin(self.active, premise, at.place, Message(why, values))

    def is_dropped(self, premise: str) -> bool:
        return (self.active, premise) in self.dropped

    def require_subtype(self, premise: str, at: Node, lower: Type, upper: Type, why: str) -> None:
        """`why` speaks of the two types."""
        if not self.is_dropped(premise):
            self.solver.pose(Subtype(lower, upper, self.origin(premise, at, why, lower, upper)))

    def require_unlimited(
        self, premise: str, at: Node, type: Type, why: str, *values: object
    ) -> None:
        if not self.is_dropped(premise):
            origin = self.origin(premise, at, why, *values)
            self.solver.pose(Subqualifier(Qualifier((type,)), U, origin))

    def instantiate(self, type: Type, at: Node, what: str = "this") -> Type:
        while isinstance(head := self.solver.state.head(type), Quantified) and head.word == FORALL:
            why = "{} works on unlimited types only, and is used at an affine one"
            type, bounds = self.solver.instantiated(head, self.origin("bounds", at, why, what))
            self.require_bounds("bounds", bounds)
        return type

    def require_bounds(self, premise: str, bounds: Sequence[Any]) -> None:
        if bounds and not self.is_dropped(premise):
            self.solver.pose(*bounds)

    def unpack(self, type: Type) -> Type:
        """Open an existential. Its variables last until the enclosing function returns."""
        state, body = self.solver.state, self.bodies[-1]
        while isinstance(head := state.head(type), Quantified) and head.word == EXISTS:
            hidden = [state.skolem(name, body.date) for name in head.names]
            body.opened += [each.name for each in hidden]
            type = head.instance(hidden)
        return type

    def expose(self, type: Type, at: Node) -> Type:
        """The shape of a value that is about to be taken apart or applied."""
        while isinstance(type := self.solver.shape(type), Quantified):
            type = self.unpack(self.instantiate(type, at))
        return type

    def binding(self, name: str, type: Type) -> Binding:
        return Binding(name, type, len(self.bodies))

    def use(self, binding: Binding, at: Node) -> None:
        """Count an occurrence (figure 6.7). Only a second one is a constraint."""
        if self.solver.qualifier_of(binding.type) == U:
            return
        if binding.depth < len(self.bodies):
            self.bodies[-1].captured[binding] = None
        for other, part in ((binding, binding), *binding.overlaps):
            if other in self.used:
                self.used_twice(part, self.used[other], at)
        self.used.setdefault(binding, at)

    def used_twice(self, binding: Binding, first: Node, second: Node) -> None:
        places = [each.place for each in (first, second) if each.place]
        why = "the affine variable {}, of type {}, is used twice"
        why += ": at {} and at {}" if len(places) == 2 else ""
        values = (binding.written, binding.type, *places)
        self.require_unlimited("usage", second, binding.type, why, *values)

    def alternatives(self, branches: Iterable[Callable[[], object]]) -> None:
        """Check branches of which only one will run (figure 6.8)."""
        before, taken = len(self.used), []
        for branch in branches:
            branch()
            taken.append([self.used.popitem() for _ in range(len(self.used) - before)][::-1])
        self.merge(taken)

    def merge(self, branches: list[list[tuple[Binding, Node]]]) -> None:
        for uses in branches:
            for binding, at in uses:
                self.used.setdefault(binding, at)


@dataclass(frozen=True, slots=True)
class _Suggesting(Message):
    """Looks for a likely spelling only if somebody reads it."""

    name: str = ""
    space: str = ""
    table: Any = None

    def text(self, show: Callable[[object], str]) -> str:
        names = [name for space, name in self.table if space == self.space]
        close = get_close_matches(self.name, names, n=1, cutoff=0.75)
        return self.template + (f"; did you mean {close[0]}?" if close else "")
