"""From a failure to its smallest form: still accepted, and failing the same property."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from calculi.shared.errors import InputError
from calculi.shared.model import locations
from calculi.shared.nodes import Node, Query
from calculi.shared.variants import combine
from generators.shared.shrinking import Stop, never, shrink
from properties.shared.standard import round_trip
from properties.shared.tester import Failure, Tester


def minimise(tester: Tester, failure: Failure, effort: int = 6_000, stop: Stop = never) -> Failure:
    """Shrink a failure. The result is what its own printed text gives when parsed and checked."""
    calculus, wanted, fuel = tester.calculus, failure.property, failure.case.fuel
    erratum, alone = _erratum_behind(tester, failure)
    best, derived = failure, calculus.derive and calculus.derive(type(tester.model))
    own = derived.simpler() if derived else calculus.simpler

    def fails(candidate: Node) -> bool:
        nonlocal best
        found = tester.retry(candidate, wanted, fuel)
        if found is None or found.known != failure.known:
            return False
        if alone is not None and alone.retry(candidate, wanted, fuel) is None:
            return False
        if wanted.name != round_trip.name and reread(tester, candidate) != candidate:
            return False
        best = found
        return True

    def simpler(part: Any) -> Iterator[Node]:
        if part is best.case.subject:
            yield from _later_states(best)
        yield from own(part) if own else ()

    original = partial(tester.retry, failure.case.subject, wanted, fuel)
    with derived.hurried(tester.model, original) if derived else nullcontext():
        shrink(failure.case.subject, fails, simpler, calculus.refit, effort, stop)
    finished = not stop()
    if derived:
        fails(derived.tidy(best.case.subject))
    tester.faults += alone.faults if alone else ()
    parsed = reread(tester, best.case.subject)
    again = None if parsed is None else tester.retry(parsed, wanted, fuel)
    if again is None and wanted.name != round_trip.name:
        try:
            raise AssertionError(f"a failure of {wanted.name} is lost when its text is read back")
        except AssertionError as error:
            tester.record_fault(error, best.case.subject)
    return replace(again or best, erratum=erratum, shrunk=finished)


def erratum_behind(tester: Tester, failure: Failure) -> str:
    """Under the printed rules, the name of an erratum that alone gives this failure, if any."""
    return _erratum_behind(tester, failure)[0]


def _erratum_behind(tester: Tester, failure: Failure) -> tuple[str, Tester | None]:
    """Keeping to one erratum stops a rare one from shrinking into a common one."""
    calculus = tester.calculus
    for erratum in calculus.errata if tester.rules == "printed" and not failure.known else ():
        alone = Tester(calculus, combine(calculus.model, erratum.overrides))
        found = alone.retry(failure.case.subject, failure.property, failure.case.fuel)
        tester.faults += alone.faults
        if found is not None and not found.known:
            return erratum.name, alone
    return "", None


def reread(tester: Tester, subject: Node) -> Node | None:
    syntax = tester.calculus.syntax
    try:
        parsed: Node = syntax.parse(syntax.layout(subject))
    except InputError:
        return None
    return parsed


def _later_states(failure: Failure) -> list[Node]:
    """The terms of the run that are programs in their own right."""
    case = failure.case
    if isinstance(case.subject, Query) or "run" not in vars(case):
        return []
    run = case.model.run(case.model.load(case.subject), case.fuel)
    states = (each for each in run.configs[1:] if each.definitions is None)
    return [each.term for each in states if not locations(each.term)]
