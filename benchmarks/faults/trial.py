"""One mutant's campaign, in a forked process that imports the edited source in place of the file.

It is `qualcheck fuzz CALCULUS --time T --workers 1`, but that the tasks are performed in the same
process, and that every clock reads CPU time, so the load on the machine does not matter.

The product is imported late, since it may be another checkout's.
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import SourceFileLoader
from operator import call
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.faults.mutants import Mutant

Behaviour = tuple[Any, Any, Any]
"""A program; its type as text, or None if it is refused; and how its run ends, if it was run."""

_MOST_COMPARED = 1_500


def preload(checkout: Path) -> None:
    """Import all that no mutant changes."""
    sys.path.insert(0, str(checkout))
    for name in ("z3", "lark", "networkx", "filelock", "qualcheck.campaign.run"):
        import_module(name)


def _patch(path: Path, source: str) -> None:
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, fullname: str) -> Any:
        edited = Path(loader.path) == path
        return compile(source, path, "exec") if edited else usual(loader, fullname)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign,assignment]


def _use_cpu_clocks() -> None:
    for name, module in list(sys.modules.items()):
        for clock in ("monotonic", "perf_counter"):
            if name.startswith(("qualcheck.", "properties.")) and clock in vars(module):
                setattr(module, clock, time.process_time)


class _OneCore:
    """A pool that notes when the first failure of each kind appears, and what programs did."""

    def __init__(self, calculus: Any) -> None:
        from qualcheck.campaign.tasks import WatchedTester

        note = self._note

        class Noting(WatchedTester):
            def examine(self, subject: Any, **options: Any) -> Any:
                failure = super().examine(subject, **options)
                note(subject, failure)
                return failure

        self.tester, self.started = Noting(calculus), time.process_time()
        self.tester.watch = lambda _: None
        self.first: dict[str, float] = {}
        self.programs: list[Any] = []
        self.suspects: list[Any] = []

    def _note(self, subject: Any, failure: Any) -> None:
        if failure and not failure.known:
            kind = getattr(failure.property, "kind", "any")  # the first release had no kinds
            self.first.setdefault(kind, time.process_time() - self.started)
        (self.suspects if failure else self.programs).append(subject)
        del self.programs[_MOST_COMPARED:], self.suspects[_MOST_COMPARED // 10 :]

    def slots(self) -> int:
        return 1

    def submit(self, task: Any, deliver: Callable[[Any], None]) -> None:
        from qualcheck.campaign.tasks import Outcome

        limits = import_module("calculi.shared.limits")
        as_a_worker = getattr(limits, "with_room", call)  # the first release had none
        outcome, start = Outcome(), time.process_time()
        self.tester.tally, self.tester.faults = outcome.tally, outcome.faults
        try:
            as_a_worker(task.perform, self.tester, outcome)
        except Exception as error:
            self.tester.record_fault(error, None)
            outcome.abandoned = True
        outcome.seconds = time.process_time() - start
        deliver(outcome)

    def close(self) -> None:
        pass


def fuzz(
    checkout: Path, mutant: Mutant, seed: int, seconds: float, enough: tuple[str, ...]
) -> tuple[dict[str, Any], list[Behaviour]]:
    """Ends early once a finding of one of the kinds `enough` has been shrunk."""
    from qualcheck.campaign.folder import open_folder
    from qualcheck.campaign.run import Campaign, Plan
    from qualcheck.campaign.target import Target

    _patch(checkout / mutant.file, mutant.source)
    _use_cpu_clocks()
    target = Target.of(mutant.calculus, mutant.calculus, "repaired")
    plain = target.tester()
    pool = _OneCore(plain.calculus)
    with TemporaryDirectory() as directory, open_folder(Path(directory), "fuzz", seed) as folder:

        def findings() -> list[dict[str, Any]]:
            entries = [each for each in folder.contents.entries.values() if not each.finding.known]
            return [{"kind": "any", **vars(e.finding), "shrunk": e.shrunk} for e in entries]

        def look(campaign: Any) -> None:
            if folder.contents.faults or any(each["kind"] in enough for each in findings()):
                campaign.interrupt()
                campaign.interrupt()  # and wait for nothing

        campaign = Campaign(Plan(seed, seconds), {target: plain}, folder, pool)
        campaign.run(look)
    found = sorted(findings(), key=lambda e: (e["kind"] != "unsafe", not e["shrunk"], e["size"]))
    (lane,), faults = campaign.lanes, folder.contents.faults
    result = {
        "finding": found[0] if found else None,
        "crash": faults[0].summary if faults else "",
        "first_seconds": min(pool.first.values(), default=None),
        "unsafe_seconds": pool.first.get("unsafe"),
        "seconds": time.process_time() - pool.started,
        "programs": lane.tally.programs,
    }
    if not found and not faults and (not lane.cases or getattr(lane, "swamped", False)):
        result["crash"] = "too little was checked"  # which fails a run
    if result["crash"] or (found and found[0]["kind"] in enough):
        return result, []
    return result, _behaviours(plain, [*pool.suspects, *pool.programs])


def _behaviours(tester: Any, subjects: list[Any]) -> list[Behaviour]:
    from calculi.shared.errors import LimitExceeded
    from calculi.shared.nodes import Query
    from calculi.shared.rules import Rejection
    from properties.shared.property import Discard

    found: list[Behaviour] = []
    for subject in (each for each in subjects if not isinstance(each, Query)):
        case, type_, ending = tester.calculus.case(tester.model, subject), None, None
        try:
            type_ = tester.calculus.syntax.show(case.checked.type)
            run = case.run
            ending = (run.outcome, run.length, run.end.term, run.halt and run.halt.result)
        except (Rejection, Discard, LimitExceeded):
            pass
        found.append((subject, type_, ending))
    return found


def compare(calculus: str, seen: list[Behaviour]) -> list[str]:
    """The ways in which a mutant was seen to part from the unedited model."""
    from qualcheck.rulesets import make_tester

    ways = set()
    usual = _behaviours(make_tester(calculus), [subject for subject, _, _ in seen])
    for (_, type_, ending), (_, right_type, right_ending) in zip(seen, usual, strict=True):
        if (type_ is None) != (right_type is None):
            ways.add("refuses" if type_ is None else "accepts")
        elif type_ != right_type:
            ways.add("types")
        elif ending != right_ending:
            ways.add("steps")
    return sorted(ways)
