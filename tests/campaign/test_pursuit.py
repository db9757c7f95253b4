"""From a failed lemma to an unsafe program, and from a premise to the reason for it."""

import json
from itertools import count, islice
from pathlib import Path

import pytest

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.model import LambdaMs
from calculi.shared.binding import size
from properties.shared.aiming import _Aim, aim
from properties.shared.hunt import smallest
from properties.shared.minimise import minimise
from properties.shared.pursuit import Surroundings, pursue, safety_of
from properties.shared.search import search, subjects
from properties.shared.tester import Tester
from qualcheck.admission import admission
from qualcheck.registry import calculus_names, load_calculus
from qualcheck.rulesets import make_tester, premises_of

REFEREED = str(Path(__file__).parent / "user" / "refereed.py")
PROBED = ["lambda-ms", "fca", "ural", "ural-shift", "ural-answer", "ural-exn", "core-alms"]


def around(tester, text, attempts=400):
    case = tester.calculus.syntax.parse(text)
    judge = safety_of(tester)
    programs = islice(Surroundings(tester, [case], lambda _: False, 1), attempts)
    found = next(filter(None, (each and judge.examine(each) for each in programs)), None)
    assert not tester.faults
    return found, judge.tally.programs


@pytest.mark.parametrize(
    ("calculus", "premise", "text"),
    [
        ("lambda-ms", "TSub-Arr.qualifier", "?subtyping |- 1 -{A}> 1, 1 -> 1, 1"),
        ("lambda-ms", "T-Pair.disjoint", "fun (x : ref 1) => (x, x)"),
        ("ural", "T-Abs.closure", "fun^U (x : L 1) => fun^U (y : U 1) => x"),
        ("ural-exn", "XSub-Subset.subset", "fun^U (x : U 1) {} => raise[U 1] Oops"),
        ("core-alms", "CA-Abs-Alg.usage", "fun x -> (x, x)"),
    ],
)
def test_a_harmless_case_leads_to_a_program_that_goes_wrong(calculus, premise, text):
    tester = make_tester(calculus, f"drop:{premise}")
    assert safety_of(tester).examine(tester.calculus.syntax.parse(text), thorough=True) is None
    found, _ = around(tester, text)
    assert size(smallest(tester, found, 1, 0).case.subject) <= 12


def test_a_sound_change_leads_to_none():
    class Covariant(LambdaMs):
        def kind_ref(self, context, type_):
            return t.Pi("a", t.CO, t.A)

    tester = Tester(load_calculus("lambda-ms"), Covariant)
    found, programs = around(tester, "fun (x : ref (1 -> 1)) => (x : ref (1 -{A}> 1))", 200)
    assert found is None and programs > 20


@pytest.mark.parametrize("name", PROBED)
def test_probes_are_programs_and_safe_under_the_repaired_rules(name):
    tester, accepted = make_tester(name), 0
    for case in filter(None, islice(subjects(tester, 1), 12)):
        for program in filter(None, islice(Surroundings(tester, [case], lambda _: True, 1), 4)):
            judge = safety_of(tester)
            assert judge.examine(program) is None
            accepted += judge.tally.programs
    assert accepted and not tester.faults


def test_a_rule_file_s_lemma_is_pursued_with_its_own_rules(root):
    variant = (root / "examples/gallery/arrows-covariant.rules").as_posix()
    lemma = "s1 -> s2 <: t1 -> t2\n=== inversion\nt1 <: s1"
    Path("mine.rules").write_text(f'calculus mine\nextends "{variant}"\n\n{lemma}\n')
    failure = next(filter(None, search(make_tester("mine.rules", properties=["inversion"]), 1)))
    tester = make_tester("mine.rules")
    assert pursue(tester, [minimise(tester, failure)], 1, 400).unsafe.property.name == "safety"


def test_the_first_finding_names_its_lemma_and_the_rule_that_let_it_in(fuzz):
    done = fuzz("--rules", "mutant:subkind-ignores-variance", "--first", calculi=["lambda-ms"])
    (finding,) = done.json["findings"]
    assert (finding["kind"], finding["cause"]) == ("unsafe", f"{finding['origin']} fails")
    assert finding["admitted"].startswith("It gets in by T-TApp on ")
    assert json.loads(Path("out/report.json").read_bytes())["findings"][0]["origin_case"]
    for name in ("report.html", "report.md", "report.tex", "junit.xml"):
        assert "Its cause is that" in Path("out", name).read_text(encoding="utf-8")


def test_a_pursuit_in_vain_is_reported(fuzz):
    (finding,) = fuzz("--rules", f"{REFEREED}:Stricter", calculi=[REFEREED]).json["findings"]
    assert finding["tried"] > 0 and not finding["led_to"]
    assert "No unsafe program was found among" in Path("out/report.md").read_text(encoding="utf-8")


def test_shrinking_stops_when_it_is_told_to():
    tester = make_tester("ural", "drop:T-Weak.droppable", ["resources"])
    failure = next(filter(None, search(tester, 1, 30)))
    cut = minimise(tester, failure, stop=lambda: True)
    assert not cut.shrunk and size(cut.case.subject) == size(failure.case.subject)
    assert minimise(tester, failure).shrunk


def test_a_premise_is_aimed_at():
    tester = make_tester("fca", "drop:CT-TAbs.value")
    ended = aim(tester, "CT-TAbs", 1, 5_000, clock=count().__next__)
    assert ended.failure.property.kind == "unsafe"


def test_an_instance_is_cut_only_as_far_as_it_can_be_written():
    tester = make_tester("ural-answer")
    syntax = tester.calculus.syntax
    program = syntax.parse("fun^U (x : U 1) {U | U 1 ~> U 1} => x")
    cut = _Aim(tester, "A-K-Effect", 1)._cut(program, lambda each: "~>" in syntax.show(each))
    assert syntax.parse(syntax.show(cut)) == cut


def test_a_needless_premise_is_shown_with_its_reason(cli):
    options = ["--only", "Conf.disjoint", "--time", "50ms", "--workers", 1]
    (row,) = cli("premises", "lambda-ms", *options, "--json").json["premises"]
    assert (row["status"], row["needed"]) == ("needless", False) and row["reason"]


@pytest.mark.parametrize("name", calculus_names())
def test_every_reason_is_of_a_premise(name):
    calculus = load_calculus(name)
    assert not calculus.needless or set(calculus.needless) <= set(premises_of(calculus))


def test_no_rule_is_blamed_for_a_form_that_the_extended_file_leaves_open(root):
    tester = make_tester(str(root / "calculi/ural_control/answer-printed.rules"))
    calculus = tester.calculus
    program = calculus.syntax.parse("new^L (Fun^A (a : type) => shift (x : R (a -> a)) => x)")
    failure = tester.verify(calculus.case(tester.model, program))
    assert failure.property.kind == "unsafe"
    assert admission(tester, failure).startswith("Step 1, New, is the first to break preservation.")
