"""The command that starts a project: init."""

import os
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated

import typer

from calculi.shared.errors import InputError
from qualcheck.cli.common import JsonOption, finish


def init(
    name: Annotated[
        str, typer.Argument(help="The folder to make. Its last part names the calculus.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Start a project: a rule file, a program, tests and a nightly workflow."""
    from qualcheck.scaffold import calculus_name, write_project

    if not name or "\0" in name:
        raise InputError(f"{name!r} cannot name a folder; give a name such as my-calculus")
    folder = Path(os.path.expanduser(name))
    calculus, written = calculus_name(folder), write_project(folder)
    result = {"calculus": calculus, "folder": str(folder), "files": list(written)}
    finish(as_json, result, _welcome(folder, calculus, written))


def _welcome(folder: Path, calculus: str, written: Mapping[str, str]) -> Iterator[str]:
    yield f"Started {calculus} in {folder}:"
    width = max(map(len, written))
    for path, purpose in written.items():
        yield f"  {path:<{width}}  {purpose}"
    yield "\nNext:"
    if not folder.samefile("."):
        yield f"  cd {'-- ' if str(folder).startswith('-') else ''}{shlex.quote(str(folder))}"
    yield "  qualcheck run example.qc --trace"
    yield "  pytest"
    yield f"  qualcheck fuzz --watch --first {calculus}.rules"
    yield "\nWhile that watches, delete the first premise of T-Fun and save."
    yield "On GitHub, set the variable QUALCHECK_SOURCE, as the top of the workflow says."
