"""What became of each stored finding, told as soon as a run has checked it again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from queue import SimpleQueue

from qualcheck.campaign.crew import Pool
from qualcheck.campaign.tasks import Outcome, Revisit, Task
from reports.record import Entry

MENDED, STILL_FAILS, UNCHECKED = "mended", "still fails", "not checked"


@dataclass(frozen=True)
class Revisited:
    entry: Entry
    status: str


class RevisitingPool:
    """A pool that reports its revisits, and starts nothing else while one is out."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._out = 0
        self._returned: SimpleQueue[Revisited] = SimpleQueue()

    def slots(self) -> int:
        return 1 if self._out else self._pool.slots()

    def submit(self, task: Task, deliver: Callable[[Outcome], None]) -> None:
        def report(outcome: Outcome) -> None:
            if isinstance(task, Revisit):
                status = STILL_FAILS if outcome.finding else MENDED if outcome.remark else UNCHECKED
                self._returned.put(Revisited(task.entry, status))
            deliver(outcome)

        self._out += isinstance(task, Revisit)
        self._pool.submit(task, report)

    def close(self) -> None:
        self._pool.close()

    def news(self) -> Iterator[Revisited]:
        """Those that have returned since the last call."""
        while not self._returned.empty():
            self._out -= 1
            yield self._returned.get()
