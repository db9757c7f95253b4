"""`...` in productions, patterns, premises, environments and substitutions."""

import re
import shutil

import pytest


@pytest.mark.parametrize(
    ("program", "typed"),
    [
        ("<>", True),
        ("let <> = <> in <>", True),
        ("let <f> = <open> in close f", True),
        ("let <f, u> = <open, <>> in let <> = u in close f", True),
        ("let <f, u> = <open, <>> in close f", False),
        ("let <f> = <open, open> in close f", False),
        ("let <f, g> = <open> in close f", False),
        ("let <f> = <open> in let <a, b> = <close f, close f> in let <> = a in b", False),
        ("let <f, g> = <open, open> in let <a, b> = <close g, close f> in let <> = a in b", True),
    ],
)
def test_a_premise_and_an_environment_for_each_element(type_of, value_of, program, typed):
    assert (type_of("tuples.rules", program) is not None) == typed
    assert not typed or value_of("tuples.rules", program).replace(" ", "") == "<>"


def test_a_name_bound_twice_in_one_pattern_is_not_used_twice(on):
    program = "let <f, f> = <open, open> in let <> = close f in close f"
    assert on("check", "tuples.rules", program).status in (1, 2)


def test_elements_are_evaluated_from_the_left(on):
    program = "<<>, close open, (fun u : <> => u) <>>"
    trace = on("run", "tuples.rules", program, "--unchecked", "--trace").out
    assert re.findall(r"⟼ (\w+)", trace) == ["DoOpen", "DoClose", "Beta"]


def test_sequences_of_unequal_length_do_not_match(value_of):
    assert value_of("tuples.rules", "let <x, y> = <<>> in x") is None


def test_a_fault_that_needs_a_sequence_is_found(write, find):
    found = find(write("G |- e : t ...\n--- Tuple\nG |- <e, ...> : <t, ...>", "tuples"))
    assert found["property"] == "safety"


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("{a = {}, b = {c = {}}}.b", "{c:{}}"),
        ("(fun (r : {b : Top}) r.b) {a = {}, b = {}}", "Top"),
        ("(fun (r : {b : Top, a : {}}) r.a) {a = {}, b = {}}", "{}"),
        ("(fun (r : {c : Top}) r) {a = {}}", None),
        ("{a = {}, a = {}}", None),
        ("{a = {}}.b", None),
    ],
)
def test_records(root, type_of, program, expected):
    shutil.copy(root / "examples/gallery/records.rules", ".")
    found = type_of("records.rules", program)
    assert (found and found.replace(" ", "")) == expected
