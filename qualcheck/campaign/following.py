"""What a worker does with one failure: shrink it, and pursue it if it is no unsafe program."""

from dataclasses import dataclass, replace
from itertools import islice
from math import inf
from time import perf_counter

from generators.shared.shrinking import Stop
from properties.shared.finding import Finding
from properties.shared.hunt import ATTEMPTS, smallest
from properties.shared.kinds import UNSAFE
from properties.shared.pursuit import pursue, safety_of
from properties.shared.search import search
from properties.shared.tester import Failure, Tester
from qualcheck.admission import admission

_SECOND_LOOK = 600  # cases
_LAST_ROUNDS = 4


@dataclass(frozen=True)
class Allowance:
    seconds: float = inf
    pursuit: bool = False
    last: bool = False
    """The search ends with this failure, so nothing else will look for an unsafe program."""


@dataclass(frozen=True)
class Followed:
    finding: Finding
    shrunk: bool = True
    """False if time ran out first."""


class Following:
    def __init__(self, tester: Tester, seed: str, allowance: Allowance) -> None:
        self.tester, self.seed, self.allowance = tester, seed, allowance
        self.end = perf_counter() + allowance.seconds

    def _within(self, share: float) -> Stop:
        """Of the time that is left."""
        end = perf_counter() + share * (self.end - perf_counter())
        return lambda: perf_counter() > end

    def findings(self, failure: Failure) -> list[Followed]:
        """The failure's own, and then that of any unsafe program that was found."""
        if failure.property.kind == UNSAFE or failure.known:
            return [self._shrunk(failure, self._within(1))[1]]
        allowance = self.allowance
        least, own = self._shrunk(failure, self._within(1 / 6 if allowance.pursuit else 1))
        stop, tried = self._within(0.8 if allowance.last else 1 / 3), 0
        for number in range(allowance.pursuit * (_LAST_ROUNDS if allowance.last else 1)):
            seed = f"{self.seed}/{number}"
            pursuit = pursue(self.tester, [least, failure], seed, ATTEMPTS, stop)
            if pursuit.unsafe:
                unsafe = self._shrunk(pursuit.unsafe, self._within(1))[1]
                unsafe = replace(unsafe, finding=unsafe.finding.built_around(own.finding))
                led = replace(own.finding, led_to=unsafe.finding.property)
                return [unsafe] if allowance.last else [replace(own, finding=led), unsafe]
            tried += pursuit.programs
            if allowance.last and (other := self._unaided(seed, stop)):
                return [own, self._shrunk(other, self._within(1))[1]]
        return [replace(own, finding=replace(own.finding, tried=tried))]

    def _unaided(self, seed: str, stop: Stop) -> Failure | None:
        judge = safety_of(self.tester)
        for failure in islice(search(judge, seed), ATTEMPTS // 2 if judge.properties else 0):
            if (failure and not failure.excused) or stop():
                return None if failure and failure.excused else failure
        return None

    def _shrunk(self, failure: Failure, stop: Stop) -> tuple[Failure, Followed]:
        tester = self.tester
        again = _SECOND_LOOK if tester.calculus.derive else 0
        last = self.allowance.last  # if not, other faults are still to be looked for
        enough = self._within(1 if last else 1 / 4)
        least = smallest(tester, failure, self.seed, again, not last, stop, enough)
        finding = replace(Finding.of(tester, least), admitted=admission(tester, least))
        return least, Followed(finding, least.shrunk)
