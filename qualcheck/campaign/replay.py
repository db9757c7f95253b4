"""Checks a folder's findings again."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from calculi.shared.errors import InputError
from properties.shared.finding import Finding
from properties.shared.standard import round_trip
from properties.shared.tester import Fault
from qualcheck.campaign.contents import stored_target
from qualcheck.campaign.crew import Crew
from qualcheck.campaign.sources import Sources, absolute
from qualcheck.campaign.tasks import Recheck
from qualcheck.registry import load_calculus
from qualcheck.rule_files import is_rule_file
from qualcheck.rulesets import NotApplicable, load_rules
from qualcheck.texts import read_file
from reports.record import Entry

FAILS, KNOWN, PASSES, SKIPPED, UNCHECKED = "fails", "known", "passes", "skipped", "unchecked"
INFORMATION = "information"

_BY_THE_COPY = " (by the folder's copy of the rules; to use the edited file, give it as --{})"


def _edited(sources: Sources) -> bool:
    try:
        return any(read_file(path) != text for path, text in sources.files)
    except InputError:
        return False


@dataclass(frozen=True)
class Replayed:
    entry: Entry
    rules: str
    status: str
    detail: str
    finding: Finding | None = None
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Replay:
    directory: Path
    rules: str = ""
    """Instead of the rules that each finding was found with."""
    calculus: str = ""
    """A file, instead of the one that the findings of its calculus were found with."""
    trust: bool = False
    timeout: float = 20.0

    def run(self, entries: list[Entry]) -> Iterator[Replayed]:
        # Two copies of a user's files have the same module names, so they get a process each.
        for _, alike in groupby(entries, lambda each: each.sources):
            with closing(Crew(self.timeout)) as crew:
                yield from (self._one(entry, crew) for entry in alike)

    def _one(self, entry: Entry, crew: Crew) -> Replayed:
        rules, name = absolute(self.rules), entry.finding.calculus
        result = Replayed(entry, rules or entry.finding.rules, UNCHECKED, "")
        both_files = is_rule_file(self.calculus) and is_rule_file(entry.spec)
        given = both_files or (self.calculus and load_calculus(self.calculus).name == name)
        spec = absolute(self.calculus) if given else ""
        try:
            target = stored_target(self.directory, entry, self.trust, rules=rules, spec=spec)
            if rules and not (is_rule_file(rules) and is_rule_file(entry.spec)):
                load_rules(replace(target, rules="repaired").tester().calculus, rules)
        except NotApplicable as refusal:
            return replace(result, status=SKIPPED, detail=refusal.message)
        except InputError as error:
            return replace(result, detail=error.message)
        outcome = crew.perform(Recheck(target, entry.finding))
        result = replace(result, finding=outcome.finding, faults=tuple(outcome.faults))
        if finding := outcome.finding:
            detail = f"{finding.property} ({finding.kind}): {finding.message}"
            if any(map(is_rule_file, (entry.spec, target.rules))) and _edited(target.sources):
                detail += _BY_THE_COPY.format("calculus" if is_rule_file(entry.spec) else "rules")
            status = KNOWN if finding.known else INFORMATION if finding.informational else FAILS
            return replace(result, status=status, detail=detail)
        if entry.finding.property == round_trip.name and not outcome.faults:
            detail = "its text is what was wrong, so only a new search can tell"
            return replace(result, status=SKIPPED, detail=detail)
        if outcome.remark:
            return replace(result, status=PASSES, detail=outcome.remark)
        return replace(result, detail=outcome.error or outcome.faults[-1].summary)
