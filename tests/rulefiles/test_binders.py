"""Substitution captures nothing, and opened binders get names that are not in use."""

import shutil

import pytest

import qualcheck


@pytest.mark.parametrize(
    ("program", "normal"),
    [
        ("fn y : one. (fn x : one. fn y : one. x) y", "fn p : one. fn q : one. p"),
        ("(fn x : one. fn x : one. x) unit", "fn p : one. p"),
        ("tfn b. (tfn a. tfn b. fn x : a -> b. x) [b]", "tfn c. tfn d. fn x : c -> d. x"),
        ("tfn b. (tfn a. fn x : all b. a. x) [b]", "tfn c. fn x : all d. c. x"),
        (
            "tfn a. (fn f : a -> a. tfn a. f) (fn x : a. x)",
            "tfn c. tfn d. fn x : c. x",
        ),
        ("(tfn x. fn x : x. x) [one]", "fn p : one. p"),
        ("tfn x. (fn x : one. fn y : x. y) unit", "tfn c. fn p : c. p"),
        (
            "fn y : one. fn y1 : one. fn y' : one. (fn x : one. fn y : one. x y1 y' y) y",
            "fn p : one. fn q : one. fn r : one. fn s : one. p q r s",
        ),
    ],
)
def test_substitution_captures_nothing(value_of, program, normal):
    parse = qualcheck.load_rule_file("poly.rules").syntax.parse
    assert qualcheck.alpha_equal(parse(value_of("poly.rules", program)), parse(normal))


@pytest.mark.parametrize(
    ("program", "typed"),
    [
        ("(fn f : all a. a -> a. unit) (tfn b. fn x : b. x)", True),
        ("(fn f : all a. all b. a -> a. unit) (tfn a. tfn b. fn x : b. x)", False),
        ("(fn f : all a. a -> all b. a. unit) (tfn a. fn x : a. tfn a. x)", True),
        ("(fn f : all a. a -> all b. b. unit) (tfn a. fn x : a. tfn a. x)", False),
        ("fn x : one. fn x : one -> one. x unit", True),
        ("fn x : one -> one. fn x : one. x unit", False),
        ("tfn b. fn f : all a. all b. a -> b. fn x : b. f [b] [one] x", True),
        ("tfn b. fn f : all a. all b. a -> b. f [b] [one] unit", False),
    ],
)
def test_types_are_equal_up_to_bound_names_and_no_further(type_of, program, typed):
    assert (type_of("poly.rules", program) is not None) == typed


def test_a_shadowed_linear_variable_is_still_owed(type_of):
    assert type_of("files.rules", "(fn f : file. (fn f : file. close f) open) open") is None
    assert type_of("files.rules", "(fn f : file. (fn f : file. close f) f) open") == "done"


def test_several_names_are_replaced_at_once(write, value_of):
    text = """
        --- Beta
        E[(fn x : t1. fn y : t2. e) e1 e2] --> E[e[e1/x, e2/y]]
    """
    program = "fn x : one. fn y : one. (fn x : one. fn y : one. x y) y x"
    parse = qualcheck.load_rule_file(rules := write(text, "poly")).syntax.parse
    expected = parse("fn p : one. fn q : one. q p")
    assert qualcheck.alpha_equal(parse(value_of(rules, program)), expected)


def test_two_binders_written_with_one_metavariable_get_one_name(write, on):
    text = """
        judgement t1 ~ t2
        program e
          typed e = fn x : t1 -> t2. unit   t1 ~ t2
          start e
          final e

        --- Same-Variable
        a ~ a

        t1 ~ t2
        --- Same-All
        all a. t1 ~ all a. t2
    """
    rules = write(text, "poly")
    program = "fn x : (all a. all b. a) -> (all b. all a. {}). unit"
    assert [on("check", rules, program.format(each)).status for each in "ba"] == [0, 1]


@pytest.mark.parametrize("program", ["x", "fn x : a. x", "(tfn a. unit) [b]"])
def test_a_program_has_no_free_names(on, program):
    done = on("check", "poly.rules", program)
    assert done.status == 1
    assert "p.qc:2:" in done.out + done.err


def test_fresh_names_are_distinct(value_of):
    program = "split <open, open> as f, g in close f; (fn k : file. close g; close k) open"
    assert value_of("files.rules", program) == "skip"


def test_a_fresh_name_is_not_one_that_dangles(value_of):
    program = "(fn f : file. close f; (fn g : file. close f) open) open"
    assert value_of("files.rules", program) is None


@pytest.mark.parametrize(
    ("step", "program"),
    [
        ("E[e unit] --> E[fn x : one. e x]", "fn x : one. x unit"),
        (
            "E[(fn x : t. e1) [one] e2] --> E[fn x : t. e1 e2]",
            "fn x : one. (fn x : one. x) [one] x",
        ),
    ],
    ids=["invented", "opened"],
)
def test_a_binder_on_the_right_of_a_step_captures_nothing(write, value_of, step, program):
    parse = qualcheck.load_rule_file(rules := write(f"--- Odd\n{step}", "poly")).syntax.parse
    found = parse(value_of(rules, program))
    expected = "fn p : one. fn q : one. " + ("p q" if "unit" in program else "q p")
    assert qualcheck.alpha_equal(found, parse(expected))


def test_a_context_does_not_confuse_its_own_binder_with_an_outer_one(write, on):
    rules = write("--- Odd\nfn x : t. E[x unit] --> fn x : t. E[x]", "poly")
    programs = [f"fn x : one. fn {each} : one. {each} unit" for each in "xy"]
    assert [on("run", rules, p, "--unchecked", "--json").json["steps"] for p in programs] == [0, 0]


def test_a_name_that_is_free_here_and_bound_elsewhere_is_rejected(on, root):
    shutil.copy(root / "examples/gallery/regions.rules", ".")
    program = "(fn x : int @ r => x) (letregion r in 0 at r)"
    done = on("check", "regions.rules", program, "--rules", "drop:Letregion.3", "--json")
    assert done.json["verdict"] == "ill-typed"
