"""Rule files whose steps capture or discard a context."""

from itertools import islice

import pytest

import qualcheck
from generators.derived.strategy import Strategy
from properties.shared.kinds import UNSAFE
from properties.shared.search import search
from properties.shared.tester import Tester


def control(root, effect):
    return qualcheck.load_rule_file(root / f"calculi/ural_control/{effect}-printed.rules")


@pytest.mark.parametrize(
    ("name", "operators"),
    [("continuations", {"shift"}), ("exceptions", {"raise"}), ("references", set())],
)
def test_operators_are_read_off_the_steps(root, name, operators):
    calculus = qualcheck.load_rule_file(root / f"examples/gallery/{name}.rules")
    found = Strategy(calculus.model().machine).operators
    assert {each.production.words[0] for each in found} == operators


def test_a_form_that_only_sometimes_aborts_is_no_operator(root):
    calculus = qualcheck.load_rule_file(root / "benchmarks/rules/redex/stlc.rules")
    assert not Strategy(calculus.model().machine).operators


@pytest.mark.parametrize(("effect", "step"), [("answer", "Shift"), ("exn", "Handle")])
def test_a_step_that_takes_a_context_is_often_reached(root, effect, step):
    calculus = control(root, effect)
    tester = Tester(calculus, properties=calculus.properties[:1])
    list(islice(search(tester, 1, 20), 60))
    assert not tester.faults
    assert tester.tally.rules[step] >= 4


def test_leaks_are_told_apart_by_the_step_that_loses_the_type(root):
    calculus, causes = control(root, "exn"), []
    for witness in ("ural/read-linear.qc", "ural-exn/uncurry-waiting.qc"):
        _, text = (root / "examples/errata" / witness).read_text("utf-8").split("\n", 1)
        program = calculus.file_text(calculus.syntax.parse(text))
        causes.append(qualcheck.verify(program, calculus=calculus).cause)
    assert causes == ["not final, after Read", "not final, after LetPair"]


def test_preservation_may_be_stated_with_a_judgement_that_checks_a_bound(root):
    unsafe = [each.name for each in control(root, "exn").properties if each.kind == UNSAFE]
    assert unsafe == ["safety", "preservation"]
