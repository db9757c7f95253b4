"""Hunts under many rule sets, spread over processes: the kill matrix and premise analysis."""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context, parent_process
from threading import Thread

from properties.shared.aiming import aim
from properties.shared.finding import Finding
from properties.shared.hunt import hunt
from properties.shared.tester import Fault
from qualcheck.admission import admission
from qualcheck.rulesets import make_tester


@dataclass(frozen=True)
class Trial:
    calculus: str
    """A name or a path."""
    rules: str
    seed: int
    seconds: float
    properties: tuple[str, ...] = ()
    aimed_at: str = ""
    """The rule whose premise these rules do without."""


@dataclass(frozen=True)
class Result:
    trial: Trial
    finding: Finding | None
    seconds: float
    programs: int
    queries: int
    shrink_seconds: float
    faults: tuple[Fault, ...]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_trial(trial: Trial) -> Result:
    tester = make_tester(trial.calculus, trial.rules, trial.properties)
    if trial.aimed_at:
        ended = aim(tester, trial.aimed_at, trial.seed, trial.seconds)
    else:
        ended = hunt(tester, trial.seed, trial.seconds)
    finding = None
    if ended.failure:
        admitted = admission(tester, ended.failure)
        finding = replace(Finding.of(tester, ended.failure), admitted=admitted, tried=ended.tried)
        if ended.origin:
            finding = finding.built_around(Finding.of(tester, ended.origin))
    counts = (ended.seconds, ended.programs, ended.queries, ended.shrink_seconds)
    return Result(trial, finding, *counts, tuple(tester.faults))


def _begin_work() -> None:
    """Ctrl-C is the parent's to report, and standard output is the parent's too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.stdout = sys.stderr
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot shut its pool down."""
    if parent := parent_process():
        parent.join()
        os._exit(0)


def run_trials(trials: Sequence[Trial], workers: int | None) -> Iterator[Result]:
    """Results in the order of the trials."""
    workers = min(workers or cores(), len(trials))
    if sys.platform == "win32":
        workers = min(workers, 61)  # the most that a pool takes there
    if workers <= 1:
        yield from map(run_trial, trials)
        return
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _begin_work)
    try:
        yield from pool.map(run_trial, trials)
    finally:
        pool.shutdown(cancel_futures=True)
