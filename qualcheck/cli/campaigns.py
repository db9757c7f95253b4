"""Commands on a folder of results: fuzz and replay."""

from __future__ import annotations

from collections import Counter
from contextlib import closing
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from calculi.shared.errors import InputError
from qualcheck.campaign.contents import open_contents
from qualcheck.campaign.folder import fresh_directory, open_folder
from qualcheck.cli.common import (
    BAD_INPUT,
    NEGATIVE,
    SUCCESS,
    CalculiArgument,
    CalculusOption,
    JsonOption,
    PropertyOption,
    RulesOption,
    SeedOption,
    WorkersOption,
    duration,
    finish,
    seed_or_fresh,
)
from qualcheck.registry import load_calculus

DEFAULT_TIME = "30s"

TimeoutOption = Annotated[
    str, typer.Option("--timeout", help="A worker that spends this long on one program has hung.")
]


def fuzz(
    calculi: CalculiArgument = None,
    time: Annotated[
        str | None,
        typer.Option("--time", help=f"Such as 10m or 8h. Without --programs, {DEFAULT_TIME}."),
    ] = None,
    programs: Annotated[
        int | None, typer.Option("--programs", min=1, help="Well-typed programs to check, in all.")
    ] = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    properties: PropertyOption = None,
    rules: RulesOption = "repaired",
    size: Annotated[
        int | None,
        typer.Option("--size", min=1, max=5_000, help="About this many nodes; by default, varied."),
    ] = None,
    first: Annotated[bool, typer.Option("--first", help="Stop at the first finding.")] = False,
    watch: Annotated[
        bool,
        typer.Option("--watch", help="Run again whenever the rule file is saved, until Ctrl-C."),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", help="The folder to make or resume; by default, a new one."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", help="Run on the Dask cluster at this address.")
    ] = None,
    timeout: TimeoutOption = "20s",
    as_json: JsonOption = False,
) -> None:
    """Search for counterexamples, and keep each in a folder with a report."""
    from qualcheck.campaign.progress import progress_display
    from qualcheck.campaign.run import Campaign, Plan
    from qualcheck.campaign.signals import interruptible
    from qualcheck.cli.fuzzing import Request, conclude, heading
    from qualcheck.cli.watching import Watch

    seconds = inf if programs and time is None else duration(DEFAULT_TIME if time is None else time)
    plan = Plan(seed_or_fresh(seed), seconds, programs, size, first, _patience(timeout))
    request = Request(calculi or [], rules, properties or [], plan, scheduler, workers)
    if watch:
        Watch(request, out, as_json).run()
        return
    testers = request.testers()
    with (
        closing(request.pool()) as pool,
        open_folder(out or fresh_directory("fuzz"), "fuzz", plan.seed) as folder,
    ):
        campaign = Campaign(plan, testers, folder, pool)
        with interruptible(campaign.interrupt):
            with progress_display() as progress:
                progress.say(heading(campaign, rules))
                campaign.run(progress.show)
            summary = conclude(campaign, progress)
    status = BAD_INPUT if summary.error else NEGATIVE if summary.failed else SUCCESS
    finish(as_json, summary.to_json(), summary.lines(), status, folder.contents.faults)


def _patience(timeout: str) -> float:
    try:
        return duration(timeout)
    except InputError as error:
        raise InputError(error.message.replace("--time ", "--timeout ", 1)) from None


def replay(
    directory: Annotated[Path, typer.Argument(help="A folder of results.")],
    rules: Annotated[
        str | None, typer.Option("--rules", help="By default, those that each was found with.")
    ] = None,
    calculus: CalculusOption = None,
    trust: Annotated[
        bool, typer.Option("--trust", help="Run Python that the folder holds or names.")
    ] = False,
    timeout: TimeoutOption = "20s",
    as_json: JsonOption = False,
) -> None:
    """Check a folder's findings again, and say which still fail."""
    from qualcheck.campaign.replay import (
        FAILS,
        INFORMATION,
        KNOWN,
        PASSES,
        SKIPPED,
        UNCHECKED,
        Replay,
    )

    contents = open_contents(directory)
    again = Replay(directory, rules or "", calculus or "", trust, _patience(timeout))
    if calculus:
        load_calculus(calculus)
    results = list(again.run(contents.record().entries))
    results.sort(key=lambda each: (each.status != FAILS, (each.finding or each.entry.finding).rank))
    counts = Counter(each.status for each in results)
    if rules and results and counts[SKIPPED] == len(results):
        raise InputError(f"--rules suits no finding in {directory}: {results[0].detail}")
    rows = [
        {
            **vars(each.entry.finding),
            "key": each.entry.key,
            "replayed_under": each.rules,
            "status": each.status,
            "still_fails": each.finding is not None,
            "detail": each.detail,
        }
        for each in results
    ]
    lines = [f"{each.status:<9} {each.entry.key}\n{'':<9} {each.detail}" for each in results]
    rest = (KNOWN, INFORMATION, SKIPPED, UNCHECKED)
    others = [f"{counts[each]} {each}" for each in rest if counts[each]]
    totals = [f"{counts[FAILS]} still failing", f"{counts[PASSES]} no longer", *others]
    lines.append(f"Of {len(results)} stored: {', '.join(totals)}.")
    # What could not be read or checked might still fail, so it is no success.
    incomplete = counts[UNCHECKED] or contents.damaged
    status = NEGATIVE if counts[FAILS] else BAD_INPUT if incomplete else SUCCESS
    faults = [fault for each in results for fault in each.faults]
    verdict = {NEGATIVE: "counterexample", BAD_INPUT: "incomplete", SUCCESS: "ok"}[status]
    result = {
        "verdict": "fault" if faults else verdict,
        "failing": counts[FAILS],
        "findings": rows,
        "damaged": [str(each) for each in contents.damaged],
    }
    finish(as_json, result, lines, status, faults)
