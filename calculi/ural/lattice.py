"""The four-point lattice as two Booleans, for Z3: may a value not be copied, not be dropped?"""

from collections.abc import Iterable

from calculi.shared.rules import Failed
from calculi.shared.solver import Formula, all_of, countermodel, implies
from calculi.ural.terms import Constant, Qualifier, TypeVar

Point = tuple[Formula, Formula]

_POINTS = {"U": (False, False), "R": (False, True), "A": (True, False), "L": (True, True)}
_NAMES = {point: name for name, point in _POINTS.items()}


def encode(qualifier: Qualifier) -> Point:
    if isinstance(qualifier, Constant):
        return _POINTS[qualifier.name]
    # Rules that lack a kinding premise let anything through; it counts as an unknown.
    name = qualifier.name if isinstance(qualifier, TypeVar) else repr(qualifier)
    return f"{name} once", f"{name} needed"


def at_most(lower: Point, upper: Point) -> Formula:
    return all_of(*map(implies, lower, upper))


def valid(goal: Formula, mentioned: Iterable[Qualifier]) -> bool | Failed:
    """Whether `goal` holds under every valuation; if not, one that refutes it."""
    found = countermodel((), goal)
    if found is None:
        return True
    valuation = {}
    for each in mentioned:
        if isinstance(each, TypeVar):
            once, needed = (found.get(str(bit), False) for bit in encode(each))
            valuation[each.name] = _NAMES[once, needed]
    return Failed(valuation)
