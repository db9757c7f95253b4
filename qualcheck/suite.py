"""A calculus's properties as pytest tests."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from calculi.shared.catalogue import reachable
from calculi.shared.errors import InputError
from properties.shared.calculus import Calculus
from properties.shared.finding import Finding
from properties.shared.property import Property
from properties.shared.tester import Failure, Tester
from qualcheck.registry import load_calculus, spec_of
from qualcheck.rulesets import NotApplicable, load_rules, make_tester, under
from reports.terminal import failure_text, fault_text

if TYPE_CHECKING:
    import pytest

OUTPUT = Path("qualcheck-out")
DATABASE = OUTPUT / "hypothesis"


def property_suite(*calculi: Calculus | str) -> Callable[..., None]:
    """A pytest function with a case for each property of each calculus.

    Bind it to a name that pytest collects: `test_mine = property_suite(CALCULUS)`.
    """
    import pytest

    loaded = [load_calculus(each) if isinstance(each, str) else each for each in calculi]
    cases = [(calculus, each) for calculus in loaded for each in _properties(calculus)]
    names = [f"{calculus.name}-{each.name}" for calculus, each in cases]

    @pytest.mark.parametrize(("qualcheck_calculus", "qualcheck_property"), cases, ids=names)
    def test(
        qualcheck_calculus: Calculus, qualcheck_property: Property, request: pytest.FixtureRequest
    ) -> None:
        _test(qualcheck_calculus, qualcheck_property, request)

    return test


def _properties(calculus: Calculus) -> Sequence[Property]:
    """Those of the rule file that stands in for the calculus in this run, if one does."""
    from qualcheck_pytest import RUNNING, rules_option

    # `refuse_unsuited_rules` reports a bad file, once.
    with suppress(InputError):
        return under(calculus, rules_option(RUNNING[-1]) if RUNNING else "").properties
    return calculus.properties


def refuse_unsuited_rules(calculi: Iterable[Calculus], rules: str) -> None:
    """Refuse a rule set that suits none of the calculi, or every test would be skipped."""
    import pytest

    distinct, refusals = dict.fromkeys(calculi), []
    for calculus in distinct:
        try:
            load_rules(calculus, rules)
        except NotApplicable as refusal:
            refusals.append(refusal.message)
        except InputError as error:
            raise pytest.UsageError(f"--rules: {error}") from None
    if len(refusals) == len(distinct):
        raise pytest.UsageError(f"--rules: {refusals[0]}")


@dataclass
class _Group:
    """The selected properties of one kind of subject. They share one run, for speed."""

    tester: Tester
    failures: dict[str, Failure] = field(default_factory=dict)


def _test(calculus: Calculus, wanted: Property, request: pytest.FixtureRequest) -> None:
    import pytest

    from qualcheck_pytest import RESULT_KEY, rules_option

    groups: dict[object, _Group] = vars(request.session).setdefault("qualcheck_groups", {})
    result: dict[str, Any] = {"calculus": calculus.name, "spec": spec_of(calculus)}
    problems: list[str] = []
    group = groups.get((calculus, wanted.about))
    if group is None:
        try:
            tester = make_tester(calculus, rules_option(request.config))
        except NotApplicable as refusal:
            pytest.skip(refusal.message)
        tester.named = _named(calculus, request.config)
        start = perf_counter()
        group = groups[calculus, wanted.about] = _run_group(tester, calculus, wanted, request)
        result["seconds"] = perf_counter() - start
        result["tally"] = tester.tally.to_json()
        result["rule_names"] = reachable(type(tester.model))
        result["faults"] = [vars(each) for each in tester.faults]
        problems += map(fault_text, tester.faults)
    if failure := group.failures.get(wanted.name):
        result["finding"] = vars(Finding.of(group.tester, failure))
        problems += [] if failure.informational else [failure_text(group.tester, failure)]
    elif not group.tester.tally.checked[wanted.name]:
        problems.append(
            f"No generated case met the hypothesis of {wanted.name}: nothing was checked."
        )
    result["failed"] = bool(problems)
    request.node.user_properties.append((RESULT_KEY, json.dumps(result)))
    if problems:
        pytest.fail("\n\n".join(problems), pytrace=False)
    if failure:
        pytest.xfail(failure_text(group.tester, failure))


def _named(calculus: Calculus, config: pytest.Config) -> set[str]:
    """The properties that `-k` or a test's id spells out."""
    ids = re.findall(r"\[(.*?)\]", " ".join(config.args))
    words = {*re.findall(r"[^\s()]+", config.getoption("keyword")), *ids}
    names = (each.name for each in calculus.properties)
    return {name for name in names if words & {name, f"{calculus.name}-{name}"}}


def _run_group(
    tester: Tester, calculus: Calculus, wanted: Property, request: pytest.FixtureRequest
) -> _Group:
    from properties.shared.profiles import falsify
    from qualcheck_pytest import selected_cases
    from qualcheck_pytest.profiles import register_profile

    together = {
        each.name
        for owner, each in selected_cases(request.session.items)
        if owner is calculus and each.about is wanted.about
    }
    profile = request.config.getoption("hypothesis_profile", None) or "quick"
    register_profile(profile)
    # The quick profile repeats itself, unless it is given another seed.
    seed = request.config.getoption("hypothesis_seed", None) or (0 if profile == "quick" else None)
    failures = falsify(
        tester,
        [each for each in tester.properties if each.name in together],
        profile,
        seed,
        DATABASE,
    )
    # The group lasts as long as the session, and what its model remembers would slow the exit.
    tester.model = type(tester.model)()
    return _Group(tester, failures)
