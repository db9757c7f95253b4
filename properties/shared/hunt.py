"""A timed search for the first counterexample: what mutants and premise analysis are made of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from time import perf_counter

from calculi.shared.binding import size
from generators.shared.probes import plainly_named
from generators.shared.shrinking import Stop, cost, never
from properties.shared.kinds import UNSAFE
from properties.shared.minimise import minimise
from properties.shared.pursuit import Surroundings, narrowed, pursue, safety_of
from properties.shared.search import head_start, search
from properties.shared.tester import Failure, Tester

ATTEMPTS = 400
"""How many programs one pursuit sets out to build."""

_SMALL_ENOUGH = 3
_IN_VAIN = 4
_READABLE = 12  # nodes; an unsafe program with more is worth building again


@dataclass(frozen=True)
class Hunt:
    failure: Failure | None
    """Shrunk."""
    seconds: float
    """To the first counterexample, or to the end; shrinking is not included."""
    programs: int
    queries: int
    shrink_seconds: float = 0.0
    origin: Failure | None = None
    """The failed lemma, or the difference, around which an unsafe `failure` was built."""
    tried: int = 0
    """The programs built around any other `failure`, none of which went wrong."""


def hunt(
    tester: Tester,
    seed: int | str,
    seconds: float,
    *,
    second_look: int = 500,
    clock: Callable[[], float] = perf_counter,
) -> Hunt:
    """Search until a property fails or time is up. Shrink the failure, and pursue a lemma's.

    A shrunk failure is only a local minimum, so `second_look` more cases are then tried at its
    size, and the least failure wins.
    """
    start, tally = clock(), tester.tally

    def within(share: float) -> Stop:
        """Of the time that is left; a failure at the last moment still gets a little."""
        end = clock() + share * max(start + seconds - clock(), seconds / 10)
        return lambda: clock() > end

    for failure in search(tester, seed, head_start=head_start(seconds=seconds)):
        elapsed = clock() - start
        if failure is not None and not failure.excused:
            programs, queries, origin, tried = tally.programs, tally.queries, None, 0
            stop = within(1 if failure.property.kind == UNSAFE else 1 / 3)
            best = smallest(tester, failure, seed, second_look, stop=stop)
            if best.property.kind != UNSAFE:
                pursuit = pursue(tester, [best, failure], seed, ATTEMPTS, within(2 / 3))
                tried = 0 if pursuit.unsafe else pursuit.programs
                if pursuit.unsafe:
                    origin, best = best, smallest(tester, pursuit.unsafe, seed, 0, stop=within(1))
            return Hunt(best, elapsed, programs, queries, clock() - start - elapsed, origin, tried)
        if elapsed >= seconds:
            break
    return Hunt(None, clock() - start, tally.programs, tally.queries)


def smallest(
    tester: Tester,
    failure: Failure,
    seed: int | str,
    second_look: int,
    same_cause: bool = False,
    stop: Stop = never,
    enough: Stop = never,
) -> Failure:
    """Shrink a failure. Then, until `enough`, seek a smaller case that shows the same fault."""
    best = minimise(tester, failure, stop=stop)
    finished = best.shrunk

    def over() -> bool:
        return stop() or enough()

    if best.property.kind == UNSAFE and not best.known:
        # A rule file names no errata, so only its cause keeps a rare fault from a common one.
        best = _rebuilt(tester, best, seed, same_cause and bool(tester.calculus.derive), stop, over)
    best = least(tester, best, seed, second_look, same_cause, over)
    plain = plainly_named(best.case.subject)
    again = plain is not best.case.subject and tester.retry(plain, best.property, best.case.fuel)
    return replace(minimise(tester, again, effort=0) if again else best, shrunk=finished)


def _rebuilt(
    tester: Tester, best: Failure, seed: int | str, same_cause: bool, stop: Stop, enough: Stop
) -> Failure:
    """Shrinking stalls where every cut breaks a type. New programs around its parts do not."""
    judge, left = safety_of(tester), _IN_VAIN

    def improve(other: Failure | None, stop: Stop) -> None:
        nonlocal best, left
        if other and not other.excused:
            shrunk, left = minimise(tester, other, 400, stop), left - 1
            smaller = size(shrunk.case.subject) < size(best.case.subject)
            strays = same_cause and shrunk.violation.cause != best.violation.cause
            if smaller and shrunk.erratum == best.erratum and not strays:
                best, left = shrunk, _IN_VAIN

    # One way of going wrong may need less of the program than another.
    for each in judge.properties:
        if size(best.case.subject) > _READABLE and each.name != best.property.name and not stop():
            improve(tester.retry(best.case.subject, each), stop)
    around = iter(Surroundings(tester, [best.case.subject], lambda _: False, seed))
    for _ in range(ATTEMPTS // 2):
        if left <= 0 or size(best.case.subject) <= _READABLE or enough():
            break
        if program := next(around, None):
            improve(judge.examine(program), enough)
    return best


def least(
    tester: Tester,
    best: Failure,
    seed: int | str,
    cases: int,
    same_cause: bool = False,
    stop: Stop = never,
) -> Failure:
    """Look again, among small cases, for a failure that shrinks further than `best` has."""
    judge, target, left = narrowed(tester, (best.property,)), max(3, size(best.case.subject)), 24
    if tester.calculus.derive:  # whose programs spend nodes on naming what they compute
        target = min(max(6, target), 16)
    for other in islice(search(judge, f"{seed}/again", target), cases):
        if not left or size(best.case.subject) <= _SMALL_ENOUGH or stop():
            break
        if other and not other.excused:
            left -= 1
            shrunk = minimise(judge, other, 300, stop)
            if not same_cause or shrunk.violation.cause == best.violation.cause:
                best = min(best, shrunk, key=lambda each: cost(each.case.subject))
    return best
