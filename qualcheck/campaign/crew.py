"""Worker processes, seen from outside: started, watched, and replaced when they die or hang."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from math import inf
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic
from typing import IO, Protocol, cast

import psutil

from properties.shared.tester import Fault
from qualcheck.campaign.contents import log
from qualcheck.campaign.target import Target
from qualcheck.campaign.tasks import Batch, Outcome, Task

MOST_MEMORY = 400 * 10**6
"""A worker that has grown past this many bytes is replaced before its next task."""

RUNAWAY_MEMORY = 2000 * 10**6
"""A worker that passes this many bytes in the middle of a program is stopped at once."""

_SECONDS_BETWEEN_LOOKS = 0.25

LONGEST_START = 120.0
"""Seconds for a worker to start and load a calculus, on however busy a machine."""


class Pool(Protocol):
    """Somewhere to perform tasks: on this machine, or on a cluster."""

    def slots(self) -> int:
        """How many tasks should be out at once."""

    def submit(self, task: Task, deliver: Callable[[Outcome], None]) -> None:
        """`deliver` is called once, from any thread, unless the pool is closed first."""

    def close(self) -> None:
        """Stop now, and drop the tasks that are still out."""


def lost(task: Task, summary: str, detail: str = "") -> Outcome:
    return Outcome(faults=[Fault(task.target.calculus, summary, detail, "")], abandoned=True)


class _Lost(Exception):
    def __init__(self, reason: str, outcome: Outcome, program: str) -> None:
        self.reason, self.outcome, self.program = reason, outcome, program


class _Worker:
    def __init__(self) -> None:
        # One hash seed for all, so that even a generator that iterates over a set repeats itself.
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qualcheck.campaign.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            # Ctrl-C is for the campaign to act on. Each system ignores one of these two.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.requests = cast(IO[bytes], self.process.stdin)
        self.answers: SimpleQueue[tuple[Outcome, str, bool] | None] = SimpleQueue()
        self.loaded: set[Target] = set()
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with cast(IO[bytes], self.process.stdout) as pipe:
            try:
                with suppress(EOFError, pickle.UnpicklingError):
                    while True:
                        self.answers.put(pickle.load(pipe))
            finally:
                self.answers.put(None)

    def perform(self, task: Task, timeout: float, careful: bool) -> Outcome:
        with suppress(OSError, ValueError):  # if it is dead, the end of its answers says so
            self.requests.write(pickle.dumps((task, careful)))
            self.requests.flush()
        outcome, program, done = Outcome(), "", False
        patience = timeout if task.target in self.loaded else max(timeout, LONGEST_START)
        self.loaded.add(task.target)
        while not done:
            answer = self._next_answer(patience)
            if isinstance(answer, str):
                raise _Lost(answer, outcome, program)
            (outcome, program, done), patience = answer, timeout
        return outcome

    def _next_answer(self, patience: float) -> tuple[Outcome, str, bool] | str:
        """Or why there will be none. Memory is polled, since macOS enforces no limit on it."""
        deadline = monotonic() + patience
        while (left := deadline - monotonic()) > 0:
            with suppress(Empty):
                answer = self.answers.get(timeout=min(left, _SECONDS_BETWEEN_LOOKS))
                return answer or self._cause_of_death()
            if self._memory() > RUNAWAY_MEMORY:
                return f"grew past {RUNAWAY_MEMORY // 10**6:,} MB"
        with suppress(Empty):  # this process may be the one that was held up
            return self.answers.get_nowait() or self._cause_of_death()
        return f"hung for {patience:g} s"

    def _memory(self) -> int:
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            # On Windows, a virtual environment's python.exe only launches the real one.
            launched = process.children() if sys.platform == "win32" else []
            return int(sum(each.memory_info().rss for each in (process, *launched)))
        return 0

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        status = self.process.returncode or 0
        if status < 0:
            return f"died of signal {-status} ({signal.strsignal(-status)})"
        return f"died with exit status {status}"

    def fit(self) -> bool:
        return self.process.poll() is None and self._memory() < MOST_MEMORY

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.requests.close()


class Crew:
    """As many workers as there are threads that call `perform` at once."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self._lock = Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def perform(self, task: Task) -> Outcome:
        """A task whose worker is lost gets another. If that goes too, the task is to blame."""
        try:
            return self._attempt(task, careful=False)
        except _Lost as loss:
            if self._closed:
                return loss.outcome
            log.warning("warning: a worker on %s %s; retrying", task.target.calculus, loss.reason)
        try:
            # With no time limit, or a slower second go might stop short of the cause.
            return self._attempt(
                replace(task, seconds=inf) if isinstance(task, Batch) else task, careful=True
            )
        except _Lost as loss:
            detail = "This happened twice, each time in a new process."
            if isinstance(task, Batch):
                detail += f" It was in batch {task.number} of the run with --seed {task.seed}."
            fault = Fault(task.target.calculus, f"a worker {loss.reason}", detail, loss.program)
            return replace(loss.outcome, faults=[*loss.outcome.faults, fault], abandoned=True)

    def _attempt(self, task: Task, careful: bool) -> Outcome:
        with self._lock:
            if self._closed:
                return Outcome(abandoned=True)
            while self._idle and not self._idle[-1].fit():
                self._idle.pop().stop()
            worker = self._idle.pop() if self._idle and not careful else _Worker()
            self._busy.add(worker)
        try:
            return worker.perform(task, self.timeout, careful)
        except _Lost:
            worker.stop()
            raise
        finally:
            with self._lock:
                self._busy.remove(worker)
                self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in (*self._idle, *self._busy):
                worker.stop()


class LocalPool:
    def __init__(self, workers: int, timeout: float) -> None:
        self._workers = workers
        self._crew = Crew(timeout)
        self._threads = ThreadPoolExecutor(workers)

    def slots(self) -> int:
        return self._workers

    def submit(self, task: Task, deliver: Callable[[Outcome], None]) -> None:
        def perform() -> None:
            try:
                deliver(self._crew.perform(task))
            except Exception as error:
                deliver(lost(task, f"a worker could not be run: {error!r}"))

        self._threads.submit(perform)

    def close(self) -> None:
        self._crew.close()
        self._threads.shutdown(cancel_futures=True)
