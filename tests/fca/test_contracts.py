"""Runs across the boundary: the examples, the errata and their mends, and the internal types."""

from pathlib import Path

import pytest

from calculi.fca.model import Fca
from calculi.fca.syntax import SYNTAX
from calculi.fca.terms import BLESSED, DEFUNCT, CApp, CBoundary, CLam, CLet, CVar, Sealed
from calculi.fca.types import UNIT, Opaque, Ref
from calculi.shared.model import Config, Location, Store
from calculi.shared.rules import Rejection
from qualcheck.files import read_program
from qualcheck.rulesets import make_tester

EXAMPLES = Path(__file__).parents[2] / "examples"

LIBRARY = """
type unit = forall a. a -> a;
type cell = ref unit;
conventional id : unit = Fun a => fun (x : a) => x;
affine cell : unit -> cell = fun (u : unit) => new u;
affine take : cell -> unit =
  fun (r : cell) => let (r, old) = swap (r, Fun (a : U) => fun (x : a) => x) in old;
affine copy : forall a:U. a -> a * a = Fun (a : U) => fun (x : a) => (x, x);
affine box : forall a:U. a -> ref a = Fun (a : U) => fun (x : a) => new x;
affine first : forall a:U. a * unit -> a = Fun (a : U) => fun (p : a * unit) => let (x, y) = p in x;
affine pair : cell -> cell * unit = fun (r : cell) => (r, Fun (a : U) => fun (x : a) => x);
affine unbox : ref cell -> cell =
  fun (r : ref cell) => let (r, old) = swap (r, Fun (a : U) => fun (x : a) => x) in old;
"""


def ending(program, rules="repaired"):
    """The outcome and who is blamed. Under the repaired rules, every property holds on the way."""
    tester = make_tester("fca", rules)
    case = tester.calculus.case(tester.model, program, fuel=500)
    assert case.checked.type
    if rules == "repaired":
        assert tester.verify(case) is None
    return case.run.outcome, case.run.halt and case.run.halt.result


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("once", ("value", None)),
        ("strong-update", ("value", None)),
        ("honest-interface", ("value", None)),
        ("lying-interface", ("blame", "apply_once")),
        ("one-shot-twice", ("blame", "main")),
        ("stale-reference", ("blame", "main")),
    ],
)
def test_examples(name, expected):
    assert ending(read_program(EXAMPLES / f"fca/{name}.qc").subject) == expected


@pytest.mark.parametrize(
    ("name", "other", "party"),
    [
        ("unchecked-instantiation", "lossy-instantiation", "main"),
        ("lossy-instantiation", "unchecked-instantiation", "twice"),
    ],
)
def test_two_independent_witnesses_get_stuck_as_printed(name, other, party):
    program = read_program(EXAMPLES / f"errata/fca/{name}.qc").subject
    assert ending(program, "printed") == ending(program, f"erratum:{name}") == ("stuck", None)
    assert ending(program) == ending(program, f"erratum:{other}") == ("blame", party)
    assert make_tester("fca", f"erratum:{other}").examine(program, thorough=True) is None


def test_the_mends_change_no_typing_rule():
    printed = type(make_tester("fca", "printed").model)
    assert {name: each.function for name, each in printed.rules.items()} == {
        name: each.function for name, each in Fca.rules.items()
    }


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("copy [cell] (cell id)", ("value", None)),
        ("take (unbox (box [cell] (cell id)))", ("value", None)),
        ("take (first [cell] (pair (cell id)))", ("value", None)),
        ("let r = cell id in let b = box [cell] r in take r", ("value", None)),
        ("let r = cell id in let b = box [cell] r in let u = take r in unbox b", ("blame", "main")),
        ("let r = first [cell] (pair (cell id)) in let u = take r in take r", ("blame", "main")),
    ],
)
def test_an_unlimited_variable_at_an_affine_type_is_blamed_only_on_a_second_use(main, expected):
    assert ending(SYNTAX.parse(f"{LIBRARY} main {main}")) == expected


def test_a_lump_inside_a_hidden_type_is_converted():
    program = f"""{LIBRARY}
        affine last : forall a:A. a * unit -> a =
          Fun (a : A) => fun (p : a * unit) => let (x, y) = p in x;
        conventional relay : forall b. {{{{b}} * unit}} -> b =
          Fun b => fun (p : {{{{b}} * unit}}) => last [b] p;
        interface lend :> forall b:A. b * unit -> b = relay;
        affine via : forall a:U. a -> a = Fun (a : U) => fun (x : a) =>
          let f = lend [unit -{{A}}> a] (fun (u : unit) => x, Fun (a : U) => fun (x : a) => x) in
          f id;
        main take (via [cell] (cell id))"""
    assert ending(SYNTAX.parse(program)) == ("value", None)


def test_a_trace_shows_boundaries_parties_and_seals(cli):
    out = cli("run", "--trace", EXAMPLES / "fca/one-shot-twice.qc").out
    for part in ("‹main ⇐ delay : ", "›^ℓ2", "›•", "ℓ2 ↦ BLSSD", "ℓ2 ↦ DFNCT", "blame main"):
        assert part in out


CELL = Location("r")
IDENTITY = SYNTAX.parse("?term affine [] |- Fun (a : U) => fun (x : a) => x").term
BARE = CBoundary("g", "f", Ref(UNIT), CELL)


def sealed(seal):
    return Sealed("g", "f", Ref(UNIT), Location(seal), CELL)


def premise_failed(first, second):
    """By a configuration that holds two conventional terms; None if it has a type."""
    store = Store({"r": IDENTITY, "b1": BLESSED, "b2": BLESSED, "d": DEFUNCT})
    cell = Opaque(Ref(UNIT))
    holder = CApp(CApp(CLam("x", cell, CLam("y", cell, CVar("x"))), first), second)
    try:
        Fca().configuration(Config(holder, store, {}))
    except Rejection as rejection:
        return rejection.premise
    return None


@pytest.mark.parametrize(
    ("first", "second", "premise"),
    [
        (sealed("b1"), sealed("b1"), None),
        (sealed("d"), BARE, None),
        (sealed("d"), sealed("b1"), None),
        (sealed("b1"), sealed("b2"), "one-seal"),
        (sealed("b1"), BARE, "protected"),
        (BARE, BARE, "split"),
        (sealed("d"), CLet("x", sealed("d"), BARE), "worthy"),
        (sealed("d"), CApp(CLam("x", Opaque(Ref(UNIT)), BARE), sealed("d")), "worthy"),
    ],
)
def test_a_reference_is_shared_only_under_copies_of_one_seal(first, second, premise):
    assert premise_failed(first, second) == premise
