"""What a results folder holds, and reading it. Reading never changes the folder."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from calculi.shared.errors import InputError
from properties.shared import standard
from properties.shared.finding import Finding
from properties.shared.kinds import DIFFERS, KINDS, LEMMA, UNSAFE, is_users_variant
from properties.shared.property import Property
from properties.shared.tally import Tally
from properties.shared.tester import Fault
from qualcheck.campaign import storage
from qualcheck.campaign.sources import Sources
from qualcheck.campaign.storage import Damaged, flat, read_json
from qualcheck.campaign.target import Target
from qualcheck.registry import calculus_names, load_calculus
from qualcheck.rule_files import is_rule_file
from qualcheck.userfiles import split_path
from reports.record import Coverage, Entry, Record

MANIFEST, LOCK = "qualcheck.json", ".qualcheck.lock"
PARTS = FINDINGS, PENDING, FAULTS, SOURCES = "findings", "pending", "faults", "sources"

log = logging.getLogger("qualcheck")

Group = tuple[str, str, str, str]


def group_of(finding: Finding) -> Group:
    return finding.calculus, finding.rules, finding.property, finding.cause


@dataclass
class Contents:
    directory: Path
    heading: Record = field(default_factory=lambda: Record("fuzz"))
    """The record without its lists."""
    run_number: int = 0
    """How many runs have written here."""
    coverage: dict[tuple[str, str], Coverage] = field(default_factory=dict)
    """By calculus and rule set."""
    entries: dict[Group, Entry] = field(default_factory=dict)
    first_runs: dict[Group, int] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    """Those of the latest run."""
    damaged: dict[Path, str] = field(default_factory=dict)

    @classmethod
    def read(cls, directory: Path) -> Contents:
        contents = cls(directory)
        for pattern, kind, take in (
            (MANIFEST, "folder", contents._take_manifest),
            # A finding moves from the first of these to the second, perhaps while we read.
            (f"{PENDING}/[!.]*.json", "finding", contents._take_finding),
            (f"{FINDINGS}/[!.]*.json", "finding", contents._take_finding),
            (f"{FAULTS}/[!.]*.json", "fault", contents._take_fault),
        ):
            for path in sorted(directory.glob(pattern)):
                contents._read_file(path, kind, take)
        return contents

    @property
    def ours(self) -> bool:
        return bool(self.run_number or self.entries) or (self.directory / LOCK).exists()

    def warn_of_damage(self) -> None:
        for path, reason in self.damaged.items():
            log.warning("warning: %s is damaged and is left out: %s", path, reason)

    def record(self) -> Record:
        entries = [
            replace(each, new=self.first_runs[group] == self.run_number and not each.finding.known)
            for group, each in sorted(self.entries.items())
        ]
        coverage = list(self.coverage.values())
        return replace(self.heading, coverage=coverage, entries=entries, faults=list(self.faults))

    def _read_file(self, path: Path, kind: str, take: Callable[[str, Any], None]) -> None:
        try:
            take(path.stem, read_json(path, kind))
        except Damaged as damage:
            if path.exists():
                self.damaged[path] = damage.message

    def _take_manifest(self, _: str, stored: dict[str, Any]) -> None:
        heading = flat(Record, stored, coverage=[], entries=[], faults=[])
        _check_date(heading.started_at)
        coverage = [
            flat(Coverage, each, tally=_tally(storage.field(each, "tally", dict)))
            for each in storage.field(stored, "coverage", list)
        ]
        self.heading, self.run_number = heading, storage.field(stored, "run", int)
        self.coverage = {(each.calculus, each.rules): each for each in coverage}

    def _take_finding(self, key: str, stored: dict[str, Any]) -> None:
        if not re.fullmatch("[a-z][a-z0-9_]*", key):
            raise Damaged("its name is not one that qualcheck gives")
        finding = flat(Finding, stored.get("finding"))
        if stored["finding"].get("kind") not in KINDS:
            finding = _with_kind(finding)
        entry = flat(Entry, stored, key=key, finding=finding, new=False)
        _check_date(entry.found_at)
        first_run = storage.field(stored, "first_run", int)
        self.entries[group_of(finding)] = entry
        self.first_runs[group_of(finding)] = first_run
        self.run_number = max(self.run_number, first_run)  # the manifest may be lost

    def _take_fault(self, _: str, stored: dict[str, Any]) -> None:
        if storage.field(stored, "run", int) == self.run_number:
            self.faults.append(flat(Fault, stored))


def _with_kind(finding: Finding) -> Finding:
    """For a finding from a release that stored none. Reading must not run a user's Python."""
    known = [each for each in vars(standard).values() if isinstance(each, Property)]
    if finding.calculus in calculus_names():
        with suppress(InputError):  # a calculus that does not load is for the report to tell of
            known += load_calculus(finding.calculus).properties
    kinds = {each.name: each.kind for each in known}
    kind = kinds.get(finding.property, UNSAFE if finding.size else LEMMA)
    informational = kind == DIFFERS and is_users_variant(finding.rules)
    return replace(finding, kind=kind, informational=informational)


def _check_date(text: str) -> None:
    try:
        datetime.fromisoformat(text)
    except ValueError:
        raise Damaged(f"{text!r} is not a date") from None


def _tally(stored: dict[str, Any]) -> Tally:
    tally = Tally()
    try:
        tally.add(Tally.from_json(stored))
    except (AttributeError, TypeError, ValueError):
        raise Damaged("its counts are not numbers") from None
    return tally


def open_contents(directory: Path) -> Contents:
    """The contents of a folder that must already hold results."""
    if not directory.is_dir():
        raise InputError(f"{directory} is not a folder")
    contents = Contents.read(directory)
    if not contents.ours:
        reason = contents.damaged.get(directory / MANIFEST, "there is no such file")
        raise InputError(f"{directory} holds no results of qualcheck ({MANIFEST}: {reason})")
    contents.warn_of_damage()
    return contents


def stored_target(
    directory: Path, item: Entry | Coverage, trust: bool = False, *, rules: str = "", spec: str = ""
) -> Target:
    """What an entry was found with, but for the `rules` and `spec` that the user gives instead.

    Refuses to involve Python that this user has never run, unless told to `trust` it.
    """
    about = item.finding if isinstance(item, Entry) else item
    if is_rule_file(item.spec):
        given = is_rule_file(rules) or is_rule_file(spec)
        kept = Sources() if given else _read_sources(directory, item.sources, [item.spec])
        spec = spec or (rules if given else item.spec)  # the stored file may be gone
        rules = rules or ("repaired" if given and is_rule_file(about.rules) else about.rules)
        return Target(about.calculus, spec, rules, sources=kept)
    if is_rule_file(about.rules) and not rules:
        kept = _read_sources(directory, item.sources, [about.rules])
        return Target(about.calculus, spec or item.spec, about.rules, sources=kept)
    stored = [old for old, new in ((item.spec, spec), (about.rules, rules)) if not new]
    needed = [str(in_file[0]) for in_file in map(split_path, stored) if in_file]
    sources = _read_sources(directory, item.sources, needed) if needed else Sources()
    if needed and not trust and not sources.trusted():
        raise InputError(
            f"{directory} needs Python that you have not run before ({', '.join(needed)}); "
            f"read the copy in {directory / SOURCES}, and give --trust to run it"
        )
    return Target(
        about.calculus, spec or item.spec, rules or about.rules, sources=sources, follow_edits=True
    )


def _read_sources(directory: Path, digest: str, needed: list[str]) -> Sources:
    path = directory / SOURCES / f"{Path(digest).name}.json"
    try:
        stored = storage.field(read_json(path, "sources"), "files", dict)
        sources = Sources(tuple((name, storage.field(stored, name, str)) for name in stored))
        if sources.digest != digest or not stored.keys() >= set(needed):
            raise Damaged("it is not the copy that was made")
    except Damaged as damage:
        raise InputError(f"the copy of {needed[0]} in {path} is unusable: {damage}") from None
    return sources
