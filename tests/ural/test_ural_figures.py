"""The rule files of λ^URAL and λ^URAL(C) on their own, with no model beside them."""

from collections import Counter
from pathlib import Path

import pytest

from generators.shared.choices import DeadEnd, seeded
from properties.shared.tester import is_accepted
from qualcheck import load_calculus, load_rule_file, verify

ERRATA = Path(__file__).parents[2] / "examples" / "errata"
RAISES = "U (U 1 -{%s}> U 1)"


def figures(name, rules):
    return load_rule_file(load_calculus(name).figures.paths[rules])


@pytest.mark.parametrize(
    ("name", "erratum", "refuted"),
    [
        ("ural", "read-linear", "safety"),
        ("ural-shift", "uncurry-waiting", "safety"),
        ("ural-exn", "uncurry-waiting", "preservation"),
        ("ural-answer", "escaping-effect", "regularity"),
    ],
)
def test_a_witness_refutes_the_printed_file_and_not_the_repaired(name, erratum, refuted):
    body = (ERRATA / name / f"{erratum}.qc").read_text(encoding="utf-8").partition("\n")[2]
    for rules in ("printed", "repaired"):
        calculus = figures(name, rules)
        text = calculus.file_text(calculus.syntax.parse(body))
        assert bool(verify(text, calculus=calculus, properties=[refuted])) == (rules == "printed")


@pytest.mark.parametrize(
    ("name", "one", "other", "equal"),
    [
        ("ural-exn", "E, e", "e, E", True),
        ("ural-exn", "E, e", "E", False),
        ("ural-shift", "A, R", "U", True),
        ("ural-shift", "L, q", "q", True),
        ("ural-shift", "L, e", "e", False),
        ("ural-answer", "q, A, L | U 1 ~> A 1", "A, q | U 1 ~> A 1", True),
        ("ural-answer", "A | U 1 ~> A 1", "A | A 1 ~> U 1", False),
    ],
)
def test_effects_are_equal_as_their_quotient_says(name, one, other, equal):
    text = "Fun^U (q : qual) => Fun^U (e : ctl) => "
    text += f"fun^U (f : {RAISES % one}) => (f : {RAISES % other})"
    for calculus in (load_calculus(name), figures(name, "repaired")):
        assert is_accepted(calculus.case(calculus.model(), calculus.syntax.parse(text))) == equal


def test_derived_programs_are_well_typed_and_apply_their_eliminators():
    calculus, choices, seen = figures("ural", "repaired"), seeded(1), Counter()
    model = calculus.model()
    for _ in range(60):
        choices.new_swarm()
        try:
            case = calculus.case(model, calculus.generate(choices, 20))
        except DeadEnd:
            continue
        seen.update({"typed", *(e.rule for e in case.run.steps)} if is_accepted(case) else ())
    assert seen["typed"] >= 50
    assert seen["LetPair"] >= 5 and seen["CaseL"] + seen["CaseR"] >= 5


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("ural-shift", "(fun^U (z : U 1) {q, U} => z) ()^U"),
        ("ural-answer", "(fun^U (z : U 1) {q, U | U 1 ~> U 1} => z) ()^U"),
        ("ural-answer", "shift (k : U (U 1 -> U (U 1 -{q, U | U 1 ~> U 1}> U 1))) => ()^U"),
    ],
)
def test_a_variable_that_the_quotient_absorbs_does_not_escape(name, body):
    calculus = load_calculus(name)
    for each in (calculus, load_rule_file(calculus.figures.paths["repaired"])):
        assert is_accepted(
            each.case(each.model(), each.syntax.parse(f"Fun^U (q : qual) => {body}"))
        )
