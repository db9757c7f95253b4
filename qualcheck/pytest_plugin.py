"""Gives pytest the `--rules` option, the two profiles, and a closing table of what was covered."""

import json
from collections import defaultdict
from typing import Any

import pytest

from calculi.shared.errors import InputError
from properties.shared.finding import Finding
from properties.shared.tally import Tally
from properties.shared.tester import Fault
from qualcheck.rulesets import NotApplicable, load_rules
from qualcheck.suite import RESULT_KEY, selected_cases
from reports.record import Coverage
from reports.tables import table


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("qualcheck").addoption(
        "--rules",
        default="repaired",
        help="repaired, printed, erratum:NAME, mutant:NAME, drop:RULE.PREMISE or FILE.py:Name",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("hypothesis_profile", None):
        from properties.shared.profiles import register_profiles

        register_profiles()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Refuse a rule set that suits no selected calculus, or every test would be skipped."""
    calculi = dict.fromkeys(calculus for calculus, _ in selected_cases(items))
    refusals = []
    for calculus in calculi:
        try:
            load_rules(calculus, config.getoption("rules"))
        except NotApplicable as refusal:
            refusals.append(refusal.message)
        except InputError as error:
            raise pytest.UsageError(f"--rules: {error}") from None
    if calculi and len(refusals) == len(calculi):
        raise pytest.UsageError(f"--rules: {refusals[0]}")


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    results: dict[str, list[dict[str, Any]]] = defaultdict(list)
    failed = False
    for outcome in ("passed", "failed"):
        for report in terminalreporter.stats.get(outcome, ()):
            for key, value in getattr(report, "user_properties", ()):
                if key == RESULT_KEY:
                    result = json.loads(value)
                    results[result["calculus"]].append(result)
                    failed |= outcome == "failed"
    if not results:
        return
    rules_name = terminalreporter.config.getoption("rules")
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
    terminalreporter.section(f"qualcheck: {rules_name} rules")
    for line in (*table(("calculus", *headings), rows, "<>>>>>>"), *notes):
        terminalreporter.line(line)
    if failed:
        tests = [each for tests in results.values() for each in tests]
        terminalreporter.line(_publish(tests, coverage))


def _publish(tests: list[dict[str, Any]], coverage: list[Coverage]) -> str:
    """Write a report, and say where. A folder that cannot be written must not hide the failures."""
    from qualcheck.campaign.folder import fresh_directory
    from qualcheck.publish import publish

    findings = [(each["spec"], Finding(**each["finding"])) for each in tests if "finding" in each]
    faults = [Fault(**fault) for each in tests for fault in each.get("faults", ())]
    try:
        page = publish(fresh_directory("pytest"), "pytest", findings, coverage, faults)
    except (InputError, OSError) as error:
        return f"no report could be written: {error}"
    return f"report: {page.resolve()}"
