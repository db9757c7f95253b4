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
from typing import Any

from calculi.shared.errors import InputError
from properties.shared.finding import Finding
from properties.shared.tally import Tally
from properties.shared.tester import Fault, Tester
from qualcheck.campaign.contents import (
    FAULTS,
    FINDINGS,
    LOCK,
    MANIFEST,
    PARTS,
    PENDING,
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
from qualcheck.rule_files import is_rule_file
from qualcheck.suite import OUTPUT
from reports.record import Coverage, Entry, Record

_MOST_FAULTS = 20  # for each calculus in a run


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
    """Begin a run. The system frees the lock when its process ends, however that happens."""
    from filelock import FileLock, Timeout

    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is not a folder")
    _refuse_if_foreign(Contents.read(directory))
    directory.mkdir(parents=True, exist_ok=True)
    lock = FileLock(directory / LOCK)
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
    for pattern in () if contents.ours else (MANIFEST, *PARTS, "report.*", "junit.xml"):
        for path in contents.directory.glob(pattern):
            raise InputError(
                f"{contents.directory} is not a folder of qualcheck's results, and {path.name} "
                "in it would be written over; give another --out"
            )


def _rank(finding: Finding) -> tuple[int, int, str, str]:
    """A total order, so that which finding is kept does not depend on which came first."""
    return finding.size, len(finding.program), finding.program, finding.origin_case


class Folder:
    """One run's writing. Changes are held in memory until `save`, and kept if that fails."""

    def __init__(self, contents: Contents, origin: str, seed: int | None) -> None:
        self.contents = contents
        self.directory = contents.directory
        self.found: dict[Group, int] = {}
        """The failures of each group in this run."""
        self.mended: set[Group] = set()
        """The groups whose stored program was checked again in this run, and passed."""
        self.urgent = False
        """Whether more than counts is waiting to be saved."""
        self._started, self._earlier_seconds = monotonic(), contents.heading.seconds
        self._confirmed: set[Group] = set()
        self._sources: dict[str, Sources] = {}
        self._saved_faults = 0
        self._tidy()
        self._unsaved = {
            group
            for group, each in contents.entries.items()
            if not self.program_path(each).exists()
        }
        self._superseded: dict[Group, Entry] = {}
        self._held: dict[Group, Entry] = {}
        self._pending = set((self.directory / PENDING).glob("*.json"))
        contents.run_number += 1
        contents.faults = []
        started_at = contents.heading.started_at or _now()
        contents.heading = Record(origin, started_at, self._earlier_seconds, seed)
        self.save()

    def _tidy(self) -> None:
        """Set damaged files aside, where nothing writes over them, and drop half-written ones."""
        self.contents.warn_of_damage()
        for damaged in self.contents.damaged:
            for path in filter(Path.exists, (damaged, damaged.with_suffix(".qc"))):
                names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
                path.rename(next(each for each in names if not each.exists()))
        for part in ("", *PARTS):
            for path in (self.directory / part).glob(".*.*.partial"):
                path.unlink()

    def _entry(self, target: Target, finding: Finding, failures: int, shrunk: bool) -> Entry:
        key = _key(finding.calculus, finding.property, finding.cause, unique=group_of(finding))
        seconds = self._earlier_seconds + monotonic() - self._started
        sources = self._keep(target.sources)
        return Entry(
            key, finding, target.spec, _now(), seconds, failures, sources=sources, shrunk=shrunk
        )

    def hold(self, target: Target, finding: Finding) -> None:
        """Keep a failure safe while it is shrunk. Until then its group is not certain."""
        if group_of(finding) not in self.contents.entries:
            self._held[group_of(finding)] = self._entry(target, finding, 1, shrunk=False)
            self.urgent = True

    def release(self, finding: Finding) -> None:
        self._held.pop(group_of(finding), None)

    def add_finding(
        self, target: Target, finding: Finding, failures: int = 1, shrunk: bool = True
    ) -> Group:
        """Count failures, and keep the finding if it is the least of its group.

        It also displaces an earlier run's, unless that is known to fail still.
        """
        group, entries = group_of(finding), self.contents.entries
        new = self._entry(target, finding, 0, shrunk)
        old = entries.setdefault(group, new)
        self.contents.first_runs.setdefault(group, self.contents.run_number)
        displaces = group not in self._confirmed and (shrunk or group in self.mended)
        if group in self._confirmed:  # the pursuits of a run add up, whichever case is kept
            led_to = max(finding.led_to, old.finding.led_to)
            pursuits: dict[str, Any] = {
                "led_to": led_to,
                "tried": finding.tried + old.finding.tried,
            }
            finding = replace(finding, **pursuits)
            entries[group] = old = replace(old, finding=replace(old.finding, **pursuits))
        if displaces or _rank(finding) <= _rank(old.finding):
            entries[group] = replace(
                old, finding=finding, spec=new.spec, sources=new.sources, shrunk=shrunk
            )
            self._confirmed.add(group)
            self.urgent = True
        self.add_count(group, failures)
        return group

    def confirm(self, target: Target, stored: Entry, now: Finding) -> None:
        """An earlier run's finding still fails. Shrinking may have changed its group."""
        group = group_of(stored.finding)
        moved = group != group_of(now) and not stored.shrunk and group not in self.found
        if moved:
            self._superseded[group] = self.contents.entries.pop(group)
            self._unsaved.discard(group)
        self.add_finding(target, now, stored.count if moved else int(group != group_of(now)))

    def mend(self, target: Target, stored: Entry) -> None:
        """An earlier run's finding no longer fails. A rule file's goes by its kept copy, so that
        becomes the one that passes."""
        self.mended.add(group := group_of(stored.finding))
        if is_rule_file(target.spec) or is_rule_file(target.rules):
            entry = self.contents.entries[group]
            self.contents.entries[group] = replace(
                entry, spec=target.spec, sources=self._keep(target.sources)
            )
            self._unsaved.add(group)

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

    def add_faults(self, faults: Sequence[Fault]) -> None:
        """Keep those that this run has not met."""
        kept = self.contents.faults
        for fault in faults:
            summaries = [each.summary for each in kept if each.calculus == fault.calculus]
            if fault.summary not in summaries and len(summaries) < _MOST_FAULTS:
                kept.append(fault)
                self.urgent = True

    def program_path(self, entry: Entry) -> Path:
        return self.directory / FINDINGS / f"{entry.key}.qc"

    def save(self, seconds: float = 0.0) -> None:
        """Write what has changed, the most precious first. `seconds` is the run's length."""
        contents, self.urgent = self.contents, False
        for digest, sources in self._sources.items():
            if not (path := self.directory / SOURCES / f"{digest}.json").exists():
                write_json(path, "sources", {"files": dict(sources.files)})
        for group in sorted(self._unsaved):
            self._save_finding(contents.entries[group], contents.first_runs[group])
            self._unsaved.remove(group)
        self._save_pending()
        while self._superseded:
            group, entry = self._superseded.popitem()
            for suffix in () if group in contents.entries else (".json", ".qc"):
                self.program_path(entry).with_suffix(suffix).unlink(missing_ok=True)
        for fault in contents.faults[self._saved_faults :]:
            key = _key(fault.calculus, fault.summary, unique=(fault.calculus, fault.summary))
            stored = {"run": contents.run_number, **vars(fault)}
            write_json(self.directory / FAULTS / f"{key}.json", "fault", stored)
            self._saved_faults += 1
        heading = contents.heading = replace(
            contents.heading, seconds=self._earlier_seconds + seconds
        )
        manifest = {
            "origin": heading.origin,
            "started_at": heading.started_at,
            "seconds": heading.seconds,
            "seed": heading.seed,
            "run": contents.run_number,
            "coverage": [
                {**vars(each), "tally": each.tally.to_json()} for each in contents.coverage.values()
            ],
        }
        write_json(self.directory / MANIFEST, "folder", manifest)

    def _save_pending(self) -> None:
        wanted = {
            self.directory / PENDING / f"{each.key}.json": each for each in self._held.values()
        }
        for path in wanted.keys() - self._pending:
            _write_entry(path, wanted[path], self.contents.run_number)
            self._pending.add(path)
        for path in self._pending - wanted.keys():
            path.unlink(missing_ok=True)
            self._pending.remove(path)

    def _save_finding(self, entry: Entry, first_run: int) -> None:
        finding, path = entry.finding, self.program_path(entry)
        _write_entry(path.with_suffix(".json"), entry, first_run)
        lines = f"{finding.property} fails under {finding.rules}:\n{finding.message}".splitlines()
        text = "".join(f"-- {line}\n" for line in lines) + finding.program
        write_atomically(path, text.encode(errors="backslashreplace"))

    def _keep(self, sources: Sources) -> str:
        if digest := sources.digest:
            self._sources[digest] = sources
        return digest


def _write_entry(path: Path, entry: Entry, first_run: int) -> None:
    stored = {name: value for name, value in vars(entry).items() if name not in ("key", "new")}
    stored |= {"finding": vars(entry.finding), "first_run": first_run}
    write_json(path, "finding", stored)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _key(*words: str, unique: tuple[str, ...]) -> str:
    readable = "_".join(re.findall("[a-z0-9]+", " ".join(words).lower()))[:60].rstrip("_")
    digest = hashlib.sha256(ascii(unique).encode()).hexdigest()[:8]
    return f"{'' if readable[:1].isalpha() else 'x'}{readable}_{digest}"
