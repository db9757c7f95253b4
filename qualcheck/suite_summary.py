"""What ends a pytest run: a table of what was covered, and a report if anything failed."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from calculi.shared.errors import InputError
from properties.shared.finding import Finding
from properties.shared.tally import Tally
from properties.shared.tester import Fault
from reports.record import Coverage
from reports.tables import table


def summary_lines(handed: Iterable[str], rules_name: str) -> Iterator[str]:
    """`handed` is the JSON that each test left under `RESULT_KEY`."""
    results: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for result in map(json.loads, handed):
        results[result["calculus"]].append(result)
    rows, notes, coverage = [], [], []
    for calculus, tests in sorted(results.items()):
        tally = Tally()
        for each in tests:
            tally.add(Tally.from_json(each.get("tally", {})))
        seconds = sum(each.get("seconds", 0) for each in tests)
        coverage.append(Coverage(calculus, tests[0]["spec"], rules_name, tally, seconds))
        rules = dict.fromkeys(name for each in tests for name in each.get("rule_names", ()))
        unreached = [name for name in rules if not tally.rules[name]]
        notes += [f"{calculus} did not reach {', '.join(unreached)}"] if unreached else []
        reached = f"{len(rules) - len(unreached)}/{len(rules)}"
        counts = (tally.programs, tally.rejected, tally.queries, f"{tally.mean_size:.0f}")
        rows.append((calculus, len(tests), *counts, reached))
    headings = ("properties", "programs", "rejected", "lemma cases", "mean size", "rules reached")
    yield from table(("calculus", *headings), rows, "<>>>>>>")
    yield from notes
    tests = [each for tests in results.values() for each in tests]
    findings = [(each["spec"], Finding(**each["finding"])) for each in tests if "finding" in each]
    for _, found in sorted(findings, key=lambda each: each[1].rank):
        remark = " (for information)" if found.informational else ""
        yield f"[{found.kind}] {found.property} fails in {found.calculus}{remark}"
    if findings or any(each["failed"] for each in tests):
        faults = [Fault(**fault) for each in tests for fault in each.get("faults", ())]
        yield _publish(findings, coverage, faults)


def _publish(
    findings: list[tuple[str, Finding]], coverage: list[Coverage], faults: list[Fault]
) -> str:
    """Write a report, and say where. A folder that cannot be written must not hide the failures."""
    from qualcheck.campaign.folder import fresh_directory
    from qualcheck.publish import publish

    try:
        page = publish(fresh_directory("pytest"), "pytest", findings, coverage, faults)
    except (InputError, OSError) as error:
        return f"no report could be written: {error}"
    return f"report: {page.resolve()}"
