import pytest

from qualcheck import InputError, Rejection
from qualcheck_drafts.numlin.model import NumLin
from qualcheck_drafts.numlin.syntax import SYNTAX

M = "(matrix (Many 1) (Many 1))"
HALVES = f"let (x, y) = share [Z] {M} in"


def type_of(text):
    return SYNTAX.show(NumLin().check(SYNTAX.parse(text)).type)


def run(text):
    model = NumLin()
    return model.run(model.load(SYNTAX.parse(text)), 200)


@pytest.mark.parametrize(
    ("name", "type_", "verdict"),
    [
        ("share", "unit", "value"),
        ("mismatched-halves", "mat[Z] * mat[Z]", "err"),
        ("square", "mat[Z]", "value"),
        ("factorial", "!int", "value"),
    ],
)
def test_example(cli, root, name, type_, verdict):
    path = root / f"examples/numlin/{name}.qc"
    assert cli("check", path, "--json").json["type"] == type_
    assert cli("run", path, "--json").json["verdict"] == verdict


@pytest.mark.parametrize(
    ("name", "rule", "premise", "place"),
    [
        ("free-half", "Ty_App", "argument", (3, 55)),
        ("dropped", "Ty_Let", "used", (3, 1)),
        ("copied", "Ty_Pair_Intro", "split", (3, 37)),
        ("many", "Ty_Bang_Intro", "value", (3, 1)),
    ],
)
def test_rejected_example(cli, root, name, rule, premise, place):
    found = cli("check", root / f"examples/numlin/{name}-rejected.qc", "--json").json
    assert (found["rule"], found["premise"]) == (rule, premise)
    assert (found["line"], found["column"]) == place


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Λa ⇒ λ(x : mat[a] ⊗ unit ⊸ elt) ⇒ x",
            "forall a. (mat[a] * unit -> elt) -> mat[a] * unit -> elt",
        ),
        ("Fun a => fun (x : mat[a]) => Fun a => x", "forall a. mat[a] -> forall a1. mat[a]"),
        ("Many (share [S Z])", "!(mat[S Z] -> mat[S S Z] * mat[S S Z])"),
        ("fix g (x : unit) : elt => g x", "!(unit -> elt)"),
        ("let Many x = Many 1.5 in (x, x)", "elt * elt"),
        ("fun (x : unit) => if Many true then x else x", "unit -> unit"),
    ],
)
def test_type(text, expected):
    assert type_of(text) == expected


@pytest.mark.parametrize(
    ("text", "premise"),
    [
        ("x", "Ty_Var.bound"),
        ("fun (x : unit) => Many x", "Ty_Bang_Intro.closed"),
        ("Many (Fun a => let () = () in ())", "Ty_Bang_Intro.value"),
        ("if true then () else ()", "Ty_Bool_Elim.condition"),
        ("if Many true then () else 1", "Ty_Bool_Elim.same-type"),
        ("fun (x : unit) => if Many true then x else ()", "Ty_Bool_Elim.same-context"),
        ("let (x, x) = ((), ()) in x", "Ty_Pair_Elim.first-used"),
        ("fun (x : mat[a]) => x", "Ty_Lambda.well-formed"),
        ("share [a]", "Ty_Spc.well-formed"),
        ("fix g (x : unit) : mat[a] => g x", "Ty_Fix.well-formed"),
        ("fun (y : unit) => fix g (x : unit) : unit => let () = y in x", "Ty_Fix.closed"),
    ],
)
def test_rejection_names_the_rule_and_the_premise(text, premise):
    with pytest.raises(Rejection) as caught:
        type_of(text)
    assert f"{caught.value.rule}.{caught.value.premise}" == premise


@pytest.mark.parametrize(
    ("text", "value", "matrices"),
    [
        (f"{HALVES} free (unshare [Z] x y)", "()", 0),
        (f"{HALVES} let (z, w) = gemm [S Z] x [S Z] y {M} in let () = free w in ()", "()", 1),
        ("Fun a => let () = () in ()", "Fun a => ()", 0),
        ("add (Many 1)", "add (Many 1)", 0),
        ("add (Many 9223372036854775807) (Many 1)", "Many -9223372036854775808", 0),
        ("not (less (Many 1) (Many 2))", "Many false", 0),
        ("let Many f = fix x (x : unit) : unit => x in f ()", "()", 0),
    ],
)
def test_result(text, value, matrices):
    done = run(text)
    assert done.outcome == "value"
    assert (done.end.term, len(done.end.store.cells)) == (SYNTAX.parse(value), matrices)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("matrix (Many -1) (Many 1)", "err"),
        (f"gemm [Z] {M} [Z] {M} (matrix (Many 1) (Many 2))", "err"),
        (f"{HALVES} free x", "stuck"),
        (f"{HALVES} gemm [Z] {M} [S Z] x y", "stuck"),
        (f"let m = {M} in (free m, free m)", "stuck"),
        ("let Many f = fix g (x : unit) : unit => g x in f ()", "out-of-fuel"),
    ],
)
def test_outcome(text, outcome):
    assert run(text).outcome == outcome


def test_an_integer_has_64_bits():
    with pytest.raises(InputError, match="64 bits"):
        SYNTAX.parse("9223372036854775808")


def test_deep_nesting(cli, tmp_path):
    path = tmp_path / "deep.qc"
    path.write_text(f"#lang numlin\nlet x = {M} in {'let x = x in ' * 500} free x")
    assert cli("run", path, "--json").json["result"] == "()"
