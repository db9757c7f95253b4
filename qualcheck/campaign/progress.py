"""Shows a campaign on standard error: a live table on a terminal, or else a line now and then."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from math import inf

from rich.console import Console
from rich.live import Live
from rich.text import Text

from qualcheck.campaign.contents import Group
from qualcheck.campaign.run import Campaign
from reports.tables import table

_SECONDS_BETWEEN_FRAMES = 0.25
_FIRST_LINE_AT, _SECONDS_BETWEEN_LINES = 5.0, 60.0


def clock(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 60 else str(timedelta(seconds=round(seconds)))


def _standing(campaign: Campaign) -> list[str]:
    """The calculus of each finding of this run that fails it."""
    findings = (campaign.folder.contents.entries[group].finding for group in campaign.folder.found)
    return [each.calculus for each in findings if not each.excused]


def coverage_table(campaign: Campaign) -> list[str]:
    rows = []
    for lane in campaign.lanes:
        tally, name = lane.tally, lane.target.calculus
        reached = f"{sum(each in tally.rules for each in lane.rules)}/{len(lane.rules)}"
        found = _standing(campaign).count(name)
        counts = (tally.programs, tally.rejected, tally.queries, f"{tally.mean_size:.0f}")
        rows.append((name, *counts, reached, found))
    headings = ("programs", "rejected", "lemma cases", "mean size", "rules", "findings")
    return table(("calculus", *headings), rows, "<>>>>>>")


@contextmanager
def _forgiving() -> Iterator[None]:
    """A terminal that has hung up, or a log on a full disk, must not end a campaign."""
    try:
        yield
    except OSError:
        _silence()


def _silence() -> None:
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stderr.fileno())


class _Console(Console):
    def on_broken_pipe(self) -> None:
        _silence()  # where Rich would exit


class Progress:
    def __init__(self, console: Console, live: Live | None) -> None:
        self.console, self.live = console, live
        self.due = 0.0 if live else _FIRST_LINE_AT
        self.announced: set[Group] = set()
        self.faults = 0

    def say(self, line: str) -> None:
        with _forgiving():
            self.console.print(Text(line), soft_wrap=True)

    def show(self, campaign: Campaign) -> None:
        folder = campaign.folder
        for group in sorted(folder.found.keys() - self.announced):
            self.announced.add(group)
            entry = folder.contents.entries[group]
            new = folder.contents.first_runs[group] == folder.contents.run_number
            finding, news = entry.finding, "found" if new else "found before"
            news = "known" if finding.known else "information" if finding.informational else news
            what = f"{finding.property} fails ({finding.kind})"
            self.say(f"{news}: {what}, {folder.program_path(entry)}")
        for fault in folder.contents.faults[self.faults :]:
            self.faults += 1
            self.say(f"fault: {fault.calculus}: {fault.summary}")
        if campaign.seconds < self.due:
            return
        if self.live is None:
            self.due = campaign.seconds + min(campaign.seconds, _SECONDS_BETWEEN_LINES)
            self.say(_status(campaign))
        else:
            self.due = campaign.seconds + _SECONDS_BETWEEN_FRAMES
            text = Text("\n".join([*coverage_table(campaign), _status(campaign)]), no_wrap=True)
            with _forgiving():
                self.live.update(text, refresh=True)


def _status(campaign: Campaign) -> str:
    plan, checked = campaign.plan, sum(lane.cases for lane in campaign.lanes)
    time = clock(campaign.seconds) + (f" of {clock(plan.seconds)}" if plan.seconds < inf else "")
    programs = f"{checked:,}" + (f" of {plan.programs:,}" if plan.programs else "")
    rate = checked / max(campaign.seconds, 0.001)
    ending = "; finishing" if campaign.stopped or campaign.seconds > plan.seconds else ""
    found = len(_standing(campaign))
    return f"{time}: {programs} checked, {rate:,.0f} a second, {found} found{ending}"


@contextmanager
def progress_display() -> Iterator[Progress]:
    console = _Console(stderr=True)
    with ExitStack() as stack:
        live = None
        if console.is_interactive:
            live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            stack.enter_context(_forgiving())
            stack.enter_context(live)
        yield Progress(console, live)
