"""Each property can fail; generated programs cross the boundary; counterexamples shrink."""

from collections import Counter
from itertools import islice
from pathlib import Path

import pytest

from calculi.fca.errata import UncheckedInstantiation
from calculi.fca.mutants import calling
from calculi.fca.qualifiers import U
from calculi.fca.types import UNIT, AArrow, ATypeVar
from calculi.shared.binding import size
from calculi.shared.rules import Rejection
from generators.fca.flows import Flow
from generators.fca.journeys import JOURNEY_SLIPS, Journey
from generators.fca.misses import near_miss
from generators.fca.scopes import AFFINE, Scope
from generators.fca.terms import Terms
from generators.shared.choices import Choices, DeadEnd, seeded
from properties.fca import CALCULUS, preservation
from properties.shared import standard
from properties.shared.minimise import minimise
from properties.shared.pursuit import pursue
from properties.shared.search import search, subjects
from properties.shared.tester import is_accepted
from qualcheck.rulesets import make_tester

EXAMPLES = Path(__file__).parents[2] / "examples"
WITNESSES = {each.name: each.witness for each in CALCULUS.mutants}
_SUBTYPES = "?subtypes [a:U] (a -> a) -> a; (a -{A}> a) -> a; (a -> a) -{A}> a"
CAUGHT = {
    "progress": ("mutant:unpair-crosses", None),
    "programs-to-configurations": ("mutant:abstraction-drops-context", None),
    "preservation": ("mutant:swap-only-reads", None),
    "soundness": ("mutant:swap-keeps-type", None),
    "no-hidden-locations": ("mutant:closure-forgets-locations", None),
    "determinism": ("mutant:wrap-overlaps-unseal", None),
    "unique-references": ("mutant:reference-like-contents", None),
    "one-shot": ("mutant:arrow-like-codomain", None),
    "seals-open-once": ("mutant:seal-stays-blessed", None),
    "blame-conventional": ("mutant:blame-positive-party", None),
    "blame-justified": ("mutant:every-seal-checked", None),
    "typing-equivalence": (
        "mutant:abstraction-drops-context",
        "?term conventional [a] x : a |- fun (y : a) => x",
    ),
    "type-substitution": ("printed", "?term affine [c, u:U] x : {c} |- (x, x) ?with c = {ref u}"),
    "substitution": (
        "mutant:substitution-ignores-shadowing",
        "?term affine [a:U] x : a -> a |- fun (x : a) => x ?value x = fun (y : a) => y",
    ),
    "uniform-evaluation": ("printed", WITNESSES["wrapped-value-trusted"]),
    "faulty-ill-typed": ("mutant:wrapped-value-trusted", None),
    "substitution-qualifiers": ("printed", "?type affine [c, u:U] {c} ?with c = {ref u}"),
    "substitution-hygiene": (
        "mutant:type-substitution-captures",
        "?type affine [a:U, b:U] forall b:U. a ?with a = b",
    ),
    "type-conversion": ("mutant:export-erases-opaque", None),
    "least-qualifier": ("mutant:closure-always-unlimited", "?term affine [a:A] x : a, y : a |- x"),
    "subtyping": ("mutant:arrow-domain-covariant", _SUBTYPES),
    "guesses": ("mutant:arrow-qualifier-reversed", _SUBTYPES),
    "declarations": ("drop:ModuleA.value", calling("u", "affine f : unit = id;")),
    "declarative-typing": ("drop:AT-Pair.split", "?term affine [a:A] x : a |- (x, x)"),
    "declarative-programs": ("mutant:swap-keeps-type", None),
    "declarative-mends": (
        "mutant:argument-keeps-parties",
        (EXAMPLES / "errata/fca/unchecked-instantiation.qc").read_text().removeprefix("#lang fca"),
    ),
    "declarative-steps": ("mutant:blame-positive-party", None),
}


@pytest.mark.parametrize(
    "wanted",
    [
        each
        for each in CALCULUS.properties
        if each.name not in ("round-trip", "declarative-printed")
    ],
    ids=lambda each: each.name,
)
def test_each_property_catches_a_fault_on_its_own(wanted):
    rules, text = CAUGHT[wanted.name]
    subject = CALCULUS.syntax.parse(text or WITNESSES[rules.removeprefix("mutant:")])
    wrong, right = make_tester("fca", rules), make_tester("fca")
    assert wrong.retry(subject, wanted)
    assert not right.retry(subject, wanted)
    assert not wrong.faults and not right.faults


def test_the_printed_figures_catch_an_erratum_that_is_modelled_wrongly(monkeypatch):
    witness = (EXAMPLES / "errata/fca/unchecked-instantiation.qc").read_text()
    subject = CALCULUS.syntax.parse(witness.removeprefix("#lang fca"))
    wanted = next(each for each in CALCULUS.properties if each.name == "declarative-printed")
    assert not make_tester("fca").retry(subject, wanted)
    monkeypatch.setattr(UncheckedInstantiation, "imported_type", CALCULUS.model.imported_type)
    assert make_tester("fca").retry(subject, wanted)


def test_the_one_shot_monitor_lets_an_unlimited_function_be_lent_twice():
    body = """let f = fun (x : unit) => x in let call = fun (g : unit -{A}> unit) => g u in
              let y = call f in call f"""
    tester = make_tester("fca")
    assert tester.examine(CALCULUS.syntax.parse(calling(body)), thorough=True) is None
    assert tester.tally.checked["one-shot"] == 1


@pytest.fixture(scope="module")
def runs():
    tester = make_tester("fca", properties=("progress",))
    cases = (CALCULUS.case(tester.model, each) for each in subjects(tester, 2) if each)
    return [each.run for each in islice(filter(is_accepted, cases), 1_000)]


def test_values_and_blame_are_both_common(runs):
    outcomes = Counter(each.outcome for each in runs)
    assert outcomes["value"] > len(runs) * 0.5
    assert outcomes["blame"] > len(runs) * 0.1
    assert outcomes["out-of-fuel"] < len(runs) * 0.1


@pytest.mark.parametrize(
    ("rules", "share"),
    [
        ({"C-Seal", "A-Wrap"}, 0.9),  # values cross in both directions
        ({"A-Unseal"}, 0.25),  # and back again
        ({"C-βv-A", "A-βv-C"}, 0.2),  # each language calls the other
        ({"C-Bτ-A"}, 0.2),
        ({"A-Bτ-C"}, 0.1),
        ({"A-Mod-I"}, 0.08),
        ({"A-Swap"}, 0.08),
    ],
    ids=lambda each: "+".join(sorted(each)) if isinstance(each, set) else None,
)
def test_programs_cross_the_boundary(runs, rules, share):
    crossing = [run for run in runs if rules <= {step.rule for step in run.steps}]
    assert len(crossing) > len(runs) * share


@pytest.fixture(scope="module")
def journeys():
    choices = seeded(1)
    return [Journey(choices, [each]).program(6) for each in JOURNEY_SLIPS * 60]


def test_a_journey_with_no_slip_is_well_typed_and_never_sticks():
    model, choices = CALCULUS.model(), seeded(1)
    cases = [CALCULUS.case(model, Journey(choices, []).program(6)) for _ in range(100)]
    assert all(map(is_accepted, cases))
    assert {each.run.outcome for each in cases} - {"out-of-fuel"} == {"value", "blame"}


@pytest.mark.parametrize(
    "rules",
    [
        "erratum:unchecked-instantiation",
        "mutant:closure-always-unlimited",
        "mutant:swap-keeps-type",
        "mutant:seal-stays-blessed",
        "drop:AT-App.split",
        "drop:ASub-Arr.qualifier",
    ],
)
def test_journeys_get_stuck_under_unsound_rules(journeys, rules):
    model = make_tester("fca", rules).model
    cases = filter(is_accepted, (CALCULUS.case(model, each) for each in journeys))
    assert any(each.run.outcome == "stuck" for each in cases)


def test_a_flow_with_no_slip_is_well_typed_but_needs_guesses():
    model, choices = CALCULUS.model(), seeded(1)
    flows = [Flow(choices, []).program(3) for _ in range(100)]
    assert all(model.attempt(model.check, each) for each in flows)
    model.guessing = False
    assert not all(model.attempt(model.check, each) for each in flows)


def test_near_misses_break_the_side_conditions_that_generation_keeps(journeys):
    model, choices, broken = CALCULUS.model(), seeded(1), set()
    for each in [each for each in journeys if model.attempt(model.check, each)]:
        missed = near_miss(choices, each)
        assert CALCULUS.syntax.parse(CALCULUS.syntax.layout(missed)) == missed
        try:
            model.check(missed)
        except Rejection as rejection:
            broken.add(f"{rejection.rule}.{rejection.premise}")
    wanted = """Prog.distinct ModuleA.value ModuleC.value ModuleA.unlimited Interface.unlimited
        Interface.target Interface.declared AT-Abs.scoped CT-Abs.scoped AT-TApp.scoped
        CT-TApp.scoped AT-TAbs.value CT-TAbs.value AT-Pair.values AT-Var.bound CT-Var.bound"""
    assert broken >= set(wanted.split())


@pytest.mark.parametrize(
    "rules", ["repaired", "printed", *(f"mutant:{each.name}" for each in CALCULUS.mutants)]
)
def test_retyping_what_changed_finds_what_retyping_everything_does(journeys, rules):
    tester = make_tester("fca", rules)
    witness = WITNESSES.get(rules.removeprefix("mutant:"))
    for each in [*journeys[:24], *([CALCULUS.syntax.parse(witness)] if witness else [])]:
        found = [
            tester.retry(each, way) for way in (preservation.preservation, standard.preservation)
        ]
        quick, whole = (each and (each.violation.step, each.violation.cause) for each in found)
        assert quick == whole
    assert not tester.faults


@pytest.mark.parametrize(
    ("rules", "types"),
    [
        ("drop:ASub-All.bound", "forall a:U. a; forall a:A. a; b"),
        ("drop:ASub-Arr.qualifier", "b -{A}> b; b -> b; b"),
    ],
)
def test_a_wrong_subtyping_leads_to_an_unsafe_program(rules, types):
    tester = make_tester("fca", rules)
    failure = tester.examine(CALCULUS.syntax.parse(f"?subtypes [b:U] {types}"), thorough=True)
    assert failure.property.name == "subtyping"
    assert pursue(tester, [failure], 1, 100).unsafe


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("rules", "wanted", "nodes"),
    [
        ("erratum:unchecked-instantiation", "preservation", 5),
        ("drop:AT-Pair.split", "declarative-typing", 3),
        ("mutant:closure-always-unlimited", "least-qualifier", 1),
    ],
)
def test_counterexamples_shrink_to_the_same_size(rules, wanted, nodes, seed):
    tester = make_tester("fca", rules, properties=(wanted,))
    failure = next(filter(None, islice(search(tester, seed), 5_000)))
    assert size(minimise(tester, failure).case.subject) == nodes


def test_the_generator_gives_up_on_a_goal_that_leads_back_to_itself():
    """With f : (b -> 1 -> b) -> b, if the unit parameter always hides the one of type b."""

    class Shadowing(Terms):
        names = 0

        def name(self, scope):
            self.names += 1
            assert self.names < 100
            return "x"

    b = ATypeVar("b")
    function = AArrow(AArrow(b, U, AArrow(UNIT, U, b)), U, b)
    scope = Scope(AFFINE).bind_type(b, U).bind("f", function)
    with pytest.raises(DeadEnd):
        Shadowing(Choices(lambda: 0.0), ()).term(scope, b, 2)
