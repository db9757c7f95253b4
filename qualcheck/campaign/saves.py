"""Notices when a rule file, or one that it extends, is saved."""

import os
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic

from calculi.shared.errors import InputError
from qualcheck.rule_files import absolute_path
from qualcheck.texts import read_file
from rulefiles.layout import read_blocks

_QUIET = 0.15  # seconds without a write, after which a save is taken to be whole
_QUIET_IF_GONE = 1.0  # some editors move the old file away before they write the new

_Stamp = tuple[int, ...] | None


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Saves:
    """Polls by path, and so follows a file that is replaced, or that does not exist yet."""

    def __init__(self, specs: Sequence[str]) -> None:
        self._specs = specs
        self._marked: dict[str, _Stamp] = {}
        self._latest: dict[str, _Stamp] = {}
        self._changed_at = 0.0

    def mark(self) -> None:
        """Count saves from now. Call it before loading the files, or a save could fall between."""
        stamps: dict[str, _Stamp] = {}

        def read(path: str) -> str:
            stamps.setdefault(path, _stamp(path))
            if not os.path.isfile(path):
                raise InputError(f"{path} is not a plain file")
            return read_file(path)

        for spec in self._specs:
            named = os.path.abspath(os.path.expanduser(spec))  # perhaps a link, which may move
            stamps.setdefault(named, _stamp(named))
            # A mistake stops the reading, but only a save of a file read so far can mend it.
            with suppress(InputError):
                read_blocks(absolute_path(spec), read, spec)
        self._marked = self._latest = stamps

    def saved(self) -> bool:
        """Whether a file has changed since `mark`, and is no longer being written."""
        now = {path: _stamp(path) for path in self._marked}
        if now != self._latest:
            self._latest, self._changed_at = now, monotonic()
        changed = [stamp for path, stamp in now.items() if stamp != self._marked[path]]
        quiet = _QUIET_IF_GONE if None in changed else _QUIET
        return bool(changed) and monotonic() - self._changed_at >= quiet
