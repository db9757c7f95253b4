"""Closed terms that have been built already, for grafting into later programs."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from calculi.shared.binding import free
from generators.derived.scopes import Made

_KEPT_FOR_A_KEY = 24
_MOST_KEYS = 2_000


class Stock:
    """It lasts as long as one source of choices, so a seed still fixes every program."""

    def __init__(self, draw: Callable[[], float]) -> None:
        self.draw = draw
        self.shelves: dict[Hashable, list[Made]] = {}

    def take(self, key: Hashable, chance: float) -> Made | None:
        """The fewer there are to choose from, the less often."""
        shelf = self.shelves.get(key)
        if shelf and self.draw() > 1 - chance * len(shelf) / (len(shelf) + 1):
            return shelf[int(self.draw() * len(shelf))]
        return None

    def put(self, key: Hashable, made: Made | None) -> Made | None:
        if made is not None and not made.used and not free(made.args[made.places.subject]):
            if len(self.shelves) >= _MOST_KEYS:
                self.shelves.clear()
            shelf = self.shelves.setdefault(key, [])
            shelf.append(made)
            del shelf[:-_KEPT_FOR_A_KEY]
        return made
