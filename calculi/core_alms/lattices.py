"""The finite lattices from which models of §6.3.3 are built."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product


@dataclass(frozen=True)
class Lattice:
    """The elements are 0, 1, ...; each is given as a set of bits, and inclusion is the order."""

    sets: tuple[int, ...]

    @property
    def elements(self) -> range:
        return range(len(self.sets))

    def below(self, lower: int, upper: int) -> bool:
        return not self.sets[lower] & ~self.sets[upper]

    @cache  # noqa: B019 (there are only the few lattices below)
    def join(self, left: int, right: int) -> int:
        return min(e for e in self.elements if self.below(left, e) and self.below(right, e))

    @cache  # noqa: B019
    def meet(self, left: int, right: int) -> int:
        return max(e for e in self.elements if self.below(e, left) and self.below(e, right))

    @cached_property
    def is_modular(self) -> bool:
        return all(
            self.join(low, self.meet(other, high)) == self.meet(self.join(low, other), high)
            for low, other, high in product(self.elements, repeat=3)
            if self.below(low, high)
        )

    def is_continuous(self, image: tuple[int, ...], target: "Lattice") -> bool:
        """Whether a map to `target` keeps joins and meets."""
        return all(
            image[self.join(left, right)] == target.join(image[left], image[right])
            and image[self.meet(left, right)] == target.meet(image[left], image[right])
            for left, right in product(self.elements, repeat=2)
        )


# Each lists an element after all that are below it, which `join` and `meet` rely on.
LATTICES = {
    "point": Lattice((0,)),
    "two": Lattice((0, 1)),
    "three": Lattice((0, 1, 3)),
    "square": Lattice((0, 1, 2, 3)),
    "diamond": Lattice((0, 1, 2, 4, 7)),
    "pentagon": Lattice((0, 1, 3, 4, 7)),
    "grid": Lattice((0, 1, 3, 4, 5, 7)),
}
