"""Writes a new project from the templates."""

import os
import re
import unicodedata
from contextlib import ExitStack, suppress
from importlib.resources import files
from pathlib import Path

from calculi.shared.errors import InputError

_LONGEST_NAME = 60

_FILES = {
    "calculus.rules.in": ("{{name}}.rules", "the rules: a small linear calculus, to make your own"),
    "example.qc.in": ("example.qc", "a program"),
    "test.py.in": ("test_{{module}}.py", "tests of the rules"),
    "pytest.ini.in": ("pytest.ini", "points pytest at those tests"),
    "nightly.yml.in": (".github/workflows/nightly.yml", "fuzzes each night on GitHub"),
    "gitignore.in": (".gitignore", "keeps results out of git"),
}


def calculus_name(folder: Path) -> str:
    """The folder's own name. It goes unquoted into rules, Python, YAML and shell commands."""
    name = unicodedata.normalize("NFC", os.path.basename(os.path.abspath(folder)))
    if len(name) > _LONGEST_NAME or not (name[:1].isalpha() and re.fullmatch(r"[\w-]+", name)):
        raise InputError(
            f"{name!r} cannot name a calculus: start with a letter, and use at most "
            f"{_LONGEST_NAME} letters, digits, - and _, as in my-calculus"
        )
    return name


def write_project(folder: Path) -> dict[str, str]:
    """Write every file or none. Gives the path of each within the folder, and what it is for."""
    name = calculus_name(folder)
    _refuse_if_taken(folder)
    written = {}
    with ExitStack() as undo:
        for template, (pattern, purpose) in _FILES.items():
            text = (files("qualcheck") / "templates" / template).read_text(encoding="utf-8")
            relative = _filled(pattern, name)
            _create(folder / relative, _filled(text, name), undo)
            written[relative] = purpose
        undo.pop_all()
    return written


def _filled(text: str, name: str) -> str:
    return text.replace("{{name}}", name).replace("{{module}}", name.replace("-", "_"))


def _refuse_if_taken(folder: Path) -> None:
    for each in (folder, *folder.parents):
        if os.path.lexists(each) and not each.is_dir():
            raise InputError(f"{each} exists and is not a folder; give another name")
    # A fresh clone of an empty repository counts as empty.
    if folder.is_dir() and (held := sorted(set(os.listdir(folder)) - {".git"})):
        raise InputError(f"{folder} already holds {held[0]}; give a new or empty folder")


def _create(path: Path, text: str, undo: ExitStack) -> None:
    for parent in reversed(path.parents):
        if not parent.is_dir():
            parent.mkdir()
            undo.callback(_remove_if_empty, parent)
    with path.open("x", encoding="utf-8", newline="\n") as file:
        undo.callback(path.unlink)
        file.write(text)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
