from dataclasses import replace
from itertools import islice

import pytest

from calculi.ural.errata import IgnoreQualifier
from calculi.ural.judgements import Env
from calculi.ural.model import Ural
from calculi.ural.terms import OpenTerm
from properties.shared.minimise import minimise
from properties.shared.search import search
from properties.ural.figures import FIGURES, against
from properties.ural.monitor import resources
from properties.ural.refusals import closing, spoilt_states
from properties.ural_control.translation import spoilt_effects
from qualcheck import Violation, load_calculus, size, verify
from qualcheck.files import parse_program
from qualcheck.rulesets import make_tester

TRIPLE = "? |- {}, {}, {}; U 1"
DROPS = "(shift (k : A (U 1 -> U 1)) => ()^U)"

# For each property, a fault that it catches alone, and a subject if the mutant's witness is none.
CAUGHT = [
    ("ural", "progress", "delete-shared", ""),
    ("ural", "resources", "contract-affine", ""),
    ("ural", "preservation", "case-right-goes-left", ""),
    ("ural", "determinism", "call-by-name", ""),
    ("ural", "erasure", "ignore-needs-linear", "ignore[L (U 1 -> U 1)] ()^L ()^U"),
    ("ural", "substitution", "substitution-captures", ""),
    ("ural", "contexts", "either-forgets-right", ""),
    ("ural", "value-strengthening", "closure-unbounded", ""),
    (
        "ural",
        "dereliction",
        "uncurry-any-qualifier",
        "let z = ()^L in uncurry[U (U (U 1 * U 1) -> U 1)] "
        " (fun^L (x : U 1) => let _ = ignore[L (U 1 -> U 1)] z x in fun^U (y : U 1) => y)",
    ),
    ("ural", "regularity", "arrow-of-pretype", ""),
    ("ural", "splitting", "branches-differ", ""),
    ("ural", "open-splitting", "weaken-relevant", "? ; x : R 1 |- ()^U"),
    ("ural", "declarative-steps", "swap-returns-new", "swap (new^L ()^L) ()^U"),
    ("ural", "unchecked-steps", "call-by-name", "(fun^U (x : U 1) => ()^U) (()^U ()^U)"),
    ("ural", "entailment", "relevant-above-affine", "? |- A, R, U"),
    ("ural", "transitivity", "variable-matches-anything", ""),
    ("ural", "meets-and-joins", "join-keeps-left", "? |- A, R, U"),
    ("ural", "undefined-meets", "meet-lacks-unit", ""),
    ("ural-shift", "translation-typing", "no-eta-expansion", ""),
    (
        "ural-shift",
        "open-translation-typing",
        "let-body-waits-unguarded",
        f"? ; x : L 1 |- let y = {DROPS} in x",
    ),
    ("ural-shift", "program-typing", "done-unlimited", ""),
    (
        "ural-shift",
        "translation-soundness",
        "let-body-waits-unguarded",
        "reset (let r = new^A ()^U in"
        " let x = shift (k : U (U 1 -> U 1)) => k (k ()^U) in delete r)",
    ),
    ("ural-shift", "agreement", "swap-right-to-left", ""),
    ("ural-exn", "agreement", "handler-catches-all", ""),
    ("ural-answer", "effects-accumulate", "shift-forgets-body", ""),
    ("ural-exn", "effect-order", "overlap-is-subset", "? |- {E}, {F}, {}; U 1"),
    ("ural-exn", "declarative-effects", "overlap-is-subset", "? |- {E, F}, {}, {F}; U 1"),
    ("ural-answer", "answer-types", "sequence-backwards", ""),
    ("ural-exn", "done", "done-unlimited", TRIPLE),
    ("ural-answer", "effect-sequencing", "sequence-forgets-qualifiers", ""),
    ("ural-exn", "bottom-and-lifting", "sequence-keeps-first", ""),
    ("ural-exn", "translation-kinding", "pure-continuation-unlimited", ""),
    ("ural-shift", "translation-bounds", "effect-variable-is-linear", ""),
    ("ural-shift", "translation-subsumption", "linear-on-top", ""),
]


@pytest.mark.parametrize(("name", "wanted", "fault", "subject"), CAUGHT)
def test_each_property_can_fail(name, wanted, fault, subject):
    witnesses = {each.name: each.witness for each in load_calculus(name).mutants}
    text = f"#lang {name}\n{subject or witnesses[fault]}"
    assert verify(text, f"mutant:{fault}", properties=[wanted])
    assert verify(text, properties=[wanted]) is None


def test_that_list_leaves_no_property_out():
    names = {each.name for c in ("ural", "ural-exn") for each in load_calculus(c).properties}
    checks = {each.removeprefix("open-") for each in names}
    assert checks - {wanted for _, wanted, _, _ in CAUGHT} == {
        *("round-trip", "declarative-printed", "closing", "spoilt-states", "spoilt-effects")
    }


@pytest.mark.parametrize(
    ("method", "replacement", "cause"),
    [
        ("check_preserved", lambda *_: None, "it has another type"),
        ("_check_cell", lambda *_: None, "an affine cell holds a linear value"),
        ("split_sharing", lambda _, left, right: left | right, "an affine cell has two owners"),
    ],
)
def test_a_lax_typing_of_states_is_noticed(method, replacement, cause):
    program = parse_program("#lang ural\nnew^A ()^U")
    calculus, lax = program.calculus, type("Lax", (Ural,), {method: replacement})
    spoilt_states.check(calculus.case(Ural(), program.subject))
    with pytest.raises(Violation) as caught:
        spoilt_states.check(calculus.case(lax(), program.subject))
    assert caught.value.cause == cause


def test_a_typing_of_states_that_ignores_effects_is_noticed():
    program = parse_program("#lang ural-exn\nraise[U 1] E handle E => ()^U")
    calculus = program.calculus
    lax = type("Lax", (calculus.model,), {"check_preserved": lambda *_: None})
    spoilt_effects.check(calculus.case(calculus.model(), program.subject))
    with pytest.raises(Violation, match="passes for pure"):
        spoilt_effects.check(calculus.case(lax(), program.subject))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("? ; x : U 1, x : U 1 |- x", "accepted"), ("? ; x : L 1 |- x", "refused")],
)
def test_a_context_is_held_to_its_closure(text, cause):
    class Careless(Ural):
        def derivation(self, subject):
            if isinstance(subject, OpenTerm):
                types = {each.name: each.type for each in subject.variables[1:]}
                return self.infer(Env((), types), subject.term)
            return super().derivation(subject)

    program = parse_program(f"#lang ural\n{text}")
    closing.check(program.calculus.case(Ural(), program.subject))
    with pytest.raises(Violation) as caught:
        closing.check(program.calculus.case(Careless(), program.subject))
    assert caught.value.cause == cause


def test_an_erratum_that_the_model_forgets_differs_from_the_printed_figures():
    program = parse_program("#lang ural\nread (new^L ()^U)")
    case = program.calculus.case(program.calculus.model(), program.subject)
    forgetful = replace(FIGURES, mends={IgnoreQualifier: ()})
    against(FIGURES, Ural, "")[-1].check(case)
    with pytest.raises(Violation, match="the figures accept it"):
        against(forgetful, Ural, "")[-1].check(case)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("ural", "let x = ()^A in (x, x)^A", "the affine value is copied at Let"),
        ("ural", "let x = ()^R in ()^U", "the relevant value is dropped at Let"),
        ("ural", "read (new^L ()^U)", "the linear cell is left unreachable at Read"),
        ("ural", "let r = new^A ()^L in ()^U", "the linear value is dropped at Let"),
        (
            "ural-shift",
            f"reset ((fun^L (x : U 1) => x) {DROPS})",
            "the linear value is dropped at Let",
        ),
        (
            "ural-shift",
            "reset ((fun^A (x : U 1) => x) (shift (k : U (U 1 -> U 1)) => k (k ()^U)))",
            "the affine value is copied at Let",
        ),
        (
            "ural-exn",
            "swap (new^L ()^U) (raise[U 1] E) handle E => ()^U",
            "the linear cell is left unreachable at Handle",
        ),
    ],
)
def test_the_monitor_needs_no_checker(name, text, cause):
    program = parse_program(f"#lang {name}\n{text}")
    case = program.calculus.case(program.calculus.model(), program.subject)
    case.run = case.model.run(case.model.load(program.subject), 20)
    with pytest.raises(Violation) as caught:
        resources.check(case)
    assert caught.value.cause == cause


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "rules", "wanted", "nodes"),
    [
        ("ural", "erratum:read-linear", "resources", 3),
        ("ural", "mutant:delete-keeps-cell", "preservation", 3),
        ("ural-exn", "mutant:call-forgets-latent", "progress", 4),
    ],
)
def test_shrinking_reaches_the_smallest_witness(name, rules, wanted, nodes, seed):
    tester = make_tester(name, rules, [wanted])
    failure = next(filter(None, islice(search(tester, seed), 20_000)))
    assert size(minimise(tester, failure).case.subject) == nodes
