"""Type functions and recursive types, which are unfolded on demand (§4.3.1)."""

from collections.abc import Sequence

from calculi.alms.types import Kind, Quantified, Recursive, is_bound, is_row, map_parts
from calculi.alms.unknowns import Unknowns
from calculi.core_alms.kinding import Kinding
from calculi.core_alms.types import (
    COVARIANT,
    Applied,
    Arrow,
    Type,
    TypeConstructor,
    TypeVar,
    U,
    for_parameters,
)
from calculi.shared.binding import substitute
from calculi.shared.errors import LimitExceeded

MOST_UNFOLDINGS = 500


class _Blocked(Exception):
    def __init__(self, on: Type) -> None:
        self.on = on


class Unfolding(Kinding):
    state: Unknowns
    _unfoldings = 0

    def is_lazy(self, head: Type) -> bool:
        if isinstance(head, Applied):
            return self.state.kind(head).lazy
        return isinstance(head, Recursive)

    def shape(self, type: Type) -> Type:
        """The type with its outermost constructor showing, if a function does not block."""
        head = self.state.head(type)
        return self.unfold(head)[0] if self.is_lazy(head) else head

    def unfold(self, type: Type) -> tuple[Type, Type | None]:
        """The weak head normal form, and what blocks it if it is still a function's."""
        self._unfoldings = 0
        return self._unfold(type)

    def _unfold(self, type: Type) -> tuple[Type, Type | None]:
        while self.is_lazy(type := self.state.head(type)):
            self._unfoldings += 1
            if self._unfoldings > MOST_UNFOLDINGS:
                raise LimitExceeded(f"a type shows no constructor in {MOST_UNFOLDINGS} unfoldings")
            try:
                type = self._step(type)
            except _Blocked as blocked:
                return type, blocked.on
        return type, None

    def _step(self, type: Type) -> Type:
        if isinstance(type, Recursive):
            return type.unfolded()
        assert isinstance(type, Applied)
        if parts := map_parts(type):
            return self._map(type, *parts)
        kind = self.state.kind(type)
        if kind.expansion is not None:
            return substitute(kind.expansion, for_parameters(type.arguments))
        for patterns, result in kind.clauses:
            found: dict[TypeVar, Type] = {}
            if self._matches(patterns, type.arguments, found):
                return substitute(result, found)
        raise _Blocked(type)

    def _map(self, whole: Applied, fields: Type, around: Quantified) -> Type:
        head, blocker = self._unfold(fields)
        if not (isinstance(head, Applied) and is_row(head)):
            raise _Blocked(blocker or head)
        if not head.arguments:
            return head
        first, rest = head.arguments
        return Applied(head.name, (around.instance([first]), Applied(whole.name, (rest, around))))

    def _matches(
        self, patterns: Sequence[Type], types: Sequence[Type], found: dict[TypeVar, Type]
    ) -> bool:
        for pattern, type in zip(patterns, types, strict=True):
            if isinstance(pattern, TypeVar):
                found[pattern] = self.state.head(type)
                continue
            assert isinstance(pattern, Applied)
            head, blocker = self._unfold(type)
            if blocker is not None or isinstance(head, TypeVar):
                raise _Blocked(blocker or head)
            if not (isinstance(head, Applied) and head.name == pattern.name):
                return False
            if not self._matches(pattern.arguments, head.arguments, found):
                return False
        return True

    def could_give(self, result: Type, wanted: Type) -> bool:
        """Whether some instance of a clause's result might be the type wanted."""
        if isinstance(result, TypeVar) or self.is_lazy(result):
            return True
        wanted = self.shape(wanted)
        if self.state.is_unknown(wanted) or self.is_lazy(wanted):
            return True
        if isinstance(result, Applied) and isinstance(wanted, Applied):
            inner = map(self.could_give, result.arguments, wanted.arguments)
            return result.name == wanted.name and all(inner)
        return type(result) is type(wanted)

    def occurrences_in(self, type: Type) -> list[tuple[str, int, bool]]:
        return [each for each in super().occurrences_in(type) if not is_bound(each[0])]

    def recursive(self, name: str, body: Type) -> Type:
        """μα.τ, or τ if α is not in it."""
        variances = {v for each, v, _ in super().occurrences_in(body) if each == name}
        return Recursive(name, body, variances <= {0, COVARIANT}) if variances else body

    def is_guarded(self, type: Type, names: set[str]) -> bool:
        """Whether each of these variables is only under a parameter that is declared `rec`."""
        head = self.state.head(type)
        if names.isdisjoint(self.state.variables(head)):
            return True
        if isinstance(head, Applied):
            guards = self.state.kind(head).guards
            parts = [each for at, each in enumerate(head.arguments) if at not in guards]
        elif isinstance(head, Arrow):
            parts = [head.domain, head.codomain]
        elif (body := getattr(head, "body", None)) is not None:
            parts = [body]
        else:
            return False
        return all(self.is_guarded(each, names) for each in parts)

    def raise_kind(self, kind: TypeConstructor) -> bool:
        """A pattern's variables are not parameters, so a function's kind is U or A."""
        if not (isinstance(kind, Kind) and kind.clauses):
            return super().raise_kind(kind)
        grows = not kind.affine and self.qualifier_of(*(each for _, each in kind.clauses)) != U
        kind.affine |= grows
        return grows
