"""`fuzz --watch`: a run for each save, all in one folder, which holds the earlier findings."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from textwrap import indent
from time import sleep

from calculi.shared.errors import InputError
from qualcheck.campaign.contents import group_of
from qualcheck.campaign.folder import fresh_directory, open_folder
from qualcheck.campaign.progress import Progress, progress_display
from qualcheck.campaign.revisits import STILL_FAILS, UNCHECKED, Revisited, RevisitingPool
from qualcheck.campaign.run import Campaign
from qualcheck.campaign.saves import Saves
from qualcheck.campaign.signals import interruptible
from qualcheck.cli.common import emit
from qualcheck.cli.fuzzing import Request, conclude, heading
from qualcheck.rule_files import is_rule_file
from reports.terminal import fault_text

_SECONDS_BETWEEN_LOOKS = 0.1


def _rule_files(request: Request) -> list[str]:
    if not request.specs:
        raise InputError("--watch needs a rule file, as in: qualcheck fuzz --watch mine.rules")
    files = [*request.specs, *filter(is_rule_file, [request.rules])]
    for each in files:
        if not is_rule_file(each):
            raise InputError(f"--watch follows only .rules files, and {each} is not one")
        if not os.path.isfile(os.path.expanduser(each)):
            raise InputError(f"cannot watch {each}: there is no such file")
    return files


class Watch:
    def __init__(self, request: Request, out: Path | None, as_json: bool) -> None:
        self._request, self._out, self._as_json = request, out, as_json
        self._files = _rule_files(request)
        self._saves = Saves(self._files)
        self._campaign: Campaign | None = None
        self._ending = False

    def run(self) -> None:
        """Returns once the user interrupts."""
        with interruptible(self._end):
            while not self._ending:
                self._saves.mark()
                self._fuzz()
                if not (self._ending or self._saves.saved()):
                    _say(f"Watching {', '.join(self._files)}. Save to run again; Ctrl-C ends.")
                while not (self._ending or self._saves.saved()):
                    sleep(_SECONDS_BETWEEN_LOOKS)
                if not self._ending:
                    _say("\nSaved; running again.")

    def _end(self) -> None:
        self._ending = True
        if self._campaign:
            self._campaign.interrupt()

    def _fuzz(self) -> None:
        request = self._request
        try:
            testers = request.testers()
        except InputError as error:
            _say(f"error: {error}")
            self._emit(_error_json(error), [])
            return
        self._out = self._out or fresh_directory("fuzz")
        with (
            closing(RevisitingPool(request.pool())) as pool,
            open_folder(self._out, "fuzz", request.plan.seed) as folder,
        ):
            self._campaign = Campaign(request.plan, testers, folder, pool)
            if not self._ending:
                self._conduct(self._campaign, pool)
            self._campaign = None

    def _conduct(self, campaign: Campaign, pool: RevisitingPool) -> None:
        revisited: list[dict[str, str]] = []
        outdated = False

        def show(campaign: Campaign) -> None:
            nonlocal outdated
            for each in pool.news():
                file = campaign.folder.program_path(each.entry)
                revisited.append({"key": each.entry.key, "status": each.status, "file": str(file)})
                _tell(each, file, progress)
            progress.show(campaign)
            if not self._ending and self._saves.saved():
                outdated = True
                campaign.interrupt()
                campaign.interrupt()  # asked twice, it does not wait for the work in hand

        with progress_display() as progress:
            progress.say(heading(campaign, self._request.rules))
            campaign.run(show)
        if outdated and not self._ending:
            _say("Cut short by a save.")
            return
        summary, faults = conclude(campaign, progress), campaign.folder.contents.faults
        result = {**summary.to_json(), "revisited": revisited}
        self._emit(result | ({"faults": [*map(vars, faults)]} if faults else {}), summary.lines())
        for fault in faults:
            _say(fault_text(fault))

    def _emit(self, result: Mapping[str, object], lines: Iterable[str]) -> None:
        emit([json.dumps(result, ensure_ascii=False)] if self._as_json else lines)


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _tell(revisited: Revisited, file: Path, progress: Progress) -> None:
    finding = revisited.entry.finding
    why = " (these rules cannot read or judge it)" if revisited.status == UNCHECKED else ""
    program = indent(finding.program.partition("\n")[2].rstrip(), "    ")
    progress.say(f"{revisited.status}: {finding.property}, {file}{why}\n{program}")
    if revisited.status == STILL_FAILS:
        progress.announced.add(group_of(finding))


def _error_json(error: InputError) -> dict[str, object]:
    place = error.place
    return {
        "verdict": "error",
        "message": error.message,
        "file": getattr(place, "name", None) or getattr(error, "name", None),
        "line": place.line if place else None,
        "column": place.column if place else None,
    }
