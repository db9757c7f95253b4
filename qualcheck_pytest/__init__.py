"""The pytest plugin: the `--rules` option, two profiles, rule files as tests, and a closing table.

pytest loads it in every project in the environment. So it stands outside `qualcheck`, and each
hook imports the harness only once it has seen that the run holds a test of ours.
"""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from qualcheck_pytest.profiles import PROFILES, register_profile

RESULT_KEY = "qualcheck"
"""The user property under which a test hands its figures and findings to the plugin."""

RUNNING: list[pytest.Config] = []
"""The runs in progress, innermost last. A rule file given as `--rules` brings tests of its own."""


def rules_option(config: pytest.Config) -> str:
    """The rule set that this run tests."""
    return str(config.getoption("qualcheck_rules", None) or "repaired")


def selected_cases(items: list[pytest.Item]) -> list[tuple[Any, Any]]:
    """The calculus and the property of each test that `property_suite` made."""
    given = (getattr(getattr(item, "callspec", None), "params", {}) for item in items)
    return [
        (each["qualcheck_calculus"], each["qualcheck_property"])
        for each in given
        if "qualcheck_calculus" in each
    ]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("qualcheck").addoption(
        "--qualcheck-rules",
        metavar="RULES",
        help="repaired, printed, erratum:NAME, mutant:NAME, drop:RULE.PREMISE, FILE.rules or "
        "FILE.py:Name. "
        "--rules is short for this, unless the project has such an option of its own.",
    )


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(parser: pytest.Parser, args: list[str]) -> Generator[None]:
    """Take `--rules` only if it was given, and no plugin or conftest has claimed it."""
    yield
    if any(each.startswith(("--rules", "@")) for each in args):  # @ names a file of arguments
        known, unknown = parser.parse_known_and_unknown_args(args)
        # An unknown `--rules=a b` passes for a path, because of its space.
        if any(each.partition("=")[0] == "--rules" for each in (*unknown, *known.file_or_dir)):
            parser.getgroup("qualcheck").addoption(
                "--rules", dest="qualcheck_rules", metavar="RULES", help="As --qualcheck-rules."
            )


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    RUNNING.append(config)
    config.add_cleanup(lambda: RUNNING.remove(config))
    # Hypothesis looks the name up before anything is collected.
    if (profile := config.getoption("hypothesis_profile", None)) in PROFILES:
        register_profile(profile)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Other tools have `.rules` files too, so one counts only if it starts as ours do."""
    if file_path.suffix != ".rules" or not (
        parent.session.isinitpath(file_path) or _is_ours(file_path)
    ):
        return None
    from qualcheck.collection import RuleFile

    return RuleFile.from_parent(parent, path=file_path)


def _is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(65_536).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except OSError:
        return False
    code = (line.partition(b"%")[0].split() for line in start.splitlines())
    return next(filter(None, code), [b""])[0] in (b"calculus", b"extends")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if cases := selected_cases(items):
        from qualcheck.suite import refuse_unsuited_rules

        refuse_unsuited_rules([calculus for calculus, _ in cases], rules_option(config))


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    # Under xdist this process collects nothing, so the reports are the only sign of our tests.
    results = [
        value
        for outcome in ("passed", "failed", "xfailed")
        for report in terminalreporter.stats.get(outcome, ())
        for key, value in getattr(report, "user_properties", ())
        if key == RESULT_KEY
    ]
    if results:
        from qualcheck.suite_summary import summary_lines

        terminalreporter.section(f"qualcheck: {rules_option(config)} rules")
        for line in summary_lines(results, rules_option(config)):
            terminalreporter.line(line)
