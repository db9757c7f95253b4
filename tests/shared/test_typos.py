"""Programs with a slip of the pen, and what only they show."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from calculi.shared.binding import free_names
from calculi.shared.rules import Rejection
from generators.shared.choices import DeadEnd, seeded
from generators.shared.typos import mistyped
from properties.shared.search import search
from properties.shared.tester import Tester
from properties.ural import CALCULUS as URAL
from qualcheck.registry import load_calculus


def test_a_typo_may_unbind_capture_or_repeat_a_name():
    syntax, choices, made = URAL.syntax, seeded(0), set()
    program = syntax.parse("fun^U (x : U 1) => fun^U (y : R 1) => (x, y)^U")
    for _ in range(400):
        with suppress(DeadEnd):
            made.add(mistyped(choices, program))
    assert program not in made
    assert any(map(free_names, made))
    assert syntax.parse("fun^U (x : U 1) => fun^U (x : R 1) => (x, x)^U") in made
    assert syntax.parse("fun^U (x : U 1) => fun^U (y : U 1) => (x, y)^U") in made


def test_rules_that_forgive_an_unbound_variable_are_caught():
    class Forgiving(URAL.model):
        def check(self, program):
            return super().check(URAL.syntax.parse("()^U") if free_names(program) else program)

    tester = Tester(URAL, Forgiving)
    failure = next(filter(None, islice(search(tester, 0), 600)))
    assert failure.property.kind == "differs"
    assert free_names(failure.case.subject)


def test_rules_that_let_no_program_start_are_caught():
    calculus = load_calculus("ural-shift")

    class Idle(calculus.model):
        def start(self, checked):
            raise Rejection("eval", "pure", "")

    tester = Tester(replace(calculus, typos=False), Idle)
    failure = next(filter(None, islice(search(tester, 0), 200)))
    assert failure.violation.cause == "start"
