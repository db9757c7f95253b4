"""Entailment by trying every valuation: the slow, obvious oracle that Z3 is held against."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import TypeVar

from properties.shared.property import Violation

T = TypeVar("T")


def valuations(names: Iterable[str], points: Sequence[T]) -> Iterator[dict[str, T]]:
    """Every way to give each name a point of a lattice."""
    ordered = sorted(set(names))
    for values in product(points, repeat=len(ordered)):
        yield dict(zip(ordered, values, strict=True))


def agree_with_table(
    answer: object,
    names: Iterable[str],
    points: Sequence[str],
    refutes: Callable[[Mapping[str, str]], bool],
) -> None:
    """Raise `Violation` unless `answer` (true, or a `Failed`) is what the truth table says.

    `refutes` says whether a valuation meets the assumptions and not the goal. A countermodel
    must be such a valuation, for some values of the names that it leaves out.
    """
    refuting = [each for each in valuations(names, points) if refutes(each)]
    if answer and refuting:
        message = "the entailment is accepted, but a valuation refutes it"
        raise Violation(message, cause="accepted", countermodel=refuting[0])
    if not answer and not refuting:
        raise Violation("the entailment is refused, but no valuation refutes it", cause="refused")
    claimed = getattr(answer, "countermodel", None)
    if claimed and not any(claimed.items() <= each.items() for each in refuting):
        message = "the countermodel does not refute the entailment"
        raise Violation(message, cause="countermodel", countermodel=claimed)
