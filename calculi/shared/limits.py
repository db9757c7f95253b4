"""How large and how deep a program may be."""

import sys

MAX_FILE_BYTES = 1_000_000
MAX_NESTING = 2_500
MAX_NODES = 500_000
"""After abbreviations are expanded, types included."""

_STACK_BYTES = 120 * 1024 * 1024
_FRAMES_WITH_LARGE_STACK = 60_000
_FRAMES_OTHERWISE = 12_000


def allow_deep_terms() -> None:
    """Let Python recurse as deep as `MAX_NESTING` needs, where the stack can be made to hold it."""
    frames = _FRAMES_OTHERWISE
    if sys.platform == "linux":
        import resource
        import threading

        soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
        if hard == resource.RLIM_INFINITY or hard >= _STACK_BYTES:
            if soft != resource.RLIM_INFINITY and soft < _STACK_BYTES:
                resource.setrlimit(resource.RLIMIT_STACK, (_STACK_BYTES, hard))
            # Only the main thread's stack grows with the limit.
            if threading.current_thread() is threading.main_thread():
                frames = _FRAMES_WITH_LARGE_STACK
    sys.setrecursionlimit(max(frames, sys.getrecursionlimit()))
