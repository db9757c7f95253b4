"""Users' own files, copied so that other machines and later days can load them.

A folder of results may come from anybody, so the Python that it holds or names runs only if this
user has run that very code before, or asks. A copy in the user's cache is the record of that.
A rule file is only data, so it needs no such trust.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qualcheck.campaign.storage import write_atomically
from qualcheck.rule_files import absolute_path, is_rule_file, load_rule_file
from qualcheck.userfiles import split_path

_OURS = {
    "calculi",
    "rulefiles",
    "generators",
    "properties",
    "reports",
    "qualcheck",
    "qualcheck_drafts",
}


@dataclass(frozen=True)
class Sources:
    files: tuple[tuple[str, str], ...] = ()
    """Each file's absolute path and its text."""

    @classmethod
    def of(cls, *specs: str) -> Sources:
        """The files that these specs name, now loaded, and the neighbours that they imported."""
        if rule_files := [load_rule_file(each) for each in specs if is_rule_file(each)]:
            return cls(
                tuple(sorted({k: v for e in rule_files for k, v in e.files.items()}.items()))
            )
        named = [in_file[0].resolve() for in_file in map(split_path, specs) if in_file]
        paths = {*named, *(each for path in named for each in _imported_from(path.parent))}
        return cls(tuple((str(path), _text(path)) for path in sorted(paths) if path.is_file()))

    @property
    def digest(self) -> str:
        """Empty if there are no files."""
        return hashlib.sha256(json.dumps(self.files).encode()).hexdigest() if self.files else ""

    def present(self) -> bool:
        return all(os.path.isfile(path) for path, _ in self.files)

    def unchanged(self) -> bool:
        with suppress(OSError):
            return all(_text(Path(path)) == text for path, text in self.files)
        return False

    def trusted(self) -> bool:
        return self._cache().is_dir()

    def trust(self) -> None:
        # With no cache to write to, the user is asked again; the search need not stop for that.
        with suppress(OSError):
            self._unpack()

    def copy_of(self, spec: str) -> str:
        """A spec like this one that names the copy of its file."""
        if not (in_file := split_path(spec)):
            return spec
        self._unpack()
        return _joined(self._place(str(in_file[0])), in_file[1])

    def _unpack(self) -> None:
        for path, text in self.files:
            if not self._place(path).exists():
                write_atomically(self._place(path), text.encode(errors="surrogateescape"))

    def _place(self, path: str) -> Path:
        return self._cache().joinpath(*Path(os.path.abspath(path)).parts[1:])

    def _cache(self) -> Path:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        return Path(home, "qualcheck", "sources", self.digest)


def absolute(spec: str) -> str:
    """A calculus or a rule set, named so that it means the same in any directory."""
    if is_rule_file(spec):
        return absolute_path(spec)
    in_file = split_path(spec)
    return _joined(in_file[0].resolve(), in_file[1]) if in_file else spec


def _joined(path: Path, name: str) -> str:
    return f"{path}:{name}" if name else str(path)


def _text(path: Path) -> str:
    return path.read_bytes().decode(errors="surrogateescape")


def _imported_from(directory: Path) -> Iterator[Path]:
    """The modules that were found because `directory` is on Python's path."""
    for name, module in list(sys.modules.items()):
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        stem = os.path.join(directory, *name.split("."))
        beside = file in (f"{stem}.py", os.path.join(stem, "__init__.py"))
        if beside and name.partition(".")[0] not in _OURS:
            yield Path(file)
