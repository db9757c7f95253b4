"""Help that names each value in a user's words, where Typer would show its Python type."""

from functools import partial
from typing import Any

from typer.core import TyperCommand

_VALUES = {
    **dict.fromkeys(("--time", "--timeout"), "DURATION"),
    **dict.fromkeys(("--fuel", "--number", "--programs", "--seed", "--size", "--workers"), "N"),
    **dict.fromkeys(("--only", "--property"), "NAME"),
    **dict.fromkeys(("--calculus", "--output"), "FILE"),
    "--out": "FOLDER",
    "--scheduler": "ADDRESS",
}


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        for each in self.params:
            record = type(each).get_help_record.__get__(each)
            vars(each)["get_help_record"] = partial(_in_words, each, record)
        super().format_help(ctx, formatter)


def _in_words(parameter: Any, record: Any, ctx: Any) -> tuple[str, str] | None:
    found: tuple[str, str] | None = record(ctx)
    names = parameter.opts
    if found is None or "--format" in names or getattr(parameter, "is_flag", False):
        return found
    if not names[0].startswith("-"):
        return names[0], found[1]
    value = next((_VALUES[each] for each in names if each in _VALUES), names[-1][2:].upper())
    return f"{', '.join(sorted(names, key=len))} {value}", found[1]
