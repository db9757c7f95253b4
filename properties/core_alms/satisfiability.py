"""Whether a constraint has any solution (figures 6.3 and 6.5), decided with none of the solver.

Subtyping relates only types of one shape, so unification finds the shapes. What is left are clauses
with one qualifier below a join, and those have a greatest solution if they have any.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from calculi.core_alms.constraints import State
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    U,
    is_unlimited,
)
from calculi.shared.records import quick

_AFFINE = -1
"""A qualifier is a set of bits: one for each rigid variable that it joins, or all of them."""


@quick
class _Tree(NamedTuple):
    """A type of known shape: the numbers of the qualifiers that its own joins, and its parts."""

    joins: tuple[int, ...]
    parts: Sequence[tuple[int, "_Tree"]] = ()
    derived: bool = False
    """Whether its qualifier follows from those of its parts."""


class Decision:
    """Of τ₁ ≤ τ₂ for each pair. A qualifier takes part as the type that is its `carrier`."""

    def __init__(
        self, kinds: State, pairs: Sequence[tuple[Type, Type]], rigid: Collection[str]
    ) -> None:
        self._kind, self._rigid = kinds.kind, rigid
        self._shapes: dict[str, Type] = {}
        self._trees: dict[str, _Tree] = {}
        self._values = [_AFFINE]
        self._constants = {0}
        self.satisfiable = all(self._unify(*each) for each in pairs) and self._solve(
            [c for low, high in pairs for c in _clauses(self._tree(low), self._tree(high))]
        )

    def variables_in(self, type: Type) -> Iterator[str]:
        """Those of its shape, which leaves out qualifiers and omnivariant parameters."""
        type = self._head(type)
        if isinstance(type, TypeVar):
            yield type.name
        for _, part in self._parts(type):
            yield from self.variables_in(part)

    def _head(self, type: Type) -> Type:
        while isinstance(type, TypeVar) and type.name in self._shapes:
            type = self._shapes[type.name]
        return type

    def _parts(self, type: Type) -> Sequence[tuple[int, Type]]:
        if isinstance(type, Arrow):
            return (CONTRAVARIANT, type.domain), (COVARIANT, type.codomain)
        if not (isinstance(type, Applied) and type.arguments):
            return ()
        return [e for e in zip(self._kind(type).variances, type.arguments, strict=True) if e[0]]

    def _unify(self, left: Type, right: Type) -> bool:
        left, right = self._head(left), self._head(right)
        if left == right:
            return True
        for one, other in ((left, right), (right, left)):
            if isinstance(one, TypeVar) and one.name not in self._rigid:
                finite = one.name not in self.variables_in(other)
                self._shapes[one.name] = other
                return finite
        if isinstance(left, Applied) and isinstance(right, Applied):
            if (left.name, len(left.arguments)) != (right.name, len(right.arguments)):
                return False
        elif not (isinstance(left, Arrow) and isinstance(right, Arrow)):
            return False
        pairs = zip(self._parts(left), self._parts(right), strict=True)
        return all(self._unify(one, other) for (_, one), (_, other) in pairs)

    def _unknown(self) -> tuple[int]:
        self._values.append(_AFFINE)
        return (len(self._values) - 1,)

    def _tree(self, type: Type, *, copy: bool = False) -> _Tree:
        """With `copy`, that of any type of the same shape."""
        type = self._head(type) if copy else type
        if isinstance(type, TypeVar):
            if copy and type.name not in self._rigid:
                return _Tree(self._unknown())
            if type.name not in self._trees:
                self._trees[type.name] = self._variable(type)
            return self._trees[type.name]
        parts = [(variance, self._tree(each, copy=copy)) for variance, each in self._parts(type)]
        if isinstance(type, Arrow):
            return _Tree(self._unknown() if copy else self._joins(type.qualifier or U), parts)
        assert isinstance(type, Applied)
        kind = self._kind(type)
        varying = [at for at, variance in enumerate(kind.variances) if variance]
        held = [tree for at, (_, tree) in zip(varying, parts, strict=True) if at in kind.depends]
        joins = (0,) if kind.affine else tuple([n for tree in held for n in tree.joins])
        return _Tree(joins, parts, derived=True)

    def _variable(self, variable: TypeVar) -> _Tree:
        if variable.name not in self._rigid:
            return self._tree(variable, copy=True)
        (number,) = self._unknown()
        self._constants.add(number)
        self._values[number] = 0 if is_unlimited(variable.name) else 1 << number
        return _Tree((number,))

    def _joins(self, qualifier: Qualifier) -> tuple[int, ...]:
        if qualifier.affine:
            return (0,)
        return tuple([number for each in qualifier.parts for number in self._tree(each).joins])

    def _solve(self, clauses: Sequence[tuple[int, tuple[int, ...]]]) -> bool:
        values, lowered = self._values, True
        while lowered:
            lowered = False
            for lower, uppers in clauses:
                room = 0
                for each in uppers:
                    room |= values[each]
                if values[lower] & ~room:
                    if lower in self._constants:
                        return False
                    values[lower] &= room
                    lowered = True
        return True


def _clauses(lower: _Tree, upper: _Tree) -> Iterable[tuple[int, tuple[int, ...]]]:
    if not lower.derived:
        yield from ((each, upper.joins) for each in lower.joins)
    for (variance, one), (_, other) in zip(lower.parts, upper.parts, strict=True):
        if variance & COVARIANT:
            yield from _clauses(one, other)
        if variance & CONTRAVARIANT:
            yield from _clauses(other, one)
