"""Loads a rule file as a calculus."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from threading import RLock

from calculi.shared.errors import InputError
from calculi.shared.limits import allow_deep_terms
from properties.shared.calculus import Calculus
from qualcheck.texts import FileError, read_file

_MOST_KEPT = 16

_loaded: list[Calculus] = []
_loading = RLock()


def is_rule_file(spec: str) -> bool:
    return spec.lower().endswith(".rules")


def absolute_path(path: str | os.PathLike[str]) -> str:
    return os.path.realpath(os.path.expanduser(path))


def in_package(path: str) -> tuple[str, ...]:
    """What a shipped file is known by, since a kept copy has the path that the package had then."""
    return Path(path).parts[-3:]


def load_rule_file(path: str | os.PathLike[str]) -> Calculus:
    """The calculus that a rule file defines. Raises `InputError` for a mistake in the file."""
    if "\0" in os.fspath(path):
        raise InputError("a path cannot hold a null character")
    return load_kept(absolute_path(path), None, os.fspath(path))


def load_kept(path: str, kept: Mapping[str, str] | None, shown: str = "") -> Calculus:
    """As `load_rule_file`, but from the texts that were `kept` of it and of what it extends.

    The same texts give the same calculus, so that programs read for one suit the other.
    """
    from properties.derived import calculus_of
    from rulefiles.reader import read_definition

    files: dict[str, str] = {}

    def read(each: str) -> str:
        if each not in files:
            files[each] = _on_disk(each) if kept is None else _in_copy(each, kept)
        return files[each]

    def locate(name: str) -> str | None:
        from qualcheck.registry import shipped_rules

        if not re.fullmatch(r"[\w-]+", name):
            return None
        found = shipped_rules(name)
        return next((each for each in kept or () if in_package(each) == in_package(found)), found)

    def current(calculus: Calculus) -> bool:
        try:
            return calculus.path == path and all(read(k) == v for k, v in calculus.files.items())
        except InputError:
            return False

    with _loading:
        if found := next(filter(current, _loaded), None):
            return found
        files.clear()
        allow_deep_terms()
        shown = os.path.normpath(shown or path)
        try:
            found = calculus_of(read_definition(path, read, shown, locate), path, files)
        except RecursionError:
            raise FileError(InputError("a rule is nested too deeply"), shown) from None
        except InputError as error:
            raise (FileError(error, shown) if error.place else error) from None
        _loaded[:] = [found, *_loaded[:_MOST_KEPT]]
        return found


def _on_disk(path: str) -> str:
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"cannot read {path}: it is not a plain file")
    try:
        return read_file(path)
    except InputError as error:
        named = path in error.message
        raise InputError(error.message if named else f"{path}: {error.message}") from None


def _in_copy(path: str, kept: Mapping[str, str]) -> str:
    if path not in kept:
        raise InputError(f"no copy of {path} was kept")
    return kept[path]
