"""Occurrence analysis (figure 6.7), with the additive `if` and `match` of figure 6.8.

Inference counts all the variables in one pass. Figure 6.10 is checked with a slow version
of its own.
"""

from collections.abc import Callable, Mapping, Sequence

from calculi.core_alms.terms import App, Case, If, LetRec, Match, Pattern, Var
from calculi.core_alms.types import Type
from calculi.shared.binding import free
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
        if type(term) is Var:
            return {term.name: (term,)}
        known = self.counted.get(id(term))
        if known is None:
            known = self.counted[id(term)] = (term, self.count_uses(term))
        return known[1]

    def count_uses(self, term: Node) -> Uses:
        if not free(term):
            return {}
        if type(term) is App:
            return _merge((self.uses(term.function), self.uses(term.argument)), self.sequence)
        if type(term) is Case:
            return _without(self.uses(term.body), term.names)
        parts = [self.uses(e) for e in children(term) if not isinstance(e, (Type, Pattern))]
        if type(term) in (If, Match):
            parts[1:] = [_merge(parts[1:], self.choice)]
        uses = _merge(parts, self.sequence)
        return _without(uses, term.names) if type(term) is LetRec else uses


def _without(uses: Uses, names: Sequence[str]) -> Uses:
    rest = dict(uses)
    for name in names:
        rest.pop(name, None)
    return rest


def _merge(parts: Sequence[Uses], combine: Callable[[Count, Count], Count]) -> dict[str, Count]:
    total = dict(parts[0]) if parts else {}
    for part in parts[1:]:
        for name, count in part.items():
            total[name] = combine(total[name], count) if name in total else count
    return total
