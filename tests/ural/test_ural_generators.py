"""What the generators and the probes reach."""

from dataclasses import replace
from itertools import islice

import pytest

from calculi.shared.rules import Rejection
from calculi.ural.model import Ural
from calculi.ural_control.answer import AnswerTypes
from generators.shared.choices import DeadEnd, seeded
from properties.shared.pursuit import Surroundings, safety_of
from properties.shared.search import search
from properties.shared.tester import Tester
from qualcheck import load_calculus
from qualcheck.rulesets import make_tester


@pytest.mark.parametrize("name", ["ural", "ural-shift", "ural-answer", "ural-exn"])
def test_most_programs_that_are_marked_as_near_misses_are_refused(name):
    calculus, choices, premises = load_calculus(name), seeded(0), []
    model = calculus.model()
    for _ in range(600):
        choices.new_swarm()
        try:
            made = calculus.generate(choices, 12)
            if not choices.well_typed:
                model.check(made)
                premises.append("")
        except Rejection as rejection:
            premises.append(rejection.premise)
        except DeadEnd:
            pass
    assert premises.count("") < len(premises) / 8
    assert {"form", "closure", "copyable", "droppable", "unique"} <= set(premises)


def harmed(tester, text):
    judge, spot = safety_of(tester), tester.calculus.syntax.parse(text)
    around = islice(Surroundings(tester, [spot], lambda _: False, 0), 1000)
    return any(judge.examine(each) for each in around if each) and not tester.faults


DROPS = "(shift (k : U (U (ref (U 1)) -> U 1)) => ()^U)"


@pytest.mark.parametrize(
    ("name", "premise", "text"),
    [
        ("ural-answer", "K-Arr.domain", "fun^U (f : U (1 -> U 1)) => ()^U"),
        (
            "ural-answer",
            "C-T-Swap.waiting-term",
            f"let x = ()^A in swap {DROPS} (let _ = x in ()^U)",
        ),
        (
            "ural-shift",
            "C-T-Swap.waiting-value",
            "swap (new^L ()^U) (shift (k : U (U 1 -> U 1)) => ()^U)",
        ),
        (
            "ural-shift",
            "C-T-SumE.right-bound",
            "either[U (U (U 1 + U 1) -> U 1)](fun^U (x : U 1) => x, fun^L (x : U 1) => x)",
        ),
    ],
)
def test_a_harmless_instance_of_a_dropped_premise_leads_to_a_harmful_one(name, premise, text):
    assert harmed(make_tester(name, f"drop:{premise}"), text)


class Backwards(AnswerTypes):
    def in_sequence(self, kinds, *effects):
        return super().in_sequence(kinds, *effects[:: -1 if self.active == self.wrong else 1])


@pytest.mark.parametrize("rule", ["C-T-Swap", "C-T-TApp", "C-T-ProdE"])
def test_two_effects_in_the_wrong_order_lead_to_an_unsafe_program(rule):
    tester = Tester(load_calculus("ural-answer"), type("Wrong", (Backwards,), {"wrong": rule}))
    assert harmed(tester, f"let x = {DROPS} in shift (k : A (U 1 -> U 1)) => ()^U")


def test_a_refusal_that_the_generator_does_not_expect_is_compared_out_of_turn():
    class Strict(Ural):
        def ascription(self, env, term):
            self.reject("never", "no")

    calculus = load_calculus("ural")
    rare = [
        replace(e, every=10**6, always_within=-1)
        for e in calculus.properties
        if e.name == "splitting"
    ]
    tester = Tester(replace(calculus, properties=rare, typos=False), Strict)
    failure = next(filter(None, islice(search(tester, 0), 1, 400)))
    assert failure.violation.cause == "T-Ascribe.never"
