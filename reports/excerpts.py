"""Text cut down to what a page can hold."""

import re
from dataclasses import dataclass

from calculi.shared.printing import MARK_END, MARK_START

_LINES_AROUND = 12
_LONGEST_LINE = 400
_UNPRINTABLE = re.compile(
    "[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


@dataclass(frozen=True)
class Listing:
    """Laid-out syntax, in which one stretch may be marked."""

    before: str
    marked: str = ""
    after: str = ""

    def __str__(self) -> str:
        return f"{self.before}⟦{self.marked}⟧{self.after}" if self.marked else self.before


def listing(text: str) -> Listing:
    """The lines around the first stretch between the printer's markers."""
    before, _, rest = text.partition(MARK_START)
    marked, _, after = rest.partition(MARK_END)
    if not marked:
        return Listing(abridged(text, _LINES_AROUND, _LINES_AROUND))
    after = after.replace(MARK_START, "").replace(MARK_END, "")
    return Listing(
        abridged(before, 0, _LINES_AROUND),
        abridged(marked, _LINES_AROUND, _LINES_AROUND // 2),
        abridged(after, _LINES_AROUND, 0),
    )


def abridged(text: str, first: int, last: int) -> str:
    """The first and last lines of a text, and a count of those between."""
    lines = text.split("\n")
    left_out = len(lines) - first - last
    if left_out > 2:
        lines[first : first + left_out] = [f"⋮ {counted(left_out, 'line')} left out"]
    return "\n".join(clipped(line, _LONGEST_LINE) for line in lines)


def clipped(text: str, limit: int) -> str:
    """A line without its middle, since a judgement's two ends say the most."""
    if len(text) <= limit:
        return text
    half = (limit - 3) // 2
    head, tail = text[:half], text[-half:]
    return f"{head.rpartition(' ')[0] or head} … {tail.partition(' ')[2] or tail}"


def printable(text: str) -> str:
    """Spells out control characters, which XML forbids and which can disguise other text."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def moment(iso: str) -> str:
    """A time in ISO 8601, to the minute."""
    return re.sub(r"T(\d\d:\d\d)[:.\d]*", r" \1 ", iso).replace("+00:00", "UTC").strip()


def timespan(seconds: float) -> str:
    if seconds < 0.1:
        return f"{1000 * seconds:.0f} ms"
    if seconds < 100:
        return f"{seconds:.{2 if seconds < 10 else 3}g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)
