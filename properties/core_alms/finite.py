"""Constraints over a finite model of §6.3.3, decided by trying every valuation."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import compress, product

from calculi.core_alms.constraints import UNFAILING, Atom, Rewrite, Subqualifier, Subtype
from calculi.core_alms.lattices import LATTICES
from calculi.core_alms.queries import Shape
from calculi.core_alms.types import Between, Qualifier, Type, TypeVar
from calculi.shared.binding import free_names
from properties.shared.property import Discard

MOST_VALUATIONS = 50_000

Valuation = tuple[int, ...]
"""For each variable in turn, the number of a member of T."""


class FiniteModel:
    def __init__(self, qualifiers: str, shapes: Sequence[Shape]) -> None:
        self.qualifiers = LATTICES[qualifiers]
        self.lattices = [LATTICES[each.lattice] for each in shapes]
        self.images = [each.image for each in shapes]
        self.types = [(at, e) for at, lattice in enumerate(self.lattices) for e in lattice.elements]
        """T: the number of a shape, and a place in that shape's lattice."""

    def is_modular(self) -> bool:
        return all(each.is_modular for each in self.lattices)

    def is_continuous(self) -> bool:
        """On each shape, ⟨·⟩ is continuous, and its image is one point or all of Q."""
        return all(
            lattice.is_continuous(image, self.qualifiers)
            and len(set(image)) in (1, len(self.qualifiers.elements))
            for lattice, image in zip(self.lattices, self.images, strict=True)
        )

    def refute(self, step: Rewrite, *, qualified: bool = True) -> dict[str, str] | None:
        """A valuation that satisfies what an elimination leaves, though no value of y fits it.

        y must lie within its bounds and, if `qualified`, have the qualifier that the step gives it.
        """
        ((name, witness),) = step.substitution.items()
        qualifier = witness.qualifier if isinstance(witness, Between) else Qualifier((witness,))
        sides = [side for atom in (*step.before, *step.after) for side in (atom.lower, atom.upper)]
        names = sorted({e for part in (*sides, qualifier) for e in free_names(part)} - {name})
        if len(self.types) ** len(names) > MOST_VALUATIONS:
            raise Discard
        left = self._solutions([()], names, step.after)
        own, needed = Qualifier((TypeVar(name),)), list(step.before)
        if qualified:
            needed += (
                Subqualifier(own, qualifier, UNFAILING),
                Subqualifier(qualifier, own, UNFAILING),
            )
        fitted = {each[:-1] for each in self._solutions(left, [*names, name], needed)}
        for valuation in left:
            if valuation not in fitted:
                shown = ["shape {}, element {}".format(*self.types[each]) for each in valuation]
                return dict(zip(names, shown, strict=True))
        return None

    def _solutions(
        self, partial: list[Valuation], names: Sequence[str], atoms: Sequence[Atom]
    ) -> list[Valuation]:
        """The ϑ that extend these and have ϑ ⊨ C (figures 6.3 and 6.5).

        Each atom is tried as soon as its variables have values.
        """
        waiting = [(_places(names, e.lower), _places(names, e.upper), e) for e in atoms]
        while partial:
            known = len(partial[0])
            for lower, upper, atom in waiting:
                if max((-1, *lower, *upper)) < known:
                    partial = self._meeting(partial, atom, lower, upper)
            waiting = [each for each in waiting if max((-1, *each[0], *each[1])) >= known]
            if known == len(names):
                break
            partial = [(*each, at) for each in partial for at in range(len(self.types))]
        return partial

    def _meeting(
        self, rows: list[Valuation], atom: Atom, lower: Sequence[int], upper: Sequence[int]
    ) -> list[Valuation]:
        if isinstance(atom, Subtype):
            order, (low,), (high,) = self._order, lower, upper
            return [each for each in rows if (each[low], each[high]) in order]
        least, most = self._qualifiers(rows, lower), self._qualifiers(rows, upper)
        return list(compress(rows, map(self.qualifiers.below, least, most)))

    def _qualifiers(self, rows: list[Valuation], places: Sequence[int]) -> Iterable[int]:
        images = [each for image in self.images for each in image]
        columns = [[images[each[at]] for each in rows] for at in places] or [[0] * len(rows)]
        return reduce(lambda one, other: list(map(self.qualifiers.join, one, other)), columns)

    @cached_property
    def _order(self) -> set[tuple[int, int]]:
        return {
            (low, high)
            for (low, (shape, lower)), (high, (other, upper)) in product(
                enumerate(self.types), repeat=2
            )
            if shape == other and self.lattices[shape].below(lower, upper)
        }


def _places(names: Sequence[str], side: Type | Qualifier) -> list[int]:
    return [names.index(each) for each in sorted(free_names(side))]
