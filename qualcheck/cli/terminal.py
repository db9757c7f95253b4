"""The outside world, as `qualcheck run` offers it to a program."""

import codecs
import sys
from collections.abc import Iterator
from functools import partial
from typing import TextIO, cast

from calculi.shared.model import World
from qualcheck.cli.common import emit


def real_world(seed: int, arguments: tuple[str, ...], *, silent: bool) -> World:
    """Standard input is not touched until the program reads it."""

    def echo(text: str) -> None:
        if not silent:
            emit([text], end="")

    return World(seed, arguments, partial(next, _input_lines(), ""), echo, sys.stderr.write, _open)


def _input_lines() -> Iterator[str]:
    if sys.stdin is None:
        return
    stream = sys.stdin.buffer
    line = stream.readline()
    if line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = (line + stream.read()).decode("utf-16", "replace")
        yield from text.replace("\r\n", "\n").splitlines(keepends=True)
        return
    while line:
        yield line.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        line = stream.readline()


def _open(path: str, mode: str) -> TextIO:
    encoding = "utf-8-sig" if mode == "r" else "utf-8"
    return cast(TextIO, open(path, mode, encoding=encoding, errors="replace"))
