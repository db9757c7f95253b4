"""What a run came to, as text and as JSON."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import indent, wrap

from qualcheck.campaign.contents import group_of
from qualcheck.campaign.progress import clock, coverage_table
from qualcheck.campaign.run import Campaign, Lane
from qualcheck.rule_files import is_rule_file
from reports.excerpts import counted
from reports.record import Entry
from reports.terminal import under_rules

_MOST_NAMES = 6
_ENDINGS = {
    "first": ", stopping at the first finding",
    "interrupted": ", until interrupted",
    "unwritable": ", until the folder could not be written",
}


class Summary:
    def __init__(self, campaign: Campaign) -> None:
        self.campaign, self.folder, self.stopped = campaign, campaign.folder, campaign.stopped
        self.report: Path | None = None
        self.record = self.folder.contents.record()
        entries = sorted(
            self.record.entries, key=lambda each: (each.finding.rank, each.finding.size)
        )
        seen = [each for each in entries if group_of(each.finding) in self.folder.found]
        self.findings = [each for each in seen if not each.finding.known]
        self.failures = [each for each in self.findings if not each.finding.informational]
        self.known = [each for each in seen if each.finding.known]
        self.earlier = [each for each in entries if each not in seen]
        self.programs = sum(lane.tally.programs for lane in campaign.lanes)
        # A search that was cut short need not have got to every calculus.
        cut_short = campaign.stopped and any(lane.cases for lane in campaign.lanes)
        lanes = [] if cut_short else campaign.lanes
        self.gaps = [gap for lane in lanes for gap in _gaps(lane)]
        """The ways in which the run checked nothing. Any of them fails it."""

    @property
    def failed(self) -> bool:
        return bool(self.failures or self.gaps)

    @property
    def error(self) -> str:
        error = self.campaign.write_error
        return f"cannot write {error.filename}: {error.strerror}" if error else ""

    def to_json(self) -> dict[str, object]:
        campaign = self.campaign
        verdict = "counterexample" if self.failures else "nothing-checked" if self.gaps else "ok"
        verdict = "fault" if self.folder.contents.faults else "error" if self.error else verdict
        return {
            "verdict": verdict,
            **({"message": self.error} if self.error else {}),
            "programs": self.programs,
            "queries": sum(lane.tally.queries for lane in campaign.lanes),
            "unknown": sum(lane.tally.unknown.total() for lane in campaign.lanes),
            "seconds": round(campaign.seconds, 3),
            "seed": campaign.plan.seed,
            "stopped": self.stopped or None,
            "findings": [self._entry_json(each) for each in self.findings],
            "known": [self._entry_json(each) for each in self.known],
            "earlier": [self._entry_json(each) for each in self.earlier],
            "gaps": self.gaps,
            "calculi": [
                {
                    "calculus": lane.target.calculus,
                    "rules": lane.target.rules,
                    "seconds": round(lane.seconds, 3),
                    "unreached": lane.unreached,
                    "tally": lane.tally.to_json(),
                }
                for lane in campaign.lanes
            ],
            "total_programs": self._total_programs(),
            "out": str(self.folder.directory),
            "report": self.report and str(self.report),
        }

    def _entry_json(self, entry: Entry) -> dict[str, object]:
        history = {"key": entry.key, "count": entry.count, "new": entry.new, "shrunk": entry.shrunk}
        return {**vars(entry.finding), **history, "file": str(self.folder.program_path(entry))}

    def _total_programs(self) -> int:
        return sum(each.tally.programs for each in self.record.coverage)

    def lines(self) -> Iterator[str]:
        campaign = self.campaign
        for entry in (*self.findings, *self.known):
            yield from self._entry_lines(entry)
        yield from coverage_table(campaign)
        yield ""
        for lane in campaign.lanes:
            yield from _cases_by_property(lane)
        for lane in campaign.lanes:
            yield from _undecided(lane)
            yield from () if self.stopped else _missed(lane)
        yield from self.gaps
        effort = f"{counted(self.programs, 'well-typed program')} in {clock(campaign.seconds)}"
        ending = _ENDINGS.get(self.stopped, "")
        yield f"Checked {effort} with seed {campaign.plan.seed}{ending}."
        yield self._verdict()
        if (runs := self.folder.contents.run_number) > 1:
            total = counted(self._total_programs(), "program")
            yield f"The folder's {runs:,} runs have checked {total} in all."
        mended = sum(group_of(each.finding) in self.folder.mended for each in self.earlier)
        if mended:
            yield f"Stored, but no longer failing: {counted(mended, 'finding')}."
        if others := len(self.earlier) - mended:
            yield f"Stored, but not tested by this run: {counted(others, 'finding')}."
        yield f"Report: {self.report}" if self.report else f"Folder: {self.folder.directory}"

    def _verdict(self) -> str:
        parts = ["No verdict" if self.gaps else "No counterexample"]
        if self.failures:
            new = sum(each.new for each in self.failures)
            parts = [f"{counted(len(self.failures), 'finding')}, {new} new"]
        if others := len(self.findings) - len(self.failures):
            parts.append(f"{counted(others, 'difference')} from the reference rules")
        parts += [f"{len(self.known):,} explained by known errata"] if self.known else []
        faults = self.folder.contents.faults
        parts += [f"{counted(len(faults), 'fault')} in the harness"] if faults else []
        return f"{'; '.join(parts)}."

    def _entry_lines(self, entry: Entry) -> Iterator[str]:
        finding = entry.finding
        facts = ["new" if entry.new else "found before", counted(finding.size, "node")]
        if finding.known:
            facts[0] = f"known erratum {finding.known}"
        facts += ["for information"] if finding.informational else []
        facts += [f"erratum {finding.erratum}"] if finding.erratum else []
        facts += [] if entry.shrunk else ["not shrunk"]
        facts.append(f"seen {counted(entry.count, 'time')}")
        rules = under_rules(finding.calculus, finding.rules, is_rule_file(entry.spec))
        heading = f"{rules}: {finding.property} fails"
        yield f"{heading} ({', '.join(facts)}) [{finding.kind}]"
        yield indent(finding.program.rstrip("\n"), "    ")
        yield from (indent(each, "  ") for each in (finding.message, *finding.remarks))
        yield f"  {self.folder.program_path(entry)}\n"


def _cases_by_property(lane: Lane) -> list[str]:
    checked = lane.tally.checked
    names = [each.name for each in lane.tester.properties if checked[each.name]]
    counts = ", ".join(f"{name}\0{checked[name]:,}" for name in names)
    text = f"Cases for {lane.target.calculus}: {counts}." if names else ""
    lines = wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
    return [each.replace("\0", " ") for each in lines]


def _gaps(lane: Lane) -> Iterator[str]:
    name, checked = lane.target.calculus, lane.tally.checked
    if not lane.batches and lane.unassigned == 0:  # fewer programs were asked for than calculi
        return
    if not lane.cases:
        yield f"Nothing was checked for {name}: no generated program was accepted as well typed."
    elif idle := [each for each in _idle(lane) if each in lane.target.properties or not checked]:
        yield f"Nothing was checked for {name}: no case met the hypothesis of {', '.join(idle)}."
    elif lane.swamped:
        yield f"Too little was checked for {name}: most cases were past a stated limit."
    elif lane.given_up:
        yield f"The search of {name} was given up: batch after batch could not be finished."


def _idle(lane: Lane) -> list[str]:
    return [each.name for each in lane.tester.properties if not lane.tally.checked[each.name]]


def _some(names: Sequence[str]) -> str:
    """The report has them all."""
    rest = len(names) - _MOST_NAMES
    return f"{', '.join(names[:_MOST_NAMES])} and {rest} more" if rest > 1 else ", ".join(names)


def _undecided(lane: Lane) -> Iterator[str]:
    name, tally = lane.target.calculus, lane.tally
    if tally.unknown:
        counts = ", ".join(f"{each} on {counted(n, 'case')}" for each, n in tally.unknown.items())
        yield f"{name} gave unknown, since a search of the rules did not end: {counts}."
    if tally.over_limit:
        yield f"{name} gave no verdict on {counted(tally.over_limit, 'case')} past a stated limit."


def _missed(lane: Lane) -> Iterator[str]:
    name = lane.target.calculus
    if not lane.tally.checked:
        return
    if lane.unreached:
        yield f"{name} did not reach {_some(lane.unreached)}."
    if idle := _idle(lane):
        yield f"{name} had no case for {_some(idle)}."
