"""What a report is about: a campaign, a failing `pytest properties/`, or one `verify`."""

from dataclasses import dataclass, field

from properties.shared.finding import Finding
from properties.shared.tally import Tally
from properties.shared.tester import Fault


@dataclass(frozen=True)
class Coverage:
    """What was checked for one calculus under one rule set."""

    calculus: str
    spec: str
    """What loads the calculus: its name, or the path of its file."""
    rules: str
    tally: Tally
    seconds: float
    batches: int = 0
    """The number of the batch that a resumed campaign goes on from."""
    sources: str = ""
    """Names the folder's copy of the user's Python files, if any were used."""


@dataclass(frozen=True)
class Entry:
    """The smallest finding of a group, and the group's history."""

    key: str
    """Names the group. It is safe in a file name, an HTML id and a Python name."""
    finding: Finding
    spec: str
    found_at: str
    """When the group was first seen, in ISO 8601."""
    seconds: float = 0.0
    """The search time spent by then, over all of the folder's runs."""
    count: int = 1
    new: bool = True
    """First seen in the latest run, and explained by no known erratum."""
    sources: str = ""
    """Names the folder's copy of the user's Python files, if any were used."""
    shrunk: bool = True
    """False if the campaign had to stop before it could shrink the program."""


@dataclass(frozen=True)
class Record:
    origin: str
    """`fuzz`, `pytest`, `verify` or `mutants`."""
    started_at: str = ""
    seconds: float = 0.0
    seed: int | None = None
    coverage: list[Coverage] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
