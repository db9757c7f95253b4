import pytest

from benchmarks.inference import source
from calculi.core_alms.syntax import SYNTAX
from calculi.shared.errors import InputError, LimitExceeded
from calculi.shared.rules import Rejection

TYPES = {
    "fun f x -> f (f x)": "(`a -> `a) -> `a -> `a",
    "fun f x -> f x": "(`a -`c> `b) -> `a -> `b",
    "fun x -> if true then x else x": "`a -> `a",
    "fun f -> let g x = f x in (g 1, g 2)": "(int -> `a) -> `a * `a",
    "let id = (fun x -> x) (fun x -> x) in (id 1, id true)": "int * bool",
    "let x = [] in (x, x)": "'a list * 'b list",
    "swap (aref 0)": "`a -A> `a aref * int",
    "(fun (f : int -A> int) -> f 0) (fun x -> x)": "int",
    "let r = aref 0 in if true then fun x -> x + 1 else fun x -> delete r; x": "int -A> int",
}


@pytest.mark.parametrize("text", TYPES)
def test_inferred_type(signature, text):
    assert signature(text) == [TYPES[text]]


def test_a_wrapper_keeps_the_type_of_what_it_wraps(signature):
    found = signature("let h (p : `a -`a> `b) = p\nfun f -> h f")
    assert found[1] == "- : (`a -`a> `b) -> `a -> `b"


def test_the_sat_phase_settles_a_disjunction(alms):
    text = "val h : `a -> (unit -`a \\/ `p \\/ `q> unit) ->"
    text += "((unit -`p> unit) * (unit -`q> unit)) aref\n"
    text += "fun x -> h x (let r = aref 0 in fun _ -> delete r)"
    inferred = alms.infer_program(SYNTAX.parse(text))
    assert "CQ-Sat" in {step.rule for step in inferred.state.steps}
    assert (
        SYNTAX.show(inferred.signature.entries[-1])
        == "- : `a -> ((unit -> unit) * (unit -A> unit)) aref"
    )


@pytest.mark.parametrize(
    ("text", "premise", "column"),
    [
        ("let r = aref 0 in (r, r)", "CA-Let-Alg.usage", 23),
        ("fun (x : `a) -> (x, x)", "CA-Abs-Alg.usage", 21),
        ("let f (x : 'a) = x in f (aref 0)", "CA-Var-Alg.bounds", 23),
        ("1 + true", "CA-App-Alg.operator", 1),
        ("if 1 then 2 else 3", "CA-If-Alg.condition", 4),
        ("fun x -> x x", "CT-Expand.occurs-check", 10),
        ("fun x y -> (x [y], y [x], if true then x else y)", "CT-Expand.occurs-check", None),
        ("let r = aref 0 in let rec f x = delete r in f", "CA-LetRec-Alg.unlimited", 29),
        ("fun x -> let f (y : `a) = if true then x else y in f", "CA-Let-Alg.general", 10),
        ("fun x -> let f (y : `a) = if true then aref y else x in f", "CA-Let-Alg.general", 10),
        ("type `a t : U = K of `a", "D-Type.declared-kind", 1),
        ("type +`a t = K of `a -> int", "D-Type.variance", 1),
        ("type -`a t : `a", "D-Type.monotone", 1),
        ("type t = t", "D-Type.acyclic", 1),
        ("0 + y", "CA-Var-Alg.scope", 5),
    ],
)
def test_rejection_names_its_premise_and_place(alms, text, premise, column):
    with pytest.raises(Rejection) as caught:
        alms.check(SYNTAX.parse(text))
    assert f"{caught.value.rule}.{caught.value.premise}" == premise
    assert caught.value.place.column == column or column is None


def test_an_affine_variable_used_twice_is_reported_with_both_places(cli, root):
    result = cli("check", root / "examples/core-alms/deposit-rejected.qc", "--json")
    assert result.status == 1
    assert (
        "arr is used twice (at line 8, column 26 and at line 9, column 7)" in result.json["message"]
    )


def test_a_redefined_type_is_another_type(alms):
    with pytest.raises(Rejection) as caught:
        alms.check(SYNTAX.parse("type t = K let x = K type t = K let y : t = x"))
    assert "different definitions" in caught.value.message.text(SYNTAX.show)


def test_a_declared_kind_makes_its_parameter_covariant(signature):
    assert signature("type `a t : `a = K") == ["type +`a t : `a"]


def test_a_qualifier_that_turns_out_affine_adds_no_variance(signature):
    text = "type `a u = L of `a | M of w and `a t = K of (`a u -> int -> int) and w = N of int aref"
    assert signature(text)[1] == "type -`a t : U"


def test_the_derivation_shows_the_steps_of_the_solver(cli, root):
    shown = cli("check", root / "examples/core-alms/folds.qc", "--derivation").out
    assert all(f"[{rule}]" in shown for rule in ("Gen", "CT-Expand", "CQ-SubstPos", "CQ-BoundA"))


@pytest.mark.parametrize(
    ("text", "outcome", "result"),
    [
        ("let (r, old) = swap (aref 1) true in delete r; old - 3 * 2", "value", "-5"),
        (
            "let rec e n = n = 0 || o (n - 1) and o n = n <> 0 && e (n - 1) in (e 4, o 4)",
            "value",
            "(true, false)",
        ),
        ("let f x = fst x in let fst = 0 in f (1, fst)", "value", "1"),
        ("match 1 with 0 -> 1", "blame", "incomplete match"),
        ("1 / 0", "blame", "division by zero"),
    ],
)
def test_programs_run(alms, text, outcome, result):
    run = alms.run(alms.start(alms.check(SYNTAX.parse(text))), 200)
    assert run.outcome == outcome
    assert (run.halt.result if run.halt else SYNTAX.show(run.end.term)) == result


def test_a_cell_used_twice_sticks_if_nothing_checks_it(alms):
    program = SYNTAX.parse("let r = aref 0 in delete r; delete r")
    assert alms.run(alms.load(program), 20).outcome == "stuck"


def test_deep_nesting(signature):
    assert signature("Some (" * 500 + "1" + ")" * 500) == ["int" + " option" * 500]
    assert signature("let x = " * 500 + "1" + " in x" * 500) == ["int"]


def test_a_type_that_explodes_meets_a_limit(alms):
    doubling = "".join(f"let f{n + 1} x = f{n} (f{n} x)\n" for n in range(6))
    with pytest.raises(LimitExceeded) as caught:
        alms.check(SYNTAX.parse(f"let f0 x = (x, x)\n{doubling}"))
    assert caught.value.place.line == 5


@pytest.mark.parametrize("text", ["let x = 1 in", "1 (* open", "(x : int -B> int)", "9" * 30])
def test_nonsense_has_a_place(text):
    with pytest.raises(InputError) as caught:
        SYNTAX.parse(text)
    assert caught.value.place


@pytest.mark.parametrize("nested", [False, True])
def test_the_steps_of_the_solver_grow_linearly(alms, nested):
    few, many = (
        len(alms.infer_program(SYNTAX.parse(source(count, nested=nested))).state.steps)
        for count in (13, 130)
    )
    assert 9 * few < many < 11 * few
