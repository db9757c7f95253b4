"""One run of a campaign: which task goes out next, and what becomes of those that return."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf
from queue import Empty, SimpleQueue
from time import monotonic

from calculi.shared.catalogue import reachable
from properties.shared.kinds import UNSAFE
from properties.shared.search import head_start
from properties.shared.tally import Tally
from properties.shared.tester import Fault, Tester
from qualcheck.campaign.crew import LONGEST_START, Pool, lost
from qualcheck.campaign.folder import Folder
from qualcheck.campaign.target import Target
from qualcheck.campaign.tasks import Batch, Outcome, Revisit, Shrink, cases
from qualcheck.campaign.triage import Triage

BATCH_PROGRAMS = 100

_LARGEST_BATCH = 1_000
_LONGEST_SLICE = 1.0
_SECONDS_BETWEEN_SAVES = 2.0
_GRACE = 0.5  # seconds for shrinking what the last batches bring
_PURSUIT_LEAD = 1.0  # seconds by which following lemmas up may get ahead of the search
_OVERTIME_WHEN_INTERRUPTED = 3.0
_FEW = 20
_ABANDONED_IN_A_ROW = 3  # batches, after which a calculus is searched no more


@dataclass(frozen=True)
class Plan:
    seed: int
    seconds: float = inf
    programs: int | None = None
    size: int | None = None
    first: bool = False
    timeout: float = 20.0
    """The longest that one program may take."""


@dataclass(eq=False)
class Lane:
    """One calculus's part in a run."""

    target: Target
    tester: Tester
    triage: Triage
    revisits: list[Revisit]
    first_batch: int
    unassigned: float
    """Its share of `Plan.programs` that is in no batch yet."""
    tally: Tally = field(default_factory=Tally)
    seconds: float = 0.0
    warming: float = 0.0
    """The part of `seconds` that is not held against it when time is shared."""
    following: float = 0.0
    """The part of `seconds` that went on failures other than unsafe programs."""
    batches: int = 0
    assigned: int = 0
    abandoned: int = 0

    @property
    def cases(self) -> int:
        return cases(self.tester, self.tally)

    @property
    def rules(self) -> list[str]:
        return reachable(type(self.tester.model))

    @property
    def unreached(self) -> list[str]:
        return [each for each in self.rules if each not in self.tally.rules]

    @property
    def swamped(self) -> bool:
        """Whether so many cases were past a limit that the rest prove little."""
        return self.tally.over_limit > max(_FEW, self.tally.programs + self.tally.queries)

    @property
    def given_up(self) -> bool:
        return self.abandoned >= _ABANDONED_IN_A_ROW


@dataclass(eq=False)
class _Job:
    lane: Lane
    task: Batch | Shrink | Revisit
    outcome: Outcome | None = None


def _revisits(target: Target, tester: Tester, folder: Folder) -> list[Revisit]:
    """A run must not pass while its folder holds a counterexample to what it tests."""
    tested = {(target.calculus, target.rules, each.name) for each in tester.properties}
    entries = folder.contents.entries
    return [Revisit(target, each) for group, each in entries.items() if group[:3] in tested]


class Campaign:
    """With `Plan.programs`, the batches and the order in which they count are fixed by the plan.

    Without, the calculus that has had the least time goes next, and batches count as they return.
    """

    def __init__(
        self, plan: Plan, testers: Mapping[Target, Tester], folder: Folder, pool: Pool
    ) -> None:
        self.plan, self.folder, self.pool = plan, folder, pool
        self.lanes = [
            Lane(
                target,
                tester,
                Triage(target, folder, any(each.kind == UNSAFE for each in tester.properties)),
                _revisits(target, tester, folder),
                folder.coverage(target).batches,
                inf if plan.programs is None else len(range(index, plan.programs, len(testers))),
            )
            for index, (target, tester) in enumerate(testers.items())
        ]
        self.stopped = ""
        """What ended the search early: `first`, `interrupted` or `unwritable`."""
        self.write_error: OSError | None = None
        self.seconds = 0.0
        self._started = self._saved = monotonic()
        self._cutoff = inf
        self._last_batch_at = self._last_return_at = 0.0
        self._out: set[_Job] = set()
        self._uncounted: deque[_Job] = deque()
        self._returns: SimpleQueue[tuple[_Job, Outcome]] = SimpleQueue()

    def run(self, show: Callable[[Campaign], None]) -> None:
        """Search to the end. `show` is called several times a second."""
        try:
            while self._hand_out():
                with suppress(Empty):
                    self._receive(*self._returns.get(timeout=0.1))
                self.seconds = monotonic() - self._started
                if self.folder.urgent or monotonic() - self._saved > _SECONDS_BETWEEN_SAVES:
                    self.save()
                show(self)
        finally:
            self.pool.close()
            while not self._returns.empty():  # what the stopped workers had got to
                self._receive(*self._returns.get())
            for job in self._uncounted:
                self._count(job)
            for lane in self.lanes:
                lane.triage.settle_the_rest()
            self.save()

    def interrupt(self) -> None:
        """End in good order. Asked twice, do not wait for the tasks that are out."""
        self._stop("interrupted", 0 if self._cutoff < inf else _OVERTIME_WHEN_INTERRUPTED)

    def _stop(self, reason: str, overtime: float) -> None:
        self.stopped = self.stopped or reason
        self._cutoff = min(self._cutoff, monotonic() + overtime)

    @property
    def _overtime(self) -> float:
        return self.seconds - self.plan.seconds

    @property
    def _overdue(self) -> float:
        """As overtime, but a calculus's first batch may have begun late."""
        return self.seconds - max(self.plan.seconds, self._last_batch_at)

    def _hand_out(self) -> bool:
        """Fill the pool, and say whether anything is left to wait for."""
        if monotonic() >= self._cutoff:
            return False
        while len(self._out) < self.pool.slots() and (job := self._next_job()):
            self._submit(job)
        if self._overdue > LONGEST_START + 2 * self.plan.timeout:
            for job in list(self._out):
                self._receive(job, lost(job.task, "a task never came back from its worker"))
        return any(map(self._needed, self._out)) or any(map(self._has_work, self.lanes))

    def _has_work(self, lane: Lane) -> bool:
        revisiting = lane.revisits and not self.stopped
        return bool(revisiting or self._next_shrink(lane) or self._searching(lane))

    def _submit(self, job: _Job) -> None:
        self._out.add(job)
        task, seconds = job.task, self._time_to_shrink
        if isinstance(task, Shrink):
            needless = job.lane.triage.unsafe and self.plan.programs is None
            pursuit = task.allowance.pursuit and not needless
            task = replace(
                task, allowance=replace(task.allowance, seconds=seconds, pursuit=pursuit)
            )
        elif isinstance(task, Revisit):
            task = replace(task, seconds=seconds)
        self.pool.submit(task, lambda outcome: self._returns.put((job, outcome)))

    @property
    def _time_to_shrink(self) -> float:
        """Workers may be so slow to start that the first batches return late."""
        end = max(self.plan.seconds, self._last_return_at) + _GRACE - (monotonic() - self._started)
        return min(end, self._cutoff - monotonic() - _GRACE)

    def _needed(self, job: _Job) -> bool:
        if isinstance(job.task, Shrink):
            return self._worth_shrinking(job.lane, job.task)  # it keeps to its time by itself
        return self.stopped != "first"

    def _worth_shrinking(self, lane: Lane, task: Shrink) -> bool:
        return lane.triage.is_first(task) or (not self.stopped and self._overtime < 0)

    def _next_shrink(self, lane: Lane) -> Shrink | None:
        # Unsafe programs are often found unaided, so the search keeps half of the time.
        ahead = self.plan.programs is None and 2 * lane.following > lane.seconds + _PURSUIT_LEAD
        for task in lane.triage.waiting if self._time_to_shrink > 0 else ():
            may_wait = task.sample.finding.kind != UNSAFE and self._searching(lane)
            if self._worth_shrinking(lane, task) and not (ahead and may_wait):
                return task
        return None

    def _searching(self, lane: Lane) -> bool:
        # However short the time, each calculus gets a batch.
        in_time = self._overtime < 0 or not lane.batches
        return in_time and lane.unassigned > 0 and not (self.stopped or lane.given_up)

    def _next_job(self) -> _Job | None:
        if self.plan.programs is None:
            lanes = sorted(self.lanes, key=self._time_given)
        else:
            lanes = sorted(self.lanes, key=lambda each: each.batches)
        for lane in lanes:
            if lane.revisits and not self.stopped:
                return _Job(lane, lane.revisits.pop())
            if shrink := self._next_shrink(lane):
                lane.triage.waiting.remove(shrink)
                return _Job(lane, shrink)
            if self._searching(lane):
                self._uncounted.append(job := _Job(lane, self._next_batch(lane)))
                return job
        return None

    def _slice(self) -> float:
        """Short enough that each calculus gets several."""
        return min(_LONGEST_SLICE, self.plan.seconds / len(self.lanes) / 4)

    def _time_given(self, lane: Lane) -> float:
        promised = self._slice() * sum(job.lane is lane for job in self._out)
        return lane.seconds - lane.warming + promised

    def _next_batch(self, lane: Lane) -> Batch:
        # A large batch skips more repeats, but a small one leaves no worker idle at the end.
        most = max(BATCH_PROGRAMS, min(_LARGEST_BATCH, lane.assigned // 4, lane.unassigned / 4))
        if lane.tester.calculus.derive:  # whose generator builds on its earlier programs
            most = _LARGEST_BATCH
        plan, quota = self.plan, int(min(most, lane.unassigned))
        seconds = min(self._slice() if plan.programs is None else inf, -self._overtime)
        if not lane.batches:
            seconds = max(seconds, self._slice())
        number = lane.first_batch + lane.batches
        earlier = lane.assigned
        lane.batches += 1
        lane.assigned += quota
        lane.unassigned -= quota
        self._last_batch_at = self.seconds
        ahead = head_start(plan.seconds / len(self.lanes), lane.assigned + lane.unassigned)
        return Batch(
            lane.target, plan.seed, number, quota, plan.size, seconds, plan.first, earlier, ahead
        )

    def _receive(self, job: _Job, outcome: Outcome) -> None:
        if job not in self._out:
            return
        self._out.remove(job)
        job.outcome = outcome
        if isinstance(job.task, Batch):
            self._last_return_at = monotonic() - self._started
        job.lane.seconds += outcome.seconds
        if outcome.cold and isinstance(job.task, Batch):
            job.lane.warming += max(0.0, outcome.seconds - job.task.seconds)
        if outcome.error:
            summary = "a worker could not load what it was sent"
            outcome.faults.append(Fault(job.lane.target.calculus, summary, outcome.error, ""))
            outcome.abandoned = True
        self.folder.add_faults(outcome.faults)
        if isinstance(job.task, Shrink):
            self._settle(job.lane, job.task, outcome)
        elif isinstance(job.task, Revisit):
            if outcome.finding:
                self.folder.confirm(job.lane.target, job.task.entry, outcome.finding)
            elif outcome.remark:
                self.folder.mend(job.lane.target, job.task.entry)
        elif self.plan.programs is None:
            self._uncounted.remove(job)
            self._count(job)
        while self._uncounted and self._uncounted[0].outcome:
            self._count(self._uncounted.popleft())

    def _settle(self, lane: Lane, task: Shrink, outcome: Outcome) -> None:
        lane.triage.settle(task, outcome.followed)
        lane.following += outcome.seconds * (task.sample.finding.kind != UNSAFE)
        if self.plan.first and any(not each.finding.excused for each in outcome.followed):
            self._stop("first", inf)

    def _count(self, job: _Job) -> None:
        lane, batch, outcome = job.lane, job.task, job.outcome
        if outcome is None or not isinstance(batch, Batch) or self.stopped == "first":
            return
        lane.tally.add(outcome.tally)
        lane.abandoned = lane.abandoned + 1 if outcome.abandoned else 0
        self.folder.add_coverage(lane.target, outcome.tally, outcome.seconds, batch.number + 1)
        for sample in sorted(outcome.samples.values(), key=lambda each: each.finding.rank):
            lane.triage.take(batch, sample)
            if self.plan.first and not sample.finding.excused:
                self._stop("first", inf)

    def save(self) -> None:
        self._saved = monotonic()
        try:
            self.folder.save(self.seconds)
        except OSError as error:
            self.write_error = error
            self._stop("unwritable", _OVERTIME_WHEN_INTERRUPTED)
