"""Turns Ctrl-C and its like into a request to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

_REQUESTS = 2  # the next signal ends the process, in case the stopping itself has hung


@contextmanager
def interruptible(request_stop: Callable[[], None]) -> Iterator[None]:
    received = count(1)

    def handle(*_: object) -> None:
        if next(received) > _REQUESTS:
            raise KeyboardInterrupt
        request_stop()

    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup the hang-up is ignored, and must stay so.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    previous = {each: signal.signal(each, handle) for each in numbers}
    try:
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)
