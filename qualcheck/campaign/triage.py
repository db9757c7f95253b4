"""Chooses the few failures that are worth shrinking, and counts the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from properties.shared.finding import Finding
from properties.shared.kinds import UNSAFE
from qualcheck.campaign.contents import Group
from qualcheck.campaign.folder import Folder
from qualcheck.campaign.following import Allowance, Followed
from qualcheck.campaign.target import Target
from qualcheck.campaign.tasks import Batch, Sample, Shrink

_ALWAYS_SHRUNK = 2  # of each cause; after those, only a failure smaller than all before it
_ALWAYS_PURSUED = 6  # of each cause, while no unsafe program has been met
_MOST_CAUSES = 24  # of each property, in case a cause holds a name; later ones are taken as one


@dataclass
class _Cause:
    """Failures that look alike before they are shrunk. They count for their first's group."""

    first: Shrink
    smallest: int
    shrunk: int = 1
    uncounted: int = 0
    group: Group | None = None


class Triage:
    """For one target. Given batches in one order, it ends the same however shrinking is timed."""

    def __init__(self, target: Target, folder: Folder, pursues: bool) -> None:
        self.target = target
        self.folder = folder
        self.pursues = pursues
        """Whether any property is tested that an unsafe program would fail."""
        self.waiting: list[Shrink] = []
        self.unsafe = False
        """Whether an unsafe program is known. What a pursuit gave depends on timing."""
        self._met_unsafe = False
        self._causes: dict[tuple[str, str | None], _Cause] = {}
        self._unsettled: dict[Shrink, _Cause] = {}

    def take(self, batch: Batch, sample: Sample) -> None:
        finding = sample.finding
        self._met_unsafe |= finding.kind == UNSAFE and not finding.known
        self.unsafe |= self._met_unsafe
        pursuit = self.pursues and not (self._met_unsafe or finding.known)
        last = batch.first and not finding.excused
        task = Shrink(self.target, batch, sample, Allowance(pursuit=pursuit, last=last))
        key, size = self._key(finding), finding.size
        cause = self._causes.get(key)
        if cause is None:
            cause = self._causes[key] = _Cause(task, size)
            self.folder.hold(self.target, sample.finding)
        elif (
            cause.shrunk < (_ALWAYS_PURSUED if pursuit else _ALWAYS_SHRUNK) or size < cause.smallest
        ):
            cause.shrunk, cause.smallest = cause.shrunk + 1, min(size, cause.smallest)
        else:
            self._count(cause, sample.count)
            return
        self._count(cause, sample.count - 1)
        self._unsettled[task] = cause
        self.waiting.append(task)
        self.waiting.sort(
            key=lambda each: (each.sample.finding.kind != UNSAFE, not self.is_first(each))
        )

    def is_first(self, task: Shrink) -> bool:
        """Whether nothing stands for this failure's cause until it is settled."""
        return self._unsettled[task].first is task

    def settle(self, task: Shrink, followed: Sequence[Followed]) -> None:
        """Store what shrinking gave. If it gave nothing, the failure as it was found will do."""
        first, cause = self.is_first(task), self._unsettled.pop(task)
        if not followed and not first:
            self._count(cause, 1)
            return
        group, *_ = (
            self.folder.add_finding(self.target, each.finding, shrunk=each.shrunk)
            for each in followed or [Followed(task.sample.finding, shrunk=False)]
        )
        self.unsafe |= any(each.finding.origin for each in followed)
        if first:
            self.folder.release(task.sample.finding)
            cause.group = group
            self._count(cause, 0)

    def settle_the_rest(self) -> None:
        self.waiting.clear()
        for task in list(self._unsettled):
            self.settle(task, ())

    def _key(self, finding: Finding) -> tuple[str, str | None]:
        key = finding.property, finding.cause
        if key in self._causes or finding.known or finding.erratum:
            return key
        crowded = sum(name == finding.property for name, _ in self._causes) >= _MOST_CAUSES
        return (finding.property, None) if crowded else key

    def _count(self, cause: _Cause, failures: int) -> None:
        cause.uncounted += failures
        if cause.group is not None:
            self.folder.add_count(cause.group, cause.uncounted)
            cause.uncounted = 0
