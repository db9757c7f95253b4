"""How large and how deep a program may be."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

MAX_FILE_BYTES = 1_000_000
MAX_NESTING = 2_500
MAX_NODES = 500_000
"""After abbreviations are expanded, types included."""

_STACK_BYTES = 120 * 1024 * 1024
_FRAMES_WITH_LARGE_STACK = 60_000
_FRAMES_OTHERWISE = 12_000
_C_CALLS_WITH_LARGE_STACK = 100_000
# The first releases of 3.12 allow 1,500, where later ones find room for 10,000 on the same stack.
_C_CALLS_OTHERWISE = 8_500 if sys.version_info < (3, 12, 3) and sys.platform != "win32" else 0

_QUICKEST_PACE, _SLOWEST_PACE = 4_000, 256_000
"""The growth in objects between two collections."""

_this_thread = threading.local()


@contextmanager
def collector_paused() -> Iterator[None]:
    """While a large tree is built, which the collector would go through again and again."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def pace_collector() -> None:
    """Run the collector only as often as it finds garbage.

    Cycles are cheap to free while they are in the processor's cache. But most searches make none,
    and then each collection only goes through memos of trees, which is slow and frees nothing.
    """
    if _adjust_pace not in gc.callbacks:
        gc.callbacks.append(_adjust_pace)
        gc.set_threshold(_QUICKEST_PACE, 30, 10)


def _adjust_pace(phase: str, info: dict[str, int]) -> None:
    if phase == "stop" and not info["generation"] and (pace := gc.get_threshold()[0]):
        pace = pace // 2 if info["collected"] > pace // 4 else pace * 2
        gc.set_threshold(min(max(pace, _QUICKEST_PACE), _SLOWEST_PACE))


def with_room(work: Callable[..., T], *arguments: Any, **named: Any) -> T:
    """Call `work` with a megabyte at hand for Python's frames.

    CPython keeps frames in chunks of 16 kB, and maps and unmaps one each time that a recursion
    passes the end of another. This frame claims to need just over half of a far larger chunk.
    """
    return work(*arguments, **named)


with_room.__code__ = with_room.__code__.replace(co_stacksize=1 << 17)


def allow_deep_terms() -> None:
    """Let Python recurse as deep as `MAX_NESTING` needs, where the stack can be made to hold it."""
    frames, c_calls = _FRAMES_OTHERWISE, _C_CALLS_OTHERWISE
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
        if hard == resource.RLIM_INFINITY or hard >= _STACK_BYTES:
            if soft != resource.RLIM_INFINITY and soft < _STACK_BYTES:
                resource.setrlimit(resource.RLIMIT_STACK, (_STACK_BYTES, hard))
            # Only the main thread's stack grows with the limit.
            if threading.current_thread() is threading.main_thread():
                frames, c_calls = _FRAMES_WITH_LARGE_STACK, _C_CALLS_WITH_LARGE_STACK
    sys.setrecursionlimit(max(frames, sys.getrecursionlimit()))
    _allow_c_calls(c_calls)


def _allow_c_calls(more: int) -> None:
    """Raise this thread's allowance of nested calls through C, such as `hash`, `==` and `map`.

    CPython 3.12 and 3.13 count those against a fixed number, which `setrecursionlimit` does not
    move. Each `Py_LeaveRecursiveCall` hands one back. Later versions measure the stack instead.
    """
    counted = sys.implementation.name == "cpython" and sys.version_info[:2] in ((3, 12), (3, 13))
    if counted and more and not hasattr(_this_thread, "allowed"):
        import ctypes

        _this_thread.allowed = True
        hand_back = ctypes.PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", ctypes.pythonapi))
        for _ in range(more):
            hand_back()
