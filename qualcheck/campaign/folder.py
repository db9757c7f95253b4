"""The folder that keeps findings and counts from one run to the next."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from time import monotonic

from calculi.shared.errors import InputError
from properties.shared.finding import Finding
from properties.shared.tally import Tally
from properties.shared.tester import Fault, Tester
from qualcheck.campaign.contents import (
    FAULTS,
    FINDINGS,
    MANIFEST,
    SOURCES,
    Contents,
    Group,
    group_of,
    open_contents,
    stored_target,
)
from qualcheck.campaign.sources import Sources
from qualcheck.campaign.storage import write_atomically, write_json
from qualcheck.campaign.target import Target
from qualcheck.suite import OUTPUT
from reports.record import Coverage, Entry, Record

_LOCK = ".qualcheck.lock"
_MOST_FAULTS = 20  # for each calculus in a session


def read_record(directory: Path) -> Record:
    """What a folder holds. Load the rules of an entry with `stored_tester` and in no other way."""
    return open_contents(directory).record()


def stored_tester(directory: Path, item: Entry | Coverage, trust: bool = False) -> Tester:
    """Raises `InputError` if it cannot be loaded, or needs Python that the user has never run."""
    return stored_target(directory, item, trust).tester()


def save_findings(
    directory: Path,
    origin: str,
    findings: Sequence[tuple[str, Finding]],
    coverage: Sequence[Coverage] = (),
    faults: Sequence[Fault] = (),
) -> Record:
    """Add what one run found, each finding with the spec of its calculus, to a folder."""
    with open_folder(directory, origin) as folder:
        for spec, finding in findings:
            target = Target.of(finding.calculus, spec, finding.rules)
            folder.add_finding(target, replace(finding, rules=target.rules))
        for each in coverage:
            target = Target.of(each.calculus, each.spec, each.rules)
            folder.add_coverage(target, each.tally, each.seconds)
        folder.add_faults(faults)
        folder.save(sum(each.seconds for each in coverage))
        return folder.contents.record()


def fresh_directory(origin: str) -> Path:
    """Make a folder under qualcheck-out/ that no other run has."""
    stem = f"{origin}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in count(1):
        directory = OUTPUT / (stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            directory.mkdir(parents=True)
            break
        except FileExistsError:
            if not OUTPUT.is_dir():
                raise
    return directory


@contextmanager
def open_folder(directory: Path, origin: str, seed: int | None = None) -> Iterator[Folder]:
    """Begin a session. The system frees the lock when its process ends, however that happens."""
    from filelock import FileLock, Timeout

    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is not a folder")
    _refuse_if_foreign(Contents.read(directory))
    directory.mkdir(parents=True, exist_ok=True)
    lock = FileLock(directory / _LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another run is writing to {directory}; give another --out") from None
    try:
        yield Folder(Contents.read(directory), origin, seed)
    finally:
        lock.release()


def _refuse_if_foreign(contents: Contents) -> None:
    """Other files may share the folder, but none that a run would write over or among."""
    for pattern in () if contents.ours else (FINDINGS, FAULTS, SOURCES, "report.*", "junit.xml"):
        for path in contents.directory.glob(pattern):
            raise InputError(
                f"{contents.directory} is not a folder of qualcheck's results, and {path.name} "
                "in it would be written over; give another --out"
            )


def rank(finding: Finding) -> tuple[int, int, str]:
    """A total order, so that which finding is kept does not depend on which came first."""
    return finding.size, len(finding.program), finding.program


class Folder:
    """One session's writing. Changes are held in memory until `save`, and kept if that fails."""

    def __init__(self, contents: Contents, origin: str, seed: int | None) -> None:
        self.contents = contents
        self.directory = contents.directory
        self.found: dict[Group, int] = {}
        """The failures of each group in this session."""
        self._started, self._earlier_seconds = monotonic(), contents.heading.seconds
        self._confirmed: set[Group] = set()
        self._unsaved: set[Group] = set()
        self._sources: dict[str, Sources] = {}
        self._saved_faults = 0
        contents.warn_of_damage()
        for path in contents.damaged:
            names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
            path.rename(next(each for each in names if not each.exists()))
        for part in ("", FINDINGS, FAULTS, SOURCES):
            for path in (self.directory / part).glob(".*.*.partial"):
                path.unlink()
        contents.session += 1
        contents.faults = []
        started_at = contents.heading.started_at or _now()
        contents.heading = Record(origin, started_at, self._earlier_seconds, seed)
        self.save()

    def add_finding(self, target: Target, finding: Finding, shrunk: bool = True) -> Group:
        """Count a failure, and keep it if it is the least of its group.

        It also displaces an earlier session's, which the rules may have been mended to pass.
        """
        group, entries = group_of(finding), self.contents.entries
        seconds = self._earlier_seconds + monotonic() - self._started
        key = _key(finding.calculus, finding.property, finding.cause, unique=group)
        old = entries.setdefault(group, Entry(key, finding, target.spec, _now(), seconds, 0))
        self.contents.first_sessions.setdefault(group, self.contents.session)
        displaces = shrunk and group not in self._confirmed
        if displaces or rank(finding) <= rank(old.finding):
            sources = self._keep(target.sources)
            entries[group] = replace(
                old, finding=finding, spec=target.spec, sources=sources, shrunk=shrunk
            )
            self._confirmed.add(group)
        self.add_count(group, 1)
        return group

    def add_count(self, group: Group, failures: int) -> None:
        entry = self.contents.entries[group]
        self.contents.entries[group] = replace(entry, count=entry.count + failures)
        self.found[group] = self.found.get(group, 0) + failures
        self._unsaved.add(group)

    def coverage(self, target: Target) -> Coverage:
        blank = Coverage(target.calculus, target.spec, target.rules, Tally(), 0.0)
        return self.contents.coverage.get((target.calculus, target.rules), blank)

    def add_coverage(self, target: Target, tally: Tally, seconds: float, batches: int = 0) -> None:
        old = self.coverage(target)
        old.tally.add(tally)
        self.contents.coverage[target.calculus, target.rules] = replace(
            old,
            spec=target.spec,
            sources=self._keep(target.sources),
            seconds=old.seconds + seconds,
            batches=max(old.batches, batches),
        )

    def add_faults(self, faults: Sequence[Fault]) -> list[Fault]:
        """Keep those that this session has not met, and give them back."""
        kept = self.contents.faults
        before = len(kept)
        for fault in faults:
            summaries = [each.summary for each in kept if each.calculus == fault.calculus]
            if fault.summary not in summaries and len(summaries) < _MOST_FAULTS:
                kept.append(fault)
        return kept[before:]

    def program_path(self, entry: Entry) -> Path:
        return self.directory / FINDINGS / f"{entry.key}.qc"

    def save(self, seconds: float = 0.0) -> None:
        """Write what has changed, the most precious first. `seconds` is the session's length."""
        contents = self.contents
        for digest, sources in self._sources.items():
            if not (path := self.directory / SOURCES / f"{digest}.json").exists():
                write_json(path, "sources", {"files": dict(sources.files)})
        for group in sorted(self._unsaved):
            self._save_entry(contents.entries[group], contents.first_sessions[group])
            self._unsaved.remove(group)
        for fault in contents.faults[self._saved_faults :]:
            key = _key(fault.calculus, fault.summary, unique=(fault.calculus, fault.summary))
            stored = {"session": contents.session, **vars(fault)}
            write_json(self.directory / FAULTS / f"{key}.json", "fault", stored)
            self._saved_faults += 1
        heading = contents.heading = replace(
            contents.heading, seconds=self._earlier_seconds + seconds
        )
        manifest = {
            **{
                name: getattr(heading, name) for name in ("origin", "started_at", "seconds", "seed")
            },
            "session": contents.session,
            "coverage": [
                {**vars(each), "tally": each.tally.to_json()} for each in contents.coverage.values()
            ],
        }
        write_json(self.directory / MANIFEST, "folder", manifest)

    def _save_entry(self, entry: Entry, first_session: int) -> None:
        finding, path = entry.finding, self.program_path(entry)
        stored = {name: value for name, value in vars(entry).items() if name not in ("key", "new")}
        stored |= {"finding": vars(finding), "first_session": first_session}
        write_json(path.with_suffix(".json"), "finding", stored)
        lines = f"{finding.property} fails under {finding.rules}:\n{finding.message}".splitlines()
        text = "".join(f"-- {line}\n" for line in lines) + finding.program
        write_atomically(path, text.encode(errors="backslashreplace"))

    def _keep(self, sources: Sources) -> str:
        if digest := sources.digest:
            self._sources[digest] = sources
        return digest


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _key(*words: str, unique: tuple[str, ...]) -> str:
    readable = "_".join(re.findall("[a-z0-9]+", " ".join(words).lower()))[:60].rstrip("_")
    digest = hashlib.sha256(ascii(unique).encode()).hexdigest()[:8]
    return f"{'' if readable[:1].isalpha() else 'x'}{readable}_{digest}"
