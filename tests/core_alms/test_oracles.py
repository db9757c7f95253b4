"""Each property can fail, and what it finds shrinks."""

from itertools import islice

import pytest

from calculi.core_alms.model import CoreAlms
from calculi.core_alms.syntax import SYNTAX
from calculi.core_alms.terms import Var
from calculi.shared.binding import size, substitute
from calculi.shared.model import Config
from calculi.shared.rules import Rejection
from properties.core_alms import CALCULUS
from properties.core_alms.bridge import translate
from properties.core_alms.monomorphic import Monomorphic
from properties.shared.minimise import minimise
from properties.shared.search import search
from properties.shared.tester import Tester
from qualcheck.files import parse_program
from qualcheck.rulesets import make_tester

PROPERTIES = {each.name: each for each in CALCULUS.properties}
TWICE = "let r = aref 0 in delete r; delete r"
ONE_AND_ONE = "%eliminate 1 1 over two with two [0; 1]"
FAULTS = [
    ("termination", "naive-occurs-check", "fun f -> f (Some f)"),
    ("progress", "uses-do-not-add", TWICE),
    ("unique-locations", "uses-do-not-add", TWICE),
    ("preservation", "uses-do-not-add", TWICE),
    ("derivable", "uses-do-not-add", "fun x -> (x, x)"),
    ("evaluation", "operands-swapped", "1 - 0"),
    ("sound-steps", "covariant-domain", "fun f -> f 0"),
    ("generalisation", "generalises-constrained", "%generalise `b aref %under `a %and `a <= `b"),
    ("least-kinds", "kinds-in-one-round", "type (`a, `b) t = K of `a | L of (`b, `a) t"),
    ("elaboration", "missing-means-unlimited", "fun r -> swap r"),
    ("completeness", "branches-add-up", "let r = aref 0 in if true then r else r"),
    ("monomorphic-typing", "annotation-is-forgotten", "((fun x -> x + 1) : int -A> int)"),
    ("definitions", "kinds-in-one-round", "type (`a, `b) t = K of `a | L of (`b, `a) t"),
    ("signature", "missing-means-unlimited", "fun x y -> x"),
    ("solver-strategy", "guesses-too-soon", "fun x -> if true then x else x"),
    ("solver-strategy", "polarity-ignores-bounds", "fun x -> let _ = (x, x) in aref x"),
    (
        "generalisation-strategy",
        "guesses-too-soon",
        "%generalise `a -> `b %under unit %and `a <= `b",
    ),
    ("as-good-as-equality", "branches-add-up", "fun x -> if true then x else x"),
    ("existential-one", "elimination-forgets-edges", ONE_AND_ONE),
    ("existential-many", "first-upper-bound-only", "%eliminate 1 2 over two with two [0; 1]"),
    # The unsound rule of §6.3.3.
    ("existential-qualified", "qualifier-set-free", ONE_AND_ONE),
]


def failure(rules, name, text):
    tester = make_tester(CALCULUS, rules)
    found = tester.retry(SYNTAX.parse(text), PROPERTIES[name])
    assert not tester.faults, tester.faults[0].traceback
    return found


@pytest.mark.parametrize(("name", "mutant", "text"), FAULTS)
def test_the_property_catches_a_fault_on_its_own(name, mutant, text):
    found = failure(f"mutant:{mutant}", name, text)
    assert found and not found.known
    assert failure("repaired", name, text) is None


def test_every_property_of_the_rules_has_a_fault_to_catch():
    assert set(PROPERTIES) - {name for name, _, _ in FAULTS} == {"round-trip"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fun g -> let h x = g (fun u -> let y = x in u) in h (aref 0)", "rejected"),
        ("fun g z -> let h x = g (fun u -> let y = x in u) in h z", "less general"),
    ],
)
def test_the_conjecture_fails_after_a_lossy_rule(text, cause):
    found = failure("repaired", "as-good-as-equality", text)
    assert (found.known, found.violation.cause) == ("worse-than-equality", cause)


@pytest.mark.parametrize(
    ("state", "premise"),
    [("fun y -> delete r", "same-type"), ("let _ = r in let _ = r in fun y -> ()", "usage")],
)
def test_preservation_sees_the_qualifiers_of_locations(state, premise):
    model = CoreAlms()
    checked = model.check(SYNTAX.parse("fun y -> ()"))
    location, store = Config(None).store.allocate(SYNTAX.parse("0"))
    term = substitute(SYNTAX.parse(state), {Var("r"): location})
    with pytest.raises(Rejection) as caught:
        model.check_config(Config(term, store), checked)
    assert caught.value.premise == premise


@pytest.mark.parametrize(
    ("rules", "name"),
    [("drop:CA-Let-Alg.general", "derivable"), ("mutant:annotation-escapes", "progress")],
)
def test_search_reaches_the_variable_of_an_annotation_that_escapes(rules, name):
    assert any(islice(search(make_tester(CALCULUS, rules, [name]), 1), 6_000))


def test_a_translation_is_a_program_that_lambda_ms_accepts():
    program = parse_program(translate(CoreAlms(), SYNTAX.parse("fun x y -> x")))
    type = program.calculus.model().check(program.subject).type
    assert program.calculus.name == "lambda-ms"
    assert program.calculus.syntax.show(type).count("forall") == 2


@pytest.mark.parametrize("seed", range(3))
def test_a_wrong_closure_shrinks_to_k(seed):
    tester = make_tester(CALCULUS, "mutant:closure-is-unlimited", ["derivable"])
    found = next(filter(None, islice(search(tester, seed), 200)))
    least = minimise(tester, found).case.subject
    assert size(least) == 3
    assert least.case.body.case.body.name in least.case.names


def test_a_solver_in_a_loop_fails_termination_and_meets_no_limit():
    class Looping(CoreAlms):
        def top(self, atom):
            return self.rewrite([atom], [atom])

    tester = Tester(CALCULUS, Looping)
    found = tester.retry(SYNTAX.parse("not true"), PROPERTIES["termination"])
    assert found.violation.rejection.premise == "terminates"
    assert len(tester.model.state.steps) < 1_000


@pytest.mark.parametrize(
    ("text", "typable"),
    [
        ("fun f x -> f (f x)", True),
        ("let r = aref 0 in (r, r)", False),
        ("let id x = x in (id 1, id true)", False),
        ("fun x -> x x", False),
        ("type `a t = K\nfun (x : int t) -> (x : bool t)", True),
        ("fun (x : `a) (y : `b) -> ((fun _ -> (x, y)) : int -`a \\/ `b> `a * `b)", True),
        ("fun (x : `a) (y : `b) -> ((fun _ -> (x, y)) : int -`a> `a * `b)", False),
        ("fun x -> let f (y : `a) = if true then x else y in f", False),
    ],
)
def test_typing_with_no_polymorphic_let_is_decided(text, typable):
    assert Monomorphic(SYNTAX.parse(text)).is_typable() == typable
