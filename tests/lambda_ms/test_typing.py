import pytest

from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.syntax import SYNTAX
from qualcheck import LimitExceeded, Rejection, alpha_equal
from qualcheck.files import read_program
from qualcheck.rulesets import make_tester

K = "(Fun (a : <a>) => Fun (b : <b>) => fun (x : a) => fun (y : b) => x)"
ID = "(fun (x : 1) => x)"
MAKE = f"(Fun (a : <a>) => fun (u : 1) => new {ID})"


def type_of(text, model=None):
    return (model or LambdaMs()).check(SYNTAX.parse(text)).type


def rejection_of(text, model=None):
    with pytest.raises(Rejection) as caught:
        type_of(text, model)
    return caught.value


def default(bound):
    body = "fun (def : a) => fun (opt : 1 + a) => case opt of inl u => def | inr x => x"
    return f"Fun (a : {bound}) => {body}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (K, "forall a:<a>. forall b:<b>. a -> b -{<a>}> a"),
        (f"{K} [1] [ref 1] ()", "ref 1 -> 1"),
        (f"{K} [ref 1] [1] (new ())", "1 -{A}> ref 1"),
        (default("A"), "forall a:A. a -> 1 + a -{A}> a"),
        (default("U"), "forall a:U. a -> 1 + a -> a"),
        (default("<a>"), "forall a:<a>. a -> 1 + a -{<a>}> a"),
        ("(Fun (a : A) => fun (x : a) => ()) [1]", "1 -> 1"),
        ("swap (new ()) (new ())", "ref (ref 1) * 1"),
        ("fun (r : ref 1) => fun (u : 1) => u", "ref 1 -> 1 -> 1"),
        ("fun (x : (fun a. 1 -{<a>}> a) (ref 1)) => x ()", "(1 -{A}> ref 1) -> ref 1"),
        ("fix (fun (f : 1 -{A}> 1) => fun (x : 1) => x)", "1 -> 1"),
        (
            "Fun (a : <a>) => Fun (b : <b>) => fun (p : a * b) => fun (u : 1) => p",
            "forall a:<a>. forall b:<b>. a * b -> 1 -{<a> \\/ <b>}> a * b",
        ),
        (
            "case inl[1 + 1] () of inl x => (fun (f : 1 -{A}> 1) => () : (1 -{A}> 1) -{A}> 1)"
            " | inr y => fun (f : 1 -> 1) => ()",
            "(1 -> 1) -{A}> 1",
        ),
        # An open type goes into a qualifier as its own, and is not captured.
        (
            f"Fun (b : A) => fun (u : 1) => {K} [b]",
            "forall c:A. 1 -> forall b:<b>. c -> b -{<c>}> c",
        ),
        (
            "Fun (c : A) => fun (u : 1) => (Fun (a : <a>) => Fun (b : <a>) => ()) [c] [c]",
            "forall c:A. 1 -> 1",
        ),
        # Kinds are compared up to equivalence.
        ("(Fun (a : U \\/ A) => () : forall a:A. 1)", "forall a:A. 1"),
        (
            "Fun (a : U) => fun (f : 1 -{<a>}> 1) => f (f ())",
            "forall a:U. (1 -{<a>}> 1) -> 1",
        ),
        # A variable is a value.
        ("fun (x : 1) => Fun (a : U) => x", "1 -> forall a:U. 1"),
        # A cell's type rises as far as its uses need.
        (f"let r = new {ID} in (r : ref (1 -{{A}}> 1))", "ref (1 -{A}> 1)"),
        (f"(new (new {ID}) : ref (ref (1 -{{A}}> 1)))", "ref (ref (1 -{A}> 1))"),
        (f"(swap (new ()) {ID} : ref (1 -{{A}}> 1) * 1)", "ref (1 -{A}> 1) * 1"),
        (
            f"case inl[1 + 1] () of inl x => new {ID} | inr y => new ({ID} : 1 -{{A}}> 1)",
            "ref (1 -{A}> 1)",
        ),
    ],
)
def test_type(text, expected):
    assert alpha_equal(type_of(text), SYNTAX.parse(expected, "type"))


def test_the_k_example_has_the_type_of_section_5_1(root):
    program = read_program(root / "examples/lambda-ms/k.qc").subject
    shown = SYNTAX.show(LambdaMs().check(program).type)
    assert shown == "forall a:<a>. forall b:<b>. a -> b -{<a>}> a"


@pytest.mark.parametrize(
    ("text", "premise", "at"),
    [
        ("fun (r : ref 1) => (r, r)", "T-Pair.disjoint", "(r, r)"),
        ("Fun (a : <a>) => fun (x : a) => (x, x)", "T-Pair.disjoint", "(x, x)"),
        ("fun (f : 1 -{A}> 1) => f (f ())", "T-App.disjoint", "f (f ())"),
        ("fun (r : ref 1) => swap r r", "T-Swap.disjoint", "swap"),
        (f"let g = ({default('A')}) [1] () in (g, g)", "T-Pair.disjoint", "(g, g)"),
        ("(Fun (a : U) => ()) [ref 1]", "T-TApp.within-bound", "(Fun"),
        ("(Fun (f : Pi a^+. A) => ()) [ref]", "T-TApp.within-bound", "(Fun"),
        ("(Fun (a : <a>) => ()) [ref]", "T-TApp.within-bound", "(Fun"),
        ("Fun (a : U) => new ()", "T-TAbs.value", "Fun"),
        ("Fun (f : Pi a^-. <a>) => ()", "OK-Oper.coherent", "Pi"),
        ("fun (r : ref (1 -> 1)) => (r : ref (1 -{A}> 1))", "T-Subsume.subtype", "r : ref (1 -{"),
        ("(Fun (a : A) => () : forall a:U. 1)", "T-Subsume.subtype", "Fun"),
        ("fix (fun (p : 1 * 1) => p)", "T-Fix.function-type", "fix"),
        ("fun (f : (1 -> 1) -{A}> 1 -> 1) => fix f", "T-Fix.unlimited", "fix"),
        ("case inl[1 + 1] () of inl x => x | inr y => new y", "T-Case.same-type", "case"),
        ("fun (x : 1) => y", "T-Var.bound", "y"),
        ("fun (x : 1 -> b) => x", "K-Var.bound", "b"),
        ("delete ()", "T-Delete.reference", "delete"),
        (
            f"let (r, f) = swap (new ({ID} : 1 -{{A}}> 1)) () in (f, f)",
            "T-Pair.disjoint",
            "(f, f)",
        ),
    ],
)
def test_a_rejection_names_the_rule_the_premise_and_the_place(text, premise, at):
    rejection = rejection_of(text)
    assert f"{rejection.rule}.{rejection.premise}" == premise
    assert (rejection.place.line, rejection.place.column) == (1, text.index(at) + 1)


def test_a_failed_entailment_shows_its_countermodel():
    text = "Fun (a : <a>) => Fun (b : <b>) => fun (x : a) => (fun (y : 1) => x : 1 -{<b>}> a)"
    assert rejection_of(text).countermodel == {"a": "A", "b": "U"}


ONE_SHOT = "(1 -{A}> 1)"
TWO = f"(Fun (a : <a>) => Fun (c : <c>) => fun (u : 1) => swap (new ()) {ID})"
TAKER = f"(Fun (a : <a>) => fun (u : 1) => new (fun (f : {ONE_SHOT}) => ()))"
BOXED = "(Fun (f : Pi a^+. A) => fun (x : f (1 -> 1)) => new x)"


@pytest.mark.parametrize(
    ("maker", "uses", "accepted"),
    [
        (MAKE, ["m [b] () : ref (1 -{<b>}> 1)"], True),
        (MAKE, ["m [1] () : ref (1 -> 1)", f"m [ref 1] () : ref {ONE_SHOT}"], True),
        (MAKE, [f"m [1] () : ref {ONE_SHOT}", "m [ref 1] () : ref (1 -> 1)"], False),
        (MAKE, ["m [1] () : ref (1 -{<b>}> 1)"], False),
        (TWO, ["m [b] [d] () : ref (1 -{<b> /\\ <d>}> 1) * 1"], True),
        (TWO, ["m [b] [d] () : ref (1 -{<b> \\/ <d>}> 1) * 1"], True),
        (TAKER, ["m [1] () : ref ((1 -> 1) -> 1)", f"m [ref 1] () : ref ({ONE_SHOT} -> 1)"], True),
        (BOXED, [f"m [fun a. a * 1] : (1 -> 1) * 1 -> ref ({ONE_SHOT} * 1)"], True),
        (BOXED, [f"m [fun a. 1 -{{<a>}}> 1] : (1 -> 1) -> ref {ONE_SHOT}"], True),
    ],
)
def test_a_cell_under_fun_gets_the_type_that_its_instances_need(maker, uses, accepted):
    body = "".join(f"let r = ({each}) in " for each in uses)
    text = f"let m = {maker} in Fun (b : <b>) => Fun (d : <d>) => fun (u : 1) => {body}()"
    tester = make_tester("lambda-ms", properties=["declarative", "preservation"])
    assert tester.examine(SYNTAX.parse(text), thorough=True) is None
    assert tester.tally.checked["declarative"]
    assert type_of(text) if accepted else rejection_of(text).rule == "T-Subsume"


def test_a_raised_cell_shows_its_subsumption_in_the_derivation():
    model = LambdaMs()
    derived = model.derive(model.check, SYNTAX.parse(f"(new {ID} : ref (1 -{{A}}> 1))"))
    (step,) = derived.derivations
    for rule in ("T-Subsume", "T-New", "T-Subsume", "T-Abs"):
        (step,) = (each for each in step.premises if each.rule == rule)


def test_the_printed_rules_have_no_qualifier_of_an_applied_operator():
    text = "Fun (f : Pi a^+. A) => fun (x : 1 -{<f U>}> 1) => x"
    assert type_of(text)
    assert rejection_of(text, make_tester("lambda-ms", "printed").model).rule == "OK-Var"


@pytest.mark.parametrize(
    "text",
    [
        "new (" * 500 + "()" + ")" * 500,
        "Fun (a : <a>) => " * 500 + "()",
        "fun (x : " + "(fun a. a) (" * 500 + "1" + ")" * 500 + ") => x",
    ],
    ids=["terms", "binders", "redexes"],
)
def test_nesting_500_deep_checks_and_prints(text):
    shown = SYNTAX.show(type_of(text, make_tester("lambda-ms").model))
    assert shown.count("ref") + shown.count("forall") == 500 or shown == "1 -> 1"


@pytest.mark.parametrize(
    "text",
    [
        "fun (x : " + "(fun a. a * a) (" * 60 + "1" + ")" * 60 + ") => x",
        "let x = () in " + "let x = (x, x) in " * 80 + "x",
        "type t = 1 in " + "type t = t * t in " * 60 + "fun (x : t) => x",
    ],
    ids=["reduction", "inference", "abbreviation"],
)
def test_a_type_that_explodes_is_refused(text):
    with pytest.raises(LimitExceeded):
        type_of(text, make_tester("lambda-ms").model)
