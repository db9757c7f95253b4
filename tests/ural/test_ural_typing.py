from itertools import product

import pytest

from calculi.ural.model import Ural
from calculi.ural.syntax import SYNTAX
from calculi.ural.terms import CONSTANTS, A, L, R, TypeVar, U
from properties.ural.lattice import entails
from qualcheck import InputError, Rejection


def type_of(text):
    return SYNTAX.show(Ural().check(SYNTAX.parse(text)).type)


def rejection(text):
    with pytest.raises(Rejection) as caught:
        type_of(text)
    return caught.value


def accepts(text):
    model = Ural()
    return bool(model.attempt(model.check, SYNTAX.parse(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fun^U (x : L 1) => fun^L (y : A 1) => x", "U (L 1 -> L (A 1 -> L 1))"),
        ("λ^U (x : U (U 1 ⊗ U 1)) ⇒ x", "U (U (U 1 * U 1) -> U (U 1 * U 1))"),
        ("(Fun^U (q : qual) => ()^q) [R]", "R 1"),
        ("(Fun^U (s : pre) => fun^U (x : A s) => x) [1]", "U (A 1 -> A 1)"),
        (
            "Fun^U (q : qual) => fun^U (x : q 1) => (x, ()^U)^q",
            "U (forall q:qual. U (q 1 -> q (q 1 * U 1)))",
        ),
        ("inl[U (U 1 + L 1)] ()^U", "U (U 1 + L 1)"),
        ("swap (new^R ()^L) ()^L", "L (R (ref (L 1)) * L 1)"),
        ("swap (new^A ()^U) ()^A", "L (A (ref (A 1)) * U 1)"),
        ("read (new^R ()^R)", "R 1"),
        ("read (new^A ()^U)", "U 1"),
        ("type t = A 1 in (()^A : t)", "A 1"),
        (
            "Fun^U (a : type) => fun^U (x : a) => Fun^L (a : type) => x",
            "U (forall a:type. U (a -> L (forall a1:type. a)))",
        ),
    ],
)
def test_type(text, expected):
    assert type_of(text) == expected


@pytest.mark.parametrize(
    ("template", "allowed"),
    [
        ("let x = ()^Q in (x, x)^L", "UR"),
        ("let x = ()^Q in ()^U", "UA"),
        ("let x = ()^Q in fun^A (y : U 1) => x", "UA"),
        ("let x = ()^Q in Fun^R (a : type) => x", "UR"),
        ("new^A ()^Q", "UA"),
        ("new^Q ()^L", "RL"),
        ("delete (new^Q ()^U)", "AL"),
        ("read (new^Q ()^U)", "URA"),
        ("read (new^R ()^Q)", "UR"),
        ("swap (new^Q ()^U) ()^U", "URAL"),
        ("swap (new^Q ()^U) (()^U, ()^U)^U", "AL"),
        ("swap (new^A ()^U) ()^Q", "UA"),
        ("ignore[Q (U 1 -> U 1)] ()^R", "RL"),
    ],
)
def test_the_qualifiers_that_a_rule_allows(template, allowed):
    assert "".join(q for q in "URAL" if accepts(template.replace("Q", q))) == allowed


@pytest.mark.parametrize(
    ("text", "premise", "column"),
    [
        ("fun^U (x : U 1) => y", "T-Var.bound", 20),
        ("fun^U (x : 1) => x", "T-Abs.domain-kind", 1),
        ("Fun^U (a : type) => fun^U (x : a) => ()^U", "T-Weak.droppable", 21),
        ("Fun^U (q : qual) => fun^U (x : q 1) => (x, x)^L", "S-Contract.copyable", 40),
        ("Fun^U (q : qual) => new^q ()^U", "T-NewRL.constant", 21),
        ("Fun^U (q : qual) => fun^U (r : q (ref (U 1))) => read r", "T-Read.not-linear", 50),
        ("(new^U ()^U, ()^U)^U", "T-Prod.left-value", 1),
        ("(fun^U (x : L 1) => x) ()^U", "T-App.argument-type", 1),
        ("(Fun^U (a : type) => ()^U) [U]", "T-TApp.argument-kind", 1),
    ],
)
def test_a_rejection_names_its_premise_and_place(text, premise, column):
    found = rejection(text)
    assert (f"{found.rule}.{found.premise}", found.place.column) == (premise, column)


def test_both_branches_must_use_a_linear_variable_but_not_an_affine_one():
    text = """let x = ()^Q in
      either[L (U (U 1 + U 1) -> Q 1)](fun^L (y : U 1) => x, fun^L (y : U 1) => ()^Q)"""
    assert accepts(text.replace("Q", "A"))
    assert rejection(text.replace("Q", "L")).rule == "T-Weak"


def test_z3_agrees_with_figure_8_5_on_every_form_of_pair():
    model, qualifiers = Ural(), (*CONSTANTS, TypeVar("a"), TypeVar("b"))
    for lower, upper in product(qualifiers, repeat=2):
        expected = lower in (U, upper) or upper == L
        assert bool(model.below(lower, upper)) == model.derivably_below(lower, upper) == expected


def test_meets_associate_only_where_both_sides_are_defined():
    meet, variable = Ural().meet, TypeVar("a")
    assert meet(variable, meet(A, R)) == U
    assert meet(variable, A) is None


def test_a_failed_entailment_has_a_countermodel():
    assert entails(Ural(), "a:qual", "a", "A").countermodel["a"] in ("R", "L")
    assert entails(Ural(), "a:qual", "a 1", "a") is True


@pytest.mark.parametrize("context", ["", "a:<a>"])
def test_a_wrong_context_is_explained(context):
    with pytest.raises(InputError, match="a context looks like"):
        entails(Ural(), context, "a", "L")


@pytest.mark.parametrize(
    "text", ["fun (x : U 1) => x", "Fun^U (L : qual) => ()^U", "()^", "Fun^U (e : ctl) => ()^U"]
)
def test_nonsense_gets_a_located_error(text):
    with pytest.raises(InputError) as caught:
        SYNTAX.parse(text)
    assert caught.value.place


def test_deep_nesting():
    program = SYNTAX.parse("(fun^U (x : L 1) => x) (" * 500 + "()^L" + ")" * 500)
    assert SYNTAX.show(Ural().check(program).type) == "L 1"
    assert SYNTAX.parse(SYNTAX.layout(program)) == program
