"""The rule files that state a calculus whose model is written in Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calculi.shared.model import Checked
from calculi.shared.nodes import Node

if TYPE_CHECKING:
    from rulefiles.definition import Definition


@dataclass(frozen=True, eq=False)
class Figures:
    package: str
    mends: Mapping[type, Sequence[str]]
    """For each erratum's class, the rules and functions that the repaired file changes for it."""
    prefix: str = ""
    """What the files' names have before `printed.rules` and `repaired.rules`."""
    ascribed: Callable[[Any, Checked], Node] | None = None
    """Takes a program and what the model made of it, and gives one that is accepted just if the
    program has that type. It is needed where a term has many types, or a type many spellings."""
    contents: Callable[[Any], Node] | None = None
    """Takes a cell of the model's store, and strips what the figures' store does not keep."""

    @property
    def paths(self) -> dict[str, str]:
        folder = Path(str(files(self.package))).resolve()
        return {
            each: str(folder / f"{self.prefix}{each}.rules") for each in ("printed", "repaired")
        }

    def definition(self, rules: str) -> Definition:
        """Of the `printed` or the `repaired` file."""
        return _definition(self.paths[rules])

    def suiting(self, model: type) -> tuple[str, ...]:
        """The file that a model should agree with; both, if it has only some of the errata."""
        has = [issubclass(model, each) for each in self.mends]
        return ("repaired",) if not any(has) else ("printed",) + ("repaired",) * (not all(has))


@cache
def _definition(path: str) -> Definition:
    from rulefiles.reader import read_definition

    return read_definition(path, lambda each: Path(each).read_text(encoding="utf-8"), path)
