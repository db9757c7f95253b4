"""check, run and verify, on one program."""

import re

import pytest

CLOSES = "(fn f : file. close f) open"


def test_a_derivation_names_each_rule_with_its_own_environment(on):
    done = on("check", "files.rules", CLOSES, "--derivation")
    assert re.findall(r"\[(\w+)\]", done.out)[:5] == ["App", "Fn", "Close", "Var", "Open"]
    assert "[Close] f : file |- close f : done" in done.out
    assert "[Open] empty |- open : file" in done.out


@pytest.mark.parametrize(
    ("program", "rule", "premise", "line"),
    [
        ("zero? (\n  1 plus yes)", "Plus", "2", 3),
        ("if 1 then 2 else 3", "If", "1", 2),
        ("if yes then 2 else no", "If", "3", 2),
        ("if yes\nthen zero? no\nelse no", "Test", "1", 3),
    ],
)
def test_an_error_names_the_rule_the_premise_and_the_place(on, program, rule, premise, line):
    done = on("check", "arith.rules", program, "--json")
    assert (done.status, done.json["verdict"]) == (1, "ill-typed")
    assert (done.json["rule"], done.json["premise"], done.json["line"]) == (rule, premise, line)
    said = on("check", "arith.rules", program)
    assert f"p.qc:{line}:{done.json['column']}: " in said.out + said.err


@pytest.mark.parametrize(
    ("body", "cause", "place"),
    [("close f; close f", "may not be copied", (3, 3)), ("skip", "may not be dropped", (2, 2))],
)
def test_a_misused_variable_is_named(on, body, cause, place):
    error = on("check", "files.rules", f"(fn f : file.\n  {body}) open", "--json").json
    assert "f : file" in error["message"] and cause in error["message"]
    assert (error["line"], error["column"]) == place


def test_a_run_names_its_steps(on):
    done = on("run", "files.rules", CLOSES, "--trace")
    assert re.findall(r"⟼ (\w+)", done.out) == ["Acquire", "Beta", "Release"]
    result = on("run", "files.rules", CLOSES, "--json").json
    assert (result["verdict"], result["steps"], result["result"]) == ("value", 3, "skip")


@pytest.mark.parametrize("program", ["close skip", "open"], ids=["no-step", "not-final"])
def test_an_ill_typed_program_runs_only_unchecked(on, program):
    runs = [on("run", "files.rules", program, "--json", *each) for each in ([], ["--unchecked"])]
    assert [(each.status, each.json["verdict"]) for each in runs] == [
        (1, "ill-typed"),
        (1, "stuck"),
    ]


def test_an_endless_run_is_out_of_fuel(on):
    omega = "(fn x : done. x x) (fn x : done. x x)"
    done = on("run", "files.rules", omega, "--unchecked", "--fuel", 25, "--json")
    assert (done.status, done.json["verdict"], done.json["steps"]) == (0, "out-of-fuel", 25)


def test_verify_gives_each_verdict(on, leaky):
    cases = [("files.rules", CLOSES), ("files.rules", "open"), (leaky, "open")]
    results = [on("verify", *each, "--json") for each in cases]
    assert [each.json["verdict"] for each in results] == ["ok", "ill-typed", "counterexample"]
    assert [each.status for each in results] == [0, 1, 1]
    assert results[2].json["property"] == "safety"


@pytest.mark.parametrize(("wrong", "status"), [("n", 0), ("yes", 1)])
def test_safety_looks_down_every_branch(on, write, wrong, status):
    rules = write(f"--- Pick\nE[n plus 7] --> E[{wrong}]", "arith")
    program = "1 plus 2 plus 7 plus 1"
    assert on("run", rules, program, "--json").json == on("run", rules, program, "--json").json
    assert on("verify", rules, program).status == status


def test_a_step_that_loops_does_not_hide_a_stuck_branch(on, write):
    text = "--- Add\nE[n plus m] --> E[n plus m]\n\n--- Wrong\nE[n plus m] --> E[zero? yes]"
    assert on("verify", write(text, "arith"), "1 plus 1", "--json").json["property"] == "safety"


def test_an_error_in_a_binding_is_blamed_on_its_own_rule(on, write):
    text = "G1 |- e1 : t1   G2, x : t1 |- e2 : t\n--- Bind\nG1 + G2 |- (fn x : done. e2) e1 : t"
    rules = write(f"remove App\n\n{text}", "files")
    error = on("check", rules, "(fn y : done. y) (close skip)", "--json").json
    assert (error["rule"], error["premise"]) == ("Close", "1")
