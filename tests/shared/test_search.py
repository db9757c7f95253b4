"""The search loop and the shrinker, on the stlc of the Redex benchmark."""

from dataclasses import replace
from itertools import islice

import pytest

from benchmarks.redex.definitions import STLC
from benchmarks.redex.models import Stlc
from benchmarks.redex.terms import App, Number
from calculi.shared.binding import size
from properties.shared.minimise import minimise
from properties.shared.search import search, subjects
from properties.shared.tally import Tally
from properties.shared.tester import Tester
from qualcheck import REDUCTION, Discard, determinism, erasure, map_children, round_trip, rule
from qualcheck.rulesets import make_tester


def first_failure(tester, seed=0):
    return next(filter(None, islice(search(tester, seed), 3000)))


@pytest.mark.parametrize("seed", range(8))
def test_shrinking_gives_exactly_the_least_program(seed):
    tester = make_tester(STLC, "mutant:5")
    failure = next(filter(None, search(tester, seed, size=40)))
    least = STLC.syntax.show(minimise(tester, failure).case.subject)
    assert least in {f"tl (cons {number} nil)" for number in (0, 1, 2, 5)}


def test_a_seed_decides_the_programs():
    one, same, other = (list(islice(subjects(Tester(STLC), seed), 50)) for seed in (1, 1, 2))
    assert one == same != other


def test_a_crash_is_a_fault_and_never_a_finding():
    class Crashing(Stlc):
        def add(self, redex, config):
            raise ZeroDivisionError

    tester = Tester(STLC, Crashing)
    assert not any(islice(search(tester, 0), 50))
    (fault,) = tester.faults
    assert "ZeroDivisionError" in fault.summary and fault.program.startswith("#lang stlc")


def test_overlapping_rules_break_determinism():
    class Overlapping(Stlc):
        @rule("Zero", REDUCTION, on=App)
        def zero(self, redex, config):
            return self.add(redex, config) and Number(0)

    failure = first_failure(Tester(STLC, Overlapping, properties=[determinism]))
    assert failure.violation.cause == "Add and Zero"


def test_a_printer_that_forgets_brackets_breaks_the_round_trip():
    def careless(part):
        form = STLC.syntax.form(part)
        form.level = 100
        return form

    syntax = type(STLC.syntax)(STLC.syntax.grammar, STLC.syntax.build, careless)
    tester = Tester(replace(STLC, syntax=syntax), properties=[round_trip])
    assert minimise(tester, first_failure(tester)).property is round_trip
    assert not tester.faults


def test_erasing_something_that_steers_a_step_is_caught():
    def erase(term):
        return Number(1) if isinstance(term, Number) else map_children(term, erase)

    class Steered(Stlc):
        def add(self, redex, config):
            return None if redex.argument == Number(1) else super().add(redex, config)

    assert (
        first_failure(Tester(STLC, Steered, properties=[erasure(erase)])).property.name == "erasure"
    )


def test_a_tally_survives_json_and_adds_up():
    tester = Tester(STLC, properties=[replace(determinism, every=1)])
    list(islice(search(tester, 0), 40))
    total = Tally.from_json(tester.tally.to_json())
    assert total == tester.tally
    total.add(tester.tally)
    assert total.programs == 2 * tester.tally.programs > 0
    assert total.mean_size == tester.tally.mean_size
    assert total.property_sizes["determinism"] == total.sizes
    assert total.property_steps["determinism"] == total.steps


def test_a_property_is_measured_by_the_cases_that_it_checked():
    def only_large(case):
        if size(case.subject) < 10:
            raise Discard

    tester = Tester(
        STLC, properties=[replace(determinism, name="large", check=only_large, every=1)]
    )
    list(islice(search(tester, 0), 60))
    tally = tester.tally
    assert tally.discarded["large"] and tally.checked["large"]
    assert tally.property_sizes["large"] == {n: c for n, c in tally.sizes.items() if n >= 10}
