"""The names in scope, for the checker and the evaluator alike."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from calculi.alms.sources import ON_DEMAND
from calculi.alms.terms import split_path

VALUE, CONSTRUCTOR, TYPE, TYPE_VARIABLE = "variable", "constructor", "type", "type variable"
MODULE, SIGNATURE = "module", "signature"

Key = tuple[str, str]
"""A namespace and a name."""

Exports = dict[Key, Any]
"""What a declaration or a module defines. A module's entry is its own `Exports`."""


class Scope:
    """One table and a trail of what was hidden, so that no look-up grows with the program."""

    def __init__(self, table: Mapping[Key, Any], library: Callable[[str], Exports]) -> None:
        self.table = dict(table)
        self.library = library
        self._trail: list[tuple[Key, Any]] = []

    def copy(self) -> "Scope":
        return Scope(self.table, self.library)

    def add(self, exports: Mapping[Key, Any]) -> None:
        self._trail += [(key, self.table.get(key)) for key in exports]
        self.table.update(exports)

    @contextmanager
    def nested(self) -> Iterator[None]:
        mark = len(self._trail)
        yield
        while len(self._trail) > mark:
            key, hidden = self._trail.pop()
            if hidden is None:
                del self.table[key]
            else:
                self.table[key] = hidden

    def find(self, space: str, name: str) -> Any:
        """None if it is not defined."""
        modules, last = split_path(name)
        first, *others = (*((MODULE, each) for each in modules), (space, last))
        found = self.table.get(first)
        if found is None and first[0] in (MODULE, TYPE) and first[1] in ON_DEMAND:
            found = self.library(ON_DEMAND[first[1]]).get(first)
        for key in others:
            found = None if found is None else found.get(key)
        return found
