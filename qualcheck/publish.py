"""From a folder of results to its reports."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from calculi.shared.binding import size, weight
from calculi.shared.nodes import Query
from properties.shared.finding import Finding
from properties.shared.minimise import minimise
from properties.shared.tally import Tally
from properties.shared.tester import Failure, Fault, Tester, is_accepted
from qualcheck.campaign.folder import save_findings, stored_tester
from qualcheck.campaign.storage import write_atomically
from qualcheck.files import Program, parse_program
from qualcheck.registry import load_calculus
from qualcheck.trials import Result
from reports.explanation import Loader
from reports.formats import REPORT_FORMATS
from reports.record import Coverage, Entry, Record
from reports.report import Report, build_report

_NODES_TO_SHRINK = 200_000
"""Over all the candidates tried, so that a large program is not shrunk for minutes."""


def report_of(record: Record, directory: Path, trust: bool = False) -> Report:
    """Checks each finding again, under the rules that it was found with."""
    testers: dict[tuple[str, str, str], Tester] = {}

    def tester(item: Entry | Coverage) -> Tester:
        key = (item.spec, (item.finding if isinstance(item, Entry) else item).rules, item.sources)
        if key not in testers:
            testers[key] = stored_tester(directory, item, trust)
        return testers[key]

    loader = Loader(tester, lambda text, calculus: parse_program(text, calculus).subject)
    return build_report(record, loader)


def write_reports(record: Record, directory: Path, trust: bool = False) -> Path:
    """Write every format, each file whole or not at all. Gives the HTML's path."""
    report = report_of(record, directory, trust)
    for name, render in REPORT_FORMATS.values():
        write_atomically(directory / name, render(report).encode(errors="backslashreplace"))
    return directory / REPORT_FORMATS["html"][0]


def publish(
    directory: Path,
    origin: str,
    findings: Sequence[tuple[str, Finding]],
    coverage: Sequence[Coverage],
    faults: Sequence[Fault],
) -> Path:
    """Add one run's results to a folder, and bring its reports up to date."""
    return write_reports(save_findings(directory, origin, findings, coverage, faults), directory)


def publish_hunts(directory: Path, results: Sequence[Result], faults: Sequence[Fault]) -> Path:
    """Report on a kill matrix."""
    coverage = [
        Coverage(
            load_calculus(each.trial.calculus).name,
            each.trial.calculus,
            each.trial.rules,
            Tally(programs=each.programs, queries=each.queries),
            each.seconds,
        )
        for each in results
    ]
    findings = [(each.trial.calculus, each.finding) for each in results if each.finding]
    return publish(directory, "mutants", findings, coverage, faults)


def publish_verdict(
    directory: Path, spec: str, program: Program, tester: Tester, failure: Failure | None
) -> Path:
    """Report on the one program that `tester` has verified."""
    tally = tester.tally
    if isinstance(program.subject, Query):
        tally.queries += 1
    elif is_accepted(program.calculus.case(tester.model, program.subject)):
        tally.programs += 1
    else:
        tally.rejected += 1
    coverage = Coverage(program.calculus.name, spec, tester.rules, tally, 0.0)
    findings = [(spec, _shrunk(program, tester, failure))] if failure else []
    return publish(directory, "verify", findings, [coverage], tester.faults)


def _shrunk(program: Program, tester: Tester, failure: Failure) -> Finding:
    """The smallest form of a failure in a user's file, under that file's comments."""
    before = program.subject
    least = minimise(tester, failure, min(6_000, _NODES_TO_SHRINK // weight(before)))
    finding = Finding.of(tester, least)
    comments = re.findall("--[^\n]*", program.text)
    if least.case.subject != before:
        comments.append(f"-- Shrunk from a program of {size(before):,} nodes.")
    return replace(finding, program="\n".join([*comments, finding.program]))
