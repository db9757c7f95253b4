"""From a failed lemma, or a difference from the reference rules, to a program that goes wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice

from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Node, Query
from generators.shared.choices import DeadEnd, seeded
from generators.shared.shrinking import Stop, never
from generators.shared.variations import varied, wrapped
from properties.shared.kinds import UNSAFE
from properties.shared.property import Property
from properties.shared.tally import Tally
from properties.shared.tester import Failure, Tester

_STALE_ATTEMPTS = 150  # in a row, after which a spot has no more to give


def narrowed(tester: Tester, properties: Sequence[Property]) -> Tester:
    """For some of its properties, with counts of its own. Faults are still the tester's."""
    made = copy(tester)
    made.properties, made.tally, made.turns = properties, Tally(), Counter()
    made.thinning, made.starting = 1, False
    return made


def safety_of(tester: Tester) -> Tester:
    """For the properties that an unsafe program fails. Only the costliest still take turns."""
    chosen = [each for each in tester.properties if each.kind == UNSAFE and not each.about]
    return narrowed(tester, [replace(each, every=max(1, each.every // 4)) for each in chosen])


class Surroundings:
    """Programs around some suspect cases, and around variations on them that are `suspect` too."""

    def __init__(
        self,
        tester: Tester,
        cases: Sequence[Node],
        suspect: Callable[[Node], object],
        seed: int | str,
    ) -> None:
        self.tester, self.cases, self.suspect = tester, list(cases), suspect
        self.choices = seeded(seed)
        self.generate = tester.calculus.generator(None, tester.model)

    def __iter__(self) -> Iterator[Node | None]:
        """None stands for an attempt that gave nothing new, so that a caller can stop."""
        seen, stale = set[Node | None]([None]), 0
        while stale < _STALE_ATTEMPTS:
            made = None
            try:
                made = self._attempt()
            except (DeadEnd, LimitExceeded):
                pass
            except Exception as error:
                self.tester.record_fault(error, None)
            stale = stale + 1 if made in seen else 0
            seen.add(made)
            yield None if stale else made

    def _attempt(self) -> Node:
        calculus, choices, model = self.tester.calculus, self.choices, self.tester.model
        choices.new_swarm()
        case = choices.pick(self.cases[:2] if choices.chance(0.4) else self.cases)
        if choices.chance(0.25):
            case = varied(choices, case, self._donor(), calculus.simpler)
            if case in self.cases or not self.suspect(case):
                raise DeadEnd
            self.cases.append(case)
            if not isinstance(case, Query):
                return case
        if calculus.probe and choices.chance(0.9):
            return calculus.probe(choices, model, case)
        return wrapped(choices, case, self._donor())

    def _donor(self) -> Node:
        made: Node | None = self.generate(self.choices, self.choices.between(3, 12))
        if made is None:
            raise DeadEnd
        return made


@dataclass(frozen=True)
class Pursuit:
    unsafe: Failure | None
    """Not yet shrunk."""
    programs: int
    """Those that were built, and that the rules accepted."""


def pursue(
    tester: Tester, failures: Sequence[Failure], seed: int | str, attempts: int, stop: Stop = never
) -> Pursuit:
    """Build programs around the cases on which one property fails, until one is unsafe."""
    judge, failed = safety_of(tester), failures[0].property
    cases = list(dict.fromkeys(each.case.subject for each in failures))
    around = Surroundings(tester, cases, lambda each: tester.retry(each, failed), seed)
    for program in islice(around, attempts if judge.properties else 0):
        failure = judge.examine(program) if program else None
        if failure and not failure.excused:
            return Pursuit(failure, judge.tally.programs)
        if stop():
            break
    return Pursuit(None, judge.tally.programs)
