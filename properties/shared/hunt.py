"""A timed search for the first counterexample: what mutants and premise analysis are made of."""

from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from itertools import islice
from time import perf_counter

from calculi.shared.binding import size
from generators.shared.shrinking import cost
from properties.shared.minimise import minimise
from properties.shared.search import search
from properties.shared.tally import Tally
from properties.shared.tester import Failure, Tester

_SMALL_ENOUGH = 3


@dataclass(frozen=True)
class Hunt:
    failure: Failure | None
    """Shrunk."""
    seconds: float
    """To the first counterexample, or to the end; shrinking is not included."""
    programs: int
    queries: int
    shrink_seconds: float = 0.0


def hunt(
    tester: Tester,
    seed: int | str,
    seconds: float,
    *,
    second_look: int = 500,
    clock: Callable[[], float] = perf_counter,
) -> Hunt:
    """Search until a property fails or time is up.

    A shrunk failure is only a local minimum, so `second_look` more cases are then tried at its
    size, and the least failure wins.
    """
    start, tally = clock(), tester.tally
    for failure in search(tester, seed):
        elapsed = clock() - start
        if failure is not None and not failure.excused:
            programs, queries = tally.programs, tally.queries
            best = least(tester, minimise(tester, failure), seed, second_look)
            return Hunt(best, elapsed, programs, queries, clock() - start - elapsed)
        if elapsed >= seconds:
            break
    return Hunt(None, clock() - start, tally.programs, tally.queries)


def least(
    tester: Tester, best: Failure, seed: int | str, cases: int, same_cause: bool = False
) -> Failure:
    """Look again, among small cases, for a failure that shrinks further than `best` has."""
    narrowed = copy(tester)
    narrowed.properties, narrowed.tally, narrowed.turns = (best.property,), Tally(), Counter()
    target = max(3, size(best.case.subject))
    if tester.calculus.derive:  # whose programs spend nodes on naming what they compute
        target = min(max(6, target), 16)
    stream = islice(search(narrowed, f"{seed}/again", target), cases)
    for other in islice((each for each in stream if each and not each.excused), 24):
        if size(best.case.subject) <= _SMALL_ENOUGH:
            break
        shrunk = minimise(narrowed, other, effort=300)
        if not same_cause or shrunk.violation.cause == best.violation.cause:
            best = min(best, shrunk, key=lambda each: cost(each.case.subject))
    return best
