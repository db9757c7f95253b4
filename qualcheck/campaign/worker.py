"""A worker process: it reads pickled tasks on standard input and answers on standard output.

While it works it sends its outcome so far, which shows that it is alive and is what is left if
it dies. It ends when its input does, so it never outlives the process that started it.
"""

import gc
import os
import pickle
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter
from typing import IO

from calculi.shared.errors import InputError
from calculi.shared.limits import with_room
from calculi.shared.nodes import Node
from properties.shared.tester import Tester
from qualcheck.campaign.target import Target
from qualcheck.campaign.tasks import Outcome, Task, WatchedTester

_SECONDS_BETWEEN_SIGNS = 0.2
_LONGEST_IDLE = 300  # on a cluster, the campaign that it served may have been killed

_testers: dict[Target, WatchedTester] = {}


def _tester(target: Target) -> WatchedTester:
    if target not in _testers:
        plain = target.tester()
        model = type(plain.model)
        _testers[target] = WatchedTester(plain.calculus, model, plain.rules, plain.properties)
        _testers[target].named = plain.named
        gc.freeze()  # what is loaded stays, so the collector need never look at it
    return _testers[target]


class _Performance:
    def __init__(self, answers: IO[bytes], careful: bool) -> None:
        self.answers = answers
        self.careful = careful
        """Whether to send every program before it is judged. That is slow, so retries alone do."""
        self.outcome = Outcome()
        self.subject: Node | None = None
        self.started = self.last_sign = perf_counter()

    def run(self, task: Task) -> None:
        self.outcome.cold = task.target not in _testers
        try:
            self.tester = tester = _tester(task.target)
        except InputError as error:
            self.outcome.error = str(error)
        else:
            tester.tally, tester.faults = self.outcome.tally, self.outcome.faults
            tester.watch = self.watch
            self.started = perf_counter()
            self.send()
            self.perform(task, tester)
        self.send(done=True)

    def perform(self, task: Task, tester: WatchedTester) -> None:
        try:
            with_room(task.perform, tester, self.outcome)
        except InputError as error:
            self.outcome.error = str(error)
        except Exception as error:
            tester.record_fault(error, self.subject)
            self.outcome.abandoned = True

    def watch(self, subject: Node | None) -> None:
        self.subject = subject
        if self.careful:
            self.send(_text(self.tester, subject))
        elif perf_counter() - self.last_sign > _SECONDS_BETWEEN_SIGNS:
            self.send()

    def send(self, program: str = "", done: bool = False) -> None:
        self.last_sign = perf_counter()
        self.outcome.seconds = self.last_sign - self.started
        try:
            self.answers.write(pickle.dumps((self.outcome, program, done)))
            self.answers.flush()
        except BrokenPipeError:
            os._exit(0)


def _text(tester: Tester, subject: Node | None) -> str:
    try:
        return "" if subject is None else tester.calculus.file_text(subject)
    except Exception:  # the properties report a printer that crashes
        return repr(subject)


def _listen(requests: IO[bytes], tasks: SimpleQueue[tuple[Task, bool]]) -> None:
    try:
        with suppress(EOFError):
            while True:
                tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def main() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Users' rules may print or read; neither must touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    tasks: SimpleQueue[tuple[Task, bool]] = SimpleQueue()
    Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    with suppress(Empty):
        while True:
            task, careful = tasks.get(timeout=_LONGEST_IDLE)
            _Performance(answers, careful).run(task)


if __name__ == "__main__":
    main()
