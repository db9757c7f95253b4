"""Pretty-printing: a calculus gives each node's `Form`; brackets and line breaks follow."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from calculi.shared.model import Location

ATOM = 100
"""The level of a form that never needs brackets. Level 0 binds loosest."""

MARK_START, MARK_END = "\x02", "\x03"
"""What surrounds a marked node. No name can contain them."""

_DEEPEST_INDENT = 48


class Gap(Enum):
    BREAK = "a space; a new line, level with the form, if the whole form does not fit"
    INDENT = "a space; a new, indented line if what follows does not fit"
    NEWLINE = "a new line, level with the form; a space where all goes on one line"


BREAK, INDENT, NEWLINE = Gap


@dataclass(frozen=True, slots=True)
class Operand:
    level: int
    part: object


def at(level: int, part: object) -> object:
    """A part that needs brackets if it binds more loosely than `level`."""
    return Operand(level, part)


class Form:
    """How tightly a node binds, and its parts: text, gaps, nodes, `at(level, node)` or forms."""

    __slots__ = ("level", "parts")

    def __init__(self, level: int, *parts: object) -> None:
        self.level = level
        self.parts = parts


def separated(items: Iterable[object], *separator: object) -> Form:
    """The items with the separator's parts between them."""
    parts: list[object] = []
    for item in items:
        parts += (*separator, item) if parts else (item,)
    return Form(ATOM, *parts)


@dataclass(slots=True)
class _Box:
    parts: list[str | Gap | _Box]
    width: int
    tall: bool


def render(
    subject: object, form: Callable[[Any], Form], width: int | None, mark: object = None
) -> str:
    """Text within `width` columns where it can be, or on one line if that is None."""

    def measure(part: object, level: int) -> _Box:
        if isinstance(part, Operand):
            return measure(part.part, part.level)
        if isinstance(part, Location | str | int):
            shape = Form(ATOM, part.name if isinstance(part, Location) else str(part))
        else:
            shape = part if isinstance(part, Form) else form(part)
        box = _Box([], 0, tall=False)
        for each in shape.parts:
            if isinstance(each, str | Gap):
                box.parts.append(each)
                box.width += len(each) if isinstance(each, str) else 1
                box.tall |= each is NEWLINE
            else:
                inner = measure(each, 0)
                box.parts.append(inner)
                box.width += inner.width
                box.tall |= inner.tall
        if mark is not None and part is mark:
            box = _Box([MARK_START, box, MARK_END], box.width, box.tall)
        return _Box(["(", box, ")"], box.width + 2, box.tall) if shape.level < level else box

    out: list[str] = []

    def flatten(box: _Box) -> None:
        for part in box.parts:
            if isinstance(part, _Box):
                flatten(part)
            else:
                out.append(part if isinstance(part, str) else " ")

    def lay(box: _Box, column: int, limit: int) -> int:
        if not box.tall and column + box.width <= limit:
            flatten(box)
            return column + box.width
        margin = min(column, _DEEPEST_INDENT)
        for index, part in enumerate(box.parts):
            if isinstance(part, _Box):
                column = lay(part, column, limit)
            elif isinstance(part, str):
                out.append(part)
                column += 0 if part in (MARK_START, MARK_END) else len(part)
            elif part is INDENT and column + 1 + _next_width(box, index) <= limit:
                out.append(" ")
                column += 1
            else:
                column = margin + 2 if part is INDENT else margin
                out.append("\n" + " " * column)
        return column

    root = measure(subject, 0)
    if width is None:
        flatten(root)
    else:
        lay(root, 0, width)
    return "".join(out)


def _next_width(box: _Box, index: int) -> int:
    """The width from one gap to the next."""
    total = 0
    for position in range(index + 1, len(box.parts)):
        part = box.parts[position]
        if isinstance(part, Gap):
            break
        total += len(part) if isinstance(part, str) else part.width
    return total
