"""Finite models of the setting of §6.3.3."""

from functools import cache
from itertools import product

from calculi.core_alms.lattices import LATTICES
from calculi.core_alms.terms import Elimination, Shape
from generators.shared.choices import Choices

_QUALIFIERS = ("two", "two", "three", "square")


@cache
def _maps(lattice: str, qualifiers: str) -> list[tuple[int, ...]]:
    """The continuous maps from one lattice to another; those onto it come several times."""
    source, target = LATTICES[lattice], LATTICES[qualifiers]
    images = product(target.elements, repeat=len(source.elements))
    continuous = [each for each in images if source.is_continuous(each, target)]
    return continuous + 8 * [each for each in continuous if set(each) == set(target.elements)]


def elimination(choices: Choices, size: int) -> Elimination:
    qualifiers = choices.pick(_QUALIFIERS)
    names = [choices.pick(list(LATTICES)) for _ in range(choices.between(1, 2))]
    shapes = tuple(Shape(name, choices.pick(_maps(name, qualifiers))) for name in names)
    lowers, uppers = choices.pick(((1, 1), (1, 2), (2, 1), (2, 2), (0, 1), (1, 0), (0, 2), (2, 0)))
    return Elimination(lowers, uppers, qualifiers, shapes)
