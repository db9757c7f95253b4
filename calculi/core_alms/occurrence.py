"""Occurrence analysis (figure 6.7), with the additive `if` and `match` of figure 6.8."""

from collections.abc import Callable, Iterable, Mapping

from calculi.core_alms.terms import Case, If, LetRec, Match, Pattern, Var
from calculi.core_alms.types import Type
from calculi.shared.nodes import Node, children
from calculi.shared.rules import Rules

Count = tuple[Var, ...]
"""A usage count, as the occurrences that show it: none, one, or two for many."""

Uses = Mapping[str, Count]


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
        if id(term) not in self.counted:
            self.counted[id(term)] = (term, self.count_uses(term))
        return self.counted[id(term)][1]

    def count_uses(self, term: Node) -> Uses:
        if isinstance(term, Var):
            return {term.name: (term,)}
        parts = [self.uses(each) for each in children(term) if not isinstance(each, Type | Pattern)]
        if isinstance(term, If | Match):
            parts[1:] = [_merge(parts[1:], self.choice)]
        uses = _merge(parts, self.sequence)
        if isinstance(term, Case | LetRec):
            for name in term.names:
                uses.pop(name, None)
        return uses


def _merge(parts: Iterable[Uses], combine: Callable[[Count, Count], Count]) -> dict[str, Count]:
    total: dict[str, Count] = {}
    for part in parts:
        shared = {name: combine(total[name], part[name]) for name in total.keys() & part.keys()}
        total |= part
        total |= shared
    return total
