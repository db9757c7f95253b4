"""Performs tasks on a Dask cluster.

Each thread of a Dask worker hands its task to a worker process of ours, as a local campaign does.
So a model that hangs or crashes is dealt with in the same way, and never takes the cluster down.
"""

import logging
import secrets
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from math import inf
from time import monotonic
from typing import Any

from calculi.shared.errors import InputError
from qualcheck.campaign.contents import log
from qualcheck.campaign.crew import LONGEST_START, Crew, lost
from qualcheck.campaign.tasks import Outcome, Task

_SECONDS_TO_CONNECT = 15.0
_SECONDS_BETWEEN_HEAD_COUNTS = 5.0
_TASKS_FOR_A_THREAD = 2  # so that the next is there when one ends

_crews: dict[str, Crew] = {}
"""On a Dask worker, one for each campaign: two may have files of the same name."""


def _perform(campaign: str, timeout: float, task: Task) -> Outcome:
    return _crews.setdefault(campaign, Crew(timeout)).perform(task)


def _dismiss(campaign: str) -> None:
    _crews.setdefault(campaign, Crew(0)).close()


class ClusterPool:
    def __init__(self, address: str, workers: int | None, timeout: float) -> None:
        self._most = workers or inf
        self._timeout = timeout
        self._campaign = secrets.token_hex(8)
        self._futures: set[Any] = set()  # Dask cancels a task whose future is dropped
        self._threads, self._counted_at = 1, -inf
        self._closed = False
        self._client = _connect(address, timeout)
        try:
            self._check_workers(address)
        except BaseException:
            self._client.close()
            raise

    def _check_workers(self, address: str) -> None:
        if not self._client.nthreads():
            log.warning("waiting for a worker to join %s", address)
        try:
            self._client.wait_for_workers(1, timeout=LONGEST_START)
        except TimeoutError:
            raise InputError(f"no worker joined {address} in {LONGEST_START:g} s") from None
        ours = version("qualcheck")
        for worker, theirs in self._client.run(version, "qualcheck", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):  # it may just have left
                has = f"qualcheck {theirs}" if isinstance(theirs, str) else "no qualcheck"
                raise InputError(f"the Dask worker {worker} has {has}; install {ours} there")

    def slots(self) -> int:
        if monotonic() - self._counted_at > _SECONDS_BETWEEN_HEAD_COUNTS:
            # If the scheduler is gone, the tasks that are out report it.
            with suppress(Exception):
                if self._client.status == "running":
                    self._threads = max(1, sum(self._client.nthreads().values()))
            self._counted_at = monotonic()
        return int(min(self._most, self._threads * _TASKS_FOR_A_THREAD))

    def submit(self, task: Task, deliver: Callable[[Outcome], None]) -> None:
        def fail(error: BaseException) -> None:
            if not self._closed:  # closing cancels what is out
                deliver(lost(task, f"Dask lost a task: {type(error).__name__}", str(error)))

        def collect(future: Any) -> None:
            try:
                deliver(future.result())
            except (Exception, CancelledError) as error:
                fail(error)
            self._futures.discard(future)

        try:
            future = self._client.submit(_perform, self._campaign, self._timeout, task, pure=False)
        except Exception as error:
            fail(error)
        else:
            self._futures.add(future)
            future.add_done_callback(collect)

    def close(self) -> None:
        self._closed = True
        # Workers that cannot be told leave by themselves, once they have been idle for a while.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.run(_dismiss, self._campaign, on_error="ignore", callback_timeout=5)
        self._client.close()


def _connect(address: str, timeout: float) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'qualcheck[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report what goes wrong
    client: Any = distributed.Client
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        return client(address, timeout=min(timeout, _SECONDS_TO_CONNECT), set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
