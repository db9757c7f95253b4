"""A monitor for `abstype`, which has no signature to go by: it knows a value by its constructor.

Each one that leaves is a new copy, and may come back once. Inside, copying is allowed.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.compiling import Seal
from calculi.shared.nodes import walk

_HOLDERS = ("option", "list", "+")


def hides_again(seal: Seal) -> bool:
    """Whether a value could leave the body as another type's, which may be unlimited."""
    parts = (part for each in seal.specs for part in walk(each))
    return any(isinstance(each, t.Sealed | t.Abstype | t.DefineException) for each in parts)


class Ledger:
    def __init__(
        self, tags: frozenset[v.Tag], report: Callable[[str, str], None], used: Callable[[], None]
    ) -> None:
        self.tags, self.report, self.used = tags, report, used
        self.lent: dict[v.Data, bool] = {}
        """Whether each value that has left has come back."""
        self.leaks = False
        """Once the two sides share something mutable, values can cross unseen."""

    def cross(self, value: Any, leaving: bool) -> Any:
        if isinstance(value, v.Callee):
            inward, outward = (partial(self.cross, leaving=each) for each in (not leaving, leaving))
            return v.Wrapped(value, inward, outward)
        if v.is_pair(value):
            return (self.cross(value[0], leaving), self.cross(value[1], leaving))
        if not isinstance(value, v.Data):
            self.leaks |= isinstance(value, v.Ref | v.MVar | list)
        elif value.tag in self.tags:
            return self._lend(value) if leaving else self._take_back(value)
        elif value.tag.family in _HOLDERS and value.tag.has_argument:
            return v.Data(value.tag, self.cross(value.argument, leaving))
        return value

    def _lend(self, value: v.Data) -> v.Data:
        copy = v.Data(value.tag, value.argument)
        self.lent[copy] = False
        return copy

    def _take_back(self, value: v.Data) -> v.Data:
        if value in self.lent and not self.leaks:
            self.used()
            if self.lent[value]:
                self.report("value used twice", "a value of an affine `abstype` is used twice")
            self.lent[value] = True
        return v.Data(value.tag, value.argument)
