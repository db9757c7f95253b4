"""Each property can fail; the errata are as their page says; the known ones hide nothing else."""

from pathlib import Path

import pytest

from properties.shared.tester import Tester
from qualcheck import Config, Store
from qualcheck.files import read_program
from qualcheck.rulesets import make_tester
from qualcheck_drafts.destinations import CALCULUS
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.refitting import refit

parse = CALCULUS.syntax.parse
WITNESSES = Path(__file__).parents[2] / "examples/errata/destinations"


def failure(tester, text, name):
    (wanted,) = (each for each in CALCULUS.properties if each.name == name)
    found = tester.retry(parse(text) if isinstance(text, str) else text, wanted)
    assert not tester.faults, tester.faults[0].traceback
    return found


def under(rules):
    return make_tester("destinations", rules)


@pytest.mark.parametrize(
    ("name", "rules", "text"),
    [
        (
            "write-once",
            "mutant:hole-not-fresh",
            "mapL d = alloc[1 * 1] in let^F (a, b) = d <| (,) in a <| (); b",
        ),
        ("write-once", "drop:TyTerm_PatUnit.disjoint", "mapL d = alloc[1] in d <| (); d <| ()"),
        (
            "termination",
            "mutant:global-contraction",
            "let f = fun (x : 1) => x; (); (); () in f (); f ()",
        ),
        ("no-leaks", "mutant:from-keeps-cell", "from (to ())"),
        ("no-leaks", "mutant:global-weakening", "let x = to () in to ()"),
        ("no-escape", "drop:TyTerm_MapAmpar.used", "mapL d = alloc[1] in ()"),
        ("open-ampars-persist", "drop:TyTerm_FillUnit.unit", "mapL d = alloc[1 + 1] in d <| ()"),
        ("open-ampars-persist", "mutant:label-not-fresh", "mapL d = alloc[1] in d <|. to ()"),
        (
            "subterm-preservation",
            "mutant:map-keeps-type",
            "(fun (x : dest 1 >< 1) => x) (mapL d = alloc[1] in d <| ())",
        ),
        (
            "substitution",
            "mutant:substitute-under-shadow",
            "assume x : 1 in x; fun (x : a) => x with x := ()",
        ),
    ],
)
def test_property_fails_under_a_fault(name, rules, text):
    assert failure(under(rules), text, name)
    assert not failure(under("repaired"), text, name)


class ReadsHoleNames(Destinations):
    def run_fill_product(self, store, term):
        pair, store, _ = super().run_fill_product(store, term)
        ordered = sorted((pair.left, pair.right), key=lambda each: each.name[-1] != "2")
        return Config(t.Pair(*ordered), store)


class ReadsAnnotations(Destinations):
    def write(self, store, target, contents):
        if target.type == t.BLANK:
            return Store(store.cells, store.allocated)
        return super().write(store, target, contents)


@pytest.mark.parametrize(
    ("name", "model"), [("determinism", ReadsHoleNames), ("erasure", ReadsAnnotations)]
)
def test_property_fails_under_a_broken_evaluator(name, model):
    text = "mapL d = alloc[1 * 1] in d <| (,)"
    assert failure(Tester(CALCULUS, model), text, name)
    assert not failure(under("repaired"), text, name)


def test_the_printed_mode_of_a_left_side_breaks_substitution_and_preservation():
    body = "mapL d = x in f d"
    function = "dest 1 -{L}> 1"
    lemma = f"assume x^L : dest 1 >< 1, f : {function}, ℓ0 : dest 1 >< 1 in {body} with x := ℓ0"
    assert failure(under("printed"), lemma, "substitution")
    program = f"let^L x = alloc[1] in fun (f : {function}) => {body}"
    assert failure(under("printed"), program, "preservation")


@pytest.mark.parametrize(
    ("rules", "scope"),
    [
        ("printed", "let^L a = alloc[dest 1] in mapL d = a in"),
        ("erratum:closure-modes", "mapL^L d = alloc[dest 1] in"),
    ],
)
def test_closure_modes_strands_a_source_program(rules, scope):
    body = "let^L f = fun^F (x : dest 1) => d <|. to x in from (mapL e = alloc[1] in f e)"
    assert failure(under(rules), f"{scope} {body}", "progress")


def test_a_local_parameter_may_not_meet_a_foreign_variable_either():
    text = """
        from (mapL^L d = alloc[1 * dest 1] in
              let^L (p, q) = d <| (,) in
              (p <|. (mapL e = alloc[1] in fun^L (x : dest (dest 1)) => x <|. to e)) q)
    """
    assert failure(under("erratum:closure-modes"), text, "progress")


@pytest.mark.parametrize("name", ["unowned-hole", "modeless-destination"])
@pytest.mark.parametrize("rules", ["repaired", "printed"])
def test_a_known_erratum_explains_its_witness(name, rules):
    witness = read_program(WITNESSES / f"{name}.qc").subject
    assert failure(under(rules), witness, "progress").known == name


@pytest.mark.parametrize(
    ("rules", "text", "name"),
    [
        (
            "mutant:from-keeps-cell",
            "store ℓ0 = <(), ?h0[1]> in @h0[1] <| (); from ℓ0",
            "preservation",
        ),
        (
            "mutant:foreign-below-local",
            "store ℓ0 = <@h0[dest 1], ?h0[dest 1]> in"
            " mapL d = ℓ0 in from (mapL e = alloc[1] in d <|. to e)",
            "progress",
        ),
    ],
)
def test_a_known_erratum_hides_no_other_fault(rules, text, name):
    assert failure(under(rules), text, name).known == ""


def test_refitting_infers_the_least_annotations():
    spoilt = parse("store in mapL d = alloc[a] in d <| inl <|. to (fun^L (x : b) => x)")
    fitted = "mapL d = alloc[(1 -{L}> 1) + 1] in d <| inl <|. to (fun^L (x : 1) => x)"
    assert refit(refit(spoilt)) == parse(fitted)
