"""The names in scope, for the checker and the evaluator alike."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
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
        self._marks: list[int] = []

    def copy(self) -> "Scope":
        return Scope(self.table, self.library)

    def part(self, names: Iterable[tuple[str, str]]) -> "Scope":
        """Just what these names, each with its namespace, now mean."""
        keys = [_keys(*each)[0] for each in names]
        return Scope({key: self.table[key] for key in keys if key in self.table}, self.library)

    def add(self, exports: Mapping[Key, Any]) -> None:
        self._trail += [(key, self.table.get(key)) for key in exports]
        self.table.update(exports)

    def nested(self) -> "Scope":
        """For `with`: what is added inside is forgotten after."""
        return self

    def __enter__(self) -> None:
        self._marks.append(len(self._trail))

    def __exit__(self, failure: object, *_: object) -> None:
        """A rejection keeps the table as it was, to suggest a spelling from."""
        mark = self._marks.pop()
        while len(self._trail) > mark and failure is None:
            key, hidden = self._trail.pop()
            if hidden is None:
                del self.table[key]
            else:
                self.table[key] = hidden

    def find(self, space: str, name: str) -> Any:
        """None if it is not defined."""
        first, *others = _keys(space, name)
        found = self.table.get(first)
        if found is None and first[0] in (MODULE, TYPE, VALUE) and first[1] in ON_DEMAND:
            found = self.library(ON_DEMAND[first[1]]).get(first)
        for key in others:
            found = None if found is None else found.get(key)
        return found


@lru_cache(maxsize=4096)
def _keys(space: str, name: str) -> tuple[Key, ...]:
    modules, last = split_path(name)
    return (*((MODULE, each) for each in modules), (space, last))
