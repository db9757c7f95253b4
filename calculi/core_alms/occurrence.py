"""Occurrence analysis (figure 6.7), with the additive `if` and `match` of figure 6.8.

Inference counts all the variables in one pass. Figure 6.10 is checked with the slow version.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from calculi.core_alms.terms import (
    Case,
    Declaration,
    DefineRec,
    If,
    LetRec,
    Match,
    Pattern,
    Var,
    defined_by,
)
from calculi.core_alms.types import Type
from calculi.shared.binding import free
from calculi.shared.nodes import Node, children
from calculi.shared.rules import Rules

Count = tuple[Var, ...]
"""A usage count, as the occurrences that show it: none, one, or two for many."""

Uses = Mapping[str, Count]

MANY = 2


class Occurrence(Rules):
    counted: dict[int, tuple[Node, Uses]]
    """By identity, because equal terms may stand in different places."""

    def sequence(self, first: Count, second: Count) -> Count:
        """u₁ + u₂"""
        return (first + second)[:2]

    def choice(self, first: Count, second: Count) -> Count:
        """u₁ ∪ u₂, of which only the greatest count matters to affine types."""
        return max(first, second, key=len)

    def uses(self, term: Node) -> Uses:
        """occₓ(e), for each x ∈ FV(e)."""
        known = self.counted.get(id(term))
        if known is None:
            known = self.counted[id(term)] = (term, self.count_uses(term))
        return known[1]

    def count_uses(self, term: Node) -> Uses:
        if isinstance(term, Var):
            return {term.name: (term,)}
        if not free(term):
            return {}
        parts = [self.uses(e) for e in children(term) if not isinstance(e, (Type, Pattern))]
        if isinstance(term, (If, Match)):
            parts[1:] = [_merge(parts[1:], self.choice)]
        uses = _merge(parts, self.sequence)
        if isinstance(term, (Case, LetRec)):
            for name in term.names:
                uses.pop(name, None)
        return uses


def _merge(parts: Sequence[Uses], combine: Callable[[Count, Count], Count]) -> dict[str, Count]:
    total = dict(parts[0]) if parts else {}
    for part in parts[1:]:
        for name, count in part.items():
            total[name] = combine(total[name], count) if name in total else count
    return total


def occurrences(term: Node, name: str) -> set[int]:
    """occₓ(e) as figure 6.8 has it: the counts that some choice of branches gives."""
    if (Var, name) not in free(term):
        return {0}
    if isinstance(term, Var):
        return {1}
    if isinstance(term, (If, Match)):
        first, *branches = (occurrences(each, name) for each in children(term))
        return _add(first, set().union(*branches))
    variable = (Var, name)
    return reduce(_add, [occurrences(e, name) for e in children(term) if variable in free(e)])


def occurrences_after(declarations: Sequence[Declaration], name: str) -> set[int]:
    """Likewise in the rest of a file, as far as the name is defined again."""
    total = {0}
    for each in declarations:
        redefined = name in defined_by(each)
        if not (redefined and isinstance(each, DefineRec)):
            total = _add(total, occurrences(each, name))
        if redefined:
            break
    return total


def _add(first: set[int], second: set[int]) -> set[int]:
    return {min(one + other, MANY) for one in first for other in second}
