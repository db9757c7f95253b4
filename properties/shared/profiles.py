"""Runs a calculus's properties under a Hypothesis profile."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import hypothesis
from hypothesis import HealthCheck, Phase, settings
from hypothesis.database import DirectoryBasedExampleDatabase

from calculi.shared.nodes import Node
from generators.shared.strategies import strategy
from properties.shared.minimise import minimise
from properties.shared.property import Property
from properties.shared.tester import Failure, Tester

_QUERY_SHARE = 1 / 4
_CHECKS_BEFORE_TAKING_TURNS = 5


class _Found(Exception):
    pass


def falsify(
    tester: Tester, properties: Sequence[Property], profile: str, seed: int | None, database: Path
) -> dict[str, Failure]:
    """Test properties of one kind of subject on shared examples; gives the shrunk failures.

    When one fails the others are tried again without it, so each gets its own verdict.
    """
    failures: dict[str, Failure] = {}
    while remaining := [each for each in properties if each.name not in failures]:
        tester.properties = remaining
        failure = _first_failure(tester, settings.get_profile(profile), seed, database)
        if failure is None:
            break
        failures[failure.property.name] = minimise(tester, failure)
    return failures


def _first_failure(
    tester: Tester, profile: settings, seed: int | None, database: Path
) -> Failure | None:
    calculus, about = tester.calculus, tester.properties[0].about
    folder = database / f"{calculus.name}-{about.__name__ if about else 'programs'}"
    found: list[Failure] = []
    share = min(1, _QUERY_SHARE * about.per_turn) if about else 1

    @settings(
        profile,
        max_examples=max(1, round(profile.max_examples * share)),
        database=DirectoryBasedExampleDatabase(folder) if seed is None else None,
        derandomize=False,
        deadline=None,
        phases=(Phase.reuse, Phase.generate),  # terms are shrunk, not choices
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(strategy(calculus.generator(about, tester.model), calculus.size))
    def holds(subject: Node) -> None:
        least = min(tester.tally.checked[each.name] for each in tester.properties)
        thorough = bool(found) or least < _CHECKS_BEFORE_TAKING_TURNS
        failure = tester.examine(subject, thorough=thorough)
        if failure is not None and not failure.known:
            found.append(failure)
            raise _Found

    with suppress(_Found):
        (holds if seed is None else hypothesis.seed(seed)(holds))()
    return found[0] if found else None
