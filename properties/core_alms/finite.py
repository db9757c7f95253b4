"""Constraints over a finite model of §6.3.3, decided by trying every valuation."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import cast

from calculi.core_alms.constraints import Atom, Rewrite, Subtype
from calculi.core_alms.lattices import LATTICES
from calculi.core_alms.queries import Shape
from calculi.core_alms.types import Between, Qualifier, Type, TypeVar, names_in
from calculi.shared.binding import free_names
from properties.shared.property import Discard
from properties.shared.truth_table import valuations

MOST_VALUATIONS = 50_000

Element = tuple[int, int]
"""A member of T: the number of its shape, and its place in that shape's lattice."""

Valuation = Mapping[str, Element]


class FiniteModel:
    def __init__(self, qualifiers: str, shapes: Sequence[Shape]) -> None:
        self.qualifiers = LATTICES[qualifiers]
        self.lattices = [LATTICES[each.lattice] for each in shapes]
        self.images = [each.image for each in shapes]
        self.types = [(at, e) for at, lattice in enumerate(self.lattices) for e in lattice.elements]

    def is_modular(self) -> bool:
        return all(each.is_modular for each in self.lattices)

    def is_continuous(self) -> bool:
        """On each shape, ⟨·⟩ is continuous, and its image is one point or all of Q."""
        return all(
            lattice.is_continuous(image, self.qualifiers)
            and len(set(image)) in (1, len(self.qualifiers.elements))
            for lattice, image in zip(self.lattices, self.images, strict=True)
        )

    def qualifier(self, qualifier: Qualifier, valuation: Valuation) -> int:
        types = [valuation[name] for name in names_in(qualifier)]
        return reduce(self.qualifiers.join, [self.images[shape][at] for shape, at in types], 0)

    def satisfies(self, atoms: Iterable[Atom], valuation: Valuation) -> bool:
        """ϑ ⊨ C (figures 6.3 and 6.5)"""
        return all(self._holds(each, valuation) for each in atoms)

    def _holds(self, atom: Atom, valuation: Valuation) -> bool:
        if isinstance(atom, Subtype):
            (shape, lower), (other, upper) = (valuation[_name(e)] for e in (atom.lower, atom.upper))
            return shape == other and self.lattices[shape].below(lower, upper)
        least, most = (self.qualifier(each, valuation) for each in (atom.lower, atom.upper))
        return self.qualifiers.below(least, most)

    def refute(self, step: Rewrite, *, qualified: bool = True) -> dict[str, str] | None:
        """A valuation that satisfies what an elimination leaves, though no value of y fits it.

        y must lie within its bounds and, if `qualified`, have the qualifier that the step gives it.
        """
        ((name, witness),) = step.substitution.items()
        qualifier = witness.qualifier if isinstance(witness, Between) else Qualifier((witness,))
        sides = [side for atom in (*step.before, *step.after) for side in (atom.lower, atom.upper)]
        names = {each for part in (*sides, qualifier) for each in free_names(part)} - {name}
        if len(self.types) ** len(names) > MOST_VALUATIONS:
            raise Discard
        for valuation in valuations(names, self.types):
            if self.satisfies(step.after, valuation) and not any(
                self.satisfies(step.before, {**valuation, name: (shape, at)})
                and (
                    not qualified or self.images[shape][at] == self.qualifier(qualifier, valuation)
                )
                for shape, at in self.types
            ):
                return {each: "shape {}, element {}".format(*at) for each, at in valuation.items()}
        return None


def _name(variable: Type) -> str:
    return cast(TypeVar, variable).name
