"""Theorems as properties, and searches that end in neither yes nor no."""

import json
from pathlib import Path

import pytest

PRESERVATION = "|- e : t   e --> e'\n=== preservation\n|- e' : t\n\n"


def test_a_theorem_is_a_property_under_its_own_name(write, on):
    rules = write(PRESERVATION + "--- Zero\nE[zero? 0] --> E[0]", "arith")
    assert on("verify", rules, "zero? 1").status == 0
    assert on("verify", rules, "zero? (0 plus 0)", "--json").json["property"] == "preservation"


@pytest.mark.parametrize(
    ("below", "status"),
    [("e = v or e --> e'", 0), ("e --> e'", 1), ("|- zero? e : t'", 1), ("|- e : t'", 0)],
)
def test_what_is_only_below_the_bar_is_existential(write, on, below, status):
    assert on("verify", write(f"|- e : t\n=== claim\n{below}", "arith"), "yes").status == status


def test_a_false_lemma_about_no_program_is_found_and_can_be_verified(write, find, cli):
    found = find(write("n <= m\n=== strict\nn < m", "arith"), "--property", "strict")
    assert (found["property"], found["kind"]) == ("strict", "lemma")
    assert cli("verify", found["file"], "--json").json["property"] == "strict"


def test_theorems_about_stores_hold_and_are_all_tried(fuzz):
    done = fuzz("stores.rules")
    assert (done.status, done.json["findings"]) == (0, [])
    tried = {name for name, times in done.json["calculi"][0]["tally"]["checked"].items() if times}
    assert tried == {"safety", "preservation", "substitution", "progress", "determinism"}


LOOPS = {
    "growing": "|- e plus 1 : t\n--- Num\n|- e : t",
    "branching": "|- e plus 1 : t or |- 1 plus e : t\n--- Num\n|- e : t",
    "doubling": "|- e plus e : t\n--- Num\n|- e : t",
    "itself": "|- n : t\n--- Num\n|- n : t",
    "negated": "not |- n : nat\n--- Num\n|- n : nat",
    "function": "function f(n) : n\n  f(n) = f(add(n, 1))\n\nf(n) = 0\n--- Num\n|- n : nat",
    "exploding": "function f(n) : n\n  f(n) = f(add(n, n))\n\nf(n) = 0\n--- Num\n|- n : nat",
}


@pytest.mark.parametrize("loop", LOOPS)
def test_a_rule_that_loops_gives_unknown(write, on, loop):
    assert on("check", write(LOOPS[loop], "arith"), "1", "--json").json["verdict"] == "unknown"


def test_a_step_that_cannot_be_decided_is_not_stuck(write, on):
    rules = write("n plus add(m, 1) --> e\n--- Add\nn plus m --> e", "arith")
    for command in ("run", "verify"):
        assert on(command, rules, "1 plus 1", "--json").json["verdict"] == "unknown"


def test_unknowns_are_counted_and_are_no_counterexample(write, fuzz):
    text = "judgement n up\n\nadd(n, 1) up\n--- Up\nn up\n\n|- e : t\n=== endless\n0 up"
    done = fuzz(write(text, "arith"), "--programs", 10)
    assert done.json["findings"] == [] and done.json["unknown"] > 0
    (coverage,) = json.loads(Path("out/report.json").read_text())["coverage"]
    assert coverage["unknown"] == done.json["unknown"]


@pytest.mark.parametrize(
    "text",
    [
        "subset v of e ::= n | yes | no | v",
        "context E of e ::= [] | E | E plus e",
        "context E of e ::= [] | E[E] | [] plus e",
        "syntax t ::= nat | bool | t",
        "syntax t ::= nat | bool | s\nsyntax s ::= t",
    ],
)
def test_a_sort_that_leads_back_to_itself_is_never_stuck(write, on, text):
    done = on("run", write(text, "arith"), "1 plus 1 plus 1", "--json")
    if done.status == 2:
        assert "mine.rules:" in done.err
    else:
        assert done.json["verdict"] in ("value", "unknown")


def test_the_trace_shows_the_step_that_breaks_a_theorem(write, on):
    rules = write(PRESERVATION + "--- Wrong\nE[n plus m] --> E[yes]", "arith")
    assert "Wrong" in on("verify", rules, "1 plus 1", "--json").json["cause"]


def test_verify_tries_a_theorem_on_late_states(write, on):
    rules = write("|- e : t\n=== small\ne != 40", "arith")
    assert on("verify", rules, " plus ".join(["1"] * 40)).status == 1
