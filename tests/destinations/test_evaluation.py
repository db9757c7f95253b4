import pytest

from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.syntax import SYNTAX


def run(text, fuel=1000):
    model = Destinations()
    return model.run(model.load(SYNTAX.parse(text)), fuel)


@pytest.mark.parametrize(
    ("text", "store", "value"),
    [
        ("from (mapL d = alloc[1 + 1] in d <| inl <| ())", "[]", "inl[1 + 1] ()"),
        ("alloc[1]", "[ℓ1 = <@h0[1], ?h0[1]>]", "ℓ1"),
        ("mapL d = alloc[a + b] in d <| inr", "[ℓ1 = <@h2[b], inr[a + b] ?h2[b]>]", "ℓ1"),
        ("case inr[1 + 1] () of inl x => x | inr x => to x", "[ℓ0 = <(), ()>]", "ℓ0"),
        ("let (x, y) = ((), inl[1 + 1] ()) in x; y", "[]", "inl[1 + 1] ()"),
        ("store ℓ0 = <[], ?h7[1]> in @h7[1] <|. alloc[1]", "[ℓ0 = <[], ?h8[1]>]", "@h8[1]"),
        ("mapL d = alloc[_] in d <| inl", "[ℓ1 = <@h2[_], inl[_] ?h2[_]>]", "ℓ1"),
    ],
)
def test_result(text, store, value):
    end = run(text).end
    assert (SYNTAX.show(end.store), SYNTAX.show(end.term)) == (store, value)


@pytest.mark.parametrize(
    ("name", "value"),
    [("difference-list", "(inl[1 + 1] (), (inr[1 + 1] (), ()))"), ("stored-destination", "()")],
)
def test_example(cli, root, name, value):
    assert cli("run", root / f"examples/destinations/{name}.qc", "--json").json["result"] == value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("x", "no rule evaluates x"),
        ("() ()", "not a function"),
        ("to (); ()", "not ()"),
        ("case () of inl x => x | inr x => x", "not Inl or Inr"),
        ("() <| ()", "not a destination"),
        ("inl[1 + 1] (to ())", "not a value"),
        ("from alloc[1]", "left side is not ()"),
        ("from (mapL d = alloc[1] in ())", "still has a hole"),
        ("let x = to () in from x; from x", "no closed cell"),
        ("let x = to () in mapL u = x in from x", "no closed cell"),
    ],
)
def test_nonsense_is_stuck(text, reason):
    stopped = run(text)
    assert stopped.outcome == "stuck"
    assert reason in stopped.stuck_because.text(SYNTAX.show)


def test_an_ill_typed_loop_runs_out_of_fuel():
    assert run("(fun (x : 1) => x x) (fun (x : 1) => x x)").outcome == "out-of-fuel"


def test_the_derivation_of_a_case_holds_both_its_premises():
    model = Destinations()
    start = model.load(SYNTAX.parse("case inr[1 + 1] () of inl x => x | inr x => to x"))
    (root,) = model.trace(start, 10)
    assert root.rule == "BigStep_PatInr"
    assert [each.rule for each in root.premises] == ["BigStep_Val", "BigStep_ToAmpar"]
