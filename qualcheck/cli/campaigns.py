"""Commands on a folder of results: fuzz and replay."""

from __future__ import annotations

import traceback
from collections import Counter
from contextlib import closing
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calculi.shared.errors import InputError
from properties.shared.tester import Fault, Tester
from qualcheck.campaign.contents import open_contents
from qualcheck.campaign.folder import fresh_directory, open_folder
from qualcheck.campaign.target import Target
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
from qualcheck.rulesets import select
from qualcheck.trials import cores

if TYPE_CHECKING:
    from qualcheck.campaign.crew import Pool
    from qualcheck.campaign.run import Campaign
    from qualcheck.campaign.summary import Summary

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
    from qualcheck.campaign.run import Campaign, Plan

    seconds = inf if programs and time is None else duration(DEFAULT_TIME if time is None else time)
    plan = Plan(seed_or_fresh(seed), seconds, programs, size, first, _patience(timeout))
    testers = _targets(calculi or [], rules, properties or [])
    with (
        closing(_pool(scheduler, workers, plan.timeout)) as pool,
        open_folder(out or fresh_directory("fuzz"), "fuzz", plan.seed) as folder,
    ):
        campaign = Campaign(plan, testers, folder, pool)
        summary = _conduct(campaign, rules)
    status = BAD_INPUT if summary.error else NEGATIVE if summary.failed else SUCCESS
    finish(as_json, summary.to_json(), summary.lines(), status, folder.contents.faults)


def _conduct(campaign: Campaign, rules: str) -> Summary:
    from qualcheck.campaign.progress import progress_display
    from qualcheck.campaign.signals import interruptible
    from qualcheck.campaign.summary import Summary

    names = ", ".join(lane.target.calculus for lane in campaign.lanes)
    files = all(lane.tester.calculus.path for lane in campaign.lanes)
    which = "" if files and rules == "repaired" else f" under the {rules} rules"
    seed, directory = campaign.plan.seed, campaign.folder.directory
    with interruptible(campaign.interrupt):
        with progress_display() as progress:
            progress.say(f"Fuzzing {names}{which}, seed {seed}, into {directory}")
            campaign.run(progress.show)
        summary = Summary(campaign)
        summary.report = _publish(campaign)
        if summary.error:
            progress.say(f"error: {summary.error}; what was found is on standard output")
    return summary


def _patience(timeout: str) -> float:
    try:
        return duration(timeout)
    except InputError as error:
        raise InputError(error.message.replace("--time ", "--timeout ", 1)) from None


def _targets(specs: list[str], rules: str, properties: list[str]) -> dict[Target, Tester]:
    testers = {
        Target.of(tester.calculus.name, spec, rules, properties): tester
        for spec, tester in select(specs, rules, properties).items()
    }
    ((name, times),) = Counter(each.calculus for each in testers).most_common(1)
    if times > 1:
        raise InputError(f"two of these calculi are called {name}; fuzz them one at a time")
    return testers


def _pool(scheduler: str | None, workers: int | None, timeout: float) -> Pool:
    from qualcheck.campaign.cluster import ClusterPool
    from qualcheck.campaign.crew import LocalPool

    if scheduler is None:
        return LocalPool(workers or cores(), timeout)
    return ClusterPool(scheduler, workers, timeout)


def _publish(campaign: Campaign) -> Path | None:
    """Write the reports. Whatever stops that must not hide the summary."""
    folder = campaign.folder
    try:
        from qualcheck.publish import write_reports

        return write_reports(folder.contents.record(), folder.directory)
    except OSError as error:
        campaign.write_error = campaign.write_error or error
    except Exception as error:
        summary = f"{type(error).__name__} while writing the reports"
        folder.add_faults([Fault("reports", summary, traceback.format_exc(limit=-12), "")])
        campaign.save()
    return None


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
