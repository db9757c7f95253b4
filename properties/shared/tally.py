"""Counts of what a search covered."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

_BY_PROPERTY = ("property_sizes", "property_steps")


def _distributions() -> dict[str, Counter[int]]:
    return defaultdict(Counter)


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
    unknown: Counter[str] = field(default_factory=Counter)
    """For each property, the cases on which a search ended with neither a yes nor a no."""
    sizes: Counter[int] = field(default_factory=Counter)
    steps: Counter[int] = field(default_factory=Counter)
    outcomes: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    """For each rule, the accepted programs and the queries that used it."""
    property_sizes: dict[str, Counter[int]] = field(default_factory=_distributions)
    property_steps: dict[str, Counter[int]] = field(default_factory=_distributions)
    """For each property, the sizes and the runs of the cases that met its hypothesis."""

    def add(self, other: Tally) -> None:
        for name, value in vars(other).items():
            if name in _BY_PROPERTY:
                for each, counts in value.items():
                    getattr(self, name)[each] += counts
            else:
                setattr(self, name, getattr(self, name) + value)

    @property
    def mean_size(self) -> float:
        return sum(size * count for size, count in self.sizes.items()) / max(self.sizes.total(), 1)

    def share_taking(self, steps: int) -> float:
        """The share of runs that took at least so many steps."""
        lively = sum(count for taken, count in self.steps.items() if taken >= steps)
        return lively / max(self.steps.total(), 1)

    def to_json(self) -> dict[str, Any]:
        return {name: _written(value) for name, value in vars(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Tally:
        tally = cls()
        for name, blank in vars(cls()).items():
            value = stored.get(name, blank)
            if name in _BY_PROPERTY:
                blank.update({each: _distribution(counts) for each, counts in value.items()})
                value = blank
            elif name in ("sizes", "steps"):
                value = _distribution(value)
            elif isinstance(blank, Counter):
                value = Counter(dict(value.items()))
            setattr(tally, name, value)
        return tally


def _written(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _written(each) for key, each in sorted(value.items())}
    return value


def _distribution(stored: dict[str, int]) -> Counter[int]:
    return Counter({int(each): count for each, count in stored.items()})
