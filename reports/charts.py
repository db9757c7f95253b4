"""Distributions in a few bars."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, count

_MOST_BARS = 32
_SHARE_BEFORE_THE_TAIL = 0.995


@dataclass(frozen=True)
class Bar:
    low: int
    high: int
    count: int


@dataclass(frozen=True)
class Histogram:
    bars: tuple[Bar, ...] = ()
    mean: float = 0.0
    median: int = 0
    greatest: int = 0

    @property
    def brief(self) -> str:
        """The median and the greatest, for a table's cell."""
        return f"{self.median:,} / {self.greatest:,}" if self.bars else ""

    def __str__(self) -> str:
        return f"mean {self.mean:g}, median {self.median:,}, at most {self.greatest:,}"


def histogram(counts: Counter[int]) -> Histogram:
    """Bars of one width from 0, but for the last, which takes in any long tail."""
    values, total = sorted(+counts), counts.total()
    if not values:
        return Histogram()
    running = list(zip(values, accumulate(counts[each] for each in values), strict=True))

    def quantile(share: float) -> int:
        return next(value for value, so_far in running if so_far >= share * total)

    usual = quantile(_SHARE_BEFORE_THE_TAIL)
    rounds = (digit * 10**power for power in count() for digit in (1, 2, 5))
    width = next(each for each in rounds if usual < each * _MOST_BARS)
    last = usual // width
    heights: Counter[int] = Counter()
    for value in values:
        heights[min(value // width, last)] += counts[value]
    bars = tuple(
        Bar(at * width, (at + 1) * width - 1 if at < last else values[-1], heights[at])
        for at in range(last + 1)
    )
    mean = sum(value * times for value, times in counts.items()) / total
    return Histogram(bars, round(mean, 1), quantile(0.5), values[-1])
