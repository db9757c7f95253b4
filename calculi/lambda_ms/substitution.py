"""Definition A.10: substitution for a type variable, in types, kinds and terms."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, TypeVar

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.qualifiers import join, meet
from calculi.shared.binding import free, free_names, fresh, rename, substitute, weight
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import N, Node, map_children, rebuild

MAX_TYPE_NODES = 10_000
"""How large type-level reduction may make a type or a kind."""

B = TypeVar("B", bound=t.TypeBinder)


def mentions_qualifier(tree: Node, name: str) -> bool:
    """Whether ⟨α⟩ is free in the tree. For a kind, that is α ∈ FTV(κ)."""
    return (t.QualifierOf, name) in free(tree)


def renamed(binder: B, name: str) -> B:
    """The same binder, α-converted to a name that is not free in it."""
    if name == binder.name:
        return binder
    _, *parts = binder.shape.values(binder)
    for at, part in enumerate(parts):
        if isinstance(part, Node) and free(part):
            parts[at] = rename(part, binder.name, name, *t.TYPE_VARIABLES)
    return rebuild(binder, (name, *parts))


def within_limit(result: N, *sources: Node) -> N:
    """The result of a step of type-level reduction, unless the step made it too large."""
    if weight(result) > MAX_TYPE_NODES and weight(result) > sum(map(weight, sources)):
        place = next((each.place for each in sources if each.place), None)
        raise LimitExceeded(f"a type or kind grows past {MAX_TYPE_NODES:,} nodes", place)
    return result


class Substitution:
    def apart(self, binder: B, taken: Collection[str]) -> B:
        """The binder, renamed if its name is taken: contexts never repeat a name."""
        if binder.name not in taken:
            return binder
        return renamed(binder, fresh(binder.name, {*taken, *free_names(binder)}))

    def replace(self, tree: N, name: str, kind: t.Kind, type_: t.Type | None = None) -> N:
        """{κ/α}: ⟨α⟩ becomes `kind`. If a type is given, α itself becomes that."""
        result: N = self._replace(name, kind, type_, tree)
        return result

    def _replace(self, name: str, kind: t.Kind, type_: t.Type | None, part: Any) -> Any:
        names, form = free(part), type(part)
        if (t.QualifierOf, name) not in names:
            if type_ is None or (t.TypeVar, name) not in names:
                return part
            if form is t.TypeVar:
                return type_
            if not free(type_):  # nothing can be captured, and no qualifier changes
                return substitute(part, {t.TypeVar(name): type_})
        visit = partial(self._replace, name, kind, type_)
        if form is t.Join:
            return join(visit(part.left), visit(part.right))
        if form is t.Meet:
            return meet(visit(part.left), visit(part.right))
        if isinstance(part, t.TypeBinder):
            part = self.avoid_capture(part, free_names(kind) | free_names(type_ or kind))
        part = map_children(part, visit)
        if form is t.QualifierOf and part.name == name:
            return kind if kind == t.U else self.result_of(kind, part.arguments) or part
        return part

    def avoid_capture(self, binder: B, incoming: Collection[str]) -> B:
        """A binder that a substitution is about to pass under."""
        return self.apart(binder, incoming)

    def result_of(self, kind: t.Kind, arguments: Sequence[t.Qualifier]) -> t.Qualifier | None:
        """The qualifier that a kind gives for these arguments; None if it takes more or fewer."""
        for argument in arguments:
            if not isinstance(kind, t.Pi):
                return None
            kind = self.replace(kind.body, kind.name, argument)
        return kind if isinstance(kind, t.Qualifier) else None
