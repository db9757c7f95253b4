"""The work that a campaign hands out. What a task gives does not depend on who performs it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf
from random import Random
from time import perf_counter

from calculi.shared.binding import size
from calculi.shared.errors import InputError
from calculi.shared.nodes import Node
from properties.shared.finding import Finding
from properties.shared.kinds import is_users_variant
from properties.shared.minimise import erratum_behind, minimise
from properties.shared.property import Property
from properties.shared.search import subjects
from properties.shared.standard import round_trip
from properties.shared.tally import Tally
from properties.shared.tester import Failure, Fault, Tester, is_accepted
from qualcheck.campaign.following import Allowance, Followed, Following
from qualcheck.campaign.target import Target
from qualcheck.files import parse_program
from reports.record import Entry

_BARREN_ATTEMPTS = 2_000  # in a row, after which a batch gives up
_GRACE = 5.0  # seconds that a batch with no case yet may go on past its time


@dataclass(frozen=True)
class Sample:
    """A batch's smallest failure of one cause, not yet shrunk."""

    finding: Finding
    position: int
    count: int


@dataclass
class Outcome:
    tally: Tally = field(default_factory=Tally)
    faults: list[Fault] = field(default_factory=list)
    seconds: float = 0.0
    samples: dict[tuple[str, str], Sample] = field(default_factory=dict)
    """By property and cause."""
    followed: list[Followed] = field(default_factory=list)
    """What became of a sample: its own finding first, unless an unsafe one takes its place."""
    finding: Finding | None = None
    remark: str = ""
    """Why a program that was checked again gave no finding."""
    error: str = ""
    """Why the task could not be done, when that is the input's fault."""
    abandoned: bool = False
    """The task did not get to its end, for some reason other than the clock."""
    cold: bool = False
    """It was the worker's first for this target, and so paid for parsers and imports."""


class WatchedTester(Tester):
    """Tells `watch` of each case before it is judged, so that a hang can be noticed and placed."""

    watch: Callable[[Node | None], None]

    def examine(self, subject: Node, *, thorough: bool = False) -> Failure | None:
        self.watch(subject)
        return super().examine(subject, thorough=thorough)

    def retry(self, subject: Node, wanted: Property, fuel: int | None = None) -> Failure | None:
        self.watch(subject)
        return super().retry(subject, wanted, fuel)


def cases(tester: Tester, tally: Tally) -> int:
    """Well-typed programs; or, if no property is about programs, the lemmas' cases."""
    for each in tester.properties:
        if not each.about:
            return tally.programs
    return tally.queries


@dataclass(frozen=True)
class Batch:
    """Examine cases until `quota` are accepted, or `seconds` have passed and one is."""

    target: Target
    seed: int
    number: int
    quota: int
    size: int | None = None
    seconds: float = inf
    first: bool = False
    earlier: int = 0
    """The programs asked of this run's earlier batches."""
    head_start: int = 0

    @property
    def _name(self) -> str:
        return f"{self.seed}/{self.target.calculus}/{self.number}"

    def stream(self, tester: Tester) -> Iterator[Node | None]:
        return subjects(
            tester,
            self._name,
            self.size,
            self.number,
            bounded=bool(self.size),
            earlier=self.earlier,
            head_start=self.head_start,
        )

    def perform(self, tester: WatchedTester, outcome: Outcome) -> None:
        # If the costly properties' turns began afresh, they would see the first and smallest
        # program of each batch, and few others.
        phases = Random(self._name)
        for each in tester.properties:
            tester.turns[each.name] = phases.randrange(1 << 30) if self.number else 0
        by_name = bool(self.target.properties)
        deadline, accepted, fruitful_at = perf_counter() + self.seconds, 0, 0
        for position, subject in enumerate(self.stream(tester)):
            failure = None if subject is None else tester.examine(subject, thorough=by_name)
            if failure is not None:
                _note(tester, failure, position, outcome)
                if self.first and not failure.excused:
                    return
            if cases(tester, outcome.tally) > accepted:
                accepted, fruitful_at = accepted + 1, position
            if accepted >= self.quota or (accepted and perf_counter() > deadline):
                return
            if position - fruitful_at >= _BARREN_ATTEMPTS or perf_counter() > deadline + _GRACE:
                outcome.abandoned = True
                return
            tester.watch(None)


def _note(tester: Tester, failure: Failure, position: int, outcome: Outcome) -> None:
    failure = replace(failure, erratum=erratum_behind(tester, failure))
    key = failure.property.name, failure.known or failure.erratum or failure.violation.cause
    least = outcome.samples.get(key)
    count = least.count + 1 if least else 1
    if least is None or size(failure.case.subject) < least.finding.size:
        least = Sample(Finding.of(tester, failure), position, count)
    outcome.samples[key] = replace(least, count=count)


@dataclass(frozen=True)
class Shrink:
    target: Target
    batch: Batch
    sample: Sample
    allowance: Allowance = field(default=Allowance(), compare=False)

    def perform(self, tester: WatchedTester, outcome: Outcome) -> None:
        failure = None
        with suppress(InputError):
            failure = _failing(tester, self.sample.finding)
        failure = failure or self._generate_again(tester)
        seed = f"{self.batch.seed}/{self.batch.number}/{self.sample.position}"
        outcome.followed = Following(tester, seed, self.allowance).findings(failure)

    def _generate_again(self, tester: Tester) -> Failure:
        """For a failure that its text does not give, as when the printer is what is wrong."""
        subject = next(islice(self.batch.stream(tester), self.sample.position, None))
        wanted = _property(tester, self.sample.finding)
        if subject is None or (failure := tester.retry(subject, wanted)) is None:
            raise AssertionError(f"{wanted.name} failed once, and not again on the same program")
        return failure


@dataclass(frozen=True)
class Revisit:
    """See whether an earlier run's finding still fails, and shrink it if that was not done."""

    target: Target
    entry: Entry
    seconds: float = inf

    def perform(self, tester: WatchedTester, outcome: Outcome) -> None:
        stored = self.entry.finding
        try:
            failure = _failing(tester, stored)
        except InputError:
            return
        if failure is None:
            # The text of a round-trip finding need not be the program that failed.
            if not tester.faults and stored.property != round_trip.name:
                outcome.remark = "it no longer fails"
        elif self.entry.shrunk and failure.known == stored.known:
            kind, informational = failure.property.kind, failure.informational
            outcome.finding = replace(stored, kind=kind, informational=informational)
        else:
            end = perf_counter() + self.seconds
            least = minimise(tester, failure, stop=lambda: perf_counter() > end)
            outcome.finding = Finding.of(tester, least)


@dataclass(frozen=True)
class Recheck:
    """Judge a stored program by the property that it failed, and then by the others."""

    target: Target
    finding: Finding

    def perform(self, tester: WatchedTester, outcome: Outcome) -> None:
        wanted = _property(tester, self.finding)
        subject = parse_program(self.finding.program, tester.calculus, "its program").subject
        tester.watch(subject)
        # Under a variant, a difference was stored as a failure only if it was asked for.
        asked = is_users_variant(self.finding.rules) and not self.finding.informational
        tester.named = {wanted.name} if asked else set()
        case = tester.calculus.case(tester.model, subject, self.finding.fuel)
        accepted = is_accepted(case)
        due = [
            each
            for each in dict.fromkeys((wanted, *tester.properties))
            if each.applies_to(subject) and (accepted or each.ill_typed_too)
        ]
        if failure := tester.judge(case, due):
            failure = replace(failure, erratum=erratum_behind(tester, failure))
            outcome.finding = Finding.of(tester, failure)
        else:
            outcome.remark = "every property holds" if accepted else "the program is ill typed"


Task = Batch | Shrink | Revisit | Recheck


def _property(tester: Tester, finding: Finding) -> Property:
    for each in tester.calculus.properties:
        if each.name == finding.property:
            return each
    raise InputError(f"{finding.calculus} has no property {finding.property!r}")


def _failing(tester: Tester, finding: Finding) -> Failure | None:
    """The failure that a finding's text gives now."""
    subject = parse_program(finding.program, tester.calculus).subject
    return tester.retry(subject, _property(tester, finding), finding.fuel)
