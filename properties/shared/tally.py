"""Counts of what a search covered."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Tally:
    programs: int = 0
    """Well-typed programs checked."""
    rejected: int = 0
    """Programs that the checker under test refused."""
    queries: int = 0
    over_limit: int = 0
    checked: Counter[str] = field(default_factory=Counter)
    """For each property, the cases that met its hypothesis."""
    discarded: Counter[str] = field(default_factory=Counter)
    sizes: Counter[int] = field(default_factory=Counter)
    steps: Counter[int] = field(default_factory=Counter)
    outcomes: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    """For each rule, the accepted programs and the queries that used it."""

    def add(self, other: Tally) -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    @property
    def mean_size(self) -> float:
        return sum(size * count for size, count in self.sizes.items()) / max(self.sizes.total(), 1)

    def share_taking(self, steps: int) -> float:
        """The share of runs that took at least so many steps."""
        lively = sum(count for taken, count in self.steps.items() if taken >= steps)
        return lively / max(self.steps.total(), 1)

    def to_json(self) -> dict[str, Any]:
        return {
            name: {str(key): count for key, count in sorted(value.items())}
            if isinstance(value, Counter)
            else value
            for name, value in vars(self).items()
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Tally:
        tally = cls()
        for name, blank in vars(cls()).items():
            value = stored.get(name, blank)
            if isinstance(blank, Counter):
                key = int if name in ("sizes", "steps") else str
                value = Counter({key(each): count for each, count in value.items()})
            setattr(tally, name, value)
        return tally
