"""The answers that the dissertation prints."""

import pytest

from calculi.core_alms.model import CoreAlms
from calculi.core_alms.syntax import SYNTAX


def example(root, name):
    return (root / "examples/core-alms" / f"{name}.qc").read_text().partition("\n")[2]


def test_default(signature, root):
    assert signature(example(root, "default"))[:3] == [
        "val default : `a -> `a option -> `a",
        "val unlimited : int option -> int",
        "val one_shot : int aref option -A> int aref",
    ]


def test_k_swap_and_dup(signature):
    assert signature("λ x y → x") == ["`a -> `b -> `a"]
    assert signature("let swap (x, y) = (y, x)\nlet dup (x, _) = (x, x)") == [
        "val swap : `a * `b -> `b * `a",
        "val dup : 'a * `b -> 'a * 'a",
    ]


def test_foldl_and_scanl(signature, root):
    assert signature(example(root, "folds"))[:2] == [
        "val foldl : (`a -> `b -A> `b) -> `b -> `a list -> `b",
        "val scanl : (`a -> 'b -A> 'b) -> 'b -> `a list -> 'b list",
    ]


def test_the_kinds_of_figure_3_5(signature, root):
    assert signature(example(root, "kinds")) == [
        "type (+`a, +`b) r : `a \\/ `b",
        "type (0`a, +`b) s : `b",
        "type (+`a, +`b) t : `a \\/ `b",
        "type (0`a, 0`b) u : U",
        "type (+`a, +`b) v : `a",
        "type (+`a, +`b) w : `a \\/ `b",
    ]


ABSTRACT = "type 'a array : A type (`a, 'b) rw type excl type ('b, 'c) at : A type thread\n"
FIGURE_3_12 = [
    ("'a array -U> int -A> 'a -A> 'a array", "'a array -> int -> 'a -> 'a array"),
    (
        "(`a, 'b) rw -U> int -U> `a -U> ('b, excl) at -`a> ('b, excl) at",
        "(`a, 'b) rw -> int -> `a -> ('b, excl) at -> ('b, excl) at",
    ),
    ("(unit -A> unit) -U> thread", "(unit -A> unit) -> thread"),
    (
        "(`a -U> `b -A> `b) -U> `b -U> `a list -`b> `b",
        "(`a -> `b -A> `b) -> `b -> `a list -> `b",
    ),
    (
        "`a -U> `b -`a> `c -`a \\/ `b> `d -`a \\/ `b \\/ `c> `e",
        "`a -> `b -> `c -> `d -> `e",
    ),
    ("(`a -A> `b) -U> `a -U> `b", "(`a -A> `b) -> `a -U> `b"),
]


@pytest.mark.parametrize(("explicit", "actual"), FIGURE_3_12)
def test_the_rows_of_figure_3_12(signature, explicit, actual):
    def meaning(type):
        return CoreAlms().check(SYNTAX.parse(f"{ABSTRACT}val x : {type}")).inferred.bindings[0]

    assert meaning(actual).schemes == meaning(explicit).schemes
    assert signature(f"{ABSTRACT}val x : {explicit}")[-1] == f"val x : {actual}"


def test_the_closure_of_k_has_the_qualifier_of_its_first_argument(alms):
    type = alms.check(SYNTAX.parse("fun x y -> x")).type.result
    assert not type.qualifier.parts and not type.qualifier.affine
    assert type.codomain.qualifier.parts == (type.domain,)
