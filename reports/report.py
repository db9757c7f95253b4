"""Everything that a report says, before any format lays it out."""

from collections import Counter
from dataclasses import dataclass

from properties.shared.kinds import KINDS
from reports.coverage import Covered, covered
from reports.excerpts import counted, timespan
from reports.explanation import INFORMATION, KNOWN, MENDED, NEW, OLD, Explanation, Loader, explain
from reports.record import Record

_ORDER = (NEW, OLD, KNOWN, INFORMATION, MENDED)


@dataclass(frozen=True)
class Report:
    record: Record
    verdict: str
    """`ok`, `failed`, `fault`, or `empty` if nothing was checked."""
    headline: str
    summary: str
    findings: tuple[Explanation, ...]
    coverage: tuple[Covered, ...]
    kill_matrix: list[tuple[Covered, Explanation | None]]
    """From `mutants` alone: each seeded fault with what caught it, survivors first."""


def build_report(record: Record, loader: Loader) -> Report:
    explained = (explain(entry, loader) for entry in record.entries)
    findings = tuple(sorted(explained, key=_worst_first))
    coverage = tuple(covered(each, findings, loader) for each in record.coverage)
    summary, matrix = _summary(record, coverage), []
    if record.origin == "mutants" and coverage:
        # Here a finding is a success, and a rule set without one is the failure.
        matrix, coverage = _kill_matrix(findings, coverage), ()
        killed = sum(killer is not None for _, killer in matrix)
        verdict = "ok" if killed == len(matrix) else "failed"
        headline = f"{killed:,} of {counted(len(matrix), 'seeded fault')} caught"
    else:
        verdict, headline = _verdict(findings, coverage)
    if record.faults:
        verdict = "fault"
        headline = f"{counted(len(record.faults), 'fault')} in the harness. {headline}"
    return Report(record, verdict, headline, summary, findings, coverage, matrix)


def _worst_first(finding: Explanation) -> tuple[int, int, int]:
    status = _ORDER.index(finding.status)
    return 0 if finding.standing else status, KINDS.index(finding.kind), status


def _kill_matrix(
    findings: tuple[Explanation, ...], coverage: tuple[Covered, ...]
) -> list[tuple[Covered, Explanation | None]]:
    standing = {each.entry.key: each for each in findings if each.standing}
    rows = [
        (each, next((standing[key] for key in each.findings if key in standing), None))
        for each in coverage
        if each.rules.startswith(("mutant:", "erratum:"))
    ]
    return sorted(rows, key=lambda row: row[1] is not None)


def _verdict(findings: tuple[Explanation, ...], coverage: tuple[Covered, ...]) -> tuple[str, str]:
    statuses = Counter(each.status for each in findings)
    if standing := statuses[NEW] + statuses[OLD]:
        new = f", {statuses[NEW] or 'none'} of them new" if statuses[OLD] else ""
        new = ", seen before" if new and standing == 1 else new
        return "failed", counted(standing, "counterexample") + new
    if statuses[INFORMATION]:
        beyond = " beyond the known errata" if statuses[KNOWN] else ""
        differences = counted(statuses[INFORMATION], "difference")
        return "ok", f"No counterexample{beyond}; {differences} from the reference rules"
    if statuses[KNOWN]:
        return "ok", "No counterexample beyond the known errata"
    if statuses[MENDED]:
        return "ok", "No stored counterexample still fails"
    if any(each.programs or each.queries for each in coverage):
        return "ok", "No counterexample"
    return "empty", "Nothing was checked"


def _summary(record: Record, coverage: tuple[Covered, ...]) -> str:
    if not coverage:
        return ""
    programs = sum(each.programs for each in coverage)
    queries = sum(each.queries for each in coverage)
    rejected = sum(each.rejected for each in coverage)
    cases = [counted(programs, "well-typed program")] if programs or not queries else []
    cases += [counted(queries, "lemma case")] if queries else []
    calculi = dict.fromkeys(each.calculus for each in coverage)
    where = " and ".join(calculi) if len(calculi) < 3 else f"{len(calculi)} calculi"
    text = f"Checked {' and '.join(cases)} of {where}"
    if len(rule_sets := {each.rules for each in coverage}) == 1:
        text += f" under the {rule_sets.pop()} rules"
    text += f", in {timespan(record.seconds)}." if record.seconds else "."
    text += f" The rules rejected {counted(rejected, 'program')}." if rejected else ""
    return text + _gaps([each for each in coverage if each.searched and not each.note])


def _gaps(searches: list[Covered]) -> str:
    if not searches:
        return ""
    rules = sum(len(each.unreached) for each in searches)
    idle = sum(not row.checked for each in searches for row in each.properties)
    missed = [f"{counted(rules, 'rule')} unreached"] if rules else []
    missed += [f"{counted(idle, 'property', 'properties')} unchecked"] if idle else []
    if missed:
        return f" That leaves {' and '.join(missed)}."
    return " Every rule was reached, and every property checked."
